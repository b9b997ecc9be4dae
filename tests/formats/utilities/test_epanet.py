import csv

import pytest

import reltool as rt
from tests.formats.utilities.samples import DEMANDS, STATES, TOWN, ZONES, passes_to_b
from tests.samples import reference

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def test_parts_keep_their_meaning(load):
    net = load(TOWN, "town.inp")
    assert net.name == "A small town"
    assert [name for name, link in net.links.items() if link.directed] == ["2", "P", "V1"]
    assert [name for name, link in net.links.items() if link.standby] == ["3", "6", "P", "V2"]
    assert [name for name, node in net.nodes.items() if node.source] == ["R", "T"]
    assert {name: n.demand for name, n in net.nodes.items() if n.demand} == {"2": 5, "3": 4.75}
    pipe = net.links["1"]
    assert (pipe.length, pipe.vertices, net.links["P"].length) == (1, ((3, 1), (6, 1)), None)
    assert pipe.attributes == {"kind": "pipe", "diameter": 300, "roughness": 100, "tag": "iron"}
    assert (net.nodes["2"].position, net.nodes["1"].attributes["tag"]) == ((10, 0), "north")


def test_it_asks_for_the_supply_of_all_demand(load):
    text = "[RESERVOIRS]\nR\n[JUNCTIONS]\na 0 1\nb 0 0\n[PUMPS]\np R a\nq a R\n[PIPES]\nr a b"
    assert load(text, "a.inp", link_failure=0.1).system().unreliability() == pytest.approx(0.1)
    both_ways = load(text, "a.inp", link_failure=0.1, directed=False)
    assert both_ways.system().unreliability() == pytest.approx(0.01)


def test_a_link_and_a_node_with_one_id_are_two_components(load):
    text = "[RESERVOIRS]\nR\n[JUNCTIONS]\n1 0 1\n[PIPES]\n1 R 1"
    net = load(text, "a.inp", link_failure=0.1, node_failure=0.5)
    assert net.system().reliability() == pytest.approx(0.9 * 0.5 * 0.5)


def test_lengths_are_in_feet_unless_the_flow_is_metric(load):
    assert load(TOWN.replace("Units LPS", ""), "a.inp").links["1"].length == pytest.approx(0.3048)


def test_a_range_of_links_is_closed(load):
    net = load(TOWN.replace(" 6   Closed", " 1 4 Closed"), "a.inp")
    assert [name for name, link in net.links.items() if link.standby] == ["1", "3", "4", "P", "V2"]


def test_a_code_page_is_a_finding_only_where_names_depend_on_it(load):
    load(TOWN.replace("homes", "Häuser").encode("cp1252"), "a.inp")
    with pytest.warns(rt.ReltoolWarning, match="cp1252"):
        net = load(TOWN.replace("V1", '"Rück schlag"').encode("cp1252"), "a.inp")
    assert "Rück schlag" in net.links


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("[DEMANDS]", "[DMANDS]", "'.DMANDS.' is unknown.*DEMANDS"),
        ("[END]", "[END]\n[PIPES]\n9 1 2", r"line 48: \[PIPES\] comes after"),
        (" day 1 2", " days 1 2", "the pattern 'day' is not defined"),
        (" 2   10    5", " 2 10 -5", "water enters at '2'"),
    ],
)
def test_findings(load, old, new, finding):
    with pytest.warns(rt.ReltoolWarning, match=finding):
        load(TOWN.replace(old, new), "a.inp")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" 4   3     T ", " 4 3 X ", r"line 8, in \[PIPES\]: the node 'X' is not defined"),
        (" V2  2", " V1  2", "the link 'V1' is defined twice"),
        (" R   50", " 1   50", "the node '1' is defined twice"),
        ("1000 ", "1,000 ", "the length must be a number, not '1,000'"),
        (" day 1 2", " day 1 2,5", r"in \[PATTERNS\]: a multiplier must be a number"),
        ("TCV", "XYZ", "unknown type of valve"),
        ("LPS", "BUCKETS", "unknown flow unit"),
        (" 6   Closed", " 7 Closed", "the link '7' is not defined"),
    ],
)
def test_refusals(load, old, new, cause):
    with pytest.raises(rt.ModelError, match=cause):
        load(TOWN.replace(old, new), "a.inp")


@pytest.mark.parametrize(
    ("folder", "name"),
    [("water", "Net3.inp"), ("water", "ky4.inp"), ("power", "pglib_opf_case500_goc.m")],
)
def test_published_networks(folder, name):
    rows = csv.DictReader(reference(folder, "expected.csv").read_text().splitlines())
    expected = next(row for row in rows if row["file"] == name)
    net = rt.load(reference(folder, name))
    nodes = net.nodes.values()
    found = len(nodes), len(net.links), sum(n.source for n in nodes)
    assert found == tuple(int(expected[key]) for key in ("nodes", "links", "sources"))
    assert sum(node.demand is not None for node in nodes) == int(expected["with_demand"])


@pytest.mark.parametrize(
    ("added", "demand"),
    [*DEMANDS, ("Pattern gone\n[PATTERNS]\n1 7", 5), ("[DEMANDS]\nMULTIPLY 3", 15)],
)
def test_demand_is_the_mean_over_its_patterns(load, added, demand):
    assert load(ZONES + added, "a.inp").nodes["B"].demand == demand


def test_the_demand_of_net3():
    nodes = rt.load(reference("water", "Net3.inp")).nodes.values()
    assert round(sum(node.demand or 0 for node in nodes)) == 10948


@pytest.mark.parametrize(("unit", "symbol"), [("LPS", "L/s"), ("cmh", "m³/h"), ("MGD", "MGD")])
def test_demand_keeps_its_unit(load, unit, symbol):
    net = load(ZONES.replace("LPS", unit), "a.inp")
    assert (net.nodes["B"].demand, net._data.demand_unit) == (5, symbol)


@pytest.mark.parametrize(("added", "passes"), STATES)
def test_a_link_is_as_open_as_its_status_and_controls_make_it(load, added, passes):
    assert passes_to_b(load(ZONES + added, "a.inp").links["X"]) == passes


@pytest.mark.parametrize(
    "control",
    [
        "[CONTROLS]\nLINK V2 OPEN AT TIME 3 DISABLED",
        "[RULES]\nRULE 1\nIF SYSTEM TIME > 3\nTHEN VALVE V2 STATUS IS OPEN\nDISABLED",
        "[CONTROLS]\nLINK 3 OPEN IF NODE T BELOW 1",
    ],
)
def test_disabled_controls_and_bypasses_leave_links_standby(load, control):
    net = load(TOWN.replace("[END]", control), "a.inp")
    assert (net.links["V2"].standby, net.links["3"].standby) == (True, True)


def test_a_closed_pump_is_a_reserve_in_its_own_direction(load):
    def hours(ends):
        text = ZONES + f"[PUMPS]\nX {ends} HEAD lift\n[STATUS]\nX Closed"
        net = load(text, "a.inp", link_failure="rate=0.01/yr,mttr=10")
        return net.supply(switching_time=1).saidi

    assert (hours("A B"), hours("B A")) == pytest.approx((0.01, 0.1), rel=1e-3)


def test_an_emitter_is_a_warning_until_its_demand_is_given(load, write):
    text = ZONES + "[EMITTERS]\nA 1.5\nB 0"
    with pytest.warns(rt.ReltoolWarning, match="the emitter at 'A' is ignored"):
        load(text, "a.inp")
    net = load(text, "a.inp", nodes=write("nodes.csv", "node,demand\nA,2\n"), link_failure=0.1)
    assert net.system().unreliability() == pytest.approx(0.19)


@pytest.mark.parametrize("tail", [bytes(4000), b"\r\n\x1a" + bytes(9), b"\n\xff\x81\0 notes"])
def test_anything_may_follow_the_end(load, tail):
    assert list(load(f"{ZONES}[End]".encode() + tail, "a.inp").links) == ["short", "long"]
