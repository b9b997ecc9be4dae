"""Reads the node-link JSON of networkx and D3."""

from __future__ import annotations

from typing import Any

from reltool.formats.cells.values import flag_of, text_of
from reltool.formats.documents.document import read_document
from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.reading import Reading, shown
from reltool.formats.sources.registry import PANDAPOWER, function_named
from reltool.formats.sources.source import Source
from reltool.formats.text.syntax import parse_json
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, did_you_mean

_KEYS = ("directed", "multigraph", "graph", "nodes", "links", "edges")
# What Network.to_networkx leaves among a graph's attributes.
_SECTIONS = {
    "shared_risks": "shared_risks",
    "common_causes": "common_causes",
    "requirement": "system",
}


def read_json(source: Source, into: Builder) -> None:
    """Read any JSON model, recognising its format by the top-level keys."""
    content = parse_json(into.text(source))
    top = content if isinstance(content, dict) else {}
    if top.get("type") in ("FeatureCollection", "Feature"):
        into.read(Source({"features": None, **top}))
    elif top.get("_class") == "pandapowerNet" or top.keys() >= {"bus", "line", "ext_grid"}:
        into.reading.format = PANDAPOWER.name
        function_named(PANDAPOWER.reader)(source, into)
    elif _is_node_link(content):
        read_graph_file(_graph_in(content, into.reading), into)
        into.declared = None if "nodes" in content else ()
    else:
        read_document(content, into)


def _is_node_link(content: object) -> bool:
    """Whether JSON is a node-link graph, and not reltool's own format."""
    if not isinstance(content, dict) or "format" in content:
        return False
    links = content.get("links")
    first = links[0] if isinstance(links, list) and links else None
    marked = content.keys() & {"edges", "multigraph", "graph"}
    return bool(marked) or (isinstance(first, dict) and "source" in first)


def _graph_in(content: dict[str, Any], reading: Reading) -> GraphFile:
    reading.format = "node-link JSON"
    if ("links" in content) == ("edges" in content):
        raise ModelError("a node-link graph must have either 'links' or 'edges', and not both")
    for key in sorted(content.keys() - _KEYS):
        reading.warn(f"the key {shown(key)} is not read{did_you_mean(key, _KEYS)}")
    about = content["graph"] if isinstance(content.get("graph"), dict) else {}
    extras = {section: about[key] for key, section in _SECTIONS.items() if key in about}
    graph = GraphFile(text_of(about.get("name")) or None, extras=extras)
    nodes = _objects(content, "nodes")
    for number, node in enumerate(nodes):
        attributes = {key: value for key, value in node.items() if key != "id"}
        for key in ("position", "pos"):
            if isinstance(position := attributes.get(key), list) and len(position) == 2:
                attributes["x"], attributes["y"] = attributes.pop(key)
        # Without ids, links refer to nodes by their index.
        graph.nodes.append((_id(node.get("id", number)), attributes))
    directed = bool(flag_of(content.get("directed")))
    for number, link in enumerate(_objects(content, "links" if "links" in content else "edges"), 1):
        if link.get("source") is None or link.get("target") is None:
            raise ModelError(f"edge {number} needs a 'source' and a 'target'")
        attributes = {key: value for key, value in link.items() if key not in ("source", "target")}
        if isinstance(key := attributes.pop("key", None), str):
            attributes.setdefault("id", key)
        graph.edges.append(Edge(_id(link["source"]), _id(link["target"]), directed, attributes))
    ends = dict.fromkeys(end for edge in graph.edges for end in (edge.source, edge.target))
    if "nodes" not in content:
        graph.nodes = [(end, {}) for end in ends]
    elif not any("id" in node for node in nodes):
        names = [text_of(node.get("name")) for node in nodes]
        if ends.keys() <= set(names) and not any(map(str.isdecimal, ends)):
            graph.nodes = [(name, node[1]) for name, node in zip(names, graph.nodes, strict=True)]
    return graph


def _objects(content: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = content.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise ModelError(f"{key!r} must be a list of objects")
    return items


def _id(value: object) -> str:
    """Convert an id to text. JSON stores a tuple as a list."""
    parts = value if isinstance(value, list) else [value]
    if any(isinstance(part, list | dict) for part in parts):
        raise ModelError(f"{shown(value)} cannot be the id of a node")
    return label_of(tuple(value)) if isinstance(value, list) else text_of(value)
