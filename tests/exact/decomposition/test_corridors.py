"""The bounds from a corridor, against the diagram of the whole network."""

import math
import random

import networkx as nx
import pytest

import reltool as rt
from reltool.exact.decomposition import corridor
from reltool.exact.decomposition.composite import Decomposition
from reltool.exact.diagrams.engine import Engine
from reltool.model.probabilities import probabilities_of
from reltool.system import problem_of


@pytest.fixture
def corridors_first(monkeypatch):
    """Force the use of corridors. An answer that is not ``exact`` then came from one."""
    monkeypatch.setattr(corridor, "_QUICK", 0)
    monkeypatch.setattr(corridor, "_MOST_OF_THE_TIME", math.inf)
    monkeypatch.setattr(corridor, "_FIRST_RADIUS", 1)


def varied(seed):
    """Terminals along one side of a strip, with failing nodes, one-way links and a shared risk."""
    rng, net = random.Random(seed), rt.Network()
    names = []
    for start, end in nx.grid_2d_graph(4, 9).edges:
        ends = rng.sample([start, end], 2)
        names.append(f"link {len(names)}")
        failure = rng.choice([1e-3, 0.01, 0.03, 1e-9])
        net.add_link(*ends, name=names[-1], failure=failure, directed=rng.random() < seed % 2 / 8)
    for node in rng.sample(list(net.nodes), 20):
        net.add_node(node, failure=0.01)
    if seed % 3 == 0:
        net.add_shared_risk("duct", rng.sample(names, 5), failure=0.002)
    first, *others = [(0, 0), (3, 1), (2, 0), (1, 1)]
    systems = (
        net.connect(first, others[0]),
        net.connect(first, others, need=2),
        net.connect([first, others[1]], others[0]),
        net.connect_all([first, *others[:2]]),
    )
    problem = problem_of(systems[seed // 2 % 4])
    return problem.circuit, probabilities_of(problem).as_floats()


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("tolerance", [0.5, 1e-3])
def test_the_bounds_of_a_corridor_hold_the_true_values(seed, tolerance, corridors_first):
    circuit, probabilities = varied(seed)
    truth = Engine(circuit).function(None).sensitivity(probabilities)
    found = Decomposition(circuit).enclose(probabilities, tolerance)
    assert not found.exact
    assert found.within(tolerance)
    assert found.down_low <= truth.down <= found.down_high
    assert found.up_low <= truth.up <= found.up_high

    slopes = Decomposition(circuit).sensitivity(probabilities, tolerance)
    for column in ("birnbaum", "down_if_up", "down_if_down"):
        figures = (getattr(each, column) for each in (slopes.low, truth, slopes.high))
        for low, value, high in zip(*figures, strict=True):
            assert low - 1e-15 <= value <= high + 1e-15


@pytest.mark.slow
def test_failing_nodes_on_a_grid_that_is_too_wide_as_a_whole():
    q = 1e-4
    net = rt.Network.from_networkx(nx.grid_2d_graph(45, 45), link_failure=q, node_failure=q)
    system = net.connect((0, 0), (44, 44))
    # Each corner is lost with its own node, or with both of its ways out, each a link and a node.
    corner = q + (1 - q) * (2 * q - q * q) ** 2
    found = system.unreliability("decomposition", tolerance=1e-9, max_memory="100M")
    assert found == pytest.approx(2 * corner - corner**2, rel=1e-6)
    assert system.importance()["(0, 0)"].birnbaum == pytest.approx(1 - corner, rel=1e-6)


def test_a_perfect_route_through_a_wide_network_gives_exactly_0(corridors_first):
    net = rt.Network.from_networkx(nx.grid_2d_graph(20, 20), link_failure=0.1)
    net.add_link((0, 0), (0, 1), name="perfect", perfect=True)
    problem = problem_of(net.connect((0, 0), (0, 1)))
    found = Decomposition(problem.circuit).enclose(probabilities_of(problem))
    assert (found.exact, found.down_high) == (True, 0)
