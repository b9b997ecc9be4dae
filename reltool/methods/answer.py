"""The accuracy that a caller asks for, and a probability with its guaranteed interval."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from reltool.methods.thresholds import DEFAULT_TOLERANCE
from reltool.model.failure import real_number
from reltool.model.figures import held, range_text, telling_digits
from reltool.model.probabilities import Outcome, rounding_share
from reltool.runtime.errors import ModelError

if TYPE_CHECKING:
    from reltool.approximate.estimate import Estimate

Interval: TypeAlias = tuple[float, float]


class Guarantee(IntEnum):
    """How accurately a probability is known, from the strongest guarantee to the weakest."""

    EXACT = 0
    TOLERANCE = 1  # a guaranteed interval that meets the tolerance
    BOUNDS = 2  # a guaranteed interval of any width
    CONFIDENCE = 3  # a confidence interval


class Aim(NamedTuple):
    """The accuracy that is required of a probability, and the work that may be spent on it.

    Attributes:
        tolerance: The widest interval that is accepted, relative to the smaller of the
            reliability and the unreliability. An interval no wider than ``absolute`` passes too.
        prefers_exact: Give the exact value wherever that is fast.
        effort: Nominal seconds after which a method returns the interval that it has reached.
        limit: Nominal seconds after which a method raises ``TooLargeError``.
        weakest: The weakest guarantee to fall back on, if the stronger methods fail or leave a
            relative width above ``enough``.
        calls: The total number of calls to user functions at which probing stops.
        needs_whole_lists: Raise an error, instead of warning, if probing cannot finish a list.
    """

    tolerance: float = DEFAULT_TOLERANCE
    prefers_exact: bool = True
    absolute: float = 0.0
    effort: float | None = None
    limit: float | None = None
    weakest: Guarantee = Guarantee.TOLERANCE
    enough: float | None = None
    calls: float = math.inf
    needs_whole_lists: bool = False

    @property
    def allows_error(self) -> bool:
        return bool(self.tolerance or self.absolute)

    def at(self, guarantee: Guarantee) -> Aim:
        """The aim for an attempt with this guarantee. An exact attempt has no tolerance."""
        if guarantee is not Guarantee.EXACT:
            return self
        return Aim(0.0, limit=self.limit, weakest=self.weakest, calls=self.calls)


EXACT = Aim(0.0)


def aim_for(tolerance: object) -> Aim:
    """Validate a user's ``tolerance`` and turn it into an aim."""
    if tolerance is None:
        return Aim()
    share = real_number(tolerance, "tolerance")
    if not 0 <= share < math.inf:
        raise ModelError(f"tolerance must be 0 or more, not {share}")
    return Aim(share, prefers_exact=False)


class Answer(NamedTuple):
    """The reliability (``up``) and unreliability (``down``), each with a guaranteed interval.

    A simulated answer also has an ``estimate``, whose confidence interval is narrower but not
    guaranteed. If probing missed its tolerance, ``obstacle`` names the resource that ran out.
    """

    up: Any
    down: Any
    up_range: Interval
    down_range: Interval
    exact: bool
    method: str
    estimate: Estimate | None = None
    obstacle: str = ""

    @classmethod
    def of_exact(cls, outcome: Outcome, method: str, components: int) -> Answer:
        """The answer of an exact method, whose intervals cover only rounding error."""
        slack = rounding_share(components)

        def around(probability: float, other: float) -> Interval:
            error = min(probability, other) * slack + math.ulp(probability)
            # The larger probability may have been summed separately, with a larger error.
            known = 1 - other if probability > other else probability
            low, high = min(known - error, probability), max(known + error, probability)
            return max(low, 0.0), min(high, 1.0)

        up, down = map(float, outcome)
        return cls(*outcome, around(up, down), around(down, up), True, method)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.up, self.down)

    @property
    def held(self) -> Outcome:
        """The reliability and unreliability, rounded to their guaranteed digits."""
        return self.outcome if self.exact else Outcome(held(self.up_range), held(self.down_range))

    @property
    def width(self) -> float:
        return min(high - low for low, high in (self.up_range, self.down_range))

    def within(self, tolerance: float) -> bool:
        return self.exact or self.width <= tolerance * min(self.up_range[0], self.down_range[0])

    def narrowed_by(self, other: Answer | None) -> Answer:
        """This answer, with its intervals intersected with those of ``other``."""
        if other is None:
            return self
        up, down = (
            _intersection(self.up_range, other.up_range),
            _intersection(self.down_range, other.down_range),
        )
        return self._replace(
            up=min(max(self.up, up[0]), up[1]),
            down=min(max(self.down, down[0]), down[1]),
            up_range=up,
            down_range=down,
        )


def out_of_reach(tolerance: float, measure: str, down_range: Interval) -> str:
    """The first part of the error message for a tolerance that was not met."""
    ends = range_text(down_range, telling_digits(down_range))
    return f"a tolerance of {tolerance:g} is out of reach: the un{measure} lies between {ends}"


def _intersection(one: Interval, other: Interval) -> Interval:
    return max(one[0], other[0]), min(one[1], other[1])
