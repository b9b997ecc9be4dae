"""The simple path of least cost, under any costs.

Without negative costs this is Dijkstra's method. With them it is section 3 of Tran Dinh Am,
Tsukiyama, Shirakawa and Ozaki (1975): the blocking search tries every path, but only inside each
strongly connected part, and dominators split those parts further. The cost is the sum of the parts'
numbers of paths and not their product, and O(n + m) for an acyclic graph.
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

# A part this small is not worth a bound on its paths before they are tried.
_FEW_NODES = 12


class _Arrival(NamedTuple):
    """The best way known to a node: the way ``before``, and then the arcs ``labels``."""

    cost: float
    before: _Arrival | None
    labels: Path


def lightest_path(
    arcs: Arcs, source: int, target: int, costs: Sequence[float], budget: Budget
) -> Path | None:
    """``costs`` are by label, and the arcs have been pruned. Ties go to the first path found."""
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
    """The label of the arc by which the best way enters each other node, nearest node first."""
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
    """No path returns to a part that it has left, so only the best ways out of each count."""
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
    """Drop the arcs that lead back to a dominator, or back past one of the target's."""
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
    """The strongly connected components, each after those that lead to it."""
    import networkx as nx

    parts = nx.condensation(_digraph(arcs))
    return [sorted(parts.nodes[part]["members"]) for part in nx.topological_sort(parts)]


def _digraph(arcs: Arcs) -> Any:
    import networkx as nx

    return nx.DiGraph((tail, head) for tail, leaving in enumerate(arcs) for _, head in leaving)
