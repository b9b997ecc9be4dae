"""Converts a flow gate into AND and OR gates, for the methods that support no others.

A sweep processes the arcs one by one. The *frontier* holds the nodes with both processed and
unprocessed arcs. For each way to divide the frontier between the source side and the sink side, a
state stores the minimum cut so far, capped at the demand.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder
from reltool.model.flow import SINK, SOURCE, Arc, Units
from reltool.runtime.budget import budgeted
from reltool.runtime.memory import collector_paused

# Bit i of an index is set where the frontier's node i is on the side of the source.
_Cuts: TypeAlias = tuple[int, ...]

_TASK, _ADVICE = "the circuit of the flow", "use the default method"
_STEPS_PER_CUT, _STEPS_PER_STATE, _BYTES_PER_STATE = 4, 200, 1000


def flow_as_gates(
    arcs: Sequence[Arc], units: Units, builder: CircuitBuilder, max_memory: int | None
) -> int:
    demand, order = units.demand, _breadth_first(arcs)
    to_come = Counter(node for number in order for node in arcs[number][:2])
    frontier: list[int] = []
    states: dict[_Cuts, int] = {(0,): 0}
    # For each arc and state, the numbers of the next states: with the arc down, then at each level.
    successors: list[list[list[int]]] = []
    with collector_paused(), budgeted(_TASK, _ADVICE, max_memory) as budget:
        for number in order:
            arc, following = arcs[number], dict[_Cuts, int]()
            frontier += [node for node in arc[:2] if node > SINK and node not in frontier]
            to_come.subtract(arc[:2])
            options = 0, *units.capacities[number]
            work = _STEPS_PER_STATE + _STEPS_PER_CUT * 2 ** len(frontier)
            budget.spend(len(states) * len(options) * work)
            budget.hold(_BYTES_PER_STATE * sum(map(len, successors)))
            crossing = [_crosses(arc, frontier, sides) for sides in range(2 ** len(frontier))]
            done = [place for place, node in enumerate(frontier) if not to_come[node]][::-1]
            successors.append([[] for _ in states])
            for cuts, own in zip(states, successors[-1], strict=True):
                for capacity in options:
                    pairs = zip(cuts * (len(crossing) // len(cuts)), crossing, strict=True)
                    new = tuple([min(cut + capacity * crosses, demand) for cut, crosses in pairs])
                    own.append(following.setdefault(_without(new, done), len(following)))
            frontier, states = [node for node in frontier if to_come[node]], following
        wires = [ALWAYS if cuts[0] >= demand else NEVER for cuts in states]
        for number, rows in zip(order[::-1], successors[::-1], strict=True):
            wires = [_decision(builder, arcs[number], [wires[i] for i in row]) for row in rows]
    return wires[0]


def _breadth_first(arcs: Sequence[Arc]) -> list[int]:
    """Order the arcs, except self-loops, by when a breadth-first search has reached both ends."""
    near: dict[int, list[int]] = {}
    for tail, head, *_ in arcs:
        if min(tail, head) > SINK:
            near.setdefault(tail, []).append(head)
            near.setdefault(head, []).append(tail)
    places, reached = {SOURCE: 0, SINK: 0}, list[int]()
    for start in (node for arc in sorted(arcs, key=lambda arc: arc.tail) for node in arc[:2]):
        reached[:] = [start]
        for node in reached:
            if node not in places:
                places[node] = len(places)
                reached += near.get(node, ())
    numbers = (number for number, arc in enumerate(arcs) if arc.tail != arc.head)
    return sorted(numbers, key=lambda n: sorted(map(places.__getitem__, arcs[n][:2]))[::-1])


def _crosses(arc: Arc, frontier: list[int], sides: int) -> bool:
    tail, head = (
        bool(sides >> frontier.index(node) & 1) if node > SINK else node == SOURCE
        for node in arc[:2]
    )
    return tail != head and (tail or arc.two_way)


def _without(cuts: _Cuts, places: list[int]) -> _Cuts:
    """Remove the frontier nodes at ``places`` (descending), minimising over their two sides."""
    for bit in (1 << place for place in places):
        cuts = tuple([min(cut, cuts[i | bit]) for i, cut in enumerate(cuts) if not i & bit])
    return cuts


def _decision(builder: CircuitBuilder, arc: Arc, outcomes: list[int]) -> int:
    """Branch on an arc's level. By monotonicity, each outcome implies the next."""
    ways = [
        builder.all_of([*arc.guards, *arc.steps[:level], wire])
        for level, wire in enumerate(outcomes[1:])
        if wire != outcomes[level]
    ]
    return builder.any_of([outcomes[0], *ways])
