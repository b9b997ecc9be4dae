"""Convert a model's coordinates to points on the page."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from reltool.drawing.plane import Points, fitted, nearest_gaps

_EVENNESS = (0, 0.15, 0.3, 0.45, 0.6)
_OUTLIER_RATIO = 100


def projected(positions: Points, degrees: bool) -> Points:
    """Project with north up. Longitudes are scaled by the cosine of the median latitude."""
    x, y = positions.real, positions.imag
    if degrees:
        x = _unwrapped(x) * max(np.cos(np.radians(np.median(y))), 0.2)
    return np.asarray((x - 1j * y) / max(np.abs(x).max(), np.abs(y).max()))


def without_strays(points: Points, count: int) -> Points:
    """Move extreme outliers to just outside the other points, which stay to scale.

    Outliers are judged against the first ``count`` points. The usual one is a node at (0, 0) whose
    coordinates are missing. It would shrink the rest of the map to a dot.
    """
    offsets = points - complex(np.median(points[:count].real), np.median(points[:count].imag))
    reach = np.abs(offsets)
    bulk = np.quantile(reach[:count], 0.9, method="lower")
    stray = reach > _OUTLIER_RATIO * bulk
    if bulk and stray.any():
        offsets[stray] *= 1.3 * reach[~stray].max() / reach[stray]
    return np.asarray(offsets)


def evened(points: Points, room: complex, gap: float) -> Points:
    """Fit the points into ``room``, and give crowded ranges of x and y more space."""
    points = fitted(_outliers_pulled_in(points), room)
    ranked = _ranks(points.real) * room.real + 1j * _ranks(points.imag) * room.imag
    for share in _EVENNESS:
        blend = fitted((1 - share) * points + share * ranked, room)
        if (nearest_gaps(np.unique(blend)) < 0.85 * gap).mean() < 0.15:
            break
    return blend


def among_neighbours(adjacency: Any, known: NDArray[np.bool_], points: Points) -> Points:
    """Return a point for every node. A node not in ``known`` goes to its neighbours' mean."""
    placed = np.zeros(len(known), complex)
    placed[known] = points
    if not known.all():
        laplacian = sparse.csgraph.laplacian(adjacency).tocsr()[~known]
        placed[~known] = spsolve(laplacian[:, ~known].astype(complex), -(laplacian @ placed))
    return placed


def _unwrapped(longitudes: NDArray[Any]) -> NDArray[Any]:
    """Keep a network that straddles the date line in one piece."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered)
    if gaps.max() <= 180:
        return longitudes
    return np.where(longitudes <= ordered[gaps.argmax()], longitudes + 360, longitudes)


def _outliers_pulled_in(points: Points) -> Points:
    """Move far outliers to just outside the other points, keeping their direction."""
    offsets = points - complex(np.median(points.real), np.median(points.imag))
    reach = np.abs(offsets)
    fence = 2 * np.quantile(reach, 0.8, method="lower")
    if fence == 0:
        return offsets
    beyond = np.maximum(reach / fence, 1)
    return np.asarray(offsets * (1.3 - 0.3 / beyond) / beyond)


def _ranks(values: NDArray[Any]) -> NDArray[Any]:
    distinct, rank = np.unique(values, return_inverse=True)
    return np.asarray(rank / max(len(distinct) - 1, 1))
