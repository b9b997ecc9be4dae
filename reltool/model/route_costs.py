"""Converts link counts, lengths and weights into integer costs under the route limits."""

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

# Lengths and weights are counted in units of the limit's 15th digit, so that sums are exact. A
# route may exceed a limit by _EXCESS, which is far above that rounding and far below the precision
# of any measurement.
_DIGITS = 15
_EXCESS = Fraction(1, 10**12)


@plainly_pickled
class Costs(NamedTuple):
    """A route meets the limits if, for each limit, its links' costs sum to at most ``most``."""

    of_links: tuple[Cost, ...]
    most: Cost

    def share(self, link: int) -> float:
        """Sum the fractions of each limit that a link uses."""
        return sum(
            cost / (most or 1) for cost, most in zip(self.of_links[link], self.most, strict=True)
        )


def costs_of(limits: RouteLimits, links: Sequence[Link], node_count: int) -> Costs | None:
    """Return the costs for the limits that a simple path could exceed, or None if there are none.

    Raises ModelError if a link lacks the length or weight that a limit needs.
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
        raise ModelError(f"the {word} of {listed(negative)} is negative, which {limit} forbids")
    return [getattr(link, word) for link in links]


def _whole_numbers(values: Sequence[float], limit: float) -> tuple[list[int], int]:
    """Scale the values and the limit to the smallest integers, so that 0.1 + 0.2 meets 0.3.

    A value that exceeds the limit on its own becomes the limit plus one.
    """
    if not limit:
        return [int(value > 0) for value in values], 0
    unit = Fraction(10) ** (Decimal(limit).adjusted() + 1 - _DIGITS)
    most = math.floor(Fraction(limit) * (1 + _EXCESS) / unit)
    units = {value: round(Fraction(value) / unit) for value in set(values)}
    step = math.gcd(*(count for count in units.values() if count <= most)) or most
    most, beyond = most // step, most + 1
    return [units[v] // step if units[v] < beyond else most + 1 for v in values], most
