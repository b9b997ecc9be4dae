"""The input to be read (a file, a folder or a library's object) and its format."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from reltool.formats.sources.registry import CSV, DATA_FRAME, FORMATS, Format
from reltool.formats.text.files import path_of, read_bytes
from reltool.runtime.errors import ModelError

_OPENING_BYTES = 65536


class Source:
    """``given`` is an object if ``is_object``, else a path. ``data`` replaces the file content."""

    def __init__(self, given: Any, data: bytes | None = None) -> None:
        self.given, self._kept = given, data
        if data is not None:
            self.opening = data[:_OPENING_BYTES]
        self._object_format = _format_of_object(given)
        self.is_object = self._object_format is not None
        self.title = f"the {self.format.name}" if self.is_object else str(self.path)

    @property
    def path(self) -> Path:
        return path_of(self.given)

    @property
    def data(self) -> bytes:
        """The file's bytes. They are cached only for a pipe, which cannot be read twice."""
        if self._kept is not None:
            return self._kept
        data = read_bytes(self.path)
        self._kept = None if os.path.isfile(self.path) else data
        return data

    @cached_property
    def format(self) -> Format:
        if self._object_format is not None:
            return self._object_format
        if self._kept is not None or not os.path.isdir(self.path):
            return format_of_file(self.path, self.opening)
        for known in FORMATS:
            if known.marker and any(self.path.glob(known.marker)):
                return known
        raise ModelError("cannot be read: the folder holds no model in a known format")

    @cached_property
    def opening(self) -> bytes:
        """The start of the file."""
        try:
            if self.path.is_file():  # A pipe can be read only once.
                with self.path.open("rb") as file:
                    return file.read(_OPENING_BYTES)
        except (OSError, ValueError):
            pass  # Reading the whole file, below, reports the cause.
        return self.data[:_OPENING_BYTES]


def format_of_file(path: Path, data: bytes) -> Format:
    ending = path.suffix.lower()
    owner = next((known for known in FORMATS if ending in known.endings.split()), None)
    if binary := [known for known in FORMATS if known.magic and data.startswith(known.magic)]:
        return owner if owner is not None and owner in binary else binary[0]
    rivals = [known for known in FORMATS if owner is None or ending in known.shares.split()]
    # Good enough to find a keyword in any encoding.
    opening = data[:_OPENING_BYTES].replace(b"\0", b"").decode("ascii", "ignore")
    lines = map(str.strip, opening.splitlines() if rivals else ())
    start = "\n".join(line for line in lines if line and not line.startswith(("#", "//")))
    signed = (known for known in rivals if known.sign and re.search(known.sign, start))
    return next(signed, owner or CSV)


def _format_of_object(given: object) -> Format | None:
    """Match classes by name, so that no library has to be imported."""
    if isinstance(given, str | os.PathLike):
        return None
    names = [f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(given).__mro__]
    for name in [given.__name__] if isinstance(given, ModuleType) else names:
        for known in FORMATS:
            if name in known.classes.split():
                return known
    if isinstance(given, Mapping):
        for known in FORMATS:
            if known.keys and all(key in given for key in known.keys.split()):
                return known
    return DATA_FRAME if hasattr(given, "itertuples") else None
