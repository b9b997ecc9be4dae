"""Error bounds on importance measures, for systems that are not solved exactly."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reltool.exact.decomposition.answers import NARROWEST
from reltool.methods.refinement import refined, with_solved
from reltool.model.probabilities import Probabilities, Sensitivity

if TYPE_CHECKING:
    from reltool.methods.method import Floats
    from reltool.methods.solver import Solver

# raw and rrw may be this much less precise than the tolerance. By default that leaves the six
# digits that a table prints.
_RATIO_SLACK = 1e3
# That slack never takes them below three digits.
_MOST_SLACK = 1e-3
# Up to this many imprecise ratios are solved one by one. With more, the whole pass is refined.
_FEW = 8


class Errors(NamedTuple):
    """Error bounds for each component: relative for ``raw`` and ``rrw``, otherwise absolute."""

    criticality: Floats
    fussell_vesely: Floats
    raw: Floats
    rrw: Floats


def refined_for_importance(
    solver: Solver, probabilities: Probabilities, found: Sensitivity
) -> Sensitivity:
    """Refine until criticality and Fussell-Vesely meet the tolerance, and RAW and RRW their own."""
    tolerance, monotone = solver.aim.tolerance, solver.problem.circuit.monotone
    for_ratios = max(min(_RATIO_SLACK * tolerance, _MOST_SLACK), tolerance)

    def excess(found: Sensitivity) -> float:
        errors = errors_of(found, probabilities, {}, monotone)
        shares = np.maximum(errors.criticality, errors.fussell_vesely).max(initial=0)
        ratios = np.sort(np.concatenate([errors.raw, errors.rrw]))[:-_FEW].max(initial=0)
        return float(max(shares / tolerance, ratios / for_ratios))

    found = refined(solver, probabilities, found, excess)
    # In a flow problem, one ratio is as hard as the unreliability itself. If that is imprecise,
    # solving the ratios separately would not help.
    if found.exact or (solver.has_flows and found.high.down > found.low.down * (1 + for_ratios)):
        return found
    errors = errors_of(found, probabilities, {}, monotone)
    ratios = np.stack([errors.raw, errors.rrw], axis=1).ravel()
    places = np.argsort(-ratios, kind="stable")[:_FEW].tolist()
    worst = [(place // 2, bool(place % 2)) for place in places if ratios[place] > for_ratios]
    return with_solved(solver, probabilities, found, worst, for_ratios / 2)


def errors_of(
    found: Sensitivity, probabilities: Probabilities, falls: dict[int, list[float]], monotone: bool
) -> Errors:
    """Propagate the sensitivity's bounds through each measure. For ``falls``, see ``Parts``."""
    down = np.array(probabilities.down, dtype=float)
    three = found, found.low, found.high
    gap, if_up, if_down = (
        np.array([getattr(each, column) for each in three], dtype=float)
        for column in ("birnbaum", "down_if_up", "down_if_down")
    )
    risk = np.array([[each.down] for each in three])
    # Treat negligible values as exact. Otherwise a true 0 would make its ratios unknown.
    for figures in (if_up, if_down, risk):
        figures[:, figures[2] <= NARROWEST] = figures[0, figures[2] <= NARROWEST]

    def over(top: Floats, bottom: Floats, nothing: float) -> Floats:
        """Divide rows of (value, lower bound, upper bound). 0 / 0 gives ``nothing``."""
        with np.errstate(all="ignore"):
            quotient = top / np.where(top < 0, bottom, bottom[[0, 2, 1]])
        return np.where(np.isnan(quotient), nothing, quotient)

    least_ratio, fall = float(monotone), gap * down
    for part, own in falls.items():
        fall[:, part] = own
    return Errors(
        _furthest(np.minimum(over(fall, risk, 0.0), 1.0)),
        _furthest(np.minimum(over(if_down * down, risk, 0.0), 1.0)),
        _furthest_share(np.maximum(over(if_down, risk, 1.0), least_ratio)),
        _furthest_share(np.maximum(over(risk, if_up, 1.0), least_ratio)),
    )


def _furthest(figures: Floats) -> Floats:
    found: Floats = np.abs(figures[1:] - figures[0]).max(axis=0)
    return found


def _furthest_share(figures: Floats) -> Floats:
    """The error relative to the lower bound. An infinite ratio has an error of 0 or infinity."""
    least, most = figures.min(axis=0), figures.max(axis=0)
    with np.errstate(all="ignore"):
        return np.where(least == most, 0.0, most / least - 1)
