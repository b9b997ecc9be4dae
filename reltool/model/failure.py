"""Failure models: how likely a component is to be down, now or at a time."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from reltool.model.errors import ModelError, did_you_mean

Probability: TypeAlias = float | Fraction

FAILURE_KEYS = ("failure", "reliability", "rate", "mttf", "mtbf", "mttr", "shape", "scale", "life")


@dataclass(frozen=True, slots=True)
class Fixed:
    """A probability that does not change. Both sides are kept, so neither loses digits."""

    failure: Probability
    reliability: Probability

    def fields(self) -> dict[str, Any]:
        """The keywords that make this model again."""
        if complement(self.failure) == self.reliability:
            return {"failure": self.failure}
        return {"reliability": self.reliability}


@dataclass(frozen=True, slots=True)
class Exponential:
    """A constant failure rate per hour, without repair."""

    rate: float

    def fields(self) -> dict[str, Any]:
        return {"rate": self.rate}


@dataclass(frozen=True, slots=True)
class Repairable:
    """A constant failure rate per hour, and a mean time to repair in hours."""

    rate: float
    mttr: float

    def fields(self) -> dict[str, Any]:
        return {"rate": self.rate, "mttr": self.mttr}


@dataclass(frozen=True, slots=True)
class Weibull:
    """A Weibull life, with its scale in hours."""

    shape: float
    scale: float

    def fields(self) -> dict[str, Any]:
        return {"shape": self.shape, "scale": self.scale}


@dataclass(frozen=True, slots=True, eq=False)
class Lifetime:
    """A life in hours that follows a frozen scipy.stats distribution."""

    distribution: Any

    def fields(self) -> dict[str, Any]:
        return {"life": self.distribution}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lifetime) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> object:
        # scipy's distributions compare by address, which a copy or a pickle changes.
        family = type(getattr(self.distribution, "dist", None))
        if not family.__module__.startswith("scipy.stats._continuous_distns"):
            return id(self.distribution)
        if family.__name__ == "rv_histogram":
            return id(self.distribution)
        return family, self.distribution.args, tuple(sorted(self.distribution.kwds.items()))


FailureModel: TypeAlias = Fixed | Exponential | Repairable | Weibull | Lifetime


def complement(probability: Probability) -> Probability:
    """One minus a probability as it was written: 0.999999 leaves 1e-6, not 1.00000000003e-6."""
    if probability < 0.5 or isinstance(probability, Fraction):
        return 1 - probability
    return float(1 - Decimal(repr(probability)))


def probability_of(value: object, what: str) -> Probability:
    """Check a probability. Rationals stay exact, and 0 and 1 are floats like any other number."""
    if type(value) is not float:
        if isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral):
            value = Fraction(int(value.numerator), int(value.denominator))
        else:
            value = real_number(value, what)
    if not 0 <= value <= 1:
        raise ModelError(f"{what} must lie between 0 and 1, not {value}")
    return value


def real_number(value: object, what: str) -> float:
    """Check that a value is a finite number; text and booleans are not."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise ModelError(f"{what} must be a number, not {value!r}")
    try:
        number = float(value)
    except (OverflowError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise ModelError(f"{what} must be a finite number, not {number}")
    return number


def fixed(failure: object, what: str = "failure") -> Fixed:
    """The model of a component that is down with the given probability."""
    checked = probability_of(failure, what)
    return Fixed(checked, complement(checked))


def failure_model(fields: Mapping[str, Any]) -> FailureModel | None:
    """The model that some of ``FAILURE_KEYS`` describe, or None when none has a value."""
    if len(fields) == 1 and (failure := fields.get("failure")) is not None:
        return fixed(failure)  # Most links take this way, and a model may have a million.
    for key in fields:
        if key not in FAILURE_KEYS:
            raise ModelError(f"unknown key {key!r}{did_you_mean(key, FAILURE_KEYS)}")
    given = {key: value for key, value in fields.items() if value is not None}
    keys = given.keys()
    if not given:
        return None
    if keys == {"failure"}:
        return fixed(given["failure"])
    if keys == {"reliability"}:
        reliability = probability_of(given["reliability"], "reliability")
        return Fixed(complement(reliability), reliability)
    if keys == {"shape", "scale"}:
        return Weibull(_positive(given["shape"], "shape"), _positive(given["scale"], "scale"))
    if keys == {"life"}:
        return _lifetime(given["life"])
    if keys - {"mttr"} in ({"rate"}, {"mttf"}, {"mtbf"}):
        (key,) = keys - {"mttr"}
        rate = _not_negative(given[key], key) if key == "rate" else 1 / _positive(given[key], key)
        rate = real_number(rate, "rate")
        if "mttr" in keys:
            return Repairable(rate, _not_negative(given["mttr"], "mttr"))
        return Exponential(rate)
    raise ModelError(
        f"{' with '.join(given)} is not a failure model: give failure, or reliability, "
        "or one of rate, mttf and mtbf (with mttr for repair), or shape with scale, or life"
    )


def as_failure_model(value: object, what: str) -> FailureModel | None:
    """Read a probability of failure, or a mapping such as ``{"rate": 1e-5, "mttr": 8}``."""
    if value is None or isinstance(value, FailureModel):
        return value
    if not isinstance(value, Mapping):
        return fixed(value, what)
    try:
        return failure_model(value)
    except ModelError as error:
        raise ModelError(f"{what}: {error}") from None


def split_by_beta(model: FailureModel | None, beta: Probability) -> tuple[FailureModel, ...]:
    """The independent and the common part of a failure model, by the beta-factor model."""
    shares = (complement(beta), beta)
    match model:
        case Fixed(failure):
            return tuple(fixed(share * failure) for share in shares)
        case Exponential(rate):
            return tuple(Exponential(share * rate) for share in shares)
        case Repairable(rate, mttr):
            return tuple(Repairable(share * rate, mttr) for share in shares)
    raise ModelError("the beta-factor model needs a failure probability or a constant rate")


def _not_negative(value: object, what: str) -> float:
    number = real_number(value, what)
    if number < 0:
        raise ModelError(f"{what} must not be negative, and is {number}")
    return number


def _positive(value: object, what: str) -> float:
    number = real_number(value, what)
    if number <= 0:
        raise ModelError(f"{what} must be above 0, and is {number}")
    return number


def _lifetime(distribution: Any) -> Lifetime:
    try:
        survives = distribution.sf if hasattr(distribution, "sf") else distribution.ccdf
        usable = 0 <= float(distribution.cdf(1.0)) <= 1 and 0 <= float(survives(1.0)) <= 1
    except (AttributeError, TypeError, ValueError):
        usable = False
    if not usable:
        raise ModelError(
            "life must be a scipy.stats distribution with valid parameters, "
            f"such as lognorm(0.5, scale=1e4), not {distribution!r}"
        )
    return Lifetime(distribution)
