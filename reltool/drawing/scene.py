"""A scene is a picture made of simple shapes, which can be rendered as SVG or with matplotlib.

A point is a complex number, in pixels from the top left corner.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from reltool.model.text import printable, xml_text

INK, MUTED, RULE, PAPER, ACCENT = "#1c2430", "#5b6675", "#d9dee5", "#ffffff", "#0b6bcb"


class Paint(NamedTuple):
    stroke: str | None = None
    width: float = 1.0
    fill: str | None = None
    dashed: bool = False


class Outline(NamedTuple):
    """A path from ``start``. Each step is a line (one point) or a Bézier curve (two or three)."""

    start: complex
    steps: Sequence[Sequence[complex]]
    paint: Paint
    closed: bool = False


class Disc(NamedTuple):
    centre: complex
    radius: float
    paint: Paint


class Text(NamedTuple):
    """A line of text, centred vertically on ``at``. A halo keeps it legible on top of lines."""

    at: complex
    text: str
    size: float = 12
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "middle"
    bold: bool = False
    halo: bool = False

    @property
    def width(self) -> float:
        return sum(map(_advance, self.text)) * self.size * (1.08 if self.bold else 1)


Shape: TypeAlias = Outline | Disc | Text


class Group(NamedTuple):
    """Shapes that belong together. The report highlights them by ``key``; ``hint`` is a tooltip."""

    shapes: Sequence[Shape]
    key: str | None = None
    hint: str | None = None


@dataclass
class Scene:
    """A picture. ``decimals`` is the precision of its SVG coordinates; zooming needs more."""

    width: float
    height: float
    description: str
    groups: list[Group] = field(default_factory=list)
    decimals: int = 1

    def add(self, *shapes: Shape, key: str | None = None, hint: str | None = None) -> None:
        self.groups.append(Group(shapes, key, hint))

    def shift(self, offset: complex) -> None:
        self.groups = [
            group._replace(shapes=[_shifted(shape, offset) for shape in group.shapes])
            for group in self.groups
        ]


def polyline(points: Iterable[complex], paint: Paint, closed: bool = False) -> Outline:
    start, *rest = points
    return Outline(start, [(point,) for point in rest], paint, closed)


def rectangle(centre: complex, size: complex, paint: Paint) -> Outline:
    half = size / 2
    corners = (-half, half.conjugate(), half, -half.conjugate())
    return polyline((centre + corner for corner in corners), paint, closed=True)


def dashes(paint: Paint) -> tuple[float, float]:
    """The lengths of a dash and of a gap, allowing for round line caps."""
    return 2 + paint.width, 2 + 1.6 * paint.width


def legible(text: str, most: int | None = None) -> str:
    """Escape control characters, and shorten to ``most`` characters by cutting out the middle."""
    text = xml_text(printable(text))
    if most is None or len(text) <= most:
        return text
    tail = most // 3
    return f"{text[: most - tail - 1]}…{text[-tail:]}"


def _shifted(shape: Shape, offset: complex) -> Shape:
    if isinstance(shape, Text):
        return shape._replace(at=shape.at + offset)
    if isinstance(shape, Disc):
        return shape._replace(centre=shape.centre + offset)
    steps = [[point + offset for point in step] for step in shape.steps]
    return shape._replace(start=shape.start + offset, steps=steps)


def _advance(character: str) -> float:
    """A character's width in ems, slightly overestimated for common sans-serif fonts."""
    if character in " !'(),-./:;I[]fijlrt|":
        return 0.34
    if character in "%@MWmw…" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.72 if character.isupper() else 0.59
