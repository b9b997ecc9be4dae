"""A plain flow with its probabilities, reduced and ready for the core's passes."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reltool.exact.core import native
from reltool.exact.flows.arcs import native_network, simplified
from reltool.exact.flows.reductions import Reduction, given_steps
from reltool.model.flow import SINK, SOURCE, Arc, Flow
from reltool.model.probabilities import Probabilities

_SECONDS_A_PAIR, _SECONDS_AN_ARC = 1e-8, 4e-5
# A load within this relative distance of a whole number of units is rounded to it.
_SAME_LOAD = 1e-12
# For conditional results, a probability of 0 is replaced by the first value, and results below the
# second count as 0.
_NEARLY_ZERO, _NEVER = 1e-100, 1e-80


class Findings(NamedTuple):
    """By load, lower bounds on the probability of a shortfall and on the expected shortfall.

    ``works`` is a lower bound on the probability that the highest load is met, and ``undecided`` is
    the probability of the dropped states.
    """

    fails: Any
    expected: Any
    works: float
    undecided: float
    conditionals: Any = None


class Width(NamedTuple):
    """The probability that may stay undecided: relative to each result, or absolute."""

    tolerance: float
    absolute: float = 0.0


class ReducedFlow:
    """A plain flow with its probabilities, to be solved for its demand or for several ``loads``.

    The loads ascend to the demand, and ``counts`` says how often each occurs. With
    ``conditionals``, a pass also finds the failure probability given each component's state.
    ``seconds`` is the nominal time that the reduction took.
    """

    def __init__(
        self,
        flow: Flow,
        probabilities: Probabilities,
        loads: Any = None,
        counts: Any = None,
        conditionals: bool = False,
    ) -> None:
        self.amounts = loads is not None
        self.apportioned = flow.apportioned and self.amounts and len(loads) > 1
        self._loads: Any = loads
        self._counts: Any = counts if self.amounts else np.ones(1)
        unit, demand, _ = flow.units
        self._never = _NEVER if conditionals and not all(map(all, probabilities)) else 0.0
        if self._never:
            probabilities = Probabilities(
                *([max(x, _NEARLY_ZERO) for x in side] for side in probabilities)
            )
        self._flow, self._probabilities = flow, probabilities
        self.best: Findings | None = None  # the narrowest of any method
        arcs = simplified(flow, self.apportioned)
        how = {"amounts": self.amounts, "keeps_loads": self.apportioned, "traced": conditionals}
        reduction = Reduction(arcs, demand, probabilities, **how)
        self.arcs = [arc.as_arc() for arc in reduction.arcs]
        self._capacities = [arc.capacity for arc in reduction.arcs]
        if not self.arcs:  # Nothing can be carried, or nothing has to be.
            self.arcs = [Arc(SOURCE, SINK, False, (), (), (int(not demand),))]
            self._capacities = [reduction.chain((), self.arcs[0].capacities)]
        self.network, guards = native_network(self.arcs, demand := max(demand, 1))
        self._capacities += [reduction.chain((guard,), (0, 1)) for guard in guards]
        self.seconds = _SECONDS_A_PAIR * reduction.pairs + _SECONDS_AN_ARC * len(flow.arcs)
        self._unit = float(flow.demand / demand if flow.apportioned and flow.demand else unit)
        self.loads: list[float] = [demand]
        if self.amounts:
            whole = np.rint(scaled := loads / self._unit)
            near = abs(scaled - whole) <= _SAME_LOAD * scaled
            self.loads = np.minimum(np.where(near, whole, scaled), demand).tolist()
        is_vote = all(arc[:2] == (SOURCE, SINK) and not arc.guards for arc in self.arcs)
        self.has_too_many_sums = (
            is_vote and len(self.arcs) > 1 and not (conditionals or flow.apportioned)
        )
        by_level = [capacity.probabilities.tolist() for capacity in self._capacities]
        self.question = by_level, self.loads, self.amounts, conditionals

    def findings(self, tally: native.FlowTally, conditionals: Any = None) -> Findings:
        slopes = np.cumsum(tally.slope)
        rises = np.append(0, slopes[:-1] * np.diff(self.loads)) + tally.excess
        fails, expected = np.cumsum(tally.fails), np.cumsum(rises) * self._unit
        fails[fails < self._never] = 0
        works = tally.works * (tally.works >= self._never)
        return Findings(fails, expected, works, tally.undecided, conditionals)

    def rounded(self, units: int, upwards: bool) -> ReducedFlow:
        """This flow with each capacity rounded to a multiple of ``demand / units``."""
        step, whole = self._flow.demand / units, math.ceil if upwards else math.floor
        arcs = (
            arc._replace(
                capacities=tuple(whole(min(c / step, units)) * step for c in arc.capacities)
            )
            for arc in self._flow.arcs
        )
        flow = replace(self._flow, arcs=tuple(arcs))
        return ReducedFlow(flow, self._probabilities, self._loads, self._counts)

    def between(self, best: Findings, worst: Findings) -> Findings:
        """Findings whose interval covers those of a better and of a worse flow."""
        gaps = [worst.fails - best.fails, [best.works - worst.works]]
        if self.amounts:
            gaps.append((worst.expected - best.expected) / self._loads)
        # The two may agree by coincidence, which must not be taken for an exact result.
        undecided = max(*map(max, gaps), math.ulp(min(best.fails[-1], worst.works)))
        return Findings(best.fails, best.expected, worst.works, float(undecided))

    def allowed(self, found: Findings, width: Width) -> float:
        """The probability that may stay undecided. With many loads it applies to their sums."""
        fails = float(found.fails @ self._counts / self._counts.sum())
        if not self.amounts:
            return max(width.tolerance * min(fails, found.works), width.absolute)
        total = float(self._loads @ self._counts)
        share = float(found.expected @ self._counts) / total if total else 0.0
        return max(width.tolerance * min(fails, share), width.absolute)

    def by_component(self, found: Findings) -> Any:
        """Conditional probabilities, indexed by (failing, undecided), (down, up) and component."""
        figures = np.empty((2, 2, len(self._probabilities.down)))
        figures[0], figures[1] = found.fails[0], found.undecided
        for capacity, *given in zip(self._capacities, *found.conditionals, strict=True):
            steps = given_steps(capacity, np.transpose(given), self._probabilities)
            for step, if_down, if_up in steps:
                figures[:, 0, step], figures[:, 1, step] = if_down, if_up
        return np.where(figures < self._never, 0.0, figures)
