"""Greedy label placement. A label never covers a node or a label, and avoids links if it can."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from reltool.drawing.curves import Course
from reltool.drawing.plane import Points, bounds
from reltool.drawing.scene import MUTED, Paint, Shape, Text, polyline

# Directions from a node to its label, best first, in sixteenths of a turn clockwise from the right.
_SIDES = [cmath.rect(1, step * math.tau / 16) for step in (12, 4, 0, 8, 14, 2, 10, 6)]
_SIDES += [cmath.rect(1, step * math.tau / 16) for step in range(1, 16, 2)]
_LEADER_LENGTHS = (14, 26, 40, 60, 90)


class Labeller:
    """Places labels within a box, using two pixel maps.

    ``_taken`` marks the pixels that no label may cover, and ``_inked`` holds the penalty for
    covering a link. ``corners`` collects the bounding corners of everything added so far.
    """

    def __init__(self, corner: complex, size: complex) -> None:
        self._corner = corner
        self._taken = np.zeros((int(size.imag) + 1, int(size.real) + 1), bool)
        self._inked = np.zeros(self._taken.shape)
        self.corners: list[complex] = []

    def keep_clear(self, centre: complex, radius: float) -> None:
        self._take(centre, complex(2 * radius, 2 * radius))

    def avoid(self, line: Points, weight: float) -> None:
        height, width = self._inked.shape
        spots = line - self._corner
        rows, columns = spots.imag.clip(0, height - 1), spots.real.clip(0, width - 1)
        self._inked[rows.astype(int), columns.astype(int)] += weight
        corner, size = bounds(line)
        self.corners += [corner, corner + size]

    def beside_node(self, text: Text, radius: float, tolerance: float) -> list[Shape]:
        """Label the node at ``text.at``, or return no shapes if there is no room.

        ``tolerance`` is the largest penalty allowed for covering links. If it is infinite, the
        label may also move away from the node, on a leader line.
        """
        spots = [(text.at, side, radius + 2) for side in _SIDES]
        if placed := self._best(text, spots, tolerance):
            return [placed[0]]
        for length in _LEADER_LENGTHS if tolerance == math.inf else ():
            spots = [(text.at, side, radius + length) for side in _SIDES]
            if placed := self._best(text, spots, tolerance):
                label, side = placed
                ends = (text.at + side * radius, text.at + side * (radius + length))
                return [polyline(ends, Paint(MUTED, 0.8)), label]
        return []

    def beside_link(self, text: Text, curve: Course, width: float, tolerance: float) -> list[Shape]:
        spots = [
            (curve.at(t), curve.heading(t) * turn, width / 2 + 2.5)
            for t in (0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73)
            for turn in (-1j, 1j)
        ]
        placed = self._best(text, spots, tolerance)
        return [placed[0]] if placed else []

    def _best(
        self, text: Text, spots: Iterable[tuple[complex, complex, float]], tolerance: float
    ) -> tuple[Text, complex] | None:
        """Place the text at the best spot. A spot is an anchor, a direction and a distance."""
        size = complex(text.width + 2, 1.15 * text.size)
        options = [option for option in self._options(size, spots) if option[1] <= tolerance]
        if not options:
            return None
        _, _, centre, side = min(options, key=lambda option: option[0])
        self._take(centre, size + 3)
        # Text widths are estimates, so align the text by the edge that faces the anchor.
        anchor: Literal["start", "middle", "end"] = "middle"
        if abs(side.real) > 0.5:
            anchor = "start" if side.real > 0 else "end"
            centre -= math.copysign(text.width / 2, side.real)
        return text._replace(at=centre, anchor=anchor, halo=True), side

    def _options(
        self, size: complex, spots: Iterable[tuple[complex, complex, float]]
    ) -> Iterator[tuple[float, float, complex, complex]]:
        for rank, (anchor, side, distance) in enumerate(spots):
            x, y = (max(-1, min(1, 2 * part)) for part in (side.real, side.imag))
            centre = anchor + side * distance + complex(x * size.real, y * size.imag) / 2
            for _ in range(3):
                window = self._window(centre, size)
                if window is not None and not self._taken[window].any():
                    ink = float(self._inked[window].sum())
                    # Penalize nearby objects too, as the label could seem to belong to them.
                    around = self._window(centre, size + 14 + 14j) or window
                    crowd = 0.015 * self._taken[around].sum() + 0.15 * self._inked[around].sum()
                    yield ink + crowd + 0.4 * rank, ink, centre, side
                    break
                centre += 1.5 * side

    def _take(self, centre: complex, size: complex) -> None:
        if window := self._window(centre, size):
            self._taken[window] = True
        self.corners += [centre - size / 2, centre + size / 2]

    def _window(self, centre: complex, size: complex) -> tuple[slice, slice] | None:
        low, high = centre - self._corner - size / 2, centre - self._corner + size / 2
        height, width = self._taken.shape
        if low.real < 0 or low.imag < 0 or high.real >= width or high.imag >= height:
            return None
        return slice(round(low.imag), round(high.imag)), slice(round(low.real), round(high.real))
