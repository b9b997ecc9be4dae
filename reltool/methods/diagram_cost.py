"""Predicts the time to build a circuit's decision diagram, without ordering its links."""

from __future__ import annotations

import math
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from reltool.exact import core
from reltool.exact.simplify.networks import reduced
from reltool.model.circuit import ALWAYS, Circuit, Connectivity
from reltool.runtime.progress import progress

# These constants were fitted to grids, random regular graphs and utility networks.
_SECONDS_TO_PLAN_A_LINK = 25e-6
_SECONDS_A_STATE = 1e-8
# Beyond this many states the processor's cache overflows, and each state takes longer.
_STATES_IN_CACHE = 1e7
# The factor by which each frontier node multiplies the number of states.
_GROWTH, _GROWTH_DOWNSTREAM, _GROWTH_WITH_CYCLES, _GROWTH_WITH_A_COUNT = 3.0, 2.0, 5.8, 8.0
_MORE_IF_NODES_FAIL = 1.3
# A network predicted to take over _WORTH_REDUCING seconds is reduced and priced again, if links
# times targets is at most _MOST_REDUCED. Sweeps are counted only if each takes under
# _WORTH_COUNTING seconds.
_WORTH_REDUCING, _WORTH_COUNTING, _MOST_REDUCED = 0.03, 1e3, 3000
_MORE_IF_SHARED, _MORE_FOR_EACH_SHARED = 4.0, 1.4


class DiagramCost(NamedTuple):
    """Predicted seconds to order the links, and to run the frontier sweeps."""

    planning: float
    sweeping: float

    @property
    def seconds(self) -> float:
        return self.planning + self.sweeping


def diagram_cost(circuit: Circuit) -> DiagramCost:
    networks = circuit.networks
    if not networks:
        return DiagramCost(0.0, 0.0)
    readers = Counter(wire for gate in circuit.gates for wire in gate.inputs)
    shared = _shared_below(circuit, readers) if len(circuit.gates) > 1 else 0
    planning = sweeping = 0.0
    for gate in networks:
        one_sweep = _one_sweep(gate)
        sweeps = _sweeps(circuit, gate) if one_sweep < _WORTH_COUNTING else 1
        planning += _SECONDS_TO_PLAN_A_LINK * len(gate.link_wires) * math.sqrt(sweeps)
        sweeping += sweeps * one_sweep
    if sweeping > _WORTH_REDUCING and _is_worth_reducing(circuit):
        sweeping = min(sweeping, sum(map(_one_sweep, reduced(circuit).networks)))
    if shared:
        sweeping *= _MORE_IF_SHARED * _MORE_FOR_EACH_SHARED ** min(shared, 200)
    return DiagramCost(planning, sweeping)


def _is_worth_reducing(circuit: Circuit) -> bool:
    """One-way and perfect links can make a network shrink a lot. Only small ones are tried."""
    size = sum(len(gate.link_wires) * len(gate.targets) for gate in circuit.networks)
    may_shrink = (any(x.graph.directed) or ALWAYS in x.link_wires for x in circuit.networks)
    return size <= _MOST_REDUCED and any(may_shrink)


def _one_sweep(gate: Connectivity) -> float:
    states = _states(gate)
    return float(states * _SECONDS_A_STATE * max(states / _STATES_IN_CACHE, 1) ** 0.3)


def _states(gate: Connectivity) -> float:
    graph = gate.graph
    one_way = sum(graph.directed) / max(len(graph.directed), 1)
    if _is_counted(gate):
        growth = _GROWTH_WITH_A_COUNT
    elif _has_cycles(gate):
        growth = _GROWTH + (_GROWTH_WITH_CYCLES - _GROWTH) * math.sqrt(one_way) * _crossings(gate)
    elif one_way > 0.5:
        growth = _GROWTH_DOWNSTREAM + 3 * math.sqrt(1 - one_way)
    else:
        growth = _GROWTH + 3 * math.sqrt(one_way)
    growth *= _MORE_IF_NODES_FAIL ** (1 - gate.node_wires.count(ALWAYS) / max(graph.node_count, 1))
    with progress("predicting the diagram's size") as tick:
        return core.native.expected_states(
            graph.node_count, graph.tails, graph.heads, gate.sources, gate.targets, growth, tick
        )


def _crossings(gate: Connectivity) -> float:
    """The share of the branching nodes that have several links in and several out."""
    ways = zip(gate.graph.predecessors, gate.graph.successors, strict=True)
    busy = [
        min(len(ins), len(outs)) > 1
        for ins, outs in ways
        if len({link for link, _ in (*ins, *outs)}) > 2
    ]
    return sum(busy) / max(len(busy), 1)


def _is_counted(gate: Connectivity) -> bool:
    return 1 < gate.need < len(gate.targets)


def _sweeps(circuit: Circuit, gate: Connectivity) -> int:
    """The number of sweeps: up to one per target, for k of n targets or with one-way links."""
    if _is_counted(gate):
        return len(gate.targets)
    if gate.need == 1 or not any(gate.graph.directed):
        return 1
    left = reduced(circuit).networks
    return min(len(gate.targets), sum(any(g.graph.directed) for g in left)) or 1


def _has_cycles(gate: Connectivity) -> bool:
    """Whether the one-way links form a cycle, so that no sweep can follow their direction."""
    graph = gate.graph
    if not any(graph.directed):
        return False
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for tail, head, directed in zip(graph.tails, graph.heads, graph.directed, strict=True):
        if directed and tail != head:
            sorter.add(head, tail)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False


def _shared_below(circuit: Circuit, readers: Counter[int]) -> int:
    """The number of wires below the networks that are read more than once."""
    below = {wire for gate in circuit.networks for wire in gate.inputs}
    for wire in range(circuit.top, circuit.component_count - 1, -1):
        if wire in below:
            below.update(circuit.gates[wire - circuit.component_count].inputs)
    shared = [wire for wire in below if readers[wire] > 1]
    # Gates on the same network share all their components, and one variable order suits all.
    return min(len(shared), 10) if len(circuit.networks) > 1 else len(shared)
