"""Guaranteed bounds on the reliability of a system that is too large to solve exactly."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from reltool.approximate.bounds_networks import blocks, corridors
from reltool.exact import core
from reltool.exact.diagrams.engine import Engine
from reltool.model.circuit import Circuit, not_monotone
from reltool.model.figures import range_text
from reltool.model.probabilities import Outcome, Probabilities
from reltool.model.problem import Problem
from reltool.model.subcircuits import extracted
from reltool.model.user_function import HasCaveat
from reltool.runtime.errors import TooLargeError
from reltool.runtime.pickling import plainly_pickled

if TYPE_CHECKING:
    from reltool.approximate.bounds_sets import WeightedCircuit

# A memory budget also bounds the time of each exact answer.
_PART_BUDGET = 32 << 20
_BLOCK_BUDGET = 4 << 20
_STEPS_FOR_GATES = 30_000_000
_TIGHT_RATIO = 1.01
# A relative margin, far above the rounding error of a sum or product of positive terms.
_SLACK = 1e-9
_UNKNOWN = Outcome(1.0, 0.0), Outcome(0.0, 1.0)


@plainly_pickled
@dataclass(frozen=True)
class Bounds(HasCaveat):
    """Guaranteed ``(low, high)`` bounds on the ``reliability`` and on the ``unreliability``.

    For a repairable system, they bound the availability and the unavailability.
    """

    reliability: tuple[float, float]
    unreliability: tuple[float, float]
    _measure: str = field(default="reliability", repr=False)
    _digits: int = field(default=4, repr=False, compare=False)

    def __str__(self) -> str:
        ends = range_text(self.unreliability, self._digits)
        return f"un{self._measure} between {ends}, guaranteed{self._caveat}"


def bounds(problem: Problem, probabilities: Probabilities, budget: int) -> Bounds:
    """Return the tightest bounds that a few seconds can prove. Small systems are solved exactly.

    >>> import reltool as rt
    >>> print(rt.System.from_paths([["a", "b"], ["c"]], failure=0.123).bounds())
    unreliability between 0.02839 and 0.0284, guaranteed
    """
    core.require("bounds()")
    from reltool.approximate.bounds_sets import WeightedCircuit

    measure, weighted = problem.measure, WeightedCircuit.of(problem.circuit, probabilities)
    if weighted.circuit.monotone and weighted.certain is not None:
        return Bounds((weighted.certain.up,) * 2, (weighted.certain.down,) * 2, measure)
    best, worst = _UNKNOWN
    for better, worse in _cases(weighted, budget):
        best = Outcome(min(best.up, better.up), max(best.down, better.down))
        worst = Outcome(max(worst.up, worse.up), min(worst.down, worse.down))
        if _are_close(best, worst):
            break
    return between(best, worst, _SLACK, measure)


def between(best: Outcome, worst: Outcome, slack: float, measure: str) -> Bounds:
    """Return the bounds between two outcomes, widened by the relative error ``slack``."""
    up, down = _widened(worst.up, best.up, slack), _widened(best.down, worst.down, slack)
    # Near 1, the bound on the complement is tighter than a relative margin.
    last_digit = sys.float_info.epsilon
    return Bounds(
        (max(up[0], 1 - down[1] - last_digit), min(up[1], 1 - down[0] + last_digit)),
        (max(down[0], 1 - up[1] - last_digit), min(down[1], 1 - up[0] + last_digit)),
        measure,
    )


def _are_close(best: Outcome, worst: Outcome) -> bool:
    return bool(worst.down <= best.down * _TIGHT_RATIO and best.up <= worst.up * _TIGHT_RATIO)


def _cases(weighted: WeightedCircuit, budget: int) -> Iterator[tuple[Outcome, Outcome]]:
    """Yield pairs of an optimistic and a pessimistic outcome, the cheapest to compute first."""
    from reltool.approximate.bounds_sets import all_of

    whole_budget, budget = budget, min(budget, _PART_BUDGET)
    engine = Engine(weighted.circuit)
    if not weighted.circuit.has_networks:
        yield from engine.closing_in(weighted.probabilities, budget, whole_budget, _STEPS_FOR_GATES)
        if weighted.circuit.monotone:
            yield weighted.at_best(), weighted.by_disjoint_paths()
            yield from weighted.by_small_cuts()
        return
    with suppress(TooLargeError):
        exact = _solved(weighted.circuit, weighted.probabilities, budget)
        yield exact, exact
    if not weighted.circuit.monotone:
        raise not_monotone("bounding a strongly meshed network")
    best = weighted.at_best()
    yield best, weighted.by_disjoint_paths()
    yield from weighted.by_small_cuts()
    with suppress(TooLargeError):
        before = Outcome(0.0, 1.0)
        for corridor in corridors(weighted.circuit, weighted.probabilities.down):
            worst = _solved(corridor, weighted.probabilities, budget)
            yield best, worst
            if before.up and _are_close(worst, before):
                break
            before = worst
    with suppress(TooLargeError):
        if parts := blocks(weighted.circuit):
            budget = min(budget, _BLOCK_BUDGET)
            yield best, all_of(_solved(part, weighted.probabilities, budget) for part in parts)


def _solved(circuit: Circuit, probabilities: Probabilities, budget: int) -> Outcome:
    """Solve a circuit exactly, after dropping the components that it does not read."""
    compact, kept = extracted(dict(circuit.numbered()), circuit.top)
    own = Probabilities(*([side[old] for old in kept] for side in probabilities))
    return Engine(compact).outcome(own, budget)


def _widened(low: float, high: float, slack: float) -> tuple[float, float]:
    underflow = sys.float_info.min
    return max(0.0, low * (1 - slack) - underflow), min(1.0, high * (1 + slack) + underflow)
