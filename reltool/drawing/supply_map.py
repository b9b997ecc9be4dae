"""The map of a supply study: each load point's hours without supply, breakers and switches."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from reltool.drawing.legend import Entry, stroke_entry
from reltool.drawing.marks import Parts, link_key, node_key
from reltool.drawing.network_map import Map, source_entry
from reltool.drawing.placement import Placement
from reltool.drawing.scale import GRADES, spread_scale
from reltool.drawing.scene import INK, PAPER, Disc, Paint, Shape, polyline
from reltool.model.figures import amount_text
from reltool.model.requirement import label_of

_COLOURS = ("#14052b", "#5c1080", "#b3246b", "#e8552f", "#f59a23", "#ecd04a", "#a9cfdc")
_LINK = Paint("#8f9aa8", 1.8)
_STANDBY = Paint("#1f8a70", 1.8, dashed=True)
_DEVICES_DRAWN_UP_TO = 400
_DEVICES = {"breaker": Paint(INK, 1, INK), "switch": Paint(INK, 1, PAPER)}


class SupplyMap(Map):
    """``hours`` maps each load point's label to its hours a year without supply."""

    def __init__(self, parts: Parts, layout: Placement, hours: Mapping[str, float]) -> None:
        super().__init__(parts, layout)
        self.terminals &= self.sources
        self.targets = set()
        self._scale = spread_scale(hours.values(), len(_COLOURS))
        self._worst = max(hours.values(), default=0.0)
        self._classes = {
            node_key(number): self._scale.rank(hours[name])
            for number, name in enumerate(map(label_of, self.origin.nodes))
            if name in hours
        }
        self.ranks = {key: min(rank, len(GRADES) - 1) for key, rank in self._classes.items()}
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
        return self._load_point(self._classes[key], self.radius, point)

    def _load_point(self, rank: int, radius: float, at: complex) -> Disc:
        """A disc that is larger and darker for more hours. The classes span all the colours."""
        last, floors = len(_COLOURS) - 1, len(self._scale.floors)
        shade = round(rank * last / floors) if floors else last
        size = max(radius, 1.7) * (1.8 - 0.13 * shade)
        return Disc(at, size, Paint(PAPER, min(1, radius / 5), _COLOURS[shade]))

    def fittings(self, link: int) -> list[Shape]:
        """Draw each breaker or switch as a small box across the link, near its end."""
        course, shapes = self.curves[link], []
        for kind in self._devices:
            end = getattr(self.origin.links[link], kind)
            for t in {"from": [0.27], "to": [0.73], "both": [0.27, 0.73], None: []}[end]:
                shapes += _device(kind, course.heading(t) * max(self.fineness, 0.7), course.at(t))
        return shapes[::-1]

    def scale_legend(self) -> list[Entry]:
        def sample(rank: int, at: complex) -> list[Shape]:
            return [self._load_point(rank, 4, at)]

        labels = self._scale.labels()
        title = Entry(f"Hours a year without supply (at worst {amount_text(self._worst, 3)})")
        used = sorted(set(self._classes.values()))
        return [title, *(Entry(labels[rank], partial(sample, rank)) for rank in used)]

    def symbol_legend(self) -> list[Entry]:
        entries = [source_entry(), *(Entry(k, partial(_device, k, 1)) for k in self._devices)]
        if self._standby:
            entries.append(stroke_entry("standby link", _STANDBY))
        if self.parts.failed:
            entries.append(stroke_entry("assumed failed", self.paint(min(self.parts.failed))))
        return entries


def _device(kind: str, heading: complex, at: complex) -> list[Shape]:
    corners = (at + heading * complex(x, y) for x, y in ((2, 4), (-2, 4), (-2, -4), (2, -4)))
    return [polyline(corners, _DEVICES[kind], closed=True)]
