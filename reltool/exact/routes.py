"""The simple routes from sources to targets that meet some limits, as a family of sets."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from reltool.exact.core import native
from reltool.exact.diagrams.function import from_limbs
from reltool.exact.diagrams.listed_sets import NO_SET, Packed, add_family, family_in_order, renamed
from reltool.exact.diagrams.sweeps import Sweep, narrow_sweep
from reltool.exact.quota import Quota
from reltool.model.biconnected import blocks_from
from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder, Connectivity
from reltool.model.graph import Graph, least_costs
from reltool.model.limited_connectivity import LimitedConnectivity

# The core's numbers for the artificial source, and for the node that merges all targets.
_SOURCE, _SINK = 0, 1
MOST_COUNTED_NODES = 1024
# In members: a list up to the first size is faster to search than to sweep, and one above the
# second is not stored.
_FEW_MEMBERS, _MOST_MEMBERS = 2**20, 2**25
_STEPS_PER_MEMBER, _BYTES_PER_MEMBER = 256, 16
# The work for ordering the links is capped, since a limit can make even a wide network easy.
_LEAST_ORDERING, _ORDERING_PER_MEMBER, _MOST_ORDERING = 10**5, 10, 10**7


class _Limit(NamedTuple):
    of_links: Sequence[int]
    of_nodes: int  # the cost of each node that can fail
    most: int


class Routes:
    """The routes of one gate, each as the set of wires of its links and nodes.

    A route passes no second source or target, and nothing whose wire is ``NEVER``. It has at most
    ``max_order`` wires. Links that are too far away to be on any route are dropped first.
    """

    def __init__(
        self, gate: Connectivity | LimitedConnectivity, max_order: int | None = None
    ) -> None:
        network = self._network = gate.network if isinstance(gate, LimitedConnectivity) else gate
        ends = (network.targets[:1], network.targets[1:])
        self._sources, self._targets = (
            dict.fromkeys(node for node in nodes if network.node_wires[node] != NEVER)
            for nodes in (ends if network.mutual else (network.sources, network.targets))
        )
        self._limits: list[_Limit] = []
        if isinstance(gate, LimitedConnectivity):
            by_limit = zip(zip(*gate.costs.of_links, strict=True), gate.costs.most, strict=True)
            self._limits = [_Limit(costs, 0, most) for costs, most in by_limit]
        if max_order is not None or not self._limits:
            most = 2 * network.graph.node_count + 2
            failing = [int(wire != ALWAYS) for wire in network.link_wires]
            self._limits.append(
                _Limit(failing, 1, most if max_order is None else min(max_order, most))
            )
        self._arcs = self._useful_arcs()
        self._number = dict.fromkeys(self._targets, _SINK)
        inner = dict.fromkeys([*self._sources, *(head for _, _, head in self._arcs)])
        inner = dict.fromkeys(node for node in inner if node not in self._targets)
        self._number |= {node: place for place, node in enumerate(inner, 2)}
        self.node_count = 2 + len(inner)

    @cached_property
    def graph(self) -> native.RouteGraph:
        network, number = self._network, self._number
        starts = [(-1, _SOURCE, source) for source in self._sources]
        arcs = starts + [(link, number[tail], head) for link, tail, head in self._arcs]
        node_wires = [network.node_wires[head] for _, _, head in arcs]
        costs = [
            [
                (0 if link < 0 else of_links[link]) + of_nodes * (wire != ALWAYS)
                for (link, _, _), wire in zip(arcs, node_wires, strict=True)
            ]
            for of_links, of_nodes, _ in self._limits
        ]
        return native.RouteGraph(
            self.node_count,
            [tail for _, tail, _ in arcs],
            [number[head] for _, _, head in arcs],
            [ALWAYS if link < 0 else network.link_wires[link] for link, _, _ in arcs],
            node_wires,
            costs,
            [limit.most for limit in self._limits],
        )

    @cached_property
    def nodes_fail(self) -> bool:
        return any(self._network.node_wires[node] != ALWAYS for node in self._number)

    @cached_property
    def most_links(self) -> int | None:
        """The limits expressed as a maximum number of links, or None if they cannot be."""
        most = self.node_count
        for of_links, of_nodes, own in self._limits:
            costs = {of_links[link] for link, _, _ in self._arcs}
            if own >= max(costs, default=0) * self.node_count + of_nodes * self.node_count:
                continue
            if len(costs) != 1 or (of_nodes and self.nodes_fail):
                return None
            most = min(most, own // cost) if (cost := costs.pop()) else most
        return most

    def count_by_links(self, allowed: Quota) -> dict[int, int]:
        """Count the routes by number of links, without listing them. Requires ``most_links``."""
        assert self.most_links is not None
        counts = map(from_limbs, self.graph.count(self.most_links + 1, *allowed))
        return {links: count for links, count in enumerate(counts, -1) if count}

    @cached_property
    def sweepable(self) -> bool:
        """Whether a sweep applies: one pair of nodes, one limit, and failing two-way links."""
        network = self._network
        return (
            len(self._sources) == len(self._targets) == 1
            and (len(self._limits) == 1 or self.most_links is not None)
            and has_only_routes(network)
            and bool(self._arcs)
            and not any(network.graph.directed[link] for link, _, _ in self._arcs)
        )

    def swept_count(self, allowed: Quota) -> int:
        """Count the routes by a sweep that stores no diagram. Requires ``sweepable``."""
        ways = [[1]] * len((sweep := self._limited_sweep()).inputs)
        return from_limbs(sweep.piece.count(native.Question.PATHS, ways, *allowed))

    def diagram(self, allowed: Quota) -> native.Diagram:
        """The family, whose variables are wires."""
        most = _FEW_MEMBERS if self.sweepable else _MOST_MEMBERS
        listed = self._listed(min(most, allowed.bytes() // _BYTES_PER_MEMBER))
        if listed is not None:
            work = min(_LEAST_ORDERING + _ORDERING_PER_MEMBER * len(listed[0]), _MOST_ORDERING)
            inner = narrow_sweep(self._shape[0], False, work).inputs if self._arcs else []
            order = list(dict.fromkeys([*self._end_wires, *inner]))
            return family_in_order(listed, range(max(order, default=0) + 1), order, allowed)
        if not self.sweepable:
            raise MemoryError
        sweep, ends = self._limited_sweep(), self._end_wires
        family = renamed(sweep.piece.diagram(native.Question.PATHS, *allowed), sweep.inputs)
        if not ends or family.root == NO_SET:
            return family
        forest = native.Forest(order := [*ends, *sweep.inputs], *allowed)
        routes = forest.adopt(family.over(order, range(len(ends), len(order))))
        parts = [*map(forest.single, range(len(ends))), routes]
        return forest.extract(forest.product(parts), family=True)

    def _listed(self, most_members: int) -> Packed | None:
        walk = self.graph.walk()
        batch = walk.next(most_members + 1, _STEPS_PER_MEMBER * (most_members + 1))
        return batch if walk.done else None

    @cached_property
    def _end_wires(self) -> list[int]:
        wires = (self._network.node_wires[node] for node in (*self._sources, *self._targets))
        return [wire for wire in wires if wire != ALWAYS]

    @cached_property
    def _shape(self) -> tuple[Connectivity, list[int]]:
        """The useful links as a two-way network with two perfect terminals, and their numbers."""
        network, graph = self._network, self._network.graph
        number = dict.fromkeys(self._targets, _SINK) | dict.fromkeys(self._sources, _SOURCE)
        links, node_wires = list(dict.fromkeys(link for link, _, _ in self._arcs)), [ALWAYS] * 2
        for _, _, head in self._arcs:
            if head not in number:
                number[head] = len(node_wires)
                node_wires.append(network.node_wires[head])
        tails, heads = (
            tuple(number[end[link]] for link in links) for end in (graph.tails, graph.heads)
        )
        own = Graph(len(node_wires), tails, heads, (False,) * len(links))
        link_wires = tuple(network.link_wires[link] for link in links)
        shape = Connectivity(own, link_wires, tuple(node_wires), (), (_SOURCE, _SINK), 2, True)
        return shape, links

    def _limited_sweep(self) -> Sweep:
        shape, links = self._shape
        sweep = narrow_sweep(shape, True, _MOST_ORDERING)
        of_links, of_nodes, most = self._limits[0]
        if self.most_links is not None:
            if self.most_links >= shape.graph.node_count - 1:
                return sweep
            of_links, of_nodes, most = [1] * len(of_links), 0, self.most_links
        cost = dict(zip(shape.link_wires, map(of_links.__getitem__, links), strict=True))
        most = max(most - of_nodes * len(self._end_wires), 0)
        sweep.piece.limit_paths([cost.get(wire, of_nodes) for wire in sweep.inputs], most)
        return sweep

    def _useful_arcs(self) -> list[tuple[int, int, int]]:
        """``(link, tail, head)`` of the arcs that can be on a route within the limits."""
        network = self._network
        arcs = [
            (link, tail, head)
            for tail, onward in enumerate(network.graph.successors)
            if tail not in self._targets and network.node_wires[tail] != NEVER
            for link, head in onward
            if head not in self._sources and network.link_wires[link] != NEVER
        ]
        for costs, _, most in self._limits:
            forth, back = ([[] for _ in network.node_wires] for _ in range(2))  # type: ignore[var-annotated]
            for link, tail, head in arcs:
                forth[tail].append((link, head))
                back[head].append((link, tail))
            before = least_costs(forth, self._sources, costs)
            after = least_costs(back, self._targets, costs)
            arcs = [
                (link, tail, head)
                for link, tail, head in arcs
                if tail in before
                and head in after
                and before[tail] + costs[link] + after[head] <= most
            ]
        return self._between_the_ends(arcs)

    def _between_the_ends(self, arcs: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
        """Keep the biconnected component of an extra source-target link: it has every route."""
        end = dict.fromkeys(self._targets, -2) | dict.fromkeys(self._sources, -1)
        near: dict[int, list[tuple[int, int]]] = {-1: [(-1, -2)], -2: [(-1, -1)]}
        for link, tail, head in arcs:
            one, other = end.get(tail, tail), end.get(head, head)
            near.setdefault(one, []).append((link, other))
            near.setdefault(other, []).append((link, one))
        block = next(set(links) for _, _, links in blocks_from(-1, near.__getitem__) if -1 in links)
        return [arc for arc in arcs if arc[0] in block]


def is_one_pair(network: Connectivity) -> bool:
    """Whether any one route makes the network work."""
    if network.mutual:
        return len(network.targets) == 2 and not any(network.graph.directed)
    return network.need == 1


def has_only_routes(network: Connectivity) -> bool:
    """Whether each link has its own wire, so that the routes' sets are distinct and minimal."""
    graph, wires = network.graph, [wire for wire in network.inputs if wire != NEVER]
    links = zip(network.link_wires, graph.tails, graph.heads, strict=True)
    return (
        len(set(wires)) == len(wires)
        and set(network.sources).isdisjoint(network.targets)
        and all(wire != ALWAYS or tail == head for wire, tail, head in links)
    )


def route_gate(circuit: Circuit) -> Connectivity | LimitedConnectivity | None:
    """The circuit's only gate, if its minimal path sets are exactly its routes."""
    if len(circuit.signed_gates) != 1:
        return None
    (gate,) = circuit.signed_gates
    network = gate.network if type(gate) is LimitedConnectivity else gate
    fits = type(network) is Connectivity and is_one_pair(network) and has_only_routes(network)
    return gate if fits else None  # type: ignore[return-value]


def with_routes_listed(circuit: Circuit, allowed: Quota) -> Circuit:
    """The circuit with a listed family for each limited pair, unless its routes are too many."""
    builder = CircuitBuilder(circuit.component_count)

    def listed(gate: LimitedConnectivity) -> int:
        try:
            if is_one_pair(gate.network):
                family = Routes(gate).diagram(allowed)
                return add_family(builder, "paths", family, has_only_routes(gate.network))
        except MemoryError:
            pass
        return builder.add(gate)

    return builder.copy_of(circuit, {LimitedConnectivity: listed})
