"""The plan for a circuit's diagrams: its modules, and the order of the variables in each."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

from reltool.exact.diagrams.layers import top_down_order
from reltool.exact.diagrams.listed_sets import add_without_constants, family_of, gate_of
from reltool.exact.diagrams.sweeps import Sweep, following_sweep, narrow_sweep
from reltool.exact.flows.arcs import add_simplified
from reltool.exact.flows.wired import WiredFlow
from reltool.exact.quota import quota
from reltool.exact.simplify.modules import is_and, is_or, modular_gates
from reltool.exact.simplify.networks import reduced
from reltool.exact.simplify.rewriting import LONG_LIST, rewritten
from reltool.model.circuit import AtLeast, Circuit, CircuitBuilder, Connectivity, Kind, Not
from reltool.model.flow import Flow
from reltool.model.listed_family import ListedFamily
from reltool.model.sets import flat
from reltool.model.subcircuits import below

# Trees that people write have about a gate for each event. Far more suggest a diagram written out.
_GATES_PER_LEAF = 4

KNOWN_GATES = frozenset({AtLeast, Not, Connectivity, ListedFamily, Flow})

Step: TypeAlias = AtLeast | Not | Sweep | ListedFamily | WiredFlow


@dataclass(frozen=True)
class Module:
    """A function of independent ``leaves``, each a component or another module.

    The order of the leaves is final if it follows a network, and otherwise only a candidate.
    """

    wire: int
    leaves: Sequence[int]
    gates: Sequence[tuple[int, Step]]  # children first, so the module's own is last
    listed: ListedFamily | None = None  # the same function as one list of sets, over the leaves
    layered: bool = False  # whether the gates encode a decision diagram

    @cached_property
    def _only_gate(self) -> Step | None:
        """The only gate, when it reads each leaf once."""
        alone = len(self.gates) == 1 and len(self.gates[0][1].inputs) == len(self.leaves)
        return self.gates[0][1] if alone else None

    @cached_property
    def sweeps(self) -> list[Sweep]:
        return [gate for _, gate in self.gates if type(gate) is Sweep]

    @cached_property
    def sweep(self) -> Sweep | None:
        """The module's only gate, if that is a network that reads each leaf once."""
        return self.sweeps[0] if self.sweeps and self._only_gate else None

    @cached_property
    def flow(self) -> WiredFlow | None:
        """The module's only gate, if that is a flow that reads each leaf once."""
        return self._only_gate if type(self._only_gate) is WiredFlow else None

    @cached_property
    def junction(self) -> Literal["and", "or"] | None:
        """ "and" or "or" if the module is just the AND or the OR of its leaves."""
        return "and" if is_and(self._only_gate) else "or" if is_or(self._only_gate) else None

    @cached_property
    def logic(self) -> dict[int, Step]:
        """The gates by wire, if all are AtLeast or Not and need an order. Otherwise empty."""
        is_plain = not self.listed and all(type(gate) in (AtLeast, Not) for _, gate in self.gates)
        return dict(self.gates) if is_plain and not self.junction else {}

    @property
    def finds_its_order(self) -> bool:
        """Whether the order of the leaves is only known once the module's function is built."""
        return bool(self.listed or self.logic)


class Plan:
    """A circuit's ``modules``, children first. ``top`` may also be a component or a constant.

    With ``for_paths``, links are ordered for listing simple paths, which needs a different order.
    """

    def __init__(self, circuit: Circuit, for_paths: bool = False) -> None:
        circuit.require(KNOWN_GATES, "a decision diagram")
        self._for_paths = for_paths
        if may_read_constants := not circuit.kinds.isdisjoint([ListedFamily, Flow]):
            circuit = _without_constants(circuit)
        few_gates = len(circuit.signed_gates) <= _GATES_PER_LEAF * circuit.component_count
        if circuit.has_networks:
            circuit = reduced(circuit)
        elif few_gates and not may_read_constants:
            circuit = rewritten(circuit)
        self.top = circuit.top
        self._gates, self._roots = modular_gates(circuit)
        # Each gate, children first, with the number of leaves below it if it were a tree.
        self._weight: dict[int, float] = {}
        for wire in filter(self._gates.__contains__, below(self._gates, self.top)):
            self._weight[wire] = sum([self._weight.get(i, 1.0) for i in self._gates[wire].inputs])
        self.modules = [self._module(wire) for wire in self._weight if wire in self._roots]

    def variables_by(
        self, order_of: Callable[[Module], Sequence[int]], closed: Container[int] = ()
    ) -> list[int]:
        """The variables, each module's leaves together. A ``closed`` module is one variable."""
        leaves = {m.wire: order_of(m) for m in self.modules if m.wire not in closed}
        order, pending = [], [self.top]
        while pending:
            if (wire := pending.pop()) in leaves:
                pending += reversed(leaves[wire])
            elif wire >= 0:
                order.append(wire)
        return order

    def has_machines(self, kind: Kind) -> bool:
        """Whether these sets can be found directly, without building the structure function."""
        return all(
            module.sweep.direct_question(kind) is not None if module.sweep else module.junction
            for module in self.modules
        )

    def width(self) -> int | None:
        """The widest frontier of any network in the plan."""
        gates = (gate for module in self.modules for _, gate in module.gates)
        return max((x.width() for x in gates if isinstance(x, Sweep | WiredFlow)), default=None)

    def _module(self, root: int) -> Module:
        """The module at ``root``, with its leaves in depth-first order."""
        if (listed := self._as_list(root)) is not None:
            wires = below(self._gates, root, self._roots)
            inner = [w for w in wires if w == root or not self._is_leaf(w)]
            spelled = [(w, self._arranged(w, {})) for w in inner]
            return Module(root, listed.inputs, spelled, listed)
        leaves: list[int] = []
        gates: list[tuple[int, Step]] = []
        places: dict[int, float] = {}
        pending: list[tuple[int, Step | None]] = [(root, None)]
        while pending:
            wire, finished = pending.pop()
            if finished is not None:
                gates.append((wire, finished))
                places[wire] = max(map(places.__getitem__, finished.inputs))
            elif wire in places:
                continue
            elif wire != root and self._is_leaf(wire):
                places[wire] = len(leaves)
                leaves.append(wire)
            else:
                gate = self._arranged(wire, places)
                pending.append((wire, gate))
                pending += [(source, None) for source in reversed(gate.inputs)]
        if len(gates) > _GATES_PER_LEAF * len(leaves):
            own = {wire: self._gates[wire] for wire, _ in gates}
            if (layers := top_down_order(own, root)) is not None:
                return Module(root, layers, gates, layered=True)
        return Module(root, leaves, gates)

    def _as_list(self, root: int) -> ListedFamily | None:
        """The module as a listed family, if it is one, or a long OR of ANDs or AND of ORs."""
        top = self._gates[root]
        if type(top) is ListedFamily:
            alone = len(set(top.inputs)) == len(top.inputs) and all(map(self._is_leaf, top.inputs))
            return top if alone else None
        if len(top.inputs) < LONG_LIST or not (is_or(top) or is_and(top)):
            return None
        is_set = is_and if is_or(top) else is_or
        sets: list[Sequence[int]] = []
        for wire in top.inputs:
            if self._is_leaf(wire):
                sets.append((wire,))
            elif is_set(self._gates[wire]):
                sets.append(self._gates[wire].inputs)
            else:
                return None
        members = set().union(*sets)
        if len(members) == sum(map(len, sets)) or not all(map(self._is_leaf, members)):
            return None
        with quota("ordering the sets", None) as allowed:
            family = family_of(flat(sets), range(max(members) + 1), allowed)
        return gate_of("paths" if is_or(top) else "cuts", family, False)

    def _is_leaf(self, wire: int) -> bool:
        return wire in self._roots or wire not in self._gates

    def _arranged(self, wire: int, places: dict[int, float]) -> Step:
        """The gate with its inputs in the order in which to visit them."""
        gate = self._gates[wire]
        ways: dict[type, Callable[[Any], Step]] = {
            AtLeast: self._ranked,
            Not: lambda negation: negation,
            ListedFamily: lambda listed: listed,
            Flow: WiredFlow,
            Connectivity: lambda network: self._sweep(network, places),
        }
        return ways[type(gate)](gate)

    def _ranked(self, gate: AtLeast) -> AtLeast:
        def rank(source: int) -> tuple[bool, float]:
            # Large gates go first, which keeps their shared leaves close together. Among modules
            # the largest goes last, because a module is copied when it is placed above another.
            weight = self._weight.get(source, 1.0)
            return (True, weight) if self._is_leaf(source) else (False, -weight)

        return AtLeast(gate.need, tuple(sorted(gate.inputs, key=rank)))

    def _sweep(self, gate: Connectivity, places: dict[int, float]) -> Sweep:
        """Order a network's links. If most of its wires already have a position, follow those."""
        if not places:
            return narrow_sweep(gate, self._for_paths)
        found = {wire: self._place(wire, places) for wire in gate.inputs}
        if 2 * sum(place < math.inf for place in found.values()) <= len(found):
            return narrow_sweep(gate, self._for_paths)
        return following_sweep(gate, found.__getitem__)

    def _place(self, wire: int, places: dict[int, float]) -> float:
        """The position of the last leaf below a wire, or infinity if some leaf has none yet."""
        latest, seen, pending = 0.0, {wire}, [wire]
        while pending:
            if (wire := pending.pop()) in places:
                latest = max(latest, places[wire])
            elif self._is_leaf(wire):
                return math.inf
            else:
                fresh = set(self._gates[wire].inputs) - seen
                seen |= fresh
                pending += fresh
        return latest


def _without_constants(circuit: Circuit) -> Circuit:
    builder = CircuitBuilder(circuit.component_count)
    with quota("simplifying the listed sets", None) as allowed:
        ways: dict[type, Callable[[Any], int]] = {
            ListedFamily: lambda gate: add_without_constants(builder, gate, allowed),
            Flow: lambda gate: add_simplified(builder, gate),
        }
        return builder.copy_of(circuit, ways)
