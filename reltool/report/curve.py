"""A system's reliability against time, or against one probability common to all components."""

from __future__ import annotations

from typing import Any

import numpy as np

from reltool.drawing.chart import Curve
from reltool.methods.solver import Outcomes, Solver
from reltool.model.failure import Fixed
from reltool.runtime.errors import ModelError
from reltool.studies.batch import Floats, batch_outcome

_POINTS = 81
# Points are denser near 0, as curves change most at early times and small failure probabilities.
_FRACTIONS = np.linspace(0, 1, _POINTS) ** 2
_TRIAL_HOURS = np.outer(10.0 ** np.arange(-3, 13), [1, 2, 3, 5]).ravel()


def depends_on_time(solver: Solver) -> bool:
    return any(not isinstance(model, Fixed | None) for model in solver.problem.models)


def curve_of(solver: Solver, log: bool, times: Any = None, time: float | None = None) -> Curve:
    """Return the probability of working or, with ``log`` or repair, the probability of failure.

    On a curve over time, ``time`` is the point to highlight.
    """
    if times is None and not depends_on_time(solver):
        return _over_probability(solver, log)
    if times is None:
        horizon = _horizon(solver, time or 0)
        times = horizon * _FRACTIONS
        if log:
            times = _decades(min(horizon / 1000, (time or horizon) / 10), horizon)
    elif np.ndim(times) != 1 or len(times) < 2:
        raise ModelError("times must be a list of at least two times, in hours")
    failing = log or solver.problem.repairable

    def side(hours: Any) -> Any:
        found = _at_times(solver, hours)
        return found.down if failing else found.up

    y, here = side(times), None if time is None else (time, float(side([time])[0]))
    measure = f"{'un' if failing else ''}{solver.problem.measure}".capitalize()
    return Curve(np.asarray(times, float), y, "Hours from new", measure, log, here)


def _at_times(solver: Solver, hours: Any) -> Outcomes:
    return batch_outcome(solver, "auto", hours, None, True)


def _horizon(solver: Solver, beyond: float) -> float:
    """A round time after ``beyond`` by which 98% of the curve's change has happened."""
    down = _at_times(solver, _TRIAL_HOURS).down
    rise = down - down[0]
    settled = rise >= 0.98 * rise[-1] if rise[-1] > 0 else _TRIAL_HOURS >= 1000
    return float(next(iter(_TRIAL_HOURS[settled & (beyond < _TRIAL_HOURS)]), beyond))


def _decades(low: float, high: float) -> Floats:
    return np.logspace(np.floor(np.log10(low)), np.ceil(np.log10(high)), _POINTS)


def _over_probability(solver: Solver, log: bool) -> Curve:
    models = set(solver.problem.models)
    own = [
        float(model.failure) for model in models if len(models) == 1 and isinstance(model, Fixed)
    ]
    own = [q for q in own if q > 1e-300]
    failures = _decades(min([1e-4, *(q / 10 for q in own)]), 1) if log else _FRACTIONS[::-1]
    failures = np.append(failures, own)
    found = batch_outcome(solver, "auto", None, failures[:, None], False)
    x, y = (failures, found.down) if log else (1 - failures, found.up)
    here = (float(x[-1]), float(y[-1])) if own else None
    state, measure = ("fails", "Unreliability") if log else ("works", "Reliability")
    title = f"Probability that each component {state}"
    return Curve(x[:_POINTS], y[:_POINTS], title, measure, log, here)
