"""The method "sweep" for flows. For any other system it is the same as "diagram"."""

from __future__ import annotations

from functools import partial

from reltool.methods.answer import Answer, Guarantee
from reltool.methods.flows import SWEEP_NAME, flow_answer, flow_cost, plain_flow_in, plain_flow_of
from reltool.methods.method import BASIC_GATES, DIAGRAM_GATES, Job, Method
from reltool.methods.native import function_of, weighed
from reltool.methods.probing import probed_importance
from reltool.model.circuit import Not
from reltool.model.flow import Flow
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity


def _reliability(job: Job, probabilities: Probabilities) -> Outcome | Answer:
    if plain_flow_of(job) is None:
        return weighed(job.lowered(DIAGRAM_GATES), probabilities)
    return flow_answer(SWEEP_NAME, job, probabilities)


def _importance(job: Job, probabilities: Probabilities) -> Sensitivity:
    """For a flow, the sweep and probing take turns, whichever of them was chosen."""
    if plain_flow_of(job) is None:
        return function_of(job).sensitivity(probabilities.as_floats())
    return probed_importance(job, probabilities)


SWEEP = Method(
    SWEEP_NAME,
    "the width of the frontier, and the number of distinct flows across it",
    native=True,
    slow_to_price=True,
    gates=BASIC_GATES | {Not, Flow},
    guarantees=(Guarantee.EXACT, Guarantee.TOLERANCE),
    unsuited=lambda circuit: (
        "" if plain_flow_in(circuit) else "the sweep is only for a system that is a single flow"
    ),
    cost=partial(flow_cost, SWEEP_NAME),
    reliability=_reliability,
    importance=_importance,
)
