"""Reads a table's columns by role. Used for both tables and graph files."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice, repeat
from operator import is_not
from typing import Any, TypeVar

from reltool.formats.cells.grid import Grid, TextColumn, distinct, only_text
from reltool.formats.cells.models import (
    MEASURES,
    Failure,
    failure_in,
    failures_by_column,
    model_keywords,
)
from reltool.formats.cells.units import Unit, unit_of
from reltool.formats.cells.values import (
    decimal_mark,
    direction_of,
    flag_of,
    is_blank,
    label_in,
    number_of,
    plain_number,
    text_of,
    texts_of,
)
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.roles.columns import find_columns
from reltool.formats.roles.implausible import warn_if_implausible
from reltool.formats.roles.json_columns import HEADINGS, json_columns
from reltool.formats.roles.names import MODEL_ROLES, RATE_ROLES, REPAIR_ROLES
from reltool.formats.roles.spare import note_spare
from reltool.model.failure import fixed
from reltool.runtime.errors import Code, ModelError, code_of, listed

Value = TypeVar("Value")

_USUAL_UNITS = {"rate": "per hour", "time": "hours"}
_IDENTIFYING = ("name", "from", "to", "shared_risk")
_MOST_PARALLEL = 100
_MANY = 1000


class Records:
    """A grid whose columns have been given roles. A row that is out of service reads as blank."""

    def __init__(
        self, grid: Grid, roles: Collection[str], options: Options, reading: Reading
    ) -> None:
        self.grid, self.options, self.reading = grid, options, reading
        self.columns = find_columns(grid, roles, options, reading)
        self.left_out: set[int] = set()
        self.misfits: list[str] = []
        for number, off in self.columns.switched_off.items():
            cells = enumerate(grid.column(number) if off else ())
            rows = [row for row, cell in cells if label_in(cell) in off]
            if rows and self.columns.has("from") and self.columns.has("shared_risk"):
                starts = grid.column(self.columns.numbers["from"])
                rows = [row for row in rows if not is_blank(starts[row])]
            if rows:
                self.left_out.update(rows)
                count = "1 link is" if len(rows) == 1 else f"{len(rows):,} links are"
                reading.leave_out(
                    f"{count} out of service and left out, as {grid.header[number]!r} is "
                    f"{listed(sorted(off), 3)} (first in {grid.place(rows[0])})"
                )

    def report(self, prefix: str = "") -> None:
        """Note in the reading which columns were used, and in which units."""
        header, columns = self.grid.header, self.columns
        for role, number in sorted(columns.numbers.items(), key=lambda item: item[1]):
            self.reading.columns[prefix + role] = header[number]
            if role in columns.unit_columns:
                self.reading.units[prefix + role] = f"as in {header[columns.unit_columns[role]]}"
            elif unit := columns.units.get(role):
                self.reading.units[prefix + role] = unit.name
            elif usual := _USUAL_UNITS.get(MEASURES.get(role, "")):
                self.reading.units[prefix + role] = usual
        used = {*columns.used, *json_columns(self.grid, tuple(HEADINGS)).values()}
        self.reading.ignored += [name for i, name in enumerate(header) if name and i not in used]
        note_spare(self.grid, not prefix, columns, self.reading)

    def fault(self, row: int, cause: object) -> ModelError:
        return ModelError(f"{self.grid.place(row)}: {cause}")

    def cells(self, role: str) -> list[object]:
        if (number := self.columns.numbers.get(role)) is None:
            return [None] * len(self.grid.rows)
        cells = self.grid.column(number)
        for other in self.columns.others.get(role, ()):
            pairs = zip(cells, self.grid.column(other), strict=True)
            cells = [second if is_blank(first) else first for first, second in pairs]
        if self.left_out and role not in _IDENTIFYING:
            return [None if row in self.left_out else cell for row, cell in enumerate(cells)]
        return cells

    def texts(self, role: str) -> list[str]:
        if role not in self.columns.numbers:
            return [""] * len(self.grid.rows)
        cells = self.cells(role)
        return texts_of(cells) or self._each(cells, text_of, role)

    def numbers(self, role: str, small: bool = False) -> list[float | None]:
        return self.once_each(role, partial(number_of, mark=self.mark, small=small))

    def positions(self) -> list[tuple[float, float] | None]:
        pairs = zip(self.numbers("x", small=True), self.numbers("y", small=True), strict=True)
        return [None if x is None or y is None else (x, y) for x, y in pairs]

    def flags(
        self, role: str, read: Callable[[object], bool | None] = flag_of
    ) -> list[bool | None]:
        if (true_at := self.columns.true_at.get(role)) is not None:
            return self.once_each(role, lambda cell: label_in(cell) in true_at)
        return self.once_each(role, read)

    def copies(self) -> list[int] | None:
        """How many links each row stands for, or None where each is one."""
        if not (self.left_out or self.columns.has("parallel")):
            return None
        counts = enumerate(self.once_each("parallel", _count))
        return [0 if row in self.left_out else 1 if n is None else n for row, n in counts]

    def units(self, role: str) -> Iterator[Unit | None]:
        """The default unit of each row, for cells that state none."""
        usual, number = self.columns.units.get(role), self.columns.unit_columns.get(role)
        if number is None:
            return (usual for _ in range(len(self.grid.rows)))
        return (self._unit(role, cell) for cell in self.grid.column(number))

    def directions(self, usual: Iterable[bool]) -> list[bool]:
        """Whether each row is one-way: by the user's option, else the row, else ``usual``."""
        stated = self.flags("directed", direction_of)
        for row, flag in enumerate(self.flags("two_way") if self.columns.has("two_way") else ()):
            if flag is not None:
                if stated[row] == flag:
                    raise self.fault(row, "the columns disagree on whether the link is one-way")
                stated[row] = not flag
        if (forced := self.options.directed) is None:
            if not self.columns.has("directed", "two_way"):
                return list(islice(usual, len(stated)))
            return [a if b is None else b for a, b in zip(usual, stated, strict=False)]
        self.reading.options_used.add("directed")
        self.reading.notes.append(f"every link is {'one' if forced else 'two'}-way, as requested")
        if overruled := stated.count(not forced):
            flag_name = "--directed" if forced else "--undirected"
            self.reading.warn(f"{flag_name} overrides the direction of {overruled:,} of the links")
        return [forced] * len(stated)

    def failures(self) -> list[Failure]:
        columns, header, mark = self.columns, self.grid.header, self.mark
        roles = [role for role in (*MODEL_ROLES, "repair_rate", "beta") if columns.has(role)]
        if columns.has("rate") and columns.has("length"):
            roles.append("length")
        headings = {role: header[columns.numbers[role]] for role in roles}
        by_row = [role for role in roles if role in columns.unit_columns]
        only_failure = roles == ["failure"] and not (by_row or "failure" in columns.units)

        def read(cells: Sequence[object]) -> Failure:
            perfect = bool(cells[0])
            if only_failure and not perfect and (number := plain_number(cells[1])) is not None:
                return Failure(fixed(number, headings["failure"]))
            own = self._without_rivals(dict(zip(roles, cells[1:], strict=False)))
            units = dict(columns.units)
            for role, cell in zip(by_row, cells[1 + len(roles) :], strict=True):
                if not is_blank(own.get(role)):
                    units |= {role: unit} if (unit := self._unit(role, cell, own[role])) else {}
            try:
                return failure_in(own, units, mark, perfect, headings)
            except ModelError as error:
                raise ModelError(f"{error}{_hint(code_of(error), own, headings)}") from None

        cells = list(map(self.cells, roles))
        cells += [self.grid.column(columns.unit_columns[role]) for role in by_row]
        comparable = all(map(only_text, cells))
        failures = None
        if comparable and not (by_row or columns.has("perfect")):
            failures = self._varied_failures(dict(zip(roles, cells, strict=True)))
        if failures is None and len(cells) == 1 and not columns.has("perfect"):
            failures = self._each(cells[0], lambda cell: read((False, cell)), None, comparable)
        elif failures is None:
            rows = list(zip(self.flags("perfect"), *cells, strict=True))
            failures = self._each(rows, read, None, comparable)
        warn_if_implausible(self.grid, columns, failures, self.options, self.reading)
        return failures

    def keywords(self, roles: Collection[str]) -> list[dict[str, Any]]:
        """Each row's values for these roles, which need not form a complete failure model."""
        present = [role for role in (*roles, "length") if self.columns.has(role)]
        headings = {role: self.grid.header[self.columns.numbers[role]] for role in present}
        cells = {role: self.cells(role) for role in present}
        units = {role: list(self.units(role)) for role in present}
        rows = []
        for row in range(len(self.grid.rows)):
            own = {role: cells[role][row] for role in present}
            known = {role: unit for role in present if (unit := units[role][row])}
            try:
                rows.append(model_keywords(own, known, self.mark, headings))
            except ModelError as error:
                raise self.fault(row, error) from None
        return rows

    def _varied_failures(self, cells: dict[str, list[object]]) -> list[Failure] | None:
        """Fast path for long tables of plain numbers with few repeated rows; None otherwise."""
        kinds = math.prod(len(distinct(column)) for column in cells.values())
        if kinds < max(_MANY, len(self.grid.rows) / 10) or self.mark != ".":
            return None
        numbers: dict[str, Any] = {}
        for role, column in cells.items():
            numbers[role] = self._each(column, plain_number, comparable=True)
            if not all(map(is_not, numbers[role], repeat(None))):
                return None
        return failures_by_column(numbers, self.columns.units)

    def _unit(self, role: str, cell: object, value: object = None) -> Unit | None:
        heading = self.grid.header[self.columns.unit_columns[role]]
        if is_blank(cell):
            usual = self.columns.units.get(role)
            if usual is None and re.fullmatch(r"[0-9.,eE+-]+", label_in(value)):
                self.reading.warn(
                    f"some rows have no unit in the column {heading!r}, so the default unit is "
                    "assumed (hours for times and rates)"
                )
            return usual
        try:
            return unit_of(text_of(cell), MEASURES[role])
        except ModelError as error:
            if value is None:
                return None
            raise ModelError(f"column {heading!r}: {error}") from None

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, or None if the numbers do not determine it."""
        if self.options.lenient:
            return "."
        roles = self.columns.numbers.keys() & {*MEASURES, "shape", "weight", "x", "y"}
        cells = [c for role in roles for c in distinct(self.cells(role)) if isinstance(c, str)]
        if self.grid.mark == "." and "," not in "".join(cells):
            return "."
        mark = decimal_mark(set(cells))
        if mark == ",":
            self.reading.note("numbers have decimal commas", "decimal-comma")
        return mark

    def mark_of(self, number: int) -> str | None:
        """The decimal mark of a column that :attr:`mark` does not take into account."""
        return decimal_mark(self.grid.sample(number)) or self.mark

    def _without_rivals(self, cells: dict[str, object]) -> dict[str, object]:
        """If a row has two failure models, keep the one in the column that the user chose."""
        chosen = self.columns.chosen
        if not chosen:
            return cells
        leading = {role for role in chosen & cells.keys() if not is_blank(cells[role])}
        if not leading - {*REPAIR_ROLES, "length", "beta"}:
            return cells
        kept = {*chosen, "length", "beta"}
        if not leading.isdisjoint(RATE_ROLES):
            kept.update(REPAIR_ROLES if chosen.isdisjoint(REPAIR_ROLES) else ())
        if leading & {"shape", "scale"}:
            kept |= {"shape", "scale"}
        return {role: cell for role, cell in cells.items() if role in kept or cell == "perfect"}

    def once_each(self, role: str, read: Callable[[object], Value | None]) -> list[Value | None]:
        """Parse a role's column, parsing each distinct text only once."""
        if role not in self.columns.numbers:
            return [None] * len(self.grid.rows)
        cells = self.cells(role)
        return self._each(cells, read, role, comparable=only_text(cells))

    def _each(
        self,
        cells: Sequence[Any],
        read: Callable[[Any], Value],
        role: str | None = None,
        comparable: bool = False,
    ) -> list[Value]:
        """Parse a column. If the cells are ``comparable``, duplicates are parsed only once."""
        different = cells
        if comparable:
            different = cells.different if type(cells) is TextColumn else list(dict.fromkeys(cells))
        values: list[Value] = []
        try:
            for cell in different:
                values.append(read(cell))
        except ModelError as error:
            row = cells.index(different[len(values)]) if comparable else len(values)
            column = f"column {self.grid.header[self.columns.numbers[role]]!r}: " if role else ""
            raise self.fault(row, f"{column}{error}") from None
        if len(different) == len(cells):
            return values
        return list(map(dict(zip(different, values, strict=True)).__getitem__, cells))


def _count(cell: object) -> int | None:
    if (number := number_of(cell)) is None:
        return None
    if not (number.is_integer() and 0 <= number <= _MOST_PARALLEL):
        raise ModelError(
            f"expected a whole number of links, at most {_MOST_PARALLEL}, not {shown(cell)}"
        )
    return int(number)


def _hint(code: Code | None, cells: dict[str, object], headings: dict[str, str]) -> str:
    filled = listed(headings[role] for role, cell in cells.items() if not is_blank(cell))
    if code == "no-such-model":
        return f" (read from {filled}); to ignore a column, use --column ignore=NAME"
    percent = f" (read from {filled}); if it is a percentage, add % to the heading"
    return percent if code == "not-a-probability" else ""
