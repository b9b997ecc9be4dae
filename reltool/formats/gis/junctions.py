"""Finds where lines meet, and where they nearly meet. All distances are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from reltool.formats.gis.crs import Floats, Ruler
from reltool.model.survey import Line, Point
from reltool.runtime.errors import ModelError

SNAP = 0.01

_MOST_PAIRS_FOR_EACH_END = 200
_NEAR_SHARE_OF_USUAL, _NEAR_SHARE_OF_OWN, _ALWAYS_NEAR = 0.05, 0.25, 1.0
_SAME_LEVEL, _ROUNDING = 1.0, 1e-6
_TIE_BREAK, _ABOVE_ALL = 1e-5, 1e4  # Among stacked ends, a point takes the nearest in height.


class Approach(NamedTuple):
    """A near miss: an end of ``line`` is ``gap`` from the end or the ``middle`` of ``other``.

    ``gap`` is horizontal. ``rise`` is the end's height above ``other``, or 0 on the same level.
    """

    junction: int
    line: int
    other: int
    gap: float
    middle: bool
    rise: float


class Junctions:
    """Groups line ends within ``snap`` of each other into junctions, numbered in file order.

    ``places`` has a row (x, y, height or NaN) for each vertex, and ``counts`` gives each line's
    number of vertices. The results are ``ends``, the two junctions of each line, and ``positions``.

    Heights are less accurate than positions, so ends within a metre count as level, or within half
    the length of the shortest shaft (vertical line). Heights keep ends apart only if ``levels`` is
    set or there are shafts. Otherwise a step is more likely a drop manhole or a survey error than a
    bridge.
    """

    def __init__(
        self, places: Floats, counts: NDArray[Any], ruler: Ruler, snap: float, levels: bool = True
    ) -> None:
        self._ruler, self.snap = ruler, max(snap, _ROUNDING)
        self._places, self._space = places, ruler.in_space(places[:, :2])
        self._line_of = np.repeat(np.arange(len(counts)), counts)
        self._stretches = first = np.flatnonzero(np.diff(self._line_of) == 0)
        level = ruler.lengths(self._space[first], self._space[first + 1])
        self._spans = np.hypot(level, np.nan_to_num(np.diff(places[:, 2])[first]))
        self.lengths = np.bincount(self._line_of[first], self._spans)
        upright = np.bincount(self._line_of[first], level) <= self.snap
        shafts = upright & (self.lengths > 2 * self.snap)
        self._step = max(self.snap, (self.lengths[shafts] / 2).min(initial=_SAME_LEVEL))

        self._tips = tips = np.column_stack([counts.cumsum() - counts, counts.cumsum() - 1]).ravel()
        self._heights = places[tips, 2]
        known, unknown = ~np.isnan(places[:, 2]), np.isnan(self._heights)
        if known.any() and unknown.any():
            nearest = KDTree(self._space[known]).query(self._space[tips[unknown]])[1]
            self._heights[unknown] = places[known, 2][nearest]
        weight = self.snap / self._step if levels or shafts.any() else 0
        ends = self._lifted(places[tips, :2], self._heights, weight)
        spots, spot_of = np.unique(ends, axis=0, return_inverse=True)
        tree = KDTree(spots)
        if tree.count_neighbors(tree, self.snap) > _MOST_PAIRS_FOR_EACH_END * tree.n:
            raise ModelError(
                f"a snapping distance of {snap:g} m joins hundreds of ends: give a smaller --snap"
            )
        groups = _groups(tree.query_pairs(self.snap, output_type="ndarray"), tree.n)
        firsts = np.unique(groups[spot_of.ravel()], return_index=True)[1]
        self.ends = firsts.argsort().argsort()[groups][spot_of.ravel()].reshape(-1, 2)
        self._anchors = tips[np.sort(firsts)]
        self.positions: list[Point] = list(map(tuple, places[self._anchors, :2].tolist()))
        self.degrees = np.bincount(self.ends.ravel())
        self._stacks = _groups(self.ends[shafts], len(firsts))  # A shaft's ends are one stack.

    def drops(self) -> list[tuple[int, int, Point]]:
        """Pairs of lines that meet although one ends well above the other, with the place."""
        ends, heights = self.ends.ravel(), np.nan_to_num(self._heights)
        low, high = _least(ends, heights), _least(ends, -heights)
        found = np.flatnonzero(heights[high] - heights[low] > max(self.snap, _SAME_LEVEL)).tolist()
        return [(high[at] // 2, low[at] // 2, self.positions[at]) for at in found]

    def _lifted(self, places: Floats, heights: Floats, weight: float) -> Floats:
        """Return Cartesian coordinates, with the weighted height as a fourth."""
        return np.column_stack([self._ruler.in_space(places), np.nan_to_num(heights) * weight])

    def nearest(self, points: Floats) -> list[tuple[int, float]]:
        """For each point, the junction with the nearest end, and how far that is on the map."""
        ends = self._lifted(self._places[self._tips, :2], self._heights, _TIE_BREAK)
        own = self._lifted(points[:, :2], np.nan_to_num(points[:, 2], nan=_ABOVE_ALL), _TIE_BREAK)
        found = KDTree(ends).query(own)[1]
        gaps = np.linalg.norm((ends[found] - own)[:, :3], axis=1)
        return list(zip(self.ends.ravel()[found].tolist(), gaps.tolist(), strict=True))

    def approaches(self, meant: Sequence[int]) -> list[Approach]:
        """Find junctions on the middle of a line, and dead ends suspiciously near another line.

        ``meant`` lists junctions with a point feature. Those are probably intended as dead ends, so
        they are reported only if very near.
        """
        own = np.zeros(len(self.degrees), int)
        own[self.ends[::-1].ravel()] = np.repeat(np.arange(len(self.ends))[::-1], 2)
        usual = max(_ALWAYS_NEAR, _NEAR_SHARE_OF_USUAL * float(np.median(self.lengths)))
        near = np.full(len(own), usual)
        near[list(meant)] = _ALWAYS_NEAR
        near = np.minimum(np.maximum(near, 2 * self.snap), _NEAR_SHARE_OF_OWN * self.lengths[own])
        near = np.where(self.degrees == 1, np.maximum(near, self.snap), self.snap)

        junction, stretch, share, gap = self._lines_near(self._places[self._anchors], near)
        other = self._line_of[stretch]
        rise = self._places[self._anchors[junction], 2] - self._along(stretch, share)[:, 2]
        rise = np.where(abs(rise) > self._step, rise, 0)
        here = self._space[self._anchors[junction], None]
        to_end = np.linalg.norm(self._space[self._anchors[self.ends[other]]] - here, axis=2).min(1)
        middle = to_end > near[junction]
        gap = np.where(middle, gap, to_end)
        best = _least(junction, other, gap, middle, rise != 0)
        columns = (junction, own[junction], other, gap, middle, rise)
        return list(map(Approach, *(column[best].tolist() for column in columns)))

    def crossings(self) -> list[tuple[int, int, Point]]:
        """Find pairs of lines that share an interior vertex, unless they run together there."""
        spot, steps = self._vertices()
        ways = np.bincount(np.unique(steps @ [len(spot), 1]) // len(spot), minlength=len(spot))
        forks = ways[spot] > 2
        forks[self._tips] = False
        own = np.flatnonzero(forks)[np.argsort(spot[forks], kind="stable")]
        met = np.flatnonzero((np.diff(spot[own]) == 0) & (np.diff(self._line_of[own]) != 0))
        met = met[np.unique(spot[own[met]], return_index=True)[1]]
        lines = self._line_of[own[met]].tolist(), self._line_of[own[met + 1]].tolist()
        return sorted(zip(*lines, map(tuple, self._places[own[met], :2].tolist()), strict=True))

    def split(self, points: Floats, vertices: bool) -> tuple[Junctions, list[Line], list[int]]:
        """Split lines where an end or a point lies on them, and optionally at shared vertices.

        Returns the new junctions, the new lines, and the index of each old line's first piece.
        """
        spot, steps = self._vertices()
        cuts = np.bincount(steps[:, 0], minlength=len(spot))[spot] > 2
        cuts &= vertices | np.isin(spot, spot[self._tips])
        points = points[[gap > self.snap for _, gap in self.nearest(points)]]
        own = np.vstack([self._places[self._anchors], points])
        own[len(self._anchors) :, 2] = np.nan  # A manhole cover or a meter is above its pipe.
        near = np.full(len(own), self.snap)
        which, stretch, share, gap = self._lines_near(own, near, self.snap / self._step)
        # An end joins every line that it lies on, but a point joins only the nearest.
        lines = np.where(which < len(self._anchors), self._line_of[stretch], 0)
        best = _least(which * len(self.ends) + lines, gap)
        best = best[np.argsort((stretch + share)[best])]
        which, stretch, share, gap = which[best], stretch[best], share[best], gap[best]
        new, vertex = self._along(stretch, share), stretch + share.round().astype(int)
        off = np.linalg.norm(self._space[vertex] - self._ruler.in_space(new[:, :2]), axis=1)
        old = (off < _ROUNDING) & ~(abs(new[:, 2] - self._places[vertex, 2]) > _ROUNDING)
        new[gap <= SNAP, :2] = own[which[gap <= SNAP], :2]
        cuts[vertex[old]] = True
        cuts[self._tips] = False

        before = stretch[~old] + 1
        twice = 1 + np.insert(cuts, before, True)
        places = np.insert(self._places, before, new[~old], axis=0).repeat(twice, axis=0)
        line_of = np.insert(self._line_of, before, self._line_of[before]).repeat(twice)
        firsts = np.flatnonzero(np.diff(line_of, prepend=-1))
        bounds = np.union1d([*firsts, len(places)], twice.cumsum()[twice > 1] - 1)
        flat = list(map(tuple, places[:, :2].tolist()))
        return (
            Junctions(places, np.diff(bounds), self._ruler, self.snap),
            [flat[start:stop] for start, stop in pairwise(bounds.tolist())],
            [*np.searchsorted(bounds, firsts).tolist(), len(bounds) - 1],
        )

    def _vertices(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Number the vertices (equal ones alike), and list adjacent pairs in both directions."""
        order = np.lexsort(self._places.T[::-1])
        change = np.diff(self._places[order], axis=0)
        spot = np.zeros(len(order), int)
        spot[order[1:]] = (change[:, :2].any(axis=1) | (change[:, 2] > self._step)).cumsum()
        steps = np.column_stack([spot[self._stretches], spot[self._stretches + 1]])
        steps = steps[steps[:, 0] != steps[:, 1]]
        return spot, np.vstack([steps, steps[:, ::-1]])

    def _along(self, stretch: NDArray[Any], share: Floats) -> Any:
        start = self._places[stretch]
        return start + share[:, None] * (self._places[stretch + 1] - start)

    def _lines_near(self, places: Floats, near: Floats, weight: float = 0) -> tuple[Any, ...]:
        """Find the segments within ``near`` of each place.

        Returns arrays of the place, the segment, the fraction along it, and the gap. The first
        places are the junctions, whose own lines are skipped.
        """
        # Subdivide long segments, whose search radius would otherwise cover too many places.
        counts = np.asarray(1 + self._spans // (2 * self._spans.mean() or 1), int)
        stretch, part = np.repeat(self._stretches, counts), 1 / np.repeat(counts, counts)
        start = part * (np.arange(len(part)) - np.repeat(counts.cumsum() - counts, counts))

        def lifted(at: Floats) -> Floats:
            return np.column_stack([self._ruler.in_space(at[:, :2]), at[:, 2] * weight])

        own, middle = lifted(places), lifted(self._along(stretch, start + part / 2))
        chord = lifted(self._along(stretch, start + part)) - lifted(self._along(stretch, start))
        size = np.linalg.norm(chord := np.nan_to_num(chord), axis=1)
        found = KDTree(own[:, :3]).query_ball_point(middle[:, :3], 0.55 * size + near.max())
        which = np.fromiter(chain.from_iterable(found), int)
        piece = np.repeat(np.arange(len(found)), list(map(len, found)))
        stacks = np.pad(self._stacks, (0, len(own) - len(self._stacks)), constant_values=-1)
        apart = (stacks[self.ends[self._line_of[stretch[piece]]]] != stacks[which, None]).all(1)
        which, piece = (column[apart & (size[piece] > 0)] for column in (which, piece))
        stretch, start, part, chord, size = (x[piece] for x in (stretch, start, part, chord, size))
        # A piece is straight on the map but curved in space, so find its nearest point iteratively.
        share = start + part / 2
        for _ in range(5):
            offset = np.nan_to_num(own[which] - lifted(self._along(stretch, share)))
            share = (share + part * (offset * chord).sum(axis=1) / size**2).clip(
                start, start + part
            )
        gap = np.linalg.norm(offset, axis=1)
        return tuple(column[gap <= near[which]] for column in (which, stretch, share, gap))


def _groups(pairs: NDArray[Any], count: int) -> NDArray[Any]:
    linked = sparse.coo_matrix((np.ones(len(pairs)), pairs.T), shape=(count, count))
    return np.asarray(connected_components(linked, directed=False)[1])


def _least(group: NDArray[Any], *keys: NDArray[Any]) -> NDArray[Any]:
    """Return the index of each group's minimum. The last key is the primary one."""
    order = np.lexsort((*keys, group))
    return np.asarray(order[np.unique(group[order], return_index=True)[1]])
