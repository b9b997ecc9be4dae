"""Reads a PyPSA network: the object, its folder of CSV files, or its netCDF file."""

from __future__ import annotations

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

from reltool.formats.cells.values import known_flag
from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import located
from reltool.formats.sources.source import Source
from reltool.formats.utilities.elements import (
    STORAGE,
    Element,
    Table,
    bus_in,
    circuit_names,
    each,
    flag_in,
    frame_elements,
    is_missing,
    length_in,
    limit_in,
    number_in,
    text_in,
    warn_of_failure_columns,
)
from reltool.formats.utilities.utility import PERFECT, Generator, Utility, finite, present
from reltool.model.survey import Survey
from reltool.runtime.errors import ModelError, import_extra, listed

_BRANCHES = {"lines": "line", "transformers": "transformer", "links": "link"}
_TABLES = ("buses", *_BRANCHES, "generators", "loads", "storage_units", "stores", "processes")
_TIME_TABLES = ("snapshots", "investment_periods")
# The series that are read, by the names of their files or variables.
_SERIES = re.compile(
    r"(loads|generators|links|lines|transformers)(?:-|_t_)([ps]_m(?:in|ax)_pu|p_set|efficiency\d*)"
)
_SCENARIOS = "the network has scenarios: select one with get_scenario()"


@dataclass
class _Content:
    """A network's tables. ``series`` holds the time series, by (table, column) and element."""

    about: Element
    tables: dict[str, Table] = field(default_factory=dict)
    series: dict[tuple[str, str], dict[str, Sequence[Any]]] = field(default_factory=dict)


def read_network(source: Source, into: Builder) -> None:
    given = source.given
    if given.buses.index.nlevels > 1:
        raise ModelError(_SCENARIOS)
    content = _Content({"name": given.name, "srid": given.srid})
    for table in [table for table in _TABLES if hasattr(given, table)]:
        content.tables[table] = frame_elements(getattr(given, table))
        for column, frame in getattr(given, f"{table}_t", {}).items():
            if _SERIES.fullmatch(f"{table}-{column}"):
                content.series[table, column] = {str(k): own.values for k, own in frame.items()}
    weightings = given.snapshot_weightings, given.investment_period_weightings
    for table, frame in zip(_TIME_TABLES, weightings, strict=True):
        content.tables[table] = frame_elements(frame.reset_index())
    _ContentReader(content, Utility(into, "bus")).read()


def read_folder(source: Source, into: Builder) -> None:
    if (source.path / "scenarios.csv").exists():
        raise ModelError(_SCENARIOS)
    header, *rows = _csv_rows(source.path / "network.csv", into)
    content = _Content(dict(zip(header, rows[0], strict=True)) if rows else {})
    for table in (*_TABLES, *_TIME_TABLES):
        header, *rows = _csv_rows(source.path / f"{table}.csv", into)
        content.tables[table] = [(row[0], dict(zip(header, row, strict=True))) for row in rows]
    for path in sorted(source.path.glob("*.csv")):
        if series := _SERIES.fullmatch(path.stem):
            _, *columns = [*zip(*_csv_rows(path, into), strict=True)] or [()]
            content.series[series[1], series[2]] = {own[0]: own[1:] for own in columns}
    _ContentReader(content, Utility(into, "bus")).read()


def read_netcdf(source: Source, into: Builder) -> None:
    netcdf = import_extra("netCDF4", "netcdf")
    try:
        with netcdf.Dataset("network", memory=source.data) as dataset:
            content = _netcdf_content(dataset)
    except ModelError:
        raise
    except (OSError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise ModelError(f"broken netCDF: {error}") from None
    _ContentReader(content, Utility(into, "bus")).read()


def _csv_rows(path: Path, into: Builder) -> list[list[str]]:
    """Read a CSV file. PyPSA writes none for an empty table."""
    if not path.exists():
        return [[]]
    with located(path.name):
        try:
            rows = list(filter(None, csv.reader(io.StringIO(into.text(Source(path)), newline=""))))
        except csv.Error as error:
            raise ModelError(f"broken CSV: {error}") from None
        for number, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                raise ModelError(f"row {number}: {len(row)} cells under {len(rows[0])} headings")
    return rows or [[]]


def _netcdf_content(dataset: Any) -> _Content:
    variables = dataset.variables
    if "buses_i" not in variables:
        raise ModelError("this is not a network as PyPSA's export_to_netcdf writes it")
    if any("scenario" in variable.dimensions for variable in variables.values()):
        raise ModelError(_SCENARIOS)
    content = _Content({key: getattr(dataset, f"network_{key}", None) for key in ("name", "srid")})
    indexes = {table: f"{table}_i" for table in _TABLES} | {own: own for own in _TIME_TABLES}
    for table, index in [(table, index) for table, index in indexes.items() if index in variables]:
        columns = {
            "i" if name == index else name.removeprefix(f"{table}_"): variable[:].tolist()
            for name, variable in variables.items()
            if variable.dimensions == (index,)
        }
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        content.tables[table] = [(str(row["i"]), row) for row in rows]
    for series in filter(None, map(_SERIES.fullmatch, variables)):
        names, values = variables[f"{series[0]}_i"][:].tolist(), variables[series[0]][:].T
        values = values.astype(float).filled(math.nan)
        content.series[series[1], series[2]] = dict(zip(map(str, names), values, strict=True))
    return content


class _ContentReader:
    def __init__(self, content: _Content, utility: Utility) -> None:
        self._content, self._utility, self._network = content, utility, utility.network
        self._demands: dict[str, list[float]] = defaultdict(list)
        self._findings: dict[str, list[str]] = defaultdict(list)
        self._hours: list[float] = []
        self._generators: list[Generator] = []
        elements = (element for table in content.tables.values() for _, element in table)
        self._optimized = any(limit_in(own, "p_nom_opt", "s_nom_opt") for own in elements)

    def read(self) -> None:
        tables, network, reading = self._content.tables, self._network, self._utility.reading
        periods = tables.get("investment_periods", ())
        years = {text_in(own, "period") or key: number_in(own, "years", 1) for key, own in periods}
        each(tables, "snapshots", partial(self._snapshot, years))
        each(tables, "buses", self._bus)
        for table in _BRANCHES:
            rated = any(_has_capacity(branch) for _, branch in tables.get(table, ()))
            taken = any(name in self._utility.links for name, _ in tables.get(table, ()))
            prefix = f"{_BRANCHES[table]}_" if taken else ""
            each(tables, table, partial(self._branch, table, prefix, rated))
        rated = any(_has_capacity(generator) for _, generator in tables.get("generators", ()))
        each(tables, "generators", partial(self._generator, rated))
        each(tables, "loads", self._load)
        self._utility.set_demands(self._demands)
        self._utility.add_limits(self._generators)
        for name, _ in (*tables.get("storage_units", ()), *tables.get("stores", ())):
            self._utility.caveat(STORAGE, name)
        self._utility.build()
        self._place()
        network.name = text_in(self._content.about, "name")
        reading.units |= {"demand": "MW", "voltage": "kV"}
        for finding, names in self._findings.items():
            reading.warn(f"{finding}: {listed(names, 3)}")
        if tables.get("processes"):
            reading.warn("processes are not read, so they do not connect any buses")
        if tables.get("storage_units") or tables.get("stores"):
            reading.notes.append("storage is not taken as a source")
        warn_of_failure_columns(tables, reading)

    def _snapshot(self, years: dict[str, float], name: str, snapshot: Element) -> None:
        """Record a snapshot's hours: its generator weighting, or older files' only weighting."""
        columns = [own for own in ("generators", "weightings", "objective") if own in snapshot]
        hours = number_in(snapshot, columns[0], 1) if columns else 1
        self._hours.append(hours * years.get(text_in(snapshot, "period") or "", 1))

    def _bus(self, name: str, bus: Element) -> None:
        voltage = number_in(bus, "v_nom", 1)
        own = {column: text_in(bus, column) for column in ("type", "country")}
        position = number_in(bus, "x"), number_in(bus, "y")
        self._utility.add_node(
            name,
            position=position if any(position) else None,  # PyPSA's default position is (0, 0).
            attributes=present(kind="bus", voltage=voltage, **own),
        )

    def _place(self) -> None:
        if points := self._utility.positions():
            srid = text_in(self._content.about, "srid") or "4326"
            guess = Survey.guessed(points)  # The default SRID says degrees, even for a sketch.
            plain = srid == "4326" and not guess.degrees
            self._network.survey = guess if plain else Survey(f"EPSG:{srid}", guess.degrees)

    def _branch(self, table: str, prefix: str, rated: bool, name: str, branch: Element) -> None:
        start, end, kind = bus_in(branch, "bus0"), bus_in(branch, "bus1"), _BRANCHES[table]
        if not self._is_active(table, branch, start, end):
            return
        own_name = prefix + name
        typed = table != "links" and text_in(branch, "type")
        voltage = max(self._utility.node(bus)["attributes"]["voltage"] for bus in (start, end))
        attributes = present(kind=kind, voltage=voltage, type=text_in(branch, "type"))
        length = length_in(branch, "length") or None
        if table == "links":
            attributes |= present(carrier=text_in(branch, "carrier"))
            counts = self._link(name, own_name, branch, length, attributes, rated)
        else:
            count = (
                number_in(branch, "num_parallel", 1) if typed else 1
            )  # PyPSA ignores it without a type.
            counts = count != 0 and self._ever(1, table, "s_max_pu", name, branch, 1)
            if counts and count > 1 and count % 1:
                self._findings["num_parallel is not a whole number, and is rounded down"].append(
                    own_name
                )
            circuits = circuit_names(own_name, max(count, 1) if count > 0 else count)
            for own in circuits if counts else ():
                link = self._utility.add_link(own, start, end, length=length, attributes=attributes)
                if _has_capacity(branch) or (rated and not typed):
                    link["capacity"] = self._limit(table, "s_max_pu", name, branch) / len(circuits)
        if not counts:
            self._utility.leave_out(table)
        elif rated and not typed and not _has_capacity(branch):
            self._findings[
                "these branches have no capacity, but still count as connections"
            ].append(own_name)

    def _link(
        self,
        key: str,
        name: str,
        link: Element,
        length: float | None,
        attributes: dict[str, Any],
        rated: bool,
    ) -> bool:
        """Add a PyPSA link if it delivers anything, and return whether it does.

        Its inputs are bus0 and the ports with a negative efficiency; the other ports are outputs. A
        negative dispatch reverses the two. Only the first input is connected to the outputs.
        """

        def ever(sign: int, column: str, default: float) -> bool:
            return self._ever(sign, "links", column, key, link, default)

        inputs, outputs = ["0"], []
        further = [own[3:] for own in map(str, link) if re.fullmatch(r"bus([2-9]|\d\d)", own)]
        for port in ["1", *(port for port in further if text_in(link, f"bus{port}"))]:
            efficiency = "efficiency" if port == "1" else f"efficiency{port}"
            if ever(1, efficiency, 1):
                outputs.append(port)
            elif ever(-1, efficiency, 1):
                inputs.append(port)
        ways = [(inputs, outputs)] if outputs and ever(1, "p_max_pu", 1) else []
        signs = [1] * len(ways)
        if outputs and (ever(-1, "p_min_pu", 0) or ever(-1, "p_set", 0)):
            ways.append((outputs, inputs))
            signs.append(-1)
        if any(len(takes) > 1 for takes, _ in ways):
            self._findings["these links need a second input, which is not modelled"].append(name)
        pairs = [(takes[0], port) for takes, gives in ways for port in gives]
        arcs = {}
        for number, (start, end) in enumerate(pairs):
            if (end, start) not in pairs[:number]:
                buses = bus_in(link, f"bus{start}"), bus_in(link, f"bus{end}")
                arcs[start if end == "0" else end] = (*buses, (end, start) not in pairs)
        capacity = None
        if rated and arcs:
            columns = {1: "p_max_pu", -1: "p_min_pu"}
            limits = [self._limit("links", columns[sign], key, link, sign) for sign in signs]
            capacity = self._utility.either_way(name, limits)
            varies = key in self._content.series.get(("links", "efficiency"), ())
            if len(arcs) > 1 or varies or limit_in(link, "efficiency") not in (None, 1):
                self._utility.caveat("an efficiency of 1 is assumed for these links", name)
        add = partial(self._utility.add_link, capacity=capacity)
        if len(arcs) == 1:
            add(name, *arcs.popitem()[1], length=length, attributes=attributes)
        elif arcs:
            parts = [add(f"{name}_bus{port}", *arc, failure=PERFECT) for port, arc in arcs.items()]
            self._utility.fail_as_one(name, parts, attributes=attributes, length=length)
        return bool(ways)

    def _generator(self, rated: bool, name: str, generator: Element) -> None:
        """Add a generator. In a network made only for power flow, it may have no rating."""
        bus = bus_in(generator, "bus")
        if not self._is_active("generators", generator, bus):
            return
        sign = number_in(generator, "sign", 1)
        limit = ("p_max_pu", name, generator, 1) if sign > 0 else ("p_min_pu", name, generator, 0)
        gives = self._ever(sign, "generators", *limit) and not _is_zero(generator, "e_sum_max")
        able = _has_capacity(generator) or text_in(generator, "control") == "Slack"
        own = Generator(name, bus, None)
        if re.fullmatch(r"(?i)load([-_ ]?shedding)?", text_in(generator, "carrier") or ""):
            self._findings[
                "these generators represent load shedding, so they are not treated as sources"
            ].append(name)
        elif gives and (able or self._ever(sign, "generators", "p_set", name, generator, 0)):
            self._utility.node(bus)["source"] = True
            if _has_capacity(generator):
                own = own._replace(limit=self._limit("generators", *limit[:3], sign))
            elif not able:
                own = own._replace(
                    limit=max(sign * self._mean("generators", "p_set", name, generator, 0), 0)
                )
            self._generators.append(own)
        elif (drawn := -sign * self._mean_set_point("generators", name, generator)) > 0:
            self._demands[bus].append(drawn)
        elif gives and not rated:
            self._utility.node(bus)["source"] = True
            self._generators.append(own)

    def _limit(
        self, table: str, column: str, name: str, element: Element, sign: float = 1
    ) -> float:
        """Return the rating times this per-unit column, using the optimised rating if any."""
        rating = f"{column[0]}_nom"
        if known_flag(text_in(element, f"{rating}_extendable") or ""):
            if self._optimized:
                rating += "_opt"
            else:
                self._utility.caveat(
                    "the present rating is used for these extendable elements",
                    name,
                )
        share = max(sign * self._mean(table, column, name, element, int("max" in column)), 0)
        return share and share * (limit_in(element, rating) or 0)

    def _mean(self, table: str, column: str, name: str, element: Element, default: float) -> float:
        """Return the time-weighted mean, or NaN if unreadable, which only a flow study rejects."""
        try:
            values = {x for x, _ in self._values(table, column, name, element, default)}
            if len(values) == 1:
                return values.pop()
            self._utility.caveat("the mean is used for these limits, which vary in time", name)
            return self._mean_set_point(table, name, element, column)
        except ModelError:
            return math.nan

    def _load(self, name: str, load: Element) -> None:
        if self._is_active("loads", load, bus := bus_in(load, "bus")):
            mean = self._mean_set_point("loads", name, load)
            self._demands[bus].append(-number_in(load, "sign", -1) * mean)

    def _mean_set_point(
        self, table: str, name: str, element: Element, column: str = "p_set"
    ) -> float:
        powers = [*self._values(table, column, name, element, 0)]
        if not (hours := sum(weight for _, weight in powers)) > 0:
            raise ModelError("the weightings of its snapshots must have a positive sum")
        return sum(power * weight for power, weight in powers) / hours

    def _ever(self, sign: float, *series: Any) -> bool:
        """Whether a value has this sign in some snapshot."""
        return any(sign * value > 0 for value, _ in self._values(*series))

    def _values(
        self, table: str, column: str, name: str, element: Element, default: float
    ) -> Iterator[tuple[float, float]]:
        """The value in each snapshot, with its weighting; or else the static one."""
        cells, varies = self._content.series.get((table, column), {}).get(name, ()), False
        if len(cells) not in (0, len(self._hours)) and len(set(self._hours)) > 1:
            raise ModelError(f"{column} has {len(cells)} values for {len(self._hours)} snapshots")
        hours = self._hours if len(cells) == len(self._hours) else repeat(1)
        for cell, weight in zip(cells, hours, strict=False):
            if not is_missing(cell):
                varies = True
                yield finite(cell, column), weight
        if not varies:
            yield number_in(element, column, default), 1

    def _is_active(self, table: str, element: Element, *buses: str) -> bool:
        for bus in buses:
            self._utility.node(bus)
        if not (active := flag_in(element, "active", True)):
            self._utility.leave_out(table)
        return active


def _has_capacity(element: Element) -> bool:
    """Whether the rating is nonzero. For an extendable element, the maximum is checked."""
    return any(
        not _is_zero(element, f"{rating}_max")
        if known_flag(text_in(element, f"{rating}_extendable") or "")
        else text_in(element, rating) is not None and not _is_zero(element, rating)
        for rating in ("p_nom", "s_nom")
    )


def _is_zero(element: Element, column: str) -> bool:
    return bool(re.fullmatch(r"-?0\.?0*", text_in(element, column) or ""))
