"""Converts a graph with several sources and targets to the pruned arcs for an enumerator."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reltool.model.graph import Arcs, Graph
from reltool.paths.pruning import pruned

ARTIFICIAL = -1


class SearchGraph(NamedTuple):
    """The arcs to search. The arc with label ``i`` follows ``links[i]`` to ``nodes[i]``.

    The source is an artificial node with an arc to each real source. Several targets likewise have
    arcs to one artificial target. Artificial links and nodes are ``ARTIFICIAL``.
    """

    arcs: Arcs
    source: int
    target: int
    links: list[int]
    nodes: list[int]


def search_graph(
    graph: Graph,
    sources: Iterable[int],
    targets: Iterable[int],
    *,
    through_sources: bool = False,
    through_targets: bool = False,
    merged: Sequence[int] | None = None,
) -> SearchGraph:
    """The graph of paths from any source to any target. By default they pass no other terminal.

    If ``merged`` is given, each node is replaced by ``merged[node]``.
    """
    place = range(graph.node_count) if merged is None else merged
    starts = {place[node]: node for node in sources}
    ends = dict.fromkeys(place[node] for node in targets)
    source, target = graph.node_count, graph.node_count + 1
    arcs: Arcs = [[] for _ in range(graph.node_count + 2)]
    links: list[int] = []
    nodes: list[int] = []

    def add(tail: int, head: int, link: int, node: int) -> None:
        arcs[tail].append((len(links), head))
        links.append(link)
        nodes.append(node)

    for tail, leaving in enumerate(graph.successors):
        if through_targets or place[tail] not in ends:
            for link, head in leaving:
                if through_sources or place[head] not in starts:
                    add(place[tail], place[head], link, head)
    for start, node in starts.items():
        add(source, start, ARTIFICIAL, node)
    if len(ends) == 1:
        (target,) = ends
    else:
        for end in ends:
            add(end, target, ARTIFICIAL, ARTIFICIAL)
    return SearchGraph(pruned(arcs, source, target), source, target, links, nodes)
