"""The standard fault tree symbols. Each is positioned by its top point."""

from __future__ import annotations

from typing import Literal

from reltool.drawing.scene import INK, PAPER, Disc, Outline, Paint, Shape, Text, polyline

GateKind = Literal["and", "or", "atleast"]

GATE_HEIGHT = 34
EVENT_RADIUS = 8
LINE = Paint("#6b7787", 1.2)


def gate_symbol(kind: GateKind, top: complex, size: float = 1, votes: str = "") -> list[Shape]:
    """AND has a flat base and a round top. OR and k-of-n have a concave base and a pointed top."""
    if kind == "and":
        steps = [(8 + 0j, 15 + 7j, 15 + 15j), (15 + 32j,), (-15 + 32j,), (-15 + 15j,)]
        steps.append((-15 + 7j, -8 + 0j, 0j))
    else:
        steps = [(12 + 6j, 17 + 17j, 16 + 34j), (24j, -16 + 34j), (-17 + 17j, -12 + 6j, 0j)]
    fill = {"and": "#d7e7f8", "or": "#fdeccb", "atleast": PAPER}[kind]
    moved = [[top + size * point for point in step] for step in steps]
    body = Outline(top, moved, Paint(INK, 1.4, fill), closed=True)
    return [body, Text(top + 19j, votes, min(11, 40 / len(votes)))] if votes else [body]


def event_symbol(top: complex, radius: float = EVENT_RADIUS) -> Shape:
    return Disc(top + radius * 1j, radius, Paint(INK, 1.4, PAPER))


def transfer_symbol(top: complex, radius: float = EVENT_RADIUS) -> Shape:
    corners = (0, 1.1 + 1.9j, -1.1 + 1.9j)
    return polyline((top + radius * c for c in corners), Paint(INK, 1.4, PAPER), closed=True)
