"""Guaranteed bounds on the reliability of a system that is too wide for an exact answer."""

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
    from reltool.approximate.bounds_sets import Odds

# A memory budget also bounds the time of each exact answer.
_PART_BUDGET = 32 << 20
_BLOCK_BUDGET = 4 << 20
_STEPS_FOR_GATES = 30_000_000
_TIGHT_RATIO = 1.01
# Far more than rounding can move a sum or a product of positive terms.
_SLACK = 1e-9
_UNKNOWN = Outcome(1.0, 0.0), Outcome(0.0, 1.0)


@plainly_pickled
@dataclass(frozen=True)
class Bounds(HasCaveat):
    """The ``(low, high)`` that the reliability, and the unreliability, certainly lie between.

    Of a repairable system they bound the availability and the unavailability.
    """

    reliability: tuple[float, float]
    unreliability: tuple[float, float]
    _measure: str = field(default="reliability", repr=False)
    _digits: int = field(default=4, repr=False, compare=False)

    def __str__(self) -> str:
        ends = range_text(self.unreliability, self._digits)
        return f"un{self._measure} between {ends}, guaranteed{self._caveat}"


def bounds(problem: Problem, probabilities: Probabilities, budget: int) -> Bounds:
    """The tightest bounds that some seconds of work can prove. Small systems get exact ones.

    >>> import reltool as rt
    >>> print(rt.System.from_paths([["a", "b"], ["c"]], failure=0.123).bounds())
    unreliability between 0.02839 and 0.0284, guaranteed
    """
    core.require("bounds()")
    from reltool.approximate.bounds_sets import Odds

    measure, odds = problem.measure, Odds.of(problem.circuit, probabilities)
    if odds.circuit.monotone and odds.certain is not None:
        return Bounds((odds.certain.up,) * 2, (odds.certain.down,) * 2, measure)
    best, worst = _UNKNOWN
    for better, worse in _cases(odds, budget):
        best = Outcome(min(best.up, better.up), max(best.down, better.down))
        worst = Outcome(max(worst.up, worse.up), min(worst.down, worse.down))
        if _are_close(best, worst):
            break
    return between(best, worst, _SLACK, measure)


def between(best: Outcome, worst: Outcome, slack: float, measure: str) -> Bounds:
    """The bounds from two outcomes, each of whose figures may be off by this share of itself."""
    up, down = _widened(worst.up, best.up, slack), _widened(best.down, worst.down, slack)
    # Near 1, what is known of the other side says more than this side's own slack allows.
    last_digit = sys.float_info.epsilon
    return Bounds(
        (max(up[0], 1 - down[1] - last_digit), min(up[1], 1 - down[0] + last_digit)),
        (max(down[0], 1 - up[1] - last_digit), min(down[1], 1 - up[0] + last_digit)),
        measure,
    )


def _are_close(best: Outcome, worst: Outcome) -> bool:
    return bool(worst.down <= best.down * _TIGHT_RATIO and best.up <= worst.up * _TIGHT_RATIO)


def _cases(odds: Odds, budget: int) -> Iterator[tuple[Outcome, Outcome]]:
    """Pairs of outcomes, one no worse and one no better than the true one, the cheapest first."""
    from reltool.approximate.bounds_sets import all_of

    whole_budget, budget = budget, min(budget, _PART_BUDGET)
    engine = Engine(odds.circuit)
    if not odds.circuit.has_networks:
        yield from engine.closing_in(odds.probabilities, budget, whole_budget, _STEPS_FOR_GATES)
        if odds.circuit.monotone:
            yield odds.at_best(), odds.by_disjoint_paths()
            yield from odds.by_small_cuts()
        return
    with suppress(TooLargeError):
        exact = _solved(odds.circuit, odds.probabilities, budget)
        yield exact, exact
    if not odds.circuit.monotone:
        raise not_monotone("bounding a network this wide")
    best = odds.at_best()
    yield best, odds.by_disjoint_paths()
    yield from odds.by_small_cuts()
    with suppress(TooLargeError):
        before = Outcome(0.0, 1.0)
        for corridor in corridors(odds.circuit, odds.probabilities.down):
            worst = _solved(corridor, odds.probabilities, budget)
            yield best, worst
            if before.up and _are_close(worst, before):
                break
            before = worst
    with suppress(TooLargeError):
        if parts := blocks(odds.circuit):
            budget = min(budget, _BLOCK_BUDGET)
            yield best, all_of(_solved(part, odds.probabilities, budget) for part in parts)


def _solved(circuit: Circuit, probabilities: Probabilities, budget: int) -> Outcome:
    """The exact outcome, at a cost that does not grow with what the circuit no longer reads."""
    compact, kept = extracted(dict(circuit.numbered()), circuit.top)
    own = Probabilities(*([side[old] for old in kept] for side in probabilities))
    return Engine(compact).outcome(own, budget)


def _widened(low: float, high: float, slack: float) -> tuple[float, float]:
    underflow = sys.float_info.min
    return max(0.0, low * (1 - slack) - underflow), min(1.0, high * (1 + slack) + underflow)
