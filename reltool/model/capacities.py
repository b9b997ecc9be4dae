"""What a link can carry or a source can give: one amount, or levels with their probabilities.

A part with k levels is a chain of k - 1 independent components, its *steps*. It stands at level j
when the first j steps are up and the next is down. The first step has the part's own name, and is
down just when the part is at its lowest level.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from reltool.model.failure import Fixed, Probability, as_written, probability_of, real_number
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
    """The capacities that a component can have, lowest first, and its steps after the first.

    There are no capacities where the systems that were combined disagree on them. They are
    ``stated`` where the user gave them with their probabilities, and no failure model.
    """

    capacities: tuple[float, ...]
    steps: tuple[str, ...] = ()
    stated: bool = False


def checked_capacity(value: object, what: str = "capacity") -> Capacity:
    """An amount, which may be infinite, or levels in rising order. Whole numbers become ints."""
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
    if (number := real_number(value, what)) < 0:
        raise ModelError(f"{what} must not be negative, and is {number:g}")
    return int(number) if number.is_integer() and number < 2**53 else number


def has_levels(capacity: Capacity | None) -> bool:
    """Whether a capacity brings its own probabilities, so that its part takes no failure model."""
    return type(capacity) is dict


def chain_of(name: str, levels: Mapping[float, Probability]) -> tuple[Levels, dict[str, Fixed]]:
    """The levels that can occur, and the model of each step by its name. One level has no step."""
    capacities = tuple([level for level, probability in levels.items() if probability])
    steps = tuple([at_least_label(name, capacity) for capacity in capacities[2:]])
    models = _step_models(*filter(None, levels.values()))
    return Levels(capacities, steps, True), dict(zip((name, *steps), models, strict=False))


@lru_cache(256, typed=True)
def _step_models(*probabilities: Probability) -> list[Fixed]:
    """Each step is down with its level's share of the probability of that level and all above."""
    number = (
        Fraction
        if any(isinstance(probability, Fraction) for probability in probabilities)
        else float
    )
    written = list(map(as_written, probabilities))
    from_here = list(accumulate(reversed(written)))[::-1]
    shares = (own / rest for own, rest in zip(written[:-1], from_here, strict=False))
    return [Fixed(number(share), number(1 - share)) for share in shares]


def at_least_label(name: str, capacity: float) -> str:
    return f"{name}>={capacity}"


def at_most_label(name: str, capacity: float) -> str:
    return f"{name}<={capacity}"


def level_in(name: str) -> re.Match[str] | None:
    """The part, the sign and the capacity of a name that is written as a level."""
    return _LEVEL.fullmatch(name) if "=" in name else None


@lru_cache(4096)
def exact_amount(number: float) -> Amount:
    """A number as the fraction that it stands for, so that 0.1 + 0.2 is 3/10, as 0.3 is."""
    if number == math.inf:
        return math.inf
    if number == int(number):
        return Fraction(number)
    if abs((decimal := Fraction(f"{number:.12g}")) - number) <= _ROUNDING * number:
        return decimal
    simple = Fraction(number).limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - number) <= _ROUNDING * number else Fraction(number)
