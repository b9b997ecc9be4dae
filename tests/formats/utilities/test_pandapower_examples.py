"""Compares the reader with pandapower itself, on the example networks that it ships."""

import random

import networkx as nx
import pytest

import reltool as rt

pandapower = pytest.importorskip("pandapower")
from pandapower import networks, topology  # noqa: E402

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::reltool.ReltoolWarning")]

EXAMPLES = """
    example_simple example_multivoltage simple_mv_open_ring_net mv_oberrhein create_cigre_network_hv
    create_cigre_network_mv create_cigre_network_lv create_kerber_dorfnetz
    ieee_european_lv_asymmetric case14 case24_ieee_rts case30 case33bw case89pegase case118 case300
    GBreducednetwork iceland
"""
MOST_BUSES_TRIED_IN_FULL = 60


@pytest.fixture(scope="module", params=EXAMPLES.split())
def theirs(request):
    return getattr(networks, request.param)()


def sources_of(net):
    return {int(name) for name, node in net.nodes.items() if node.source}


def cut_off(net, failed):
    """With the standby links open, as pandapower has them."""
    down = net.shared_risks[failed].links if failed in net.shared_risks else [failed]
    graph = nx.Graph((str(bus), "source") for bus in sources_of(net))
    graph.add_edges_from(
        (link.source, link.target)
        for name, link in net.links.items()
        if not link.standby and name not in down
    )
    reached = nx.node_connected_component(graph, "source")
    return {int(name) for name in net.nodes if name.isdigit() and name not in reached}


def test_the_file_is_read_as_the_object_is(theirs, tmp_path):
    pandapower.to_json(theirs, str(tmp_path / "net.json"))
    ours, stored = (rt.load(one, generators="none") for one in (theirs, tmp_path / "net.json"))
    assert dict(ours.links) == dict(stored.links)
    assert list(ours.nodes) == list(stored.nodes)
    assert sources_of(ours) == sources_of(stored)
    demands = [{name: x.demand or 0 for name, x in net.nodes.items()} for net in (ours, stored)]
    assert demands[0] == pytest.approx(demands[1])


def test_each_failure_cuts_off_what_pandapower_finds(theirs):
    ours, parts = rt.load(theirs, generators="none"), []
    for table in ("line", "trafo", "trafo3w", "impedance", "switch"):
        column = "closed" if table == "switch" else "in_service"
        rows = theirs[table][theirs[table][column] & (theirs[table].get("et", "b") == "b")]
        count = len(rows) if len(theirs.bus) <= MOST_BUSES_TRIED_IN_FULL else min(len(rows), 8)
        some = random.Random(0).sample(list(rows.index), count)
        parts += [(table, index, column) for index in some]
    for table, index, column in parts:
        theirs[table].loc[index, column] = False
        unsupplied = topology.unsupplied_buses(theirs)
        theirs[table].loc[index, column] = True
        assert cut_off(ours, f"{table}_{index}") == unsupplied


def test_demand_and_sources_are_those_of_a_power_flow(theirs):
    pandapower.rundcpp(theirs)
    drawn = dict.fromkeys(theirs.bus.index, 0.0)
    for table in ("load", "asymmetric_load", "motor", "ward", "xward"):
        for index, bus in theirs[table].bus.items():
            row = theirs[table].loc[index]
            if table == "asymmetric_load":  # A balanced power flow has no result for these.
                drawn[bus] += (row.p_a_mw + row.p_b_mw + row.p_c_mw) * row.scaling
            else:
                drawn[bus] += theirs[f"res_{table}"].p_mw[index]
    ours = rt.load(theirs, generators="none")
    found = {bus: ours.nodes[str(bus)].demand or 0 for bus in drawn}
    assert found == pytest.approx({bus: max(power, 0) for bus, power in drawn.items()})
    assert sources_of(ours) == {*theirs.ext_grid.bus, *theirs.gen.bus[theirs.gen.slack]}


def test_an_open_line_draws_its_charging_current_at_the_live_end():
    theirs = networks.mv_oberrhein()
    pandapower.runpp(theirs, numba=False)
    ties = {name: link.standby for name, link in rt.load(theirs).links.items() if link.standby}
    dead_ends = {
        f"line_{index}": end
        for end in ("from", "to")
        for index in theirs.line.index[theirs.res_line[f"i_{end}_ka"] < 1e-7]
    }
    assert len(ties) == 6
    assert ties == dead_ends


def test_the_generators_of_the_reliability_test_system():
    net = rt.load(networks.case24_ieee_rts(), generators="dispatchable")
    # The buses with units in the IEEE RTS of 1979, which counts from 1. Bus 14 has a condenser.
    assert {bus + 1 for bus in sources_of(net)} == {1, 2, 7, 13, 15, 16, 18, 21, 22, 23}
