"""Finds the vertices of a directed graph that are cut off from its root when others are removed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from reltool.studies.supply.setting import Numbers

Range: TypeAlias = tuple[int, int]

UNREACHED = -1


class Dominators:
    """A dominator tree (Lengauer and Tarjan, 1979) in which each subtree is a contiguous range.

    ``places`` gives each vertex's position in the tree's preorder, or ``UNREACHED``. The private
    methods identify a vertex by its number in a depth-first search from the root.
    """

    def __init__(self, successors: Sequence[Sequence[int]], root: int) -> None:
        self._numbers, self._parents, self._entering = _search(successors, root)
        self._starts, self._stops = _laid_out(_immediate_dominators(self._parents, self._entering))
        self.count = len(self._parents)
        self.places = [UNREACHED if n == UNREACHED else self._starts[n] for n in self._numbers]

    def lost_with(self, vertices: Sequence[int]) -> list[Range]:
        """Return the ranges of places that are lost when these vertices are removed."""
        removed = [n for vertex in vertices if (n := self._numbers[vertex]) != UNREACHED]
        if len(removed) > 1:
            removed = self._outermost(removed)
        if len(removed) > 1:
            removed = self._outermost(self._cut_off(removed))
        return [(self._starts[number], self._stops[number]) for number in removed]

    def _outermost(self, numbers: Iterable[int]) -> list[int]:
        kept, covered = [], 0
        for number in sorted(numbers, key=self._starts.__getitem__):
            if self._starts[number] >= covered:
                kept.append(number)
                covered = self._stops[number]
        return kept

    def _cut_off(self, removed: list[int]) -> list[int]:
        """Return the vertices whose dominator subtrees together cover everything that is lost.

        A vertex that the search tree still reaches is safe. So it is enough to search backwards
        from each tree arc that leaves the lost set, until a safe vertex is found or the search
        ends.
        """
        starts, stops = self._starts, self._stops
        lost, in_doubt = bytearray(self.count), bytearray(self.count)
        for number in removed:
            _mark(in_doubt, number, self._search_stops[number])
            _mark(lost, starts[number], stops[number])
        found = list(removed)
        for number in found:
            for branch in self._branches_leaving(starts[number], stops[number]):
                if lost[starts[branch]] or not in_doubt[branch]:
                    continue
                if (stranded := self._stranded(branch, lost, in_doubt)) is None:
                    in_doubt[branch] = False
                    continue
                for other in self._outermost(stranded):
                    _mark(lost, starts[other], stops[other])
                    found.append(other)
        return found

    def _stranded(self, number: int, lost: bytearray, in_doubt: bytearray) -> list[int] | None:
        """Return all vertices that still reach this one, or None if a safe vertex does."""
        behind, seen = [number], {number}
        for vertex in behind:
            for previous in self._entering[vertex]:
                if not in_doubt[previous]:
                    return None
                if previous not in seen and not lost[self._starts[previous]]:
                    seen.add(previous)
                    behind.append(previous)
        return behind

    def _branches_leaving(self, start: int, stop: int) -> list[int]:
        tails, heads, numbers = self._loose_branches
        within = slice(*np.searchsorted(tails, (start, stop)))
        leaving: list[int] = numbers[within][
            (heads[within] < start) | (heads[within] >= stop)
        ].tolist()
        return leaving

    @cached_property
    def _loose_branches(self) -> tuple[Numbers, Numbers, Numbers]:
        """The search tree's arcs whose tail does not dominate their head, sorted by tail."""
        starts, stops, parents = map(np.array, (self._starts, self._stops, self._parents))
        tails = starts[parents]
        numbers = np.flatnonzero((starts < tails) | (starts >= stops[parents]))
        numbers = numbers[np.argsort(tails[numbers], kind="stable")]
        return tails[numbers], starts[numbers], numbers

    @cached_property
    def _search_stops(self) -> list[int]:
        return [number + size for number, size in enumerate(_subtree_sizes(self._parents))]


def _search(
    successors: Sequence[Sequence[int]], root: int
) -> tuple[list[int], list[int], list[list[int]]]:
    """Return the depth-first numbers and, by number, each vertex's parent and predecessors."""
    numbers = [UNREACHED] * len(successors)
    parents: list[int] = []
    entering: list[list[int]] = []
    pending = [(root, 0)]
    while pending:
        vertex, previous = pending.pop()
        if (number := numbers[vertex]) == UNREACHED:
            number = numbers[vertex] = len(parents)
            parents.append(previous)
            entering.append([previous])
            for following in successors[vertex]:
                pending.append((following, number))
        else:
            entering[number].append(previous)
    return numbers, parents, entering


def _immediate_dominators(parents: list[int], entering: list[list[int]]) -> list[int]:
    """Return the immediate dominator of each vertex, by depth-first number."""
    count = len(parents)
    semi, best, above = list(range(count)), list(range(count)), list(parents)
    dominators = [0] * count
    waiting: dict[int, list[int]] = {}

    def least_above(vertex: int, frontier: int) -> int:
        """Return the ancestor numbered above ``frontier`` with the least semidominator."""
        path, top = [], vertex
        while above[top] > frontier:
            path.append(top)
            top = above[top]
        for lower in reversed(path):
            if semi[best[top]] < semi[best[lower]]:
                best[lower] = best[top]
            above[lower], top = above[top], lower
        return best[vertex]

    for number in reversed(range(count)):
        for vertex in waiting.pop(number, ()):
            least = least_above(vertex, number)
            dominators[vertex] = least if semi[least] < number else number
        lowest = parent = parents[number]
        for previous in entering[number]:
            if previous > number:
                previous = semi[least_above(previous, number)]
            if previous < lowest:
                lowest = previous
        semi[number] = lowest
        if lowest == parent:
            dominators[number] = parent
        else:
            waiting.setdefault(lowest, []).append(number)
    for number in range(1, count):
        if dominators[number] != semi[number]:
            dominators[number] = dominators[dominators[number]]
    return dominators


def _subtree_sizes(parents: list[int]) -> list[int]:
    sizes = [1] * len(parents)
    for number in range(len(parents) - 1, 0, -1):
        sizes[parents[number]] += sizes[number]
    return sizes


def _laid_out(parents: list[int]) -> tuple[list[int], list[int]]:
    """Return the start and the end of each subtree in preorder. Parents precede their children."""
    sizes, starts, filled = _subtree_sizes(parents), [0] * len(parents), [1] * len(parents)
    for number in range(1, len(parents)):
        parent = parents[number]
        starts[number] = filled[parent]
        filled[parent] += sizes[number]
        filled[number] = starts[number] + 1
    return starts, filled


def _mark(marks: bytearray, start: int, stop: int) -> None:
    marks[start:stop] = b"\1" * (stop - start)
