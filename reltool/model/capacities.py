"""Capacities of links and sources: a single amount, or levels with their probabilities.

A multi-state component with k levels is modelled as a chain of k - 1 independent Boolean variables,
its *steps*. It is at level j when the first j steps are up and the next is down. The first step has
the component's own name, and is down exactly when the component is at its lowest level.
"""

from __future__ import annotations

import math
import re
from collections.abc import Container, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from reltool.model.failure import Fixed, Probability, as_written, checked_amount, probability_of
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled

Capacity: TypeAlias = float | Mapping[float, Probability]
# An exact amount, or math.inf for no limit.
Amount: TypeAlias = Fraction | float

_LEVEL = re.compile(r"(.+)([<>]=)(\d+(?:\.\d*)?(?:e[-+]?\d{1,2})?|inf)", re.DOTALL)
_SUM_SLACK = 1e-9
_ROUNDING = 2e-15
_SIMPLE_DENOMINATOR = 10**6


@plainly_pickled
class Levels(NamedTuple):
    """A component's possible capacities, lowest first, and the names of its steps after the first.

    ``capacities`` is empty if combined systems disagree on them. ``stated`` is true if the user
    gave levels with probabilities, instead of one capacity and a failure model.
    """

    capacities: tuple[float, ...]
    steps: tuple[str, ...] = ()
    stated: bool = False


def checked_capacity(value: object, what: str = "capacity") -> Capacity:
    """Validate an amount (possibly infinite) or levels, which are sorted. Integers become ints."""
    if not isinstance(value, Mapping):
        return _checked_amount(value, what)
    levels = {
        _checked_amount(level, f"a level of {what}"): probability_of(
            probability, f"the probability of {what} {level}"
        )
        for level, probability in value.items()
    }
    if abs((total := math.fsum(levels.values())) - 1) > _SUM_SLACK:
        raise ModelError(f"the probabilities of the levels of {what} add up to {total:.12g}, not 1")
    return dict(sorted(levels.items()))


def _checked_amount(value: object, what: str) -> float:
    if isinstance(value, float) and value == math.inf:
        return math.inf
    return checked_count(value, what)


def checked_count(value: object, what: str) -> float:
    """Validate a non-negative number, and return it as an int if it is whole."""
    number = checked_amount(value, what)
    return int(number) if number.is_integer() and number < 2**53 else number


def has_levels(capacity: Capacity | None) -> bool:
    """Whether a capacity has levels with probabilities, which replace a failure model."""
    return type(capacity) is dict


def chain_of(
    name: str, levels: Mapping[float, Probability], taken: Container[str] = ()
) -> tuple[Levels, dict[str, Fixed]]:
    """Return the levels with nonzero probability, and each step's failure model by name.

    A single level has no steps. Raises ModelError if a later step's name is already ``taken``.
    """
    capacities = tuple([level for level, probability in levels.items() if probability])
    steps = tuple([at_least_label(name, capacity) for capacity in capacities[2:]])
    if clashes := [step for step in steps if step in taken]:
        raise ModelError(
            f"{clashes[0]!r} names both a component and a level of {name!r}: rename the component"
        )
    models = _step_models(*filter(None, levels.values()))
    return Levels(capacities, steps, True), dict(zip((name, *steps), models, strict=False))


@lru_cache(256, typed=True)
def _step_models(*probabilities: Probability) -> list[Fixed]:
    """Step j is down with probability P(level = j) / P(level >= j)."""
    number = Fraction if any(isinstance(p, Fraction) for p in probabilities) else float
    written = list(map(as_written, probabilities))
    from_here = list(accumulate(reversed(written)))[::-1]
    shares = (own / rest for own, rest in zip(written[:-1], from_here, strict=False))
    return [Fixed(number(share), number(1 - share)) for share in shares]


def at_least_label(name: str, capacity: float) -> str:
    return f"{name}>={capacity}"


def at_most_label(name: str, capacity: float) -> str:
    return f"{name}<={capacity}"


def level_in(name: str) -> re.Match[str] | None:
    """Match a name such as ``a>=2``. The groups are the component, the sign and the capacity."""
    return _LEVEL.fullmatch(name) if "=" in name else None


@lru_cache(4096)
def exact_amount(number: float) -> Amount:
    """Return the fraction that a float approximates, so that 0.1 + 0.2 and 0.3 both give 3/10."""
    if number == math.inf:
        return math.inf
    if number == int(number):
        return Fraction(number)
    if abs((decimal := Fraction(f"{number:.12g}")) - number) <= _ROUNDING * number:
        return decimal
    simple = Fraction(number).limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - number) <= _ROUNDING * number else Fraction(number)
