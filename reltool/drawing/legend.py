"""The legend beneath a picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from reltool.drawing.scene import MUTED, Paint, Scene, Shape, Text, polyline

_SAMPLE, _SPACE, _ROW, _SIZE = 28, 14, 21, 11.5


class Entry(NamedTuple):
    """A legend entry. ``sample`` draws its symbol around a point; a heading has no sample."""

    text: str
    sample: Callable[[complex], Sequence[Shape]] | None = None


def add_legend(scene: Scene, rows: Sequence[Sequence[Entry]]) -> None:
    """Append the rows below the scene, each centred and wrapped to the scene's width."""
    for row in rows:
        line: list[Entry] = []
        for entry in row:
            if line and sum(map(_width, [*line, entry])) > scene.width:
                _add_line(scene, line)
                line = []
            line.append(entry)
        if line:
            _add_line(scene, line)
    scene.height += 6


def sample_scene(entry: Entry) -> Scene:
    """Draw only an entry's symbol, for a legend that is laid out in HTML."""
    scene = Scene(_SAMPLE - 4, _ROW - 3, entry.text)
    scene.add(*(entry.sample(complex(scene.width, scene.height) / 2) if entry.sample else ()))
    return scene


def stroke_entry(text: str, paint: Paint) -> Entry:
    return Entry(text, lambda at: [polyline((at - 8, at + 8), paint)])


def _add_line(scene: Scene, line: Sequence[Entry]) -> None:
    at = complex((scene.width - sum(map(_width, line)) + _SPACE) / 2, scene.height + _ROW / 2)
    for entry in line:
        shapes = entry.sample(at + _SAMPLE / 2 - 3) if entry.sample else []
        start = at + (_SAMPLE if entry.sample else 0)
        scene.add(*shapes, Text(start, entry.text, _SIZE, MUTED, "start"))
        at += _width(entry)
    scene.height += _ROW


def _width(entry: Entry) -> float:
    return Text(0, entry.text, _SIZE).width + (_SAMPLE + _SPACE if entry.sample else 0)
