"""The map of a network, showing its terminals and either importance or a marked set."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from reltool.drawing.curves import arrowhead, curves_of
from reltool.drawing.labels import Labeller
from reltool.drawing.legend import Entry, add_legend, stroke_entry
from reltool.drawing.map_labels import LINKS_NAMED_UP_TO, add_labels
from reltool.drawing.marks import Parts, ends_text, link_key, node_key
from reltool.drawing.placement import Placement, lay_out
from reltool.drawing.plane import bounds
from reltool.drawing.scale import GRADES, importance_scale
from reltool.drawing.scene import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    Disc,
    Paint,
    Scene,
    Shape,
    polyline,
    rectangle,
)
from reltool.model.requirement import label_of
from reltool.runtime.errors import TooLargeError

ROOM = 680 + 560j
MOST_PARTS = 40_000

_MARGIN = 170
_LEAST_WIDTH = 540
_FEW_TERMINALS = 40  # Above this count, sources get thin frames and targets get none.
_DENSE = 3  # Above this many links per node, ordinary lines are drawn thinner.
_PLAIN = Paint("#6b7787", 2)
_UNMARKED = Paint(GRADES[-1].colour, GRADES[-1].width)
_PERFECT = Paint("#3f9fb5", 1.1)
_FAILED = Paint(INK, 1.2, dashed=True)


class Shading(NamedTuple):
    """An importance measure, with its value for each component."""

    title: str
    values: Mapping[str, float]
    percent: bool


class Mark(NamedTuple):
    """The keys of links and nodes to highlight. With ``down``, the links are dashed."""

    title: str
    keys: Collection[str]
    down: bool


def layout_of(parts: Parts, room: complex = ROOM) -> Placement:
    """Place the nodes within ``room``. Labels and the legend may extend beyond it."""
    if (size := parts.graph.node_count + len(parts.graph.tails)) > MOST_PARTS:
        raise TooLargeError(
            f"the network has {size:,} nodes and links, but a picture can show at most "
            f"{MOST_PARTS:,}: draw a smaller section of the network"
        )
    network = parts.origin.network
    positions = [network.nodes[node].position for node in parts.origin.nodes]
    vertices = [link.vertices for link in parts.origin.links]
    return lay_out(
        parts.graph, positions, room, parts.sources, parts.targets, network.survey, vertices
    )


def network_scene(
    parts: Parts, shading: Shading | None = None, mark: Mark | None = None, room: complex = ROOM
) -> Scene:
    return Map(parts, layout_of(parts, room), shading, mark).with_legend()


class Map:
    """A network drawn on a layout. ``ranks`` maps element keys to indexes into ``GRADES``."""

    def __init__(
        self,
        parts: Parts,
        layout: Placement,
        shading: Shading | None = None,
        mark: Mark | None = None,
    ) -> None:
        self.parts, self.origin, self.shading, self.mark = parts, parts.origin, shading, mark
        self.layout = layout
        self.curves = curves_of(parts.graph, self.layout)
        self.points: list[complex] = self.layout.points.tolist()
        self.radius = min(max(self.layout.gap / 6.5, 1), 6)
        self.fineness = min(max(self.layout.gap / 20, 0.4), 1)
        self.marked = set(mark.keys if mark else ())
        self.sources = set(parts.sources)
        self.targets = set(parts.targets if len(parts.targets) <= _FEW_TERMINALS else ())
        self.frame = 1.0 if len(self.sources) <= _FEW_TERMINALS else 0.3
        self.terminals = self.targets | (self.sources if self.frame == 1 else set())
        self.fallible = set(parts.of_cut(parts.of))
        self.scale = importance_scale(shading.values.values(), shading.percent) if shading else None
        self.ranks: dict[str, int] = {}
        if shading and self.scale:
            for name, value in shading.values.items():
                rank = self.scale.rank(value)
                self.ranks |= {key: min(self.ranks.get(key, rank), rank) for key in parts.of[name]}

    def with_legend(self) -> Scene:
        scene = self.scene()
        add_legend(scene, self.legend())
        return scene

    def legend(self) -> list[list[Entry]]:
        return [self.scale_legend(), self.symbol_legend()]

    def scene(self) -> Scene:
        """Draw the map without its legend. More important elements are drawn last, on top."""
        origin = self.origin
        about = f"A network of {len(origin.nodes):,} nodes and {len(origin.links):,} links"
        scene = Scene(0, 0, about, decimals=3 if self.layout.to_scale else 2)
        corner, size = bounds(self.layout.points)
        labeller = Labeller(corner - _MARGIN * (1 + 1j), size + 2 * _MARGIN * (1 + 1j))
        paints = [self.paint(link_key(link)) for link in range(len(self.curves))]
        if len(paints) > _DENSE * len(self.points) > LINKS_NAMED_UP_TO:
            paints = [p._replace(width=p.width / 2) if p.width <= 2 else p for p in paints]
        for link in sorted(range(len(paints)), key=lambda link: paints[link].width):
            self._add_link(scene, labeller, link, paints[link])
        for node in sorted(range(len(self.points)), key=self._prominence):
            key, point = node_key(node), self.points[node]
            shapes = [self.dot(key, point), *self._frames(node, point, self.dot(key, 0).radius)]
            scene.add(*reversed(shapes), key=key, hint=label_of(origin.nodes[node]))
            labeller.keep_clear(point, self.reach(node))
        add_labels(self, scene, labeller, paints)

        corner, size = bounds(np.array(labeller.corners))
        scene.width, scene.height = max(size.real + 28, _LEAST_WIDTH), size.imag + 30
        scene.shift(complex((scene.width - size.real) / 2, 14) - corner)
        return scene

    def paint(self, key: str) -> Paint:
        if self.mark and key in self.marked:
            return Paint(ACCENT, 3.5 if self.mark.down else 5, dashed=self.mark.down)
        if key in self.parts.failed:
            return _FAILED
        if key in self.ranks:
            return self._graded(self.ranks[key])
        paint = _PERFECT if key not in self.fallible else _UNMARKED if self.mark else _PLAIN
        return paint._replace(width=paint.width * self.fineness)

    def _graded(self, rank: int) -> Paint:
        """The line style of a grade. In a large network, the lowest grade is thinned most."""
        colour, width = GRADES[rank]
        least = rank == len(GRADES) - 1
        return Paint(colour, width * (self.fineness if least else max(self.fineness, 0.75)))

    def _add_link(self, scene: Scene, labeller: Labeller, number: int, paint: Paint) -> None:
        link, curve = self.origin.links[number], self.curves[number]
        shapes = [curve.outline(paint), *self.fittings(number)]
        line = curve.samples(1)
        labeller.avoid(line, paint.width / _UNMARKED.width)
        if link.directed:
            length = 9 * self.fineness + 1.7 * paint.width
            shapes.append(arrowhead(curve, length, paint.stroke))
            labeller.keep_clear(curve.at(0.6), length / 2)
        scene.add(*shapes, key=link_key(number), hint=f"{link.name}: {ends_text(link)}")

    def fittings(self, link: int) -> list[Shape]:
        """Extra symbols on a link, for subclasses to add."""
        return []

    def dot(self, key: str, point: complex) -> Disc:
        """A node that can fail is filled, and grows with its importance."""
        if key not in self.fallible:
            colour = ACCENT if key in self.marked else MUTED
            return Disc(point, 0.75 * self.radius, Paint(colour, 1.3 * self.fineness, PAPER))
        paint = self.paint(key)
        if paint is _FAILED:
            return Disc(point, self.radius + 1, paint._replace(fill=PAPER))
        return Disc(point, self.radius + 0.6 * paint.width, Paint(PAPER, 1, paint.stroke))

    def _frames(self, node: int, point: complex, radius: float) -> list[Shape]:
        frames = [_square(point, radius, self.frame)] if node in self.sources else []
        return frames + ([_diamond(point, radius)] if node in self.targets else [])

    def reach(self, node: int) -> float:
        radius = self.dot(node_key(node), 0).radius
        if node in self.targets:
            return 1.3 * radius + 6
        return radius + (5 * self.frame if node in self.sources else 1)

    def _prominence(self, node: int) -> tuple[bool, int, float]:
        return node in self.terminals, -self.urgency(node_key(node)), self.reach(node)

    def urgency(self, key: str) -> int:
        """0 if marked or assumed failed, 1 to 4 for the top importance grades, otherwise 5."""
        if key in self.marked or key in self.parts.failed:
            return 0
        return 1 + self.ranks.get(key, len(GRADES) - 1)

    def scale_legend(self) -> list[Entry]:
        if self.shading is None or self.scale is None:
            return []
        paints = map(self._graded, range(len(GRADES)))
        return [Entry(self.shading.title), *map(stroke_entry, self.scale.labels(), paints)]

    def symbol_legend(self) -> list[Entry]:
        links = map(link_key, range(len(self.curves)))
        nodes = map(node_key, range(len(self.points)))
        entries = [
            (self.sources, source_entry()),
            (
                self.targets,
                Entry("target" if self.sources else "terminal", lambda at: [_diamond(at, 1.5)]),
            ),
            (
                not self.fallible.isdisjoint(nodes),
                Entry("node that can fail", lambda at: [Disc(at, 5.5, Paint(fill=_PLAIN.stroke))]),
            ),
            (
                not self.fallible.issuperset(links),
                stroke_entry("link that cannot fail", _PERFECT),
            ),
            (self.parts.failed, stroke_entry("assumed failed", _FAILED)),
        ]
        if self.mark and self.marked:
            paint = self.paint(min(self.marked))
            entries.append((True, stroke_entry(self.mark.title, paint)))
        return [entry for wanted, entry in entries if wanted]


def source_entry() -> Entry:
    return Entry("source", lambda at: [_square(at, 2)])


def _square(at: complex, inner: float, weight: float = 1) -> Shape:
    return rectangle(at, (2 * inner + 7 * weight) * (1 + 1j), Paint(INK, 1.8 * weight, PAPER))


def _diamond(at: complex, inner: float) -> Shape:
    corners = (at + (1.4 * inner + 5) * turn for turn in (1, 1j, -1, -1j))
    return polyline(corners, Paint(INK, 1.8, PAPER), closed=True)
