"""Converts a circuit for the native code that searches, samples and probes it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from reltool.exact.core import native
from reltool.exact.flows.arcs import add_simplified
from reltool.exact.flows.wired import WiredFlow
from reltool.model.circuit import (
    ALWAYS,
    NEVER,
    AtLeast,
    Circuit,
    CircuitBuilder,
    Connectivity,
    Gate,
    Not,
    Rules,
    fold,
)
from reltool.model.flow import Flow
from reltool.model.user_function import UserFunction


def native_logic(circuit: Circuit) -> native.Logic:
    """The same function, with only one-sided network gates, and with a gate as its last wire."""
    logic = native.Logic(circuit.component_count)
    _copy(circuit, circuit.gates, logic, {}, "the native search")
    return logic


def native_evaluator(circuit: Circuit) -> native.Evaluator:
    """Like ``native_logic``, for probing, which also supports NOT gates, functions and flows."""
    evaluator = native.Evaluator(circuit.component_count)
    if Flow in circuit.kinds:
        builder = CircuitBuilder(circuit.component_count)
        circuit = builder.copy_of(circuit, {Flow: partial(add_simplified, builder)})

    def flow(gate: Flow, inputs: list[int]) -> int:
        wires = dict(zip(gate.inputs, inputs, strict=True))
        return WiredFlow(gate.rewired(wires.__getitem__)).add_to(evaluator)

    rules: Rules[int] = {
        Flow: flow,
        Not: lambda _, inputs: evaluator.add_negation(*inputs),
        UserFunction: lambda gate, inputs: evaluator.add_function(gate.caller.verdicts, inputs),
    }
    _copy(circuit, circuit.signed_gates, evaluator, rules, "probing")
    return evaluator


def _copy(
    circuit: Circuit,
    gates: Sequence[Gate],
    logic: native.Logic | native.Evaluator,
    further: Rules[int],
    who: str,
) -> None:
    wires = {wire: wire for wire in range(NEVER, circuit.component_count)}

    def network(gate: Connectivity, _: list[int]) -> int:
        gate = gate.rewired(wires.__getitem__)
        sides = [
            logic.add_network(
                side.need,
                side.graph.tails,
                side.graph.heads,
                side.graph.directed,
                side.link_wires,
                side.node_wires,
                side.sources,
                side.targets,
            )
            for side in one_sided(gate)
        ]
        return sides[0] if len(sides) == 1 else logic.add_at_least(len(sides), sides)

    rules: Rules[int] = {
        AtLeast: lambda gate, inputs: logic.add_at_least(gate.need, inputs),
        Connectivity: network,
        **further,
    }
    fold(enumerate(gates, circuit.component_count), wires, rules, who)
    if circuit.top < 0:
        logic.add_at_least(0 if circuit.top == ALWAYS else 1, [])
    elif not gates:
        logic.add_at_least(1, [circuit.top])


def one_sided(gate: Connectivity) -> list[Connectivity]:
    """Source-to-target gates whose AND is equivalent to ``gate``."""
    if not gate.mutual:
        return [gate]
    hub, others = gate.targets[:1], gate.targets[1:] or gate.targets
    outward = replace(gate, sources=hub, targets=others, need=len(others), mutual=False)
    graph = gate.graph
    if not any(graph.directed):
        return [outward]
    return [outward, replace(outward, graph=replace(graph, tails=graph.heads, heads=graph.tails))]
