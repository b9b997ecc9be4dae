"""Failure models, which give the probability that a component is down."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from reltool.model.time_law import TimeLaw
from reltool.runtime.errors import ModelError, coded, did_you_mean, listed
from reltool.runtime.pickling import plainly_pickled

Probability: TypeAlias = float | Fraction

FAILURE_KEYS = ("failure", "reliability", "rate", "mttf", "mtbf", "mttr", "shape", "scale", "life")
RATE_KEYS = ("rate", "mttf", "mtbf")
_NEEDS_A_RATE = "a common cause needs a failure probability or a constant rate"


# A unit's name, a numerator and a denominator that convert it to hours or to a rate per hour, and,
# for a rate per length, the unit of length in kilometres.
GivenUnit: TypeAlias = tuple[str, float, float, float | None]
# The keywords that a model was given with, and their units. Only the report reads them.
GivenUnits: TypeAlias = tuple[tuple[str, GivenUnit | None], ...]


class Converted(float):
    """A time in hours or a rate per hour, which takes its original ``unit`` to the model."""

    unit: GivenUnit

    def __reduce__(self) -> tuple[type[float], tuple[float]]:
        return float, (float(self),)


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Fixed:
    """A constant probability. Both it and its complement are stored, so neither loses digits."""

    failure: Probability
    reliability: Probability

    def fields(self) -> dict[str, Any]:
        """Return the keywords that recreate this model."""
        if complement(self.failure) == self.reliability:
            return {"failure": self.failure}
        return {"reliability": self.reliability}


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Exponential:
    """A constant failure rate per hour, without repair."""

    rate: float
    units: GivenUnits = field(default=(), compare=False, repr=False)

    def fields(self) -> dict[str, Any]:
        return {"rate": self.rate}


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Repairable:
    """A constant failure rate per hour, and a mean time to repair in hours."""

    rate: float
    mttr: float
    units: GivenUnits = field(default=(), compare=False, repr=False)

    def fields(self) -> dict[str, Any]:
        return {"rate": self.rate, "mttr": self.mttr}


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Weibull:
    """A Weibull life, with its scale in hours."""

    shape: float
    scale: float

    def fields(self) -> dict[str, Any]:
        return {"shape": self.shape, "scale": self.scale}


@plainly_pickled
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
        # scipy's distributions compare by identity, which copying and pickling do not preserve.
        family = type(getattr(self.distribution, "dist", None))
        if not family.__module__.startswith("scipy.stats._continuous_distns"):
            return id(self.distribution)
        if family.__name__ == "rv_histogram":
            return id(self.distribution)
        return family, self.distribution.args, tuple(sorted(self.distribution.kwds.items()))


FailureModel: TypeAlias = Fixed | Exponential | Repairable | Weibull | Lifetime | TimeLaw


@plainly_pickled
class Share(NamedTuple):
    """A ``fraction`` of the failure model ``whole``, which common causes have split.

    It is either the independent failure that remains to a member, or one of the ``causes``.
    """

    name: str
    whole: FailureModel
    fraction: Fraction
    causes: tuple[str, ...]

    @property
    def model(self) -> FailureModel:
        match self.whole:
            case Fixed(failure):
                part = self.fraction * exact_failure(self.whole)
                return fixed(part if isinstance(failure, Fraction) else float(part))
            case Exponential(rate) | Repairable(rate):
                return replace(self.whole, rate=float(self.fraction * as_written(rate)))
        raise ModelError(_NEEDS_A_RATE)


def as_written(number: Probability) -> Fraction:
    """Return the exact value of a number's decimal form: 0.1 becomes 1/10."""
    return Fraction(str(number))


def exact_failure(model: Fixed) -> Fraction:
    """Return the exact failure probability, whether it or the reliability was given."""
    if "failure" in model.fields():
        return as_written(model.failure)
    return 1 - as_written(model.reliability)


def complement(probability: Probability) -> Probability:
    """Return 1 - p in decimal arithmetic: 0.999999 gives 1e-6, not 1.00000000003e-6."""
    if probability < 0.5 or isinstance(probability, Fraction):
        return 1 - probability
    return float(1 - Decimal(repr(probability)))


def probability_of(value: object, what: str) -> Probability:
    """Validate a probability. Fractions stay exact; all other numbers become floats."""
    if type(value) is not float:
        if isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral):
            value = Fraction(int(value.numerator), int(value.denominator))
        else:
            value = real_number(value, what)
    if not 0 <= value <= 1:
        raise coded("not-a-probability", f"{what} must lie between 0 and 1, not {value}")
    return value


def real_number(value: object, what: str) -> float:
    """Check that a value is a finite number; text and booleans are not."""
    if isinstance(value, bool) or not isinstance(value, (float, int, Decimal, numbers.Real)):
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
    return _fixed(probability_of(failure, what))


@lru_cache(256, typed=True)
def _fixed(failure: Probability) -> Fixed:
    """Cached, because most components of a large model share a few values."""
    return Fixed(failure, complement(failure))


def failure_model(fields: Mapping[str, Any]) -> FailureModel | None:
    """Build the model that ``FAILURE_KEYS`` describe. Return None if no key has a value."""
    if len(fields) == 1 and (failure := fields.get("failure")) is not None:
        return fixed(failure)  # Fast path: the usual case, in models of up to a million links.
    if not fields:
        return None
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
        rate = checked_amount(given[key], key) if key == "rate" else 1 / _positive(given[key], key)
        rate = real_number(rate, "rate")
        units = _shared(
            tuple([(key, x.unit if type(x) is Converted else None) for key, x in given.items()])
        )
        if "mttr" in keys:
            return Repairable(rate, checked_amount(given["mttr"], "mttr"), units)
        return Exponential(rate, units)
    raise coded(
        "no-such-model",
        f"{' with '.join(given)} is not a failure model: give failure, or reliability, "
        "or one of rate, mttf and mtbf (with mttr for repair), or shape with scale, or life",
    )


@lru_cache(256)
def _shared(units: GivenUnits) -> GivenUnits:
    """Equal tuples become one object, which saves memory in a large model."""
    return units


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


def laid_over(model: FailureModel | None, new: Mapping[str, Any]) -> dict[str, Any]:
    """Merge new parameters with those of ``model`` that still apply, such as its repair time."""
    if isinstance(model, Weibull) and new and new.keys() <= {"shape", "scale"}:
        return model.fields() | dict(new)
    if isinstance(model, Exponential | Repairable) and new and new.keys() <= {*RATE_KEYS, "mttr"}:
        kept = model.fields()
        if not new.keys().isdisjoint(RATE_KEYS):
            del kept["rate"]
        return kept | dict(new)
    return dict(new)


def split_by_causes(
    causes: Sequence[tuple[str, Sequence[str], Probability]],
    models: Mapping[str, FailureModel | None],
    shares: Mapping[str, Share],
) -> list[Share]:
    """Split the members' failure model between new common causes and the members themselves.

    Each cause is a name, its members and its share. ``shares`` holds the results of earlier splits.
    """
    striking: dict[str, dict[str, Fraction]] = {}
    for name, struck, share in causes:
        for member in struck:
            striking.setdefault(member, {})[name] = as_written(share)
    if len(found := {models[member] for member in striking}) != 1:
        raise ModelError(f"{listed(striking)} must have one and the same failure model")
    if not isinstance(whole := found.pop(), Fixed | Exponential | Repairable):
        raise ModelError(_NEEDS_A_RATE)
    before = [shares.get(member, Share(member, whole, Fraction(1), ())) for member in striking]
    split = [
        Share(name, before[0].whole, before[0].fraction * as_written(share), (name,))
        for name, _, share in causes
    ]
    for old, taken in zip(before, striking.values(), strict=True):
        left = old.fraction * (1 - sum(taken.values()))
        split.append(old._replace(fraction=left, causes=(*old.causes, *taken)))
    return split


def checked_amount(value: object, what: str) -> float:
    number = real_number(value, what)
    if number < 0:
        raise ModelError(f"{what} must not be negative, and is {number:g}")
    return number


def _positive(value: object, what: str) -> float:
    number = real_number(value, what)
    if number <= 0:
        raise ModelError(f"{what} must be above 0, not {number}")
    return number


def _lifetime(distribution: Any) -> Lifetime:
    try:
        survives = distribution.sf if hasattr(distribution, "sf") else distribution.ccdf
        usable = 0 <= float(distribution.cdf(1.0)) <= 1 and 0 <= float(survives(1.0)) <= 1
    except (AttributeError, TypeError, ValueError):
        usable = False
    if not usable:
        raise coded(
            "no-such-model",
            "life must be a scipy.stats distribution with valid parameters, "
            f"such as lognorm(0.5, scale=1e4), not {distribution!r}",
        )
    return Lifetime(distribution)
