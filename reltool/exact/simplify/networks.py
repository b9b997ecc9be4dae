"""Rewrites every network gate as gates over smaller networks that a frontier sweep supports.

Each resulting network is connected, has no self-loop, is not constant, and has perfect terminals.
It has one of three forms: terminals joined by two-way links; one source and one target with any
links; or every node reaching every other.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from reltool.exact.simplify.relevance import (
    Block,
    blocks_between,
    fused_nodes,
    has_arcs,
    on_the_way,
    strongly_connected_to,
)
from reltool.exact.simplify.series_parallel import WiredLink, merge_series_parallel
from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder, Connectivity
from reltool.model.graph import Graph


def reduced(circuit: Circuit) -> Circuit:
    """An equivalent circuit with reduced networks. Other gates are unchanged."""
    builder = _Reducer(circuit.component_count)
    return builder.copy_of(circuit, {Connectivity: builder.reduce})


class _Reducer(CircuitBuilder):
    def reduce(self, gate: Connectivity) -> int:
        gate = gate.without_dead_parts()
        if not gate.mutual and (not gate.sources or gate.need > len(gate.targets)):
            return NEVER
        graph = gate.graph
        links = list(zip(graph.tails, graph.heads, graph.directed, gate.link_wires, strict=True))
        self._node_wires = list(gate.node_wires)
        targets = list(gate.targets)
        root = targets[0] if gate.mutual else self._hub(links, gate.sources)
        if gate.need == 1:
            targets = [self._hub(links, targets)]
        elif gate.need < len(targets):
            targets = [self._hub(links, [target], always=True) for target in targets]

        if any(link[3] == ALWAYS for link in links):
            leader = fused_nodes(links, self._node_wires)
            links = [(leader[tail], leader[head], way, wire) for tail, head, way, wire in links]
            root, targets = leader[root], [leader[target] for target in targets]
        links = [link for link in links if link[0] != link[1]]
        others = set(targets) - {root}
        links = (
            strongly_connected_to(links, root) if gate.mutual else on_the_way(links, root, others)
        )
        blocks = blocks_between(links, root, others)

        ends = dict.fromkeys([root, *(node for block in blocks for node in block.exits)])
        if gate.need < len(targets):
            root_wire = self._made_perfect([root])
            links = [link for block in blocks for link in block.links]
            links = merge_series_parallel(self, links, self._node_wires, {root, *targets})
            reached = self._each_reached(links, [(root, node) for node in targets if node in ends])
            return self.all_of([*root_wire, self.at_least(gate.need, reached)])
        if not others <= ends.keys():
            return NEVER
        in_series = self._made_perfect(ends)
        return self.all_of(in_series + [self._block(block, gate.mutual) for block in blocks])

    def _hub(self, links: list[WiredLink], nodes: Sequence[int], always: bool = False) -> int:
        """A perfect node that is linked to all ``nodes``, or the node itself if there is one."""
        if len(nodes) == 1 and not always:
            return nodes[0]
        hub = len(self._node_wires)
        self._node_wires.append(ALWAYS)
        links += [(hub, node, False, ALWAYS) for node in nodes]
        return hub

    def _made_perfect(self, nodes: Iterable[int]) -> list[int]:
        """Make essential nodes perfect, and return their wires, to be put in series."""
        wires = []
        for node in nodes:
            wires.append(self._node_wires[node])
            self._node_wires[node] = ALWAYS
        return wires

    def _block(self, block: Block, mutual: bool) -> int:
        links, entry, exits = block
        terminals = [entry, *exits]
        if len(links) > 1:
            links = links if mutual else on_the_way(links, entry, exits)
            links = merge_series_parallel(self, links, self._node_wires, set(terminals))
            links = links if mutual else on_the_way(links, entry, exits)
        if len(links) == 1:
            return links[0][3]
        if mutual or not has_arcs(links):
            shape, number = self._shape(links)
            if len(terminals) == len(number) or not has_arcs(links):
                targets = tuple(number[node] for node in terminals)
                return self._unless_constant(replace(shape, targets=targets, need=len(targets)))
        starts = terminals[-1:] + terminals[:-1] if mutual else [entry] * len(terminals)
        return self.all_of(self._each_reached(links, list(zip(starts, terminals, strict=True))))

    def _each_reached(self, links: list[WiredLink], pairs: list[tuple[int, int]]) -> list[int]:
        """For each pair, a wire that says whether its first node reaches its second."""
        shape, number = self._shape(links)
        wires = {}
        for source, target in dict.fromkeys(pairs):
            if source == target:
                wires[source, target] = ALWAYS
                continue
            start, end = number[source], number[target]
            if has_arcs(links):
                gate = replace(shape, sources=(start,), targets=(end,), need=1, mutual=False)
            else:
                gate = replace(shape, targets=(start, end), need=2)
            wires[source, target] = self._unless_constant(gate)
        return [wires[pair] for pair in pairs]

    def _shape(self, links: list[WiredLink]) -> tuple[Connectivity, dict[int, int]]:
        """A gate for the links, without terminals, and the nodes' numbers in that gate."""
        nodes = sorted({end for link in links for end in link[:2]})
        number = {node: place for place, node in enumerate(nodes)}
        graph = Graph(
            len(nodes),
            tuple([number[link[0]] for link in links]),
            tuple([number[link[1]] for link in links]),
            tuple([link[2] for link in links]),
        )
        link_wires = tuple([link[3] for link in links])
        node_wires = tuple([self._node_wires[node] for node in nodes])
        return Connectivity(graph, link_wires, node_wires, (), (), 0, True), number

    def _unless_constant(self, gate: Connectivity) -> int:
        if ALWAYS in gate.link_wires and gate.works(set(gate.inputs)):
            return ALWAYS
        return self.connectivity(gate)
