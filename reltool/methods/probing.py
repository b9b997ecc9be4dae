"""The method "probing", which works for any gate that can be evaluated."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from reltool.methods import thresholds
from reltool.methods.answer import Answer, Guarantee, out_of_reach
from reltool.methods.flows import (
    PROBING_NAME,
    flow_answer,
    flow_cost,
    flow_sensitivity,
    plain_flow_of,
)
from reltool.methods.method import PROBING_GATES, Floats, Job, Method, Wanted
from reltool.methods.native import function_of, quick_budget, weighed
from reltool.model.circuit import Circuit
from reltool.model.probabilities import Probabilities, Sensitivity, probabilities_of
from reltool.model.sets import Sets
from reltool.runtime.errors import ModelError, TooLargeError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.approximate.estimate import Estimate
    from reltool.exact.diagrams.function import FunctionDiagram
    from reltool.probing.probe import Effort, Probe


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
    """A cache for ``Job.kept``: the job made from the complete list of cut sets."""
    return []


def _learned(job: Job) -> Job:
    """A job for the diagram, if the calls so far determine all cut sets, or ``TooLargeError``."""
    from reltool.probing.learning import learned

    if not job.problem.circuit.monotone:
        raise TooLargeError("the cut sets do not describe a system that is not monotone")
    probe, kept = _probe_of(job), job.kept(_learned_job)
    if not kept:
        free = _effort(job)._replace(seconds=thresholds.EXACT_SECONDS, calls=0)
        kept.append(Job(replace(job.problem, circuit=learned(probe, free))))
    return kept[0].within(job.max_memory)


def probed_answer(job: Job, probabilities: Probabilities) -> Answer:
    from reltool.probing.probabilities import probed
    from reltool.probing.probe import Target

    if plain_flow_of(job) is not None:
        return flow_answer(PROBING_NAME, job, probabilities)
    aim, measure = job.aim, job.problem.measure
    target = Target(aim.tolerance, aim.absolute)
    with probed(_probe_of(job), probabilities, target, _effort(job), aim.prefers_exact) as found:
        exact, outcome, bounds = found.exact, found.outcome(), found.bounds(measure)
    if exact and probabilities.exact:
        with suppress(TooLargeError):
            outcome = weighed(_learned(job), probabilities)
    if exact:
        return Answer.of_exact(outcome, PROBING_NAME, len(probabilities.down))
    if found.obstacle and aim.effort is None and aim.weakest <= Guarantee.TOLERANCE:
        missed = out_of_reach(aim.tolerance, measure, bounds.unreliability)
        raise TooLargeError(
            f"{missed}, and {found.obstacle}, or raise the tolerance, or use bounds()"
        )
    ranges = bounds.reliability, bounds.unreliability
    return Answer(*outcome, *ranges, False, PROBING_NAME, None, found.obstacle)


def _batch(job: Job, down: Floats, up: Floats) -> tuple[Floats, Floats]:
    return _function(job).outcomes(down, up)


def _function(job: Job) -> FunctionDiagram:
    """The system's diagram if it is cheap to build. Otherwise raises ``TooLargeError``."""
    return function_of(job.within(quick_budget(job)) if job.has_flows else _learned(job))


def probed_importance(job: Job, probabilities: Probabilities) -> Sensitivity:
    """The sensitivity, with the bounds that probing reached. Raises if it had to be exact."""
    from reltool.probing.probabilities import probed
    from reltool.probing.probe import Target

    aim, probabilities = job.aim, probabilities.as_floats()
    if plain_flow_of(job) is not None:
        from_boxes, obstacle = flow_sensitivity(job, probabilities)
    else:
        probe, target = _probe_of(job), Target(aim.tolerance)
        with probed(probe, probabilities, target, _effort(job), True) as found:
            from_boxes, obstacle = found.sensitivity(job.problem.circuit.monotone), found.obstacle
    if from_boxes.exact:
        # Probing computes a Birnbaum importance as a difference, which loses digits.
        with suppress(TooLargeError):
            return _function(job).sensitivity(probabilities)
    elif not aim.allows_error:
        raise TooLargeError(
            f"the exact importance measures are out of reach: {obstacle}, or give a tolerance"
        )
    return from_boxes


def probed_sets(job: Job, wanted: Wanted) -> Sets:
    from reltool.probing.probed_sets import ProbedSets, Quest
    from reltool.probing.weights import Weights

    weights = Weights.by_order(len(job.problem.names))
    with suppress(ModelError):
        weights = Weights.by_probability(probabilities_of(job.problem), of_boxes=False)
    effort = _effort(job, wanted.executor)
    strict = job.aim.needs_whole_lists or (job.has_flows and not job.is_probed)
    quest = Quest(_probe_of(job), wanted.kind, effort, weights, strict)
    return ProbedSets(quest, wanted.max_order)


def confirm_witnesses(job: Job) -> bool:
    """Call the function on the sets known only from witnesses. False if the calls run out."""
    return _probe_of(job).confirm_witnesses(_effort(job))


def _estimates(_: Circuit) -> dict[object, Estimate]:
    """A cache for ``Job.kept``. A repeated estimate would reuse earlier calls, and so differ."""
    return {}


def estimated(
    job: Job, probabilities: Probabilities, executor: Executor | None, **settings: Any
) -> Estimate:
    from reltool.approximate.estimate import checked
    from reltool.probing.sampling import estimate

    probe, probabilities, given = _probe_of(job), probabilities.as_floats(), checked(**settings)
    if (key := (*map(tuple, probabilities), given)) not in (kept := job.kept(_estimates)):
        effort = _effort(job, executor)._replace(seconds=thresholds.BOUNDS_SECONDS)
        kept[key] = estimate(probe, probabilities, effort, job.problem.measure, given)
    return kept[key]


PROBING = Method(
    PROBING_NAME,
    "the number of likely path sets and cut sets",
    native=True,
    evaluates=True,
    slow_to_price=True,
    takes_executor=True,
    gates=PROBING_GATES,
    guarantees=(Guarantee.EXACT, Guarantee.TOLERANCE),
    cost=partial(flow_cost, PROBING_NAME),
    paths=probed_sets,
    cuts=probed_sets,
    reliability=probed_answer,
    batch=_batch,
    importance=probed_importance,
)
