"""Reads a case of MATPOWER, from its file or as the dict that PYPOWER holds."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.utilities.matpower_code import COLUMNS, Case, case_in
from reltool.formats.utilities.utility import Utility, finite, present
from reltool.runtime.errors import ModelError

_ISOLATED = 4


def read(source: Source, into: Builder) -> None:
    utility = Utility(into, "bus")
    _CaseReader(case_in(utility.text(source), into.reading), utility, "line").read()


def read_case(source: Source, into: Builder) -> None:
    given = source.given
    case = Case(bus_names=[str(name).strip() for name in given.get("bus_name", ())])
    for table in [table for table in COLUMNS if table in given]:
        rows = given[table].values if hasattr(given[table], "iloc") else given[table]
        try:
            rows = rows.tolist() if hasattr(rows, "tolist") else rows
            case.tables[table] = [(number, list(map(str, row))) for number, row in enumerate(rows)]
        except TypeError:
            raise ModelError(f"{table!r} must be a matrix, not {shown(rows)}") from None
    _CaseReader(case, Utility(into, "bus"), "row").read()


class _CaseReader:
    def __init__(self, case: Case, utility: Utility, place: str) -> None:
        self._case, self._utility, self._place = case, utility, place
        self._isolated: set[str] = set()
        self._voltages: dict[str, float] = {}
        # Few cells differ, so each is read once.
        self._name, self._number, self._described = (
            cache(_bus_name),
            cache(finite),
            cache(_described),
        )

    def read(self) -> None:
        case, reading = self._case, self._utility.reading
        if missing := [table for table in ("bus", "gen", "branch") if table not in case.tables]:
            raise ModelError(f"this is not a whole MATPOWER case: it has no {missing[0]} table")
        if case.bus_names and len(case.bus_names) != len(case.tables["bus"]):
            reading.notes.append("the names of the buses are not read: there is not one for each")
            case.bus_names = []
        self._each("bus", 3, self._bus)
        self._each("gen", 9, self._generator)
        self._each("branch", 11, self._branch)
        self._each("dcline", 11, self._dc_line)
        self._utility.build()
        self._utility.network.name = case.name or None
        reading.units |= {"demand": "MW", "voltage": "kV"}

    def _each(self, table: str, least: int, read: Callable[[int, list[str]], None]) -> None:
        for number, (line, cells) in enumerate(self._case.tables.get(table, ())):
            try:
                if len(cells) < least:
                    raise ModelError(f"expected at least {least} values, and found {len(cells)}")
                read(number, cells)
            except ModelError as error:
                raise ModelError(f"{self._place} {line}, in the {table} table: {error}") from None

    def _bus(self, number: int, row: list[str]) -> None:
        name = self._name(row[0])
        if name in self._isolated or name in self._voltages:
            raise ModelError(f"the bus {name} is defined twice")
        if self._number(row[1], "the type") == _ISOLATED:
            self._isolated.add(name)
            self._utility.leave_out("isolated buses")
            return
        area, _, _, voltage, zone = map(self._described, (row + [""] * 8)[6:11])
        self._voltages[name] = voltage or 0
        self._utility.add_node(
            name,
            label=(self._case.bus_names[number] or None) if self._case.bus_names else None,
            demand=self._number(row[2], "Pd") / self._case.demand_divisor,
            attributes=present(kind="bus", voltage=voltage or None, area=area, zone=zone),
        )

    def _generator(self, number: int, row: list[str]) -> None:
        bus = self._name(row[0])
        running = self._in_service("generators", self._number(row[7], "the status") > 0, bus)
        if running and _limit(row[8], "Pmax") > 0:
            self._utility.node(bus)["source"] = True

    def _branch(self, number: int, row: list[str]) -> None:
        start, end = self._name(row[0]), self._name(row[1])
        if self._in_service("branches", self._number(row[10], "the status") != 0, start, end):
            low, high = sorted((self._voltages[start], self._voltages[end]))
            kind = "transformer" if low != high or self._described(row[8]) else "line"
            attributes = {"kind": kind, "voltage": high, "branch": number + 1}
            if not high:
                del attributes["voltage"]
            self._utility.add_link(None, start, end, attributes=attributes)

    def _dc_line(self, number: int, row: list[str]) -> None:
        """Its limits say which way power can flow."""
        start, end = self._name(row[0]), self._name(row[1])
        backward, forward = _limit(row[9], "Pmin") < 0, _limit(row[10], "Pmax") > 0
        working = self._number(row[2], "the status") > 0 and (forward or backward)
        if self._in_service("DC lines", working, start, end):
            ends = (start, end) if forward else (end, start)
            attributes = {"kind": "dcline", "dcline": number + 1}
            self._utility.add_link(None, *ends, forward != backward, attributes=attributes)

    def _in_service(self, kinds: str, status: bool, *buses: str) -> bool:
        for bus in buses:
            if bus in self._isolated:
                status = False
            elif bus not in self._voltages:
                self._utility.node(bus)
        if not status:
            self._utility.leave_out(kinds)
        return status


def _bus_name(cell: str) -> str:
    if cell.isascii() and cell.isdigit() and cell[0] != "0":
        return cell
    if not (number := finite(cell, "a bus")).is_integer():
        raise ModelError(f"a bus must be a whole number, not {shown(cell)}")
    return str(int(number))


def _limit(cell: str, what: str) -> float:
    """Only its sign matters, so it may be infinite, or a fraction such as 50/3."""
    if cell.lower() in ("inf", "+inf", "-inf"):
        return float(cell)
    fraction = re.fullmatch(r"([-+.0-9]+)/[1-9][0-9]*", cell)
    return finite(fraction[1] if fraction else cell, what)


def _described(cell: str) -> float | None:
    """A value that only describes the part, and may be a formula such as 135/sqrt(3)."""
    try:
        return finite(cell, "it")
    except ModelError:
        return None
