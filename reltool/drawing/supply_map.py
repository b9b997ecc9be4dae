"""The map of a network's supply: each customer's hours without it, and the devices."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from reltool.drawing.legend import Entry, stroke_entry
from reltool.drawing.marks import Parts, link_key, node_key
from reltool.drawing.network_map import Map, source_entry
from reltool.drawing.placement import Placement
from reltool.drawing.scale import Scale
from reltool.drawing.scene import INK, PAPER, Disc, Paint, Shape, polyline
from reltool.model.requirement import label_of

_COLOURS = ("#45105f", "#a62670", "#e8673c", "#f2b134", "#a9cfdc")
_LINK = Paint("#8f9aa8", 1.8)
_STANDBY = Paint("#1f8a70", 1.8, dashed=True)
_DEVICES_DRAWN_UP_TO = 400
_DEVICES = {"breaker": Paint(INK, 1, INK), "switch": Paint(INK, 1, PAPER)}


class SupplyMap(Map):
    """``hours`` are a year's without supply, by the label of each node that is served."""

    def __init__(self, parts: Parts, layout: Placement, hours: Mapping[str, float]) -> None:
        super().__init__(parts, layout)
        self.terminals &= self.sources
        self.targets = set()
        self._scale = Scale.over_bulk(hours.values())
        self.ranks = {
            node_key(number): self._scale.rank(hours[name])
            for number, name in enumerate(map(label_of, self.origin.nodes))
            if name in hours
        }
        links = self.origin.links
        self._standby = {link_key(number) for number, link in enumerate(links) if link.standby}
        few = len(links) <= _DEVICES_DRAWN_UP_TO
        self._devices = [kind for kind in _DEVICES if few and any(getattr(x, kind) for x in links)]

    def paint(self, key: str) -> Paint:
        if key in self.parts.failed:
            return super().paint(key)
        if key in self._standby:
            return _STANDBY._replace(width=_STANDBY.width * max(self.fineness, 0.7))
        return _LINK._replace(width=_LINK.width * self.fineness)

    def dot(self, key: str, point: complex) -> Disc:
        if key in self.parts.failed:
            return super().dot(key, point)
        if key not in self.ranks:
            return Disc(point, 0.5 * self.radius, Paint(fill=_LINK.stroke))
        return _served(self.ranks[key], self.radius, point)

    def fittings(self, link: int) -> list[Shape]:
        """A device is a small box across the link, near its end."""
        course, shapes = self.curves[link], []
        for kind in self._devices:
            end = getattr(self.origin.links[link], kind)
            for t in {"from": [0.27], "to": [0.73], "both": [0.27, 0.73], None: []}[end]:
                shapes += _device(kind, course.heading(t) * max(self.fineness, 0.7), course.at(t))
        return shapes[::-1]

    def scale_legend(self) -> list[Entry]:
        def sample(rank: int, at: complex) -> list[Shape]:
            return [_served(rank, 4, at)]

        samples = [partial(sample, rank) for rank in range(len(_COLOURS))]
        return [Entry("Hours a year without supply"), *map(Entry, self._scale.labels(), samples)]

    def symbol_legend(self) -> list[Entry]:
        entries = [source_entry(), *(Entry(k, partial(_device, k, 1)) for k in self._devices)]
        if self._standby:
            entries.append(stroke_entry("standby link", _STANDBY))
        if self.parts.failed:
            entries.append(stroke_entry("given as failed", self.paint(min(self.parts.failed))))
        return entries


def _served(rank: int, radius: float, at: complex) -> Disc:
    """The worse off, the larger and darker."""
    size = max(radius, 1.3) * (1.6 - 0.13 * rank)
    return Disc(at, size, Paint(PAPER, min(1, radius / 5), _COLOURS[rank]))


def _device(kind: str, heading: complex, at: complex) -> list[Shape]:
    corners = (at + heading * complex(x, y) for x, y in ((2, 4), (-2, 4), (-2, -4), (2, -4)))
    return [polyline(corners, _DEVICES[kind], closed=True)]
