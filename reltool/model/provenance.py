"""A record of how a model file was read, with its warnings and notes."""

from __future__ import annotations

import sys
import warnings
from dataclasses import dataclass, field

from reltool.runtime.errors import Code, ReltoolWarning
from reltool.runtime.pickling import plainly_pickled


@plainly_pickled
@dataclass
class Reading:
    """How a file was read. ``columns`` and ``units`` are keyed by role, such as ``failure``.

    ``warnings`` are the findings that could change the result, and ``notes`` the harmless ones.
    ``left_out`` holds the notes that count elements which the file marks as out of service.
    ``codes`` identifies the kinds of finding, so that no code depends on their wording. ``spare``
    lists unread columns that a supply study warns about if it lacks the data that they might hold;
    each entry is a role, a heading, the relevant cells and the warning. ``table`` names the
    additional table that is being read, if any. ``defaults`` describes the default failure data
    that were applied, as the user wrote them.
    """

    source: str
    format: str = ""
    encoding: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ignored: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    options_used: set[str] = field(default_factory=set)
    quiet: bool = False
    warnings: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    codes: set[Code] = field(default_factory=set)
    spare: tuple[tuple[str, str, tuple[str, ...], str], ...] = ()
    table: str = ""
    defaults: tuple[str, ...] = ()

    def note(self, message: str, code: Code | None = None) -> None:
        """Record a harmless finding, once."""
        self.codes |= {code} if code else set()
        if message not in self.notes:
            self.notes.append(message)

    def leave_out(self, note: str) -> None:
        self.notes.append(note)
        self.left_out += (note,)

    def warn(self, message: str, code: Code | None = None) -> None:
        """Record a finding that could change the result, and issue it once as a ReltoolWarning."""
        self.codes |= {code} if code else set()
        message = f"{self.table}: {message}" if self.table else message
        if message in self.warnings:
            return
        self.warnings += (message,)
        if not self.quiet:
            warn(message if self.table else f"{self.source}: {message}")

    def summary(self) -> str:
        """One line: the format, the columns that were used, their units, and what is left out."""
        columns = []
        for role, header in self.columns.items():
            unit = self.units.get(role, "")
            column = role if header.casefold() == role else f"{role} = {header}"
            columns.append(column if unit in column else f"{column} ({unit})")
        used = [f"columns {', '.join(columns)}"] if columns else []
        return "; ".join([self.format, *used, *self.left_out])

    def details(self) -> list[tuple[str, str]]:
        """Return the full record as (label, text) pairs."""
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
    own = ("reltool.", "contextlib")  # Our context managers add contextlib frames to the stack.
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(own):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReltoolWarning, stacklevel=level)
