"""Rewrites a circuit of gates as an equivalent one with less sharing, and so more modules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from reltool.exact.simplify.modules import flattened, is_and, is_or
from reltool.model.circuit import ALWAYS, NEVER, AtLeast, Circuit, CircuitBuilder, Not

# A gate over this many sets is better handled as a listed family, and is not factored.
LONG_LIST = 32


def rewritten(circuit: Circuit) -> Circuit:
    """Apply absorption and factoring. The circuit may have only ``AtLeast`` and ``Not`` gates."""
    circuit.require({AtLeast, Not}, "rewriting")
    return _Rewriter(circuit).result()


class _Rewriter:
    def __init__(self, circuit: Circuit) -> None:
        self._top = circuit.top
        self._gates = flattened(circuit)
        self._uses = Counter(wire for gate in self._gates.values() for wire in gate.inputs)
        self._builder = CircuitBuilder(circuit.component_count)
        self._spare = circuit.component_count + len(circuit.signed_gates)

    def result(self) -> Circuit:
        if self._top not in self._gates:
            return self._builder.finish(self._top)
        pending = list(self._gates)
        while pending:
            if (wire := pending.pop()) in self._gates:
                pending += self._factor(wire)
        return self._builder.finish(self._absorbed())

    def _factor(self, wire: int) -> list[int]:
        """Turn (x AND a) OR (x AND b) into x AND (a OR b), or dually. Return the inner gates."""
        gates, uses = self._gates, self._uses
        gate = gates[wire]
        if not (is_or(gate) or is_and(gate)) or len(gate.inputs) < 2:
            return []
        outer_or = is_or(gate)
        is_term = is_and if outer_or else is_or
        terms = [i for i in gate.inputs if uses[i] == 1 and is_term(gates.get(i))]
        if len(terms) < 2 or (len(gate.inputs) >= LONG_LIST and 2 * len(terms) > len(gate.inputs)):
            return []
        holders: dict[int, list[int]] = {}
        for term in terms:
            for source in gates[term].inputs:
                holders.setdefault(source, []).append(term)
        inputs, made = dict.fromkeys(gate.inputs), []
        for sharing in sorted(holders.values(), key=len, reverse=True):
            if len(sharing := [term for term in sharing if term in inputs]) < 2:
                continue
            common = set(gates[sharing[0]].inputs).intersection(*(gates[t].inputs for t in sharing))
            for source in common:
                uses[source] -= len(sharing) - 1
            for term in sharing:
                rest = [source for source in gates[term].inputs if source not in common]
                gates[term] = _gate(not outer_or, rest)
                del inputs[term]
            made.append(self._new(outer_or, sharing))
            inputs[self._new(not outer_or, [*sorted(common), made[-1]])] = None
        gates[wire] = _gate(outer_or, inputs)
        return made

    def _new(self, any_of: bool, inputs: Iterable[int]) -> int:
        self._spare += 1
        self._gates[self._spare], self._uses[self._spare] = _gate(any_of, inputs), 1
        return self._spare

    def _absorbed(self) -> int:
        """Absorption: an unshared gate under an OR may treat the OR's other inputs as false."""
        gates, uses, rules = self._gates, self._uses, self._builder.rules
        built: dict[int, int] = {}
        pending: list[tuple[int, dict[int, int], list[int] | None]] = [(self._top, {}, None)]
        while pending:
            wire, known, assumed = pending.pop()
            if wire in built:
                continue
            gate = gates[wire]
            if assumed is None:
                shared = [i for i in gate.inputs if uses[i] > 1 and i not in known]
                value = NEVER if is_or(gate) else ALWAYS if is_and(gate) else None
                assumed = [] if value is None else shared
                known.update(dict.fromkeys(assumed, value or 0))
                pending.append((wire, known, assumed))
                pending += [(i, known, None) for i in gate.inputs if uses[i] == 1 and i in gates]
                pending += [(i, {}, None) for i in shared if i in gates]
                continue
            for source in assumed:
                del known[source]
            inputs = [known[i] if i in known else built.get(i, i) for i in gate.inputs]
            built[wire] = rules[type(gate)](gate, inputs)
        return built[self._top]


def _gate(any_of: bool, inputs: Iterable[int]) -> AtLeast:
    wires = tuple(inputs)
    return AtLeast(1 if any_of else len(wires), wires)
