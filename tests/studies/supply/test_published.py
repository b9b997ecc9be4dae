import csv
import json

import pytest

import reltool as rt
from reltool.studies.supply.result import loss_map_of
from tests.samples import ROOT, reference

FOLDER = ROOT / "tests" / "data" / "supply"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def rows_of(*path):
    with open(reference(*path), newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", EXPECTED)
def test_feeders(name):
    net = rt.load(FOLDER / f"{name}_links.csv", nodes=FOLDER / f"{name}_nodes.csv")
    study, expected = net.supply(switching_time=1), EXPECTED[name]
    for index in ("saifi", "saidi", "eens"):
        assert getattr(study, index) == pytest.approx(expected[index], rel=1e-6)
    assert study.nodes.keys() == expected["nodes"].keys()
    for node, figures in expected["nodes"].items():
        assert {key: getattr(study.nodes[node], key) for key in figures} == pytest.approx(figures)
    lost = {part: row.customers_lost for part, row in study.components.items()}
    assert lost == expected["customers_lost"]


@pytest.mark.parametrize("case", json.loads((FOLDER / "with_devices.json").read_text()))
@pytest.mark.filterwarnings("ignore:one segment holds")
def test_feeders_with_devices(case):
    def hourly(keys):
        return {key: x / 8760 if key == "rate" else x for key, x in keys.items()}

    net = rt.Network()
    for keys in map(hourly, case["nodes"]):
        net.add_node(keys.pop("node"), **keys)
    for keys in map(hourly, case["links"]):
        net.add_link(keys.pop("from"), keys.pop("to"), **keys)
    for keys in map(hourly, case["devices"]):
        net.add_device(keys.pop("link"), keys.pop("node"), **keys)
    study, expected = net.supply(switching_time=1), case["expected"]
    for index in ("saifi", "saidi", "eens"):
        assert getattr(study, index) == pytest.approx(expected[index], rel=1e-6)
    for node, figures in expected["nodes"].items():
        assert {key: getattr(study.nodes[node], key) for key in figures} == pytest.approx(figures)


@pytest.mark.parametrize("number", range(4))
def test_buses_4_and_6_of_the_roy_billinton_test_system(number):
    row = rows_of("rbts", "expected.csv")[number]
    links, nodes = (reference("rbts", f"{row['case']}_{part}.csv") for part in ("links", "nodes"))
    devices = reference("rbts", row["devices"]) if row["devices"] else None
    study = rt.load(links, nodes=nodes, devices=devices).supply(switching_time=1)
    for index in ("saifi", "saidi", "eens"):
        # The sources count single faults only.
        assert getattr(study, index) == pytest.approx(float(row[index]), rel=0.006)


@pytest.mark.parametrize(
    ("folder", "file"),
    [
        ("water", "Net3.inp"),
        ("water", "ky4.inp"),
        pytest.param("water", "Net6.inp", marks=pytest.mark.slow),
        ("power", "pglib_opf_case500_goc.m"),
        pytest.param("power", "pglib_opf_case6468_rte.m", marks=pytest.mark.slow),
    ],
)
@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
def test_single_nodes_of_real_networks(folder, file):
    (row,) = (row for row in rows_of(folder, "expected.csv") if row["file"] == file)
    study = rt.load(reference(folder, file), link_failure=0.001, directed=False).supply()
    down = {node: figures.unreliability for node, figures in study.nodes.items()}
    assert len(down) == int(row["with_demand"])
    assert sum(down.values()) == pytest.approx(float(row["sum_over_demand_nodes"]), rel=2e-6)
    assert next(iter(down.values())) == pytest.approx(float(row["worst_unreliability"]), rel=2e-6)
    assert down[row["meshed_node"]] == pytest.approx(float(row["meshed_unreliability"]), rel=1e-3)


def test_the_segments_of_a_valve_layer():
    valves = reference("water", "Net3_valves.csv")
    net = rt.load(reference("water", "Net3.inp"), devices=valves, link_failure=0.001)
    loss_map = loss_map_of(net.supply())
    found = {"link": loss_map.link_segments, "node": loss_map.node_segments}
    pairs = {
        (row["segment"], found[row["kind"]][row["name"]])
        for row in rows_of("water", "Net3_segments.csv")
        if (row["kind"], row["name"]) != ("link", "330")  # Closed, so a segment by itself.
    }
    assert len(pairs) == len(dict(pairs)) == len({ours for _, ours in pairs})
    assert len({*loss_map.link_segments.values(), *loss_map.node_segments.values()}) == 39
