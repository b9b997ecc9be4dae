"""Helpers for Pajek, DIMACS and Matrix Market: line-based formats that number nodes from 1."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile
from reltool.formats.reading import shown
from reltool.runtime.errors import ModelError

_MOST_UNMENTIONED_NODES = 100_000


def each_line(lines: Iterable[str], comment: str, read: Callable[[str], None]) -> None:
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and not line.startswith(comment):
            try:
                read(line)
            except ModelError as error:
                raise ModelError(f"line {number}: {error}") from None


def count_of(word: str, what: str) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 19):
        raise ModelError(f"{what} must be a whole number, not {shown(word)}")
    return int(word)


def add_numbered_nodes(graph: GraphFile, word: str, file_size: int) -> None:
    if (count := count_of(word, "the number of nodes")) > file_size + _MOST_UNMENTIONED_NODES:
        raise ModelError(f"{count:,} nodes are far more than a file of this size can use")
    graph.nodes = [(str(number), {}) for number in range(1, count + 1)]


def node_numbered(word: str, graph: GraphFile) -> str:
    if not 1 <= (number := count_of(word, "a node")) <= len(graph.nodes):
        raise ModelError(f"there is no node {number}: they are numbered 1 to {len(graph.nodes)}")
    return graph.nodes[number - 1][0]


def check_count(stated: int, found: int, what: str) -> None:
    if stated != found:
        raise ModelError(f"the file declares {stated:,} {what}, but holds {found:,}")


def join_opposites(graph: GraphFile, into: Builder) -> None:
    """If every edge has an equal edge in reverse, merge each pair into one two-way link."""
    keys = [(e.source, e.target, tuple(e.attributes.items())) for e in graph.edges]
    counts = Counter(key for key in keys if key[0] != key[1])
    if into.options.directed or not counts:
        return
    if all(counts[end, start, values] == n for (start, end, values), n in counts.items()):
        graph.edges = [
            Edge(edge.source, edge.target, False, edge.attributes)
            for edge in graph.edges
            if int(edge.source) <= int(edge.target)
        ]
        into.reading.notes.append(
            "every link is listed both ways, so each pair is one two-way link; "
            "--directed keeps them apart"
        )
    elif into.options.directed is False or not graph.edges[0].directed:
        pairs = {key[:2] for key in counts}
        if opposed := sum(pair[::-1] in pairs for pair in pairs) // 2:
            into.reading.warn(f"{opposed:,} links are listed both ways: each becomes two links")
