import math

import pytest

import reltool as rt
from reltool.formats.capacities import for_flow
from reltool.model.network_data import data_of
from tests.formats.utilities.samples import pandapower_json
from tests.samples import reference

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

CASE = """function mpc = three
mpc.bus = [1 3 0 0 0 0 1 1 0 220; 2 2 40 0 0 0 1 1 0 220; 3 1 25 0 0 0 1 1 0 220];
mpc.gen = [
  1 0 0 0 0 1 100 1 50 0; 1 0 0 0 0 1 100 1 20 0; 1 0 0 0 0 1 100 0 99 0; 2 0 0 0 0 1 100 1 0 0];
mpc.branch = [1 2 0 0.1 0 175 200 220 0 0 1; 2 3 0 0.1 0 0 0 0 0 0 1];
mpc.dcline = [1 3 1 0 0 0 0 1 1 -30 30];
"""
TOWN = {
    "bus": ("name vn_kv", ["Grid", 110], ["Mill", 20], ["Farm", 20], ["Shed", 20]),
    "line": ("from_bus to_bus length_km max_i_ka df parallel", [1, 2, 1, 0.4, 0.5, 2]),
    "trafo": ("hv_bus lv_bus sn_mva", [0, 1, 40]),
    "trafo3w": ("hv_bus mv_bus lv_bus sn_hv_mva sn_mv_mva sn_lv_mva", [0, 1, 2, 63, 38, 25]),
    "switch": ("bus element et", [2, 3, "b"]),
    "ext_grid": ("bus", [0]),
    "gen": ("name bus p_mw max_p_mw", ["Mill", 1, 2, 5]),
    "sgen": ("bus p_mw scaling", [1, 3, 0.5]),
    "load": ("bus p_mw", [3, 4]),
}


def limits(net):
    data = for_flow(data_of(net))
    sources = {name: node.capacity for name, node in data.nodes.items() if node.source}
    return {name: link.capacity for name, link in data.links.items()}, sources


def test_matpower(load):
    assert limits(load(CASE, "a.m")) == ({"1-2": 175, "2-3": math.inf, "1-3": 30}, {"1": 70})
    assert limits(load(CASE + "mpc.branch(:, RATE_A) = 9;", "a.m"))[0]["2-3"] == 9
    net = load(CASE.replace("175", "rated"), "a.m")
    with pytest.raises(rt.ModelError, match="link '1-2'"):
        limits(net)


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        (CASE.replace("3 1 25", "3 1 -25"), "negative demand.*'3'"),
        (CASE.replace("-30 30", "-10 30"), "a different limit in each direction.*'1-3'"),
        (CASE.replace("1 50 0", "1 0 0").replace("1 20 0", "1 0 0"), "no limit.*'gen_1'"),
        (CASE + "mpc.branch(1, RATE_A) = 9;", "changes RATE_A"),
    ],
)
def test_only_a_flow_warns_of_what_it_ignores(load, tmp_path, text, finding):
    (net := load(text, "a.m")).save(tmp_path / "a.json")
    for own in (net, rt.load(tmp_path / "a.json")):
        with pytest.warns(rt.ReltoolWarning, match=finding):
            limits(own)


def test_a_table_of_nodes_replaces_a_limit(load, write):
    def sources(cell):
        return limits(load(CASE, "a.m", nodes=write("nodes.csv", f"bus,capacity\n1,{cell}\n")))[1]

    assert sources(90) == {"1": 90}
    unread = pytest.warns(rt.ReltoolWarning, match="the column 'capacity' is not read")
    with unread, pytest.raises(rt.ModelError, match=r"node '1'.*'90M'"):
        sources("90M")


def test_generators_as_units(load, write):
    text = CASE + "mpc.gen_name = {'Dam' 'hydro'; 'Peak' 'oil'; 'Old' 'oil'; 'Sync' '-'};"
    data = write("data.csv", "name,kind,failure\nDam,,0.1\n,generator,0.2\n")
    net = load(text, "a.m", generators="units", failure_data=data, link_failure="perfect")
    links, sources = limits(net)
    assert sources == {"gen_1": 50, "gen_2": 20}
    assert (links["gen_1-1"], net.links["gen_1-1"].perfect) == (math.inf, True)
    assert net.system().unreliability() == pytest.approx(0.1 * 0.2)
    with pytest.warns(rt.ReltoolWarning, match="no failure data for 2 generators"):
        load(text, "a.m", generators="units", link_failure=0.1)


def test_pandapower(load, write):
    links, sources = limits(load(pandapower_json(**TOWN), "a.json", generators="all"))
    expected = {"line_0": 6.928203, "line_0#2": 6.928203, "trafo_0": 40, "switch_0": math.inf}
    expected |= {"trafo3w_0_hv": 63, "trafo3w_0_mv": 38, "trafo3w_0_lv": 25}
    assert links == pytest.approx(expected)
    assert sources == {"0": math.inf, "1": 6.5}
    net = load(pandapower_json(**TOWN | {"gen": ("bus",)}), "a.json")
    with pytest.warns(
        rt.ReltoolWarning, match="not taken as sources, so they supply nothing: 'sgen_0'"
    ):
        limits(net)


def test_a_generator_that_is_called_as_its_bus(load, write):
    def units(data):
        options = {"failure_data": write("data.csv", data), "link_failure": 0.1}
        return load(pandapower_json(**TOWN), "a.json", generators="units", **options)

    net = units("name,kind,failure\nMill,generator,0.1\nsgen_0,,0.2\n")
    assert limits(net)[1] == {"0": math.inf, "gen_0": 5, "sgen_0": 1.5}
    assert [name for name, node in net.nodes.items() if node.model] == ["gen_0", "sgen_0"]
    with pytest.raises(rt.ModelError, match="'Mill' is a bus and a generator"):
        units("name,failure\nMill,0.1\n")


def test_pypsa(write, tmp_path):
    write("network.csv", "name\nCoast\n")
    write("buses.csv", "name\na\nb\n")
    write("loads.csv", "name,bus,p_set\nd,b,4\n")
    lines = "name,bus0,bus1,s_nom,s_max_pu,type,num_parallel,s_nom_extendable,s_nom_opt\n"
    write("lines.csv", lines + "x,a,b,100,0.5,Al,2,False,0\ny,a,b,10,1,,1,True,80\n")
    write("links.csv", "name,bus0,bus1,p_nom,p_max_pu\ndc,a,b,60,0.5\n")
    write("generators.csv", "name,bus,p_nom,p_max_pu\ngas,a,100,0.75\na,a,40,1\n")
    assert limits(rt.load(tmp_path)) == ({"x": 25, "x#2": 25, "y": 80, "dc": 30}, {"a": 115})
    write("generators-p_max_pu.csv", ",a\n0,0.25\n1,0.75\n")
    net = rt.load(tmp_path, generators="units", node_failure=0.1)
    with pytest.warns(rt.ReltoolWarning, match="vary in time.*'a'"):
        assert limits(net)[1] == {"gas": 75, "generator_a": 20}


def test_the_reliability_test_system():
    folder = reference("rts79")
    net = rt.load(
        folder / "pglib_opf_case24_ieee_rts.m",
        generators="units",
        failure_data=folder / "units.csv",
        columns={"ignore": "name"},
        link_failure=0.0005,
    )
    sources = limits(net)[1]
    assert (len(sources), sum(sources.values())) == (32, 3405)
    assert sum(node.demand or 0 for node in net.nodes.values()) == 2850
    assert {net.nodes[name].model.mttr for name in sources if sources[name] == 400} == {150}
