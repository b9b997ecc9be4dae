"""The methods "bounds" and "simulation": fallbacks for when no method meets the tolerance."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from reltool.methods.answer import Answer, Guarantee
from reltool.methods.flows import flow_answer, plain_flow_of
from reltool.methods.method import BASIC_GATES, DIAGRAM_GATES, Job, Method
from reltool.methods.native import DIAGRAM, quick_budget, weighed
from reltool.methods.probing import estimated, probed_answer
from reltool.model.circuit import Not
from reltool.model.flow import Flow
from reltool.model.probabilities import Probabilities
from reltool.runtime.errors import TooLargeError

if TYPE_CHECKING:
    from reltool.approximate.bounds import Bounds

# Each method stops after a fixed amount of work, which takes at most about this long.
_SECONDS_OF_BOUNDS, _SECONDS_OF_SAMPLES = 3.0, 20.0


def bounds_of(job: Job, answer: Answer) -> Bounds:
    from reltool.approximate.bounds import Bounds

    return Bounds(answer.up_range, answer.down_range, job.problem.measure)


def flow_bounds(job: Job, probabilities: Probabilities) -> Answer:
    """The bounds that a few seconds of work give for a system with a flow."""
    job = job.aiming(job.aim._replace(effort=_SECONDS_OF_BOUNDS, limit=None))
    if plain_flow_of(job) is not None:
        return flow_answer(None, job, probabilities)
    with suppress(TooLargeError):
        outcome = weighed(job.lowered(DIAGRAM_GATES).within(quick_budget(job)), probabilities)
        return Answer.of_exact(outcome, DIAGRAM.name, len(probabilities.down))
    return probed_answer(job, probabilities)


def _bounded(job: Job, probabilities: Probabilities) -> Answer:
    """Guaranteed bounds, with their midpoint as the value."""
    from reltool.approximate.bounds import bounds

    if job.has_flows:
        answer = flow_bounds(job, probabilities)
        return answer if answer.within(job.aim.tolerance) else answer._replace(method=BOUNDS.name)
    found = bounds(job.problem, probabilities, job.budget)
    down = sum(found.unreliability) / 2
    return Answer(1 - down, down, found.reliability, found.unreliability, False, BOUNDS.name)


def _simulated(job: Job, probabilities: Probabilities) -> Answer:
    from reltool.approximate.estimate import estimate

    bounded = _bounded(job, probabilities)
    if job.has_flows:
        guess = estimated(job, probabilities, None)
    else:
        guess = estimate(job.problem, probabilities, job.budget, limits=bounds_of(job, bounded))
    up, down = guess.reliability, guess.unreliability
    return bounded._replace(up=up, down=down, method=SIMULATION.name, estimate=guess)


BOUNDS = Method(
    "bounds",
    "nothing",
    native=True,
    gates=BASIC_GATES | {Not, Flow},
    guarantees=(Guarantee.BOUNDS,),
    cost=lambda _, request: _SECONDS_OF_BOUNDS * request.rows,
    reliability=_bounded,
)

SIMULATION = replace(
    BOUNDS,
    name="simulation",
    gates=BASIC_GATES | {Flow},
    guarantees=(Guarantee.CONFIDENCE,),
    cost=lambda _, request: (_SECONDS_OF_BOUNDS + _SECONDS_OF_SAMPLES) * request.rows,
    reliability=_simulated,
)
