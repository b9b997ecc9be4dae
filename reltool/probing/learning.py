"""Converts gates that can only be evaluated into functions to probe, or into lists of cut sets."""

from __future__ import annotations

import sys
from functools import partial

from reltool.exact.diagrams.listed_sets import add_family, family_of
from reltool.exact.quota import quota
from reltool.model.circuit import NEVER, Circuit, CircuitBuilder, Gate, not_monotone
from reltool.model.user_function import UserFunction
from reltool.probing.caller import Caller
from reltool.probing.probe import Effort, Probe
from reltool.probing.probed_sets import ProbedSets, Quest
from reltool.probing.weights import Weights


def with_functions(circuit: Circuit) -> Circuit:
    """Replace each opaque gate by a function that evaluates it, with no limit on calls."""
    if not (kinds := circuit.opaque_kinds - {UserFunction}):
        return circuit
    builder = CircuitBuilder(circuit.component_count)

    def as_function(gate: Gate) -> int:
        wires = sorted({wire for wire in gate.inputs if wire >= 0})
        monotone = getattr(gate, "monotone", True)
        caller = Caller(partial(_works, gate), list(map(str, wires)), (), monotone, sys.maxsize)
        return builder.add(UserFunction(caller, tuple(wires)))

    return builder.copy_of(circuit, dict.fromkeys(kinds, as_function))


def with_functions_learned(circuit: Circuit, effort: Effort) -> Circuit:
    """Replace each opaque gate by its minimal cut sets. Raises TooLargeError if too many."""
    builder = CircuitBuilder(circuit.component_count)

    def as_list(gate: UserFunction) -> int:
        if not gate.monotone:
            raise not_monotone("this question")
        wires = sorted({wire for wire in gate.inputs if wire >= 0})
        own = {wire: number for number, wire in enumerate(wires)}
        alone = Circuit(len(wires), (gate.rewired(lambda wire: own.get(wire, wire)),), len(wires))
        return _add_cuts(builder, Probe(alone), wires, effort)

    return builder.copy_of(with_functions(circuit), {UserFunction: as_list})


def learned(probe: Probe, effort: Effort) -> Circuit:
    """Replace a whole monotone circuit by its minimal cut sets, or raise TooLargeError."""
    builder = CircuitBuilder(count := probe.circuit.component_count)
    return builder.finish(_add_cuts(builder, probe, list(range(count)), effort))


def _add_cuts(builder: CircuitBuilder, probe: Probe, wires: list[int], effort: Effort) -> int:
    quest = Quest(probe, "cuts", effort, Weights.by_order(len(wires)), strict=True)
    cuts = ProbedSets(quest).arrays(effort.max_memory)
    if not wires or len(cuts[0]) == 0:
        return builder.at_least(len(cuts[1]) - 1, [])
    with quota("the diagram of the cut sets", effort.max_memory) as allowed:
        return add_family(builder, "cuts", family_of(cuts, wires, allowed), minimal=True)


def _works(gate: Gate, failed: frozenset[str]) -> bool:
    return bool(gate.works({NEVER, *map(int, failed)}))
