"""Distinguishes reliability from availability, and gives the component probabilities for each."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any

from reltool.model.failure import Exponential, FailureModel, Fixed, Repairable, fixed
from reltool.model.probabilities import Probabilities, models_with, probabilities_of
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.model.time_law import TimeLaw
from reltool.runtime.errors import ModelError, listed

_NO_LIFE = Fixed | Repairable | TimeLaw


def at_time(time: float | None) -> str:
    """Return a suffix such as " at 100 h" for a title."""
    return "" if time is None else f" at {float(time):g} h"


def probabilities_for(problem: Problem, time: Any, failure: Any, available: bool) -> Probabilities:
    given = models_with(problem, failure, repair=available or time is None)
    models = measured(problem.names, given, time is not None, available)
    return probabilities_of(replace(problem, models=tuple(models)), time)


def measured(
    names: Sequence[str], models: Sequence[FailureModel], timed: bool, available: bool
) -> Sequence[FailureModel]:
    """Return the models to evaluate. Raise ModelError if the measure is undefined for them."""
    if timed and not available and any(isinstance(model, Repairable) for model in models):
        raise ModelError(
            "for repairable components, reltool computes availability and not reliability: "
            "use availability(time=...)"
        )
    if timed or not available:
        return models
    if lost := [name for name, model in zip(names, models, strict=True) if wears_out(model)]:
        warn(
            f"without repair, {listed(lost)} will be failed in the steady state: "
            "give a repair time (mttr), or a time at which to evaluate"
        )
    return [
        model if isinstance(model, _NO_LIFE) else fixed(float(wears_out(model))) for model in models
    ]


def wears_out(model: FailureModel) -> bool:
    """Whether a component is certain to fail eventually and is never repaired."""
    return not isinstance(model, _NO_LIFE) and model != Exponential(0.0)


def never_changes(model: FailureModel) -> bool:
    """Whether a component is always up, or always down."""
    if isinstance(model, Exponential | Repairable):
        return model.rate == 0
    return isinstance(model, Fixed) and not (model.failure and model.reliability)


def has_frequency(model: FailureModel) -> bool:
    """Whether the steady-state failure frequency is defined. It may be 0."""
    return isinstance(model, Repairable) or never_changes(model)


def is_array(value: object) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str | bytes | Mapping)


def holds_arrays(value: object) -> bool:
    values: Iterable[object] = value.values() if isinstance(value, Mapping) else [value]
    return any(
        any(map(is_array, item.values())) if isinstance(item, Mapping) else is_array(item)
        for item in values
    )
