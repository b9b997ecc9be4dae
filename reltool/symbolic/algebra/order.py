"""A variable order that keeps related components together."""

from __future__ import annotations

from reltool.model.circuit import Circuit, Connectivity


def component_order(circuit: Circuit) -> list[int]:
    """The components that the top depends on: depth first in gates, breadth first in networks."""
    order, seen = [], set()
    pending = [circuit.top]
    while pending:
        wire = pending.pop()
        if wire < 0 or wire in seen:
            continue
        seen.add(wire)
        if wire < circuit.component_count:
            order.append(wire)
        elif (network := circuit.networks_by_wire.get(wire)) is not None:
            pending += reversed(_sweep(network))
        else:
            # A gate's own components go first, so that a deep tree is not rebuilt at each level.
            inputs = circuit.gates[wire - circuit.component_count].inputs
            pending += sorted(inputs, key=lambda wire: wire >= circuit.component_count)[::-1]
    return order


def _sweep(gate: Connectivity) -> list[int]:
    graph = gate.graph
    queue = list(gate.sources or gate.targets[:1])
    seen = set(queue)
    wires = []
    for node in queue:
        wires.append(gate.node_wires[node])
        for link, other in graph.successors[node]:
            wires.append(gate.link_wires[link])
            if other not in seen:
                seen.add(other)
                queue.append(other)
    return [*wires, *gate.inputs]
