"""The curve of each link. Parallel links fan out, and links bend around nodes in their way."""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.spatial import KDTree

from reltool.drawing.placement import Placement
from reltool.drawing.plane import Points, columns
from reltool.drawing.scene import Outline, Paint, polyline
from reltool.model.graph import Graph

_DETOURS = np.array([0, 1, -1, 1.6, -1.6, 2.4, -2.4])
_MOST_LINKS_WITH_DETOURS = 1000


class Bezier(NamedTuple):
    """A cubic Bézier curve."""

    start: complex
    first: complex
    second: complex
    end: complex

    def at(self, t: Any) -> Any:
        s = 1 - t
        return s**3 * self.start + 3 * s * t * (s * self.first + t * self.second) + t**3 * self.end

    def heading(self, t: float) -> complex:
        return cmath.rect(1, cmath.phase(self.at(t + 0.01) - self.at(t - 0.01)))

    def samples(self, step: float) -> Points:
        """Points along the curve, no more than about ``step`` apart."""
        legs = (self.first - self.start, self.second - self.first, self.end - self.second)
        return np.asarray(self.at(np.linspace(0, 1, int(3 * max(map(abs, legs)) / step) + 3)))

    def outline(self, paint: Paint) -> Outline:
        if abs(self.first + self.second - self.start - self.end) < 1e-9:
            return polyline((self.start, self.end), paint)
        return Outline(self.start, [(self.first, self.second, self.end)], paint)


class Bent:
    """A polyline with the interface of :class:`Bezier`. ``t`` is the fraction of its length."""

    def __init__(self, points: Points) -> None:
        self._points = points
        self._run = np.concatenate([[0], np.abs(np.diff(points)).cumsum()])

    def at(self, t: Any) -> Any:
        return np.interp(t * self._run[-1], self._run, self._points)

    def heading(self, t: float) -> complex:
        return cmath.rect(1, cmath.phase(self.at(t + 1e-3) - self.at(t - 1e-3)))

    def samples(self, step: float) -> Points:
        return np.asarray(self.at(np.linspace(0, 1, int(self._run[-1] / step) + 3)))

    def outline(self, paint: Paint) -> Outline:
        return polyline(self._points.tolist(), paint)


Course: TypeAlias = Bezier | Bent


def arrowhead(course: Course, length: float, colour: str | None) -> Outline:
    """An arrowhead just past the middle of the link, clear of nodes and of other arrowheads."""
    centre, forward = course.at(0.6), course.heading(0.6) * length
    corners = (0.55, -0.45 + 0.42j, -0.25, -0.45 - 0.42j)
    return polyline((centre + forward * c for c in corners), Paint(fill=colour), closed=True)


def curves_of(graph: Graph, layout: Placement) -> list[Course]:
    points: list[complex] = layout.points.tolist()
    bundles: dict[tuple[int, int], list[int]] = {}
    curves: dict[int, Course] = {}
    for link, (tail, head) in enumerate(zip(graph.tails, graph.heads, strict=True)):
        if link in layout.bends:
            curves[link] = Bent(np.array([points[tail], *layout.bends[link], points[head]]))
        else:
            bundles.setdefault((min(tail, head), max(tail, head)), []).append(link)
    nodes = KDTree(columns(layout.points))
    detours = len(bundles) <= _MOST_LINKS_WITH_DETOURS and not layout.to_scale
    for (low, high), links in bundles.items():
        start, end = points[low], points[high]
        if low == high:
            arcs = graph.successors[low] + graph.predecessors[low]
            side = _free_side([points[other] - start for _, other in arcs])
            for rank, link in enumerate(links):
                reach = side * min(layout.gap, 34) * (1.1 + rank / len(links))
                curves[link] = Bezier(
                    start, start + reach * (1 - 0.7j), start + reach * (1 + 0.7j), start
                )
            continue
        fan = min(0.4 * abs(end - start), layout.gap * (0.9 if 2 < len(links) < 7 else 0.5))
        spacing = fan / max(len(links) - 1, 1)
        middle = 0.0
        if len(links) == 1 and detours:
            middle = _detour(start, end, nodes, (low, high), 0.33 * layout.gap)
        for rank, link in enumerate(links):
            curve = _bowed(start, end, middle + spacing * (rank - (len(links) - 1) / 2))
            curves[link] = curve if graph.tails[link] == low else Bezier(*reversed(curve))
    return [curves[link] for link in range(len(curves))]


def _bowed(start: complex, end: complex, bow: Any) -> Bezier:
    """The curve whose middle lies ``bow`` to the side of the straight line."""
    third = (end - start) / 3
    side = cmath.rect(4 / 3, cmath.phase(third) + math.pi / 2) * bow
    return Bezier(start, start + third + side, end - third + side, end)


def _detour(
    start: complex, end: complex, nodes: Any, own: tuple[int, int], clearance: float
) -> float:
    """Choose a small sideways bow so that a link does not seem to touch a node that it passes."""
    steps = np.linspace(0, 1, int(2 * abs(end - start) / clearance) + 3)
    bows = 1.3 * clearance * _DETOURS
    distance, nearest = nodes.query(columns(_bowed(start, end, bows[:, None]).at(steps)))
    intrusion = np.where((nearest == own[0]) | (nearest == own[1]), 0, 1 - distance / clearance)
    return float(bows[(intrusion.clip(0).max(axis=1) + 0.16 * np.abs(_DETOURS)).argmin()])


def _free_side(neighbours: list[complex]) -> complex:
    """The direction that bisects the widest angle between a node's links. Self-loops go there."""
    angles = sorted(map(cmath.phase, neighbours)) or [math.pi / 2]
    following = [*angles[1:], angles[0] + math.tau]
    width, angle = max((b - a, a) for a, b in zip(angles, following, strict=True))
    return cmath.rect(1, angle + width / 2)
