"""An upper bound on the gain of a new link that holds whatever else is built.

If routes have no limits, a link helps only in states in which the system is down and the link's
ends are disconnected. Adding links or improving components cannot make that event more likely.
"""

from __future__ import annotations

from reltool.methods import thresholds
from reltool.methods.answer import Guarantee
from reltool.methods.method import Request
from reltool.methods.native import DIAGRAM
from reltool.methods.planner import offer_of
from reltool.methods.solver import Solver
from reltool.model.combining import combine
from reltool.model.parts import Link
from reltool.model.probabilities import probabilities_of
from reltool.model.problem import Problem
from reltool.model.requirement import Carry, Mutual, Reach, Requirement
from reltool.model.wiring import rewire


def caps_hold(problem: Problem) -> bool:
    asked = problem.origin.requirement if problem.origin else None
    return asked is not None and not isinstance(asked, Carry) and asked.limits is None


def down_and_apart(solver: Solver, link: Link, time: float | None) -> float:
    """Bound the probability that the system is down and the link's ends are disconnected.

    May raise TooLargeError.
    """
    problem, ends = solver.problem, (link.source, link.target)
    assert problem.origin is not None
    network, aim = problem.origin.network, solver.aim._replace(limit=thresholds.PLAN_CAP_SECONDS)

    def joined(requirement: Requirement) -> Problem:
        return rewire(problem, network, requirement)

    def unreliability(own: Problem) -> float:
        probabilities = probabilities_of(own, time).as_floats()
        return Solver(own, solver.max_memory).aiming(aim).answer(probabilities).down_range[1]

    if link.source == link.target:
        return 0.0
    ways = [Reach(ends[:1], ends[1:], "any"), Reach(ends[1:], ends[:1], "any")]
    # In an all-terminal problem, two disconnected nodes already imply that the system is down.
    if problem.origin.requirement != Mutual(None) and _is_narrow(solver):
        either = combine(1, [problem, joined(ways[0] if link.directed else Mutual(ends))])
        return unreliability(either)
    differ = not link.directed and any(other.directed for other in problem.origin.links)
    return sum(unreliability(joined(way)) for way in ways[: 1 + differ])


def _is_narrow(solver: Solver) -> bool:
    """Whether the network is small enough for one diagram to hold two connectivity questions."""
    offer = offer_of(DIAGRAM, Guarantee.EXACT, solver, Request("reliability"))
    return offer.cost <= thresholds.PLAN_NARROW_SECONDS
