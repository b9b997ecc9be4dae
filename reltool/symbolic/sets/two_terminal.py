"""Reduces any connectivity requirement to two-terminal questions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from reltool.model.circuit import ALWAYS, Connectivity
from reltool.paths.search_graph import SearchGraph, search_graph
from reltool.runtime.budget import Budget

_STEPS_PER_PART = 40


class Pair(NamedTuple):
    """The question whether some source reaches some target in the network of ``gate``."""

    gate: Connectivity
    sources: tuple[int, ...]
    targets: tuple[int, ...]

    def search_graph(self) -> tuple[SearchGraph, list[tuple[int, ...]]]:
        """The graph for an enumerator, and the wires that each arc needs, by its label."""
        gate = self.gate
        asked = search_graph(gate.graph, self.sources, self.targets, merged=_merged(gate))
        # An artificial link or node has index -1, which selects the appended ALWAYS.
        link_wires, node_wires = (*gate.link_wires, ALWAYS), (*gate.node_wires, ALWAYS)
        return asked, [
            tuple([wire for wire in (link_wires[link], node_wires[node]) if wire != ALWAYS])
            for link, node in zip(asked.links, asked.nodes, strict=True)
        ]


def pairs_of(gate: Connectivity, budget: Budget) -> tuple[int, list[Pair]]:
    """``(need, pairs)``: the gate is true when at least ``need`` of the pairs are connected.

    K terminals need a star of pairs if all links are two-way, and a cycle of pairs otherwise
    (lemmas 1 and 2 in section 4 of the paths-tree paper).
    """
    targets = gate.targets
    if gate.need == 1 and not gate.mutual:
        return 1, [Pair(gate, gate.sources, targets)]
    if len(targets) > 2:
        budget.spend(_STEPS_PER_PART * len(targets) * (len(gate.node_wires) + len(gate.link_wires)))
    if not gate.mutual:
        return gate.need, [Pair(gate, gate.sources, (target,)) for target in targets]
    if any(gate.graph.directed) or len(targets) == 1:
        ends = list(zip(targets[-1:] + targets[:-1], targets, strict=True))
    else:
        ends = [(targets[0], target) for target in targets[1:]]
    return len(ends), [Pair(gate, (start,), (end,)) for start, end in ends]


def _merged(gate: Connectivity) -> Sequence[int]:
    """Each node's representative. Perfect nodes joined by perfect two-way links act as one."""
    graph = gate.graph
    stand_in = [-1] * graph.node_count
    for first in range(graph.node_count):
        if stand_in[first] >= 0:
            continue
        stand_in[first] = first
        pending = [first] if gate.node_wires[first] == ALWAYS else []
        while pending:
            for link, node in graph.successors[pending.pop()]:
                solid = gate.link_wires[link] == gate.node_wires[node] == ALWAYS
                if solid and not graph.directed[link] and stand_in[node] < 0:
                    stand_in[node] = first
                    pending.append(node)
    return stand_in
