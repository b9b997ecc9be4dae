"""With perfect links, one path's wires can hold another's. This drops such paths as they come.

A *detour* leaves a path and joins it again using only parts that cannot fail. A path's wires are
minimal unless a detour passes one of them by, and no other path has the same wires unless there is
some detour. So a path is judged on its own, and the listing stays lazy.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from reltool.model.circuit import ALWAYS, Connectivity
from reltool.paths.arcs import Path, Paths, steered
from reltool.paths.search_graph import ARTIFICIAL, SearchGraph
from reltool.runtime.budget import Budget


class _Survey(NamedTuple):
    """A path's nodes, the wires it has used on leaving each, and what its detours show."""

    nodes: list[int]
    used: list[int]
    reached_with: dict[int, int]  # the fewest of the path's wires with which a detour gets there
    wasteful_after: int | None  # the number of arcs after which a detour has saved a wire
    has_twin: bool


class Detours:
    def __init__(
        self, gate: Connectivity, asked: SearchGraph, wires: list[tuple[int, ...]], budget: Budget
    ) -> None:
        self._asked, self._wires, self._budget = asked, wires, budget
        self._free = [link == ARTIFICIAL or gate.link_wires[link] == ALWAYS for link in asked.links]
        self._free_arcs = [[arc for arc in out if self._free[arc[0]]] for out in asked.arcs]
        self._heads = dict(chain.from_iterable(asked.arcs))
        # One free arc after another is also how a source that is a target shows.
        self.exist = any(
            asked.links[label] != ARTIFICIAL or self._free_arcs[head]
            for label, head in chain.from_iterable(self._free_arcs)
        )

    def minimal(self, paths: Paths) -> Iterator[Path]:
        """One path for each minimal set of wires. The enumerator is told what it may skip."""
        listed: set[frozenset[int]] = set()
        hopeless = None
        while (path := steered(paths, hopeless)) is not None:
            survey, hopeless = self._survey(path), None
            if survey.wasteful_after is not None:
                hopeless = self._hopeless_after(survey, survey.wasteful_after)
            elif not survey.has_twin:
                yield path
            elif (wires := frozenset(w for arc in path for w in self._wires[arc])) not in listed:
                listed.add(wires)
                yield path

    def _survey(self, path: Path) -> _Survey:
        nodes, on_arrival, used = [self._asked.source], [0], [0]
        for label in path:
            nodes.append(self._heads[label])
            on_arrival.append(used[-1] + (not self._free[label]))
            used.append(used[-1] + len(self._wires[label]))
        position = {node: number for number, node in enumerate(nodes)}
        reached_with: dict[int, int] = {}
        savings, has_twin = [], False
        for start, node in enumerate(nodes):
            pending = [node]
            while pending:
                for label, head in self._free_arcs[pending.pop()]:
                    end = position.get(head)
                    if head not in reached_with:
                        reached_with[head] = used[start]
                        if end is None and not self._wires[label]:
                            pending.append(head)
                    if end is not None and end > start and label != path[start]:
                        has_twin = True
                        if on_arrival[end] > used[start]:
                            savings.append(end)
        self._budget.spend(5 * (len(path) + len(reached_with)))
        return _Survey(nodes, used, reached_with, min(savings, default=None), has_twin)

    def _hopeless_after(self, survey: _Survey, wasteful_after: int) -> int:
        """How few of the path's arcs already leave no way on that avoids all its detours' ends."""

        def is_hopeless(length: int) -> bool:
            used = survey.used[length]
            barred = {node for node, fewer in survey.reached_with.items() if fewer < used}
            barred.update(survey.nodes[: length + 1])
            queue = [survey.nodes[length]]
            for node in queue:
                for _, head in self._asked.arcs[node]:
                    if head not in barred:
                        barred.add(head)
                        queue.append(head)
            self._budget.spend(2 * len(barred))
            return self._asked.target not in queue

        return bisect_left(range(wasteful_after), True, lo=1, key=is_hopeless)
