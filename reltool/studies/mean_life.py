"""The mean time to failure: the area under the reliability curve.

The integral is taken over the logarithm of time, so that lives of seconds and of centuries are
handled alike. scipy's adaptive rules evaluate one point at a time; the rule used here passes all
points of a round to the diagram at once.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from reltool.exact import core
from reltool.methods import thresholds
from reltool.methods.answer import EXACT, aim_for
from reltool.methods.diagram_cost import diagram_cost
from reltool.methods.method import DIAGRAM_GATES
from reltool.model.failure import Repairable
from reltool.model.probabilities import models_with, state_at
from reltool.runtime.errors import ModelError, listed
from reltool.studies.batch import Floats, batch_outcome
from reltool.studies.measure import never_changes, wears_out
from reltool.studies.tails import with_whole_tail
from reltool.studies.wide_survival import WideSurvival

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

Curve: TypeAlias = Callable[[Floats], Floats]

_STRIDE = 4.0  # The initial panel width, in ln(hours).
_FARTHEST = 680.0  # In ln(hours), near the limit of a float.
_DEGREE = 32
_WANTED = 1e-12
_ACCEPTED = 1e-6
_MOST_PANELS = 1000


class MeanLife(NamedTuple):
    """``tolerance`` is the relative error of ``hours``, or 0 if it has about ten digits."""

    hours: float
    tolerance: float = 0.0


def mean_life(solver: Solver, failure: object = None, tolerance: float | None = None) -> MeanLife:
    """Return the MTTF of a monotone system: infinite if it cannot fail, 0 if it never works.

    This takes several hundred exact evaluations if those are fast or ``tolerance`` is 0, and
    otherwise about a hundred with guaranteed bounds. The quadrature error is only estimated.
    """
    tolerance = thresholds.MTTF_TOLERANCE if tolerance is None else aim_for(tolerance).tolerance
    problem = solver.problem
    models = dict(zip(problem.names, models_with(problem, failure, repair=False), strict=True))
    changing = {name: model for name, model in models.items() if not never_changes(model)}
    if repaired := [name for name, model in changing.items() if isinstance(model, Repairable)]:
        raise ModelError(
            f"the mean time to failure cannot be computed with the repair of {listed(repaired)}: "
            "use outages() for the mean up time"
        )
    problem.two_state("a mean time to failure")
    if timeless := [name for name, model in changing.items() if not wears_out(model)]:
        raise ModelError(
            f"a mean time to failure needs a rate or a life for {listed(timeless)}: "
            "a fixed probability gives no time of failure"
        )
    dead = [name for name in models if name not in changing and state_at(models[name], None)[0]]
    if problem.circuit.works(map(problem.index, [*dead, *changing])):
        return MeanLife(math.inf)
    if not problem.circuit.works(map(problem.index, dead)):
        return MeanLife(0.0)

    if solver.is_probed:
        # Late in life most components are down, so even the largest cut sets matter.
        solver = solver.lowered(DIAGRAM_GATES)
    models |= {name: with_whole_tail(model) for name, model in changing.items()}

    def exactly(log_hours: Floats) -> Any:
        return batch_outcome(solver.aiming(EXACT), "auto", np.exp(log_hours), models, True).up

    sweep = solver.kept(diagram_cost) if tolerance and core.usable() else None
    if sweep is None or sweep.sweeping <= thresholds.MTTF_EXACT_SWEEP_SECONDS:
        return MeanLife(_whole_area(exactly, _WANTED))
    aging = replace(problem, models=tuple(models.values()))
    can_sweep = sweep.seconds <= thresholds.MTTF_LONGEST_SWEEP_SECONDS
    survival = WideSurvival(solver, aging, tolerance, can_sweep)
    tolerance = max(tolerance, 100 * _WANTED)
    return MeanLife(_whole_area(survival, 0.4 * tolerance), tolerance)


def _whole_area(survival: Curve, wanted: float) -> float:
    edges, heights = _span(survival)
    tail = _tail(edges, heights)
    return tail if tail == math.inf else tail + _area(survival, edges, wanted)


def _span(survival: Curve) -> tuple[Floats, Floats]:
    """Return panel edges and the curve's values there, covering all but a negligible area."""
    steps = _STRIDE * np.arange(1, 5)
    edges = steps - _STRIDE
    heights = survival(edges)
    while heights[-1] > 0 and edges[-1] < _FARTHEST:
        more = edges[-1] + steps
        edges, heights = np.append(edges, more), np.append(heights, survival(more))
    while edges[0] > -_FARTHEST and np.exp(edges[0]) > 1e-15 * np.max(np.exp(edges) * heights):
        more = edges[0] - steps[::-1]
        edges, heights = np.append(more, edges), np.append(survival(more), heights)
    count = np.flatnonzero(heights).max(initial=-1) + 2
    return edges[:count], heights[:count]


def _tail(edges: Floats, heights: Floats) -> float:
    """The area beyond the last edge, assuming that the curve falls as a power of time."""
    if not heights[-1]:
        return 0.0
    power = math.log(heights[-2] / heights[-1]) / _STRIDE
    return math.inf if power < 1 + 1e-9 else float(np.exp(edges[-1]) * heights[-1] / (power - 1))


def _area(survival: Curve, edges: Floats, wanted: float) -> float:
    """Halve each panel until two nested Clenshaw-Curtis rules agree on it.

    The rules include the panel's ends, so they cannot miss a sudden drop in a decreasing curve.
    """
    points, weights = _rule(_DEGREE)
    _, rough_weights = _rule(_DEGREE // 2)
    starts, width = edges[:-1], _STRIDE
    area, panels = 0.0, 0
    while starts.size:
        log_hours = starts[:, None] + width * points
        values = survival(log_hours) * np.exp(log_hours) * width
        areas = (values * weights).sum(axis=1)
        errors = abs(areas - (values[:, ::2] * rough_weights).sum(axis=1))
        total = area + math.fsum(areas)
        if (panels := panels + len(starts)) > _MOST_PANELS:
            if errors.sum() > _ACCEPTED * total:
                raise ModelError(
                    "the mean time to failure does not converge to six digits: a life "
                    "distribution is too irregular, or its tail too heavy, to integrate"
                )
            return total
        settled = errors <= wanted * total
        area += math.fsum(areas[settled])
        width /= 2
        starts = np.append(starts[~settled], starts[~settled] + width)
    return area


def _rule(degree: int) -> tuple[Floats, Floats]:
    """Points in 0..1, and the weights that integrate every polynomial up to this degree."""
    points = np.polynomial.chebyshev.chebpts2(degree + 1)
    integrals = [0 if order % 2 else 1 / (1 - order**2) for order in range(degree + 1)]
    weights = np.linalg.solve(np.polynomial.chebyshev.chebvander(points, degree).T, integrals)
    return (points + 1) / 2, weights.astype(np.float64)
