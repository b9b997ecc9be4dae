"""Rows under a header, read by role: the part that tables and graph files have in common."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeVar

from reltool.formats.cells import (
    decimal_mark,
    direction_of,
    flag_of,
    is_blank,
    number_of,
    plain_number,
    text_of,
    texts_of,
)
from reltool.formats.columns import MODEL_ROLES, find_columns, key_of
from reltool.formats.models import MEASURES, Failure, failure_in
from reltool.formats.reading import Options, Reading
from reltool.model.errors import ModelError
from reltool.model.failure import fixed

Value = TypeVar("Value")

_USUAL_UNITS = {"rate": "per hour", "time": "hours"}
_SWITCHES = ("status", "brstatus", "inservice", "enabled", "active")
_OFF = ("0", "false", "no", "off", "out", "open")


@dataclass
class Grid:
    """Rows as long as the header. ``place`` names a row for messages.

    ``mark`` is the decimal mark to assume where no number shows it, or None for no assumption.
    """

    header: list[str]
    rows: Sequence[Sequence[object]]
    place: Callable[[int], str]
    mark: str | None = "."


class Records:
    """A grid whose columns have been given roles."""

    def __init__(
        self, grid: Grid, roles: Collection[str], options: Options, reading: Reading
    ) -> None:
        self.grid, self.options, self.reading = grid, options, reading
        self.columns = find_columns(grid.header, roles, options, reading)
        self._look_at_unused_columns(roles)

    def report(self, prefix: str = "") -> None:
        """Note in the reading which columns were used, and in which units."""
        header, numbers = self.grid.header, dict(self.columns.numbers)
        if not any(unit.length for unit in self.columns.units.values()):
            numbers.pop("length", None)
        for role, number in sorted(numbers.items(), key=lambda item: item[1]):
            self.reading.columns[prefix + role] = header[number]
            unit = self.columns.units.get(role)
            if name := unit.name if unit else _USUAL_UNITS.get(MEASURES.get(role, "")):
                self.reading.units[prefix + role] = name
        used = set(numbers.values())
        self.reading.ignored += [name for i, name in enumerate(header) if name and i not in used]

    def fault(self, row: int, cause: object) -> ModelError:
        return ModelError(f"{self.grid.place(row)}: {cause}")

    def cells(self, role: str) -> list[object]:
        if (number := self.columns.numbers.get(role)) is None:
            return [None] * len(self.grid.rows)
        return [row[number] for row in self.grid.rows]

    def texts(self, role: str) -> list[str]:
        if role not in self.columns.numbers:
            return [""] * len(self.grid.rows)
        cells = self.cells(role)
        return texts_of(cells) or self._each(cells, text_of, role)

    def numbers(self, role: str, small: bool = False) -> list[float | None]:
        return self._once_each(role, partial(number_of, mark=self._mark, small=small))

    def positions(self) -> list[tuple[float, float] | None]:
        pairs = zip(self.numbers("x", small=True), self.numbers("y", small=True), strict=True)
        return [None if x is None or y is None else (x, y) for x, y in pairs]

    def directions(self, usual: Iterable[bool]) -> list[bool]:
        """For each row whether it is one-way: as the user says, else the row, else ``usual``."""
        stated = self._once_each("directed", direction_of)
        two_way = self._once_each("two_way", flag_of)
        for row, flag in enumerate(two_way):
            if flag is not None:
                if stated[row] == flag:
                    raise self.fault(row, "the columns disagree on whether the link is one-way")
                stated[row] = not flag
        if (forced := self.options.directed) is None:
            return [a if b is None else b for a, b in zip(usual, stated, strict=False)]
        self.reading.options_used.add("directed")
        self.reading.notes.append(f"every link is {'one' if forced else 'two'}-way, as asked")
        if overruled := stated.count(not forced):
            flag_name = "--directed" if forced else "--undirected"
            self.reading.warn(f"{flag_name} overrules the direction of {overruled:,} of the links")
        return [forced] * len(stated)

    def failures(self) -> list[Failure]:
        numbers, units, mark = self.columns.numbers, self.columns.units, self._mark
        roles = [role for role in (*MODEL_ROLES, "beta") if role in numbers]
        if "rate" in numbers and "length" in numbers:
            roles.append("length")
        only_failure = roles == ["failure"] and "failure" not in units

        def read(cells: tuple[object, ...]) -> Failure:
            if only_failure and not cells[0] and (number := plain_number(cells[1])) is not None:
                return Failure(fixed(number))
            own = self._without_rivals(dict(zip(roles, cells[1:], strict=True)))
            try:
                return failure_in(own, units, mark, perfect=bool(cells[0]))
            except ModelError as error:
                clash = re.search("is not a failure model|do not add up|^life", str(error))
                hint = "; --column ignore=NAME leaves a column out" if clash else ""
                raise ModelError(f"{error}{hint}") from None

        columns = [self.cells(role) for role in roles]
        rows = list(zip(self._once_each("perfect", flag_of), *columns, strict=True))
        return self._each(rows, read, comparable=all(map(_only_text, columns)))

    @cached_property
    def _mark(self) -> str | None:
        roles = self.columns.numbers.keys() & {*MEASURES, "shape", "weight", "x", "y"}
        cells = [cell for role in roles for cell in self.cells(role) if isinstance(cell, str)]
        if self.grid.mark == "." and "," not in "".join(cells):
            return "."
        mark = decimal_mark(set(cells))
        if mark == ",":
            self.reading.notes.append("numbers have decimal commas")
        return mark

    def _without_rivals(self, cells: dict[str, object]) -> dict[str, object]:
        """Where a row has two failure models, the one in a column that the user chose stands."""
        chosen = self.columns.chosen
        if not chosen:
            return cells
        leading = {role for role in chosen & cells.keys() if not is_blank(cells[role])}
        if not leading - {"mttr", "length", "beta"}:
            return cells
        kept = {*chosen, "length", "beta"}
        if leading & {"rate", "mttf", "mtbf"}:
            kept.add("mttr")
        if leading & {"shape", "scale"}:
            kept |= {"shape", "scale"}
        return {role: cell for role, cell in cells.items() if role in kept or cell == "perfect"}

    def _once_each(self, role: str, read: Callable[[object], Value | None]) -> list[Value | None]:
        if role not in self.columns.numbers:
            return [None] * len(self.grid.rows)
        cells = self.cells(role)
        return self._each(cells, read, role, comparable=_only_text(cells))

    def _each(
        self,
        cells: Sequence[Any],
        read: Callable[[Any], Value],
        role: str | None = None,
        comparable: bool = False,
    ) -> list[Value]:
        """Read a column. Cells that are ``comparable`` are read only once each."""
        distinct = list(dict.fromkeys(cells)) if comparable else cells
        values: list[Value] = []
        try:
            for cell in distinct:
                values.append(read(cell))
        except ModelError as error:
            row = cells.index(distinct[len(values)]) if comparable else len(values)
            column = f"column {self.grid.header[self.columns.numbers[role]]!r}: " if role else ""
            raise self.fault(row, f"{column}{error}") from None
        if len(distinct) == len(cells):
            return values
        return list(map(dict(zip(distinct, values, strict=True)).__getitem__, cells))

    def _look_at_unused_columns(self, roles: Collection[str]) -> None:
        numbers = self.columns.numbers
        for number, name in enumerate(self.grid.header):
            key = key_of(name)
            taken = number in numbers.values() or number in self.columns.dismissed
            if taken or key not in ("type", *_SWITCHES):
                continue
            values = {str(row[number]).strip().casefold() for row in self.grid.rows}
            if key != "type" and values.intersection(_OFF):
                self.reading.warn(
                    f"the column {name!r} is not read: rows that it switches off still count"
                )
            elif "directed" in roles and values & {"directed", "undirected"}:
                numbers.setdefault("directed", number)  # As Gephi writes it.


def _only_text(cells: Iterable[object]) -> bool:
    """Other cells cannot be compared, since True equals 1 and a list has no hash."""
    return set(map(type, cells)) <= {str, type(None)}
