"""Bounds from a selection of a system's minimal cut sets and minimal path sets.

They rely on Harris's inequality: events that all become more likely as components fail are at least
as likely to occur together as if they were independent.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reltool.exact import core
from reltool.exact.search import Search
from reltool.exact.search_logic import native_logic
from reltool.model.circuit import NEVER, Circuit, constants_of
from reltool.model.probabilities import Outcome, Probabilities
from reltool.model.sets import Members

_MOST_TRIES, _TRIED_COMPONENTS = 64, 1 << 17
_HIGHEST_ORDER = 8
_NEGLIGIBLE_HAZARD = 25
_RANDOM_CUTS = 2000
_MOST_CUTS_COMBINED = 3000
# Work is counted in the core's steps, of a few nanoseconds each.
_SHORT_WORK, _LONG_WORK = 1 << 26, 1 << 29
_MOST_MEMBERS = 1 << 18
_LEAST_HAZARD, _MOST_HAZARD = 1e-300, 800.0


@dataclass(frozen=True)
class WeightedCircuit:
    """A circuit and its probabilities. Components that are always up or down are removed."""

    circuit: Circuit
    probabilities: Probabilities

    @classmethod
    def of(cls, circuit: Circuit, probabilities: Probabilities) -> WeightedCircuit:
        return cls(circuit.with_constants(constants_of(*probabilities)), probabilities.as_floats())

    @cached_property
    def certain(self) -> Outcome | None:
        """The outcome, if no component can change it."""
        if not self.circuit.works([]):
            return Outcome(0.0, 1.0)
        return Outcome(1.0, 0.0) if self.circuit.works(range(len(self.probabilities.up))) else None

    @cached_property
    def hazards(self) -> list[float]:
        """The *hazard* of each component: minus the logarithm of its probability of being down."""
        logs = map(_log_of, self.probabilities.down, self.probabilities.up)
        return [min(max(-log, _LEAST_HAZARD), _MOST_HAZARD) for log in logs]

    @cached_property
    def likely_cuts(self) -> list[tuple[float, Members]]:
        """``(total hazard, cut set)`` for some likely and some random cut sets, sorted."""
        logic = native_logic(self.circuit)
        cuts = core.native.cheap_cuts(logic, self.hazards, self._tries)
        cuts += core.native.random_cuts(logic, self.hazards, _RANDOM_CUTS, _SHORT_WORK)
        return self.ranked(cuts)

    def at_best(self, more_cuts: Iterable[Sequence[int]] = ()) -> Outcome:
        """Sum lower bounds on the probability that a cut set is down and no earlier one is."""
        ranked = sorted({*self.likely_cuts, *self.ranked(more_cuts)})[:_MOST_CUTS_COMBINED]
        totals = np.array([total for total, _ in ranked])
        holders: dict[int, list[int]] = {}
        down = 0.0
        for rank, (total, cut) in enumerate(ranked):
            if total > totals[0] + _NEGLIGIBLE_HAZARD:
                break
            unshared = totals[:rank] * (1 - 1e-12)  # Round to the safe side.
            for member in cut:
                unshared[holders.setdefault(member, [])] -= self.hazards[member]
                holders[member].append(rank)
            down += math.exp(-total) * float(np.prod(-np.expm1(-np.maximum(unshared, 0))))
        return Outcome(min(1.0, 1 - down * (1 - 1e-10) + 1e-15), down)

    def by_disjoint_paths(self) -> Outcome:
        """A pessimistic outcome: assume failure whenever some disjoint path sets are all broken."""
        circuit, log_down = self.circuit, 0.0
        for _ in range(self._tries):
            paths, _ = Search(circuit, "paths").first(1, _SHORT_WORK)
            if not paths:
                break
            path = all_of(
                Outcome(self.probabilities.up[i], self.probabilities.down[i]) for i in paths[0]
            )
            log_down += _log_of(path.down, path.up)
            circuit = circuit.with_constants(dict.fromkeys(paths[0], NEVER))
        return Outcome(-math.expm1(log_down), math.exp(log_down))

    def by_small_cuts(self) -> Iterator[tuple[Outcome, Outcome]]:
        """Yield optimistic and pessimistic outcomes from all cut sets up to increasing orders.

        Larger cut sets are covered by the probability that more components than that order are
        down.
        """
        least = min((len(cut) for _, cut in self.likely_cuts), default=1)
        for order in range(least, min(least + 3, _HIGHEST_ORDER + 1)):
            cuts, complete = Search(self.circuit, "cuts", order).first(_MOST_MEMBERS, _LONG_WORK)
            if not complete:
                yield self.at_best(cuts), Outcome(0.0, 1.0)
                return
            totals = (total for total, _ in self.ranked(cuts))
            events = [Outcome(-math.expm1(-total), math.exp(-total)) for total in totals]
            yield self.at_best(cuts), all_of([*events, self._at_most_down(order)])

    @property
    def _tries(self) -> int:
        return min(_MOST_TRIES, 4 + _TRIED_COMPONENTS // len(self.hazards))

    def ranked(self, cuts: Iterable[Sequence[int]]) -> list[tuple[float, Members]]:
        distinct = {tuple(sorted(cut)) for cut in cuts}
        return sorted((math.fsum(self.hazards[i] for i in cut), cut) for cut in distinct)

    def _at_most_down(self, most: int) -> Outcome:
        read = set(self.circuit.components_read())
        exactly: NDArray[Any] = np.zeros(most + 1)
        exactly[0], more = 1.0, 0.0
        for wire, (down, up) in enumerate(zip(*self.probabilities, strict=True)):
            if wire in read:
                more += exactly[-1] * down
                exactly = np.convolve(exactly, [up, down])[:-1]
        return Outcome(float(exactly.sum()), float(more))


def all_of(events: Iterable[Outcome]) -> Outcome:
    """The probability that independent events all occur, and its complement."""
    log_up = math.fsum(_log_of(up, down) for up, down in events)
    return Outcome(math.exp(log_up), -math.expm1(log_up))


def _log_of(probability: float, complement: float) -> float:
    if probability > 0.5:
        return math.log1p(-complement)
    return math.log(probability) if probability else -math.inf
