"""A probability with what is known of it, and how well it is to be known."""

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
    """What is known of a probability, from the most to the least."""

    EXACT = 0
    TOLERANCE = 1  # an interval that certainly holds it, as narrow as was asked
    BOUNDS = 2  # such an interval, of whatever width
    CONFIDENCE = 3  # an interval that probably holds it


class Aim(NamedTuple):
    """How well a probability is to be known, and what that may cost in nominal seconds.

    The guaranteed interval must be within ``tolerance`` of the smaller side, or within
    ``absolute``. With ``prefers_exact``, the answer is exact wherever that is quick.

    With an ``effort``, a method stops narrowing its interval after so long, and what it has reached
    is accepted. With a ``limit``, any method gives up after so long.

    Offers down to the ``weakest`` guarantee are taken where the others are refused, or leave an
    interval that is wider than ``enough``.

    Probing stops once the functions have had so many ``calls`` in all. A list that it must cut
    short is given with a warning, or refused where the aim ``needs_whole_lists``.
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
        """The aim of an offer with this guarantee."""
        if guarantee is not Guarantee.EXACT:
            return self
        return Aim(0.0, limit=self.limit, weakest=self.weakest, calls=self.calls)


EXACT = Aim(0.0)


def aim_for(tolerance: object) -> Aim:
    """Check a user's ``tolerance``."""
    if tolerance is None:
        return Aim()
    share = real_number(tolerance, "tolerance")
    if not 0 <= share < math.inf:
        raise ModelError(f"tolerance must be 0 or more, not {share}")
    return Aim(share, prefers_exact=False)


class Answer(NamedTuple):
    """An outcome, and the intervals that certainly hold its two sides.

    A simulated outcome comes with its ``estimate``, whose interval is narrower but not certain.
    Where probing has missed its tolerance, ``obstacle`` says what ran out.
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
        """Only rounding is in doubt."""
        slack = rounding_share(components)

        def around(probability: float, other: float) -> Interval:
            error = min(probability, other) * slack + math.ulp(probability)
            # The larger side may have been summed in its own right, and be off by more than that.
            known = 1 - other if probability > other else probability
            return max(min(known - error, probability), 0.0), min(
                max(known + error, probability), 1.0
            )

        up, down = map(float, outcome)
        return cls(*outcome, around(up, down), around(down, up), True, method)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.up, self.down)

    @property
    def held(self) -> Outcome:
        """Both sides, with only the digits that hold."""
        return self.outcome if self.exact else Outcome(held(self.up_range), held(self.down_range))

    @property
    def width(self) -> float:
        return min(high - low for low, high in (self.up_range, self.down_range))

    def within(self, tolerance: float) -> bool:
        return self.exact or self.width <= tolerance * min(self.up_range[0], self.down_range[0])

    def narrowed_by(self, other: Answer | None) -> Answer:
        """This answer, held to what another one has proved."""
        if other is None:
            return self
        up, down = _both(self.up_range, other.up_range), _both(self.down_range, other.down_range)
        return self._replace(
            up=min(max(self.up, up[0]), up[1]),
            down=min(max(self.down, down[0]), down[1]),
            up_range=up,
            down_range=down,
        )


def out_of_reach(tolerance: float, measure: str, down_range: Interval) -> str:
    """How the message about a missed tolerance begins."""
    ends = range_text(down_range, telling_digits(down_range))
    return f"a tolerance of {tolerance:g} is out of reach: the un{measure} lies between {ends}"


def _both(one: Interval, other: Interval) -> Interval:
    return max(one[0], other[0]), min(one[1], other[1])
