"""Turns a system's independent parts into single components, where they are easy to solve.

A simulation of unlike ways to fail may meet only one of them. As a component, none can hide.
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
    from reltool.approximate.bounds_sets import Odds

_PART_BUDGET = 4 << 20


def folded(odds: Odds, budget: int) -> Odds:
    """The same chance of failing, with each module below the top solved if it fits."""
    circuit = odds.circuit
    if len(circuit.gates) < 2:
        return odds
    gates, modules = modular_gates(circuit)
    down, up = (dict(enumerate(side)) for side in odds.probabilities)
    for wire in below(gates, circuit.top):
        if wire in modules and wire != circuit.top:
            part, leaves = extracted(gates, wire)
            own = Probabilities([down[leaf] for leaf in leaves], [up[leaf] for leaf in leaves])
            try:
                outcome = Engine(part).outcome(own, min(budget, _PART_BUDGET))
            except TooLargeError:
                continue
            if outcome.up and outcome.down:  # What underflows is left to the sampler's logarithms.
                up[wire], down[wire] = outcome
                del gates[wire]
    rest, leaves = extracted(gates, circuit.top)
    probabilities = Probabilities([down[leaf] for leaf in leaves], [up[leaf] for leaf in leaves])
    return replace(odds, circuit=rest, probabilities=probabilities)


def least_down(odds: Odds, budget: int) -> float:
    """A sure lower bound: the chance of failing if all that several gates share were perfect."""
    circuit = odds.circuit
    readers = Counter(wire for gate in circuit.gates for wire in set(gate.inputs))
    shared = [wire for wire in range(circuit.component_count) if readers[wire] > 1]
    apart = replace(odds, circuit=circuit.with_constants(dict.fromkeys(shared, ALWAYS)))
    if not shared or apart.certain is not None:
        return 0.0
    return float(folded(apart, budget).at_best().down)
