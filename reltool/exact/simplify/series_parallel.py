"""Series-parallel reduction: merges links and removes dead ends until neither is possible.

Each merge is a Boolean identity, recorded as a gate. It therefore holds for path sets and cut sets
as well as for probabilities, and also when wires are shared.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import TypeAlias

from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder

# Tail, head, whether it is one-way, and its wire.
WiredLink: TypeAlias = tuple[int, int, bool, int]


def merge_series_parallel(
    builder: CircuitBuilder,
    links: Iterable[WiredLink],
    node_wires: Sequence[int],
    terminals: Container[int],
) -> list[WiredLink]:
    mesh = _Mesh(builder)
    for link in links:
        mesh.add(*link)
    pending = [node for node, near in mesh.two_way.items() if len(near) <= 2]
    while pending:
        node = pending.pop()
        if node in terminals or (near := mesh.two_way.get(node)) is None or len(near) > 2:
            continue
        ends = list(near)
        if len(ends) < 2:
            mesh.remove(node)
        elif not mesh.bypass(ends[0], node, ends[1], node_wires[node]):
            continue
        pending += ends
    return mesh.links()


class _Mesh:
    """Between two nodes there is at most one two-way link, and one arc each way."""

    def __init__(self, builder: CircuitBuilder) -> None:
        self.builder = builder
        # Holds every pair of neighbours, with NEVER where only arcs join them.
        self.two_way: dict[int, dict[int, int]] = {}
        self.arcs: dict[tuple[int, int], int] = {}

    def add(self, tail: int, head: int, directed: bool, wire: int) -> None:
        at_tail, at_head = self.two_way.setdefault(tail, {}), self.two_way.setdefault(head, {})
        both = at_tail.get(head, NEVER)
        if directed:
            self.arcs[tail, head] = self._either(self.arcs.get((tail, head), NEVER), wire)
        else:
            both = self._either(both, wire)
        at_tail[head] = at_head[tail] = both

    def remove(self, node: int) -> None:
        for other in self.two_way.pop(node):
            del self.two_way[other][node]
            if self.arcs:
                self.arcs.pop((node, other), None)
                self.arcs.pop((other, node), None)

    def bypass(self, left: int, node: int, right: int, node_wire: int) -> bool:
        """Replace a node by links between its two neighbours, unless a wire would be in both."""
        there = (self._ways(left, node), self._ways(node, right))
        back = (self._ways(node, left), self._ways(right, node))
        routes = [(left, right, there != back, there)]
        if there != back:
            routes.append((right, left, True, back))
        routes = [route for route in routes if all(route[3])]
        if len(routes) == 2 and (
            node_wire != ALWAYS or any(wire >= 0 for wire in self.two_way[node].values())
        ):
            return False
        self.remove(node)
        for tail, head, directed, hops in routes:
            wires = [hop[0] if len(hop) == 1 else self.builder.any_of(hop) for hop in hops]
            self.add(tail, head, directed, self.builder.all_of(sorted([*wires, node_wire])))
        return True

    def links(self) -> list[WiredLink]:
        return [(tail, head, True, wire) for (tail, head), wire in self.arcs.items()] + [
            (tail, head, False, wire)
            for tail, near in self.two_way.items()
            for head, wire in near.items()
            if tail < head and wire != NEVER
        ]

    def _ways(self, tail: int, head: int) -> list[int]:
        wires = (self.two_way[tail][head], self.arcs.get((tail, head), NEVER))
        return [wire for wire in wires if wire != NEVER]

    def _either(self, known: int, wire: int) -> int:
        return wire if known == NEVER else self.builder.any_of(sorted((known, wire)))
