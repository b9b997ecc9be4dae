"""Reads a circuit that the user has compiled with OpenDSSDirect.py. No command is run in it.

Fault rates, customers and protection are interpreted as in OpenDSS's RelCalc.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from reltool.formats.cells import unit_words
from reltool.formats.cells.models import Failure
from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import located
from reltool.formats.sources.source import Source
from reltool.formats.utilities.opendss_controls import add_controls
from reltool.formats.utilities.opendss_elements import Element, Engine
from reltool.formats.utilities.utility import PERFECT, Row, Utility, open_end, present
from reltool.model.failure import failure_model
from reltool.model.survey import Survey
from reltool.runtime.errors import listed

_BRANCHES = ("line", "transformer", "autotrans", "reactor", "capacitor", "gictransformer")
_UNREAD = ("upfc", "vsconverter", "gicline", "isource")
_KILOMETRES = {**unit_words.KILOMETRES, "in": 25.4e-6, "cm": 1e-5, "mm": 1e-6}
_FAULT_DATA = ("faultrate", "pctperm", "repair")
_LINE_DEFAULTS = (0.1, 20, 3)
_TRANSFORMER_DEFAULT_RATE = 0.007


def read(source: Source, into: Builder) -> None:
    with Engine(source.given) as engine:
        _Circuit(engine, Utility(into, "bus")).read()

    def warn_if_unprotected() -> None:
        if not any(link.breaker for link in into.network.links.values()):
            into.reading.warn(_UNPROTECTED)

    into.last_steps.append(warn_if_unprotected)  # A device table may still add breakers.


class _Circuit:
    """Buses and links have OpenDSS's own names, in lower case, as ``line.l115``."""

    def __init__(self, engine: Engine, utility: Utility) -> None:
        self._engine, self._utility = engine, utility
        self._links: dict[str, list[Row]] = {}
        self._found: dict[str, list[str]] = defaultdict(list)

    def read(self) -> None:
        engine, utility, reading = self._engine, self._utility, self._utility.reading
        for source in self._in_service("vsource"):
            self._bus(source.buses[0])["source"] = True
        self._branches()
        self._loads()
        plants = (("generator",), ("pvsystem", "storage"))
        buses = [[one.buses[0] for one in self._in_service(*kinds)] for kinds in plants]
        utility.add_generators(*([bus for bus in some if bus in utility.nodes] for some in buses))
        for bus in (bus for some in buses for bus in some):
            utility.caveat("the limits of the generators at these buses are not read", bus)
        add_controls(engine, self._links, utility)
        for meter in engine.elements("energymeter"):
            if meter.enabled and meter.number("int_rate"):
                self._found[_UPSTREAM].append(meter.name)
        self._found[_NOT_READ] = [one.name for one in self._in_service(*_UNREAD)]
        utility.build()
        utility.network.name = engine.name
        if points := utility.positions():
            utility.network.survey = Survey.guessed(points)
        reading.units["demand"] = "kW"
        for warning, names in self._found.items():
            if names:
                reading.warn(warning.format(listed(names, 3)))

    def _in_service(self, *kinds: str) -> Iterator[Element]:
        """The enabled elements that are joined to their bus."""
        for element in self._engine.elements(*kinds):
            if element.enabled and not element.is_open(1):
                yield element
            else:
                self._utility.leave_out(element.kind)

    def _bus(self, name: str) -> Row:
        if name not in self._utility.nodes:
            position = self._engine.position_of(name)
            self._utility.add_node(name, position=position, attributes={"kind": "bus"})
        return self._utility.nodes[name]

    def _branches(self) -> None:
        between: dict[frozenset[str], list[tuple[Row, set[str]]]] = defaultdict(list)
        lines = 0
        for branch in self._engine.elements(*_BRANCHES):
            is_switch = branch.kind == "line" and branch.flag("switch")
            if len(ends := list(dict.fromkeys(branch.buses))) < 2:
                continue  # A shunt, whose faults RelCalc does not count.
            if not (branch.enabled or is_switch):  # A disabled switch is an open switch.
                self._utility.leave_out(branch.kind)
                continue
            lines += branch.kind == "line" and not is_switch
            with located(branch.name):
                links = self._links[branch.name] = self._branch(branch, ends, is_switch)
            if len(ends) == 2:
                between[frozenset(ends)].append((links[0], branch.phases(ends[0] > ends[1])))
        for bank in between.values():
            self._bank(bank)
        if len(self._found[_ALL_DEFAULT]) < lines:
            del self._found[_ALL_DEFAULT]

    def _branch(self, branch: Element, ends: list[str], is_switch: bool) -> list[Row]:
        for end in ends:
            self._bus(end)
        data = rate, permanent, repair = tuple(map(branch.number, _FAULT_DATA))
        code = branch.text("linecode") if branch.kind == "line" else None
        kind = "switch" if is_switch else branch.kind
        fields: Row = {"attributes": present(kind=kind, linecode=code)}
        if branch.kind == "line":
            length, unit = branch.number("length"), _KILOMETRES.get(branch.text("units"))
            rate *= length
            fields["length"] = None if unit is None else length * unit
            if data == _LINE_DEFAULTS and not is_switch:
                self._found[_ALL_DEFAULT].append(branch.name)
            if data[:2] == _LINE_DEFAULTS[:2] and unit is not None and unit <= _KILOMETRES["m"]:
                self._found[_PER_FOOT].append(branch.name)
        has_own_rate = rate not in (0, _TRANSFORMER_DEFAULT_RATE)
        if branch.kind in ("transformer", "autotrans") and has_own_rate and not permanent:
            self._found[_NEVER_PERMANENT].append(branch.name)
        model = {"rate": rate * permanent / 100 / unit_words.HOURS["year"], "mttr": repair}
        fields["failure"] = Failure(failure_model(model)) if model["rate"] else PERFECT
        if len(ends) > 2:
            windings = {str(branch.buses.index(end) + 1): end for end in ends}
            links = self._utility.add_star(branch.name, windings, **fields)
        else:
            fields |= {"switch": "both", "standby": not branch.enabled} if is_switch else {}
            links = [self._utility.add_link(branch.name, ends[0], ends[1], **fields)]
        for end, link in zip(ends, links * 2 if len(ends) == 2 else links, strict=True):
            terminals = [number for number, bus in enumerate(branch.buses, 1) if bus == end]
            if all(map(branch.is_open, terminals)):
                open_end(link, end)
            elif any(map(branch.has_open_phase, terminals)):
                self._found[_PARTLY_OPEN].append(branch.name)
        return links

    def _bank(self, parallel: list[tuple[Row, set[str]]]) -> None:
        """Make parallel links on different phases fail together, since they are not redundant."""
        phases = [phase for _, own in parallel for phase in own]
        if len(parallel) < 2 or len(set(phases)) < len(phases):
            return
        links = [link for link, _ in parallel]
        failing = [dict(link) for link in links if link["failure"] != PERFECT]
        for own in failing:
            link = self._utility.links.pop(own["name"])
            link.update(name=f"{own['name']}_phase", failure=PERFECT)
            self._utility.links[link["name"]] = link
        for own in failing:
            self._utility.fail_as_one(own["name"], links, failure=own["failure"])

    def _loads(self) -> None:
        demands = defaultdict(list)
        for load in self._in_service("load"):
            with located(load.name):
                bus = self._bus(load.buses[0])
                bus["customers"] = bus.get("customers", 0) + max(int(load.number("numcust")), 0)
                if load.number("relweight") != 1:
                    self._found[_WEIGHTED].append(load.name)
                demands[bus["name"]].append(self._engine.mean_power(load))
        self._utility.set_demands(demands)


_ALL_DEFAULT = (
    "all lines ({}) have OpenDSS's default fault data: 0.1 faults a year per unit of length, 20% "
    "of them permanent, 3 h to repair. Set the data on the lines, since values on a line code are "
    "not used"
)
_UNPROTECTED = (
    "there is no fuse, recloser or relay, so a fault interrupts only its own segment and the "
    "load points downstream. Add a relay for the feeder's breaker, as RelCalc requires, or give "
    "devices="
)
_PER_FOOT = (
    "{} has the default of 0.1 faults a year per unit of length, and that unit is a metre or "
    "less. RelCalc uses the same rate, which is probably too high: set the lines' faultrate"
)
_NEVER_PERMANENT = "{} has a faultrate but never fails, as in RelCalc, because its pctperm is 0"
_PARTLY_OPEN = "{} has only some phases open, and is taken as closed"
_WEIGHTED = "the relweight of {} is ignored: each customer counts as one"
_UPSTREAM = "the int_rate of {} is ignored: give the source's bus a failure model instead"
_NOT_READ = "{} is left out, because this class of element is not read"
