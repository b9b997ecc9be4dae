"""Subnetworks that are easy to solve exactly, and so give lower bounds on the reliability."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from reltool.exact.search_logic import one_sided
from reltool.model.circuit import ALWAYS, Circuit, Connectivity
from reltool.model.graph import Arcs, Graph
from reltool.paths.lightest import last_steps

_WIDEST_MARGIN = 8
_BLOCK_TARGETS = 12
_MOST_BLOCKS = 400
_MOST_MARGIN_NODES = 40
# Added to each step's failure probability, so that the shortest of equally safe routes wins.
_STEP = 1e-18


def corridors(circuit: Circuit, down: Sequence[float]) -> Iterator[Circuit]:
    """Yield the circuit with each network reduced to a growing margin around its safest routes."""
    risks, networks = list(down), circuit.networks_by_wire
    for gate in circuit.gates:
        risks.append(sum(risks[wire] for wire in gate.inputs))
    kept = {
        wire: {node for side in one_sided(gate) for node in _best_routes(side, risks)}
        for wire, gate in networks.items()
    }
    for _ in range(_WIDEST_MARGIN):
        gates, narrower = dict(circuit.numbered()), False
        for wire, nodes in kept.items():
            gates[wire] = _part(networks[wire], nodes)
            margin = _around(networks[wire].graph, nodes)
            narrower |= bool(margin)
            nodes.update(margin)
        if not narrower:
            return
        yield replace(circuit, gates=tuple(gates.values()))


def blocks(circuit: Circuit) -> list[Circuit]:
    """Return small circuits such that the system works if all of them work, or an empty list.

    This applies when many targets must all be reached. The targets are grouped into blocks. Each
    block must be reached, within a margin around it, from the sources or from earlier blocks.
    """
    if (gate := circuit.top_network) is None or gate.need != len(gate.targets):
        return []
    if not _BLOCK_TARGETS < gate.need <= _BLOCK_TARGETS * _MOST_BLOCKS:
        return []
    parts = (part for side in one_sided(gate) for part in _blocks_of(side))
    return [replace(circuit, gates=(*circuit.gates[:-1], part)) for part in parts]


def _blocks_of(gate: Connectivity) -> Iterator[Connectivity]:
    graph, waiting, served = gate.graph, set(gate.targets), set[int]()
    for seed in _by_distance(graph, gate.sources):
        if seed not in waiting:
            continue
        near = islice(_by_distance(graph, [seed]), 2 * _BLOCK_TARGETS)
        block = [node for node in near if node in waiting][:_BLOCK_TARGETS]
        nodes = set(islice(_by_distance(graph, block), len(block) + _MOST_MARGIN_NODES))
        # The earlier block already requires its own targets to be up.
        wires = [ALWAYS if node in served else wire for node, wire in enumerate(gate.node_wires)]
        sources = tuple(sorted(nodes & served.union(gate.sources)))
        local = replace(gate, node_wires=tuple(wires), sources=sources, targets=tuple(block))
        yield _part(replace(local, need=len(block)), nodes)
        waiting.difference_update(block)
        served.update(block)
    if waiting:
        yield _part(gate, ())


def _best_routes(gate: Connectivity, risks: Sequence[float]) -> set[int]:
    """The nodes on the safest routes to as many targets as are needed."""

    def risk(wire: int) -> float:
        return _STEP if wire == ALWAYS else _STEP + risks[wire]

    root = gate.graph.node_count
    starts = [(risk(gate.node_wires[node]), root, node) for node in gate.sources]
    steps = starts + [
        (risk(gate.link_wires[link]) + risk(gate.node_wires[head]), tail, head)
        for tail, leaving in enumerate(gate.graph.successors)
        for link, head in leaving
    ]
    arcs: Arcs = [[] for _ in range(root + 1)]
    for label, (_, tail, head) in enumerate(steps):
        arcs[tail].append((label, head))
    entered, targets = last_steps(arcs, root, [step[0] for step in steps]), set(gate.targets)
    nodes: set[int] = set()
    for node in [node for node in entered if node in targets][: gate.need]:
        while node != root and node not in nodes:
            nodes.add(node)
            node = steps[entered[node]][1]
    return nodes


def _around(graph: Graph, nodes: Collection[int]) -> list[int]:
    """The neighbours of these nodes, ignoring link directions."""
    arcs = (arc for node in nodes for arc in graph.successors[node] + graph.predecessors[node])
    return sorted({other for _, other in arcs if other not in nodes})


def _by_distance(graph: Graph, starts: Iterable[int]) -> Iterator[int]:
    ring, seen = list(starts), set[int]()
    while ring:
        yield from ring
        seen.update(ring)
        ring = [node for node in _around(graph, set(ring)) if node not in seen]


def _part(gate: Connectivity, nodes: Collection[int]) -> Connectivity:
    """Restrict the gate to the subnetwork induced by these nodes."""
    graph, place = gate.graph, {node: number for number, node in enumerate(sorted(nodes))}
    links = sorted({link for node in nodes for link, end in graph.successors[node] if end in place})
    targets = tuple(place[node] for node in gate.targets if node in place)
    return Connectivity(
        Graph(
            len(place),
            tuple(place[graph.tails[link]] for link in links),
            tuple(place[graph.heads[link]] for link in links),
            tuple(graph.directed[link] for link in links),
        ),
        tuple(gate.link_wires[link] for link in links),
        tuple(gate.node_wires[node] for node in place),
        tuple(place[node] for node in gate.sources if node in place),
        targets,
        gate.need,
        gate.mutual and len(targets) == gate.need,
    )
