"""Replaces the independent modules of a system by single components, if they are easy to solve.

When a system can fail in very different ways, a simulation may find only one of them. A module that
has become a single component cannot be missed.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

from reltool.exact.diagrams.engine import Engine
from reltool.exact.simplify.modules import modular_gates
from reltool.model.circuit import ALWAYS
from reltool.model.probabilities import Probabilities
from reltool.model.subcircuits import below, extracted
from reltool.runtime.errors import TooLargeError

if TYPE_CHECKING:
    from reltool.approximate.bounds_sets import WeightedCircuit

_PART_BUDGET = 4 << 20


def folded(weighted: WeightedCircuit, budget: int) -> WeightedCircuit:
    """Return an equivalent system in which each module that fits the budget is one component."""
    circuit = weighted.circuit
    if len(circuit.gates) < 2:
        return weighted
    gates, modules = modular_gates(circuit)
    down, up = (dict(enumerate(side)) for side in weighted.probabilities)
    for wire in below(gates, circuit.top):
        if wire in modules and wire != circuit.top:
            part, leaves = extracted(gates, wire)
            own = Probabilities([down[leaf] for leaf in leaves], [up[leaf] for leaf in leaves])
            try:
                outcome = Engine(part).outcome(own, min(budget, _PART_BUDGET))
            except TooLargeError:
                continue
            if outcome.up and outcome.down:  # The sampler handles underflow, as it uses logarithms.
                up[wire], down[wire] = outcome
                del gates[wire]
    rest, leaves = extracted(gates, circuit.top)
    probabilities = Probabilities([down[leaf] for leaf in leaves], [up[leaf] for leaf in leaves])
    return replace(weighted, circuit=rest, probabilities=probabilities)


def least_down(weighted: WeightedCircuit, budget: int) -> float:
    """A lower bound on the unreliability, from making the components shared by gates perfect."""
    circuit = weighted.circuit
    readers = Counter(wire for gate in circuit.gates for wire in set(gate.inputs))
    shared = [wire for wire in range(circuit.component_count) if readers[wire] > 1]
    apart = replace(weighted, circuit=circuit.with_constants(dict.fromkeys(shared, ALWAYS)))
    if not shared or apart.certain is not None:
        return 0.0
    return float(folded(apart, budget).at_best().down)
