"""Scales of colour and line width. The colours darken steadily, so they also work in greyscale."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Grade(NamedTuple):
    colour: str
    width: float


GRADES = (
    Grade("#45105f", 6.5),
    Grade("#a62670", 5.0),
    Grade("#e8673c", 3.8),
    Grade("#f2b134", 2.8),
    Grade("#b4bcc7", 1.6),
)


class Scale:
    """Classes of values, given by their lower limits in descending order.

    Values below the last limit form one more class.
    """

    def __init__(self, floors: Sequence[float], percent: bool = False) -> None:
        self.floors, self._percent = floors, percent

    def rank(self, value: float) -> int:
        """The index of the value's class, which is 0 for the highest."""
        return sum(not value >= floor for floor in self.floors)

    def labels(self) -> list[str]:
        texts = [f"{100 * x:g}%" if self._percent else f"{x:,g}" for x in self.floors]
        return [*(f"≥ {text}" for text in texts), "less"]


def importance_scale(values: Iterable[float], percent: bool) -> Scale:
    """A class for each of ``GRADES``, from the largest value down to a few hundredths of it."""
    top = max((value for value in values if 1e-300 < value < math.inf), default=1.0)
    step = _step_below(min(top, 0.99) if percent else top)
    return Scale([_round_number(step - below) for below in (0, 1, 2, 4)], percent)


def spread_scale(values: Iterable[float], classes: int) -> Scale:
    """At most ``classes`` classes. In all but the lowest, values differ by a factor under 3.4.

    The limits are those of the series 1, 3, 10, 30, ... whose class holds a value. If classes are
    left over, the ranges are subdivided in equal steps.

    >>> spread_scale([54, 1.2, 0.4, 0.35, 0.001], 4).floors
    [30.0, 1.0, 0.3]
    >>> spread_scale([3.52, 3.58, 3.61, 3.77], 4).floors
    [3.7, 3.6, 3.5]
    """
    coarse = {value: _round_number(_step_below(value)) for value in values if value > 1e-300}
    floors = set(coarse.values())
    if 0 < len(floors) < classes:
        decade = 10.0 ** math.floor(math.log10(max(coarse)))
        for step in (decade * share for share in (5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)):
            finer = {max(low, float(f"{x // step * step:.10g}")) for x, low in coarse.items()}
            if len(floors) < len(finer) < classes:
                floors = finer
    return Scale(sorted(floors, reverse=True)[: classes - 1])


def _step_below(value: float) -> int:
    """The largest step for which ``_round_number(step)`` does not exceed the value."""
    step = math.floor(math.log10(value)) * 2
    return step + (_round_number(step + 1) <= value)


def _round_number(step: int) -> float:
    """Term ``step`` of the series ..., 0.3, 1, 3, 10, 30, ..., where step 0 gives 1."""
    return float(f"{3 if step % 2 else 1}e{step // 2}")
