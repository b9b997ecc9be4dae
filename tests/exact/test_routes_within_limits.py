"""Each algorithm for the routes within a limit, against networkx and a competition's answers."""

import csv
import random
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.exact import routes
from reltool.exact.quota import Quota
from reltool.exact.routes import Routes, route_gate
from reltool.methods import thresholds
from reltool.system import problem_of
from tests.samples import complete, grid, reference

ROOMY = Quota(2**28, lambda *_: None)


def random_question(rng):
    """A system and an order, with networkx's paths up to it, and whether they are all."""
    size = rng.randint(4, 9)
    graph = nx.gnm_random_graph(size, rng.randint(size, 2 * size + 2), rng.randrange(2**30))
    graph = nx.MultiGraph([*graph.edges, *rng.sample(list(graph.edges), 2), (0, 2), (1, 3)])
    net, share = rt.Network(), rng.choice([0, 0, 0.4, 1])
    failing = {node for node in graph if rng.random() < share}
    for node in failing:
        net.add_node(node, failure=0.1)
    weight = {link: rng.randint(0, 4) for link in graph.edges(keys=True)}

    def name(link):
        return "e{}-{}-{}".format(*sorted(link[:2]), link[2])

    weights = {name(link): own for link, own in weight.items()}
    for link in weight:
        net.add_link(*link[:2], name=name(link), failure=0.1, weight=weight[link])
    key, most = rng.choice([("max_links", size - 2), ("max_weight", 2 * size), ("max_links", 99)])
    most = most if most == 99 else rng.randint(most // 3, most)
    paths = []
    for route in nx.all_simple_edge_paths(graph, 0, 1):
        links, nodes = list(map(name, route)), {end for link in route for end in link[:2]}
        if (len(links) if key == "max_links" else sum(map(weights.get, links))) <= most:
            paths.append(frozenset([*links, *map(str, nodes & failing)]))
    order = rng.randint(2, size + 3) if most == 99 or rng.random() < 0.3 else None
    kept = [path for path in paths if order is None or len(path) <= order]
    return net.connect(0, 1, **{key: most}), order, kept, len(kept) == len(paths)


@given(st.integers())
def test_every_kernel_counts_the_routes_that_networkx_lists(seed):
    system, order, expected, _ = random_question(random.Random(seed))
    found = Routes(route_gate(problem_of(system).circuit), order)
    if found.most_links is not None:
        assert sum(found.count_by_links(ROOMY).values()) == len(expected)
    if found.sweepable:
        assert found.swept_count(ROOMY) == len(expected)


@pytest.mark.parametrize("method", ["auto", "search", "diagram"])
@given(st.integers(), st.booleans())
def test_every_method_gives_them_with_or_without_the_sweep(method, seed, by_sweep):
    system, order, expected, whole = random_question(random.Random(seed))
    with pytest.MonkeyPatch.context() as patch:
        if by_sweep:
            patch.setattr(routes, "_FEW_MEMBERS", 0)
            patch.setattr(thresholds, "UNRACED_ROUTE_BYTES", 1)
        paths = system.paths(method, max_order=order)
        assert paths.count() == len(expected)
        assert paths.count_by_order() == Counter(map(len, expected))
        assert Counter(paths) == Counter(expected)
        assert paths.complete == whole
        assert set(paths.filter(min_order=3)) == {path for path in expected if len(path) >= 3}


@pytest.mark.parametrize("method", ["auto", "search", "diagram"])
def test_the_shortest_paths_of_a_grid_too_wide_for_all_its_paths(method):
    paths = grid(20).connect((0, 0), (19, 19)).paths(method, max_order=38, max_memory="64M")
    assert (paths.count(), paths.complete) == (35_345_263_800, False)  # 38 choose 19


def test_a_limit_that_no_route_exceeds_leaves_the_paths_complete():
    # A path between these corners has an even number of links, so it misses one of the 64 nodes.
    paths = grid(8).connect((0, 0), (7, 7)).paths(max_order=62)
    assert (paths.count(), paths.complete) == (789_360_053_252, True)  # OEIS A007764


def test_the_paths_of_a_dense_network_are_counted_by_merging():
    ways = total = 1
    for left in range(14, 0, -1):
        total += (ways := ways * left)
    assert complete(16).connect(0, 1).paths(max_memory="64M").count() == total


def test_paths_up_to_an_order_are_listed_where_memory_is_too_short_to_merge(monkeypatch):
    monkeypatch.setattr(thresholds, "UNRACED_ROUTE_BYTES", 1)
    paths = complete(9).connect(0, 1).paths(max_order=4, max_memory=100)
    assert (paths.count(), paths.count_by_order()) == (260, {1: 1, 2: 7, 3: 42, 4: 210})
    assert "The first 10 minimal paths" in paths._repr_html_()


def test_a_count_may_need_more_than_one_word():
    net = rt.Network()
    for node in range(30):
        for _ in range(40):
            net.add_link(node, node + 1, failure=0.1, directed=True)
    assert net.connect(0, 30).paths("search", max_order=30).count() == 40**30


@pytest.mark.slow
@pytest.mark.parametrize("number", [0, 2, 18, 26, 28, 46, 66, 86, 96])
def test_the_competitions_answers(number):
    with reference("icgca", "expected.csv").open() as file:
        expected = {row["file"]: row["paths"] for row in csv.DictReader(file)}
    name, net = f"{number:03}.col", rt.Network()
    lines = [line.split() for line in reference("icgca", name).read_text().splitlines()]
    facts = {mark: words for mark, *words in lines}
    for _, *ends in (line for line in lines if line[0] == "e"):
        net.add_link(*ends, failure=0.1)
    most = int(facts["l"][0])
    assert net.connect(*facts["t"], max_links=most).paths().count() == int(expected[name])
