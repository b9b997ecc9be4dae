"""Graph reduction for users: the nodes and links that are irrelevant to a requirement."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from reltool.model.circuit import Connectivity, Not
from reltool.model.problem import Origin, Problem
from reltool.model.requirement import Mutual
from reltool.model.wiring import WIRED_GATES, without_limits
from reltool.paths.search_graph import search_graph
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.pickling import plainly_pickled


@plainly_pickled
@dataclass(frozen=True)
class Reduction:
    """The nodes and link names that graph reduction kept, and those that it removed.

    A removed node or link is on no route that the requirement can use. With one-way links or route
    limits, some of those that are kept may be irrelevant too. Terminals are always kept.
    """

    nodes: tuple[Hashable, ...]
    links: tuple[str, ...]
    removed_nodes: tuple[Hashable, ...]
    removed_links: tuple[str, ...]

    def __str__(self) -> str:
        parts = [
            ("nodes", self.nodes, self.removed_nodes),
            ("links", self.links, self.removed_links),
        ]
        return "\n".join(
            f"removed {len(removed):,} of {len(kept) + len(removed):,} {kind}"
            + (f": {listed(removed)}" if removed else "")
            for kind, kept, removed in parts
        )


def network_of(problem: Problem, wanted: str) -> tuple[Origin, Connectivity]:
    """The problem's origin, and its network gate with any route limits removed."""
    problem.circuit.require({*WIRED_GATES, Not}, "a question about a network's routes")
    if problem.origin is None or (gate := without_limits(problem).question) is None:
        raise ModelError(
            f"this system has no {wanted}: it was not made from one network by connect() or "
            "connect_all()"
        )
    return problem.origin, gate


def reduce_network(problem: Problem) -> Reduction:
    """Find the irrelevant nodes and links in O(n + m), for any number of terminals."""
    origin, gate = network_of(problem, "graph to reduce")
    if gate.mutual:
        hub, others = gate.targets[:1], gate.targets[1:]
        graphs = [
            search_graph(gate.graph, hub, others, through_targets=True),
            search_graph(gate.graph, others, hub, through_sources=True),
        ]
    else:
        graphs = [
            search_graph(gate.graph, gate.sources, gate.targets, through_targets=gate.need > 1)
        ]
    used = [(asked, label) for asked in graphs for out in asked.arcs for label, _ in out]
    links = {asked.links[label] for asked, label in used}
    nodes = {asked.nodes[label] for asked, label in used}
    wanted = origin.requirement
    if not isinstance(wanted, Mutual):
        terminals = {*wanted.sources, *wanted.targets}
    else:
        terminals = set(wanted.terminals or origin.nodes)
    nodes.update(number for number, node in enumerate(origin.nodes) if node in terminals)
    return Reduction(
        tuple(node for number, node in enumerate(origin.nodes) if number in nodes),
        tuple(link.name for number, link in enumerate(origin.links) if number in links),
        tuple(node for number, node in enumerate(origin.nodes) if number not in nodes),
        tuple(link.name for number, link in enumerate(origin.links) if number not in links),
    )
