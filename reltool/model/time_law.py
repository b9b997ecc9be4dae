"""Probabilities given as formulas of the mission time, using Open-PSA's operations."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from reltool.model.periodic_test import periodic_test
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled

MISSION_TIME = "system-mission-time"


@plainly_pickled
class NoValue(NamedTuple):
    """The result of an operation outside its domain. It is harmless in an unused branch."""

    reason: str


Number: TypeAlias = float | NoValue
# A number, or an operation and the indices of the earlier steps that are its arguments.
Step: TypeAlias = Number | tuple[str, tuple[int, ...]]


@plainly_pickled
@dataclass(frozen=True, slots=True)
class TimeLaw:
    """A formula whose last step is the probability of being down.

    The probability may decrease with time, so it is not a lifetime distribution.
    """

    steps: tuple[Step, ...]

    def fields(self) -> dict[str, Any]:
        return {"law": "a formula of the mission time"}

    def down_at(self, hours: float) -> float:
        if hours == math.inf:
            raise ModelError(
                "a formula of the mission time has no steady state: give time= (--time)"
            )
        values: list[Number] = []
        for step in self.steps:
            if isinstance(step, float | NoValue):
                values.append(step)
            elif step[0] == MISSION_TIME:
                values.append(float(hours))
            else:
                values.append(operate(step[0], [values[place] for place in step[1]]))
        if isinstance(down := values[-1], NoValue):
            raise ModelError(f"at {hours:g} h, {down.reason}")
        if not 0 <= down <= 1:
            raise ModelError(
                f"at {hours:g} h, a formula of the mission time gives the probability {down:g}, "
                "which is not between 0 and 1"
            )
        return down


def operate(name: str, arguments: Sequence[Number]) -> Number:
    if name == "ite" and len(arguments) == 3 and isinstance(arguments[0], float):
        return arguments[1 if arguments[0] else 2]
    for argument in arguments:
        if isinstance(argument, NoValue):
            return argument
    try:
        return float(OPERATIONS[name](*arguments))
    except (ArithmeticError, TypeError, ValueError):
        return NoValue(f"<{name}> has no value for {list(arguments[:11])}")


def _not_negative(*numbers: float) -> None:
    if not all(0 <= number < math.inf for number in numbers):
        raise ValueError


def _exponential(rate: float, time: float) -> float:
    _not_negative(rate, time)
    return -math.expm1(-rate * time)


def _glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    _not_negative(on_demand, 1 - on_demand, rate, repair_rate, time)
    both = rate + repair_rate
    from_new = rate / both * _exponential(both, time) if rate else 0
    return from_new + on_demand * math.exp(-both * time)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _not_negative(1 / scale, 1 / shape, shift, time)
    return -math.expm1(-math.pow(max(time - shift, 0) / scale, shape))


def _lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """The arguments are (mean, error factor, level), or the logarithm's (mu, sigma)."""
    return math.exp(first + second**2 / 2) if level is None else first


def _histogram_mean(lowest: float, *bins: float) -> float:
    """Each bin is its upper bound and its weight."""
    bounds, weights = [lowest, *bins[::2]], bins[1::2]
    spans = list(zip(bounds[:-1], bounds[1:], weights, strict=True))
    _not_negative(*weights, *(high - low for low, high, _ in spans))
    return math.fsum((low + high) / 2 * weight for low, high, weight in spans) / math.fsum(weights)


_OF_ONE = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh")
MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, _deviation: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
    "histogram": _histogram_mean,
}
OPERATIONS: dict[str, Callable[..., float]] = {
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda first, *rest: reduce(operator.sub, rest, first),
    "mul": lambda *factors: math.prod(factors),
    "div": lambda first, *rest: reduce(operator.truediv, rest, first),
    "mod": lambda number, divisor: math.fmod(int(number), int(divisor)),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: math.fsum(values) / len(values),
    "pi": lambda: math.pi,
    "neg": operator.neg,
    "abs": abs,
    "pow": math.pow,
    **{name: getattr(math, name) for name in (*_OF_ONE, "cosh", "tanh", "ceil", "floor")},
    "not": operator.not_,
    "and": lambda *conditions: all(conditions),
    "or": lambda *conditions: any(conditions),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
    "ite": lambda condition, then, otherwise: then if condition else otherwise,
    "exponential": _exponential,
    "GLM": _glm,
    "Weibull": _weibull,
    "periodic-test": periodic_test,
    **MEANS,
}
