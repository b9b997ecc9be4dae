"""The entry point of a supply study."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from reltool.formats.reading import warn
from reltool.methods.thresholds import SUPPLY_TOLERANCE
from reltool.model.doubt_warnings import warn_of_doubts
from reltool.model.network_data import NetworkData
from reltool.model.problem import Problem
from reltool.model.requirement import names_in, several
from reltool.studies.supply.result import Supply
from reltool.studies.supply.solving import Terms, solve

if TYPE_CHECKING:
    from reltool.system import System


def supply(
    network: NetworkData,
    make_system: Callable[[Problem, int | str | None], System],
    sources: object = None,
    switching_time: float | None = None,
    tolerance: float = SUPPLY_TOLERANCE,
    failed: object = (),
    working: object = (),
    max_memory: int | str | None = None,
) -> Supply:
    """See ``Network.supply``."""
    starts = None if sources is None else several(sources)
    terms = Terms(
        starts, switching_time, tolerance, names_in(failed), names_in(working), max_memory
    )
    solved = solve(network, terms)
    problem = solved.setting.problem
    warn_of_doubts(problem, unused=[problem.names[number] for number in solved.setting.assumed])
    for finding in solved.findings():
        warn(finding)
    return Supply(solved, make_system)
