"""Narrows the bounds of a sensitivity until the figures that are made from it hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress

from reltool.methods import thresholds
from reltool.methods.answer import Aim
from reltool.methods.decomposition import DECOMPOSITION
from reltool.methods.probing import PROBING
from reltool.methods.solver import Solver
from reltool.model.probabilities import Probabilities, Sensitivity
from reltool.runtime.errors import TooLargeError

# A pass aims this many times finer than seems needed, so that one more is seldom required.
_MARGIN = 4.0
# The most by which the tolerance is divided from one pass to the next.
_LONGEST_STEP = 1e12


def refined(
    solver: Solver,
    probabilities: Probabilities,
    found: Sensitivity,
    excess: Callable[[Sensitivity], float],
) -> Sensitivity:
    """A sensitivity whose ``excess`` is at most 1, or the best that some seconds more can give.

    ``found`` is what the solver gives at its own tolerance. ``excess`` says how many times wider
    the bounds are than the caller would have them.
    """
    tolerance = solver.aim.tolerance
    with suppress(TooLargeError):
        for _ in range(thresholds.REFINING_PASSES):
            if found.exact or (times := excess(found)) <= 1:
                break
            tolerance = min(tolerance, _reached(found) or 1) / min(_MARGIN * times, _LONGEST_STEP)
            finer = solver.aim._replace(tolerance=tolerance, effort=thresholds.REFINING_SECONDS)
            found = solver.aiming(finer).sensitivity(probabilities, _method(solver))
    return found


def with_solved(
    solver: Solver,
    probabilities: Probabilities,
    found: Sensitivity,
    states: Iterable[tuple[int, bool]],
    tolerance: float,
) -> Sensitivity:
    """Solve the system anew for each (component, whether it is up), and put in what that gives.

    A risk that is far below the system's own is lost in one pass for all components.
    """
    three = found, found.low, found.high
    if_up, if_down = [list(x.down_if_up) for x in three], [list(x.down_if_down) for x in three]
    aim = Aim(tolerance, False, effort=thresholds.ONE_RATIO_SECONDS, calls=solver.aim.calls)
    for component, is_up in states:
        down, up = list(probabilities.down), list(probabilities.up)
        down[component], up[component] = float(not is_up), float(is_up)
        answer = solver.aiming(aim).answer(Probabilities(down, up), _method(solver))
        (risks, lows, highs), (low, high) = if_up if is_up else if_down, answer.down_range
        if high - low < highs[component] - lows[component]:
            risks[component], lows[component], highs[component] = answer.down, low, high
    middle, least, most = (
        each._replace(down_if_up=ups, down_if_down=downs)
        for each, ups, downs in zip(three, if_up, if_down, strict=True)
    )
    return middle._replace(bounds=(least, most))


def _method(solver: Solver) -> str:
    return (PROBING if solver.may_probe else DECOMPOSITION).name


def _reached(found: Sensitivity) -> float:
    """The tolerance that the outcome meets, or 0 where that has no meaning."""
    low, high = found.low, found.high
    rarer = min(low.down, low.up)
    return min(high.down - low.down, high.up - low.up) / rarer if rarer else 0.0
