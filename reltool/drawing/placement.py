"""Choose the position of each node. The same network always gets the same layout."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from reltool.drawing import geography, plane
from reltool.drawing.plane import Points, bounds
from reltool.drawing.stress import stress_layout
from reltool.model.graph import Graph
from reltool.model.survey import Line, Point, Survey

_LONGEST_LINK = 150
_SPAN = 130  # A small network of n nodes is drawn about _SPAN * sqrt(n) pixels across.
_MOST_STRETCH = 1.35
_WIDEST_GAP = 46
_MOST_BENDS = 60_000


class Placement(NamedTuple):
    """The nodes' positions in pixels, at least about ``gap`` apart unless drawn ``to_scale``.

    ``bends`` maps link numbers to intermediate vertices, for the links that have any.
    """

    points: Points
    gap: float
    to_scale: bool
    bends: Mapping[int, Points]


def lay_out(
    graph: Graph,
    positions: Sequence[Point | None],
    room: complex,
    sources: Sequence[int] = (),
    targets: Sequence[int] = (),
    survey: Survey | None = None,
    vertices: Sequence[Line] = (),
) -> Placement:
    """Lay out a graph within ``room``, using ``positions`` if at least half the nodes have one.

    With a survey or link vertices the positions stay to scale; otherwise crowded areas are
    enlarged. Without positions, the layout is computed and has the sources on the left.
    """
    count = graph.node_count
    adjacency = _adjacency(graph)
    room = complex(room.real, min(room.imag, _SPAN * math.sqrt(count)))
    gap = min(_WIDEST_GAP, 0.5 * math.sqrt(room.real * room.imag / count))
    part_of = connected_components(adjacency)[1]
    known = np.array([position is not None for position in positions])
    stated = [position for position in positions if position is not None]
    given = np.array([complex(*position) for position in stated])
    located = 2 * len(given) >= count and len(np.unique(given)) > 1
    to_scale = located and (survey is not None or any(vertices))
    # Bends are stored after the nodes in one array, so that every transformation applies to both.
    bends = np.array([complex(*bend) for line in vertices if to_scale for bend in line], complex)

    points = np.zeros(count + len(bends), complex)
    anchored = np.isin(part_of, part_of[known]) & located
    parts, unit = [], 1.0
    if located:
        degrees = (survey or Survey.guessed(stated)).degrees
        spots = geography.projected(np.concatenate([given, bends]), degrees)
        if to_scale:
            spots = plane.fitted(geography.without_strays(spots, len(given)), room)
        else:
            spots = geography.evened(spots, room, gap)
        spots, points[count:] = spots[: len(given)], spots[len(given) :]
        inside = adjacency[anchored][:, anchored]
        points[:count][anchored] = geography.among_neighbours(inside, known[anchored], spots)
        parts = [np.concatenate([np.flatnonzero(anchored), np.arange(count, len(points))])]
        unit = 1.5 * gap
    flow = np.bincount(np.array(targets, int), minlength=count) / max(len(targets), 1)
    flow -= np.bincount(np.array(sources, int), minlength=count) / max(len(sources), 1)
    for members in _largest_first(part_of, ~anchored):
        if len(members) > 1:
            shape = stress_layout(adjacency[members][:, members], flow[members])
            points[members] = unit * _folded(_rotated(shape, flow[members]), room)
        parts.append(members)
    points = _packed(points, parts, room, unit)
    points = plane.fitted(points, room) if located else _stretched(points, room)
    if to_scale:
        usual = float(np.median(plane.nearest_gaps(np.unique(points[:count].round(6)))))
        lines = _thinned(points[count:], list(map(len, vertices)))
        nodes = _unstacked(points[:count], min(usual, gap) / 2)
        return Placement(nodes, min(gap, max(2 * usual, gap / 2)), True, lines)
    if not located and adjacency.nnz:
        # Keeping nodes further apart than links are long would crumple a ring.
        tails, heads = adjacency.nonzero()
        gap = min(gap, 0.9 * float(np.median(np.abs(points[tails] - points[heads]))))
    return Placement(_pushed_apart(points, gap, room), gap, False, {})


def _thinned(bends: Points, counts: Sequence[int]) -> dict[int, Points]:
    """Group the bends by link. If there are too many, drop those closest to the previous bend."""
    link = np.repeat(np.arange(len(counts)), counts)
    kept, cell = np.ones(len(bends), bool), 0.002
    while kept.sum() > _MOST_BENDS + len(counts):
        kept[1:] = (np.diff((bends / cell).round()) != 0) | (np.diff(link) != 0)
        cell *= 1.5
    links, starts = np.unique(link[kept], return_index=True)
    return dict(zip(links.tolist(), np.split(bends[kept], starts[1:]), strict=False))


def _unstacked(points: Points, spacing: float) -> Points:
    """Spread out nodes that share a position, such as the buses of a substation."""
    for crowd in _crowds(points.round(6)):
        points[crowd] += plane.sunflower(len(crowd)) * spacing / 2
    return points


def _crowds(points: Points) -> list[list[int]]:
    """The groups of two or more indexes whose points are equal."""
    spots: dict[complex, list[int]] = {}
    for node, spot in enumerate(points.tolist()):
        spots.setdefault(spot, []).append(node)
    return [crowd for crowd in spots.values() if len(crowd) > 1]


def _adjacency(graph: Graph) -> Any:
    tails, heads = np.array(graph.tails, int), np.array(graph.heads, int)
    ends = (tails[tails != heads], heads[tails != heads])
    arcs = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(graph.node_count,) * 2)
    return (arcs + arcs.T > 0).astype(float)


def _largest_first(part_of: NDArray[Any], wanted: NDArray[Any]) -> list[NDArray[Any]]:
    parts: dict[int, list[int]] = {}
    for node in np.flatnonzero(wanted).tolist():
        parts.setdefault(part_of[node], []).append(node)
    return [np.array(part) for part in sorted(parts.values(), key=len, reverse=True)]


def _rotated(points: Points, flow: NDArray[Any]) -> Points:
    """Rotate a connected subgraph so that it is wide and flat, with its sources on the left."""
    points = points - points.mean()
    heading = complex(flow @ points)
    if len(points) <= 15 and abs(heading) > 1.4 * np.abs(points).max():
        return np.asarray(points * abs(heading) / heading)
    turns = np.exp(1j * np.radians(np.arange(0, 180, 0.5)))
    sizes = np.array([bounds(points * turn)[1] for turn in turns])
    turn = turns[((sizes.real + 0.1) * (sizes.imag + 0.1) ** 1.2).round(6).argmin()]
    heading *= turn
    x, y = (points * turn).real, (points * turn).imag
    return np.asarray(math.copysign(1, heading.real) * x + 1j * math.copysign(1, heading.imag) * y)


def _folded(points: Points, room: complex) -> Points:
    """Fold a long, thin subgraph, such as a chain or a ladder, back and forth across the page."""
    corner, size = bounds(points)
    if size.real < max(14, 7 * size.imag):
        return points
    radius = (size.imag + 1.8) / 2
    straight = math.sqrt(2 * radius * size.real * room.real / room.imag) - 2 * radius
    row, along = np.divmod((points - corner).real, straight + math.pi * radius)
    backwards = row % 2 == 1
    aside = ((points - corner).imag - size.imag / 2) * np.where(backwards, -1, 1)
    turn = np.exp(1j * (along - straight).clip(0) / radius)
    wound = along.clip(0, straight) + 1j * (radius - (radius - aside) * turn)
    return np.asarray(np.where(backwards, straight - wound.conj(), wound) + 2j * radius * row)


def _packed(points: Points, parts: Sequence[NDArray[Any]], room: complex, gap: float) -> Points:
    """Arrange the disconnected subgraphs in rows, choosing the width that draws them largest."""
    corners, sizes = zip(*(bounds(points[members]) for members in parts), strict=True)
    widest = max(size.real for size in sizes)
    area = sum((size.real + gap) * (size.imag + gap) for size in sizes)

    def scale(places: list[complex]) -> float:
        extremes = np.concatenate([places, np.add(places, sizes)])
        return plane.scale_to_fit(bounds(extremes)[1] + gap * (1 + 1j), room)

    widths = [max(widest, factor * math.sqrt(area)) for factor in (0.8, 1, 1.2, 1.5, 2)]
    places = max((plane.shelved(sizes, width, gap) for width in widths), key=scale)
    for members, corner, place in zip(parts, corners, places, strict=True):
        points[members] += place - corner
    return points


def _stretched(points: Points, room: complex) -> Points:
    """Scale the points to fill ``room``, with limits on enlargement and on distortion."""
    corner, size = bounds(points)
    longest = max(_LONGEST_LINK, _SPAN * math.sqrt(len(points)) / max(size.real, size.imag, 1))
    across = min(longest, room.real / (size.real or 1e-9))
    down = min(longest, room.imag / (size.imag or 1e-9))
    across, down = min(across, _MOST_STRETCH * down), min(down, _MOST_STRETCH * across)
    return np.asarray((points - corner).real * across + 1j * (points - corner).imag * down)


def _pushed_apart(points: Points, gap: float, room: complex) -> Points:
    """Push apart the nodes that are closer than ``gap``."""
    count = len(points)
    points = points + (room - bounds(points)[1]) / 2
    for crowd in _crowds((points * 4 / gap).round()):
        away = points[crowd] - points[crowd].mean()
        ring = plane.sunflower(len(crowd))
        # A few nodes that are close but distinct keep their relative directions.
        distinct = len(np.unique(away.round(3))) == len(crowd) < 8
        points[crowd] += away / np.abs(away).max() * gap / 4 if distinct else ring * gap / 3
    for _ in range(80):
        points = points.real.clip(0, room.real) + 1j * points.imag.clip(0, room.imag)
        pairs = KDTree(plane.columns(points)).query_pairs(0.97 * gap, output_type="ndarray")
        if not len(pairs):
            break
        first, second = pairs.T
        apart = points[first] - points[second] + 1e-3 * np.exp(1j * first)
        push = 0.3 * apart * (gap / np.abs(apart) - 1)
        points = points + plane.sums_by(first, push, count) - plane.sums_by(second, push, count)
    return points - bounds(points)[0]
