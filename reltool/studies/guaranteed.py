"""Guaranteed bounds on the reliability, to a requested tolerance or within a time limit."""

from __future__ import annotations

from dataclasses import replace

from reltool.approximate.bounds import Bounds, bounds
from reltool.exact import core
from reltool.methods import thresholds
from reltool.methods.answer import Aim, Guarantee, out_of_reach
from reltool.methods.approximations import BOUNDS, bounds_of, flow_bounds
from reltool.methods.method import Request
from reltool.methods.native import DIAGRAM
from reltool.methods.planner import first_choice
from reltool.methods.solver import Solver
from reltool.model.figures import telling_digits
from reltool.model.probabilities import Probabilities
from reltool.model.provenance import warn
from reltool.runtime.errors import TooLargeError


def best_bounds(solver: Solver, probabilities: Probabilities) -> Bounds:
    """Return the best bounds that a few seconds can prove, however far apart they are."""
    core.require("bounds()")
    seconds, enough = thresholds.BOUNDS_SECONDS, thresholds.BOUNDS_TOLERANCE
    aim = Aim(
        prefers_exact=False, effort=seconds, limit=seconds, weakest=Guarantee.BOUNDS, enough=enough
    )
    if solver.is_probed:
        aim = Aim(effort=None if solver.max_memory else seconds, weakest=Guarantee.BOUNDS)
        return _with_digits(bounds_of(solver, solver.aiming(aim).answer(probabilities)))
    if solver.has_flows:
        return _with_digits(bounds_of(solver, flow_bounds(solver.aiming(aim), probabilities)))
    first = first_choice(solver.aiming(aim), Request("reliability", probabilities)).offer
    if first.cost > thresholds.BOUNDS_ALL_DIGITS_SECONDS:
        aim = aim._replace(tolerance=enough)
    # bounds() tries that diagram first, and estimate() uses the same bounds.
    elif first.method is DIAGRAM:
        return bounds(solver.lowered().problem, probabilities, solver.budget)
    return bounds_of(solver, solver.aiming(aim).answer(probabilities))


def bounds_within(solver: Solver, probabilities: Probabilities) -> Bounds:
    """Return bounds within the solver's tolerance, or raise TooLargeError with those reached.

    If probing a user's function stops short, the bounds reached are returned with a warning.
    """
    core.require("bounds()")
    answer = solver.aiming(solver.aim._replace(weakest=Guarantee.BOUNDS)).answer(probabilities)
    found, tolerance = bounds_of(solver, answer), solver.aim.tolerance
    if not answer.within(tolerance):
        missed = out_of_reach(tolerance, solver.problem.measure, answer.down_range)
        if answer.method == BOUNDS.name:
            raise TooLargeError(
                f"{missed}. Raise tolerance (--tolerance) or max_memory (--max-memory)"
            )
        if answer.obstacle:
            warn(f"{missed}, and {answer.obstacle}")
    return _with_digits(found)


def _with_digits(found: Bounds) -> Bounds:
    return replace(found, _digits=telling_digits(found.unreliability))
