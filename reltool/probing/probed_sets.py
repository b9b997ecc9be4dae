"""The minimal path sets or cut sets of a probed system, the smallest or most likely first."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from itertools import combinations
from typing import NamedTuple

from reltool.model.circuit import Kind
from reltool.model.listing import Listing, Pass
from reltool.model.provenance import warn
from reltool.model.sets import Members, Restriction, packed
from reltool.probing.probe import Effort, Probe, Target
from reltool.probing.weights import Weights
from reltool.runtime.errors import TooLargeError

# A weight above that of any possible set, but finite so that impossible sets can be ordered.
_IMPOSSIBLE = 1e6
# The relative rounding error of a sum of weights.
_ROUNDING = 1e-9
# The time allowed for proving, without further calls, that no larger sets exist.
_SECONDS_FOR_THE_REST = 0.2


class Quest(NamedTuple):
    """A search for sets. If cut short, it raises TooLargeError if ``strict``, or else warns."""

    probe: Probe
    kind: Kind
    effort: Effort
    likeliest: Weights
    strict: bool = False

    def stages(
        self, weights: Sequence[float], most: float, step: float
    ) -> Generator[list[Members], None, bool]:
        """Yield batches of the sets that weigh up to ``most``. Return whether no others exist.

        Batches come in order of weight. All lighter sets are known by the end of a batch, so its
        sets are minimal.
        """
        done, ceiling, count = -1.0, 0.0, 0
        name = "minimal path sets" if self.kind == "paths" else "minimal cut sets"
        while done < most:
            # Screening every single failure directly takes fewer calls than finding path sets.
            target = Target(ceiling=ceiling, widens=most > 1)
            found, obstacle, frontier = self._between(weights, done, target, self.effort, count)
            if obstacle and self.strict:
                raise TooLargeError(f"the {name} cannot all be found: {obstacle}")
            count += len(found)
            if obstacle:
                given = f"the {count:,} most likely"
                if set(weights) == {1}:
                    given = f"those of an order below {frontier:.0f}"
                warn(f"the {name} are not complete, and only {given} are listed: {obstacle}")
            yield sorted(found, key=lambda each: (math.fsum(weights[i] for i in each), each))
            if obstacle:
                return False
            done, ceiling = ceiling, min(max(frontier, ceiling + step), most)
        free = Effort(self.effort.max_memory, _SECONDS_FOR_THE_REST, seconds_a_call=0, calls=0)
        larger, obstacle, _ = self._between(weights, done, Target(), free, count)
        return not (larger or obstacle)

    def _between(
        self, weights: Sequence[float], above: float, target: Target, effort: Effort, count: int
    ) -> tuple[list[Members], str, float]:
        """Return the sets in a range of weights, any obstacle, and the least undecided weight."""
        paths = self.kind == "paths"
        by_members = Weights.by_members(weights, paths)
        with self.probe.prober(by_members, paths, effort.max_memory) as prober:
            obstacle = self.probe.pursue(
                prober,
                target._replace(ceiling=target.ceiling * (1 + 2 * _ROUNDING)),
                effort,
                self.likeliest,
                lambda: f"{count:,} {self.kind} found",
            )
            frontier, ceiling = prober.frontier, target.ceiling
            if obstacle:
                ceiling = min(ceiling, frontier * (1 - _ROUNDING) - math.ulp(0))
            return list(map(tuple, prober.found(above, ceiling))), obstacle, frontier


class ProbedSets(Listing):
    """A lazy listing: the function is called only when sets are requested."""

    def __init__(self, quest: Quest, max_order: int | None = None) -> None:
        super().__init__(self._by_order)
        self._quest, self._circuit = quest, quest.probe.circuit
        self._max_order = math.inf if max_order is None else max_order

    def contains(self, members: frozenset[int]) -> bool:
        if len(members) > self._max_order:
            return False
        if self._circuit.monotone:
            return self._circuit.has_minimal(self._quest.kind, members)
        subsets = (
            some for size in range(len(members)) for some in combinations(sorted(members), size)
        )
        works = self._circuit.signed_works
        return not works(members) and all(map(works, subsets))

    def restricted(self, restriction: Restriction) -> Listing:
        if (most := restriction.max_order) is not None and most < self._max_order:
            return ProbedSets(self._quest, most).restricted(restriction)
        return super().restricted(restriction)

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        if self._max_order < math.inf or self._kept is not None:
            return super().lightest(count, weights)
        finite, found = [min(weight, _IMPOSSIBLE) for weight in weights], []
        # Large steps waste calls, and small steps need many rounds.
        step = min((weight for weight in finite if weight), default=1.0) / 4
        for stage in self._quest.stages(finite, math.inf, step):
            found += stage
            if len(found) >= count:
                break
        return found[:count]

    def _by_order(self) -> Pass:
        stages = self._quest.stages([1.0] * self._circuit.component_count, self._max_order, 1.0)
        while True:
            try:
                stage = next(stages)
            except StopIteration as end:
                return bool(end.value)
            yield from packed(stage)
