"""Filters out the paths whose sets are not minimal, which occur if some links are perfect.

A *detour* leaves a path and rejoins it using only links and nodes that cannot fail. A path's set of
wires is minimal unless a detour bypasses one of them, and two paths can have the same set only if
there is a detour. Each path can therefore be tested on its own, and the listing stays lazy.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from reltool.model.circuit import ALWAYS, Connectivity
from reltool.paths.arcs import Path, Paths, next_path
from reltool.paths.search_graph import ARTIFICIAL, SearchGraph
from reltool.runtime.budget import Budget


class _Survey(NamedTuple):
    """A path's nodes, the number of wires used on leaving each, and its detours."""

    nodes: list[int]
    used: list[int]
    reached_with: dict[int, int]  # by node, the fewest wires used before a detour reaches it
    wasteful_after: int | None  # the number of arcs after which a detour has bypassed a wire
    has_twin: bool


class Detours:
    def __init__(
        self, gate: Connectivity, asked: SearchGraph, wires: list[tuple[int, ...]], budget: Budget
    ) -> None:
        self._asked, self._wires, self._budget = asked, wires, budget
        self._free = [link == ARTIFICIAL or gate.link_wires[link] == ALWAYS for link in asked.links]
        self._free_arcs = [[arc for arc in out if self._free[arc[0]]] for out in asked.arcs]
        self._heads = dict(chain.from_iterable(asked.arcs))
        # Two consecutive free arcs also occur if a source is a target.
        self.exist = any(
            asked.links[label] != ARTIFICIAL or self._free_arcs[head]
            for label, head in chain.from_iterable(self._free_arcs)
        )

    def minimal(self, paths: Paths) -> Iterator[Path]:
        """Yield one path for each minimal set of wires, and let the enumerator skip others."""
        listed: set[frozenset[int]] = set()
        hopeless = None
        while (path := next_path(paths, hopeless)) is not None:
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
        """The length of the shortest prefix that no minimal path can start with."""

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
