"""Builds the structure function of a listed family by racing several algorithms.

A sweep over subsets is by far the fastest for routes, top-down recursion for the cut sets of a
mesh, and a bottom-up fold for k-out-of-n systems. Reversing the variable order can change the time
of each a hundredfold. So they take turns, measured in steps so that every machine picks the same
winner.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from typing import TypeAlias

from reltool.exact.core import native
from reltool.exact.diagrams.listed_sets import MOST_SIFTING, family_over, is_smaller, reordered
from reltool.exact.quota import Quota
from reltool.model.listed_family import ListedFamily

_FIRST_STEPS, _GROWTH = 4_000, 1.3
# Per step of the other runners: the sifting work allowed, and the members listed to reorder.
_SIFTING_PER_STEP, _LISTED_PER_STEP = 40, 8
# The least memory charged per step, so that a memory budget also limits work that needs none.
_BYTES_PER_STEP = 8
# While a sweep is running, the algorithms that use a forest get this share of its steps.
_SHARE_BESIDE_SWEEPS = 0.25

# A runner yields its memory use at the end of each turn, and returns a diagram or None.
_Runner: TypeAlias = Generator[int, None, "native.Diagram | None"]


def listed_function(gate: ListedFamily, allowed: Quota, any_order: bool) -> native.Diagram:
    """Its variables are indices into the gate's inputs, in that order unless ``any_order``."""
    family = family_over(gate, range(len(gate.inputs)))
    return _Race(gate.kind == "cuts", allowed).winner(family, gate.minimal, any_order)


class _Race:
    def __init__(self, cuts: bool, allowed: Quota) -> None:
        self._cuts, self._tick = cuts, allowed.tick
        self._limit = self._room = allowed.bytes()  # for all runners, and for the current one
        self._steps: float = _FIRST_STEPS  # each runner's total by the end of this round
        self._held: dict[_Runner, int] = {}
        self._sweeps = 0

    def winner(self, family: native.Diagram, minimal: bool, any_order: bool) -> native.Diagram:
        self._enter(self._folding(family), self._starting(family, minimal, any_order))
        while self._held:
            for runner in list(self._held):
                self._room = max(self._limit - sum(self._held.values()) + self._held[runner], 0)
                try:
                    self._held[runner] = next(runner)
                    continue
                except StopIteration as end:
                    if isinstance(end.value, native.Diagram):
                        return end.value
                except MemoryError:
                    pass
                del self._held[runner]
            self._steps *= _GROWTH
        raise MemoryError

    def _enter(self, *runners: _Runner) -> None:
        self._held |= dict.fromkeys(runners, 0)

    def _starting(self, family: native.Diagram, minimal: bool, any_order: bool) -> _Runner:
        """Minimize the sets, then start the runners that need minimal sets."""
        sets = family
        if not minimal:
            sets = yield from self._in_turns(family, lambda forest: forest.minimal(family), True)
        self._enter(self._sweeping(sets), self._recursing(sets))
        if any_order:
            self._enter(self._mirroring(sets), self._sifting(sets))
        return None

    def _folding(self, family: native.Diagram) -> _Runner:
        return self._in_turns(family, lambda forest: forest.supersets(family, self._cuts), False)

    def _recursing(self, family: native.Diagram) -> _Runner:
        adopted: list[int] = []

        def from_top(forest: native.Forest) -> int:
            adopted[:] = adopted or [forest.adopt(family)]
            return forest.supersets_from_top(adopted[0], self._cuts)

        return self._in_turns(family, from_top, False)

    def _sweeping(self, family: native.Diagram) -> _Runner:
        sweep = native.SubsetSweep(family, self._cuts, self._room, self._tick)
        self._sweeps += 1
        try:
            while (found := sweep.run(int(self._steps), self._room, self._tick)) is None:
                yield sweep.memory
        finally:
            self._sweeps -= 1
        return found

    def _mirroring(self, family: native.Diagram) -> _Runner:
        yield from self._waiting(family.extent()[1] / _LISTED_PER_STEP)
        mirrored = reordered(family, family.variables[::-1], Quota(self._room, self._tick))
        return (yield from self._sweeping(mirrored))

    def _sifting(self, family: native.Diagram) -> _Runner:
        """Sift the family. A smaller ZDD usually, but not always, gives a smaller function."""
        best, done = family, 0
        while done < (most := min(MOST_SIFTING, self._limit // _BYTES_PER_STEP)):
            work = min(max(3 * done, 4 * len(family.variables) * best.size), most)
            yield from self._waiting(work / _SIFTING_PER_STEP)
            before, done = best, done + work
            if not is_smaller(best := best.sifted(work, self._room, self._tick), before):
                break
        if is_smaller(best, family):
            self._enter(self._sweeping(best), self._folding(best), self._recursing(best))
            self._enter(self._mirroring(best))
        return None

    def _waiting(self, steps: float) -> Iterator[int]:
        """Delay work that cannot be paused until the other runners have had as many steps."""
        if steps * _BYTES_PER_STEP > self._limit:
            raise MemoryError
        while self._steps < steps:
            yield 0

    def _in_turns(
        self, family: native.Diagram, work: Callable[[native.Forest], int], gives_sets: bool
    ) -> Generator[int, None, native.Diagram]:
        forest = native.Forest(family.variables, self._room, self._tick)
        while True:
            forest.allow_steps(int(self._steps * (_SHARE_BESIDE_SWEEPS if self._sweeps else 1)))
            forest.allow_memory(self._room)
            with suppress(native.OutOfSteps):
                return forest.extract(work(forest), family=gives_sets)
            yield forest.memory
