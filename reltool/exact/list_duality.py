"""Checks that two arbitrary lists are dual, independently of the methods that list sets.

The minimal transversals (hitting sets) of one list are recomputed and compared with the other. Two
algorithms take turns until one finishes. One recurses on the ZDD alone, whereas the method
"diagram" builds the structure function. The other is MMCS with counters, whereas the method
"search" uses bit masks.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from typing import Self

from reltool.exact.core import native
from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.diagrams.listed_sets import (
    MOST_SIFTING,
    family_in_order,
    is_smaller,
    minimal_of,
    reordered,
)
from reltool.exact.quota import Quota, quota
from reltool.model.comparison import Comparison
from reltool.model.sets import Batch, Members, Restriction, flat, joined
from reltool.runtime.errors import ReltoolError

WHAT = "the duality check"

_FIRST_STEPS, _GROWTH, _SIFTING_PER_STEP = 2**16, 4, 8
# The steps allowed for dualizing the result back, per step of the recursion.
_STEPS_BACK = 4
# The search's steps per step of the recursion: normally, and when it is close to finishing.
_SEARCH_STEPS, _FINISHING_STEPS = 40, 4000
# The search starts once the recursion has had one step per this many members of the list.
_MEMBERS_PER_STEP = 8
_BYTES_PER_MEMBER, _ROOM = 16, 2**20


class HeldSets:
    """A list of sets as a ZDD over all components. Lists to compare must share a variable order."""

    def __init__(self, family: native.Diagram) -> None:
        self._family, self._sets = family, DiagramSets(family, None)

    def smallest_within(self, members: Collection[int]) -> Members | None:
        count = len(self._family.variables)
        weights = [count + 1.0] * count
        for member in members:
            weights[member] = 1.0
        found = self._sets.lightest(1, weights)
        return tuple(sorted(found[0])) if found and set(found[0]).issubset(members) else None

    def first_holding(self, members: Members, most: int) -> list[Members]:
        holding = self._sets.restricted(Restriction(containing=frozenset(members)))
        found = holding.lightest(most, [1.0] * len(self._family.variables))
        return [tuple(sorted(members)) for members in found]

    def changed(self, added: Members, removed: list[Members]) -> Self:
        order = self._family.variables
        with quota(WHAT, None) as allowed:
            forest = native.Forest(order, *allowed)
            more, fewer = (
                forest.adopt(family_in_order(flat(sets), range(len(order)), order, allowed))
                for sets in ([added], removed)
            )
            kept = forest.difference(forest.adopt(self._family), fewer)
            return type(self)(forest.extract(forest.either(kept, more), family=True))

    def compare(self, cuts: Self) -> Comparison:
        """Compare these path sets with ``cuts``. Far from dual, it may not report an extra cut."""
        with quota(WHAT, None) as allowed:
            minimal = minimal_of(self._family, allowed)
            true_cuts, whole = transversals_of(minimal, cuts._family.extent(), allowed)
            forest = native.Forest(minimal.variables, *allowed)
            paths, true_paths = forest.adopt(self._family), forest.adopt(minimal)
            listed, dual = forest.adopt(cuts._family), forest.adopt(true_cuts)
            found = differences(forest, paths, true_paths, listed, dual, allowed)
        return found if whole else found._replace(extra_cut=None)


def differences(
    forest: native.Forest, paths: int, true_paths: int, cuts: int, true_cuts: int, allowed: Quota
) -> Comparison:
    """The smallest example of each kind of mismatch, for four families in one forest."""

    def smallest(family: int, without: int) -> Members | None:
        rest = forest.extract(forest.difference(family, without), family=True)
        found = rest.lightest(1, [1.0] * (max(rest.variables, default=0) + 1), *allowed)
        return tuple(sorted(found[0])) if found else None

    return Comparison(
        smallest(paths, true_paths), smallest(cuts, true_cuts), smallest(true_cuts, cuts)
    )


def transversals_of(
    family: native.Diagram, extent: tuple[float, float], allowed: Quota
) -> tuple[native.Diagram, bool]:
    """The minimal transversals, and whether they are complete.

    ``extent`` is the other list's number of sets and of members. The search stops early once it has
    found more sets than that.
    """
    order, size, limit = family.variables, family.extent()[1], allowed.bytes()
    can_search = _BYTES_PER_MEMBER * (size + extent[1]) < limit
    can_recurse, steps = True, _FIRST_STEPS + 4 * family.size
    walk, batches, found = None, list[Batch](), 0
    best = family
    while True:
        try:
            if can_recurse:
                with suppress(native.OutOfSteps):
                    return reordered(_by_recursion(best, steps, allowed), order, allowed), True
                sifted = best.sifted(min(_SIFTING_PER_STEP * steps, MOST_SIFTING), *allowed)
                best = sifted if can_search and is_smaller(sifted, best) else best
        except MemoryError:
            if not can_search:
                raise
            can_recurse = False
        if can_search and steps * _MEMBERS_PER_STEP > size:
            walk = walk or native.transversal_walk(family, len(order), False, limit)
            end = walk.work + _SEARCH_STEPS * steps
            while not walk.done and found <= extent[0] and walk.work < end:
                batches.append(walk.next(_ROOM, min(end - walk.work, 2**26)))
                allowed.tick(found := found + len(batches[-1][1]) - 1, extent[0] + 1)
                if walk.work * extent[0] < _FINISHING_STEPS * steps * found:
                    end = max(end, _FINISHING_STEPS * steps)
            if walk.done or found > extent[0]:
                sets = joined(batches)
                return family_in_order(sets, range(len(order)), order, allowed), walk.done
        steps = min(steps * _GROWTH, 2**48)


def _by_recursion(family: native.Diagram, steps: int, allowed: Quota) -> native.Diagram:
    forest = native.Forest(family.variables, *allowed)
    forest.allow_steps(steps)
    dual = forest.transversals(own := forest.adopt(family))
    found = forest.extract(dual, family=True)
    # The method "diagram" removes supersets with the same code. Dualizing back would expose a bug.
    forest.allow_steps(forest.steps + _STEPS_BACK * forest.steps + _FIRST_STEPS)
    with suppress(native.OutOfSteps, MemoryError):
        if forest.transversals(dual) != own:
            raise ReltoolError(
                "dualizing a list twice did not give the same list. This is a bug in reltool"
            )
    return found
