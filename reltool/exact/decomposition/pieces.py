"""Splits a circuit into independent pieces, with each network in its own piece if possible."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from reltool.exact.decomposition.network_gate import is_network
from reltool.exact.simplify.modules import is_and, modular_gates
from reltool.model.circuit import Circuit, CircuitBuilder, Connectivity
from reltool.model.probabilities import Outcome, Probabilities
from reltool.model.subcircuits import below, extracted


class Piece(NamedTuple):
    """A subcircuit. Its inputs (``leaves``) are components or the wires of ``inner`` pieces."""

    wire: int
    circuit: Circuit
    leaves: Sequence[int]
    inner: Sequence[int]

    def probabilities(
        self, whole: Probabilities, of_inner: Callable[[int], Outcome]
    ) -> Probabilities:
        count = len(whole.down)
        if self.leaves == range(count):
            return whole
        own = [(whole.up[w], whole.down[w]) if w < count else of_inner(w) for w in self.leaves]
        return Probabilities([pair[1] for pair in own], [pair[0] for pair in own])


def pieces_of(circuit: Circuit) -> list[Piece]:
    """The circuit's pieces, children first."""
    components = range(circuit.component_count)
    whole = [Piece(circuit.top, circuit, components, ())]
    if is_network(circuit) or not circuit.monotone:
        return whole
    builder = CircuitBuilder(circuit.component_count)

    def unless_constant(gate: Connectivity) -> int:
        return builder.add(gate.without_dead_parts())

    circuit = builder.copy_of(circuit, {Connectivity: unless_constant})
    gates, modules = modular_gates(circuit)
    not_ands = {wire for wire, gate in gates.items() if not is_and(gate)}
    cuts: set[int] = set()
    for wire in modules.intersection(circuit.networks_by_wire):
        # Split at the network, and at the nearest gates below it that are not ANDs.
        if (apart := not_ands.intersection(below(gates, wire, not_ands))) <= modules:
            cuts |= apart
    if not cuts:
        return whole
    pieces, pending = [], [circuit.top]
    while pending:
        own, leaves = extracted(gates, wire := pending.pop(), cuts)
        pieces.append(Piece(wire, own, leaves, [leaf for leaf in leaves if leaf in gates]))
        pending += pieces[-1].inner
    return pieces[::-1]
