"""Reads a pandapower net. Its JSON is read as plain data: nothing that it names is imported."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import Any

from reltool.formats.cells.notation import key_of
from reltool.formats.cells.words import DEVICES
from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import located, shown
from reltool.formats.sources.source import Source
from reltool.formats.text.syntax import parse_json
from reltool.formats.utilities.elements import (
    STORAGE,
    Element,
    Table,
    bus_in,
    circuit_names,
    each,
    flag_in,
    frame_elements,
    id_of,
    length_in,
    limit_in,
    number_in,
    text_in,
    value_in,
    warn_of_failure_columns,
)
from reltool.formats.utilities.utility import (
    Generator,
    Row,
    Utility,
    finite,
    open_end,
    present,
    put_device,
)
from reltool.model.survey import Point, Survey
from reltool.runtime.errors import ModelError

_BRANCHES = {
    "line": ("line", "from_bus", "to_bus"),
    "trafo": ("transformer", "hv_bus", "lv_bus"),
    "impedance": ("impedance", "from_bus", "to_bus"),
    "tcsc": ("tcsc", "from_bus", "to_bus"),
    "dcline": ("dcline", "from_bus", "to_bus"),
}
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "motor": ("pn_mech_mw",),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
}
_GENERATORS = {
    "ext_grid": (),
    "gen": ("p_mw",),
    "sgen": ("p_mw",),
    "asymmetric_sgen": ("p_a_mw", "p_b_mw", "p_c_mw"),
}
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_TABLES = (
    *(*_BRANCHES, *_LOADS, *_GENERATORS, "bus", "trafo3w", "switch", "bus_dc"),
    *("bus_geodata", "line_geodata", "storage"),
)


def read_net(source: Source, into: Builder) -> None:
    net = source.given
    tables = {name: frame_elements(net[name]) for name in _TABLES if name in net}
    _Net(tables, Utility(into, "bus")).read(net.get("name"))


def read_json(source: Source, into: Builder) -> None:
    net = _unwrapped(parse_json(into.text(source)))
    if not isinstance(net, dict) or "bus" not in net:
        raise ModelError("expected one pandapower net, with a table of buses")
    tables = {}
    for name in [name for name in _TABLES if name in net]:
        with located(f"the table {name!r}"):
            tables[name] = _stored_elements(_unwrapped(net[name]))
    _Net(tables, Utility(into, "bus")).read(net.get("name"))


def _unwrapped(stored: Any) -> Any:
    content = stored.get("_object", stored) if isinstance(stored, dict) else stored
    return parse_json(content) if isinstance(content, str) else content


def _stored_elements(frame: Any) -> Table:
    """A DataFrame as pandas stores it, by rows or by columns; or a GeoDataFrame, as GeoJSON."""
    try:
        if "features" in frame:
            return [(id_of(row["id"]), dict(row["properties"])) for row in frame["features"]]
        if "columns" in frame:
            rows = (dict(zip(frame["columns"], row, strict=True)) for row in frame["data"])
            return list(zip(map(id_of, frame["index"]), rows, strict=True))
        indices = next(iter(frame.values()), ())
        return [(index, {key: frame[key][index] for key in frame}) for index in indices]
    except (AttributeError, LookupError, TypeError, ValueError):
        raise ModelError("it is not a table in pandapower's format") from None


class _Net:
    """Buses are named by their index, and links by their table and index, as in ``line_3``."""

    def __init__(self, tables: Mapping[str, Table], utility: Utility) -> None:
        self._tables, self._utility, self._nodes = tables, utility, utility.nodes
        self._places = {name: dict(tables.get(f"{name}_geodata", ())) for name in ("bus", "line")}
        self._dead_buses: set[str] = set()
        self._links: dict[tuple[str, str], list[Row]] = {}
        self._demands: dict[str, list[float]] = defaultdict(list)
        self._dispatchable: list[str] = []
        self._static: list[str] = []
        self._generators: list[Generator] = []
        self._grids: list[Generator] = []

    def read(self, title: object) -> None:
        tables, network, reading = self._tables, self._utility.network, self._utility.reading
        each(tables, "bus", self._bus)
        for table in _BRANCHES:
            each(tables, table, partial(self._branch, table))
        each(tables, "trafo3w", self._three_windings)
        each(tables, "switch", self._switch)
        for table in _GENERATORS:
            each(tables, table, partial(self._generator, table))
        self._utility.add_generators(self._dispatchable, self._static)
        for table in _LOADS:
            each(tables, table, partial(self._load, table))
        self._utility.set_demands(self._demands)
        self._utility.add_limits(self._generators, self._grids)
        for index, store in tables.get("storage", ()):
            if store.get("in_service", True):
                self._utility.caveat(STORAGE, f"storage_{index}")
        self._utility.build()
        network.name = title if isinstance(title, str) and title else None
        if points := self._utility.positions():
            network.survey = Survey.guessed(points)
        reading.units |= {"demand": "MW", "voltage": "kV"}
        if tables.get("bus_dc"):
            reading.warn("the DC grid (bus_dc, line_dc and the converters) is not read")
        warn_of_failure_columns({**tables, "storage": []}, reading)

    def _bus(self, index: str, bus: Element) -> None:
        if not flag_in(bus, "in_service", True):
            self._dead_buses.add(index)
            self._utility.leave_out("bus")
            return
        points = self._points("bus", index, bus)
        attributes = present(
            kind="bus",
            voltage=number_in(bus, "vn_kv") or None,
            type=text_in(bus, "type"),
            zone=text_in(bus, "zone"),
        )
        name = text_in(bus, "name")
        self._utility.add_node(
            index,
            label=None if name == index else name,
            position=points[0] if points else None,
            attributes=attributes,
        )

    def _branch(self, table: str, index: str, branch: Element) -> None:
        kind, *columns = _BRANCHES[table]
        start, end = (bus_in(branch, column) for column in columns)
        self._links[table, index] = []
        if not self._in_service(table, branch, start, end):
            return
        details: dict[str, Any] = {"attributes": self._attributes(kind, branch, start, end)}
        details["capacity"] = self._rating(table, branch, start)
        if table == "line":
            details["length"] = length_in(branch, "length_km")
            details["vertices"] = self._bends(self._points(table, index, branch), start, end)
        if table == "dcline":
            # Power can flow only in the direction of the set point.
            details["one_way"] = bool(power := number_in(branch, "p_mw"))
            start, end = (end, start) if power < 0 else (start, end)
        for name in circuit_names(f"{table}_{index}", max(number_in(branch, "parallel", 1), 1)):
            self._links[table, index].append(self._utility.add_link(name, start, end, **details))

    def _rating(self, table: str, branch: Element, start: str) -> float | None:
        """Return one circuit's rating in MVA. An impedance's sn_mva is only a per-unit base."""
        column = {"line": "max_i_ka", "trafo": "sn_mva", "dcline": "max_p_mw"}.get(table, "")
        if (rating := limit_in(branch, column)) is None:
            return None
        if table == "line":
            if (voltage := self._nodes[start]["attributes"].get("voltage")) is None:
                return None
            rating *= math.sqrt(3) * voltage
        return rating if (derating := limit_in(branch, "df")) is None else rating * derating

    def _three_windings(self, index: str, transformer: Element) -> None:
        """Add a three-winding transformer as a star of links that fail together."""
        buses = {side: bus_in(transformer, f"{side}_bus") for side in ("hv", "mv", "lv")}
        buses = {side: bus for side, bus in buses.items() if bus not in self._dead_buses}
        windings = self._links.setdefault(("trafo3w", index), [])
        if not self._in_service("trafo3w", transformer, *buses.values()) or not buses:
            return
        attributes = self._attributes("transformer", transformer, *buses.values())
        windings += self._utility.add_star(f"trafo3w_{index}", buses, attributes=attributes)
        for side, winding in zip(buses, windings, strict=False):
            winding["capacity"] = limit_in(transformer, f"sn_{side}_mva")

    def _switch(self, index: str, switch: Element) -> None:
        bus, element, on = (bus_in(switch, column) for column in ("bus", "element", "et"))
        is_open = not flag_in(switch, "closed", True)
        device = DEVICES.get(key_of(text_in(switch, "type") or ""), "switch")
        if on == "b":
            if self._in_service("switch", switch, bus, element):
                attributes = self._attributes("switch", switch, bus, element)
                details: dict[str, Any] = {device: "both", "attributes": attributes}
                details["capacity"] = math.inf
                self._utility.add_link(f"switch_{index}", bus, element, standby=is_open, **details)
            return
        if (links := self._links.get((_SWITCHED.get(on, on), element))) is None:
            raise ModelError(f"there is no {_SWITCHED.get(on, shown(on))} {shown(element)}")
        for link in links:
            if on != "t3" or link["source"] == bus:
                put_device(link, device, bus)
                if is_open:
                    open_end(link, bus)

    def _generator(self, table: str, index: str, generator: Element) -> None:
        bus = bus_in(generator, "bus")
        if not self._in_service(table, generator, bus):
            return
        limit = limit_in(generator, "max_p_mw")
        own = Generator(f"{table}_{index}", bus, limit, text_in(generator, "name"))
        if table == "ext_grid" or (table == "gen" and flag_in(generator, "slack", False)):
            self._nodes[bus]["source"] = True
            own = own._replace(limit=math.inf if limit is None else max(limit, 0))
            (self._grids if table == "ext_grid" else self._generators).append(own)
            return
        power = sum(number_in(generator, key) for key in (*_GENERATORS[table], "max_p_mw"))
        if power < 0:
            self._utility.caveat("these generators' consumption is not counted as demand", own.name)
        if power <= 0 and value_in(generator, "max_p_mw") is not None:
            return  # A synchronous condenser.
        if limit is None and any(value_in(generator, k) is not None for k in _GENERATORS[table]):
            limit = power * (1 if (scale := limit_in(generator, "scaling")) is None else scale)
        self._generators.append(own._replace(limit=limit and max(limit, 0)))
        is_dispatchable = table == "gen" or flag_in(generator, "controllable", False)
        (self._dispatchable if is_dispatchable else self._static).append(bus)

    def _load(self, table: str, index: str, load: Element) -> None:
        if not self._in_service(table, load, bus := bus_in(load, "bus")):
            return
        power = sum(number_in(load, key) for key in _LOADS[table]) + number_in(load, "p_kw") / 1000
        if table == "motor":
            efficiency = number_in(load, "efficiency_percent") or 100
            power *= number_in(load, "loading_percent", 100) / efficiency
        if table.endswith("ward"):
            power = max(power, 0)  # An equivalent that feeds in is not treated as a source.
        self._demands[bus].append(power * number_in(load, "scaling", 1))

    def _in_service(self, table: str, element: Element, *buses: str) -> bool:
        for bus in set(buses) - self._dead_buses:
            self._utility.node(bus)
        if flag_in(element, "in_service", True) and self._dead_buses.isdisjoint(buses):
            return True
        self._utility.leave_out(table)
        return False

    def _attributes(self, kind: str, element: Element, *buses: str) -> dict[str, Any]:
        voltage = max(self._nodes[bus].get("attributes", {}).get("voltage", 0) for bus in buses)
        own = {column: text_in(element, column) for column in ("name", "type", "std_type")}
        return present(kind=kind, voltage=voltage or None, **own)

    def _points(self, table: str, index: str, element: Element) -> list[Point]:
        """From GeoJSON in the column ``geo`` or, before version 3, from a table of geodata."""
        geo, place = value_in(element, "geo"), self._places[table].get(index, {})
        try:
            geo = parse_json(geo) if isinstance(geo, str) else geo
            if geo:
                points = [geo["coordinates"]] if geo["type"] == "Point" else geo["coordinates"]
            elif value_in(place, "x") is not None:
                points = [(place["x"], place["y"])]
            else:
                points = value_in(place, "coords") or []
            return [(finite(x, "x"), finite(y, "y")) for x, y, *_ in points]
        except (LookupError, TypeError, ValueError):
            note = f"some geodata of the table {table!r} cannot be read, and are left out"
            self._utility.reading.note(note)
            return []

    def _bends(self, points: list[Point], start: str, end: str) -> tuple[Point, ...]:
        """Return a line's bends in order. Its points may include its ends, or run backwards."""
        first, last = self._nodes[start].get("position"), self._nodes[end].get("position")
        if points and first and last:
            along = math.dist(first, points[0]) + math.dist(last, points[-1])
            if along > math.dist(first, points[-1]) + math.dist(last, points[0]):
                points = points[::-1]
        return tuple(point for point in points if point not in (first, last))
