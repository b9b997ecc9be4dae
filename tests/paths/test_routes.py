import random
from itertools import pairwise, product

import networkx as nx
import pytest

import reltool as rt
from reltool.runtime import budget
from tests.samples import complete, grid, network_of, reference


def random_network(rng, weights):
    net, graph = rt.Network(), nx.MultiDiGraph()
    size, one_way = rng.randint(2, 8), rng.choice([0, 0.4, 0.8, 1])
    for node in range(size):
        net.add_node(node)
        graph.add_node(node)
    for number in range(rng.randint(size - 1, 2 * size + 2)):
        a, b, directed = rng.randrange(size), rng.randrange(size), rng.random() < one_way
        weight = rng.choice(weights)
        net.add_link(a, b, name=f"e{number}", directed=directed, weight=weight)
        for tail, head in [(a, b)] if directed else [(a, b), (b, a)]:
            graph.add_edge(tail, head, f"e{number}", weight=weight)
    sources, targets = (rng.sample(range(size), rng.choice([1, 1, 2])) for _ in range(2))
    routes = [
        (
            (source, *(head for _, head, _ in path)),
            tuple(name for _, _, name in path),
            sum(graph.edges[arc]["weight"] for arc in path),
        )
        for source, target in product(sources, targets)
        for path in nx.all_simple_edge_paths(graph, source, target)
    ]
    return net.connect(sources, targets, need="any"), routes


def plain(route):
    return route.nodes, route.links, route.weight


@pytest.mark.parametrize("weights", [range(6), range(-5, 6), range(-5, 0)])
def test_routes_and_the_best_of_them_agree_with_networkx(weights):
    rng = random.Random(2)
    for _ in range(200):
        system, expected = random_network(rng, weights)
        assert sorted(map(plain, system.routes())) == sorted(expected)
        short = [route for route in expected if len(route[1]) <= 2]
        assert sorted(map(plain, system.routes(max_links=2))) == sorted(short)
        for best, pick in (system.shortest_route(), min), (system.longest_route(), max):
            if expected:
                assert plain(best) in expected
                assert best.weight == pick(route[2] for route in expected)
            else:
                assert best is None


def bridges(count, directed):
    """Each bridge's lightest crossing is s-x-y-t at -7, and its heaviest s-y-t or s-x-t at 2."""
    net = rt.Network()
    for i in range(count):
        x, y = f"x{i}", f"y{i}"
        for a, b, weight in [(i, x, -1), (i, y, 3), (x, i + 1, 3), (y, i + 1, -1)]:
            net.add_link(a, b, weight=weight, directed=directed)
        net.add_link(x, y, weight=-5)
    return net


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("extra", ["nothing", "arcs back", "a bypass"])
def test_bridges_in_series_cost_the_sum_of_their_paths(directed, extra, monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 200 * 100)
    net = bridges(200, directed)
    if extra == "arcs back":
        for i in range(1, 200):
            net.add_link(f"x{i}", f"y{i - 1}", weight=-50, directed=True)
    elif extra == "a bypass":
        net.add_link(0, 200, weight=0)
    system = net.connect(0, 200)
    assert system.shortest_route().weight == -7 * 200
    assert system.longest_route().weight == 2 * 200


def test_acyclic_graphs_and_plain_shortest_routes_list_no_paths(monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 2000)
    one_way = network_of(nx.grid_2d_graph(30, 30).edges, directed=True, weight=-1)
    assert one_way.connect((0, 0), (29, 29)).shortest_route().weight == -58
    two_way = grid(30).connect((0, 0), (29, 29))
    assert two_way.shortest_route().weight == 58
    with pytest.raises(rt.TooLargeError, match="longest route"):
        two_way.longest_route()


def test_the_shortest_route_of_a_carrier_network_is_that_of_networkx():
    net = rt.load(reference("zoo", "Kdl.graphml"))
    graph = nx.Graph((link.source, link.target) for link in net.links.values())
    source, *_, target = net.nodes
    route = net.connect(source, target).shortest_route()
    assert route.weight == nx.shortest_path_length(graph, source, target)
    assert all(graph.has_edge(*pair) for pair in pairwise(route.nodes))


def test_a_weight_on_only_some_links():
    net = rt.Network()
    net.add_link("s", "t", name="a", weight=2.5)
    net.add_link("s", "t", name="b")
    system = net.connect("s", "t")
    assert {route.links: route.weight for route in system.routes()} == {("a",): 2.5, ("b",): None}
    with pytest.raises(rt.ModelError, match="no weight for 'b'"):
        system.shortest_route()


def test_routes_are_lazy_and_avoid_what_is_known_to_be_down():
    assert str(next(complete(30).connect(0, 1).routes())) == "0 -> 1"
    triangle = network_of(["st", "sx", "xt"]).connect("s", "t")
    assert [route.nodes for route in triangle.given(failed="s-t").routes()] == [("s", "x", "t")]


def test_routes_between_terminals():
    line = network_of(["ab", "bc"]).connect_all()
    assert sorted("".join(route.nodes) for route in line.routes()) == ["ab", "abc", "bc"]
    ring = network_of(["ab", "ba"], directed=True).connect_all()
    assert sorted("".join(route.nodes) for route in ring.routes()) == ["ab", "ba"]
    with pytest.raises(rt.ModelError, match="a source and a target"):
        line.shortest_route()


def test_a_failed_terminal_leaves_the_routes_between_the_others():
    net = network_of(["ab", "bc", "ca"])
    net.add_node("c", failure=0.1)
    assert [route.nodes for route in net.connect_all().given(failed="c").routes()] == [("a", "b")]


@pytest.mark.parametrize("question", ["routes", "shortest_route", "reduction"])
def test_a_system_without_a_network_is_rejected_by_the_call(question):
    with pytest.raises(rt.ModelError, match="not made from one network"):
        getattr(rt.series("a", "b"), question)()


def with_lengths(**more):
    net = rt.Network()
    for name, start, end, km in [("far", "s", "t", 1000), ("a", "s", "x", 1), ("b", "x", "t", 2)]:
        net.add_link(start, end, name=name, length=km, **more)
    return net.connect("s", "t")


@pytest.mark.parametrize("call", ["shortest_route", "longest_route", "routes"])
def test_ignoring_lengths_gives_a_warning(call):
    with pytest.warns(rt.ReltoolWarning, match="say by='length'") as caught:
        getattr(with_lengths(), call)()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_route_by_length_by_links_or_by_weight():
    system, weighted = with_lengths(), with_lengths(weight=5)
    assert system.shortest_route(by="length") == rt.Route(("s", "x", "t"), ("a", "b"), 3)
    assert system.longest_route(by="length").weight == 1000
    assert sorted(route.weight for route in system.routes(by="length")) == [3, 1000]
    assert system.shortest_route(by="links").links == ("far",)
    assert [weighted.longest_route(by=by).weight for by in (None, "weight", "links")] == [10, 10, 2]
    with pytest.raises(rt.ModelError, match="no weight for"):
        system.shortest_route(by="weight")
    with pytest.raises(rt.ModelError, match="by must be"):
        system.routes(by="km")
