"""A graph of numbered nodes and links, and shortest paths in it."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import TypeAlias

from reltool.runtime.pickling import plainly_pickled

Arcs: TypeAlias = list[list[tuple[int, int]]]
# The last link of a route and the node before it, or None at its start.
Step: TypeAlias = tuple[int, int] | None


@plainly_pickled
@dataclass(frozen=True)
class Graph:
    """Link ``i`` joins ``tails[i]`` to ``heads[i]``, one way when ``directed[i]``.

    Parallel links and self-loops may occur.
    """

    node_count: int
    tails: tuple[int, ...]
    heads: tuple[int, ...]
    directed: tuple[bool, ...]

    @cached_property
    def successors(self) -> Arcs:
        """For each node, the ``(link, next node)`` pairs that leave it, without self-loops."""
        return self._arcs(self.tails, self.heads)

    @cached_property
    def predecessors(self) -> Arcs:
        """For each node, the ``(link, previous node)`` pairs that enter it, without self-loops."""
        return self._arcs(self.heads, self.tails) if any(self.directed) else self.successors

    def _arcs(self, starts: tuple[int, ...], ends: tuple[int, ...]) -> Arcs:
        arcs: Arcs = [[] for _ in range(self.node_count)]
        for link, (start, end, one_way) in enumerate(zip(starts, ends, self.directed, strict=True)):
            if start != end:
                arcs[start].append((link, end))
                if not one_way:
                    arcs[end].append((link, start))
        return arcs


def cheapest_steps(
    arcs: Arcs, starts: Iterable[int], costs: Sequence[float]
) -> Iterator[tuple[int, float, Step]]:
    """Yield each reachable node with the cost and the last step of its cheapest route.

    This is Dijkstra's algorithm, in O(m log m). ``costs`` are indexed by link, and must not be
    negative. Nodes are yielded nearest first, and ties go to the route that was found first.
    """
    turns, reached = count(), set()
    pending: list[tuple[float, int, int, Step]] = [(0, next(turns), node, None) for node in starts]
    while pending:
        spent, _, node, step = heapq.heappop(pending)
        if node in reached:
            continue
        reached.add(node)
        yield node, spent, step
        for link, end in arcs[node]:
            if end not in reached:
                heapq.heappush(pending, (spent + costs[link], next(turns), end, (link, node)))


def least_costs(arcs: Arcs, starts: Iterable[int], costs: Sequence[float]) -> dict[int, float]:
    """Map each reachable node to the cost of the cheapest route from any start."""
    return {node: spent for node, spent, _ in cheapest_steps(arcs, starts, costs)}
