"""The maps of a report. They show one network, so its layout is computed once."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from reltool.drawing.legend import sample_scene
from reltool.drawing.marks import Parts
from reltool.drawing.network_map import ROOM, Map, layout_of
from reltool.drawing.placement import Placement
from reltool.drawing.scene import Scene
from reltool.drawing.svg import svg_of
from reltool.runtime.errors import TooLargeError

_SMALL_NETWORK = 60
_WIDE_ROOM = 1060 + 600j


class PageMap(NamedTuple):
    """The legend is separate so that it does not zoom. Symbols may grow by ``growth`` in a zoom."""

    picture: Markup
    legend: list[list[tuple[str, Markup]]]
    growth: float


class Atlas:
    def __init__(self) -> None:
        self._layout: Placement | None = None

    def draw(self, parts: Parts, make: Callable[[Parts, Placement], Map]) -> PageMap | None:
        """None for a network that is too large to draw."""
        is_large = parts.graph.node_count > _SMALL_NETWORK
        try:
            self._layout = self._layout or layout_of(parts, _WIDE_ROOM if is_large else ROOM)
        except TooLargeError:
            return None
        drawn = make(parts, self._layout)
        legend = [
            [
                (entry.text, inline(sample_scene(entry)) if entry.sample else Markup())
                for entry in row
            ]
            for row in drawn.legend()
        ]
        return PageMap(inline(drawn.scene()), legend, max(1, 3 / drawn.radius))


def inline(scene: Scene) -> Markup:
    return Markup(svg_of(scene))
