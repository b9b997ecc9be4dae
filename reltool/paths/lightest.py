"""The simple path of least cost, where costs may be negative.

Reference: Tran Dinh Am, Tsukiyama, Shirakawa and Ozaki, "An algorithm for generating all the
directed paths and its application" (1975), section 3.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

from reltool.model.graph import Arcs
from reltool.paths.arcs import Path, topological_order
from reltool.paths.blocking import blocking_paths
from reltool.paths.foresight import fewest_paths
from reltool.paths.pruning import trimmed
from reltool.runtime.budget import Budget

# In a strongly connected component this small, the paths are tried without first counting them.
_FEW_NODES = 12


class _Arrival(NamedTuple):
    """The best known path to a node: the path ``before``, followed by the arcs ``labels``."""

    cost: float
    before: _Arrival | None
    labels: Path


def lightest_path(
    arcs: Arcs, source: int, target: int, costs: Sequence[float], budget: Budget
) -> Path | None:
    """The labels of a least-cost simple path from ``source`` to ``target``, or None if none exists.

    ``costs`` are indexed by label, and ``arcs`` must be ``pruned``. Ties go to the first path
    found. Without negative costs this is Dijkstra's algorithm, and an acyclic graph takes O(n + m).
    Otherwise the graph is split at its dominators, and every path within each strongly connected
    component is tried. The time is then the sum, not the product, of the components' numbers of
    paths. Raises ``TooLargeError`` if the budget runs out.
    """
    best = {source: _Arrival(0.0, None, ())}
    if all(costs[label] >= 0 for leaving in arcs for label, _ in leaving):
        _dijkstra(arcs, source, costs, best)
    elif (order := topological_order(arcs)) is not None:
        _part_by_part(arcs, [[node] for node in order], costs, best, budget)
    else:
        arcs = trimmed(_split_at_dominators(arcs, source, target), source, target)
        _part_by_part(arcs, _strong_parts(arcs), costs, best, budget)
    if (arrival := best.get(target)) is None:
        return None
    labels: list[int] = []
    while arrival is not None:
        labels += reversed(arrival.labels)
        arrival = arrival.before
    return tuple(reversed(labels))


def last_steps(arcs: Arcs, source: int, costs: Sequence[float]) -> dict[int, int]:
    """The shortest-path tree: the label of the arc that enters each node, nearest node first."""
    best = {source: _Arrival(0.0, None, ())}
    _dijkstra(arcs, source, costs, best)
    nearest = sorted(best, key=lambda node: best[node].cost)
    return {node: label for node in nearest for label in best[node].labels}


def _improve(best: dict[int, _Arrival], node: int, way: _Arrival, label: int, cost: float) -> bool:
    if node in best and best[node].cost <= way.cost + cost:
        return False
    best[node] = _Arrival(way.cost + cost, way, (label,))
    return True


def _dijkstra(arcs: Arcs, source: int, costs: Sequence[float], best: dict[int, _Arrival]) -> None:
    queue = [(0.0, source)]
    while queue:
        cost, node = heapq.heappop(queue)
        if cost == best[node].cost:
            for label, head in arcs[node]:
                if _improve(best, head, best[node], label, costs[label]):
                    heapq.heappush(queue, (best[head].cost, head))


def _part_by_part(
    arcs: Arcs,
    parts: list[list[int]],
    costs: Sequence[float],
    best: dict[int, _Arrival],
    budget: Budget,
) -> None:
    """Solve the strongly connected ``parts`` in topological order. No path returns to one."""
    for part in parts:
        place = {node: number for number, node in enumerate(part)}
        inner = [[(label, place[to]) for label, to in arcs[node] if to in place] for node in part]
        entries = [(place[node], best[node]) for node in part if node in best]
        for node in part:
            ways_out = [arc for arc in arcs[node] if arc[1] not in place]
            if ways_out and entries:
                way = _best_way(inner, entries, place[node], costs, budget)
                for label, head in ways_out:
                    _improve(best, head, way, label, costs[label])


def _best_way(
    inner: Arcs,
    entries: list[tuple[int, _Arrival]],
    goal: int,
    costs: Sequence[float],
    budget: Budget,
) -> _Arrival:
    winner = None
    for entry, before in entries:
        budget.spend(len(inner))
        if len(inner) > _FEW_NODES and entry != goal:
            budget.foresee(fewest_paths(inner, entry, goal).arcs)
        for path in [()] if entry == goal else blocking_paths(inner, entry, goal, budget):
            budget.spend(len(path))
            cost = before.cost + sum(map(costs.__getitem__, path))
            if winner is None or cost < winner.cost:
                winner = _Arrival(cost, before, path)
    assert winner is not None
    return winner


def _split_at_dominators(arcs: Arcs, source: int, target: int) -> Arcs:
    """Drop the arcs that lead back to a dominator, or back past a dominator of the target."""
    import networkx as nx

    dominator = nx.immediate_dominators(_digraph(arcs), source)
    dominator.pop(source, None)
    tree = nx.DiGraph((above, node) for node, above in dominator.items())
    milestones = nx.ancestors(tree, target) | {target}
    order = list(nx.dfs_preorder_nodes(tree, source))
    rank = {node: number for number, node in enumerate(order)}
    stage, size = {source: 0}, dict.fromkeys(order, 1)
    for node in order[1:]:
        stage[node] = stage[dominator[node]] + (node in milestones)
    for node in reversed(order[1:]):
        size[dominator[node]] += size[node]

    def leads_on(tail: int, head: int) -> bool:
        return stage[head] >= stage[tail] and not 0 <= rank[tail] - rank[head] < size[head]

    return [[arc for arc in out if leads_on(tail, arc[1])] for tail, out in enumerate(arcs)]


def _strong_parts(arcs: Arcs) -> list[list[int]]:
    """The strongly connected components, in topological order."""
    import networkx as nx

    parts = nx.condensation(_digraph(arcs))
    return [sorted(parts.nodes[part]["members"]) for part in nx.topological_sort(parts)]


def _digraph(arcs: Arcs) -> Any:
    import networkx as nx

    return nx.DiGraph((tail, head) for tail, leaving in enumerate(arcs) for _, head in leaving)
