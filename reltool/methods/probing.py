"""The entry for probing, which serves any gate that can be evaluated."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reltool.methods import thresholds
from reltool.methods.answer import Answer, Guarantee, out_of_reach
from reltool.methods.method import PROBING_GATES, Floats, Job, Method, Wanted
from reltool.methods.native import DIAGRAM, function_of
from reltool.model.chances import Chances, Sensitivity, chances_of
from reltool.model.circuit import Circuit
from reltool.model.sets import Sets
from reltool.runtime.errors import ModelError, TooLargeError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.approximate.estimate import Estimate
    from reltool.probing.probe import Effort, Probe

_NAME = "probing"


def _probe_of(job: Job) -> Probe:
    from reltool.probing.probe import Probe

    return job.lowered(PROBING_GATES).kept(Probe)


def _effort(job: Job, executor: Executor | None = None) -> Effort:
    from reltool.probing.probe import Effort

    aim = job.aim
    tries_hard = job.max_memory is not None or not aim.allows_error
    seconds = math.inf if tries_hard else thresholds.PROBING_OWN_SECONDS
    if aim.effort is not None:
        seconds = min(aim.effort, thresholds.BOUNDS_SECONDS) if aim.prefers_exact else aim.effort
    return Effort(job.max_memory, min(seconds, aim.limit or math.inf), aim.calls, executor)


def _learned_job(_: Circuit) -> list[Job]:
    """A place for the job of the whole list of cuts, once that is known."""
    return []


def _learned(job: Job) -> Job:
    """The job for a diagram, if the calls so far tell every cut. Or else TooLargeError."""
    from reltool.probing.learning import learned

    if not job.problem.circuit.monotone:
        raise TooLargeError("the cuts do not describe a system that is not monotone")
    probe, kept = _probe_of(job), job.kept(_learned_job)
    if not kept:
        free = _effort(job)._replace(seconds=thresholds.EXACT_SECONDS, calls=0)
        kept.append(Job(replace(job.problem, circuit=learned(probe, free))))
    return kept[0].within(job.max_memory)


def _reliability(job: Job, chances: Chances) -> Any:
    from reltool.probing.probabilities import probed
    from reltool.probing.probe import Target

    aim, measure = job.aim, job.problem.measure
    target = Target(aim.tolerance, aim.absolute)
    with probed(_probe_of(job), chances, target, _effort(job), aim.prefers_exact) as found:
        exact, outcome, bounds = found.exact, found.outcome(), found.bounds(measure)
    if exact and chances.exact:
        with suppress(TooLargeError):
            assert DIAGRAM.reliability is not None
            return DIAGRAM.reliability(_learned(job), chances)
    if exact:
        return outcome
    if found.obstacle and aim.effort is None and aim.weakest <= Guarantee.TOLERANCE:
        missed = out_of_reach(aim.tolerance, measure, bounds.unreliability)
        raise TooLargeError(
            f"{missed}, and {found.obstacle}, or ask for a larger tolerance or for bounds()"
        )
    return Answer(
        *outcome, bounds.reliability, bounds.unreliability, False, _NAME, None, found.obstacle
    )


def _batch(job: Job, down: Floats, up: Floats) -> tuple[Floats, Floats]:
    return function_of(_learned(job)).outcomes(down, up)


def _importance(job: Job, chances: Chances) -> Sensitivity:
    """Unless it must be exact, its bounds say what the calls have bought."""
    from reltool.probing.probabilities import probed
    from reltool.probing.probe import Target

    aim, chances = job.aim, chances.as_floats()
    with probed(_probe_of(job), chances, Target(aim.tolerance), _effort(job), True) as found:
        from_boxes = found.sensitivity(job.problem.circuit.monotone)
    if from_boxes.exact:
        # The boxes give a Birnbaum importance as a difference, which loses digits.
        with suppress(TooLargeError):
            return function_of(_learned(job)).sensitivity(chances)
    elif not aim.allows_error:
        raise TooLargeError(
            f"the exact importances are out of reach: {found.obstacle}, or give a tolerance"
        )
    return from_boxes


def _sets(job: Job, wanted: Wanted) -> Sets:
    from reltool.probing.probed_sets import ProbedSets, Quest
    from reltool.probing.weights import Weights

    likeliest = Weights.by_order(len(job.problem.names))
    with suppress(ModelError):
        likeliest = Weights.by_probability(chances_of(job.problem), of_boxes=False)
    effort = _effort(job, wanted.executor)
    quest = Quest(_probe_of(job), wanted.kind, effort, likeliest, job.aim.needs_whole_lists)
    return ProbedSets(quest, wanted.max_order)


def confirm_witnesses(job: Job) -> bool:
    """Try the sets that only a witness vouches for on the function. False if the calls run out."""
    return _probe_of(job).confirm_witnesses(_effort(job))


def _estimates(_: Circuit) -> dict[object, Estimate]:
    """A second estimate would start from what the first has learned, and so differ from it."""
    return {}


def estimated(job: Job, chances: Chances, executor: Executor | None, **settings: Any) -> Estimate:
    from reltool.approximate.estimate import checked
    from reltool.probing.sampling import estimate

    probe, chances, given = _probe_of(job), chances.as_floats(), checked(**settings)
    if (key := (*map(tuple, chances), given)) not in (kept := job.kept(_estimates)):
        effort = _effort(job, executor)._replace(seconds=thresholds.BOUNDS_SECONDS)
        kept[key] = estimate(probe, chances, effort, job.problem.measure, given)
    return kept[key]


PROBING = Method(
    _NAME,
    "the number of likely sets",
    native=True,
    evaluates=True,
    takes_executor=True,
    gates=PROBING_GATES,
    guarantees=(Guarantee.EXACT, Guarantee.TOLERANCE),
    cost=lambda *_: None,
    paths=_sets,
    cuts=_sets,
    reliability=_reliability,
    batch=_batch,
    importance=_importance,
)
