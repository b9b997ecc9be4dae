"""Reads the graphs of the DIMACS challenges: edges, shortest paths, and flows."""

from __future__ import annotations

from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.graphs.numbered import (
    add_numbered_nodes,
    check_count,
    count_of,
    each_line,
    join_opposites,
    node_numbered,
)
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import lines_of
from reltool.runtime.errors import ModelError

# What follows the ends of an edge or an arc, for each kind of problem.
_VALUES = {
    **dict.fromkeys(("edge", "edges", "col", "clq", "sp", "tw"), ("weight",)),
    "max": ("capacity",),
    "min": ("least flow", "capacity", "cost"),
    "asn": ("cost",),
}


def read(source: Source, into: Builder) -> None:
    text = into.text(source)
    problem = _Problem(len(text))
    each_line(lines_of(text), "c", problem.read_line)
    graph, lines = problem.graph, len(problem.graph.edges)
    join_opposites(graph, into)
    # Published files differ in whether an edge that is listed both ways counts twice.
    if problem.stated != len(graph.edges):
        check_count(problem.stated, lines, "edges")
    read_graph_file(graph, into)
    if problem.sources and problem.sinks:
        need = "all" if problem.kind == "min" else "any"
        into.network.require(problem.sources, problem.sinks, need)


class _Problem:
    def __init__(self, file_size: int) -> None:
        self._file_size = file_size
        self.graph, self.kind, self.stated = GraphFile(), "", 0
        self.sources: list[str] = []
        self.sinks: list[str] = []

    def read_line(self, line: str) -> None:
        match line.split():
            case ["p", kind, nodes, edges, *_] if not self.kind:
                if kind not in _VALUES:
                    raise ModelError(f"a problem of the kind {shown(kind)} is not a network")
                self.kind, self.stated = kind, count_of(edges, "the number of edges")
                add_numbered_nodes(self.graph, nodes, self._file_size)
            case ["e" | "a" as letter, start, end, *values] if self.kind:
                self._edge(start, end, letter == "a", values)
            case [start, end] if self.kind == "tw":
                self._edge(start, end, False, [])
            case ["n", node, role] if self.kind in ("max", "min"):
                self._terminal(node_numbered(node, self.graph), role)
            case ["n" | "d" | "v" | "x", *_] if self.kind and self.kind not in ("max", "min"):
                pass  # Node weights and generator parameters.
            case _:
                raise ModelError(f"expected an edge, an arc or a node, not {shown(line)}")

    def _edge(self, start: str, end: str, directed: bool, values: list[str]) -> None:
        if len(values) > len(names := _VALUES[self.kind]):
            raise ModelError(f"only {', '.join(names)} may follow the ends")
        start, end = node_numbered(start, self.graph), node_numbered(end, self.graph)
        self.graph.edges.append(Edge(start, end, directed, dict(zip(names, values, strict=False))))

    def _terminal(self, node: str, role: str) -> None:
        """Add a source or a sink: marked s or t, or by the sign of its minimum-cost supply."""
        if self.kind == "min":
            if not count_of(role.lstrip("+-").replace(".", "", 1), "a supply"):
                return
            role = "t" if role.startswith("-") else "s"
        if role not in ("s", "t"):
            raise ModelError(f"a node must be marked s or t, not {shown(role)}")
        (self.sources if role == "s" else self.sinks).append(node)
