import json
import math
import pickle
import tomllib
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

import reltool as rt
from reltool.cli.check import _contents
from reltool.formats.capacities import for_flow
from reltool.formats.drafts.checks import suspicions
from reltool.model.network_data import data_of
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

MODEL = ROOT / "tests" / "data" / "format3" / "capacities.toml"
LEVELS = {0: 0.1, 5: 0.9}


def capacities(net, **options):
    return [link.capacity for link in for_flow(data_of(net), **options).links.values()]


def table(heading, *cells):
    rows = (f"L{i},n{i},n{i + 1},{cell}\n" for i, cell in enumerate(cells))
    return f"name,from,to,{heading}\n{''.join(rows)}"


def saved(net, path):
    net.save(path)
    return rt.load(path)


def test_a_model_file():
    net = rt.load(MODEL)
    assert capacities(net) == [400, {0: 0.05, 2.5: 0.95}, math.inf]
    shares = Fraction(1, 10), Fraction(3, 10), Fraction(3, 5)
    assert net.nodes["plant"].capacity == dict(zip((0, 200, 350), shares, strict=True))
    assert [bool(link.model) for link in net.links.values()] == [True, False, False]
    assert for_flow(data_of(net)) is data_of(net)
    assert suspicions(data_of(net)) == []
    assert _contents(net)["failure_data"] == {"a probability": 1, "levels of capacity": 2}


@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "xlsx", "graphml", "networkx"])
def test_round_trips(tmp_path, ending):
    net = rt.load(MODEL)
    net.add_link("hub", "town", capacity={1.125: Fraction(1, 3), math.inf: Fraction(2, 3)})
    net.add_link("hub", "town", capacity=0, failure=0.1, attributes={"capacity": "none yet"})
    if ending == "networkx":
        copy = rt.Network.from_networkx(net.to_networkx())
    else:
        copy = saved(net, tmp_path / f"a.{ending}")
    assert dict(copy.nodes) == dict(net.nodes)
    for name, link in net.links.items():
        assert (copy.links[name].capacity, copy.links[name].model) == (link.capacity, link.model)
    assert copy.links["hub-town#2"].attributes == {"capacity": "none yet"}


@pytest.mark.parametrize(
    ("value", "fault"),
    [
        ("-1", "must not be negative"),
        ('"10G"', "expected a number or capacity levels"),
        ("{ 0 = 0.1, 5 = 0.8 }", "add up to 0.9"),
        ('{ 5 = 0.5, "5.0" = 0.5 }', "given twice"),
        ("{ 0 = 0.1, 5 = 0.9 }, failure = 0.1", "cannot also have a failure model"),
    ],
)
def test_a_model_file_rejects_an_invalid_capacity(load, value, fault):
    with pytest.raises(rt.ModelError, match=f"link 'L': .*{fault}"):
        load(f'links.L = {{ from = "a", to = "b", capacity = {value} }}', "a.toml")


@pytest.mark.parametrize(
    "heading", ["capacity", "Capacity (MW)", "capacity_mw", "cap", "Rating (MVA)", "bandwidth"]
)
def test_a_column_stays_an_attribute(load, tmp_path, heading):
    net = load(table(heading, 400, "", "inf"))
    assert [link.capacity for link in net.links.values()] == [400, None, math.inf]
    assert net.links["L0"].attributes == {heading: "400"}
    assert capacities(saved(net, tmp_path / "b.csv")) == [400, None, math.inf]
    net.save(tmp_path / "a.toml")
    assert tomllib.loads((tmp_path / "a.toml").read_text())["format"] == 3


@pytest.mark.parametrize(
    "heading", ["Rating (kV)", "Cap (nF/km)", "bandwidth (MHz)", "capacity factor", "Capacity (%)"]
)
def test_other_headings_are_no_capacity(load, heading):
    assert capacities(load(table(heading, 1))) == [None]


@pytest.mark.parametrize(
    "cell", ['"{""0"": 0.1, ""5"": 0.9}"', "0: 0.1; 5: 0.9", '"{5: 90%, 0: 10%}"', '"0:0,1; 5:0,9"']
)
def test_levels_in_a_cell_need_no_default(load, cell):
    net = load(table("capacity", cell, 7), link_failure=0.2)
    assert capacities(net) == [LEVELS, 7]
    assert [bool(link.model) for link in net.links.values()] == [False, True]


def test_other_holders_of_a_column(load):
    frame = pd.DataFrame({"from": [*"abc"], "to": [*"bcd"], "capacity": [LEVELS, math.inf, None]})
    assert capacities(rt.load(frame)) == [LEVELS, math.inf, None]
    assert capacities(load("from;to;q;capacity\na;b;0,1;1.500\n")) == [1500]
    assert capacities(load("p max 3 2\nn 1 s\nn 3 t\na 1 2 4\na 2 3 0\n", "a.max")) == [4, 0]
    assert capacities(load(table("capacity", "10 Gbps", "40 Gbit/s"))) == [10, 40]


@pytest.mark.parametrize("cell", ["10G", "-5", "0: 0.1; 5: 0.8", "1:1", "5 kW", "10/100"])
def test_only_a_flow_rejects_an_invalid_capacity(load, tmp_path, cell):
    net = load(table("capacity", 40, cell), link_failure=0.1)
    assert net.links["L1"].attributes == {"capacity": cell}
    with pytest.raises(rt.ModelError, match=r"link 'L1': 'capacity': .*links\.csv, row 3"):
        capacities(net)
    for ending in ("toml", "csv"):
        with pytest.raises(rt.ModelError, match="link 'L1'"):
            capacities(saved(net, tmp_path / f"a.{ending}"))
    assert tomllib.loads((tmp_path / "a.toml").read_text())["format"] == 2


def test_a_graph_keeps_invalid_capacities():
    graph = nx.Graph([("a", "b", {"capacity": {0: 0.5}})])
    with pytest.raises(rt.ModelError, match=r"link 'a-b'.*add up to 0\.5"):
        capacities(rt.Network.from_networkx(graph))
    graph = nx.DiGraph()
    graph.add_edge("a", "b", directed=False, capacity=5)
    graph.add_edge("b", "a", directed=False, capacity=3)
    with pytest.raises(rt.ModelError, match="5 forward and 3 backward"):
        capacities(rt.Network.from_networkx(graph))


def test_an_attribute_serves_a_flow():
    net = rt.Network()
    net.add_link("a", "b", attributes={"capacity": 5})
    net.add_link("a", "b", capacity=7, attributes={"capacity": "10G"})
    net.add_node("a", source=True, attributes={"Capacity (MW)": "3"})
    net = pickle.loads(pickle.dumps(net))
    assert capacities(net) == [5, 7]
    assert for_flow(data_of(net)).nodes["a"].capacity == 3
    assert net.links["a-b"].capacity is net.nodes["a"].capacity is None


def test_the_user_picks_among_columns(load, tmp_path):
    text = table("Capacity (summer),Capacity (winter),rating", "4,5,1", ",,2")
    with pytest.raises(rt.ModelError, match="differs from the capacity in"):
        capacities(load(text))
    for columns, expected in (
        ({"capacity": "Capacity (winter)"}, [5, None]),
        ({"ignore": "Capacity (winter)"}, [4, None]),
        ({"ignore": ["Capacity (summer)", "Capacity (winter)", "rating"]}, [None, None]),
    ):
        net = load(text, columns=columns)
        assert capacities(net) == capacities(saved(net, tmp_path / "a.toml")) == expected
    with pytest.raises(rt.ModelError, match="row 2: column 'speed'"):
        load(table("speed", "10G"), columns={"capacity": "speed"})


def test_units_are_not_mixed(load, write, tmp_path):
    nodes = write("nodes.csv", "node,source,demand (kW)\nn0,yes,\nn1,,5\n")
    assert capacities(load(table("Rating (kVA)", 9), nodes=nodes)) == [9]
    net = load(table("capacity_mw", 9), nodes=nodes)
    for own in (net, saved(net, tmp_path / "a.toml")):
        with pytest.raises(rt.ModelError, match="in 'MW', and demand is in 'kW'"):
            capacities(own)
    assert capacities(net, supply=False) == [9]
    with pytest.raises(rt.ModelError, match="in '100 kW', and demand is in 'kW'"):
        capacities(load(table("Capacity (100 kW)", 9), nodes=nodes))
    with pytest.raises(rt.ModelError, match="not '2 x 10 Gbps'"):
        capacities(load(table("capacity", "2 x 10 Gbps")))
    with pytest.raises(rt.ModelError, match=r"link 'L1'.*'Gbps', 'Mbps'"):
        capacities(load(table("capacity,unit", "10,Gbps", "100,Mbps")))


def test_invalid_supply_data(load, write):
    assert capacities(load(table("capacity,breaker", "5,ABB"))) == [5]
    assert capacities(rt.Network.from_networkx(nx.Graph([(1, 2, {"switch": "x"})]))) == [None]
    net = load(table("capacity", 5), nodes=write("nodes.csv", "node,demand\nn1,much\n"))
    with pytest.raises(rt.ModelError, match="row 2: column 'demand'"):
        capacities(net)
    assert capacities(net, supply=False) == [5]


def test_levels_take_no_failure_data(load, write):
    with pytest.raises(rt.ModelError, match="link 'L0': the levels"):
        load(table("capacity,failure", "0: 0.1; 5: 0.9,0.1"))
    with pytest.raises(rt.ModelError, match="node 'plant': the levels"):
        rt.load(MODEL, nodes=write("nodes.csv", "node,failure\nplant,0.1\n"))
    with pytest.raises(rt.ModelError, match=r"row 2 .*'south' has capacity levels"):
        rt.load(MODEL, failure_data=write("data.csv", "name,failure\nsouth,0.1\n"))
    data = write("data.csv", "name,failure\nnorth,0.2\n")
    assert rt.load(MODEL, failure_data=data, node_failure=0.1).nodes["plant"].model is None


def test_sources_on_one_point_add_up(load):
    def feature(kind, coordinates, **properties):
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [feature("LineString", [[8, 50], [8.1, 50]], capacity=9)]
    for source, capacity in ((True, 3), (True, 4), (False, 100)):
        features.append(feature("Point", [8, 50], source=source, capacity=capacity))
    net = load(json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson")
    assert capacities(net) == [9]
    assert [node.capacity for node in net.nodes.values()] == [7, None]


def test_sndlib(load):
    text = "?SNDlib native format; type: network; version: 1.0\nNODES (\na\nb\n)\nLINKS (\n"
    text += "L ( a b ) {} 0 0 0 ( 40 1 )\nM ( a b ) 0.00 0 0 0 ( )\n)\n"
    assert capacities(load(text.format("0.00"), "a.txt")) == [None, None]
    net = load(text.format("155.000"), "a.txt")
    with pytest.warns(rt.ReltoolWarning, match="'M' has no pre-installed capacity"):
        assert capacities(net) == [155, 0]
    xml = """<network xmlns="http://sndlib.zib.de/network"><networkStructure>
    <nodes><node id="a"/><node id="b"/></nodes><links><link id="L"><source>a</source>
    <target>b</target><preInstalledModule><capacity>9920.0</capacity></preInstalledModule>
    </link></links></networkStructure></network>"""
    assert capacities(load(xml, "a.xml")) == [9920]
