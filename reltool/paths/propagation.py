"""The method "propagation": path enumeration that passes sets of paths from node to node.

Reference: Housni, "An efficient algorithm for enumerating all minimal paths of a graph" (2019).
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import filterfalse
from typing import TypeAlias

from reltool.model.graph import Arcs
from reltool.paths.arcs import Path, Paths, distances_to, topological_order, turned_round
from reltool.paths.pruning import pruned
from reltool.runtime.budget import Budget

# A path as a linked list from its last label backward, so that paths share their prefixes.
_Trail: TypeAlias = "tuple[int, _Trail] | None"
# A path's nodes as a bit mask, and its trail.
_Walk: TypeAlias = tuple[int, _Trail]

_MOST_CHOICES_AT_ONCE = 60
_ARCS_PER_WIDENING = 6
_STEPS_IN_CORRIDORS = 1_000_000


def propagated_paths(arcs: Arcs, source: int, target: int, budget: Budget) -> Paths:
    """Yield each simple path from ``source`` to ``target``, as ``paths.arcs`` specifies.

    After graph reduction, the paths to a node are the paths to its predecessors, extended by one
    arc. An acyclic graph takes one pass in topological order: O(n + m) plus the size of the output.
    With cycles, nodes are processed farthest from the target first, and each new node's paths are
    pushed through the nodes already processed. The time is then proportional to the number of
    simple paths from the source, dead ends included.

    Whole sets of paths are kept in memory, and none is complete until the end. So that a large
    graph yields some paths early, the method first runs on a widening corridor around one path.
    """
    for paths in _instalments(pruned(arcs, source, target), source, target, budget):
        for path in paths:  # noqa: UP028 (values that are sent must not be forwarded)
            yield path


def _instalments(arcs: Arcs, source: int, target: int, budget: Budget) -> Iterator[Iterator[Path]]:
    covered: set[int] = set()
    if sum(len(leaving) - 1 for leaving in arcs if leaving) > _MOST_CHOICES_AT_ONCE:
        enough = budget.spent + _STEPS_IN_CORRIDORS
        for labels in _corridors(arcs, source, target):
            budget.spend(10 * len(arcs))
            corridor = [[arc for arc in leaving if arc[0] in labels] for leaving in arcs]
            paths = _propagate(pruned(corridor, source, target), source, target, budget)
            yield filterfalse(covered.issuperset, paths)
            covered = labels
            if budget.spent > enough:
                break
    paths = _propagate(arcs, source, target, budget)
    yield filterfalse(covered.issuperset, paths) if covered else paths


def _corridors(arcs: Arcs, source: int, target: int) -> Iterator[set[int]]:
    """Yield growing sets of labels: a shortest path, with ever more arcs around it."""
    distance = distances_to(arcs, target)
    labels, nodes = set(), [source]
    while nodes[-1] != target:
        label, head = min(arcs[nodes[-1]], key=lambda arc: distance[arc[1]])
        labels.add(label)
        nodes.append(head)
    rank = {node: number for number, node in enumerate(nodes)}
    for node in nodes:
        for _, head in arcs[node]:
            if head not in rank:
                rank[head] = len(nodes)
                nodes.append(head)
    others = sorted(
        (max(rank[tail], rank[head]), label)
        for tail in nodes
        for label, head in arcs[tail]
        if label not in labels
    )
    for start in range(0, len(others), _ARCS_PER_WIDENING):
        labels = labels | {label for _, label in others[start : start + _ARCS_PER_WIDENING]}
        yield labels


def _propagate(arcs: Arcs, source: int, target: int, budget: Budget) -> Iterator[Path]:
    if (order := topological_order(arcs)) is not None:
        return _acyclic(arcs, order, source, target, budget)
    return _General(arcs, budget).paths(source, target)


def _acyclic(
    arcs: Arcs, order: list[int], source: int, target: int, budget: Budget
) -> Iterator[Path]:
    """Housni's algorithm 2. A node's paths are copied to each successor, and moved to the last."""
    entering = turned_round(arcs)
    unserved = [len(leaving) for leaving in arcs]
    paths_to: list[list[list[int]]] = [[] for _ in arcs]
    paths_to[source].append([])
    words = 0
    for node in order:
        for label, tail in entering[node]:
            unserved[tail] -= 1
            paths = paths_to[tail]
            if unserved[tail]:
                size = sum(map(len, paths)) + 12 * len(paths)
                words += size
                budget.hold(10 * words)
                budget.spend(size // 8)
                paths = [path.copy() for path in paths]
            else:
                paths_to[tail] = []
            words += len(paths)
            budget.spend(len(paths))
            for path in paths:
                path.append(label)
            paths_to[node] += paths
    yield from map(tuple, paths_to[target])


class _General:
    """Housni's algorithms 3 and 4. A processed node is *active* until all its successors are."""

    def __init__(self, arcs: Arcs, budget: Budget) -> None:
        self._arcs, self._budget = arcs, budget
        self._entering = turned_round(arcs)
        self._unserved = [len(leaving) for leaving in arcs]
        self._rank: dict[int, int] = {}
        self._active: dict[int, list[_Walk]] = {}
        self._held = 0

    def paths(self, source: int, target: int) -> Iterator[Path]:
        distance = distances_to(self._arcs, target)
        reached = {source}
        to_take = [(-distance[source], source)]
        while (node := heapq.heappop(to_take)[1]) != target:
            self._rank[node] = len(self._rank)
            self._unserved[node] -= sum(head in self._rank for _, head in self._arcs[node])
            self._update(node, [(1, None)] if node == source else self._pull(node))
            for _, head in self._arcs[node]:
                if head not in reached:
                    reached.add(head)
                    heapq.heappush(to_take, (-distance[head], head))
        for last, tail in self._entering[target]:
            for _, trail in self._active.get(tail, ()):
                labels = [last]
                while trail is not None:
                    label, trail = trail
                    labels.append(label)
                yield tuple(labels[::-1])

    def _pull(self, node: int) -> list[_Walk]:
        """The paths to a newly processed node, from its active predecessors."""
        walks: list[_Walk] = []
        for label, tail in self._entering[node]:
            if tail in self._rank:
                walks += self._extended(self._active.get(tail, []), label, node)
                self._unserved[tail] -= 1
                if not self._unserved[tail]:
                    self._held -= len(self._active.pop(tail, ()))
        return walks

    def _update(self, start: int, walks: list[_Walk]) -> None:
        """Push new paths through the processed nodes, by the assertions of Housni's section IV-A.

        Only new paths are passed on, and only active nodes store them.
        """
        fresh = {start: walks}
        while fresh:
            node = next(iter(fresh))
            walks = fresh.pop(node)
            if self._unserved[node]:
                self._active.setdefault(node, []).extend(walks)
                self._held += len(walks)
            for label, head in self._arcs[node]:
                if head in self._rank and (longer := self._extended(walks, label, head)):
                    fresh.setdefault(head, []).extend(longer)
            self._held -= len(walks)

    def _extended(self, walks: list[_Walk], label: int, head: int) -> list[_Walk]:
        self._budget.spend(len(walks) * (4 + len(self._rank) // 1000))
        self._budget.hold((self._held + len(walks)) * (300 + len(self._rank) // 7))
        bit = 1 << self._rank[head]
        longer: list[_Walk] = [(on | bit, (label, trail)) for on, trail in walks if not on & bit]
        self._held += len(longer)
        return longer
