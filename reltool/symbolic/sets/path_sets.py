"""The sets of wires that connect a pair, from an enumerator's paths."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from reltool.paths.arcs import Enumerator, Path, nearest_first
from reltool.paths.blocking import blocking_paths
from reltool.paths.foresight import fewest_paths
from reltool.paths.skipping import skipping_large
from reltool.runtime.budget import Budget
from reltool.symbolic.sets.detours import Detours
from reltool.symbolic.sets.two_terminal import Pair

_MOST_PATHS = 300_000


class PathSets:
    """The sets of wires that connect a pair. They are minimal unless a wire is shared."""

    def __init__(self, pair: Pair, budget: Budget) -> None:
        self._asked, self._wires = pair.search_graph()
        self._detours = Detours(pair.gate, self._asked, self._wires, budget)
        self._budget = budget

    def fewest(self) -> int:
        """A lower bound on the number of sets, in linear time."""
        asked = self._asked
        if self._detours.exist:
            return 0
        return fewest_paths(asked.arcs, asked.source, asked.target).paths

    def listed(
        self, enumerator: Enumerator, max_order: int | None = None
    ) -> Iterator[tuple[int, ...]]:
        """Yield the sets lazily. Some of those above ``max_order`` may be skipped, but not all."""
        asked, wires, budget = self._asked, self._wires, self._budget
        arcs = nearest_first(asked.arcs, asked.target)
        paths = enumerator(arcs, asked.source, asked.target, budget)
        wanted: Iterator[Path] = paths
        if self._detours.exist:
            wanted = self._detours.minimal(paths)
        elif max_order is not None:
            wanted = skipping_large(paths, asked, list(map(len, wires)), max_order, budget)
        for path in wanted:
            yield tuple(sorted(chain.from_iterable(map(wires.__getitem__, path))))


def all_path_sets(
    pair: Pair, budget: Budget, enumerator: Enumerator = blocking_paths
) -> list[tuple[int, ...]]:
    """A pair's path sets as a list. Raises ``TooLargeError`` if there are over 300,000."""
    too_many = f"there are more than {_MOST_PATHS:,} paths"
    path_sets = PathSets(pair, budget)
    if path_sets.fewest() > _MOST_PATHS:
        raise budget.refusal(too_many)
    sets, size = [], 0
    for members in path_sets.listed(enumerator):
        sets.append(members)
        budget.spend(20 + 3 * len(members))
        budget.hold(size := size + 64 + 8 * len(members))
        if len(sets) > _MOST_PATHS:
            raise budget.refusal(too_many)
    return sets
