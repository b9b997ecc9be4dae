"""Removes dead ends from a depth-first search, which would otherwise explore them in full."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.model.graph import Arcs
from reltool.paths.arcs import Choices, turned_round
from reltool.runtime.budget import Budget


class DeadEnds:
    """Finds the arcs that cannot reach the target. A call of ``without`` costs about ``size``."""

    def __init__(self, arcs: Arcs, target: int, budget: Budget) -> None:
        self._arcs, self._entering = arcs, turned_round(arcs)
        self._target, self._budget = target, budget
        self.size = len(arcs) + sum(map(len, arcs))

    def without(self, path: Sequence[int], untried: Sequence[Choices]) -> list[Choices]:
        """For each node of the path, its untried arcs that can still reach the target.

        One backward search from the target covers all nodes, because the reachable set only grows
        as the path is shortened.
        """
        self._budget.spend(self.size)
        on_path, alive = set(path), {self._target}
        pending = [self._target]
        hopeful = []
        for node, choices in zip(reversed(path), reversed(untried), strict=True):
            while pending:
                for _, tail in self._entering[pending.pop()]:
                    if tail not in on_path and tail not in alive:
                        alive.add(tail)
                        pending.append(tail)
            hopeful.append(iter([arc for arc in choices if arc[1] in alive]))
            on_path.remove(node)
            if any(head in alive for _, head in self._arcs[node]):
                alive.add(node)
                pending.append(node)
        return hopeful[::-1]
