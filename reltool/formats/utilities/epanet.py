"""Reads EPANET's input files, versions 2.0 to 2.3."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import lines_of
from reltool.formats.utilities import water
from reltool.formats.utilities.utility import Row, defined, finite, present
from reltool.model.demand_units import METRIC_FLOW_UNITS
from reltool.model.survey import Survey
from reltool.runtime.errors import ModelError, did_you_mean, listed

_VALVE_TYPES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
_SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "STATUS"),
    *("OPTIONS", "COORDINATES", "VERTICES", "TAGS", "CONTROLS", "RULES", "SOURCES", "EMITTERS"),
    *("LEAKAGE", "PATTERNS", "CURVES", "QUALITY", "ROUGHNESS", "ENERGY", "REACTIONS", "MIXING"),
    *("REPORT", "TIMES", "LABELS", "BACKDROP", "END"),
)
_CLOCKS = ("TIME", "CLOCKTIME")
_TOKEN = re.compile(r'"([^"]*)"?|([^ \t]+)')
_END = re.compile(rb"(?i)[\r\n][ \t]*+\[END\]")


def read(source: Source, into: Builder) -> None:
    utility, data = water.Waterworks(into), source.data
    if end := _END.search(data):  # EPANET stops here, so what follows need not be text.
        data = data[: end.end()] + re.sub(rb"[\0\x80-\xff]+", b"", data[end.end() :])
    _InputFile(utility.text(Source(source.given, data)), utility).read()


class _InputFile:
    """Reads the sections in a fixed order, whatever their order in the file."""

    def __init__(self, text: str, utility: water.Waterworks) -> None:
        self._utility, self._reading = utility, utility.reading
        self._sections = self._split(text)
        self._nodes, self._links = utility.nodes, utility.links
        self._demands: dict[str, list[tuple[float, str | None]]] = defaultdict(list)
        self._strays: list[str] = []
        self._rule_start, self._timed = 0, False  # Of the rule that is being read.

    def read(self) -> None:
        self._each("OPTIONS", 1, self._option)
        self._each("JUNCTIONS", 1, self._junction)
        self._each("RESERVOIRS", 1, lambda row: self._node(row[0], "reservoir"))
        self._each("TANKS", 1, lambda row: self._node(row[0], "tank"))
        self._each("PIPES", 3, self._pipe)
        self._each("PUMPS", 3, self._pump)
        self._each("VALVES", 5, self._valve)
        self._each("DEMANDS", 2, self._demand)
        self._each("STATUS", 2, self._status)
        self._each("PATTERNS", 1, self._pattern)
        self._each("EMITTERS", 1, self._emitter)
        self._each("CONTROLS", 1, self._control)
        self._each("RULES", 1, self._clause)
        self._each("COORDINATES", 3, self._coordinates)
        self._each("VERTICES", 3, self._vertex)
        self._each("TAGS", 2, self._tag)
        self._utility.demands |= self._demands
        for link in self._links.values():
            link["vertices"] = tuple(link["vertices"])
        self._describe()
        self._utility.build()

    def _describe(self) -> None:
        network, notes = self._utility.network, self._reading.notes
        if title := self._sections["TITLE"]:
            network.name = " ".join(title[0][1].split())
        network.survey = Survey(crs=None, degrees=False)
        in_feet = self._utility.flow_unit in water.US_FLOW_UNITS
        self._reading.units["length"] = "ft" if in_feet else "m"
        if self._strays:
            strays = listed(dict.fromkeys(self._strays), 3)
            notes.append(f"ignored the coordinates or tags of undefined elements: {strays}")

    def _split(self, text: str) -> dict[str, list[tuple[int, str]]]:
        sections: dict[str, list[tuple[int, str]]] = defaultdict(list)
        section = ""
        for number, line in enumerate(lines_of(text), 1):
            if not (line := line.partition(";")[0].strip(" \t")):
                continue
            if not line.startswith("["):
                sections[section].append((number, line))
                continue
            heading = line[1:].partition("]")[0].strip().upper()
            # As in EPANET 2.0, four letters are enough.
            known = next((name for name in _SECTIONS if name[:4] == heading[:4]), None)
            if known == "END":
                section = known
            elif section != "END" and (known or section != "TITLE" or line.endswith("]")):
                section = known or f"[{heading}]"
            elif known and known != "TITLE" and section == "END":
                self._reading.warn(f"line {number}: [{known}] comes after [END], and is not read")
        for name, lines in sections.items():
            if name.startswith("["):
                self._reading.warn(
                    f"line {lines[0][0]}: the section {shown(name)} is unknown, and is not read"
                    f"{did_you_mean(name[1:-1], _SECTIONS)}"
                )
        return sections

    def _each(self, section: str, least: int, read: Callable[[list[str]], object]) -> None:
        for number, line in self._sections[section]:
            if '"' in line or not line.isascii():
                row = [quoted or bare for quoted, bare in _TOKEN.findall(line)]
            else:
                row = line.split()
            try:
                if len(row) < least:
                    raise ModelError(f"expected at least {least} values, and found {len(row)}")
                read(row)
            except ModelError as error:
                raise ModelError(f"line {number}, in [{section}]: {error}") from None

    def _option(self, row: list[str]) -> None:
        option, utility = row[0].upper(), self._utility
        if option.startswith("UNIT") and len(row) > 1:
            units = (*water.US_FLOW_UNITS, *METRIC_FLOW_UNITS)
            utility.flow_unit = _keyword(row[1], units, "flow unit")
        elif option.startswith("PATT") and len(row) > 1:
            utility.default_pattern = row[1]
        elif option.startswith("DEMA") and len(row) > 2 and row[1].upper() != "MODEL":
            utility.multiplier = finite(row[2], "the demand multiplier")

    def _node(self, name: str, kind: str, **attributes: Any) -> Row:
        attributes = present(kind=kind, **attributes)
        return self._utility.add_node(name, source=kind != "junction", attributes=attributes)

    def _junction(self, row: list[str]) -> None:
        self._node(row[0], "junction", elevation=_number(row, 1, "the elevation"))
        base = _number(row, 2, "the demand") or 0
        self._utility.demands[row[0]] = [(base, row[3] if len(row) > 3 else None)]

    def _link(self, row: list[str], **attributes: Any) -> Row:
        name, start, end = row[:3]
        if not name:
            raise ModelError("it has no id")
        one_way = attributes["kind"] == "pump" or attributes.get("type") in water.ONE_WAY_TYPES
        attributes = present(**attributes)
        return self._utility.add_link(name, start, end, one_way, vertices=[], attributes=attributes)

    def _pipe(self, row: list[str]) -> None:
        status = "OPEN"
        if len(row) > 7 or (len(row) == 7 and row[6][:1].isalpha()):  # The minor loss is optional.
            status = _keyword(row[:8][-1], ("OPEN", "CLOSED", "CV"), "status")
        link = self._link(
            row,
            kind="pipe",
            type="CV" if status == "CV" else None,
            diameter=_number(row, 4, "the diameter"),
            roughness=_number(row, 5, "the roughness"),
        )
        self._utility.initial[row[0]] = status
        if (length := _number(row, 3, "the length")) is not None:
            if length < 0:
                raise ModelError(f"the length must not be negative, and is {length:g}")
            in_feet = self._utility.flow_unit in water.US_FLOW_UNITS
            link["length"] = length * (0.3048 if in_feet else 1) / 1000

    def _pump(self, row: list[str]) -> None:
        self._link(row, kind="pump")
        for keyword, value in zip(row[3::2], row[4::2], strict=False):
            if keyword.upper().startswith("SPEE"):
                self._utility.initial[row[0]] = finite(value, "the speed")
            elif keyword.upper().startswith("PATT"):
                self._utility.speed_patterns[row[0]] = value

    def _valve(self, row: list[str]) -> None:
        valve_type = _keyword(row[4], _VALVE_TYPES, "type of valve")
        self._link(row, kind="valve", type=valve_type, diameter=_number(row, 3, "the diameter"))
        if valve_type in ("FCV", "PCV") and len(row) > 5:
            self._utility.initial[row[0]] = finite(row[5], "the setting")

    def _demand(self, row: list[str]) -> None:
        """Read a row of [DEMANDS], which replaces the demand in [JUNCTIONS]."""
        if row[0] not in self._nodes and row[0].upper().startswith("MULT"):
            self._utility.multiplier = finite(row[1], "the demand multiplier")
        elif not self._utility.node(row[0])["source"]:
            pattern = row[2] if len(row) > 2 else None
            self._demands[row[0]].append((finite(row[1], "the demand"), pattern))

    def _pattern(self, row: list[str]) -> None:
        factors = self._utility.patterns.setdefault(row[0], [])
        factors += [finite(cell, "a multiplier") for cell in row[1:]]

    def _emitter(self, row: list[str]) -> None:
        if row[0] in self._utility.demands:
            self._utility.emitters[row[0]] = _number(row, 1, "the coefficient") or 0

    def _status(self, row: list[str]) -> None:
        if len(row) == 2:
            links = [defined(row[0], self._links, "link")]
        else:
            links = [link for name, link in self._links.items() if _between(name, *row[:2])]
        setting = _setting(row[-1])
        for link in links:
            pipe, check_valve = link["attributes"]["kind"] == "pipe", "type" in link["attributes"]
            if not pipe or (setting in ("OPEN", "CLOSED") and not check_valve):
                self._utility.initial[link["name"]] = setting

    def _control(self, row: list[str]) -> None:
        """LINK id setting, and then AT TIME t, AT CLOCKTIME t, or IF NODE id ABOVE or BELOW x."""
        if len(row) < 6 or row[-1].upper() == "DISABLED":
            return
        setting, when = _setting(row[2]), row[4].upper()
        if when == "TIME" and not row[5].strip("0:."):
            self._utility.initial[row[1]] = setting
        else:
            self._utility.actions.append((row[1], setting, when in _CLOCKS))

    def _clause(self, row: list[str]) -> None:
        """A rule's actions are its clauses from THEN on, such as AND PUMP id STATUS IS OPEN."""
        word, actions = row[0].upper(), self._utility.actions
        if word == "RULE":
            self._rule_start, self._timed = len(actions), False
        elif word == "DISABLED":
            del actions[self._rule_start :]
        elif (word == "THEN" or len(actions) > self._rule_start) and len(row) > 5:
            actions.append((row[2], _setting(row[5]), self._timed))
        elif len(row) > 2 and row[1].upper() == "SYSTEM":
            self._timed |= row[2].upper() in _CLOCKS

    def _coordinates(self, row: list[str]) -> None:
        self._described(row[0], self._nodes)["position"] = _point(row)

    def _vertex(self, row: list[str]) -> None:
        self._described(row[0], self._links)["vertices"].append(_point(row))

    def _tag(self, row: list[str]) -> None:
        parts = self._nodes if _keyword(row[0], ("NODE", "LINK"), "word") == "NODE" else self._links
        self._described(row[1], parts)["attributes"].update(present(tag=" ".join(row[2:])))

    def _described(self, name: str, parts: dict[str, Row]) -> Row:
        """Return a node or link, or a dummy: editors leave data of deleted elements behind."""
        if name in parts:
            return parts[name]
        self._strays.append(name)
        return {"vertices": [], "attributes": {}}


def _between(name: str, first: str, last: str) -> bool:
    """Whether an id is in a range: numerically if both ends start with a number, else as text."""
    low, own, high = (
        int(digits[0]) if (digits := re.match(r"[0-9]{1,18}", text)) else 0
        for text in (first, name, last)
    )
    return low <= own <= high if low and high else first <= name <= last


def _keyword(word: str, keywords: tuple[str, ...], what: str) -> str:
    for keyword in keywords:
        if word.upper().startswith(keyword):
            return keyword
    raise ModelError(f"unknown {what} {shown(word)}: expected one of {', '.join(keywords)}")


def _setting(cell: str) -> water.Setting:
    words = ("OPEN", "CLOSED", "ACTIVE")
    return _keyword(cell, words, "status") if cell[:1].isalpha() else finite(cell, "the setting")


def _number(row: list[str], column: int, what: str) -> float | None:
    return finite(row[column], what) if column < len(row) else None


def _point(row: list[str]) -> tuple[float, float]:
    return finite(row[1], "x"), finite(row[2], "y")
