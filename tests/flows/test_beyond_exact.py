"""Flows whose states are dropped, sampled or refused, against the exact sweep or a closed form."""

import random
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest

import reltool as rt
from reltool.exact.flows import reductions
from reltool.methods import thresholds


def mesh(seed, size=3):
    """Plants with levels at one side of a grid, failing nodes, and loads at the other side."""
    rng, net = random.Random(seed), rt.Network()
    for row in range(size):
        net.add_node((row, 0), source=True, capacity={0: 0.01, 40: 0.1, 70 + row: 0.89})
        net.add_node((row, 1), failure=0.002)
        net.add_node((row, size), demand=20 + row)
        for column in range(size + 1):
            for other in ((row, column + 1), (row + 1, column)):
                if other[0] < size and other[1] <= size:
                    net.add_link((row, column), other, capacity=rng.randint(30, 60), failure=0.004)
    return net


@pytest.mark.parametrize("seed", range(3))
def test_tolerances_hold(seed):
    net = mesh(seed)
    exact = net.flow().unreliability("diagram")
    for method in ("sweep", "probing"):
        assert abs(net.flow().unreliability(method, tolerance=1e-3) / exact - 1) <= 5.1e-4
    rough, whole = net.flow().importance(tolerance=1e-3), net.flow().importance(tolerance=0)
    for name, row in whole.items():
        assert rough[name].criticality == pytest.approx(row.criticality, abs=1e-3)
        down = net.flow().given(failed=name).unreliability(tolerance=0) if seed == 0 else None
        assert down is None or row.raw == pytest.approx(down / exact, rel=1e-9)


@pytest.mark.parametrize("together", [0.0005, 2.0])
def test_many_loads_are_bounded_between_those_that_are_solved(together):
    system, loads = mesh(0, 2).flow(), np.linspace(0, 90, 61)
    exact = [system.shortfall(load, tolerance=0) for load in loads[1:]]
    with patch.object(thresholds, "ALL_LOADS_SECONDS", together):
        found = system.shortfall(loads, tolerance=0.05)
    for key in ("probability", "expected"):
        truth = np.array([0, *(getattr(short, key) for short in exact)])
        assert abs(getattr(found, key) - truth).sum() <= 0.0251 * truth.sum()


def test_a_wide_network_is_refused_with_bounds_and_then_estimated():
    net = rt.Network()
    for ends in combinations(range(17), 2):
        net.add_link(*ends, capacity=1, failure=0.05)
    system = net.flow(0, 1, demand=14)
    # All but a trace of the risk is that of three of the 16 links at either end.
    either = 1 - rt.k_of_n(14, range(15), failure=0.05).reliability() ** 2 * 0.05
    either -= rt.k_of_n(13, range(15), failure=0.05).reliability() ** 2 * 0.95
    with patch.multiple(
        thresholds, FLOW_SECONDS=0.05, FLOW_HOPELESS_SECONDS=0.05, BOUNDS_SECONDS=0.05
    ):
        with pytest.raises(rt.TooLargeError, match=r"out of reach: .* lies between 0\.0.*estimate"):
            system.unreliability()
        found = system.estimate(confidence=0.9999, relative_error=0.1)
    assert found.converged
    assert found.interval[0] <= either <= found.interval[1]
    assert system.cuts(max_order=2).count() == 0


def test_a_long_vote_is_a_convolution():
    system = rt.at_least(540, {f"unit {i}": 2 for i in range(300)}, failure=0.05)
    assert system.unreliability() == pytest.approx(
        rt.k_of_n(270, range(300), failure=0.05).unreliability(), rel=1e-11
    )


def test_a_vote_with_too_many_sums_is_bounded_by_rounding():
    rng = random.Random(0)
    sizes = {f"unit {i}": rng.uniform(10, 200) for i in range(14)}
    exact = rt.at_least(1234.5, sizes, failure=0.1).shortfall([900, 1234.5])
    with patch.object(reductions, "_MOST_PAIRS", 2**9):
        system = rt.at_least(1234.5, sizes, failure=0.1)
        found = system.shortfall([900, 1234.5], tolerance=0.05)
        assert system.unreliability("sweep", tolerance=0.05) == pytest.approx(
            exact.probability[1], rel=0.026
        )
    assert found.tolerance == 0.05
    assert found.probability.sum() == pytest.approx(exact.probability.sum(), rel=0.026)
    assert found.expected.sum() == pytest.approx(exact.expected.sum(), rel=0.026)


@pytest.mark.slow
def test_many_loads_are_bounded_from_a_few_within_the_tolerance(monkeypatch):
    def ring():
        net = rt.Network()
        net.add_node(0, source=True, capacity=60)
        for node in range(8):
            net.add_node(node, demand=node)
            for step in (1, 3):
                net.add_link(
                    node, (node + step) % 8, capacity=5 + (7 * node + step) % 16, failure=0.1
                )
        return net.flow()

    loads = [10 + number / 2 for number in range(60)]
    exact = [ring().shortfall(load, tolerance=0) for load in loads]
    monkeypatch.setattr(thresholds, "ALL_LOADS_SECONDS", 1e-6)
    found = ring().shortfall(loads, tolerance=0.01)
    assert found.tolerance == 0.01
    assert found.probability.sum() == pytest.approx(sum(x.probability for x in exact), rel=0.01)
    assert found.expected.sum() == pytest.approx(sum(x.expected for x in exact), rel=0.01)
