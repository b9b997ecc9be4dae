"""Helpers for arrays of points. A point, or a size, is a complex number x + yj."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Points: TypeAlias = NDArray[np.complex128]


def bounds(points: Points) -> tuple[complex, complex]:
    """The top left corner and the size of the box around the points."""
    corner = complex(points.real.min(), points.imag.min())
    return corner, complex(points.real.max(), points.imag.max()) - corner


def scale_to_fit(size: complex, room: complex) -> float:
    """The greatest factor by which a box still fits the room; 1 for a box of no size."""
    return 1 / (max(size.real / room.real, size.imag / room.imag) or 1)


def fitted(points: Points, room: complex) -> Points:
    corner, size = bounds(points)
    return (points - corner) * scale_to_fit(size, room)


def columns(points: Points) -> NDArray[np.float64]:
    return np.stack([points.real, points.imag], axis=-1)


def nearest_gaps(points: Points) -> NDArray[np.float64]:
    """Each point's distance from its nearest neighbour, or infinity for a single point."""
    return np.asarray(KDTree(columns(points)).query(columns(points), k=2)[0][:, 1])


def sums_by(index: NDArray[Any], values: Points, count: int) -> Points:
    totals = np.bincount(index, values.real, count) + 1j * np.bincount(index, values.imag, count)
    return np.asarray(totals, complex)


def sunflower(count: int) -> Points:
    """Evenly spread points, about 2 apart, from the origin outwards."""
    steps = np.arange(count) + 0.5
    return np.asarray(np.sqrt(steps) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * steps))


def shelved(sizes: Sequence[complex], width: float, gap: float) -> list[complex]:
    """The top left corners of boxes set in centred rows, like words in a paragraph."""
    corners: list[complex] = []
    row: list[float] = []
    x = y = tallest = 0.0
    for number, size in enumerate(sizes, 1):
        row.append(x)
        x, tallest = x + size.real + gap, max(tallest, size.imag)
        if number == len(sizes) or x + sizes[number].real > width:
            corners += [complex(left + (width - x + gap) / 2, y) for left in row]
            row, x, y, tallest = [], 0.0, y + tallest + gap, 0.0
    return corners
