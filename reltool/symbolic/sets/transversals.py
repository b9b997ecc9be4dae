"""Tests whether a list of cut sets is exactly the minimal transversals of a list of path sets.

Each cut set is first tested on its own. Then the minimal transversals (hitting sets) are generated
by MMCS (Murakami and Uno, 2014) until one is missing from the list. MMCS shares no algorithm with
the fault-tree method, so the check is independent of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from reltool.model.comparison import Comparison
from reltool.runtime.budget import Budget, budgeted
from reltool.symbolic.sets.products import Alphabet, absorb, bits, columns, weight

_PATHS_TO_CHOOSE_FROM = 64


def compare(
    paths: Iterable[Sequence[int]], cuts: Iterable[Sequence[int]], component_count: int
) -> Comparison:
    """The first mismatch between the lists, or an empty ``Comparison`` if they are dual.

    Members are numbers below ``component_count``, and a repeated set counts once. At most one more
    transversal is generated than there are cut sets. Raises ``TooLargeError`` for long lists.
    """
    alphabet = Alphabet(range(component_count))
    with budgeted("the duality check", "lists this long need the native core") as budget:
        path_masks = list(dict.fromkeys(alphabet.masks(_taken(paths, budget), budget)))
        cut_masks = dict.fromkeys(alphabet.masks(_taken(cuts, budget), budget))
        minimal = absorb(path_masks, budget)
        if redundant := set(path_masks).difference(minimal):
            return Comparison(redundant_path=alphabet.spell(min(redundant)))
        search = _Transversals(minimal, component_count, budget)
        for cut in cut_masks:
            if not search.is_minimal_transversal(cut):
                return Comparison(extra_cut=alphabet.spell(cut))
        for cut in search:
            if cut not in cut_masks:
                return Comparison(missing_cut=alphabet.spell(cut))
    return Comparison()


def _taken(sets: Iterable[Sequence[int]], budget: Budget) -> list[Sequence[int]]:
    taken = []
    for members in sets:
        budget.spend(100 + len(members))
        taken.append(members)
    return taken


class _Transversals:
    """MMCS on bit masks. A member is *critical* for the paths that only it meets."""

    def __init__(self, paths: list[int], width: int, budget: Budget) -> None:
        budget.hold(3 * len(paths) * width)
        self._paths, self._width, self._budget = paths, width, budget
        self._through = columns(paths, width)
        self._all_paths = (1 << len(paths)) - 1
        self._steps = weight(len(paths) + width // 8)

    def is_minimal_transversal(self, cut: int) -> bool:
        met = [self._through[member] for member in bits(cut)]
        self._budget.spend(4 * len(met) * self._steps)
        once = twice = 0
        for paths in met:
            twice |= once & paths
            once |= paths
        return once == self._all_paths and all(paths & ~twice for paths in met)

    def __iter__(self) -> Iterator[int]:
        stack = [iter([(0, (1 << self._width) - 1, self._all_paths, list[int]())])]
        while stack:
            if (state := next(stack[-1], None)) is None:
                stack.pop()
            elif state[2]:
                stack.append(self._grown(*state))
            else:
                yield state[0]

    def _grown(
        self, chosen: int, allowed: int, unmet: int, critical: list[int]
    ) -> Iterator[tuple[int, int, int, list[int]]]:
        """Branch on each member of an unmet path that leaves every earlier member critical."""
        options = self._fewest_options(allowed, unmet)
        allowed ^= options
        self._budget.hold(len(critical) ** 2 * (20 + len(self._paths) // 15))
        for member in bits(options):
            self._budget.spend((8 + len(critical)) * self._steps)
            met = self._through[member]
            missed = self._all_paths ^ met
            if all(still := [paths & missed for paths in critical]):
                yield chosen | 1 << member, allowed, unmet & missed, [*still, unmet & met]
            allowed |= 1 << member

    def _fewest_options(self, allowed: int, unmet: int) -> int:
        options: list[int] = []
        while unmet and len(options) < _PATHS_TO_CHOOSE_FROM:
            lowest = unmet & -unmet
            options.append(self._paths[lowest.bit_length() - 1] & allowed)
            if options[-1].bit_count() < 2:
                break
            unmet ^= lowest
        self._budget.spend(3 * len(options) * self._steps)
        return min(options, key=int.bit_count)
