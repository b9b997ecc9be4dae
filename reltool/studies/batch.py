"""Evaluates a system for many times, probability vectors or parameter values at once."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reltool.methods.solver import Outcomes, Solver
from reltool.methods.table import named
from reltool.model.failure import (
    Exponential,
    FailureModel,
    Fixed,
    Lifetime,
    Repairable,
    Weibull,
    as_failure_model,
    laid_over,
    real_number,
)
from reltool.model.probabilities import models_with, probabilities_of
from reltool.model.problem import Problem
from reltool.model.time_law import TimeLaw
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.runtime.memory import format_size
from reltool.studies.measure import is_array, measured

Floats: TypeAlias = NDArray[np.float64]
Parameters: TypeAlias = dict[str, Any]

_CELLS_IN_BLOCK = 2**21
_SMALL_BATCH_BYTES = 2**26


def batch_outcome(
    solver: Solver, method: str, time: Any, failure: Any, available: bool
) -> Outcomes:
    """Return arrays in the shape to which ``time`` and the arrays in ``failure`` broadcast."""
    problem = solver.problem
    if method != "auto":
        named(method, "reliability")  # Reject an unknown method, even for empty input.
    hours = None if time is None else _hours(time)
    plain, varied = _split(problem, failure)
    given = models_with(problem, plain, repair=available or hours is None)
    models = measured(problem.names, given, hours is not None, available)
    if hours is None:
        probabilities_of(replace(problem, models=tuple(models)))  # Raises if a model needs a time.

    arrays = [value for fields in varied.values() for value in fields.values()]
    if not problem.names and is_array(failure):
        arrays.append(np.empty(len(failure)))
    shape = _common_shape([hours, *arrays])
    # Components with the same failure model share a column.
    columns: dict[int | FailureModel, int] = {}
    keys = [number if number in varied else model for number, model in enumerate(models)]
    which = [columns.setdefault(key, len(columns)) for key in keys]
    require_room(solver, math.prod(shape), 2 * len(columns) + 2)
    down, up = np.empty((2, len(columns), *shape))
    for key, column in columns.items():
        if isinstance(key, int):
            down[column], up[column] = _states(given[key], varied[key], hours)
        else:
            down[column], up[column] = _states(key, {}, hours)
    flat = len(columns), math.prod(shape)
    found = _evaluate(solver, method, down.reshape(flat).T, up.reshape(flat).T, which)
    return Outcomes(found.up.reshape(shape)[()], found.down.reshape(shape)[()], found.exact)


def require_room(solver: Solver, vectors: int, columns: int) -> None:
    size = 8 * vectors * columns
    if size > _SMALL_BATCH_BYTES and size > solver.budget:
        raise TooLargeError(
            f"{vectors:,} vectors would take {format_size(size)}, and the budget is "
            f"{format_size(solver.budget)}: ask for fewer at a time, or raise max_memory"
        )


def _evaluate(solver: Solver, method: str, down: Floats, up: Floats, which: list[int]) -> Outcomes:
    (works, fails), exact = np.empty((2, len(down))), True
    step = max(64, _CELLS_IN_BLOCK // max(1, len(which)))
    for start in range(0, len(down), step):
        rows = slice(start, start + step)
        block = [np.ascontiguousarray(side[rows][:, which]) for side in (down, up)]
        works[rows], fails[rows], whole = solver.outcomes(block[0], block[1], method)
        exact &= whole
    return Outcomes(works, fails, exact)


def _split(problem: Problem, failure: Any) -> tuple[Any, dict[int, Parameters]]:
    """Split ``failure=`` into validated scalar stand-ins, and the arrays by component number."""
    if is_array(failure):
        failure = dict(failure.items()) if hasattr(failure, "items") else _by_name(problem, failure)
    if not isinstance(failure, Mapping):
        return failure, {}
    plain, varied = {}, {}
    for name, value in failure.items():
        number, what = problem.index(name), f"the failure of {name!r}"
        fields = dict(value) if isinstance(value, Mapping) else {"failure": value}
        arrays = {key: floats_of(item, what) for key, item in fields.items() if is_array(item)}
        plain[name] = value
        if arrays:
            varied[number] = arrays
            # The valid values of each parameter form an interval, so checking the extremes is
            # enough.
            for end in (np.min, np.max):
                ends = {key: float(end(item)) if item.size else 1.0 for key, item in arrays.items()}
                plain[name] = fields | ends
                as_failure_model(laid_over(problem.models[number], plain[name]), what)
    return plain, varied


def _by_name(problem: Problem, failure: Any) -> dict[str, Floats]:
    matrix, count = floats_of(failure, "failure"), len(problem.parts)
    if matrix.ndim != 2 or matrix.shape[1] not in (1, count):
        raise ModelError(
            f"failure has the shape {matrix.shape}: give a row for each vector, with {count} "
            "columns in the order of system.components, or with one column for all components"
        )
    columns = np.broadcast_to(matrix, (len(matrix), count)).T
    by_name = dict(zip(problem.parts, columns, strict=True))
    # Invalid values raise later.
    if matrix.shape[1] == 1 and ((matrix >= 0) & (matrix <= 1)).all():
        for share in problem.shares:
            by_name[share.name] = float(share.fraction) * matrix[:, 0]
    return by_name


def floats_of(values: Any, what: str) -> Floats:
    if np.ma.is_masked(values):
        raise ModelError(f"{what} has masked values")
    try:
        array = np.asarray(values)
    except ValueError:
        raise ModelError(f"{what} has rows of different lengths") from None
    if array.dtype.kind in "fiu":
        return array.astype(np.float64, copy=False)
    if array.dtype.kind in "mM":
        raise ModelError(f"{what} must be plain numbers, not {array.dtype}")
    numbers = [real_number(value, what) for value in array.ravel().tolist()]
    return np.array(numbers, dtype=np.float64).reshape(array.shape)


def _hours(time: Any) -> Floats:
    hours = floats_of(time, "time")
    if (wrong := hours[~(np.isfinite(hours) & (hours >= 0))]).size:
        raise ModelError(f"time must be finite and not negative, but contains {wrong[0]}")
    return hours


def _common_shape(arrays: Sequence[Floats | None]) -> tuple[int, ...]:
    shapes = list(dict.fromkeys(array.shape for array in arrays if array is not None))
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        sizes = " and ".join(map(str, shapes))
        raise ModelError(f"the shapes of time and failure do not match: {sizes}") from None


@np.errstate(all="ignore")
def _states(model: FailureModel, varied: Parameters, time: Floats | None) -> tuple[Any, Any]:
    """A vectorized ``state_at``, in which the arrays in ``varied`` replace some parameters."""
    fields = model.fields() | varied
    if (life := varied.get("mttf", varied.get("mtbf"))) is not None:
        fields["rate"] = 1 / life
    hours = np.array(np.inf) if time is None else time
    match model:
        case Fixed() if "failure" in varied:
            return varied["failure"], 1 - varied["failure"]
        case Fixed() if varied:
            return 1 - varied["reliability"], varied["reliability"]
        case Fixed():
            return float(model.failure), float(model.reliability)
        case Repairable():
            load = np.multiply(fields["rate"], fields["mttr"])
            decay = np.where(load > 0, (1 + load) * hours / fields["mttr"], 0)
            down = 1 / (1 + 1 / load)
            return -down * np.expm1(-decay), 1 / (1 + load) + down * np.exp(-decay)
        case Exponential():
            hazard = np.where(fields["rate"] > 0, fields["rate"] * hours, 0)
        case Weibull():
            hazard = (hours / fields["scale"]) ** fields["shape"]
        case Lifetime(life):
            down, up = life.cdf(hours), life.sf(hours) if hasattr(life, "sf") else life.ccdf(hours)
            if (lost := np.isnan(down + up)).any():
                raise ModelError(f"a life distribution has no value at {hours[lost][0]:g} h")
            return down, up
        case TimeLaw():
            return (down := np.vectorize(model.down_at, otypes=[float])(hours)), 1 - down
    return -np.expm1(-hazard), np.exp(-hazard)
