"""Bounds a wide network with few terminals by solving a narrow corridor that joins them.

Making everything outside the corridor perfect gives an upper bound on the reliability, and making
it fail gives a lower bound. With reliable components the two converge quickly as the corridor
widens, while it is still far cheaper than the whole network. This helps most when nodes can fail,
because their tables are large.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from reltool.exact.decomposition.answers import Enclosure, OutOfReachError, between
from reltool.exact.decomposition.ladder import DEFAULT_EFFORT, Goal
from reltool.exact.decomposition.network_gate import NetworkGate, guide_for
from reltool.model.circuit import ALWAYS, Circuit, Connectivity
from reltool.model.graph import Graph
from reltool.model.probabilities import Probabilities, Sensitivity

# In predicted seconds. A faster network is solved whole. A slower corridor is tried only if the
# trend predicts that a corridor will meet the goal.
_QUICK = 0.4
# One bound may cost this share of the whole network's predicted time, or of the effort.
_MOST_OF_THE_TIME = 0.3
# The share of the goal's width for each bound's own error. The rest is for the gap between them.
_SHARE = 0.25
_FIRST_RADIUS = 3


class _Corridor(NamedTuple):
    """The network with everything outside the corridor failed, and with everything perfect."""

    worst: NetworkGate
    best: NetworkGate


class NarrowedGate(NetworkGate):
    """A network gate that tries corridors before it is solved whole, with the same guarantees."""

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit)
        self._corridors: dict[int, _Corridor] = {}

    def enclose(
        self, probabilities: Probabilities, goal: Goal, max_memory: int | None, effort: float | None
    ) -> Enclosure:
        """Solve a corridor if one meets the goal, and otherwise the whole network."""
        if (found := self._search(probabilities, goal, max_memory, effort)) is None:
            return super().enclose(probabilities, goal, max_memory, effort)
        # A system that cannot fail, or cannot work, has an exact answer.
        return (None if found[1].smaller[0] else self._settled(probabilities)) or found[1]

    def sensitivity(
        self,
        probabilities: Probabilities,
        tolerance: float,
        max_memory: int | None,
        effort: float | None,
    ) -> Sensitivity:
        found = self._search(probabilities, Goal(tolerance), max_memory, effort)
        # Corridors bound only the failure probabilities, so failure must be the rarer outcome.
        if found and (whole := found[1]).down_low and whole.down <= 0.5:
            if (guide := guide_for(probabilities, whole.down_low)) is not probabilities:
                found = self._search(guide, Goal(0, tolerance * whole.down_low), max_memory, effort)
            if found:
                with suppress(OutOfReachError):
                    worst, best = (
                        gate.sensitivity(probabilities, _SHARE * tolerance, max_memory, effort)
                        for gate in found[0]
                    )
                    return _between_cases(worst, best, whole, self.leaves.matters)
        return super().sensitivity(probabilities, tolerance, max_memory, effort)

    def _search(
        self, probabilities: Probabilities, goal: Goal, max_memory: int | None, effort: float | None
    ) -> tuple[_Corridor, Enclosure] | None:
        """A corridor whose bounds meet the goal, or None if solving the whole network is better.

        The gap between the bounds falls about geometrically with the radius, which predicts the
        radius to try next.
        """
        if not (goal.tolerance or goal.at_least):
            return None
        if (seconds := self.seconds_for(probabilities, goal)) < _QUICK:
            return None
        limit = _MOST_OF_THE_TIME * min(seconds, DEFAULT_EFFORT if effort is None else effort)
        own = Goal(_SHARE * goal.tolerance, _SHARE * goal.at_least)

        def cost(radius: int) -> float:
            if radius >= max(self._distances):
                return math.inf
            return self._corridor(radius).worst.seconds_for(probabilities, own)

        radius = needed = _FIRST_RADIUS
        earlier_radius, earlier_gap, fall = 0, 1.0, math.inf
        while cost(radius) < min(limit, _QUICK) or max(cost(radius), cost(needed)) < limit:
            corridor = self._corridor(radius)
            # Below the radius that is needed, a rough value of the gap is enough.
            expected = earlier_gap * math.exp(fall * (earlier_radius - radius))
            aim = own._replace(at_least=max(own.at_least, expected / 300 * (radius < needed)))
            worst, best = (gate.enclose(probabilities, aim, max_memory, limit) for gate in corridor)
            ranges = (worst.up_low, best.up_high), (best.down_low, worst.down_high)
            found = between(best.outcome, *ranges, exact=False)
            if found.within(goal.tolerance, goal.at_least):
                return corridor, found
            if not all(case.within(aim.tolerance, aim.at_least) for case in (worst, best)):
                break
            low, high = found.smaller
            # One weak spot can keep the gap constant for a while, so use the mean rate too.
            latest = math.log(earlier_gap / (high - low)) / (radius - earlier_radius)
            fall = max(latest, -math.log(high - low) / radius, 0.1)
            steps = math.log(2 * (high - low) / goal.width(low, 0.0)) / fall
            earlier_radius, earlier_gap = radius, high - low
            needed = radius + max(math.ceil(steps), 1)
            radius = min(needed, radius + (radius + 1) // 2)
        return None

    @cached_property
    def _distances(self) -> list[int]:
        return _distances_from_spine(self.network)

    def _corridor(self, radius: int) -> _Corridor:
        if radius not in self._corridors:
            # The best case converges faster, so a narrower corridor is enough for it.
            wide, narrow = (
                [0 <= distance <= most for distance in self._distances]
                for most in (radius, math.ceil(0.65 * radius))
            )
            cases = (
                _without_outside(self.network, wide),
                _with_perfect_outside(self.network, narrow),
            )
            gates = ((*self._circuit.gates[:-1], case) for case in cases)
            self._corridors[radius] = _Corridor(
                *(NetworkGate(replace(self._circuit, gates=each)) for each in gates)
            )
        return self._corridors[radius]


def _distances_from_spine(gate: Connectivity) -> list[int]:
    """Each node's distance from a shortest-path tree joining the terminals, or -1 if it has none.

    Directions are ignored. Terminals have distance 0, so every corridor contains them.
    """
    graph = replace(gate.graph, directed=(False,) * len(gate.link_wires))
    terminals = gate.sources + gate.targets
    parents, spine = _search_from(graph, terminals[:1]), set()
    for node in terminals:
        while node not in spine:
            spine.add(node)
            node = parents.get(node, node)
    distances = [-1] * graph.node_count
    for node, parent in _search_from(graph, sorted(spine)).items():
        distances[node] = distances[parent] + 1
    return distances


def _search_from(graph: Graph, starts: Iterable[int]) -> dict[int, int]:
    """Each reached node's parent, in breadth-first order. A start is its own parent."""
    parents = {node: node for node in starts}
    met = list(parents)
    for node in met:
        for _, other in graph.successors[node]:
            if other not in parents:
                parents[other] = node
                met.append(other)
    return parents


def _without_outside(gate: Connectivity, inside: Sequence[bool]) -> Connectivity:
    ends = enumerate(zip(gate.graph.tails, gate.graph.heads, strict=True))
    links = [link for link, (tail, head) in ends if inside[tail] and inside[head]]
    return _with_links(gate, links, range(len(inside)))


def _with_perfect_outside(gate: Connectivity, inside: Sequence[bool]) -> Connectivity:
    """Merge each connected region outside the corridor into one perfect node."""
    outside = _without_outside(gate, [not within for within in inside]).graph
    outside = replace(outside, directed=(False,) * len(outside.tails))
    merged: dict[int, int] = {}
    for node in range(len(inside)):
        if node not in merged:
            merged |= dict.fromkeys(_search_from(outside, [node]), node)
    wires = (
        wire if within else ALWAYS for wire, within in zip(gate.node_wires, inside, strict=True)
    )
    gate = replace(gate, node_wires=tuple(wires))
    return _with_links(gate, range(len(gate.link_wires)), [merged[n] for n in range(len(inside))])


def _with_links(gate: Connectivity, links: Sequence[int], places: Sequence[int]) -> Connectivity:
    """Keep only ``links``, and move each end to ``places[end]``. Nodes keep their numbers."""
    graph = gate.graph
    tails, heads = (tuple(places[ends[i]] for i in links) for ends in (graph.tails, graph.heads))
    return replace(
        gate,
        graph=Graph(graph.node_count, tails, heads, tuple(graph.directed[i] for i in links)),
        link_wires=tuple(gate.link_wires[i] for i in links),
    )


def _between_cases(
    worst: Sensitivity, best: Sensitivity, whole: Enclosure, matters: Sequence[bool]
) -> Sensitivity:
    """The sensitivity whose conditional unreliabilities are bounded by the two cases.

    A Birnbaum importance is reported as 0 unless its lower bound is positive.
    """
    low, high = best.low, worst.high
    rows = []
    for at, used in enumerate(matters):
        least = math.nextafter(low.down_if_down[at] - high.down_if_up[at], 0) if used else 0.0
        most = math.nextafter(high.down_if_down[at] - low.down_if_up[at], 1) if used else 0.0
        gap = min(max(best.birnbaum[at], least), most) if least > 0 else 0.0
        if_up = min(best.down_if_up[at], whole.down) if gap else whole.down
        rows.append((max(least, 0.0), most, gap, if_up, min(max(if_up + gap, whole.down), 1.0)))
    lows, highs, *columns = ([row[column] for row in rows] for column in range(5))
    bounds = (
        Sensitivity(whole.up_low, whole.down_low, lows, low.down_if_up, low.down_if_down),
        Sensitivity(whole.up_high, whole.down_high, highs, high.down_if_up, high.down_if_down),
    )
    return Sensitivity(whole.up, whole.down, columns[0], columns[1], columns[2], False, bounds)
