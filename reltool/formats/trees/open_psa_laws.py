"""The expressions of Open-PSA: numbers, parameters, arithmetic and laws of failure."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element

from reltool.formats.reading import located, shown
from reltool.formats.trees.tree import children_first
from reltool.model.chances import state_at
from reltool.model.errors import ModelError
from reltool.model.failure import FailureModel, failure_model, fixed, probability_of


class _MissionTime(NamedTuple):
    """A multiple of the time that a question will give."""

    factor: float = 1


Value: TypeAlias = float | _MissionTime | FailureModel

_HOURLY_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")
_LAWS = {"exponential": 2, "GLM": 4, "Weibull": 4}
_OF_ONE = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh")
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda first, *rest: reduce(operator.sub, rest, first),
    "mul": lambda *factors: math.prod(factors),
    "div": lambda first, *rest: reduce(operator.truediv, rest, first),
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "mean": lambda *values: math.fsum(values) / len(values),
    "pi": lambda: math.pi,
    "neg": operator.neg,
    "abs": abs,
    "pow": math.pow,
    **{name: getattr(math, name) for name in (*_OF_ONE, "cosh", "tanh", "ceil", "floor")},
}
_MEANS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, _deviation: mean,
    "lognormal-deviate": lambda mean, _error_factor, _level: mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}


def body_of(definition: Element) -> list[Element]:
    """What an element holds besides its description."""
    return [child for child in definition if child.tag not in ("label", "attributes")]


def truth_of(constant: Element) -> bool:
    value = constant.get("value", "").strip()
    if constant.tag not in ("constant", "bool") or value not in ("true", "false", "1", "0"):
        raise ModelError(f"expected a constant true or false, not <{constant.tag}> {shown(value)}")
    return value in ("true", "1")


class Laws:
    """Evaluates expressions. ``find`` gives a parameter's key, definition and scope."""

    def __init__(self, find: Callable[[Element, str], tuple[str, Element, str]]) -> None:
        self._find = find
        self._definitions: dict[str, tuple[Element, str]] = {}
        self._values: dict[str, Value] = {}
        self._done: set[str] = set()
        self.deviates: set[str] = set()

    def model_in(self, event: Element, scope: str) -> FailureModel | None:
        if not (body := body_of(event)):
            return None
        if len(body) == 1 and body[0].tag == "float":  # The usual case, and worth a short cut.
            return fixed(_number(body[0].get("value", "")), "the probability")
        for used in self._parameters_in(event, scope):
            for key in children_first(used, self._used_by, "parameters", self._done):
                with located(f"parameter {key!r}"):
                    self._values[key] = self._value_in(*self._definitions[key])
        value = self._value_in(event, scope)
        if isinstance(value, _MissionTime):
            raise ModelError("the mission time is not a probability")
        return fixed(value, "the probability") if isinstance(value, float) else value

    def _parameters_in(self, definition: Element, scope: str) -> list[str]:
        found = [self._find(reference, scope) for reference in definition.iter("parameter")]
        self._definitions.update((key, (element, inner)) for key, element, inner in found)
        return [key for key, _, _ in found]

    def _used_by(self, key: str) -> list[str]:
        return self._parameters_in(*self._definitions[key])

    def _value_in(self, definition: Element, scope: str) -> Value:
        _check_unit(definition)
        if len(body := body_of(definition)) != 1:
            raise ModelError(f"it must hold one expression, and holds {len(body)}")
        values: dict[Element, Value] = {}
        for element in reversed(list(body[0].iter())):
            arguments = [values[child] for child in element]
            values[element] = self._value(element, arguments, scope)
        return values[body[0]]

    def _value(self, element: Element, arguments: list[Value], scope: str) -> Value:
        tag = element.tag
        _check_unit(element)
        if tag in ("float", "int"):
            return _number(element.get("value", ""))
        if tag == "bool":
            return float(truth_of(element))
        if tag == "parameter":
            return self._values[self._find(element, scope)[0]]
        if tag == "system-mission-time":
            return _MissionTime()
        if tag not in _LAWS and tag not in _FUNCTIONS and tag not in _MEANS:
            raise ModelError(f"<{tag}> is not supported: give a probability or an exponential law")
        numbers = [value for value in arguments if isinstance(value, float)]
        times = [value.factor for value in arguments if isinstance(value, _MissionTime)]
        one_time = len(times) == 1 and len(numbers) + 1 == len(arguments)
        if one_time and tag == "mul":
            return _MissionTime(math.prod(numbers + times))
        timed = one_time and tag in _LAWS and isinstance(arguments[-1], _MissionTime)
        if len(numbers) + timed < len(arguments):
            raise ModelError(f"<{tag}> of what varies with the mission time is not supported")
        if tag in _LAWS:
            if len(arguments) != _LAWS[tag]:
                raise ModelError(f"<{tag}> takes {_LAWS[tag]} arguments, not {len(arguments)}")
            return _law(tag, numbers, *times) if timed else _law_at(tag, numbers[:-1], numbers[-1])
        if tag in _MEANS:
            self.deviates.add(tag)
        try:
            return float((_FUNCTIONS.get(tag) or _MEANS[tag])(*numbers))
        except (ArithmeticError, TypeError, ValueError):
            raise ModelError(f"<{tag}> has no value for {shown(numbers)}") from None


def _check_unit(element: Element) -> None:
    if (unit := element.get("unit")) not in _HOURLY_UNITS:
        raise ModelError(
            f"the unit {shown(unit)} is not supported, since tools differ on whether to convert "
            "it: give rates per hour and times in hours"
        )


def _number(text: str) -> float:
    try:
        return float(text.replace("_", "?"))
    except ValueError:
        raise ModelError(f"expected a number, not {shown(text)}") from None


def _law(tag: str, numbers: list[float], pace: float = 1) -> FailureModel:
    """The model of a law whose time runs at ``pace`` times the mission's."""
    if not 0 < pace < math.inf:
        raise ModelError(f"the mission time cannot be multiplied by {pace}")
    fields: dict[str, object]
    if tag == "Weibull":
        scale, shape, shift = numbers
        fields = {"shape": shape, "scale": scale / pace}
        if shift and failure_model(fields):
            from scipy.stats import weibull_min

            fields = {"life": weibull_min(shape, loc=shift / pace, scale=scale / pace)}
    elif tag == "GLM":
        on_demand, rate, repair_rate = numbers
        if on_demand:
            raise ModelError("<GLM> with failure on demand is not supported over the mission time")
        # Rounding undoes the error of a repair rate that was written as 1 / mttr.
        mttr = float(f"{1 / repair_rate / pace:.15g}") if repair_rate else None
        fields = {"rate": rate * pace, "mttr": mttr}
    else:
        fields = {"rate": numbers[0] * pace}
    model = failure_model(fields)
    assert model is not None
    return model


def _law_at(tag: str, numbers: list[float], hours: float) -> float:
    if not 0 <= hours < math.inf:
        raise ModelError(f"the time in <{tag}> must not be negative, and is {hours}")
    if tag != "GLM":
        return float(state_at(_law(tag, numbers), hours)[0])
    on_demand, rate, repair_rate = numbers
    from_new = state_at(_law(tag, [0, rate, repair_rate]), hours)[0]
    still_down = probability_of(on_demand, "gamma") * math.exp(-(rate + repair_rate) * hours)
    return float(from_new + still_down)
