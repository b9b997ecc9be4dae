"""Writes a file whole or not at all."""

from __future__ import annotations

import contextlib
import os
import stat
from pathlib import Path

from reltool.runtime.errors import ModelError


def write_atomically(path: str | os.PathLike[str], data: str | bytes) -> None:
    """Replace a file in one step, so that an error or an interrupt leaves the old one as it was.

    Text is written as UTF-8. A symbolic link is followed, and a file keeps its permissions.
    """
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    try:
        target = Path(path)
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # A pipe or a device must be written to, not replaced.
        else:
            _replace(Path(os.path.realpath(target)), content)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot write {os.fspath(path)}: {cause}") from None


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
