"""Choose which nodes and links of a map get a label."""

from __future__ import annotations

import math
from statistics import median
from typing import Protocol

from reltool.drawing.curves import Course
from reltool.drawing.labels import Labeller
from reltool.drawing.marks import Parts, is_named_by_ends, link_key, node_key
from reltool.drawing.scale import GRADES
from reltool.drawing.scene import MUTED, Paint, Scene, Text, legible
from reltool.model.requirement import label_of

ALL_NAMED_UP_TO = 130
LINKS_NAMED_UP_TO = 40
_KEY_NODES, _LANDMARKS = 24, 24


class Labelled(Protocol):
    """The attributes of a map that labelling uses."""

    parts: Parts
    points: list[complex]
    curves: list[Course]
    terminals: set[int]

    def urgency(self, key: str) -> int: ...
    def reach(self, node: int) -> float: ...


def add_labels(drawn: Labelled, scene: Scene, labeller: Labeller, paints: list[Paint]) -> None:
    """Label terminals first, then by importance. A large network labels only those and its hubs."""
    graph, origin = drawn.parts.graph, drawn.parts.origin
    count, terminals = graph.node_count, drawn.terminals
    small = count <= ALL_NAMED_UP_TO
    size = 13 if count <= 20 else 11.5 if count <= 60 else 10.5

    def urgency(node: int) -> tuple[int, int]:
        arcs = {*graph.successors[node], *graph.predecessors[node]}
        keys = [node_key(node), *(link_key(link) for link, _ in arcs)]
        return -1 if node in terminals else min(map(drawn.urgency, keys)), -len(arcs)

    ranked = sorted((urgency(node), node) for node in range(count))
    if not small:
        ordinary = (len(GRADES), median(entry[0][1] for entry in ranked))
        ranked = [entry for entry in ranked if entry[0] < ordinary]
        hubs = sorted(ranked[_KEY_NODES:], key=lambda entry: entry[0][1])
        ranked = ranked[:_KEY_NODES] + hubs[:_LANDMARKS]
    for (level, _), node in ranked:
        name, terminal = legible(label_of(origin.nodes[node]), 24), node in terminals
        text = Text(drawn.points[node], name, size + terminal, bold=terminal)
        needed = count <= 60 or (terminal and len(terminals) <= 20)
        tolerance = math.inf if needed else 60 if small or level < 4 else 22
        if shapes := labeller.beside_node(text, drawn.reach(node), tolerance):
            scene.add(*shapes, key=node_key(node))

    ordered = sorted((drawn.urgency(link_key(n)), n) for n in range(len(origin.links)))
    few = len(ordered) <= LINKS_NAMED_UP_TO
    for level, number in ordered[:LINKS_NAMED_UP_TO]:
        link = origin.links[number]
        if is_named_by_ends(link) or link.perfect:
            continue  # The name only repeats the link's ends, or appears in no table.
        if few or level < (4 if small else 2):
            text = Text(0, legible(link.name, 20), size - 2, MUTED)
            curve, width = drawn.curves[number], paints[number].width
            if shapes := labeller.beside_link(text, curve, width, 8 if level > 3 else 30):
                scene.add(*shapes, key=link_key(number))
