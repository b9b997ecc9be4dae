"""Any network requirement as a number of two-terminal questions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from reltool.model.circuit import ALWAYS, Connectivity
from reltool.paths.search_graph import SearchGraph, search_graph
from reltool.runtime.budget import Budget

_STEPS_PER_PART = 40


class Pair(NamedTuple):
    """Whether, in the network of ``gate``, some source reaches some target."""

    gate: Connectivity
    sources: tuple[int, ...]
    targets: tuple[int, ...]

    def search_graph(self) -> tuple[SearchGraph, list[tuple[int, ...]]]:
        """The graph for an enumerator, and by label the wires that each arc needs."""
        gate = self.gate
        asked = search_graph(gate.graph, self.sources, self.targets, merged=_merged(gate))
        # An artificial link or node is -1, which picks the entry that is added at the end.
        link_wires, node_wires = (*gate.link_wires, ALWAYS), (*gate.node_wires, ALWAYS)
        return asked, [
            tuple([wire for wire in (link_wires[link], node_wires[node]) if wire != ALWAYS])
            for link, node in zip(asked.links, asked.nodes, strict=True)
        ]


def pairs_of(gate: Connectivity, budget: Budget) -> tuple[int, list[Pair]]:
    """Pairs, and how many of them must be connected for the gate to be true.

    K terminals need a star of pairs when all links are two-way, and a cycle otherwise: lemmas 1 and
    2 in section 4 of the paper on minimal path and cut sets.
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
    """Nodes that cannot fail, joined by two-way links that cannot, act as one node."""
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
