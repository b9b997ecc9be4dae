"""Benchmark jobs for supply studies. The times exclude loading a file."""

from __future__ import annotations

import random
from functools import cache
from pathlib import Path
from typing import Any

import reltool as rt
from benchmarks.subjects import File, Links

_ONE_IN_A_THOUSAND = {"rate": 1 / 9990, "mttr": 10}


@cache
def utility(path: Path) -> Any:
    """Load a network with all links two-way, as the reference values assume."""
    return rt.load(path, link_failure=_ONE_IN_A_THOUSAND, directed=False)


def _figures(net: Any) -> int:
    """Run a full supply study, and sum the customers that each component's failure cuts off."""
    study = net.supply(switching_time=1)
    assert study.nodes
    return sum(row.customers_lost for row in study.components.values())


def all_nodes(file: File) -> int:
    return _figures(utility(file.path))


single_failures = all_nodes  # The same job, compared with single_failures_by_networkx.


def one_probability(file: File) -> None:
    utility(file.path).system().unavailability()


def radial_supply(links: Links) -> int:
    """Build and study a feeder with fuses on 10% of the links and switches on 30%."""
    net, rng = rt.Network(), random.Random(0)
    net.add_node(links.source, source=True)
    for start, end in links.pairs:
        draw = rng.random()
        net.add_link(
            start,
            end,
            rate=rng.uniform(1e-7, 1e-6),
            mttr=5,
            breaker="from" if start == links.source or draw < 0.1 else None,
            switch="from" if draw > 0.7 else None,
        )
        net.add_node(end, customers=rng.randint(1, 20), demand=rng.random())
    return _figures(net)


def perfect_service_links(links: Links) -> Any:
    net = rt.Network()
    for start, end in links.pairs:
        net.add_link(start, end, rate=1e-3, mttr=10)
    for node in range(links.node_count):
        net.add_link(node, f"house {node}", perfect=True)
        net.add_node(f"house {node}", customers=1)
    return net.supply(links.source, tolerance=0.01).saidi


def single_failures_by_networkx(file: File) -> int:
    """Remove each link in turn and search the graph. Ignores overlapping failures and rates."""
    import networkx as nx

    net, graph, root = utility(file.path), nx.MultiGraph(), object()
    graph.add_edges_from((root, node) for node, record in net.nodes.items() if record.source)
    links = [(link.source, link.target, link.name) for link in net.links.values()]
    graph.add_edges_from((*link, {}) for link in links)
    customers = {node for node, record in net.nodes.items() if record.demand}
    lost = 0
    for link in links:
        graph.remove_edge(*link)
        lost += len(customers - nx.node_connected_component(graph, root))
        graph.add_edge(*link)
    return lost
