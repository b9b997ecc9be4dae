"""Entries for bounds and simulation, which serve where no method can guarantee the digits."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from reltool.methods.answer import Answer, Guarantee
from reltool.methods.method import BASIC_GATES, Job, Method
from reltool.model.chances import Chances
from reltool.model.circuit import Not

if TYPE_CHECKING:
    from reltool.approximate.bounds import Bounds

# Each stops after a fixed amount of work, which takes about this long at most.
_SECONDS_OF_BOUNDS, _SECONDS_OF_SAMPLES = 3.0, 20.0


def bounds_of(job: Job, answer: Answer) -> Bounds:
    from reltool.approximate.bounds import Bounds

    return Bounds(answer.up_range, answer.down_range, job.problem.measure)


def _bounded(job: Job, chances: Chances) -> Answer:
    """The outcome is the middle of the bounds."""
    from reltool.approximate.bounds import bounds

    found = bounds(job.problem, chances, job.budget)
    down = sum(found.unreliability) / 2
    return Answer(1 - down, down, found.reliability, found.unreliability, False, BOUNDS.name)


def _simulated(job: Job, chances: Chances) -> Answer:
    from reltool.approximate.estimate import estimate

    bounded = _bounded(job, chances)
    guess = estimate(job.problem, chances, job.budget, limits=bounds_of(job, bounded))
    up, down = guess.reliability, guess.unreliability
    return bounded._replace(up=up, down=down, method=SIMULATION.name, estimate=guess)


BOUNDS = Method(
    "bounds",
    "nothing",
    native=True,
    gates=BASIC_GATES | {Not},
    guarantees=(Guarantee.BOUNDS,),
    cost=lambda _, request: _SECONDS_OF_BOUNDS * request.rows,
    reliability=_bounded,
)

SIMULATION = replace(
    BOUNDS,
    name="simulation",
    gates=BASIC_GATES,
    guarantees=(Guarantee.CONFIDENCE,),
    cost=lambda _, request: (_SECONDS_OF_BOUNDS + _SECONDS_OF_SAMPLES) * request.rows,
    reliability=_simulated,
)
