"""Force-directed layout for large networks: links attract their ends, and all nodes repel.

A layout by hop distance alone crowds the strongly meshed centre of a power grid into a knot. The
repulsion is summed on a grid by FFT, so an iteration takes time linear in the network's size.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import fft

from reltool.drawing.plane import Points, bounds, sums_by

# Each stage: grid cells per side, iterations, and the first step as a fraction of the diagonal.
_STAGES = ((48, 250, 0.03), (96, 120, 0.006), (192, 50, 0.002))


def spread(points: Points, adjacency: Any) -> Points:
    """Refine a layout that has the right overall shape. The median link gets length 1."""
    tails, heads = adjacency.nonzero()
    count = len(points)
    points = points * np.sqrt(count) / np.abs(points - points.mean()).mean()
    for cells, rounds, first_step in _STAGES:
        push = _Repulsion(cells)
        speed = np.zeros(count, complex)
        for step in first_step * np.linspace(1, 0.1, rounds):
            along = points[heads] - points[tails]
            pull = sums_by(tails, along * np.abs(along), count)
            force = push.on(points) + pull
            speed = 0.6 * speed + 0.4 * force / (np.abs(force) + 1e-9)
            points = points + speed * step * abs(bounds(points)[1])
    return np.asarray(points / np.median(np.abs(points[heads] - points[tails])))


class _Repulsion:
    """Repulsion that decays as distance ** -1.5, which keeps the layout's rim from crumpling."""

    def __init__(self, cells: int) -> None:
        self._cells = cells
        steps = fft.fftfreq(2 * cells, 1 / (2 * cells))
        apart = steps[:, None] + 1j * steps
        self._kernel = fft.fft2((apart / (np.abs(apart) ** 2 + 0.1) ** 1.25).astype(np.complex64))

    def on(self, points: Points) -> Points:
        cells = self._cells
        corner, size = bounds(points)
        cell = max(size.real, size.imag) / (cells - 1.001)
        spots = (points - corner) / cell
        (x, column), (y, row) = np.modf(spots.real), np.modf(spots.imag)
        first = (column * 2 * cells + row).astype(int)
        corners = first + np.array([[0], [1], [2 * cells], [2 * cells + 1]])
        shares = np.array([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])
        density = np.bincount(corners.ravel(), shares.ravel(), 4 * cells**2).astype(np.float32)
        field = fft.ifft2(fft.fft2(density.reshape(2 * cells, -1)) * self._kernel).ravel()
        return np.asarray((field[corners] * shares).sum(axis=0) / cell**1.5)
