"""The structure function of a listed family, by a race between ways to build it.

A sweep over subsets is far the quickest for routes, a recursion from the top for the cuts of a
mesh, and a fold from the bottom for votes. Each may also take a hundred times as long in one order
as in its mirror image. So they take turns, counted in the core's steps, and every machine picks the
same winner.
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
# For each step that the others have had: the work of sifting, and the members that are listed.
_SIFTING_PER_STEP, _LISTED_PER_STEP = 40, 8
# A step takes at least this much memory, so a budget bounds the work that takes none.
_BYTES_PER_STEP = 8
# Work in a forest gets this share of a sweep's steps, where there is a sweep.
_SHARE_BESIDE_SWEEPS = 0.25

# It yields the bytes that it holds whenever its turn is over, and returns a diagram if it can.
_Runner: TypeAlias = Generator[int, None, "native.Diagram | None"]


def listed_function(gate: ListedFamily, allowed: Quota, any_order: bool) -> native.Diagram:
    """Its variables are places among the gate's inputs: in their order, unless ``any_order``."""
    family = family_over(gate, range(len(gate.inputs)))
    return _Race(gate.kind == "cuts", allowed).winner(family, gate.minimal, any_order)


class _Race:
    def __init__(self, cuts: bool, allowed: Quota) -> None:
        self._cuts, self._tick = cuts, allowed.tick
        self._limit = self._room = allowed.bytes()  # for all the runners, and for the one in hand
        self._steps: float = _FIRST_STEPS  # that each may have taken by the end of this round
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
        """All but the fold need minimal sets."""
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
        """A smaller diagram of the sets mostly makes for a smaller function, but not always."""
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
        """Work that cannot pause waits until the others have had as many steps."""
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
