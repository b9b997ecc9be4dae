import random
from dataclasses import replace

import networkx as nx
from hypothesis import given, settings

from tests.samples import network_of
from tests.strategies import cases


@settings(max_examples=200)
@given(cases(risks=False, most_components=8))
def test_what_is_removed_does_not_matter(case):
    reduction = case.system().reduction()
    assert sorted(reduction.nodes + reduction.removed_nodes) == sorted(case.nodes)
    assert set(reduction.links) | set(reduction.removed_links) == {link[0] for link in case.links}
    kept = [link for link in case.links if link[0] in reduction.links]
    assert all(set(link[1:3]) <= set(reduction.nodes) for link in kept)
    nodes = {node: case.nodes[node] for node in reduction.nodes}
    assert replace(case, links=kept, nodes=nodes).oracle.paths == case.oracle.paths


def test_with_two_way_links_all_that_is_kept_is_on_a_path():
    rng = random.Random(3)
    for _ in range(150):
        graph = nx.gnm_random_graph(9, rng.randint(7, 13), seed=rng)
        net = network_of(graph.edges)
        net.add_node(0)
        net.add_node(8)
        used = {frozenset(edge) for path in nx.all_simple_edge_paths(graph, 0, 8) for edge in path}
        kept = [net.links[name] for name in net.connect(0, 8).reduction().links]
        assert {frozenset((link.source, link.target)) for link in kept} == used


def test_the_report_names_what_was_removed():
    net = network_of(["sx", "xt", "xd", "ts", "ux"], directed=True)
    assert str(net.connect("s", "t").reduction()).splitlines() == [
        "removed 2 of 5 nodes: 'd', 'u'",
        "removed 3 of 5 links: 't->s', 'u->x', 'x->d'",
    ]
