import json
import sys

import networkx as nx
import pytest

import reltool as rt
from tests.formats.utilities.samples import PANDAPOWER, pandapower_json

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def test_parts_keep_their_meaning(load):
    net = load(pandapower_json(**PANDAPOWER), "town.json")
    devices = {name: (link.breaker, link.switch, link.standby) for name, link in net.links.items()}
    assert devices == {
        "line_0": ("from", None, False),
        "line_0#2": ("from", None, False),
        "line_1": (None, "to", True),
        "trafo3w_0_hv": (None, None, False),
        "trafo3w_0_mv": (None, None, False),
        "trafo3w_0_lv": ("from", None, False),
        "switch_2": (None, "both", False),
    }
    line = net.links["line_0"]
    assert (line.length, line.vertices) == (2, ((7.2, 48.2),))
    assert line.attributes == {"kind": "line", "voltage": 20, "name": "North"}
    assert {name: node.demand for name, node in net.nodes.items() if node.demand} == {"2": 3}
    assert [node.label for node in net.nodes.values() if node.source] == ["Grid"]


def test_a_recloser_is_a_breaker(load):
    tables = PANDAPOWER | {"switch": ("bus element et type closed", [3, 1, "l", "Recloser", True])}
    line = load(pandapower_json(**tables), "town.json").links["line_1"]
    assert (line.breaker, line.switch) == ("to", None)


def test_three_windings_fail_as_one(load):
    tables = PANDAPOWER | {"switch": ("bus",)}
    system = load(pandapower_json(**tables), "town.json", link_failure=0.1).system()
    assert list(map(set, system.cuts())) == [{"trafo3w_0"}]
    assert system.unreliability() == pytest.approx(0.1)


def test_nothing_that_the_file_names_is_imported(load):
    stored = json.loads(pandapower_json(**PANDAPOWER))
    stored["_object"]["bus"]["_module"] = "colorsys"
    sys.modules.pop("colorsys", None)
    assert len(load(json.dumps(stored), "town.json").nodes) == 6
    assert "colorsys" not in sys.modules


def test_a_bus_that_is_missing_is_named(load):
    with pytest.raises(rt.ModelError, match="ext_grid '0': the bus '9' is not defined"):
        load(pandapower_json(**PANDAPOWER | {"ext_grid": ("bus", [9])}), "town.json")


def test_columns_of_failure_data_are_not_passed_over(load):
    trafos = ("hv_bus lv_bus failure_rate", [0, 1, 0.1])
    with pytest.warns(rt.ReltoolWarning, match="trafo.failure_rate"):
        load(pandapower_json(**PANDAPOWER, trafo=trafos), "town.json")


def cut_off(net, failed):
    """With the standby links open, as pandapower has them."""
    down = net.shared_risks[failed].links if failed in net.shared_risks else [failed]
    graph = nx.Graph((name, "source") for name, node in net.nodes.items() if node.source)
    graph.add_edges_from(
        (link.source, link.target)
        for name, link in net.links.items()
        if not link.standby and name not in down
    )
    reached = nx.node_connected_component(graph, "source")
    return {int(name) for name in net.nodes if name.isdigit() and name not in reached}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["example_multivoltage", "create_cigre_network_mv", "case30"])
def test_each_failure_cuts_off_what_pandapower_finds(tmp_path, name):
    pandapower = pytest.importorskip("pandapower")
    from pandapower import networks, topology

    theirs = getattr(networks, name)()
    pandapower.to_json(theirs, str(tmp_path / "net.json"))
    ours, stored = rt.load(theirs), rt.load(tmp_path / "net.json")
    assert dict(ours.links) == dict(stored.links)
    assert list(ours.nodes) == list(stored.nodes)
    for table in ("line", "trafo", "trafo3w", "impedance", "switch"):
        column = "closed" if table == "switch" else "in_service"
        for index in theirs[table].index[theirs[table][column]]:
            if table != "switch" or theirs.switch.et[index] == "b":
                theirs[table].loc[index, column] = False
                assert cut_off(ours, f"{table}_{index}") == topology.unsupplied_buses(theirs)
                theirs[table].loc[index, column] = True
