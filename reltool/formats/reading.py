"""What a reader is told, and what it reports about how it read a file."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from reltool.model.errors import ModelError, ReltoolWarning


@dataclass(frozen=True)
class Options:
    """The keywords of ``load`` that say how to read a file."""

    columns: Mapping[str, str | int | Sequence[str]] = field(default_factory=dict)
    directed: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    rate_unit: str | None = None
    time_unit: str | None = None


@dataclass
class Reading:
    """How a file was read. ``columns`` and ``units`` are by role, such as ``failure``."""

    source: str
    format: str = ""
    encoding: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    options_used: set[str] = field(default_factory=set)
    quiet: bool = False

    def warn(self, message: str) -> None:
        if not self.quiet:
            warn(f"{self.source}: {message}")

    def summary(self) -> str:
        """One line: the format, the columns that were used and their units."""
        columns = []
        for role, header in self.columns.items():
            unit = self.units.get(role, "")
            column = role if header.casefold() == role else f"{role} = {header}"
            columns.append(column if unit in column else f"{column} ({unit})")
        return f"{self.format}; columns {', '.join(columns)}" if columns else self.format

    def details(self) -> list[tuple[str, str]]:
        """Everything, as labels and texts."""
        columns = [
            role if header == role else f"{role} = {header}"
            for role, header in self.columns.items()
        ]
        lines = [
            ("format", self.format),
            ("encoding", self.encoding or ""),
            ("columns", ", ".join(columns)),
            ("units", ", ".join(f"{role}: {unit}" for role, unit in self.units.items())),
            ("ignored", ", ".join(dict.fromkeys(self.ignored))),
            *(("note", note) for note in self.notes),
        ]
        return [(label, text) for label, text in lines if text]


def warn(message: str) -> None:
    """Warn at the line of the user's code that called reltool."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("reltool."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReltoolWarning, stacklevel=level)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put a place, such as a file's name, before the message of any ModelError."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{place}: {error}") from None


def shown(value: object, most: int = 60) -> str:
    """A value from a file, quoted and short enough for a message."""
    try:
        text = repr(value)
    except (ValueError, RecursionError):
        return "an enormous value"
    return text if len(text) <= most else f"{text[:most]}..."
