"""Converts a network to a networkx graph."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from reltool.formats.cells.models import cells_of
from reltool.formats.roles.json_columns import json_cells
from reltool.model.fields import FIELDS
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, Node, details_of, stated_keys
from reltool.model.requirement import Reach, Requirement, label_of
from reltool.runtime.errors import ModelError


def write_graph(network: NetworkData, create_using: Any = None) -> Any:
    """Return a graph of the given class, or of the simplest class that can hold the network."""
    import networkx as nx

    links = network.links.values()
    one_way = any(link.directed for link in links)
    if create_using is None:
        classes = [[nx.Graph, nx.MultiGraph], [nx.DiGraph, nx.MultiDiGraph]]
        create_using = classes[one_way][_has_parallels(network, one_way)]
    kind = create_using if isinstance(create_using, type) else type(create_using)
    if not issubclass(kind, nx.Graph):
        raise ModelError(f"create_using must be a networkx graph class, not {create_using!r}")
    graph = kind()
    if one_way and not graph.is_directed():
        raise ModelError(f"a {kind.__name__} cannot hold one-way links: use a directed class")
    if not graph.is_multigraph() and _has_parallels(network, graph.is_directed()):
        raise ModelError(f"a {kind.__name__} cannot hold parallel links: use a multigraph class")
    graph.graph.update(_graph_attributes(network))
    graph.add_nodes_from((node, _attributes(record)) for node, record in network.nodes.items())
    for link in links:
        attributes = {"name": link.name, **_attributes(link)}
        sided = any(end in ("from", "to") for end in details_of(link).values())
        if sided or link.vertices or link.devices:
            attributes["from"] = link.source  # An undirected graph forgets the order of the ends.
        if graph.is_directed():
            attributes["directed"] = link.directed
        for source, target in _arcs(link, graph.is_directed()):
            graph.add_edge(source, target, **attributes)
    return graph


def requirement_keywords(requirement: Requirement) -> dict[str, Any]:
    """The keywords of ``Network.require`` that state this requirement again."""
    limits = {} if requirement.limits is None else requirement.limits.keywords()
    if not isinstance(requirement, Reach):
        terminals = "all" if requirement.terminals is None else list(requirement.terminals)
        return {"terminals": terminals, **limits}
    ends = {"sources": list(requirement.sources), "targets": list(requirement.targets)}
    implied = len(requirement.targets) == 1 and requirement.need == "any"
    return {**ends, **limits} if implied else {**ends, "need": requirement.need, **limits}


def _arcs(link: Link, directed_graph: bool) -> list[tuple[Hashable, Hashable]]:
    both_ways = directed_graph and not link.directed and link.source != link.target
    return [(link.source, link.target), (link.target, link.source)][: 1 + both_ways]


def _has_parallels(network: NetworkData, directed_graph: bool) -> bool:
    arcs = [arc for link in network.links.values() for arc in _arcs(link, directed_graph)]
    return len(set(arcs if directed_graph else map(frozenset, arcs))) < len(arcs)


def _attributes(part: Link | Node) -> dict[str, Any]:
    keys = {FIELDS[k].column if k in FIELDS else k: v for k, v in stated_keys(part).items()}
    if devices := keys.pop("devices", None):  # In a graph, a plain "devices" may mean anything.
        keys |= json_cells({"devices": list(map(cells_of, devices))})
    return keys


def _graph_attributes(network: NetworkData) -> dict[str, Any]:
    attributes: dict[str, Any] = {"name": network.name} if network.name else {}
    for name, risk in network.shared_risks.items():
        members: list[Hashable] = [
            f"link:{link}" if link in network.nodes else link for link in risk.links
        ]
        members += [
            f"node:{label_of(node)}" if label_of(node) in network.links else node
            for node in risk.nodes
        ]
        own = {} if risk.model is None else risk.model.fields()
        section = "shared_risks" if risk.beta is None else "common_causes"
        fields = own if risk.beta is None else risk.cause_keywords()
        attributes.setdefault(section, {})[name] = {"members": members, **fields}
    if network.requirement is not None:
        attributes["requirement"] = requirement_keywords(network.requirement)
    return attributes
