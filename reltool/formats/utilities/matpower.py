"""Reads a MATPOWER case, from its file or from a PYPOWER dict."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.utilities.matlab import product
from reltool.formats.utilities.matpower_code import COLUMNS, Case, CaseFile
from reltool.formats.utilities.utility import Generator, Utility, finite, present
from reltool.runtime.errors import ModelError, listed

_PV, _REFERENCE, _ISOLATED = 2, 3, 4


def read(source: Source, into: Builder) -> None:
    utility = Utility(into, "bus")
    _CaseReader(CaseFile(utility.text(source), into.reading).read(), utility, "line").read()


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
        self._voltages: dict[str, float] = {}
        self._types: dict[str, float] = {}
        self._dispatch: dict[str, bool] = {}  # For each bus with generators, whether some Pg > 0.
        self._generators: list[Generator] = []
        self._rating = cache(lambda cell: product(cell, {}) or math.inf)  # 0 is no limit.
        # Cached, because most cells repeat.
        self._name, self._number, self._described = (
            cache(_bus_name),
            cache(finite),
            cache(_described),
        )

    def read(self) -> None:
        case, reading = self._case, self._utility.reading
        if missing := [table for table in ("bus", "gen", "branch") if table not in case.tables]:
            raise ModelError(f"this is not a complete MATPOWER case: it has no {missing[0]} table")
        if case.bus_names and len(case.bus_names) != len(case.tables["bus"]):
            reading.notes.append(
                "the bus names are not read, because their number differs from the number of buses"
            )
            case.bus_names = []
        self._each("bus", 3, self._bus)
        self._each("gen", 9, self._generator)
        self._power_flow_sources()
        self._each("branch", 11, self._branch)
        self._each("dcline", 11, self._dc_line)
        self._utility.add_limits(self._generators)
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
        if name in self._types:
            raise ModelError(f"the bus {name} is defined twice")
        self._types[name] = self._number(row[1], "the type")
        if self._types[name] == _ISOLATED:
            self._utility.leave_out("isolated buses")
            return
        area, _, _, voltage, zone = map(self._described, (row + [""] * 8)[6:11])
        self._voltages[name] = voltage or 0
        self._utility.add_node(
            name,
            label=(self._case.bus_names[number] or None) if self._case.bus_names else None,
            demand=self._number(row[2], "Pd"),
            attributes=present(kind="bus", voltage=voltage or None, area=area, zone=zone),
        )

    def _generator(self, number: int, row: list[str]) -> None:
        bus = self._name(row[0])
        if not self._in_service("generators", self._number(row[7], "the status") > 0, bus):
            return
        node, output = self._utility.node(bus), self._described(row[1]) or 0
        self._dispatch[bus] = self._dispatch.get(bus) or output > 0
        limit, names = max(_limit(row[8], "Pmax"), 0), self._case.generator_names
        # Each row of gen_name may also have a type and a fuel.
        width, rest = divmod(len(names), len(self._case.tables["gen"]))
        label = names[number * width] if width and not rest else None
        self._generators.append(Generator(f"gen_{number + 1}", bus, limit, label or None))
        if limit > 0:
            node["source"] = True
        elif len(row) > 9 and (least := _limit(row[9], "Pmin")) < 0:
            # A dispatchable load. As in MATPOWER's total_load, its demand is its maximum
            # consumption.
            node["demand"] -= least if math.isfinite(least) else min(output, 0)

    def _power_flow_sources(self) -> None:
        """Mark the sources of a power flow, which ignores Pmax. The slack follows ``bustypes``."""
        nodes = self._utility.nodes
        rated = any(node.get("source") for node in nodes.values())
        types = {bus: own for bus, own in self._types.items() if bus in self._dispatch}
        slack = [bus for bus, own in types.items() if own == _REFERENCE]
        running = [bus for bus, gives in self._dispatch.items() if gives]
        slack = slack or [bus for bus, own in types.items() if own == _PV][:1]
        for bus in slack if rated else slack + running:
            nodes[bus]["source"] = True
        if not rated:
            own = self._generators
            self._generators = [x._replace(limit=None) for x in own if nodes[x.bus].get("source")]
        giving = {generator.bus for generator in self._generators if generator.limit != 0}
        for bus in running:
            if bus not in giving:
                self._utility.caveat("these buses have a Pg but no Pmax, and supply nothing", bus)
        if doubtful := [bus for bus in running if not nodes[bus].get("source")]:
            self._utility.reading.warn(
                f"the generator at bus {listed(doubtful, 3)} has an output Pg but no capacity "
                "Pmax, and is not taken as a source: to count it, give it a Pmax"
            )

    def _branch(self, number: int, row: list[str]) -> None:
        start, end = self._name(row[0]), self._name(row[1])
        if self._in_service("branches", self._number(row[10], "the status") != 0, start, end):
            low, high = sorted((self._voltages[start], self._voltages[end]))
            kind = "transformer" if low != high or self._described(row[8]) else "line"
            attributes = {"kind": kind, "voltage": high, "branch": number + 1}
            if not high:
                del attributes["voltage"]
            self._utility.add_link(
                None, start, end, capacity=self._rating(row[5]), attributes=attributes
            )

    def _dc_line(self, number: int, row: list[str]) -> None:
        """Add a DC line, whose limits determine the directions in which power can flow."""
        start, end = self._name(row[0]), self._name(row[1])
        limits = -_limit(row[9], "Pmin"), _limit(row[10], "Pmax")
        backward, forward = (limit > 0 for limit in limits)
        working = self._number(row[2], "the status") > 0 and (forward or backward)
        if self._in_service("DC lines", working, start, end):
            ends = (start, end) if forward else (end, start)
            attributes = {"kind": "dcline", "dcline": number + 1}
            link = self._utility.add_link(None, *ends, forward != backward, attributes=attributes)
            ways = [limit for limit in limits if limit > 0]
            link["capacity"] = self._utility.either_way(f"{start}-{end}", ways)

    def _in_service(self, kinds: str, status: bool, *buses: str) -> bool:
        for bus in buses:
            if self._types.get(bus) == _ISOLATED:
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
    """Read a limit, which may be infinite, or a fraction such as 50/3."""
    return finite(cell, what) if math.isnan(limit := product(cell, {})) else limit


def _described(cell: str) -> float | None:
    """Read a descriptive value, or return None for a formula such as 135/sqrt(3)."""
    try:
        return finite(cell, "it")
    except ModelError:
        return None
