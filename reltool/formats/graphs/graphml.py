"""Reads GraphML, with mixed directions, the defaults of keys, and yEd's labels and groups."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from reltool.formats.cells.values import flag_of
from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.reading import Reading, located, shown
from reltool.formats.sources.source import Source
from reltool.formats.text.markup import parse_xml
from reltool.formats.text.syntax import parse_json
from reltool.runtime.errors import ModelError

# The graph attribute that holds, as JSON, the data that GraphML cannot express.
EXTRAS = "reltool"
_PLAIN_LINE = "\0drawn as two-way"


class _Keys(NamedTuple):
    """The attribute names by key id, and the default values by kind of element."""

    names: Mapping[str, str]
    defaults: Mapping[str, Mapping[str, object]]


def read(source: Source, into: Builder) -> None:
    graph = _graph_in(parse_xml(source.data, into.options.encoding, into.reading), into.reading)
    read_graph_file(graph, into)


def _graph_in(root: Element, reading: Reading) -> GraphFile:
    if root.tag != "graphml":
        raise ModelError(f"the XML starts with <{root.tag}>, and not <graphml> or <opsa-mef>")
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise ModelError(f"the file holds {len(graphs)} graphs, but a model needs exactly one")
    for tag in ("hyperedge", "locator"):
        if root.find(f".//{tag}") is not None:
            raise ModelError(f"<{tag}> is not supported: a link needs two ends in this file")
    keys = _keys(root)
    about = _attributes(graphs[0], keys)
    title = about.get("name") or about.get("label")
    graph = GraphFile(str(title) if title else None)
    groups = set()
    pending = [(graphs[0], "")]
    while pending:
        element, inherited = pending.pop()
        default = element.get("edgedefault", inherited).strip().lower()
        if default not in ("directed", "undirected", ""):
            raise ModelError(f"edgedefault must be directed or undirected, not {shown(default)}")
        for child in element:
            if child.tag == "node":
                own_id = child.get("id", "").strip()
                graph.nodes.append((own_id, _attributes(child, keys)))
                groups |= {own_id} if child.find("graph") is not None else set()
            elif child.tag == "edge":
                with located(f"edge {len(graph.edges) + 1}"):
                    graph.edges.append(_edge(child, keys, default == "directed"))
            elif child.tag not in ("data", "desc"):
                raise ModelError(f"<{child.tag}> is not allowed in a <graph>")
            pending += [(inner, default) for inner in child.findall("graph")]
    if "edgedefault" not in graphs[0].attrib:
        reading.warn("the graph has no edgedefault, so its links are taken as two-way")
    graph.drop_frames(groups, reading)
    if plain := sum(edge.attributes.pop(_PLAIN_LINE, False) is True for edge in graph.edges):
        reading.notes.append(
            f"{plain:,} of the edges are drawn as two-way, and are read as two-way"
        )
    if about.get(EXTRAS):
        with located(f"the graph's attribute {EXTRAS!r}"):
            graph.extras = parse_json(str(about[EXTRAS]))
    return graph


def _keys(root: Element) -> _Keys:
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, object]] = {"graph": {}, "node": {}, "edge": {}}
    for key in root.findall("key"):
        own_id = key.get("id", "")
        name = key.get("attr.name", own_id).strip()
        if names.setdefault(own_id, name) != name:
            raise ModelError(f"two keys have the id {own_id!r}")
        if (default := key.findtext("default")) is not None:
            for kind, values in defaults.items():
                if key.get("for", "all") in (kind, "all"):
                    values[name] = default.strip()
    return _Keys(names, defaults)


def _attributes(element: Element, keys: _Keys) -> dict[str, object]:
    own: dict[str, object] = {}
    drawn: dict[str, object] = {}
    for data in element.findall("data"):
        if (name := keys.names.get(data.get("key", ""))) is None:
            raise ModelError(f"<data> uses the key {shown(data.get('key'))}, which is not declared")
        if len(data):
            drawn |= _drawn(data)
        elif own.setdefault(name, text := (data.text or "").strip()) != text:
            raise ModelError(f"a {element.tag} has two values for {name!r}")
    defaults = keys.defaults[element.tag]
    if own.keys() & {"longitude", "Longitude", "x"}:
        drawn = {key: value for key, value in drawn.items() if key == "label"}
    return {**defaults, **drawn, **own}


def _drawn(data: Element) -> dict[str, object]:
    """Return the label and position that yEd shows. Its y axis points down."""
    drawn: dict[str, object] = {}
    for part in data.iter():
        if part.tag in ("NodeLabel", "EdgeLabel", "Label.Text", "Label"):
            if text := " ".join((part.get("Text") or part.text or "").split()):
                drawn.setdefault("label", text)
        elif part.tag == "Geometry" and "x" in part.attrib and "y" in part.attrib:
            y = part.attrib["y"]
            drawn |= {"x": part.attrib["x"], "y": y[1:] if y.startswith("-") else f"-{y}"}
    return drawn


def _edge(element: Element, keys: _Keys, usually_directed: bool) -> Edge:
    attributes = _attributes(element, keys)
    if "id" in element.attrib:
        attributes["id"] = element.attrib["id"]
    source, target = element.get("source"), element.get("target")
    if source is None or target is None:
        raise ModelError("it needs a source and a target")
    stated = flag_of(element.get("directed"))
    directed = usually_directed if stated is None else stated
    if directed and (heads := _arrowheads(element)) is not None:
        # yEd stores every edge as directed, so the arrowheads show what the author meant.
        if heads[0] == heads[1]:
            directed, attributes[_PLAIN_LINE] = False, True
        elif heads[0]:
            source, target = target, source
    return Edge(source.strip(), target.strip(), directed, attributes)


def _arrowheads(edge: Element) -> tuple[bool, bool] | None:
    """Whether yEd draws an arrow at the source, and at the target."""
    if (arrows := edge.find(".//Arrows")) is None:
        return None
    return arrows.get("source", "none") != "none", arrows.get("target", "none") != "none"
