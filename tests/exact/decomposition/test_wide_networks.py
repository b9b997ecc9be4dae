"""The decomposition at the sizes that it is for, against published intervals and the sweep."""

import csv
import logging
import math
import random

import networkx as nx
import pytest

import reltool as rt
from reltool.exact.decomposition import network_gate
from reltool.model.probabilities import probabilities_of
from reltool.system import solver_of
from tests.samples import REFERENCE, grid, network_of, reference


def rows_of(*parts):
    path = REFERENCE.joinpath(*parts)
    rows = list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
    return [pytest.param(parts[0], row, id=next(iter(row.values()))) for row in rows]


def answer_of(system):
    solver = solver_of(system)
    return solver.answer(probabilities_of(solver.problem))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "row"), rows_of("power", "expected.csv") + rows_of("water", "expected.csv")
)
@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
def test_every_load_is_supplied(folder, row):
    net = rt.load(reference(folder, row["file"]), link_failure=0.001, directed=False)
    assert net.system().unreliability() == pytest.approx(float(row["unreliability"]), rel=2e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("folder", "row"), rows_of("benchmark", "wide.csv"))
@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
def test_the_interval_meets_the_published_one(folder, row):
    failure, name = float(row["link_failure"]), row["network"]
    if name.endswith("grid"):
        size = int(name.partition("x")[0])
        system = grid(size, failure=failure).connect((0, 0), (size - 1, size - 1))
    else:
        net = rt.load(reference(name), link_failure=failure, directed=False)
        system = net.connect(row["source"], row["target"])
    low, high = system.bounds(tolerance=1e-9).unreliability
    assert high - low <= 1e-9 * low
    assert low <= float(row["high"]) * (1 + 1e-12)
    assert high >= float(row["low"]) * (1 - 1e-12)


@pytest.mark.parametrize("tolerance", [0.5, 1e-3, 1e-7])
def test_a_coarse_interval_holds_the_sweeps_value(tolerance):
    system = grid(9, failure=0.01).connect((0, 0), [(8, 8), (4, 4), (0, 8)], need="all")
    exact = system.unreliability("diagram")
    found = system.unreliability("decomposition", tolerance=tolerance)
    assert found != exact
    assert found == pytest.approx(exact, rel=tolerance)


@pytest.mark.slow
def test_a_second_thread_changes_no_bit(monkeypatch):
    def on(processors):
        monkeypatch.setattr(network_gate, "processors", lambda: processors)
        return answer_of(grid(20, failure=0.003).connect((0, 0), (19, 19)))

    assert on(1) == on(2)


def test_the_error_gives_the_interval_that_was_reached():
    system = grid(16, failure=0.01).connect((0, 0), (15, 15))
    with pytest.raises(rt.TooLargeError, match=r"more than 3 MB.*between 0\.0002.* and 0\.0002"):
        system.unreliability("decomposition", max_memory="3M")


def test_an_exact_answer_stays_exact_where_dropping_would_be_quicker():
    found = answer_of(grid(10, failure=1e-4).connect((0, 0), (9, 9)))
    assert found.exact


def test_opposite_arcs_act_as_two_way_links():
    pairs = [link[1:3] for link in grid(8).links.values()]
    arcs = network_of(pairs + [pair[::-1] for pair in pairs], directed=True)
    found = answer_of(arcs.connect((0, 0), (7, 7)))
    assert (found.method, found.exact) == ("decomposition", True)
    assert found.down == pytest.approx(grid(8).connect((0, 0), (7, 7)).unreliability(), rel=1e-12)


@pytest.mark.slow
def test_most_of_many_targets_agree_with_simulation():
    net, rng, trials, failed = grid(7), random.Random(1), 6000, 0
    pairs = [link[1:3] for link in net.links.values()]
    for _ in range(trials):
        graph = nx.empty_graph(net.nodes)
        graph.add_edges_from(pair for pair in pairs if rng.random() > 0.1)
        failed += len(nx.node_connected_component(graph, (0, 0))) < 45
    found = net.connect((0, 0), list(net.nodes), need=45).unreliability()
    assert failed / trials == pytest.approx(found, abs=4 * (found / trials) ** 0.5)


@pytest.mark.slow
@pytest.mark.parametrize("study", ["importance", "mttf"])
def test_a_study_begins_no_diagram_that_would_take_hours(study, caplog):
    system = grid(18, failure=1e-3).connect((0, 0), (17, 17))
    with caplog.at_level(logging.INFO, "reltool"):
        if study == "importance":
            assert all(math.isnan(row.structural) for row in system.importance().values())
        else:
            lives = {name: {"mttf": 1e3 if "(0, 0)" in name else 1e9} for name in system.components}
            assert system.mttf(failure=lives) == pytest.approx(1500, rel=1e-4)
    assert "by decomposition" in caplog.text
    assert "by diagram" not in caplog.text


def test_importance_at_size_is_the_difference_that_a_component_makes():
    system = grid(18, failure=1e-3).connect((0, 0), (17, 17))
    table = system.importance()
    for name in list(table)[:6:2]:
        down, up = (system.unreliability(failure={name: probability}) for probability in (1, 0))
        assert table[name].birnbaum == pytest.approx(down - up, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("service", [{"perfect": True}, {"rate": 1e-12, "mttr": 10}])
def test_very_reliable_service_links_leave_the_tolerance_of_supply_in_force(service):
    net = rt.Network.from_networkx(
        nx.grid_2d_graph(24, 24), link_failure={"rate": 1e-3, "mttr": 10}
    )
    for house, node in {"near": (0, 0), "far": (23, 23)}.items():
        net.add_link(node, house, **service)
        net.add_node(house, customers=1)
    nodes = net.supply((0, 0), tolerance=0.01, max_memory="100M").nodes
    # To the leading order, either corner is cut off by its two links.
    assert nodes["far"].unreliability == pytest.approx(2 * (0.01 / 1.01) ** 2, rel=0.04)
    own = 0 if "perfect" in service else 1e-11
    assert nodes["near"].unreliability == pytest.approx(own, rel=1e-9, abs=0)
