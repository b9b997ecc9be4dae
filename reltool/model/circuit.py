"""The structure function of a system, as a circuit of monotone gates over numbered components.

A *wire* is true when what it stands for works. Wires ``0 .. component_count - 1`` are the
components, wire ``component_count + i`` is the output of gate ``i``, and ``ALWAYS`` and ``NEVER``
are constants. A gate reads only earlier wires, so one pass in order evaluates a circuit. Every
algorithm works on this form and knows nothing of names, files or probabilities.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

from reltool.model.graph import Graph

ALWAYS = -1
NEVER = -2

Kind: TypeAlias = Literal["paths", "cuts"]


@dataclass(frozen=True, slots=True)
class AtLeast:
    """True when ``need`` of the inputs are: OR at 1, AND at all. No input is a constant."""

    need: int
    inputs: tuple[int, ...]
    label: str = field(default="", compare=False)  # what a fault tree's file called it


@dataclass(frozen=True)
class Connectivity:
    """True when a graph, whose links and nodes are each up while their wire is, is connected.

    Connected means that ``need`` of the targets can each be reached from some source or, when
    ``mutual``, that every target can reach every other; there are then no sources, and ``need`` is
    the number of targets. A source may be a target. There may be no source, or fewer targets than
    are needed, and the gate is then false. A wire is ``ALWAYS`` for what cannot fail, and never
    ``NEVER``.
    """

    graph: Graph
    link_wires: tuple[int, ...]
    node_wires: tuple[int, ...]
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    need: int
    mutual: bool = False

    @cached_property
    def inputs(self) -> tuple[int, ...]:
        """The wires of the links, then of the nodes, that can fail."""
        return tuple(wire for wire in self.link_wires + self.node_wires if wire != ALWAYS)

    def reached(self, starts: Iterable[int], down: Container[int], back: bool = False) -> set[int]:
        """The nodes that ``starts`` reach (or that reach them) while the wires ``down`` are."""
        arcs = self.graph.predecessors if back else self.graph.successors
        pending = [node for node in starts if self.node_wires[node] not in down]
        seen = set(pending)
        while pending:
            for link, node in arcs[pending.pop()]:
                if node in seen or self.link_wires[link] in down or self.node_wires[node] in down:
                    continue
                seen.add(node)
                pending.append(node)
        return seen

    def works(self, down: Container[int]) -> bool:
        if self.mutual:
            return all(
                self.reached(self.targets[:1], down, back).issuperset(self.targets)
                for back in (False, True)
            )
        return len(self.reached(self.sources, down).intersection(self.targets)) >= self.need

    def without_dead_parts(self) -> Connectivity:
        """Turn links that are ``NEVER`` up into perfect loops, so that all keep their numbers."""
        if NEVER not in self.inputs:
            return self
        graph = self.graph
        dead = {node for node, wire in enumerate(self.node_wires) if wire == NEVER}
        heads, link_wires = list(graph.heads), list(self.link_wires)
        for link, tail in enumerate(graph.tails):
            if link_wires[link] == NEVER or tail in dead or heads[link] in dead:
                heads[link], link_wires[link] = tail, ALWAYS
        return Connectivity(
            replace(graph, heads=tuple(heads)),
            tuple(link_wires),
            tuple(ALWAYS if wire == NEVER else wire for wire in self.node_wires),
            tuple(node for node in self.sources if node not in dead),
            tuple(node for node in self.targets if node not in dead),
            self.need,
            self.mutual and dead.isdisjoint(self.targets),
        )


Gate: TypeAlias = AtLeast | Connectivity


@dataclass(frozen=True)
class Circuit:
    """Gates, all of which feed ``top``. The top may also be a component or a constant."""

    component_count: int
    gates: tuple[Gate, ...]
    top: int

    @cached_property
    def plain_network(self) -> Connectivity | None:
        """The only gate, when it is a network whose links and nodes are separate components."""
        if len(self.gates) != 1 or not isinstance(gate := self.gates[0], Connectivity):
            return None
        return gate if len(set(gate.inputs)) == len(gate.inputs) else None

    def works(self, failed: Iterable[int]) -> bool:
        """Whether the system works when exactly these components have failed."""
        down = {NEVER, *failed}
        for wire, gate in enumerate(self.gates, self.component_count):
            if isinstance(gate, Connectivity):
                up = gate.works(down)
            else:
                up = sum(source not in down for source in gate.inputs) >= gate.need
            if not up:
                down.add(wire)
        return self.top not in down


class CircuitBuilder:
    """Makes a circuit gate by gate, folding constants away and sharing equal gates."""

    def __init__(self, component_count: int) -> None:
        self.component_count = component_count
        self._gates: list[Gate] = []
        self._known: dict[AtLeast, int] = {}

    def at_least(self, need: int, inputs: Iterable[int], label: str = "") -> int:
        """A wire that is true when ``need`` inputs are; one that stands twice counts twice."""
        given = list(inputs)
        need -= given.count(ALWAYS)
        wires = tuple([wire for wire in given if wire >= 0])
        if need <= 0:
            return ALWAYS
        if need > len(wires):
            return NEVER
        if need in (1, len(wires)):
            wires = tuple(dict.fromkeys(wires))
            need = min(need, len(wires))
        if len(wires) == 1:
            return wires[0]
        gate = AtLeast(need, wires, label)
        if (wire := self._known.get(gate)) is None:
            wire = self._known[gate] = self._add(gate)
        return wire

    def all_of(self, inputs: Iterable[int]) -> int:
        wires = list(inputs)
        return self.at_least(len(wires), wires)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.at_least(1, inputs)

    def connectivity(self, gate: Connectivity) -> int:
        """Add a network gate, whose wires may still include ``NEVER``."""
        return self._add(gate.without_dead_parts())

    def embed(self, circuit: Circuit, component_wires: Sequence[int]) -> int:
        """Copy another circuit in, with the given wires in place of its components."""
        wires = list(component_wires)

        def moved(old: Iterable[int]) -> tuple[int, ...]:
            return tuple(wires[wire] if wire >= 0 else wire for wire in old)

        for gate in circuit.gates:
            if isinstance(gate, AtLeast):
                wires.append(self.at_least(gate.need, moved(gate.inputs), gate.label))
            else:
                links, nodes = moved(gate.link_wires), moved(gate.node_wires)
                wires.append(self.connectivity(replace(gate, link_wires=links, node_wires=nodes)))
        return moved([circuit.top])[0]

    def finish(self, top: int) -> Circuit:
        """The circuit of ``top``, without the gates that do not feed it."""
        count = self.component_count
        used = {top}
        for wire in range(top, count - 1, -1):
            if wire in used:
                used.update(self._gates[wire - count].inputs)
        kept = sorted(wire for wire in used if wire >= count)
        if len(kept) == len(self._gates):
            return Circuit(count, tuple(self._gates), top)
        renumbered = {old: new for new, old in enumerate(kept, count)}

        def moved(old: Iterable[int]) -> tuple[int, ...]:
            return tuple(renumbered.get(wire, wire) for wire in old)

        gates = tuple(
            replace(gate, inputs=moved(gate.inputs))
            if isinstance(gate, AtLeast)
            else replace(gate, link_wires=moved(gate.link_wires), node_wires=moved(gate.node_wires))
            for gate in (self._gates[wire - count] for wire in kept)
        )
        return Circuit(count, gates, renumbered.get(top, top))

    def _add(self, gate: Gate) -> int:
        self._gates.append(gate)
        return self.component_count + len(self._gates) - 1
