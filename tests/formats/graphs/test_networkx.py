import networkx as nx
import pytest
from hypothesis import given

import reltool as rt
from tests.formats.contents import everything_in, links_of
from tests.samples import ROOT, network_of
from tests.strategies import cases


def without_ends_in_order(net):
    """A graph does not keep which end of a two-way link came first."""
    name, nodes, links, risks, requirement = everything_in(net)
    for key, link in links.items():
        if not link.directed:
            source, target = sorted([link.source, link.target])
            links[key] = link._replace(source=source, target=target)
    return name, nodes, links, risks, requirement


@given(cases())
def test_a_round_trip_loses_nothing(case):
    net = case.network()
    for kind in (None, nx.MultiDiGraph):
        back = rt.Network.from_networkx(net.to_networkx(kind))
        assert without_ends_in_order(back) == without_ends_in_order(net)


def test_every_key_survives():
    net = rt.load(ROOT / "tests" / "data" / "format1" / "every_key.toml")
    back = rt.Network.from_networkx(net.to_networkx())
    assert without_ends_in_order(back) == without_ends_in_order(net)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (nx.Graph, {"1-2"}),
        (nx.DiGraph, {"1->2", "2->1"}),
        (nx.MultiGraph, {"1-2", "1-2#2", "1-2#3"}),
        (nx.MultiDiGraph, {"1->2", "1->2#2", "2->1"}),
    ],
)
def test_the_four_classes(kind, names):
    net = rt.Network.from_networkx(kind([(1, 2), (1, 2), (2, 1)]), link_failure=0.5)
    assert set(net.links) == names
    assert type(net.to_networkx()) is kind


def test_attributes_and_keys():
    graph = nx.MultiGraph()
    graph.add_node((0, 0), failure=0.5, shape="box")
    graph.add_edge((0, 0), "t", key="main", mttf=10, colour="red")
    graph.add_edge((0, 0), "t", failure="perfect")
    net = rt.Network.from_networkx(graph)
    assert links_of(net) == {
        "main": ((0, 0), "t", False, {"rate": 0.1}),
        "(0, 0)-t": ((0, 0), "t", False, "perfect"),
    }
    assert net.nodes[0, 0].model.failure == 0.5


@pytest.mark.parametrize("key", ["failur", "p"])
def test_a_probability_under_another_name_is_not_ignored_silently(key):
    with pytest.warns(rt.ReltoolWarning, match=f"'{key}' is not read"):
        rt.Network.from_networkx(nx.Graph([(1, 2, {key: 0.5})]), link_failure=0.1)


def test_a_class_that_cannot_hold_the_network_is_refused():
    with pytest.raises(rt.ModelError, match="one-way"):
        network_of([(1, 2)], directed=True).to_networkx(nx.MultiGraph)
    with pytest.raises(rt.ModelError, match="parallel"):
        network_of([(1, 2), (2, 1)]).to_networkx(nx.Graph)
    with pytest.raises(rt.ModelError, match="use a DiGraph"):
        rt.Network.from_networkx(nx.Graph([(1, 2, {"directed": True})]))


def one_edge(attributes, kind=nx.Graph):
    return rt.Network.from_networkx(kind([("s", "t", attributes)]))


@pytest.mark.filterwarnings("error", "ignore:under repair for much of the time")
@pytest.mark.parametrize(
    "attributes",
    [
        {"unreliability": 0.3},
        {"unavailability": 0.3},
        {"availability": "70%"},
        {"MTTF": 70, "MTTR": 30},
        {"mttf": 70, "MTTR": 30},
        {"MTBF (days)": 70, "repair_time_h": 720},
        {"failure": 0.3, "availability": 0.99, "p": 12, "geometry": [(0, 0), (1, 1)]},
    ],
)
def test_attributes_are_read_as_columns_are(attributes):
    assert one_edge(attributes).connect("s", "t").unreliability() == pytest.approx(0.3)


def test_edges_may_spell_one_attribute_in_several_ways():
    graph = nx.Graph([(0, 1, {"failure": 0.1}), (1, 2, {"q": 0.2}), (2, 3, {"Failure": 0.3})])
    graph.add_edge(0, 3, failure=0.5, in_service=False)
    net = rt.Network.from_networkx(graph)
    assert [link.model.failure for link in net.links.values()] == [0.1, 0.2, 0.3]


@pytest.mark.parametrize("key", ["unavailabilty", "unreliabilty", "nonreliability"])
def test_no_hint_turns_failing_into_working(key):
    with pytest.warns(rt.ReltoolWarning) as caught:
        one_edge({key: 0.3})
    assert "mean 'reliability'" not in str(caught[0].message)
    with pytest.raises(rt.ModelError, match=r"did you mean 'failure'\?"):
        rt.Network().add_link("s", "t", **{key: 0.3})


def test_streets_that_come_as_two_arcs_stay_two_arcs():
    graph = nx.DiGraph([(1, 2), (2, 1), (2, 3)])
    nx.set_edge_attributes(graph, False, "oneway")
    assert list(rt.Network.from_networkx(graph).links) == ["1->2", "2->1", "2-3"]
    with pytest.warns(rt.ReltoolWarning, match="only a DiGraph"):
        one_edge({"oneway": True})


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_details_survive_and_a_device_keeps_its_end(kind):
    net = rt.Network()
    net.add_node("a", customers=3, demand=0.5, attributes={"zone": "N"})
    net.add_node("b", source=True)
    net.add_link("b", "a", breaker="from", length=2.5, vertices=[(0, 1), (2, 3)], standby=True)
    back = rt.Network.from_networkx(net.to_networkx(kind))
    link = back.links["b-a"]
    assert (link, dict(back.nodes)) == (net.links["b-a"], dict(net.nodes))
    assert (link.length, link.vertices) == (2.5, ((0, 1), (2, 3)))
    assert back.nodes["a"].attributes == {"zone": "N"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("read", [rt.Network.from_networkx, rt.load])
def test_a_length_is_in_km_and_stays_an_attribute(read):
    graph = nx.Graph([(0, 1, {"length": 2}), (1, 2, {"length": 0.5})])
    net = read(graph, link_failure="rate=0.1/km/yr,mttr=5")
    assert [link.length for link in net.links.values()] == [2, 0.5]
    assert net.links["0-1"].model.rate * 8760 == pytest.approx(0.2)
    assert net.links["0-1"].attributes == {"length": 2}


@pytest.mark.parametrize(
    ("attributes", "km"),
    [
        ({"length": "300 m"}, 0.3),
        ({"length": 2, "rate": 1e-5}, 2),
        ({"length": 2, "rate": "0.1/mile/yr"}, 3.218688),
        ({"length": 2000, "length_km": 2}, 2),
        ({"length": 2000, "length_m": 2000, "osmid": 7}, 2),
        ({"length": 2000, "osmid": 7}, None),
        ({"length": "long"}, None),
        ({"length": -1}, None),
    ],
)
def test_the_unit_of_a_length(attributes, km):
    assert one_edge(attributes).links["s-t"].length == pytest.approx(km)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["toml", "json", "csv", "graphml"])
def test_a_length_from_a_graph_is_saved(tmp_path, ending):
    one_edge({"length": 2, "failure": 0.1}).save(file := tmp_path / f"net.{ending}")
    assert rt.load(file).links["s-t"].length == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_load_takes_a_graph(kind):
    net = rt.load(kind([(0, 1, {"failure": 0.5}), (1, 2)]), link_failure="25%")
    assert list(net.nodes) == [0, 1, 2]
    assert net.connect(0, 2).reliability() == 0.375
    assert net.connect(2, 0).reliability() == (0 if kind().is_directed() else 0.375)


@pytest.mark.filterwarnings("error")
def test_the_options_of_load_apply_to_a_graph(tmp_path):
    graph = nx.DiGraph([(0, 1, {"rate": 0.876, "fix": 2})])
    (nodes := tmp_path / "nodes.csv").write_text("node,failure\n1,0.5\n")
    options = {"rate_unit": "per-year", "time_unit": "days", "columns": {"mttr": "fix"}}
    net = rt.load(graph, directed=False, nodes=nodes, **options)
    assert net.connect(1, 0).availability() == pytest.approx(0.5 / 1.0048)
    with pytest.raises(rt.ModelError, match="use a DiGraph"):
        rt.load(nx.path_graph(2), directed=True)
    with pytest.raises(rt.ModelError, match="--sheet does not apply"):
        rt.load(nx.path_graph(2), sheet="links")


def test_a_bare_length_under_a_default_per_mile_is_questioned():
    with pytest.warns(rt.ReltoolWarning, match="is read in km"):
        net = rt.load(nx.Graph([(0, 1, {"length": 1.609344})]), link_failure="rate=1/mile/h")
    assert net.links["0-1"].model.rate == pytest.approx(1)
    net = rt.load(nx.Graph([(0, 1, {"length_miles": 2})]), link_failure="rate=1/mile/h")
    assert net.links["0-1"].model.rate == pytest.approx(2)
