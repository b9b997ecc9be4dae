"""Draw a fault tree. A subtree that does not fit is drawn separately, with a transfer symbol."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from reltool.drawing.legend import Entry, add_legend
from reltool.drawing.plane import shelved
from reltool.drawing.scene import (
    ACCENT,
    INK,
    MUTED,
    Disc,
    Group,
    Paint,
    Scene,
    Text,
    legible,
    polyline,
    rectangle,
)
from reltool.drawing.symbols import (
    EVENT_RADIUS,
    GATE_HEIGHT,
    LINE,
    GateKind,
    event_symbol,
    gate_symbol,
    transfer_symbol,
)

_WIDTH, _LEAST_WIDTH, _BRANCH_HEIGHT = 1040, 480, 1000
_GAP, _PANEL_GAP, _ROW, _LINE_HEIGHT = 14, 36, 22, 14
_MOST_COLUMNS = 5
_MARKED = Paint(INK, 1.4, ACCENT)


class Leaf(NamedTuple):
    """A basic event or, if ``transfer`` is true, a reference to a gate that is drawn elsewhere."""

    name: str
    label: str
    transfer: bool = False


class DrawnGate(NamedTuple):
    """A gate that occurs when ``need`` of its inputs, the ``events`` and ``gates``, occur."""

    kind: GateKind
    need: int
    events: Sequence[str]
    gates: Sequence[str]


class _Branch(NamedTuple):
    """The picture of a subtree. The line from its parent meets it at x = ``stem``."""

    scene: Scene
    stem: float


def event_key(name: str) -> str:
    return "e" + name.encode("utf-8", "surrogatepass").hex()


def tree_scene(
    gates: Mapping[str, DrawnGate], labels: Mapping[str, str], marked: Collection[str] = ()
) -> Scene:
    """Draw a fault tree, with the ``marked`` basic events filled in.

    In ``gates``, each gate must come after its inputs, so the last is the top event. ``labels``
    maps the names of gates and events to their descriptions.
    """
    panels, transfers = _panels(gates, labels, stacked=False)
    if len(panels) > 1 or panels[0].width > _WIDTH:
        panels, transfers = _panels(gates, labels, stacked=True)
    sizes = [complex(panel.width, panel.height) for panel in panels]
    side_by_side = sum(size.real + _PANEL_GAP for size in sizes) - _PANEL_GAP
    width = max(_LEAST_WIDTH, min(side_by_side + 1, _WIDTH), *(size.real for size in sizes))
    scene = Scene(width + 2 * _GAP, 0, f"A fault tree of {len(gates):,} gates")
    for panel, corner in zip(panels, shelved(sizes, width, _PANEL_GAP), strict=True):
        _paste(scene, panel, corner + _GAP * (1 + 1j))
    scene.height += _GAP
    keys = set(map(event_key, marked))
    scene.groups = [_filled(group) if group.key in keys else group for group in scene.groups]
    kinds = {gate.kind for gate in gates.values()}
    entries = [
        ("or" in kinds, Entry("OR: any input", lambda at: gate_symbol("or", at - 9j, 0.52))),
        ("and" in kinds, Entry("AND: all inputs", lambda at: gate_symbol("and", at - 9j, 0.52))),
        (
            "atleast" in kinds,
            Entry("k/n: k inputs", lambda at: gate_symbol("atleast", at - 9j, 0.52)),
        ),
        (True, Entry("basic event", lambda at: [event_symbol(at - 7j, 7)])),
        (bool(marked), Entry("marked", lambda at: [Disc(at, 7, _MARKED)])),
        (transfers, Entry("gate drawn elsewhere", lambda at: [transfer_symbol(at - 7j, 7)])),
    ]
    add_legend(scene, [[entry for wanted, entry in entries if wanted]])
    return scene


def _filled(event: Group) -> Group:
    shapes = [s._replace(paint=_MARKED) if isinstance(s, Disc) else s for s in event.shapes]
    return event._replace(shapes=shapes)


def _panels(
    gates: Mapping[str, DrawnGate], labels: Mapping[str, str], stacked: bool
) -> tuple[list[Scene], bool]:
    """Draw the top event and each separate subtree. Also return whether there are transfers."""
    loose: dict[str, _Branch] = {}
    apart: dict[str, _Branch] = {}
    transfers = False
    for name, gate in gates.items():
        below = {child: loose.pop(child) for child in gate.gates if child in loose}
        while True:
            elsewhere = list(gate.gates)
            for child in below:
                elsewhere.remove(child)
            leaves = [Leaf(event, labels.get(event, "")) for event in gate.events]
            leaves += [Leaf(child, "", transfer=True) for child in elsewhere]
            branches = [
                *(_stacks(leaves) if stacked else map(_single_leaf, leaves)),
                *below.values(),
            ]
            if sum(branch.scene.width + _GAP for branch in branches) > _WIDTH:
                bulk = {child: branch.scene.width for child, branch in below.items()}
            else:
                bulk = {child: branch.scene.height for child, branch in below.items()}
                bulk = {child: height for child, height in bulk.items() if height > _BRANCH_HEIGHT}
            if not bulk:
                break
            bulkiest = max(bulk, key=bulk.__getitem__)
            apart[bulkiest] = below.pop(bulkiest)
        transfers = transfers or bool(elsewhere)
        loose[name] = _gate_branch(name, labels.get(name, ""), gate, branches)
    drawn = apart | loose
    return [drawn[name].scene for name in reversed(list(gates)) if name in drawn], transfers


def _gate_branch(name: str, label: str, gate: DrawnGate, branches: Sequence[_Branch]) -> _Branch:
    lines = _lines(name, label, 0j, bold=True)
    box = complex(max(line.width for line in lines) + 14, _LINE_HEIGHT * len(lines) + 7)
    head = box.imag + 7
    bar = head + GATE_HEIGHT + 9
    scene, stems, left = Scene(0, bar, ""), [], 0.0
    for branch in branches:
        stems.append(left + branch.stem)
        scene.add(polyline((complex(stems[-1], bar), complex(stems[-1], bar + 11)), LINE))
        _paste(scene, branch.scene, complex(left, bar + 11))
        left += branch.scene.width + _GAP
    stem = (stems[0] + stems[-1]) / 2 if stems else 0
    votes = f"{gate.need}/{len(gate.events) + len(gate.gates)}" if gate.kind == "atleast" else ""
    scene.add(
        polyline((complex(x, bar) for x in stems[:1] + stems[-1:] or [stem]), LINE),
        polyline((complex(stem, box.imag), complex(stem, bar)), LINE),
        rectangle(complex(stem, box.imag / 2), box, Paint(MUTED, 1, "#f3f5f8")),
        *_lines(name, label, complex(stem, 10.5), bold=True),
        *gate_symbol(gate.kind, complex(stem, head), votes=votes),
        hint=name,
    )
    if not branches:
        outcome = "always" if gate.kind == "and" else "never"
        scene.add(Text(complex(stem, bar + 9), outcome, 11.5, MUTED))
        scene.height += 18
    half = max(box.real / 2, 18)
    overhang = max(half - stem, 0)
    scene.shift(overhang)
    scene.width = overhang + max(left - _GAP, stem + half)
    return _Branch(scene, overhang + stem)


def _single_leaf(leaf: Leaf) -> _Branch:
    """Draw a leaf on its own stem, with its name beneath it."""
    lines = _lines(leaf.name, leaf.label, 33j, bold=leaf.transfer)
    width = max(26, *(line.width for line in lines))
    scene = Scene(width, 28 + _LINE_HEIGHT * len(lines), "")
    _add_leaf(scene, leaf, 0j, 11, lines)
    scene.shift(width / 2)
    return _Branch(scene, width / 2)


def _stacks(leaves: Sequence[Leaf]) -> list[_Branch]:
    """Draw leaves in columns, each with its name beside it."""
    columns = min(math.ceil(len(leaves) / 7), _MOST_COLUMNS)
    rows = math.ceil(len(leaves) / max(columns, 1))
    stacks = []
    for start in range(0, len(leaves), max(rows, 1)):
        scene = Scene(0, 0, "")
        for leaf in leaves[start : start + rows]:
            y = (scene.height + EVENT_RADIUS) * 1j
            scene.add(polyline((0j, y, y + 14), LINE))
            lines = [Text(y + 29, legible(leaf.name, 24), 11.5, INK, "start", leaf.transfer)]
            lines += [
                Text(y + 29 + _LINE_HEIGHT * 1j * number, line, 10.5, MUTED, "start")
                for number, line in enumerate(textwrap.wrap(legible(leaf.label, 80), 28), 1)
            ]
            _add_leaf(scene, leaf, y + 16 - EVENT_RADIUS * 1j, EVENT_RADIUS, lines)
            scene.width = max(scene.width, *(29 + line.width for line in lines))
            scene.height += _ROW + _LINE_HEIGHT * (len(lines) - 1)
        stacks.append(_Branch(scene, 0))
    return stacks


def _add_leaf(scene: Scene, leaf: Leaf, top: complex, radius: float, name: list[Text]) -> None:
    symbol = (transfer_symbol if leaf.transfer else event_symbol)(top, radius)
    hint = f"{leaf.name}: {leaf.label}" if leaf.label else leaf.name
    scene.add(symbol, *name, key=None if leaf.transfer else event_key(leaf.name), hint=hint)


def _lines(name: str, label: str, first: complex, bold: bool) -> list[Text]:
    """The name and, beneath it, the label, as centred lines from the point ``first`` down."""
    texts = [Text(0, line, 11.5, bold=bold) for line in textwrap.wrap(legible(name, 48), 18)]
    texts += [Text(0, line, 10.5, MUTED) for line in textwrap.wrap(legible(label, 80), 22)]
    return [
        text._replace(at=first + _LINE_HEIGHT * 1j * number)
        for number, text in enumerate(texts or [Text(0, "")])
    ]


def _paste(scene: Scene, part: Scene, corner: complex) -> None:
    part.shift(corner)
    scene.groups += part.groups
    scene.height = max(scene.height, corner.imag + part.height)
