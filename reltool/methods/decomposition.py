"""The entry for the tree decomposition, which solves wide networks to guaranteed digits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reltool.methods.answer import Aim, Answer
from reltool.methods.method import Job, Load, Method
from reltool.model.chances import Chances, Sensitivity
from reltool.model.circuit import Circuit

if TYPE_CHECKING:
    from reltool.exact.decomposition.answers import Enclosure
    from reltool.exact.decomposition.composite import Decomposition

_NAME = "decomposition"
_PASSES_FOR_IMPORTANCE = 2.5


def _plan_of(job: Job) -> Decomposition:
    from reltool.exact.decomposition.composite import Decomposition

    return job.kept(Decomposition)


def mesh_of(job: Job) -> tuple[int, int, int]:
    """The nodes and links that are left without trees and chains, and their elimination width."""
    forecast = _plan_of(job).forecast()
    return forecast.nodes, forecast.links, forecast.width


def _cost(job: Job, load: Load) -> float:
    tolerance = job.aim.tolerance
    seconds = _plan_of(job).forecast(load.chances if tolerance else None, tolerance).seconds
    return seconds * load.rows * (_PASSES_FOR_IMPORTANCE if load.question == "importance" else 1)


def _answer(found: Enclosure) -> Answer:
    ranges = (found.up_low, found.up_high), (found.down_low, found.down_high)
    return Answer(found.up, found.down, *ranges, found.exact, _NAME)


def _reliability(job: Job, chances: Chances) -> Answer:
    tolerance, _, absolute, effort = job.aim
    found = _plan_of(job).enclose(
        chances, tolerance, job.max_memory, effort=effort, absolute=absolute
    )
    return _answer(found)


def _latest(_: Circuit) -> list[tuple[Chances, Aim, Sensitivity]]:
    """A summary asks twice, for the importances and for the outages."""
    return []


def _importance(job: Job, chances: Chances) -> Sensitivity:
    aim, latest = job.aim, job.kept(_latest)
    known = [entry for entry in latest if entry[0] == chances]
    if (found := next((entry[2] for entry in known if entry[1] == aim), None)) is None:
        found = _plan_of(job).sensitivity(chances, aim.tolerance, job.max_memory, effort=aim.effort)
        latest[:] = [*known, (chances, aim, found)]
    return found


DECOMPOSITION = Method(
    _NAME,
    "the elimination width, and the digits that are asked for",
    native=True,
    cost=_cost,
    reliability=_reliability,
    importance=_importance,
)
