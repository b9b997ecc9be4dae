"""Reads GML, the Graph Modelling Language."""

from __future__ import annotations

import html
import re
from typing import TypeAlias

from reltool.formats.cells.values import flag_of, text_of
from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.reading import Reading, located, shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import MOST_NESTING
from reltool.runtime.errors import ModelError

Pairs: TypeAlias = list[tuple[str, "str | Pairs"]]

_TOKEN = re.compile(r'#[^\n\r]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(source: Source, into: Builder) -> None:
    graph = _graph_in(into.text(source), into.reading)
    read_graph_file(graph, into)


def _graph_in(text: str, reading: Reading) -> GraphFile:
    graphs = [value for key, value in _parse(text) if key == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise ModelError(f"expected one 'graph [ ... ]', and found {len(graphs)}")
    about = _attributes([pair for pair in graphs[0] if pair[0] not in ("node", "edge")])
    graph = GraphFile(text_of(about.get("name") or about.get("label")) or None)
    with located("directed"):
        directed = bool(flag_of(about.get("directed")))
    frames = set()
    for key, value in graphs[0]:
        if key not in ("node", "edge"):
            if not isinstance(value, str) and {"source", "id"} & {name for name, _ in value}:
                reading.warn(f"{shown(key)} is neither a node nor an edge, and is not read")
            continue
        with located(f"{key} {len(graph.nodes if key == 'node' else graph.edges) + 1}"):
            if isinstance(value, str):
                raise ModelError(f"expected '[' after {key}, not {shown(value)}")
            attributes = _attributes(value)
            if key == "node":
                graph.nodes.append((text_of(attributes.pop("id", None)), attributes))
                frames |= {graph.nodes[-1][0]} if attributes.get("isGroup") == "1" else set()
            elif "source" in attributes and "target" in attributes:
                source, target = (text_of(attributes.pop(end)) for end in ("source", "target"))
                graph.edges.append(Edge(source, target, directed, attributes))
            else:
                raise ModelError("it needs a source and a target")
    graph.drop_frames(frames, reading)
    return graph


def _attributes(pairs: Pairs) -> dict[str, object]:
    """Return the scalar values. A repeated key gives a list, which no field accepts."""
    values: dict[str, list[str]] = {}
    for key, value in pairs:
        if isinstance(value, str):
            values.setdefault(key, []).append(value)
    for key in values.keys() & {"id", "source", "target"}:
        if len(values[key]) > 1:
            raise ModelError(f"{key} is given twice")
    return {key: items[0] if len(items) == 1 else items for key, items in values.items()}


def _parse(text: str) -> Pairs:
    stack: list[Pairs] = [[]]
    key = None
    for match in _TOKEN.finditer(text):
        token, fault = match[0], None
        if token[0] == "#":
            continue
        if key is None:
            if token == "]" and len(stack) > 1:
                stack.pop()
            elif _KEY.fullmatch(token):
                key = token
            else:
                fault = f"expected a key, not {shown(token)}"
        elif token in ("]", '"'):
            fault = f"{key} has no value" if token == "]" else "a quote is not closed"
        elif token == "[":
            inner: Pairs = []
            stack[-1].append((key, inner))
            stack.append(inner)
            key = None
            if len(stack) > MOST_NESTING:
                fault = f"the file is nested deeper than the limit of {MOST_NESTING}"
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            stack[-1].append((key, value))
            key = None
        if fault:
            line = text.count("\n", 0, match.start()) + 1
            raise ModelError(f"line {line}: broken GML: {fault}")
    if key is not None or len(stack) > 1:
        raise ModelError("broken GML: the file ends too early")
    return stack[0]
