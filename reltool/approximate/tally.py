"""The moments of a simulation's samples, and the confidence interval that they support."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Weighted samples are trusted from this effective sample size up.
_LEAST_EFFECTIVE = 100
# Only the unsteered third of the samples can discover unknown cut sets. It must be large enough to
# have met cut sets like the known ones this many times.
_LEAST_UNGUIDED = 4
_ROUNDING = 1e-9
_POWERS = (1, 2, 3, 2)


@dataclass(frozen=True)
class Tally:
    """The sums of the first three powers of the samples, after dividing each by ``exp(log_scale)``.

    The fourth sum is the sum of squares that sampling without steering would give.
    """

    count: int = 0
    work: int = 0
    log_scale: float = -math.inf
    sums: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)

    @classmethod
    def of(cls, logs: NDArray[Any], log_boosts: NDArray[Any], work: int) -> Tally:
        import numpy as np

        if (largest := float(logs.max())) == -math.inf:
            return cls(len(logs), work)
        terms = np.outer(_POWERS, logs - largest)
        terms[-1] += np.minimum(log_boosts, 500)  # Avoids overflow.
        sums = tuple(np.exp(terms).sum(axis=1).tolist())
        return cls(len(logs), work, largest, sums)

    def __add__(self, other: Tally) -> Tally:
        small, large = sorted([self, other], key=lambda tally: tally.log_scale)
        ratio = math.exp(small.log_scale - large.log_scale) if small.sums[0] else 0.0
        sums = tuple(large.sums[i] + small.sums[i] * ratio**n for i, n in enumerate(_POWERS))
        return Tally(self.count + other.count, self.work + other.work, large.log_scale, sums)

    @property
    def mean(self) -> float:
        return min(1.0, math.exp(self.log_scale) * self.sums[0] / self.count)

    def interval(self, confidence: float, plain: bool, least: float) -> tuple[float, float] | None:
        """Return the interval, or None if the samples are too uneven or contradict ``least``.

        ``least`` is a guaranteed lower bound on the mean.
        """
        z = -NormalDist().inv_cdf((1 - confidence) / 2)
        if plain:
            return self._score_interval(z)
        if self.mean == 0 or self.sums[0] ** 2 < _LEAST_EFFECTIVE * self.sums[1]:
            return None
        if self.sums[0] ** 2 / 3 < _LEAST_UNGUIDED * self.sums[3]:
            return None
        first, second, third, _ = (total / self.count for total in self.sums)
        variance = max(0.0, second - first**2)
        error = math.sqrt(variance / self.count) / first
        # With a long tail, a low sample mean comes with a low variance, so shift the interval up.
        lean = 0.0
        if error > _ROUNDING:
            skewness = (third - 3 * first * variance - first**3) / variance**1.5
            lean = error * skewness * (2 * z**2 + 1) / (6 * math.sqrt(self.count))
        # Allow for outcomes so rare that no sample may have shown them.
        unseen = -math.log((1 - confidence) / 2) / self.count
        below, above = (math.hypot(z * error + side * lean, unseen) for side in (-1, 1))
        if self.mean * (1 + above + 2 * error) < least:
            return None
        return self.mean * max(0.0, 1 - below), min(1.0, max(least, self.mean * (1 + above)))

    def _score_interval(self, z: float) -> tuple[float, float]:
        """Wilson's interval with a continuity correction, for samples that are 0 or 1."""

        def lowest(hits: float) -> float:
            if (hits := hits - 0.5) < 0:
                return 0.0
            reach = z * math.sqrt(hits * (1 - hits / self.count) + z**2 / 4)
            return (hits + z**2 / 2 - reach) / (self.count + z**2)

        return lowest(self.sums[0]), 1 - lowest(self.count - self.sums[0])
