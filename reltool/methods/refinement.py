"""Narrows the bounds of a sensitivity until the measures derived from it are accurate."""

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

# Each pass aims this many times tighter than seems necessary, so that another is seldom needed.
_MARGIN = 4.0
# The largest factor by which the tolerance shrinks from one pass to the next.
_LONGEST_STEP = 1e12


def refined(
    solver: Solver,
    probabilities: Probabilities,
    found: Sensitivity,
    excess: Callable[[Sensitivity], float],
) -> Sensitivity:
    """Tighten ``found`` until its ``excess`` is at most 1, or the allowed passes are used up.

    ``found`` is the sensitivity at the solver's own tolerance. ``excess`` gives the ratio of the
    width of the bounds to the width that the caller needs.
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
    """Improve ``found`` by solving the system once for each ``(component, is_up)`` state.

    The single pass for all components cannot resolve a conditional unreliability that is far below
    the system's own.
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
    """The relative width of the outcome's interval, or 0 if its lower end is 0."""
    low, high = found.low, found.high
    rarer = min(low.down, low.up)
    return min(high.down - low.down, high.up - low.up) / rarer if rarer else 0.0
