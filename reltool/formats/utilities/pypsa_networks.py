"""Reads a PyPSA network: the object, its folder of CSV files, or its netCDF file."""

from __future__ import annotations

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from reltool.formats.cells.values import known_flag
from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import located
from reltool.formats.sources.source import Source
from reltool.formats.utilities.elements import (
    Element,
    Table,
    bus_in,
    circuit_names,
    each,
    flag_in,
    frame_elements,
    is_missing,
    length_in,
    number_in,
    text_in,
    warn_of_failure_columns,
)
from reltool.formats.utilities.utility import PERFECT, Utility, finite, present
from reltool.model.survey import Survey
from reltool.runtime.errors import ModelError, import_extra, listed

_BRANCHES = {"lines": "line", "transformers": "transformer", "links": "link"}
_TABLES = ("buses", *_BRANCHES, "generators", "loads", "storage_units", "stores", "processes")
_SERIES = (("loads", "p_set"), ("links", "p_min_pu"), ("links", "p_max_pu"))
_SCENARIOS = "the network has scenarios: take one of them, with get_scenario"


@dataclass
class _Content:
    """``series`` holds, by table and column, the values in time of those elements that vary."""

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
    for table, column in _SERIES:
        content.series[table, column] = getattr(given, f"{table}_t")[column].to_dict("list")
    _ContentReader(content, Utility(into, "bus")).read()


def read_folder(source: Source, into: Builder) -> None:
    if (source.path / "scenarios.csv").exists():
        raise ModelError(_SCENARIOS)
    header, *rows = _csv_rows(source.path / "network.csv", into)
    content = _Content(dict(zip(header, rows[0], strict=True)) if rows else {})
    for table in _TABLES:
        header, *rows = _csv_rows(source.path / f"{table}.csv", into)
        content.tables[table] = [(row[0], dict(zip(header, row, strict=True))) for row in rows]
    for table, column in _SERIES:
        rows = _csv_rows(source.path / f"{table}-{column}.csv", into)
        content.series[table, column] = {own[0]: own[1:] for own in zip(*rows, strict=True)}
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
    """PyPSA writes no file for an empty table."""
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
    for table in [table for table in _TABLES if f"{table}_i" in variables]:
        columns = {
            name.removeprefix(f"{table}_"): variable[:].tolist()
            for name, variable in variables.items()
            if variable.dimensions[:1] == (f"{table}_i",)
        }
        rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        content.tables[table] = [(str(row["i"]), row) for row in rows]
    for table, column in _SERIES:
        if (name := f"{table}_t_{column}") in variables:
            names, values = variables[f"{name}_i"][:].tolist(), variables[name][:].T.tolist()
            content.series[table, column] = dict(zip(map(str, names), values, strict=True))
    return content


class _ContentReader:
    def __init__(self, content: _Content, utility: Utility) -> None:
        self._content, self._utility, self._network = content, utility, utility.network
        self._demands: dict[str, list[float]] = defaultdict(list)
        self._findings: dict[str, list[str]] = defaultdict(list)

    def read(self) -> None:
        tables, network, reading = self._content.tables, self._network, self._utility.reading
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
        self._utility.build()
        self._place()
        network.name = text_in(self._content.about, "name")
        reading.units |= {"demand": "MW", "voltage": "kV"}
        for finding, names in self._findings.items():
            reading.warn(f"{finding}: {listed(names, 3)}")
        if tables.get("processes"):
            reading.warn("processes are not read: they join no buses")
        if tables.get("storage_units") or tables.get("stores"):
            reading.notes.append("storage is not taken as a source")
        warn_of_failure_columns(tables, reading)

    def _bus(self, name: str, bus: Element) -> None:
        voltage = number_in(bus, "v_nom", 1)
        own = {column: text_in(bus, column) for column in ("type", "country")}
        position = number_in(bus, "x"), number_in(bus, "y")
        self._utility.add_node(
            name,
            position=position if any(position) else None,  # A bus without a place is at (0, 0).
            attributes=present(kind="bus", voltage=voltage, **own),
        )

    def _place(self) -> None:
        if points := self._utility.positions():
            srid = text_in(self._content.about, "srid") or "4326"
            guess = Survey.guessed(points)  # The default says degrees, even of a sketch.
            plain = srid == "4326" and not guess.degrees
            self._network.survey = guess if plain else Survey(f"EPSG:{srid}", guess.degrees)

    def _branch(self, table: str, prefix: str, rated: bool, name: str, branch: Element) -> None:
        start, end, kind = bus_in(branch, "bus0"), bus_in(branch, "bus1"), _BRANCHES[table]
        if not self._is_active(table, branch, start, end):
            return
        own_name = prefix + name
        if rated and not _has_capacity(branch) and not text_in(branch, "type"):
            self._findings["these have no capacity, and count all the same"].append(own_name)
        voltage = max(self._utility.node(bus)["attributes"]["voltage"] for bus in (start, end))
        attributes = present(kind=kind, voltage=voltage, type=text_in(branch, "type"))
        length = length_in(branch, "length") or None
        if table == "links":
            attributes |= present(carrier=text_in(branch, "carrier"))
            self._link(name, own_name, branch, length, attributes)
            return
        count = number_in(branch, "num_parallel", 1)
        if count > 1 and count % 1:
            self._findings["num_parallel is not whole, and is rounded down"].append(own_name)
        if not count:
            self._utility.leave_out(table)
        for circuit in circuit_names(own_name, max(count, 1) if count > 0 else count):
            self._utility.add_link(circuit, start, end, length=length, attributes=attributes)

    def _link(
        self, key: str, name: str, link: Element, length: float | None, attributes: dict[str, Any]
    ) -> None:
        """It carries from bus0 to each other bus, and back if its dispatch may be negative."""
        forward = max(self._values("links", "p_max_pu", key, link, 1)) > 0
        backward = min(self._values("links", "p_min_pu", key, link, 0)) < 0
        if not (forward or backward):
            self._utility.leave_out("links")
            return
        outputs = {"1": bus_in(link, "bus1")}
        for port in [own[3:] for own in map(str, link) if re.fullmatch(r"bus([2-9]|\d\d)", own)]:
            if (bus := text_in(link, f"bus{port}")) is None:
                continue
            if (efficiency := number_in(link, f"efficiency{port}", 1)) > 0:
                outputs[port] = bus
            elif efficiency < 0:
                self._findings["these need a second input, which is not modelled"].append(name)
        arcs = []
        for port, bus in outputs.items():
            ends = (bus_in(link, "bus0"), bus) if forward else (bus, bus_in(link, "bus0"))
            add = partial(self._utility.add_link, start=ends[0], end=ends[1])
            if len(outputs) == 1:
                add(name, one_way=forward != backward, length=length, attributes=attributes)
            else:
                arcs.append(add(f"{name}_bus{port}", one_way=forward != backward, failure=PERFECT))
        if arcs:
            self._utility.fail_as_one(name, arcs, attributes=attributes, length=length)

    def _generator(self, rated: bool, name: str, generator: Element) -> None:
        """A network that is made for power flow alone need not rate its generators."""
        bus = bus_in(generator, "bus")
        if not self._is_active("generators", generator, bus):
            return
        if re.fullmatch(r"(?i)load([-_ ]?shedding)?", text_in(generator, "carrier") or ""):
            self._findings["these generators stand for lost load, and are no sources"].append(name)
        elif number_in(generator, "sign", 1) > 0 and number_in(generator, "p_max_pu", 1) > 0:
            slack = text_in(generator, "control") == "Slack"
            if _has_capacity(generator) or slack or number_in(generator, "p_set") > 0 or not rated:
                self._utility.node(bus)["source"] = True

    def _load(self, name: str, load: Element) -> None:
        if self._is_active("loads", load, bus := bus_in(load, "bus")):
            powers = self._values("loads", "p_set", name, load, 0)
            mean = math.fsum(power / len(powers) for power in powers)
            self._demands[bus].append(-number_in(load, "sign", -1) * mean)

    def _values(
        self, table: str, column: str, name: str, element: Element, default: float
    ) -> list[float]:
        cells = self._content.series.get((table, column), {}).get(name, ())
        varying = [finite(cell, column) for cell in cells if not is_missing(cell)]
        return varying or [number_in(element, column, default)]

    def _is_active(self, table: str, element: Element, *buses: str) -> bool:
        for bus in buses:
            self._utility.node(bus)
        if not (active := flag_in(element, "active", True)):
            self._utility.leave_out(table)
        return active


def _has_capacity(element: Element) -> bool:
    """A rating may be infinite."""
    return any(
        text_in(element, rating) not in (None, "0", "0.0")
        or known_flag(text_in(element, f"{rating}_extendable") or "")
        for rating in ("p_nom", "s_nom")
    )
