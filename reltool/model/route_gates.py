"""Builds AND and OR gates that are true when a route within the limits reaches a node."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from operator import sub

from reltool.model.biconnected import blocks_from
from reltool.model.circuit import NEVER, CircuitBuilder, Connectivity
from reltool.model.graph import least_costs
from reltool.model.route_costs import Cost, Costs
from reltool.runtime.budget import Budget

STEPS_PER_ARC = 100
_BYTES_PER_STATE = 600
# With more possible remaining budgets than this for each node, walks would rarely share a state.
_REMAINDERS_PER_NODE = 4

# A node, the remaining budget for each limit, and a bit mask of the nodes to avoid.
_State = tuple[int, Cost, int]


class RouteGates:
    """Builds the wire that is true when some source reaches a node, searching backwards.

    Any working walk within the limits contains a simple path within them, so walks may be counted
    too. They are allowed when there are few possible remaining budgets, because states then merge.
    Otherwise their cycles would only add states, or never end, so visited nodes are avoided.
    """

    def __init__(
        self,
        network: Connectivity,
        costs: Costs,
        sources: Sequence[int],
        builder: CircuitBuilder,
        budget: Budget,
    ) -> None:
        self._network, self._costs, self._sources = network, costs, set(sources)
        self._builder, self._budget = builder, budget
        self._wires: dict[_State, int] = {}
        graph = network.graph
        few = math.prod(most + 1 for most in costs.most) <= _REMAINDERS_PER_NODE * graph.node_count
        self._walks = few and all(map(any, costs.of_links))
        budget.spend(STEPS_PER_ARC * len(costs.of_links))
        by_limit = zip(*costs.of_links, strict=True)
        self._least = [least_costs(graph.successors, sources, each) for each in by_limit]

        def near(node: int) -> list[tuple[int, int]]:
            """Neighbours in the graph with an extra node -1, joined to every source by link -1."""
            if node < 0:
                return [(-1, source) for source in sources]
            back = [(-1, -1)] if node in self._sources else []
            return graph.successors[node] + graph.predecessors[node] + back

        # A simple path enters a node's block only through the block's entry, so its cost is at most
        # that of all the links in the blocks on its way.
        self._block: dict[int, int] = {}
        self._entry: dict[int, int] = {}
        self._dearest: dict[int, Cost] = {-1: (0,) * len(costs.most)}
        for entry, nodes, links in reversed(list(blocks_from(-1, near))):
            own = [self._dearest[entry], *(costs.of_links[link] for link in set(links) - {-1})]
            self._dearest |= dict.fromkeys(nodes, tuple(map(sum, zip(*own, strict=True))))
            self._block |= dict.fromkeys(nodes, nodes[0])
            self._entry |= dict.fromkeys(nodes, entry)

    def to(self, target: int) -> int:
        if (first := self._state(target, self._costs.most, 0)) is None:
            return NEVER
        builder, wires, network = self._builder, self._wires, self._network
        pending: list[tuple[_State, list[tuple[int, _State]] | None]] = [(first, None)]
        while pending:
            state, steps = pending.pop()
            node = state[0]
            if node in self._sources:
                wires[state] = network.node_wires[node]
            elif steps is not None:
                ways = [builder.all_of([wire, wires[before]]) for wire, before in steps]
                wires[state] = builder.all_of([network.node_wires[node], builder.any_of(ways)])
            elif state not in wires:
                self._budget.spend(STEPS_PER_ARC * (1 + len(network.graph.predecessors[node])))
                self._budget.hold((_BYTES_PER_STATE + state[2].bit_length() // 8) * len(wires))
                steps = list(self._steps_to(*state))
                pending += [(state, steps), *((before, None) for _, before in steps)]
        return wires[first]

    def _steps_to(self, node: int, left: Cost, passed: int) -> Iterator[tuple[int, _State]]:
        """Yield the wire of each link by which a route can arrive, and the preceding state."""
        network = self._network
        for link, start in network.graph.predecessors[node]:
            inside = self._block[start] == self._block[node]
            if (inside or start == self._entry[node]) and not passed >> start & 1:
                avoided = passed | 1 << node if inside and not self._walks else 0
                state = self._state(
                    start, tuple(map(sub, left, self._costs.of_links[link])), avoided
                )
                if state is not None and network.link_wires[link] != NEVER:
                    yield network.link_wires[link], state

    def _state(self, node: int, left: Cost, passed: int) -> _State | None:
        """Return the state, or None if every source is too far away."""
        if any(own.get(node, math.inf) > most for own, most in zip(self._least, left, strict=True)):
            return None
        return node, tuple(map(min, left, self._dearest[node])), passed
