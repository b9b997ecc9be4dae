"""Line charts for the HTML report. Matplotlib is not used because its SVG varies between runs."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reltool.drawing.scene import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    RULE,
    Disc,
    Paint,
    Scene,
    Text,
    polyline,
)

_WIDTH, _HEIGHT = 440, 280
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 416, 34, 232
_MOST_STEPS = 6


class Curve(NamedTuple):
    """The data of a chart. ``here`` is the point of the report's own result, if any."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    x_title: str
    y_title: str
    log: bool
    here: tuple[float, float] | None


class _Axis:
    """An axis from pixel ``start`` to pixel ``end``, with round ticks that cover the values."""

    def __init__(self, values: Any, log: bool, start: float, end: float) -> None:
        self._log, self._pixels = log, (start, end)
        low, high = (np.log10(values.min()), np.log10(values.max())) if log else (0, values.max())
        least = (high - low) / _MOST_STEPS if high > low + 1e-300 else 0.2
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        step = max(step, 1) if log else step
        last = math.ceil(high / step - 1e-9) or (0 if log else 1)
        first = min(math.floor(low / step + 1e-9), last - 1)
        self._steps = step * np.arange(first, last + 1)
        self.ticks = 10.0**self._steps if log else self._steps

    def pixel(self, values: Any) -> Any:
        ends = self._steps[0], self._steps[-1]
        return np.interp(np.log10(values) if self._log else values, ends, self._pixels)


def chart_scene(curve: Curve) -> Scene | None:
    """Draw the curve, or return None if fewer than two points fit on logarithmic axes."""
    shown = curve.y > 1e-250 if curve.log else np.ones(len(curve.y), bool)
    if shown.sum() < 2:
        return None
    x, y = curve.x[shown], curve.y[shown]
    across, up = _Axis(x, curve.log, _LEFT, _RIGHT), _Axis(y, curve.log, _BOTTOM, _TOP)
    scene = Scene(_WIDTH, _HEIGHT, f"{curve.y_title} against {curve.x_title.lower()}")
    for tick in across.ticks:
        foot = complex(across.pixel(tick), _BOTTOM)
        rule = polyline((foot, complex(foot.real, _TOP)), Paint(RULE))
        scene.add(rule, Text(foot + 14j, _tick_text(tick), 11, MUTED))
    for tick in up.ticks:
        foot = complex(_LEFT, up.pixel(tick))
        rule = polyline((foot, complex(_RIGHT, foot.imag)), Paint(RULE))
        scene.add(rule, Text(foot - 7, _tick_text(tick), 11, MUTED, "end"))
    title = curve.y_title + ", on logarithmic axes" * curve.log
    scene.add(
        Text(8 + 12j, title, anchor="start", bold=True),
        Text(complex((_LEFT + _RIGHT) / 2, _BOTTOM + 36), curve.x_title),
        polyline((across.pixel(x) + 1j * up.pixel(y)).tolist(), Paint(ACCENT, 2.5)),
    )
    if curve.here is not None and (not curve.log or min(curve.here) > 1e-250):
        here = complex(across.pixel(curve.here[0]), up.pixel(curve.here[1]))
        key = Text(_RIGHT + 12j, "this report", 11, MUTED, "end")
        dot = Paint(PAPER, 1.5, INK)
        scene.add(Disc(here, 5, dot), Disc(key.at - key.width - 4, 5, dot), key)
    return scene


def _tick_text(value: float) -> str:
    if value == 0 or 1e-3 <= value < 1e7:
        return f"{value:,.7g}"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"
