"""Each component's probability of being down and of being up, for one calculation."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from reltool.model.failure import (
    Exponential,
    FailureModel,
    Fixed,
    Lifetime,
    Probability,
    Repairable,
    Weibull,
    as_failure_model,
    exact_failure,
    laid_over,
    real_number,
)
from reltool.model.problem import Problem
from reltool.model.time_law import TimeLaw
from reltool.runtime.errors import ModelError, ReltoolWarning, listed
from reltool.runtime.memory import collector_paused

_NINE_DIGITS = 1e-9


class Probabilities(NamedTuple):
    """Probabilities by component number. Storing both avoids the cancellation in ``1 - p``.

    The numbers are all floats, or all Fractions.
    """

    down: Sequence[Any]
    up: Sequence[Any]

    @property
    def exact(self) -> bool:
        return bool(self.down) and isinstance(self.down[0], Fraction)

    def as_floats(self) -> Probabilities:
        return Probabilities(list(map(float, self.down)), list(map(float, self.up)))


class Outcome(NamedTuple):
    """The probabilities that a system is up and down, each computed directly."""

    up: Any
    down: Any


class Sensitivity(NamedTuple):
    """A system's probabilities, and how they depend on each component's state.

    The sequences are indexed by component number. ``exact`` is true if no state was dropped.
    ``bounds`` holds lower and upper bounds on every figure, or None if all have a relative error
    below 1e-9.
    """

    up: float
    down: float
    birnbaum: Sequence[float]
    down_if_up: Sequence[float]
    down_if_down: Sequence[float]
    exact: bool = True
    bounds: tuple[Sensitivity, Sensitivity] | None = None

    @property
    def low(self) -> Sensitivity:
        return self.bounds[0] if self.bounds else self

    @property
    def high(self) -> Sensitivity:
        return self.bounds[1] if self.bounds else self

    def birnbaum_error(self, component: int) -> float:
        """Bound the error of a Birnbaum importance. Return 0 if it is exact to nine digits."""
        value, low, high = (each.birnbaum[component] for each in (self, self.low, self.high))
        error = max(high - value, value - low)
        return 0.0 if self.exact and error <= _NINE_DIGITS * abs(value) else error


def rounding_share(components: int) -> float:
    """Bound the relative rounding error of a probability, at a few ulps for each component."""
    return sys.float_info.epsilon * (256 + 4 * components)


def models_with(
    problem: Problem, failure: object = None, repair: bool = True
) -> list[FailureModel]:
    """Return every component's model after applying ``failure=``: one value, or values by name.

    A single value is each member's total failure, which common causes then split. Values by name
    keep the parameters that they do not replace, except that the repair time is dropped, with a
    warning, if ``repair`` is false. For a multi-state component, the value sets the probability of
    the lowest level, and the other levels keep their proportions.
    """
    models = list(problem.models)
    if isinstance(failure, Mapping):
        unrepaired = []
        for name, value in failure.items():
            number = problem.index(name)
            if isinstance(value, Mapping):
                stated, value = value, laid_over(models[number], value)
                if not repair and "mttr" not in stated and value.pop("mttr", None) is not None:
                    unrepaired.append(problem.names[number])
            models[number] = as_failure_model(value, f"the failure of {name!r}")
        if unrepaired:
            message = (
                f"the new rate of {listed(unrepaired)} is taken without its repair time: add "
                "'mttr': None to confirm this, or compute the availability instead"
            )
            warnings.warn(message, ReltoolWarning, stacklevel=2)
    elif (whole := as_failure_model(failure, "failure")) is not None:
        pairs = zip(problem.names, models, strict=True)
        models = [model if name in problem.steps else whole for name, model in pairs]
        for share in problem.shares:
            models[problem.index(share.name)] = share._replace(whole=whole).model
    present = [model for model in models if model is not None]
    if len(present) < len(models):
        missing = [name for name, model in zip(problem.names, models, strict=True) if model is None]
        hint = "link_failure= (--link-failure)" if problem.origin else "failure="
        unread = problem.stated.unread if problem.stated else {}
        why = next((f" ({unread[name]})" for name in missing if name in unread), "")
        raise ModelError(
            f"no failure probability for {listed(missing)}{why}: "
            f"give it in the model, or with {hint}"
        )
    return present


@collector_paused()
def probabilities_of(
    problem: Problem, time: float | None = None, failure: object = None
) -> Probabilities:
    """Return the probabilities at ``time`` (hours), or the steady-state ones if it is None."""
    models = models_with(problem, failure)
    if time is None:
        pairs = zip(problem.names, models, strict=True)
        if aging := [name for name, model in pairs if not isinstance(model, Fixed | Repairable)]:
            raise ModelError(
                f"the failure of {listed(aging)} depends on time: give time= (--time) in hours, "
                "or give a repair time (mttr) for a steady-state result"
            )
    elif (time := real_number(time, "time")) < 0:
        raise ModelError(f"time must not be negative, and is {time}")
    states = [state_at(model, time) for model in models]
    down, up = [state[0] for state in states], [state[1] for state in states]
    if all(type(probability) is float for probability in down):
        return Probabilities(down, up)
    if all(type(q) is Fraction or (q, p) in ((0, 1), (1, 0)) for q, p in states):
        return Probabilities([Fraction(q) for q in down], [Fraction(p) for p in up])
    return Probabilities(down, up).as_floats()


def exact_failures(problem: Problem) -> dict[str, Fraction]:
    """Return the fixed failure probabilities exactly as written, as fractions."""
    models = zip(problem.names, models_with(problem), strict=True)
    found = {name: exact_failure(model) for name, model in models if isinstance(model, Fixed)}
    for name, whole, fraction, _ in problem.shares:
        if isinstance(whole, Fixed):
            found[name] = fraction * exact_failure(whole)
    return found


def state_at(model: FailureModel, time: float | None) -> tuple[Probability, Probability]:
    """Return (down, up) at ``time`` for a component that starts new; None means steady state."""
    if isinstance(model, Fixed):
        return model.failure, model.reliability
    hours = math.inf if time is None else time
    match model:
        case Repairable(rate, mttr):
            load = rate * mttr
            if load == 0:
                return 0.0, 1.0
            decay = (rate + 1 / mttr) * hours
            down = 1 / (1 + 1 / load)
            return -down * math.expm1(-decay), 1 / (1 + load) + down * math.exp(-decay)
        case Exponential(rate):
            hazard = rate * hours if rate else 0.0
        case Weibull(shape, scale):
            try:
                hazard = (hours / scale) ** shape
            except OverflowError:
                hazard = math.inf
        case Lifetime(life):
            survives = life.sf if hasattr(life, "sf") else life.ccdf
            return float(life.cdf(hours)), float(survives(hours))
        case TimeLaw():
            return (down := model.down_at(hours)), 1 - down
    return -math.expm1(-hazard), math.exp(-hazard)
