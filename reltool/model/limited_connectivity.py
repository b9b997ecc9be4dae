"""The gate of a network in which only routes within some limits count."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from operator import add, le
from typing import Self

from reltool.model.circuit import NEVER, CircuitBuilder, Connectivity
from reltool.model.route_costs import Cost, Costs
from reltool.model.route_gates import STEPS_PER_ARC, RouteGates
from reltool.runtime.budget import budgeted
from reltool.runtime.memory import collector_paused
from reltool.runtime.pickling import plainly_pickled

_TASK = "the circuit of the routes within the limit"
_ADVICE = "lower the limit, limit only the links (max_links=, --max-links), or name fewer targets"


@plainly_pickled
@dataclass(frozen=True)
class LimitedConnectivity:
    """Like ``network``, but only routes that meet the limits connect two nodes.

    No cost is negative. If the network is mutual, each pair of targets needs such a route.
    """

    network: Connectivity
    costs: Costs

    @property
    def inputs(self) -> tuple[int, ...]:
        return self.network.inputs

    def rewired(self, new: Callable[[int], int]) -> Self:
        return replace(self, network=self.network.rewired(new))

    def works(self, down: Container[int]) -> bool:
        gate = self.network
        starts = [(target,) for target in gate.targets] if gate.mutual else [gate.sources]
        return all(len(self._reached(s, down) & set(gate.targets)) >= gate.need for s in starts)

    def _reached(self, starts: Sequence[int], down: Container[int]) -> set[int]:
        """Martins's label-setting algorithm (1984): keep each node's non-dominated costs."""
        gate, (costs, most), arrivals = self.network, self.costs, dict[int, list[Cost]]()
        pending = sorted(((0,) * len(most), node) for node in starts)
        while pending:
            spent, node = heapq.heappop(pending)
            if gate.node_wires[node] in down or not all(map(le, spent, most)):
                continue
            if not any(all(map(le, other, spent)) for other in arrivals.get(node, ())):
                arrivals.setdefault(node, []).append(spent)
                for link, end in gate.graph.successors[node]:
                    if gate.link_wires[link] not in down:
                        heapq.heappush(pending, (tuple(map(add, spent, costs[link])), end))
        return set(arrivals)

    def lower(self, builder: CircuitBuilder, max_memory: int | None) -> int:
        """Build AND and OR gates, with one OR for each node and each possible remaining budget.

        With only a limit of L links, this takes O(m L) gates for each source or terminal. With
        uneven lengths or weights it can take a gate for each route, and raises TooLargeError beyond
        a few hundred thousand.
        """
        gate, targets = self.network, self.network.targets
        with collector_paused(), budgeted(_TASK, _ADVICE, max_memory) as budget:
            if not gate.mutual:
                routes = RouteGates(gate, self.costs, gate.sources, builder, budget)
                return builder.at_least(gate.need, map(routes.to, targets))
            budget.foresee(STEPS_PER_ARC * len(targets) * len(gate.link_wires))
            one_way, wires = any(gate.graph.directed), list[int]()
            for place, start in enumerate(targets):
                routes = RouteGates(gate, self.costs, [start], builder, budget)
                wires += map(routes.to, targets if one_way else targets[place:])
                if NEVER in wires[-len(targets) :]:
                    return NEVER
            return builder.all_of(wires)
