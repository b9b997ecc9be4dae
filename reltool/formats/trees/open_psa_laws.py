"""Open-PSA expressions: numbers, parameters, arithmetic and built-in failure laws."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias
from xml.etree.ElementTree import Element

from reltool.formats.reading import shown
from reltool.formats.trees.tree_source import UnreadLawError, children_first
from reltool.model.failure import (
    Exponential,
    FailureModel,
    Fixed,
    Lifetime,
    Repairable,
    Weibull,
    failure_model,
    fixed,
)
from reltool.model.time_law import MEANS, MISSION_TIME, OPERATIONS, NoValue, Step, TimeLaw, operate
from reltool.runtime.errors import ModelError


@dataclass(frozen=True, eq=False)
class Varying:
    """An expression that depends on the mission time, which is not yet known."""

    operation: str
    arguments: Sequence[Value] = ()


Value: TypeAlias = float | NoValue | Varying

_HOURLY_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")
_ARGUMENTS = {"exponential": [2], "GLM": [4], "Weibull": [4], "periodic-test": [4, 5, 11]}
_PAIRS = ("bin", "case")


def body_of(definition: Element) -> list[Element]:
    """Return an element's children, without its label and attributes."""
    return [child for child in definition if child.tag not in ("label", "attributes")]


def truth_of(constant: Element) -> bool:
    value = constant.get("value", "").strip()
    if constant.tag not in ("constant", "bool") or value not in ("true", "false", "1", "0"):
        raise ModelError(f"expected a constant true or false, not <{constant.tag}> {shown(value)}")
    return value in ("true", "1")


def number_in(text: str) -> float:
    try:
        return float(text.replace("_", "?"))
    except ValueError:
        raise ModelError(f"expected a number, not {shown(text)}") from None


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
        if len(body) == 1 and body[0].tag == "float":  # Fast path for the usual case.
            return fixed(number_in(body[0].get("value", "")), "the probability")
        return model_of(self.value_in(event, scope))

    def value_in(self, definition: Element, scope: str) -> Value:
        for used in self._parameters_in(definition, scope):
            for key in children_first(used, self._used_by, "parameters", self._done):
                try:
                    self._values[key] = self._evaluated(*self._definitions[key])
                except ModelError as error:
                    self._done.remove(key)
                    raise type(error)(f"parameter {key!r}: {error}") from None
        return self._evaluated(definition, scope)

    def _parameters_in(self, definition: Element, scope: str) -> list[str]:
        found = [self._find(reference, scope) for reference in definition.iter("parameter")]
        self._definitions.update((key, (element, inner)) for key, element, inner in found)
        return [key for key, _, _ in found]

    def _used_by(self, key: str) -> list[str]:
        return self._parameters_in(*self._definitions[key])

    def _evaluated(self, definition: Element, scope: str) -> Value:
        _check_unit(definition)
        if len(body := body_of(definition)) != 1:
            raise ModelError(f"it must hold one expression, and holds {len(body)}")
        values: dict[Element, list[Value]] = {}
        for element in reversed(list(body[0].iter())):
            arguments = [value for child in element for value in values[child]]
            is_pair = element.tag in _PAIRS and len(arguments) == 2 and element is not body[0]
            values[element] = arguments if is_pair else [self._value(element, arguments, scope)]
        return values[body[0]][0]

    def _value(self, element: Element, arguments: list[Value], scope: str) -> Value:
        tag = element.tag
        _check_unit(element)
        if tag in ("float", "int"):
            return number_in(element.get("value", ""))
        if tag == "bool":
            return float(truth_of(element))
        if tag == "parameter":
            return self._values[self._find(element, scope)[0]]
        if tag == MISSION_TIME:
            return Varying(tag)
        if tag == "switch" and len(arguments) % 2:
            while len(arguments) > 1:
                arguments[-3:] = [operated("ite", arguments[-3:])]
            return arguments[0]
        if tag not in OPERATIONS:
            raise UnreadLawError(f"<{tag}> is not supported")
        if len(arguments) not in (counts := _ARGUMENTS.get(tag, [len(arguments)])):
            wanted = " or ".join(map(str, counts))
            raise ModelError(f"<{tag}> takes {wanted} arguments, not {len(arguments)}")
        if tag in MEANS:
            self.deviates.add(tag)
        return operated(tag, arguments)


def operated(operation: str, arguments: Sequence[Value]) -> Value:
    numbers = [value for value in arguments if not isinstance(value, Varying)]
    if len(numbers) == len(arguments):
        return operate(operation, numbers)
    if operation == "ite" and len(arguments) == 3 and isinstance(arguments[0], float):
        return arguments[1 if arguments[0] else 2]
    return Varying(operation, arguments)


def constant_of(value: Value, what: str) -> float:
    if isinstance(value, NoValue):
        raise ModelError(value.reason)
    if isinstance(value, Varying):
        raise UnreadLawError(f"{what} that varies with the mission time is not supported")
    return value


def model_of(value: Value) -> FailureModel:
    """Return the simplest failure model whose probability of being down is this expression."""
    if not isinstance(value, Varying):
        return fixed(constant_of(value, "a probability"), "the probability")
    if value.operation == MISSION_TIME:
        raise ModelError("the mission time is not a probability")
    *others, time = value.arguments
    numbers = [number for number in others if isinstance(number, float)]
    if len(numbers) == len(others) and (pace := _pace(time)):
        fields = _life(value.operation, numbers, pace)
        if (model := failure_model(fields)) is not None:
            return model
    return _time_law(value)


def law_of(model: FailureModel) -> float | Varying | None:
    """The number or the built-in law that gives a model's probability, where there is one."""
    time = Varying(MISSION_TIME)
    match model:
        case Fixed(failure):
            return float(failure)
        case Repairable(_, 0):
            return 0.0
        case Repairable(rate, mttr):
            return Varying("GLM", [0.0, rate, 1 / mttr, time])
        case Exponential(rate):
            return Varying("exponential", [rate, time])
        case Weibull(shape, scale):
            return Varying("Weibull", [scale, shape, 0.0, time])
        case Lifetime(life) if numbers := _as_weibull(life):
            return Varying("Weibull", [*numbers, time])
    return None


def _as_weibull(life: Any) -> list[float] | None:
    """Return [scale, shape, shift] for a Weibull, exponential or Rayleigh scipy distribution."""
    from scipy import stats

    shapes = {type(stats.weibull_min): None, type(stats.expon): 1, type(stats.rayleigh): 2}
    if (family := type(getattr(life, "dist", None))) not in shapes:
        return None
    names = ["loc", "scale"] if shapes[family] else ["c", "loc", "scale"]
    own = {"c": shapes[family], "loc": 0, "scale": 1, **dict(zip(names, life.args, strict=False))}
    own |= life.kwds
    stretch = math.sqrt(2) if family is type(stats.rayleigh) else 1
    return [float(own["scale"]) * stretch, float(own["c"]), float(own["loc"])]


def _check_unit(element: Element) -> None:
    if (unit := element.get("unit")) not in _HOURLY_UNITS:
        raise UnreadLawError(
            f"the unit {shown(unit)} is not supported, since tools differ on whether to convert "
            "it: give rates per hour and times in hours"
        )


def _pace(time: Value) -> float | None:
    """Return c if the expression is c times the mission time with c > 0, and otherwise None."""
    pace = 1.0
    while isinstance(time, Varying) and time.operation == "mul":
        varying = [value for value in time.arguments if not isinstance(value, float)]
        if len(varying) > 1:
            return None
        pace *= math.prod(value for value in time.arguments if isinstance(value, float))
        (time,) = varying
    is_time = isinstance(time, Varying) and time.operation == MISSION_TIME
    return pace if is_time and 0 < pace < math.inf else None


def _life(law: str, numbers: list[float], pace: float) -> dict[str, object]:
    """Return the failure keywords of a law evaluated at ``pace`` times the mission time, or {}."""
    if law == "exponential":
        return {"rate": numbers[0] * pace}
    if law == "GLM" and not numbers[0]:
        _, rate, repair_rate = numbers
        # Rounding undoes the error of a repair rate that was written as 1 / mttr.
        mttr = float(f"{1 / repair_rate / pace:.15g}") if repair_rate else None
        return {"rate": rate * pace, "mttr": mttr}
    if law != "Weibull":
        return {}
    scale, shape, shift = numbers
    fields: dict[str, object] = {"shape": shape, "scale": scale / pace}
    if shift and failure_model(fields):
        from scipy.stats import weibull_min

        return {"life": weibull_min(shape, loc=shift / pace, scale=scale / pace)}
    return fields


def _time_law(formula: Varying) -> TimeLaw:
    steps: list[Step] = []
    places: dict[Value, int] = {}
    pending: list[Value] = [formula]
    while pending:
        value = pending[-1]
        arguments = value.arguments if isinstance(value, Varying) else ()
        if waiting := [argument for argument in arguments if argument not in places]:
            pending += waiting
        elif pending.pop() not in places:
            places[value] = len(steps)
            sources = tuple(places[argument] for argument in arguments)
            steps.append((value.operation, sources) if isinstance(value, Varying) else value)
    return TimeLaw(tuple(steps))
