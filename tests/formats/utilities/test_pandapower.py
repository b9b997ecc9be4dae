import json
import sys

import pytest

import reltool as rt
from tests.formats.utilities import samples
from tests.formats.utilities.samples import pandapower_json

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

PANDAPOWER = samples.PANDAPOWER | {"gen": ("bus",)}


def test_parts_keep_their_meaning(load):
    net = load(pandapower_json(**PANDAPOWER), "town.json")
    devices = {name: (link.breaker, link.switch, link.standby) for name, link in net.links.items()}
    assert devices == {
        "line_0": ("from", None, False),
        "line_0#2": ("from", None, False),
        "line_1": (None, "to", "to"),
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


def test_columns_of_failure_data_are_not_ignored(load):
    trafos = ("hv_bus lv_bus failure_rate", [0, 1, 0.1])
    with pytest.warns(rt.ReltoolWarning, match="trafo.failure_rate"):
        load(pandapower_json(**PANDAPOWER, trafo=trafos), "town.json")


def test_a_line_that_is_open_at_both_ends_is_dead(load):
    switches = ("bus element et closed", [3, 1, "l", False], [1, 1, "l", False])
    net = load(pandapower_json(**PANDAPOWER | {"switch": switches}), "town.json")
    assert net.links["line_1"].standby is True


@pytest.mark.parametrize("table", ["ward", "xward"])
def test_a_ward_is_demand_unless_it_feeds_in(load, table):
    wards = ("bus ps_mw pz_mw", [1, 8, 2], [2, -9, 1])
    net = load(pandapower_json(**PANDAPOWER | {table: wards}), "town.json")
    assert (net.nodes["1"].demand, net.nodes["2"].demand) == (10, 3)


@pytest.mark.parametrize(
    ("power", "way"), [(5, ("1", "2", True)), (-5, ("2", "1", True)), (0, ("1", "2", False))]
)
def test_a_dc_line_runs_the_way_of_its_set_point(load, power, way):
    lines = ("from_bus to_bus p_mw", [1, 2, power])
    assert load(pandapower_json(**PANDAPOWER, dcline=lines), "t.json").links["dcline_0"][1:4] == way


PLANTS = PANDAPOWER | {
    "gen": ("bus p_mw max_p_mw", [1, 0, 20], [3, 0, 0]),
    "sgen": ("bus p_mw", [2, 1]),
}


@pytest.mark.parametrize(
    ("choice", "sources"), [("none", "0"), ("dispatchable", "01"), ("all", "012")]
)
def test_generators_are_sources_as_asked(load, choice, sources):
    net = load(pandapower_json(**PLANTS), "town.json", generators=choice)
    assert "".join(name for name, node in net.nodes.items() if node.source) == sources


def test_generators_are_not_ignored_in_silence(load):
    with pytest.warns(rt.ReltoolWarning, match="generators at bus '1' are not taken as sources"):
        net = load(pandapower_json(**PLANTS), "town.json")
    assert [name for name, node in net.nodes.items() if node.source] == ["0"]
    with pytest.raises(rt.ModelError, match="generators must be 'none', 'dispatchable' or 'all'"):
        load(pandapower_json(**PLANTS), "town.json", generators=True)
    with pytest.raises(rt.ModelError, match="--generators does not apply to this CSV"):
        load("from,to\na,b\n", "links.csv", generators="all")
