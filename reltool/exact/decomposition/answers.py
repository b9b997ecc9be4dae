"""The result types of the decomposition."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from reltool.model.probabilities import Outcome
from reltool.runtime.errors import TooLargeError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from reltool.exact.core import native

# The narrowest interval that is ever required. Floats underflow soon below it.
NARROWEST = 1e-290


class Forecast(NamedTuple):
    """The elimination width, the size without radial branches and chains, and a predicted time."""

    width: int
    nodes: int
    links: int
    seconds: float


class Enclosure(NamedTuple):
    """The reliability and unreliability, each with a guaranteed interval.

    It is ``exact`` if no state was dropped. The intervals then cover only rounding error.
    """

    up: float
    down: float
    up_low: float
    up_high: float
    down_low: float
    down_high: float
    exact: bool

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.up, self.down)

    @property
    def smaller(self) -> tuple[float, float]:
        """The interval of the less likely outcome."""
        return (self.down_low, self.down_high) if self.down <= 0.5 else (self.up_low, self.up_high)

    def within(self, tolerance: float, absolute: float = 0.0) -> bool:
        low, high = self.smaller
        return self.exact or high - low <= max(tolerance * low, absolute, NARROWEST)


UNKNOWN = Enclosure(0.5, 0.5, 0.0, 1.0, 0.0, 1.0, False)


def between(
    outcome: Outcome, up: tuple[float, float], down: tuple[float, float], exact: bool
) -> Enclosure:
    """Narrow each interval by the other. A value near 1 is computed from its complement."""
    up, down = _narrowed(up, down), _narrowed(down, up)
    works, fails = min(max(outcome.up, up[0]), up[1]), min(max(outcome.down, down[0]), down[1])
    works, fails = (1 - fails, fails) if fails <= works else (works, 1 - works)
    return Enclosure(
        min(max(works, up[0]), up[1]), min(max(fails, down[0]), down[1]), *up, *down, exact
    )


def widened(low: float, high: float, share: float, underflow: float) -> tuple[float, float]:
    return max(low * (1 - share) - underflow, 0.0), min(high * (1 + share) + underflow, 1.0)


def enclosure_of(found: native.Pass) -> Enclosure:
    """The intervals of a finished pass. The point values are normalized by the kept probability."""
    slack = found.rounding, found.underflow
    up = widened(found.works, found.works + found.works_undecided, *slack)
    down = widened(found.fails, found.fails + found.fails_undecided, *slack)
    kept = 1.0 if found.complete else found.works + found.fails
    outcome = Outcome(found.works / kept, found.fails / kept) if kept else UNKNOWN.outcome
    return between(outcome, up, down, found.complete)


def _narrowed(own: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    low = 1.0 if other[1] == 0 else math.nextafter(1 - other[1], 0)
    high = 0.0 if other[0] == 1 else math.nextafter(1 - other[0], 1)
    return max(own[0], low), min(own[1], high)


class CutOff(NamedTuple):
    """By target: the probabilities of being cut off and supplied, and the interruption frequency.

    For each list of weights, ``gradients`` has the derivative of the expected weight that is cut
    off with respect to each component's failure probability.
    """

    down: NDArray[np.float64]
    up: NDArray[np.float64]
    frequency: NDArray[np.float64] | None
    gradients: tuple[NDArray[np.float64], ...]
    exact: bool


class OutOfReachError(TooLargeError):
    """The tolerance needs too much time or memory. ``reached`` is the best interval found."""

    def __init__(self, message: str, reached: Enclosure | None = None) -> None:
        super().__init__(message)
        self.reached = reached
