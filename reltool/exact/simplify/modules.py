"""Finds a circuit's modules: gates that share nothing below them with the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from reltool.model.circuit import AtLeast, Circuit, Gate


def is_and(gate: object) -> bool:
    return type(gate) is AtLeast and gate.need == len(gate.inputs)


def is_or(gate: object) -> bool:
    return type(gate) is AtLeast and gate.need == 1


def modular_gates(circuit: Circuit) -> tuple[dict[int, Gate], set[int]]:
    """The gates by wire, regrouped to expose more modules, and the wires of those modules.

    Inputs that always occur together, only in ANDs or only in ORs, are merged into a new gate.
    """
    gates = flattened(circuit)
    modules = _modules(gates, circuit.top)
    readers: dict[int, list[int]] = {}
    for wire, gate in gates.items():
        for source in gate.inputs:
            readers.setdefault(source, []).append(wire)
    together: dict[tuple[int, ...], list[int]] = {}
    for source, its_readers in readers.items():
        if source in modules or source not in gates:
            together.setdefault(tuple(its_readers), []).append(source)
    spare = circuit.component_count + len(circuit.signed_gates)
    merged: dict[int, int] = {}
    regrouped: set[int] = set()
    for wires, group in together.items():
        own = [gates[wire] for wire in wires]
        if len(group) < 2 or not (all(map(is_or, own)) or all(map(is_and, own))):
            continue
        if len(own) > 1 or len(group) < len(own[0].inputs):
            gates[spare] = _like(own[0], group)
            merged |= dict.fromkeys(group, spare)
            regrouped.update(wires)
            modules.add(spare)
            spare += 1
    for wire in regrouped:
        inputs = dict.fromkeys(merged.get(source, source) for source in gates[wire].inputs)
        gates[wire] = _like(gates[wire], list(inputs))
    return gates, modules


def _like(gate: Gate, inputs: list[int]) -> AtLeast:
    return AtLeast(1 if is_or(gate) else len(inputs), tuple(inputs))


def flattened(circuit: Circuit) -> dict[int, Gate]:
    """The gates by wire, with each AND that feeds only one AND merged into it, and likewise ORs."""
    gates = dict(enumerate(circuit.signed_gates, circuit.component_count))
    uses = Counter(wire for gate in circuit.signed_gates for wire in gate.inputs)
    for wire in reversed(list(gates)):
        gate = gates.get(wire)
        if gate is None or not (is_and(gate) or is_or(gate)):
            continue
        same = is_or if is_or(gate) else is_and
        inputs: dict[int, None] = {}
        pending = list(reversed(gate.inputs))
        while pending:
            source = pending.pop()
            if uses[source] == 1 and same(gates.get(source)):
                pending += reversed(gates.pop(source).inputs)
            else:
                inputs[source] = None
        gates[wire] = _like(gate, list(inputs))
    return gates


def _modules(gates: Mapping[int, Gate], top: int) -> set[int]:
    """Find the modules in linear time (Dutuit and Rauzy, 1996).

    A gate is a module if a depth-first search visits its descendants only during its first visit.
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    pending, clock = [(top, False)], 0
    while pending:
        wire, leaving = pending.pop()
        last[wire] = clock = clock + 1
        if leaving:
            left[wire] = clock
        elif wire not in first:
            first[wire] = clock
            if wire in gates:
                pending.append((wire, True))
                pending += [(source, False) for source in gates[wire].inputs]
    modules = set()
    for wire, left_at in left.items():
        inputs = gates[wire].inputs
        earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
        if first[wire] < earliest and latest < left_at:
            modules.add(wire)
        first[wire], last[wire] = min(first[wire], earliest), max(last[wire], latest)
    return modules
