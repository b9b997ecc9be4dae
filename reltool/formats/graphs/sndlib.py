"""Reads a network of SNDlib, in its native format or in XML. Its links are two-way."""

from __future__ import annotations

import re

from reltool.formats.capacities import CAVEAT, keep_for_flow
from reltool.formats.cells.values import number_of
from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.graphs.numbered import each_line
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import lines_of
from reltool.formats.text.markup import parse_xml
from reltool.model.capacities import checked_capacity
from reltool.model.survey import Survey
from reltool.runtime.errors import ModelError, listed

_WORD = re.compile(r"[()]|[^\s()]+")
_ZERO = re.compile(r"\s*0*\.?0*\s*")
_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")


def read_native(source: Source, into: Builder) -> None:
    lines = lines_of(into.text(source))
    if re.search(r"type:\s*(?:model|solution)", lines[0]):
        raise ModelError("this is an SNDlib model or solution file: give the file of its network")
    native = _Native()
    each_line((line.partition("#")[0] for line in lines), "?", native.read_line)
    if native.depth:
        raise ModelError(f"the section {native.section} is never closed; is the file cut short?")
    if "LINKS" not in native.seen:
        raise ModelError("there is no section LINKS")
    _add(native.graph, native.installed, "DEMANDS" in native.seen, None, into)


def read_xml(source: Source, into: Builder) -> None:
    root = parse_xml(source.data, into.options.encoding, into.reading)
    nodes, links = root.find("networkStructure/nodes"), root.find("networkStructure/links")
    if nodes is None or links is None:
        raise ModelError("expected <nodes> and <links> in <networkStructure>")
    graph, installed = GraphFile(), []
    for parent, tag in ((nodes, "node"), (links, "link")):
        if stray := next((child.tag for child in parent if child.tag != tag), None):
            raise ModelError(f"<{parent.tag}> may hold only <{tag}>, not {shown(stray)}")
    for node in nodes:
        place: dict[str, object] = {axis: node.findtext(f"coordinates/{axis}") for axis in "xy"}
        graph.nodes.append((node.get("id", "").strip(), place))
    for link in links:
        start, end = (link.findtext(tag, "").strip() for tag in ("source", "target"))
        graph.edges.append(Edge(start, end, False, {"name": link.get("id")}))
        installed.append(link.findtext("preInstalledModule/capacity", "0"))
    degrees = {"geographical": True, "pixel": False}.get(nodes.get("coordinatesType", ""))
    _add(graph, installed, root.find("demands/demand") is not None, degrees, into)


def _add(
    graph: GraphFile, installed: list[str], has_demands: bool, degrees: bool | None, into: Builder
) -> None:
    read_graph_file(graph, into)
    _add_capacities(installed, into)
    if points := [node.position for node in into.network.nodes.values() if node.position]:
        into.network.survey = Survey.guessed(points) if degrees is None else Survey(None, degrees)
    if has_demands:
        into.reading.notes.append("the demands between pairs of nodes are not read")


def _add_capacities(installed: list[str], into: Builder) -> None:
    """Add the pre-installed capacities, unless all are 0, as in a pure design problem."""
    links, empty = into.network.links, []
    if all(map(_ZERO.fullmatch, installed)):
        return
    for (name, link), cell in zip(list(links.items()), installed, strict=True):
        try:
            links[name] = link._replace(capacity=checked_capacity(number_of(cell)))
        except ModelError:
            links[name] = link._replace(attributes={"capacity": cell})  # A flow study rejects it.
        empty += [name] * (links[name].capacity == 0)
    if empty:
        caveat = f"link {listed(empty, 3)} has no pre-installed capacity, so it carries nothing"
        keep_for_flow(into.reading, CAVEAT, caveat)


class _Native:
    def __init__(self) -> None:
        self.graph, self.section, self.depth = GraphFile(), "", 0
        self.seen: set[str] = set()
        self.installed: list[str] = []

    def read_line(self, line: str) -> None:
        words = _WORD.findall(line)
        change = words.count("(") - words.count(")")
        if not self.depth:
            if words[0] not in _SECTIONS or words[1:] not in (["("], ["(", ")"]):
                raise ModelError(f"expected a section such as 'NODES (', not {shown(line)}")
            self.section = words[0]
            self.seen.add(self.section)
        elif self.section in ("NODES", "LINKS") and words != [")"]:
            self._part(words if not change else [], line)
        self.depth = max(self.depth + change, 0)

    def _part(self, words: list[str], line: str) -> None:
        match self.section, words:
            case "NODES", [name] | [name, "(", ")"]:
                self.graph.nodes.append((name, {}))
            case "NODES", [name, "(", x, y, ")"]:
                self.graph.nodes.append((name, {"x": x, "y": y}))
            case "LINKS", [name, "(", start, end, ")", *rest] if rest.count("(") < 2:
                self.graph.edges.append(Edge(start, end, False, {"name": name}))
                self.installed.append(rest[0] if rest and rest[0] != "(" else "0")
            case _:
                form = "name ( x y )" if self.section == "NODES" else "name ( from to ) ..."
                raise ModelError(f"expected '{form}', not {shown(line)}")
