"""Reads EPANET's input files, versions 2.0 to 2.3."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from reltool.formats.drafts.builder import Builder
from reltool.formats.reading import Reading, shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import lines_of
from reltool.formats.utilities.utility import Row, Utility, defined, finite, present
from reltool.model.survey import Survey
from reltool.runtime.errors import ModelError, did_you_mean, listed

ONE_WAY_TYPES = ("CV", "PRV", "PSV")
US_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")

_METRIC_FLOW_UNITS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
_VALVE_TYPES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
_SECTIONS = (
    *("TITLE", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES", "DEMANDS", "STATUS"),
    *("OPTIONS", "COORDINATES", "VERTICES", "TAGS", "CONTROLS", "RULES", "SOURCES", "EMITTERS"),
    *("LEAKAGE", "PATTERNS", "CURVES", "QUALITY", "ROUGHNESS", "ENERGY", "REACTIONS", "MIXING"),
    *("REPORT", "TIMES", "LABELS", "BACKDROP", "END"),
)
_TOKEN = re.compile(r'"([^"]*)"?|([^ \t]+)')


def read(source: Source, into: Builder) -> None:
    utility = Utility(into)
    _InputFile(utility.text(source), utility).read()


def warn_of_inflows(demands: Mapping[str, float], reading: Reading) -> None:
    if inflows := [name for name, demand in demands.items() if demand < 0]:
        reading.warn(
            f"water enters at {listed(inflows, 3)}, whose demand is negative: only reservoirs "
            "and tanks are taken as sources"
        )


class _InputFile:
    """Sections may come in any order, so each is read in its turn."""

    def __init__(self, text: str, utility: Utility) -> None:
        self._utility, self._reading = utility, utility.reading
        self._sections = self._split(text)
        self._flow_unit = "GPM"
        self._nodes, self._links = utility.nodes, utility.links
        self._demands: dict[str, list[float]] = defaultdict(list)
        self._strays: list[str] = []

    def read(self) -> None:
        self._each("OPTIONS", 1, self._option)
        self._each("JUNCTIONS", 1, self._junction)
        self._each("RESERVOIRS", 1, lambda row: self._node(row[0], "reservoir"))
        self._each("TANKS", 1, lambda row: self._node(row[0], "tank"))
        self._each("PIPES", 3, self._pipe)
        self._each("PUMPS", 3, lambda row: self._link(row, kind="pump"))
        self._each("VALVES", 5, self._valve)
        self._each("DEMANDS", 2, self._demand)
        self._each("STATUS", 2, self._status)
        self._each("COORDINATES", 3, self._coordinates)
        self._each("VERTICES", 3, self._vertex)
        self._each("TAGS", 2, self._tag)
        for name, demands in self._demands.items():
            self._nodes[name]["demand"] = math.fsum(demands)
        for link in self._links.values():
            link["vertices"] = tuple(link["vertices"])
        self._describe()
        self._utility.build()

    def _describe(self) -> None:
        network, notes = self._utility.network, self._reading.notes
        if title := self._sections["TITLE"]:
            network.name = " ".join(title[0][1].split())
        network.survey = Survey(crs=None, degrees=False)
        length, diameter = ("ft", "in") if self._flow_unit in US_FLOW_UNITS else ("m", "mm")
        self._reading.units |= {"demand": self._flow_unit, "length": length, "diameter": diameter}
        demands = {name: node.get("demand", 0) for name, node in self._nodes.items()}
        warn_of_inflows(demands, self._reading)
        if self._strays:
            strays = listed(dict.fromkeys(self._strays), 3)
            notes.append(f"coordinates or tags of what is not defined: {strays}")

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
        if row[0].upper().startswith("UNIT") and len(row) > 1:
            self._flow_unit = _keyword(row[1], (*US_FLOW_UNITS, *_METRIC_FLOW_UNITS), "flow unit")

    def _node(self, name: str, kind: str, **attributes: Any) -> Row:
        attributes = present(kind=kind, **attributes)
        return self._utility.add_node(name, source=kind != "junction", attributes=attributes)

    def _junction(self, row: list[str]) -> None:
        node = self._node(row[0], "junction", elevation=_number(row, 1, "the elevation"))
        node["demand"] = _number(row, 2, "the demand") or 0

    def _link(self, row: list[str], **attributes: Any) -> Row:
        name, start, end = row[:3]
        if not name:
            raise ModelError("it has no id")
        one_way = attributes["kind"] == "pump" or attributes.get("type") in ONE_WAY_TYPES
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
        link["standby"] = status == "CLOSED"
        if (length := _number(row, 3, "the length")) is not None:
            if length < 0:
                raise ModelError(f"the length must not be negative, and is {length:g}")
            link["length"] = length * (0.3048 if self._flow_unit in US_FLOW_UNITS else 1) / 1000

    def _valve(self, row: list[str]) -> None:
        valve_type = _keyword(row[4], _VALVE_TYPES, "type of valve")
        self._link(row, kind="valve", type=valve_type, diameter=_number(row, 3, "the diameter"))

    def _demand(self, row: list[str]) -> None:
        """These demands replace the one in [JUNCTIONS]."""
        if row[0] not in self._nodes and row[0].upper().startswith("MULT"):
            return
        if not self._utility.node(row[0])["source"]:
            self._demands[row[0]].append(finite(row[1], "the demand"))

    def _status(self, row: list[str]) -> None:
        if len(row) == 2:
            links = [defined(row[0], self._links, "link")]
        else:
            links = [link for name, link in self._links.items() if _between(name, *row[:2])]
        if not row[-1][:1].isalpha():
            finite(row[-1], "the setting")
        elif (status := _keyword(row[-1], ("OPEN", "CLOSED", "ACTIVE"), "status")) != "ACTIVE":
            for link in links:
                if link["attributes"]["kind"] == "pipe" and "type" not in link["attributes"]:
                    link["standby"] = status == "CLOSED"

    def _coordinates(self, row: list[str]) -> None:
        self._described(row[0], self._nodes)["position"] = _point(row)

    def _vertex(self, row: list[str]) -> None:
        self._described(row[0], self._links)["vertices"].append(_point(row))

    def _tag(self, row: list[str]) -> None:
        parts = self._nodes if _keyword(row[0], ("NODE", "LINK"), "word") == "NODE" else self._links
        self._described(row[1], parts)["attributes"].update(present(tag=" ".join(row[2:])))

    def _described(self, name: str, parts: dict[str, Row]) -> Row:
        """Editors leave the coordinates and tags of deleted parts behind."""
        if name in parts:
            return parts[name]
        self._strays.append(name)
        return {"vertices": [], "attributes": {}}


def _between(name: str, first: str, last: str) -> bool:
    """A range of ids goes by the numbers that they start with, if both of its ends have one."""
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


def _number(row: list[str], column: int, what: str) -> float | None:
    return finite(row[column], what) if column < len(row) else None


def _point(row: list[str]) -> tuple[float, float]:
    return finite(row[1], "x"), finite(row[2], "y")
