"""Simplifies a flow's arcs, scales their capacities to integers and passes them to the core.

An arc's *steps* are the Boolean variables that select its capacity level. Its *guards* are wires
that must all be up for it to carry anything, and which other arcs may share.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from reltool.exact.core import native
from reltool.model.circuit import ALWAYS, NEVER, AtLeast, Circuit, CircuitBuilder, Rules, fold
from reltool.model.flow import SINK, SOURCE, Arc, Flow


def native_network(arcs: Sequence[Arc], demand: int) -> tuple[native.FlowNetwork, list[int]]:
    """The core's network, and the guards' wires. The core numbers the guards after the arcs."""
    guards = sorted({guard for arc in arcs for guard in arc.guards})
    number = {guard: own for own, guard in enumerate(guards, len(arcs))}
    fields = [
        (*arc[:3], arc.capacities, sorted(map(number.__getitem__, arc.guards))) for arc in arcs
    ]
    return native.FlowNetwork(fields, len(guards), demand), guards  # type: ignore[arg-type]


def plain_flow(circuit: Circuit) -> Flow | None:
    """The circuit as a single flow over components, or None. Only guards may be shared."""
    gates = circuit.signed_gates
    if not gates or type(top := gates[-1]) is not Flow:
        return None
    if not all(type(gate) is AtLeast and gate.need == len(gate.inputs) for gate in gates[:-1]):
        return None
    below: dict[int, tuple[int, ...]] = {
        wire: (wire,) for wire in range(NEVER, circuit.component_count)
    }
    rules: Rules[tuple[int, ...]] = {AtLeast: lambda _, inputs: sum(inputs, ())}
    fold(enumerate(gates[:-1], circuit.component_count), below, rules, "a flow")
    arcs = []
    for arc in top.arcs if len(gates) > 1 else ():
        guards, steps, (lowest, *higher) = arc[3:]
        if (
            steps and steps[0] >= circuit.component_count
        ):  # A shared risk can force the lowest level.
            arcs.append(Arc(*arc[:3], sum(map(below.__getitem__, guards), ()), (), (lowest,)))
            gains = tuple(capacity - lowest for capacity in higher)
            arc = Arc(*arc[:3], (*guards, steps[0]), steps[1:], gains)
        arcs.append(arc._replace(guards=sum(map(below.__getitem__, arc.guards), ())))
    flow = replace(top, arcs=tuple(arcs)) if arcs else top
    steps = tuple(step for arc in flow.arcs for step in arc.steps if step >= 0)
    alone = len(set(steps).difference(*(arc.guards for arc in flow.arcs))) == len(steps)
    return flow if alone and max(steps, default=-1) < circuit.component_count else None


def add_simplified(builder: CircuitBuilder, gate: Flow) -> int:
    """Add the simplified flow, and return its wire, which may be a constant."""
    simple = Flow(tuple(simplified(gate)), Fraction(gate.units.demand))
    if simple.inputs:
        return builder.add(simple)
    return ALWAYS if simple.works(()) else NEVER


def simplified(gate: Flow, keeps_loads: bool = False) -> list[Arc]:
    """Arcs in integer units that carry the same flow as the gate's, up to its demand.

    No arc enters the source or leaves the sink. A guard of only one arc becomes that arc's first
    step. With ``keeps_loads``, the arcs into the sink are left unchanged.
    """
    _, demand, capacities = gate.units
    live = map(_without_constants, gate.arcs, capacities)
    arcs = _contracted([arc for arc in live if arc is not None], demand, keeps_loads)
    arcs = _on_the_way(arcs)
    uses = Counter(guard for arc in arcs for guard in arc.guards)
    number = {SOURCE: SOURCE, SINK: SINK}
    for place, (tail, head, two_way, guards, steps, levels) in enumerate(arcs):
        own = () if keeps_loads and head == SINK else tuple(x for x in guards if uses[x] == 1)
        ends = number.setdefault(tail, len(number)), number.setdefault(head, len(number))
        shared = tuple([guard for guard in guards if guard not in own])
        arcs[place] = Arc(*ends, two_way, shared, own + steps, (0,) * len(own) + levels)
    return arcs


def _without_constants(arc: Arc, capacities: tuple[int, ...]) -> Arc | None:
    steps, levels = [], []
    for step, capacity in zip((*arc.steps, NEVER), capacities, strict=True):
        if step != ALWAYS:
            levels.append(capacity)
            if step == NEVER:
                break
            steps.append(step)
    if NEVER in arc.guards or not levels[-1]:
        return None
    guards = tuple(dict.fromkeys(guard for guard in arc.guards if guard != ALWAYS))
    return Arc(*arc[:3], guards, tuple(steps), tuple(levels))


def _contracted(arcs: list[Arc], demand: int, keeps_loads: bool) -> list[Arc]:
    """Merge the nodes that no cut below the demand separates, and orient the terminals' arcs."""
    sure = [arc for arc in arcs if not arc.guards and arc.capacities[0] >= demand]
    onward, back = neighbours(sure)
    leader = {} if keeps_loads else dict.fromkeys(reached(back, SINK), SINK)
    if SOURCE in leader:
        return [Arc(SOURCE, SINK, False, (), (), (demand,))]
    leader |= dict.fromkeys(reached(onward, SOURCE) - {SINK}, SOURCE)
    both_ways, _ = neighbours(arc for arc in sure if arc.two_way)
    for node in both_ways:
        if node not in leader:
            leader |= dict.fromkeys(reached(both_ways, node), node)
    kept = []
    for arc in arcs:
        tail, head = leader.get(arc.tail, arc.tail), leader.get(arc.head, arc.head)
        if arc.two_way and (tail == SINK or head == SOURCE):
            tail, head = head, tail
        if tail not in (head, SINK) and head != SOURCE:
            kept.append(Arc(tail, head, arc.two_way and min(tail, head) > SINK, *arc[3:]))
    return kept


def _on_the_way(arcs: list[Arc]) -> list[Arc]:
    """Drop the arcs that are in a dead end, or on no route from the source to the sink."""
    onward, back = neighbours(arcs)
    nodes = reached(onward, SOURCE) & reached(back, SINK)
    near = {
        node: nodes.intersection([*onward.get(node, ()), *back.get(node, ())]) for node in nodes
    }
    pending = list(nodes)
    while pending:
        if (node := pending.pop()) > SINK and node in near and len(near[node]) < 2:
            for other in near.pop(node):
                near[other].discard(node)
                pending.append(other)
    return [arc for arc in arcs if arc.tail in near and arc.head in near]


def neighbours(arcs: Iterable[Arc]) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """The successors and the predecessors of each node."""
    onward: dict[int, list[int]] = {}
    back: dict[int, list[int]] = {}
    for tail, head, two_way, *_ in arcs:
        for start, end in ((tail, head), (head, tail))[: 1 + two_way]:
            onward.setdefault(start, []).append(end)
            back.setdefault(end, []).append(start)
    return onward, back


def reached(near: dict[int, list[int]], start: int) -> set[int]:
    found, pending = {start}, [start]
    while pending:
        fresh = set(near.get(pending.pop(), ())) - found
        found |= fresh
        pending += fresh
    return found
