"""Runs the sweep and probing on a *plain flow*: one whose inputs are components or their ANDs.

A flow inside a larger system is solved by the diagram, or by general probing.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from reltool.methods import thresholds
from reltool.methods.answer import Answer, Guarantee, out_of_reach
from reltool.methods.method import Job, Request
from reltool.model.circuit import Circuit
from reltool.model.flow import Flow
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity, rounding_share
from reltool.runtime.errors import TooLargeError

if TYPE_CHECKING:
    from reltool.exact.flows.passes import Passes
    from reltool.exact.flows.reduced_flow import Findings
    from reltool.methods.flow_race import Race

SWEEP_NAME, PROBING_NAME = "sweep", "probing"
# The cost of building and storing a diagram, in sweeps of the reduced flow.
_SWEEPS_FOR_A_DIAGRAM = 5.0


def plain_flow_of(job: Job) -> Flow | None:
    return job.kept(plain_flow_in)


def plain_flow_in(circuit: Circuit) -> Flow | None:
    if Flow not in circuit.kinds:
        return None
    from reltool.exact.flows.arcs import plain_flow

    return plain_flow(circuit)


def _races(_: Circuit) -> tuple[threading.RLock, dict[bool, tuple[Probabilities, Race]]]:
    """A cache for ``Job.kept``: the latest race with and without conditional probabilities."""
    return threading.RLock(), {}


@contextmanager
def _race(job: Job, probabilities: Probabilities, conditionals: bool = False) -> Iterator[Race]:
    from reltool.exact.flows.reduced_flow import ReducedFlow
    from reltool.methods.flow_race import Race

    (lock, races), flow = job.kept(_races), plain_flow_of(job)
    floats = probabilities.as_floats()
    assert flow is not None
    with lock:
        if conditionals not in races or races[conditionals][0] != floats:
            races[conditionals] = floats, Race(ReducedFlow(flow, floats, None, None, conditionals))
        yield races[conditionals][1]


def _runners(race: Race, name: str | None) -> list[Passes]:
    return race.both if name is None else race.both[:1] if name == SWEEP_NAME else [race.splits]


def reduced_size(job: Job, probabilities: Probabilities | None) -> tuple[int, int, int, int] | None:
    """A plain flow's (arcs, most levels of an arc, units of demand, frontier width), reduced."""
    if (flow := plain_flow_of(job)) is None:
        return None
    halves = [0.5] * len(job.problem.names)
    with _race(job, probabilities or Probabilities(halves, halves)) as race:
        assert race.sweeps is not None
        arcs, width = race.flow.arcs, race.sweeps.width
    return len(arcs), max(len(arc.capacities) for arc in arcs), flow.units.demand, width


def flow_cost(name: str, job: Job, request: Request) -> float | None:
    if request.probabilities is None or plain_flow_of(job) is None:
        return None
    with _race(job, request.probabilities, request.question == "importance") as race:
        seconds = race.cost(_runners(race, name)[0], job)
        if request.rows == 1 or seconds is None:
            return seconds
        return (seconds + race.seconds) * request.rows


def diagram_cost_of_flow(job: Job, request: Request) -> float | None:
    """The diagram's cost. For one row of floats it is infinite: the sweep is always cheaper."""
    probabilities = request.probabilities
    if probabilities is None or plain_flow_of(job) is None:
        return None
    if request.rows == 1 and not probabilities.exact:
        return math.inf
    with _race(job, probabilities) as race:
        (sweeps,) = _runners(race, SWEEP_NAME)
        if (seconds := race.cost(sweeps, job)) == 0:
            return _SWEEPS_FOR_A_DIAGRAM * race.seconds
    return seconds if seconds == math.inf else 2 * thresholds.EXACT_SECONDS


def flow_answer(name: str | None, job: Job, probabilities: Probabilities) -> Answer:
    """Solve by the named method. Both take turns if there is no name, or if any width will do."""
    aim = job.aim
    any_will_do = aim.effort is not None or aim.weakest > Guarantee.TOLERANCE
    with _race(job, probabilities) as race:
        found, method, obstacle = _best(race, None if any_will_do else name, job)
    answer = _answer(found, method, len(probabilities.down))._replace(obstacle=obstacle)
    if obstacle and not any_will_do:
        missed = out_of_reach(aim.tolerance, job.problem.measure, answer.down_range)
        error = TooLargeError(
            f"{missed}, and {obstacle}, or raise the tolerance (--tolerance), "
            "or use bounds() or estimate() (--estimate)"
        )
        error.reached = answer.down_range  # type: ignore[attr-defined]
        raise error
    return answer


def _best(race: Race, name: str | None, job: Job) -> tuple[Findings, str, str]:
    """The best findings, the name of their method, and the obstacle if they miss the aim."""
    if name is None and job.aim.allows_error:
        job = job.aiming(job.aim._replace(limit=None))
    obstacle = race.run(runners := _runners(race, name), job)
    if (found := race.best(runners, job)) is None:
        raise TooLargeError(obstacle)
    return found, PROBING_NAME if found is race.splits.best else SWEEP_NAME, obstacle


def _answer(found: Findings, method: str, components: int) -> Answer:
    from reltool.approximate.bounds import between
    from reltool.exact.diagrams.function import rounded_outcome

    fails, works, undecided = float(found.fails[0]), found.works, found.undecided
    middle = rounded_outcome(works + undecided / 2, fails + undecided / 2)
    if not undecided:
        return Answer.of_exact(middle, method, components)
    best, worst = Outcome(works + undecided, fails), Outcome(works, fails + undecided)
    bounds = between(best, worst, rounding_share(components), "")
    return Answer(*middle, bounds.reliability, bounds.unreliability, False, method)


def flow_sensitivity(job: Job, probabilities: Probabilities) -> tuple[Sensitivity, str]:
    """The sensitivity from both methods in turn, and the obstacle if it misses the tolerance."""
    from reltool.probing.probabilities import bounded_sensitivity

    with _race(job, probabilities, conditionals=True) as race:
        found, method, obstacle = _best(race, None, job)
        failing, undecided = race.flow.by_component(found)
    answer = _answer(found, method, len(probabilities.down))
    ranges = answer.up_range, answer.down_range
    return bounded_sensitivity(answer.outcome, ranges, failing, undecided, answer.exact), obstacle
