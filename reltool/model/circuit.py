"""The structure function of a system, as a circuit of gates over numbered components.

A *wire* is true when what it stands for works. Wires ``0 .. component_count - 1`` are the
components, wire ``component_count + i`` is the output of gate ``i``, and ``ALWAYS`` and ``NEVER``
are constants. A gate reads only earlier wires, so one pass in order evaluates a circuit. Every
algorithm works on this form and knows nothing of names, files or probabilities.

A ``Circuit`` is monotone, and most algorithms rely on that. A circuit with negations is a
``SignedCircuit``, whose ``gates`` and ``works`` raise ModelError. An algorithm that supports
negations reads ``signed_gates`` instead.

A gate's *kind* is its exact class: a subclass is a different kind, since its meaning may differ.
An algorithm has a rule for each kind that it supports, and ``fold`` rejects any other kind.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, NoReturn, Protocol, Self, TypeAlias, TypeVar

from reltool.model.graph import Graph
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled

ALWAYS = -1
NEVER = -2

Kind: TypeAlias = Literal["paths", "cuts"]
Value = TypeVar("Value")
# For each kind of gate, a function that computes its value from the values of its inputs.
Rules: TypeAlias = Mapping[type, Callable[[Any, list[Value]], Value]]

NOT_MONOTONE = (
    "the tree is not monotone: a cut set fails the system when all other components work, and "
    "does not list the events that must not occur"
)


class Gate(Protocol):
    """A Boolean function of some wires.

    Every gate is monotone, except ``Not`` and gates that set ``monotone = False``.

    A kind may define ``lower(builder, max_memory)``, which builds the same function from
    ``AtLeast`` gates and returns its wire, or raises TooLargeError. Subclasses do not inherit this
    lowering. Kinds defined outside this file must accept constants among their inputs. A gate whose
    inputs are all constants is replaced by a constant, unless it sets ``outlasts_inputs = True``.
    """

    @property
    def inputs(self) -> tuple[int, ...]:
        """Every wire that the gate reads."""

    def works(self, down: Container[int]) -> bool:
        """The gate's value while exactly the wires ``down`` are false."""

    def rewired(self, new: Callable[[int], int]) -> Self:
        """The same gate, of the same kind, reading ``new(wire)`` in place of each wire."""


@plainly_pickled
@dataclass(frozen=True, slots=True)
class AtLeast:
    """True when at least ``need`` inputs are true, which covers OR and AND. None is a constant."""

    need: int
    inputs: tuple[int, ...]
    label: str = field(default="", compare=False)  # the gate's name in a fault tree file

    def works(self, down: Container[int]) -> bool:
        return sum(wire not in down for wire in self.inputs) >= self.need

    def rewired(self, new: Callable[[int], int]) -> Self:
        return replace(self, inputs=tuple(map(new, self.inputs)))


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Not:
    """True when its one input, which is neither a constant nor a negation, is false."""

    inputs: tuple[int]

    def works(self, down: Container[int]) -> bool:
        return self.inputs[0] in down

    def rewired(self, new: Callable[[int], int]) -> Self:
        return replace(self, inputs=(new(self.inputs[0]),))


@plainly_pickled
@dataclass(frozen=True)
class Connectivity:
    """True when the working links and nodes of a graph connect its terminals.

    At least ``need`` targets must each be reachable from some source. If ``mutual``, every target
    must instead reach every other; there are then no sources, and ``need`` is the number of
    targets. A source may also be a target. A gate without the sources or targets that it needs is
    false. A link or node that cannot fail has the wire ``ALWAYS``; no wire is ``NEVER``.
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
        """The wires of the links that can fail, followed by those of the nodes."""
        return tuple(wire for wire in self.link_wires + self.node_wires if wire != ALWAYS)

    def reached(self, starts: Iterable[int], down: Container[int], back: bool = False) -> set[int]:
        """The nodes that ``starts`` reach (with ``back``, that reach them), avoiding ``down``."""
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

    def rewired(self, new: Callable[[int], int]) -> Self:
        links, nodes = tuple(map(new, self.link_wires)), tuple(map(new, self.node_wires))
        return replace(self, link_wires=links, node_wires=nodes)

    def without_dead_parts(self) -> Connectivity:
        """Turn permanently failed links into perfect self-loops, which keeps the numbering."""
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


def fold(
    gates: Iterable[tuple[int, Any]], values: dict[int, Value], rules: Rules[Value], who: str
) -> None:
    """Compute each gate's value in one pass, using the rule for its kind.

    ``gates`` are ``(wire, gate)`` pairs in topological order. ``values`` initially holds the other
    wires that they read, and is updated in place. A gate without a rule raises a ModelError that
    names the calling algorithm, ``who``.
    """
    for wire, gate in gates:
        if (rule := rules.get(type(gate))) is None:
            raise unknown_gate(who, type(gate))
        values[wire] = rule(gate, [values[source] for source in gate.inputs])


def unknown_gate(who: str, kind: type) -> ModelError:
    return ModelError(f"{who} cannot take a gate of the kind {kind.__name__}")


@plainly_pickled
@dataclass(frozen=True)
class Circuit:
    """Gates, all of which feed ``top``. The top may also be a component or a constant."""

    component_count: int
    gates: tuple[Gate, ...]
    top: int
    monotone: ClassVar[bool] = True

    @property
    def signed_gates(self) -> tuple[Gate, ...]:
        """The gates, for an algorithm that can take negations."""
        return self.gates

    def numbered(self) -> Iterable[tuple[int, Gate]]:
        """The ``(wire, gate)`` pairs, in topological order."""
        return enumerate(self.gates, self.component_count)

    @cached_property
    def kinds(self) -> frozenset[type]:
        """The exact classes of the gates."""
        return frozenset(map(type, self.signed_gates))

    def require(self, known: Collection[type], who: str) -> None:
        """Raise a ModelError that names the algorithm ``who`` if a gate's kind is not ``known``."""
        if unknown := self.kinds.difference(known):
            raise unknown_gate(who, min(unknown, key=str))

    @cached_property
    def networks_by_wire(self) -> Mapping[int, Connectivity]:
        gates = enumerate(self.signed_gates, self.component_count)
        return {wire: gate for wire, gate in gates if type(gate) is Connectivity}

    @property
    def networks(self) -> tuple[Connectivity, ...]:
        """The gates that are exactly ``Connectivity``."""
        return tuple(self.networks_by_wire.values())

    @property
    def has_networks(self) -> bool:
        return bool(self.networks_by_wire)

    @property
    def top_network(self) -> Connectivity | None:
        """The top gate, when it is one of the ``networks``."""
        return self.networks_by_wire.get(self.top)

    @cached_property
    def plain_network(self) -> Connectivity | None:
        """The only gate, when it is a network whose links and nodes are separate components."""
        if len(self.signed_gates) != 1 or (gate := self.top_network) is None:
            return None
        return gate if len(set(gate.inputs)) == len(gate.inputs) else None

    def components_read(self) -> list[int]:
        """The sorted components that some gate reads, or the top if that is a component."""
        read = {self.top}.union(*(gate.inputs for gate in self.signed_gates))
        return sorted(wire for wire in read if 0 <= wire < self.component_count)

    def works(self, failed: Iterable[int]) -> bool:
        """Whether the system works when exactly these components have failed."""
        return self.signed_works(failed)

    def signed_works(self, failed: Iterable[int]) -> bool:
        """Like ``works``, for callers that do not assume monotonicity."""
        return self.top not in self.wires_down(failed)

    def has_minimal(self, kind: Kind, members: frozenset[int]) -> bool:
        """Whether these components are a minimal path set, or a minimal cut set."""

        def suffice(some: frozenset[int]) -> bool:
            if kind == "cuts":
                return not self.works(some)
            return self.works(set(range(self.component_count)) - some)

        return suffice(members) and not any(suffice(members - {one}) for one in members)

    def wires_down(self, failed: Iterable[int]) -> set[int]:
        """Every wire that is false when exactly these components have failed."""
        down = {NEVER, *failed}
        for wire, gate in enumerate(self.signed_gates, self.component_count):
            if not gate.works(down):
                down.add(wire)
        return down

    def can_lower_to(self, known: Container[type]) -> bool:
        """Whether ``lowered(known)`` would contain only known kinds, without building it."""
        return all(kind in known or (_lowers(kind) and AtLeast in known) for kind in self.kinds)

    @cached_property
    def opaque_kinds(self) -> frozenset[type]:
        """The kinds that can only be evaluated: those outside this module without a lowering."""
        others = self.kinds - {AtLeast, Not, Connectivity}
        return frozenset(kind for kind in others if not _lowers(kind))

    def lowered(self, known: Container[type], max_memory: int | None = None) -> Circuit:
        """Return an equivalent circuit in which gates of unknown kinds are lowered, if possible.

        Returns ``self`` if nothing changes. Components keep their numbers. Raises TooLargeError if
        a lowering exceeds its budget.
        """
        if not (kinds := [kind for kind in self.kinds if kind not in known and _lowers(kind)]):
            return self
        builder = CircuitBuilder(self.component_count)
        return builder.copy_of(self, dict.fromkeys(kinds, lambda g: g.lower(builder, max_memory)))

    def with_constants(self, constants: Mapping[int, int]) -> Circuit:
        """Fix some components at ``ALWAYS`` or ``NEVER``. All components keep their numbers."""
        if not constants:
            return self
        builder = CircuitBuilder(self.component_count)
        wires = [constants.get(wire, wire) for wire in range(self.component_count)]
        return builder.finish(builder.embed(self, wires))


def _lowers(kind: type) -> bool:
    return "lower" in vars(kind)


@plainly_pickled
@dataclass(frozen=True, init=False)
class SignedCircuit(Circuit):
    """A circuit with a gate that is not monotone, or with a negation that does not cancel."""

    # Declaring this a ClassVar removes the inherited dataclass field.
    gates: ClassVar[Any] = property(lambda _: _reject())  # type: ignore[misc]
    monotone: ClassVar[bool] = False
    all_gates: tuple[Gate, ...]

    def __init__(self, component_count: int, gates: tuple[Gate, ...], top: int) -> None:
        vars(self).update(component_count=component_count, all_gates=gates, top=top)

    @property
    def signed_gates(self) -> tuple[Gate, ...]:
        return self.all_gates

    def works(self, failed: Iterable[int]) -> NoReturn:
        _reject()


def _reject() -> NoReturn:
    raise not_monotone("this question")


def constants_of(down: Iterable[Any], up: Iterable[Any]) -> dict[int, int]:
    """Map each component that is certainly up, or certainly down, to its constant wire."""
    pairs = enumerate(zip(down, up, strict=True))
    return {wire: NEVER if q else ALWAYS for wire, (q, p) in pairs if not (q and p)}


def not_monotone(what: str) -> ModelError:
    return ModelError(
        f"{what} needs a monotone system, and this one is not monotone: a failure can make it "
        "work, through a gate such as NOT or XOR, or a function with monotone=False. You can "
        "still compute its probability, importance measures and cut sets"
    )


class CircuitBuilder:
    """Makes a circuit gate by gate, folding constants away and sharing equal gates."""

    def __init__(self, component_count: int) -> None:
        self.component_count = component_count
        self._gates: list[Gate] = []
        self._known: dict[AtLeast, int] = {}
        self._opposites = {ALWAYS: NEVER, NEVER: ALWAYS}

    @property
    def rules(self) -> Rules[int]:
        """The ``fold`` rules that add ``AtLeast`` and ``Not`` gates to this builder."""
        return {
            AtLeast: lambda gate, inputs: self.at_least(gate.need, inputs, gate.label),
            Not: lambda _, inputs: self.negation(*inputs),
        }

    def negation(self, wire: int) -> int:
        if wire not in self._opposites:
            self._opposites[wire] = opposite = self._append(Not((wire,)))
            self._opposites[opposite] = wire
        return self._opposites[wire]

    def at_least(self, need: int, inputs: Iterable[int], label: str = "") -> int:
        """Return a wire that is true when ``need`` inputs are. A repeated input counts twice."""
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
            wire = self._known[gate] = self._append(gate)
        return wire

    def all_of(self, inputs: Iterable[int]) -> int:
        wires = list(inputs)
        return self.at_least(len(wires), wires)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.at_least(1, inputs)

    def connectivity(self, gate: Connectivity) -> int:
        """Add a network gate, whose wires may still include ``NEVER``."""
        return self._append(gate.without_dead_parts())

    def add(self, gate: Gate) -> int:
        """Add a gate of any other kind. It becomes a constant if all its inputs are constants."""
        if getattr(gate, "outlasts_inputs", False) or any(wire >= 0 for wire in gate.inputs):
            return self._append(gate)
        return ALWAYS if gate.works({NEVER}) else NEVER

    def copy_in(
        self,
        gates: Iterable[tuple[int, Gate]],
        wires: dict[int, int],
        instead: Mapping[type, Callable[[Any], int]] | None = None,
    ) -> None:
        """Rewire ``(wire, gate)`` pairs and add them, extending ``wires``, the old-to-new map.

        ``instead`` maps a kind to a function that takes the rewired gate and returns its new wire.
        """
        wires |= {ALWAYS: ALWAYS, NEVER: NEVER}
        adders = {Connectivity: self.connectivity, **(instead or {})}

        def rewired(gate: Gate, _: list[int]) -> int:
            return adders.get(type(gate), self.add)(gate.rewired(wires.__getitem__))

        rules = self.rules
        for wire, gate in gates:
            wires[wire] = rules.get(type(gate), rewired)(gate, [wires[i] for i in gate.inputs])

    def embed(
        self,
        circuit: Circuit,
        component_wires: Iterable[int],
        instead: Mapping[type, Callable[[Any], int]] | None = None,
    ) -> int:
        """Copy another circuit in, with the given wires in place of its components."""
        wires = dict(enumerate(component_wires))
        self.copy_in(enumerate(circuit.signed_gates, circuit.component_count), wires, instead)
        return wires[circuit.top]

    def copy_of(self, circuit: Circuit, instead: Mapping[type, Callable[[Any], int]]) -> Circuit:
        """Copy a circuit, building the kinds of gate in ``instead`` with the given functions."""
        return self.finish(self.embed(circuit, range(circuit.component_count), instead))

    def finish(self, top: int) -> Circuit:
        """The circuit of ``top``, without the gates that do not feed it."""
        count = self.component_count
        used = {top}
        for wire in range(top, count - 1, -1):
            if wire in used:
                used.update(self._gates[wire - count].inputs)
        kept = sorted(wire for wire in used if wire >= count)
        if len(kept) == len(self._gates):
            return _circuit(count, tuple(self._gates), top)
        new = {old: new for new, old in enumerate(kept, count)}
        gates = [self._gates[wire - count].rewired(lambda w: new.get(w, w)) for wire in kept]
        return _circuit(count, tuple(gates), new.get(top, top))

    def _append(self, gate: Gate) -> int:
        self._gates.append(gate)
        return self.component_count + len(self._gates) - 1


def _circuit(count: int, gates: tuple[Gate, ...], top: int) -> Circuit:
    """Return a monotone circuit if De Morgan's laws remove every negation, else a signed one."""
    if not all(getattr(gate, "monotone", True) for gate in gates):
        return SignedCircuit(count, gates, top)
    if not any(isinstance(gate, Not) for gate in gates):
        return Circuit(count, gates, top)
    # Push the negations down from the top. This succeeds if each wire is used with one polarity
    # only, and each component with the positive one. A negative wire is replaced by its complement,
    # so every Not becomes a pass-through.
    negated = {top: False}
    plain: dict[int, Gate] = {}
    for wire in range(top, count - 1, -1):
        gate, inverts = gates[wire - count], negated[wire]
        if type(gate) is Not:
            gate, inverts = AtLeast(1, gate.inputs), not inverts
        elif inverts and type(gate) is AtLeast:
            gate = AtLeast(len(gate.inputs) - gate.need + 1, gate.inputs)
        elif inverts or isinstance(gate, Not):
            return SignedCircuit(count, gates, top)
        for source in gate.inputs:
            if negated.setdefault(source, inverts) != inverts or (inverts and source < count):
                return SignedCircuit(count, gates, top)
        plain[wire] = gate
    builder, wires = CircuitBuilder(count), {wire: wire for wire in range(count)}
    builder.copy_in(reversed(plain.items()), wires)
    return builder.finish(wires[top])
