"""What each link uses up of the limits on a route, in whole numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from reltool.model.parts import Link
from reltool.model.route_limits import RouteLimits
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.pickling import plainly_pickled

# A whole number for each limit in force.
Cost: TypeAlias = tuple[int, ...]

# Lengths and weights are counted in whole units of the limit's 15th digit, so that sums are exact.
# A route may exceed a limit by a share far above that rounding, and far below any measurement.
_DIGITS = 15
_EXCESS = Fraction(1, 10**12)


@plainly_pickled
class Costs(NamedTuple):
    """A route meets the limits when its links' costs add up to no more than ``most`` in each."""

    of_links: tuple[Cost, ...]
    most: Cost

    def share(self, link: int) -> float:
        """How much of the limits a link uses up, as one number."""
        return sum(
            cost / (most or 1) for cost, most in zip(self.of_links[link], self.most, strict=True)
        )


def costs_of(limits: RouteLimits, links: Sequence[Link], node_count: int) -> Costs | None:
    """The costs under those limits that a simple route could exceed, or None without any.

    A link that lacks the length or the weight that a limit needs is a ModelError.
    """
    columns = []
    for key, limit in limits.keywords().items():
        costs, most = _whole_numbers(_values(links, key), limit)
        if sum(sorted(costs, reverse=True)[: node_count - 1]) > most:
            columns.append((costs, most))
    if not columns:
        return None
    each, mosts = zip(*columns, strict=True)
    return Costs(tuple(zip(*each, strict=True)), mosts)


def _values(links: Sequence[Link], key: str) -> list[float]:
    """What each link counts towards one limit."""
    if key == "max_links":
        return [1] * len(links)
    word, limit = key.removeprefix("max_"), f"{key} (--{key.replace('_', '-')})"
    if missing := [link.name for link in links if getattr(link, word) is None]:
        unit = " in a known unit, as under the heading 'length (km)'" if word == "length" else ""
        raise ModelError(f"no {word} for {listed(missing)}: {limit} needs one on every link{unit}")
    if negative := [link.name for link in links if getattr(link, word) < 0]:
        raise ModelError(f"the {word} of {listed(negative)} is negative, which {limit} cannot take")
    return [getattr(link, word) for link in links]


def _whole_numbers(values: Sequence[float], limit: float) -> tuple[list[int], int]:
    """The values and the limit in the largest unit that measures the values. 0.1 + 0.2 meets 0.3.

    A value that alone exceeds the limit becomes one more than it.
    """
    if not limit:
        return [int(value > 0) for value in values], 0
    unit = Fraction(10) ** (Decimal(limit).adjusted() + 1 - _DIGITS)
    most = math.floor(Fraction(limit) * (1 + _EXCESS) / unit)
    units = {value: round(Fraction(value) / unit) for value in set(values)}
    step = math.gcd(*(count for count in units.values() if count <= most)) or most
    most, beyond = most // step, most + 1
    return [units[v] // step if units[v] < beyond else most + 1 for v in values], most
