"""The cache file of a function's calls: JSON lines, with a header and then one line per call."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reltool.formats.text.atomic import write_atomically
from reltool.probing.replies import Reply
from reltool.runtime.errors import ModelError, listed

_MARK, _VERSION = "reltool_calls", 1
_WITNESS_KEYS = {True: "used", False: "blamed"}
_LONGEST_HEADER = 2**26
# A written line survives a crash of this process. Surviving a power cut needs a slow fsync.
_SECONDS_BETWEEN_SYNCS = 1.0


class Cache:
    def __init__(self, path: str | os.PathLike[str], components: Sequence[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise ModelError(f"cache must be the path of a file, not {path!r}")
        self.name, self._components = os.fspath(path), list(components)
        self._path = Path(path).absolute()  # A simulator may change the working directory.
        self._synced = 0.0

    def read(self) -> Iterator[tuple[frozenset[str], Reply, bool]]:
        """Yield ``(state, reply, was a check)`` for each call. A missing file is created."""
        with self._errors("use"):
            if not self._path.exists() or (self._path.is_file() and not self._path.stat().st_size):
                header = {_MARK: _VERSION, "components": self._components}
                write_atomically(self._path, json.dumps(header) + "\n")
            with self._path.open("rb") as file:
                self._check_header(line := file.readline(_LONGEST_HEADER))
                for number, line in enumerate(file, 2):
                    if (call := _call_in(line)) is not None:
                        yield call
                    elif not line.endswith(b"\n"):  # An interrupted write cut it short.
                        os.truncate(self._path, file.tell() - len(line))
                        return
                    elif line.strip():
                        raise ModelError(f"line {number} of the cache {self.name} is not a call")
            if not line.endswith(b"\n"):
                self._append(b"\n")

    def write(self, failed: Sequence[str], reply: Reply, is_check: bool) -> None:
        fields: dict[str, Any] = {"failed": failed, "works": reply.works}
        if reply.witness is not None:
            fields[_WITNESS_KEYS[reply.works]] = sorted(reply.witness)
        if is_check:
            fields["check"] = True
        with self._errors("write"):
            self._append(json.dumps(fields).encode() + b"\n")

    def _append(self, line: bytes) -> None:
        # No O_CREAT: a deleted file must not be recreated without its header.
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)
        with open(os.open(self._path, flags), "wb") as file:
            file.write(line)
            if time.monotonic() > self._synced + _SECONDS_BETWEEN_SYNCS:
                file.flush()
                os.fsync(file.fileno())
                self._synced = time.monotonic()

    def _check_header(self, line: bytes) -> None:
        header = _fields_in(line)
        version, theirs = header.get(_MARK), header.get("components")
        if not isinstance(version, int) or not _are_names(theirs):
            raise ModelError(f"{self.name} is not a cache of calls: name a new file")
        if version > _VERSION:
            raise ModelError(f"the cache {self.name} is of version {version}: upgrade reltool")
        ours, known = set(self._components), set(header["components"])
        differences = {"lacks": ours - known, "also has": known - ours}
        if said := [
            f"{how} {listed(sorted(names))}" for how, names in differences.items() if names
        ]:
            raise ModelError(
                f"the cache {self.name} was made for other components: it {' and '.join(said)}. "
                "Name a new file"
            )

    @contextmanager
    def _errors(self, doing: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise ModelError(f"cannot {doing} the cache {self.name}: {cause}") from None


def _fields_in(line: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}


def _are_names(value: object) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {str}


def _call_in(line: bytes) -> tuple[frozenset[str], Reply, bool] | None:
    fields = _fields_in(line)
    if not isinstance(works := fields.get("works"), bool) or not _are_names(fields.get("failed")):
        return None
    if (witness := fields.get(_WITNESS_KEYS[works])) is not None and not _are_names(witness):
        return None
    reply = Reply(works, None if witness is None else frozenset(witness))
    return frozenset(fields["failed"]), reply, fields.get("check") is True
