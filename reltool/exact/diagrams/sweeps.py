"""A reduced network gate with its links in order, ready for the core's frontier sweep."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from reltool.exact.core import native
from reltool.model.circuit import ALWAYS, Connectivity, Kind
from reltool.runtime.progress import progress

_PERFECT = -1


class Sweep:
    """A network in link order. ``inputs`` are its wires in the order in which they are decided."""

    def __init__(self, gate: Connectivity, order: Sequence[int]) -> None:
        graph = gate.graph
        self.inputs: list[int] = []
        link_inputs, node_inputs = [], [_PERFECT] * graph.node_count
        unseen = [wire != ALWAYS for wire in gate.node_wires]
        for link in order:
            for node in (graph.tails[link], graph.heads[link]):
                if unseen[node]:
                    unseen[node] = False
                    node_inputs[node] = self._take(gate.node_wires[node])
            link_inputs.append(self._take(gate.link_wires[link]))
        self._tails = [graph.tails[link] for link in order]
        self._heads = [graph.heads[link] for link in order]
        directed = [graph.directed[link] for link in order]
        terminals = gate.sources + gate.targets
        self.piece = native.Piece(
            self._tails, self._heads, directed, link_inputs, node_inputs, terminals
        )
        if not gate.mutual:
            self.question = native.Question.REACHES
        else:
            self.question = native.Question.STRONG if any(directed) else native.Question.CONNECTED
        self._gate = gate

    def direct_question(self, kind: Kind) -> native.Question | None:
        """The core's question that gives these sets without the structure function, or None."""
        if not _has_machine(self._gate, kind):
            return None
        return native.Question.CUTS if kind == "cuts" else native.Question.PATHS

    def width(self) -> int:
        """The most nodes that are in the frontier at once."""
        ends = list(zip(self._tails, self._heads, strict=True))
        last_link = {node: step for step, pair in enumerate(ends) for node in pair}
        frontier: set[int] = set()
        widest = 0
        for step, pair in enumerate(ends):
            frontier.update(pair)
            frontier.difference_update(node for node in pair if last_link[node] == step)
            widest = max(widest, len(frontier))
        return widest

    def _take(self, wire: int) -> int:
        if wire == ALWAYS:
            return _PERFECT
        self.inputs.append(wire)
        return len(self.inputs) - 1


def _has_machine(gate: Connectivity, kind: Kind) -> bool:
    if not gate.mutual or any(gate.graph.directed) or ALWAYS in gate.link_wires:
        return False
    return len(gate.targets) == 2 if kind == "paths" else len(gate.inputs) == len(gate.link_wires)


def narrow_sweep(gate: Connectivity, for_paths: bool, most_work: float = math.inf) -> Sweep:
    """The sweep in the best link order that a short search finds."""
    graph, terminals = gate.graph, gate.sources + gate.targets
    growth = _growth(gate, for_paths)
    with progress("ordering the links") as tick:
        order = native.order_links(
            graph.node_count,
            graph.tails,
            graph.heads,
            graph.directed,
            terminals,
            growth,
            most_work,
            tick,
        )
    return Sweep(gate, order)


def _growth(gate: Connectivity, for_paths: bool) -> tuple[float, float, float]:
    """The approximate factors by which a frontier node multiplies the number of states.

    They are: the usual factor; an extra factor for a node with several links still to come; and the
    factor in an order that follows the links' directions, or 0 if that does not apply.
    """
    if for_paths and _has_machine(gate, "paths"):
        return 2.2, 2.0, 0
    if not (arcs := sum(gate.graph.directed)):
        return 3.0, 1.0, 0
    two_way_share = 1 - arcs / len(gate.graph.directed)
    return 5.0, 1.0, 0 if gate.mutual else 2.0 + 3.0 * math.sqrt(two_way_share)


def following_sweep(gate: Connectivity, place_of: Callable[[int], float]) -> Sweep:
    """The sweep that follows the wires' existing positions. Infinity means no position yet."""
    graph = gate.graph
    places = [math.inf if wire == ALWAYS else place_of(wire) for wire in gate.link_wires]
    enters = [math.inf if wire == ALWAYS else place_of(wire) for wire in gate.node_wires]
    ends = list(zip(graph.tails, graph.heads, strict=True))
    for place, pair in zip(places, ends, strict=True):
        for node in pair:
            enters[node] = min(enters[node], place)
    for link, pair in enumerate(ends):
        if places[link] == math.inf:
            known = [enters[node] for node in pair if enters[node] < math.inf]
            places[link] = max(known, default=math.inf)
    return Sweep(gate, sorted(range(len(places)), key=places.__getitem__))
