"""The unreliability given each component down and up, with bounds, from a recorded pass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reltool.exact.decomposition.answers import Enclosure
from reltool.model.probabilities import Probabilities, Sensitivity

if TYPE_CHECKING:
    from reltool.exact.core import native

_Floats: TypeAlias = NDArray[np.float64]

# A difference below this share of its terms is treated as rounding error.
_NOISE = 1e-29


class _Ranged(NamedTuple):
    """By component: a value computed from the kept states, and its lower and upper bounds."""

    kept: _Floats
    low: _Floats
    high: _Floats

    def where(self, mask: NDArray[np.bool_], other: _Ranged) -> _Ranged:
        return _Ranged(*(np.where(mask, *pair) for pair in zip(self, other, strict=True)))

    def between(self, low: _Floats | float, high: _Floats | float) -> _Ranged:
        low, high = np.maximum(self.low, low), np.minimum(self.high, high)
        return _Ranged(np.clip(self.kept, low, high), low, high)


def undecided_of(found: native.Undecided, count: int) -> tuple[_Floats, _Floats]:
    """By component, an upper bound on the dropped probability given that it is down, and up."""
    return np.array(found.if_down or [0.0] * count), np.array(found.if_up or [0.0] * count)


def sensitivity_of(
    slopes: native.Slopes, matters: Sequence[bool], probabilities: Probabilities, whole: Enclosure
) -> Sensitivity:
    """The sensitivity of a monotone system, whose outcome at ``probabilities`` is ``whole``.

    A Birnbaum importance is reported as 0 if the dropped states could account for all of it.
    """
    slack = slopes.whole.rounding
    if_down, if_up, birnbaum = _side(slopes.fails, 1, slack, slopes.rounding)
    if slopes.works is not None:
        works_if_up, works_if_down, fall = _side(slopes.works, -1, slack, slopes.rounding)
        birnbaum = fall.where(works_if_up.kept < if_down.kept, birnbaum)
        if_down = if_down.between(1 - works_if_down.high - slack, 1 - works_if_down.low + slack)
        if_up = if_up.between(1 - works_if_up.high - slack, 1 - works_if_up.low + slack)
    # The unreliability is a weighted mean of the two conditional values, which bounds them.
    down, up = np.array(probabilities.down), np.array(probabilities.up)
    most_down = _quotient(whole.down_high * (1 + slack), down)
    if_down = if_down.between(whole.down_low, most_down)
    if_up = if_up.between(0.0, whole.down_high)
    birnbaum = birnbaum.between(0.0, np.minimum(most_down, _quotient(whole.up_high * 2, up)))

    used = np.array(matters, dtype=bool)
    nothing = np.zeros(len(used))
    same = _Ranged(nothing + whole.down, nothing + whole.down_low, nothing + whole.down_high)
    gap, gap_low, gap_high = birnbaum.where(used, _Ranged(nothing, nothing, nothing))
    if_up, if_down = if_up.where(used, same), if_down.where(used, same)
    risk_if_up = np.where(gap > 0, np.minimum(if_up.kept, whole.down), whole.down)
    risk_if_down = np.clip(risk_if_up + gap, whole.down, 1.0)

    def figures(works: float, fails: float, *columns: _Floats) -> Sensitivity:
        gaps, ups, downs = (column.tolist() for column in columns)
        return Sensitivity(works, fails, gaps, ups, downs)

    return figures(whole.up, whole.down, gap, risk_if_up, risk_if_down)._replace(
        exact=slopes.whole.complete,
        bounds=(
            figures(whole.up_low, whole.down_low, gap_low, if_up.low, if_down.low),
            figures(whole.up_high, whole.down_high, gap_high, if_up.high, if_down.high),
        ),
    )


def _side(
    found: native.Conditionals, sign: int, slack: float, rounding: float
) -> tuple[_Ranged, _Ranged, _Ranged]:
    """An outcome's larger and smaller conditional probabilities, and their difference.

    ``sign`` is 1 for failure, which is more likely with the component down, and -1 for success.
    """
    larger, smaller = (np.array(found.if_down), np.array(found.if_up))[::sign]
    more, less = undecided_of(found.undecided, len(larger))[::sign]
    gap, noise = sign * np.array(found.rise), larger * rounding

    def ranged(kept: _Floats, low: _Floats, high: _Floats) -> _Ranged:
        return _Ranged(kept, low * (1 - slack), high * (1 + slack))

    shown = np.where(gap > less + larger * _NOISE, gap, 0.0)
    return (
        ranged(larger, larger, larger + more),
        ranged(smaller, smaller, smaller + less),
        ranged(shown, gap - less - noise, np.maximum(gap + more + noise, 0.0)),
    )


def _quotient(probability: float, by: _Floats) -> _Floats:
    """``probability / by``, capped at 1. Division by 0 gives 1."""
    found: _Floats = np.divide(probability, by, out=np.ones(len(by)), where=by > probability)
    return found
