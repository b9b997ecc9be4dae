"""Predicts the work of a circuit's decision diagram, in far less time than planning it takes."""

from __future__ import annotations

import math
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from reltool.exact import core
from reltool.exact.simplify.networks import reduced
from reltool.model.circuit import ALWAYS, Circuit, Connectivity
from reltool.runtime.progress import progress

# All of these are fitted to grids, random regular graphs and utility networks.
_SECONDS_TO_PLAN_A_LINK = 25e-6
_SECONDS_A_STATE = 1e-8
# Past this many states they leave the processor's cache, and each takes longer.
_STATES_IN_CACHE = 1e7
# By how much one more node in the frontier multiplies the states.
_GROWTH, _GROWTH_DOWNSTREAM, _GROWTH_WITH_CYCLES, _GROWTH_WITH_A_COUNT = 3.0, 2.0, 5.8, 8.0
_MORE_IF_NODES_FAIL = 1.3
# In seconds of sweeping: above the first, a network of up to so many links times targets is priced
# as reduced, and below the second its sweeps are counted.
_WORTH_REDUCING, _WORTH_COUNTING, _MOST_REDUCED = 0.03, 1e3, 3000
_MORE_IF_SHARED, _MORE_FOR_EACH_SHARED = 4.0, 1.4


class DiagramCost(NamedTuple):
    """Seconds to plan and to sweep the networks."""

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
    """Arrows and perfect links can leave little of a network, and a small one is soon reduced."""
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
    """The share of the mesh's nodes with several ways in and several out, which add the most."""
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
    """Each target is a sweep of its own if they are counted, or if one-way links stay in a mesh."""
    if _is_counted(gate):
        return len(gate.targets)
    if gate.need == 1 or not any(gate.graph.directed):
        return 1
    left = reduced(circuit).networks
    return min(len(gate.targets), sum(any(g.graph.directed) for g in left)) or 1


def _has_cycles(gate: Connectivity) -> bool:
    """Whether the one-way links alone close a loop, so that no sweep can follow the arrows."""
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
    """How many wires feed the networks in more places than one."""
    below = {wire for gate in circuit.networks for wire in gate.inputs}
    for wire in range(circuit.top, circuit.component_count - 1, -1):
        if wire in below:
            below.update(circuit.gates[wire - circuit.component_count].inputs)
    shared = [wire for wire in below if readers[wire] > 1]
    # Questions to one and the same network share every part, and one order serves them all.
    return min(len(shared), 10) if len(circuit.networks) > 1 else len(shared)
