"""The main result of a summary: exact if possible, else guaranteed, else simulated."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reltool.methods import thresholds
from reltool.methods.answer import Answer, Guarantee
from reltool.methods.approximations import BOUNDS, bounds_of
from reltool.methods.solver import Solver
from reltool.model.probabilities import Probabilities
from reltool.runtime.errors import ModelError

if TYPE_CHECKING:
    from reltool.approximate.estimate import Estimate


def headline(solver: Solver, probabilities: Probabilities) -> dict[str, Any]:
    """Return the summary's fields that describe the reliability.

    Unless the caller set a tolerance, the precision is whatever a few seconds can guarantee.
    """
    unasked = solver.aim.prefers_exact
    aim = solver.aim._replace(
        effort=thresholds.SUMMARY_SECONDS if unasked else thresholds.LONGEST_TRIAL_SECONDS,
        weakest=Guarantee.CONFIDENCE,
        enough=max(thresholds.SUMMARY_WIDEST, solver.aim.tolerance),
        calls=thresholds.SUMMARY_CALLS if unasked else solver.aim.calls,
    )
    with suppress(ModelError):
        solver = solver.monotone("an estimate", probabilities)
    answer = solver.aiming(aim).answer(probabilities)
    guess = None if answer.exact else _estimate_of(solver, answer, aim.tolerance)
    up, down = (guess.reliability, guess.unreliability) if guess else answer.outcome
    return {
        "reliability": float(up),
        "unreliability": float(down),
        "exact": answer.exact,
        "method": answer.method,
        "estimate": guess,
        "bounds": None if answer.exact else bounds_of(solver, answer),
    }


def _estimate_of(solver: Solver, answer: Answer, tolerance: float) -> Estimate:
    """Return the simulated estimate clipped to the guaranteed interval, or that interval alone."""
    from reltool.approximate.estimate import Estimate

    least, most = answer.down_range
    converged = answer.method != BOUNDS.name and answer.within(tolerance)
    guess = answer.estimate or Estimate(
        answer.up, answer.down, (least, most), 1.0, 0, 0.0, converged, solver.problem.measure
    )
    low, high = max(guess.interval[0], least), min(guess.interval[1], most)
    if low > high:
        low, high = least, most
    down = min(max(answer.down, low), high)
    up = answer.up if down == answer.down else 1 - down
    error = max(down - low, high - down) / down if down else guess.relative_error
    return replace(
        guess, reliability=up, unreliability=down, interval=(low, high), relative_error=error
    )
