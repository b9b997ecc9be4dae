"""Lay out a connected graph so that distances on the page approximate hop distances.

The method is stress majorization, started from multidimensional scaling. In a large graph each node
is compared only with nearby nodes and a few pivot nodes, so time and memory grow linearly.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from reltool.drawing.forces import spread
from reltool.drawing.plane import Points, sums_by, sunflower

_ALL_PAIRS_UP_TO = 200
_PIVOTS = 60
_SEVERAL_STARTS_UP_TO = 80
_SPREAD_BEYOND = 400
_MOST_DENSITY = 2.5  # Nodes per squared mean hop distance. A square lattice has just over 2.
_ROUNDS = 150
_MOST_TERM_UPDATES = 2e7


class _Terms(NamedTuple):
    """The terms of the stress: node ``moved[i]`` should lie ``distance[i]`` from ``other[i]``."""

    moved: NDArray[Any]
    other: NDArray[Any]
    distance: NDArray[Any]
    weight: NDArray[Any]


def stress_layout(adjacency: Any, flow: NDArray[Any]) -> Points:
    """Return a point for each node, such that links are about 1 long.

    ``adjacency`` is a symmetric sparse matrix with an empty diagonal. ``flow`` is negative at
    sources and positive at targets.
    """
    count = adjacency.shape[0]
    degrees = np.diff(adjacency.indptr)
    if degrees.max() <= 2 and degrees.min() < 2:
        return np.asarray(dijkstra(adjacency, unweighted=True, indices=degrees.argmin()), complex)
    pivots, distances = _pivots(adjacency)
    axes = _principal_axes(distances)
    # Nodes with equal distances to all others start at the same point. The nudge separates them.
    nudge = 0.1 * sunflower(count) / np.sqrt(count)
    if count > _SPREAD_BEYOND and _is_crowded(distances):
        return spread(axes[0] + 1j * axes[1] + nudge, adjacency)
    terms = _terms(adjacency, pivots, distances)
    first = _relaxed(axes[0] + 1j * axes[1] + nudge, terms)
    if degrees.min() > max(3, 0.6 * count):
        # Put a nearly complete graph on a circle, where no link passes through a node.
        ranks = np.angle(first - first.mean()).argsort().argsort()
        return np.asarray(np.exp(2j * np.pi * ranks / count))
    links = sparse.triu(adjacency).nonzero()
    if count > _SEVERAL_STARTS_UP_TO or len(links[0]) > 3 * count:
        return first
    generator = np.random.default_rng(0)
    mixes = generator.normal(size=(12, len(axes))) + 1j * generator.normal(size=(12, len(axes)))
    layouts = [first, *(_relaxed(mix @ axes + nudge, terms) for mix in mixes)]
    if flow.min() < 0 < flow.max():
        # Parallel branches lie side by side only if sources and targets are held apart.
        stages = -(flow @ distances) / 2
        starts = (stages + 1j * (axis + nudge.imag) for axis in axes)
        layouts += [_relaxed(start, terms, across=False) for start in starts]
    return min(layouts, key=lambda points: _layout_cost(points, terms, *links))


def _is_crowded(distances: NDArray[Any]) -> bool:
    """Whether the graph has too many nodes for its hop distances to fit in a plane."""
    return bool(distances.shape[1] > _MOST_DENSITY * distances.mean() ** 2)


def _pivots(adjacency: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """Nodes that lie far apart, and the distances from each of them to all nodes."""
    count = adjacency.shape[0]
    if count <= _ALL_PAIRS_UP_TO:
        return np.arange(count), dijkstra(adjacency, unweighted=True)
    pivots, rows, nearest = [], [], np.full(count, np.inf)
    for _ in range(_PIVOTS):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(adjacency, unweighted=True, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _terms(adjacency: Any, pivots: NDArray[Any], distances: NDArray[Any]) -> _Terms:
    count = adjacency.shape[0]
    row, moved = np.nonzero(distances)
    distance = distances[row, moved]
    # A pivot is weighted by the number of nodes that it represents, but less for nearby nodes.
    share = np.minimum(count / len(pivots), distance)
    parts = [(moved, pivots[row], distance, share / distance**2)]
    if len(pivots) < count:
        rings = [adjacency]
        if (np.diff(adjacency.indptr).astype(float) ** 2).sum() < _PIVOTS * count:
            rings.append((adjacency @ adjacency > 0) > adjacency + sparse.identity(count))
        for hops, ring in enumerate(rings, 1):
            near, other = ring.nonzero()
            parts.append((near, other, np.full(len(near), hops), np.full(len(near), hops**-2.0)))
    return _Terms(*map(np.concatenate, zip(*parts, strict=True)))


def _principal_axes(distances: NDArray[Any]) -> NDArray[Any]:
    """Up to four principal coordinates of the nodes, largest first, scaled to hop distances."""
    centred = distances**2 - (distances**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, strengths, axes = np.linalg.svd(centred, full_matrices=False)
    axes = axes[:4] * np.sqrt(strengths[:4, None])
    return np.asarray(axes * distances.max() / np.ptp(axes[0])).round(6)


def _relaxed(points: Points, terms: _Terms, across: bool = True) -> Points:
    moved, other, distance, weight = terms
    step = 0.9 * weight / np.bincount(moved, weight)[moved]
    for _ in range(min(_ROUNDS, max(20, int(_MOST_TERM_UPDATES / len(moved))))):
        apart = points[moved] - points[other]
        pull = apart * (step * (distance / (np.abs(apart) + 1e-9) - 1))
        points = points + sums_by(moved, pull if across else 1j * pull.imag, len(points))
    return points


def _layout_cost(points: Points, terms: _Terms, tails: NDArray[Any], heads: NDArray[Any]) -> float:
    """The stress, multiplied by a penalty that grows with the number of link crossings."""
    error = np.abs(points[terms.moved] - points[terms.other]) - terms.distance
    start, along = points[tails, None], (points[heads] - points[tails]).conj()[:, None]
    sides = ((points[tails] - start) * along).imag * ((points[heads] - start) * along).imag
    straddles = sides < -1e-9
    crossings = (straddles & straddles.T).sum() / 2
    return round(float((terms.weight * error**2).sum() * (1 + 8 * crossings / len(tails))), 3)
