"""The method "decomposition": a tree decomposition, for networks of high treewidth."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reltool.methods.answer import Aim, Answer, Guarantee
from reltool.methods.method import DIAGRAM_GATES, Job, Method, Request
from reltool.model.circuit import Circuit
from reltool.model.flow import Flow
from reltool.model.probabilities import Probabilities, Sensitivity
from reltool.runtime.errors import TooLargeError

if TYPE_CHECKING:
    from reltool.exact.decomposition.answers import Enclosure
    from reltool.exact.decomposition.composite import Decomposition

_NAME = "decomposition"
_PASSES_FOR_IMPORTANCE = 4.0
# The forecast covers only the final pass. With the earlier passes and the work of dropping unlikely
# states, the median network takes this many times as long.
_MORE_IF_DROPPING = 3.0


def _plan_of(job: Job) -> Decomposition:
    from reltool.exact.decomposition.composite import Decomposition

    return job.lowered().kept(Decomposition)


def mesh_of(job: Job) -> tuple[int, int, int]:
    """The nodes, links and elimination width after radial branches and chains are removed."""
    forecast = _plan_of(job).forecast()
    return forecast.nodes, forecast.links, forecast.width


def _unsuited(circuit: Circuit) -> str:
    if Flow in circuit.kinds:
        return "the decomposition does not support capacities"
    if circuit.has_networks:
        return ""
    if circuit.kinds - DIAGRAM_GATES:
        return "there is no network to decompose once the gates are expanded into AND and OR"
    return "there is no network to decompose"


def _cost(job: Job, request: Request) -> float:
    tolerance = job.aim.tolerance
    probabilities = request.probabilities if tolerance else None
    seconds = _plan_of(job).forecast(probabilities, tolerance).seconds * request.rows
    seconds *= 1 if probabilities is None else _MORE_IF_DROPPING
    return seconds * (_PASSES_FOR_IMPORTANCE if request.question == "importance" else 1)


def _seconds_allowed(aim: Aim) -> float | None:
    return min((each for each in (aim.effort, aim.limit) if each is not None), default=None)


def _answer(found: Enclosure) -> Answer:
    ranges = (found.up_low, found.up_high), (found.down_low, found.down_high)
    return Answer(found.up, found.down, *ranges, found.exact, _NAME)


def _reliability(job: Job, probabilities: Probabilities) -> Answer:
    aim, seconds = job.aim, _seconds_allowed(job.aim)
    found = _plan_of(job).enclose(
        probabilities, aim.tolerance, job.max_memory, effort=seconds, absolute=aim.absolute
    )
    if seconds != aim.effort and not found.within(aim.tolerance, aim.absolute):
        raise TooLargeError(f"the decomposition takes more than {seconds:.2g} s")
    return _answer(found)


def _latest(_: Circuit) -> list[tuple[Probabilities, Aim, Sensitivity]]:
    """A cache for ``Job.kept``. A summary needs the same sensitivity twice."""
    return []


def _importance(job: Job, probabilities: Probabilities) -> Sensitivity:
    aim, latest = job.aim, job.kept(_latest)
    known = [entry for entry in latest if entry[0] == probabilities]
    if (found := next((entry[2] for entry in known if entry[1] == aim), None)) is None:
        seconds = _seconds_allowed(aim)
        found = _plan_of(job).sensitivity(
            probabilities, aim.tolerance, job.max_memory, effort=seconds
        )
        latest[:] = [*known, (probabilities, aim, found)]
    return found


DECOMPOSITION = Method(
    _NAME,
    "the elimination width, and the digits that are asked for",
    native=True,
    slow_to_price=True,
    guarantees=(Guarantee.EXACT, Guarantee.TOLERANCE),
    unsuited=_unsuited,
    cost=_cost,
    reliability=_reliability,
    importance=_importance,
)
