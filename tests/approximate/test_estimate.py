import math
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.approximate.bounds_sets import WeightedCircuit
from reltool.approximate.estimate import sampled
from reltool.model.probabilities import probabilities_of
from reltool.system import problem_of
from tests.samples import complete, grid, network_of
from tests.strategies import cases


@given(cases(), st.randoms(use_true_random=True), st.sampled_from([1, 0.1, 1e-3, 1e-9]))
def test_estimates_are_near_the_oracle(case, rng, scale):
    failure = {
        name: rng.choice([0, 1]) if rng.random() < 0.1 else float(q) * scale ** rng.choice([1, 2])
        for name, q in case.failure.items()
    }
    found = case.system().estimate(failure=failure, confidence=0.999999, relative_error=0.2)
    assert found.converged
    assert not found.exact
    assert found.interval[0] <= case.oracle.unreliability(**failure) <= found.interval[1]
    assert found.reliability == 1 - found.unreliability


def voting(failure):
    pumps = [rt.System.from_paths([[f"p{i}", f"bus{i % 2}"]], failure=failure) for i in range(6)]
    return rt.k_of_n(3, pumps)


@pytest.mark.slow
@pytest.mark.parametrize(
    "system",
    [grid(3, failure=q).connect((0, 0), (2, 2)) for q in (0.3, 0.02, 1e-9)] + [voting(1e-3)],
)
def test_about_95_in_100_intervals_hold_the_truth(system):
    truth = system.unreliability()
    intervals = [unaided(system, seed, 1000) for seed in range(200)]
    assert 182 <= sum(holds(interval, truth) for interval in intervals) <= 198
    # The bounds of so small a system are tight, so the user's interval is no wider, and no worse.
    for seed, (low, high) in enumerate(intervals[:40]):
        given = system.estimate(seed=seed, max_samples=1000).interval
        assert given[1] - given[0] <= high - low
        assert holds(given, truth) >= holds((low, high), truth)


def unaided(system, seed, max_samples):
    """The samples' own interval. On small systems the bounds would cover for any fault in it."""
    problem = problem_of(system)
    weighted = WeightedCircuit.of(problem.circuit, probabilities_of(problem))
    return sampled(weighted, 2**30, 0.05, 0.95, max_samples, seed)[1]


def holds(interval, truth):
    return interval is not None and interval[0] <= truth <= interval[1]


def mixed(rng):
    """Two unlike ways to fail that are about as likely as each other."""
    size, q = rng.randint(15, 40), rng.choice([0.1, 0.03, 1e-3])
    vote = rt.k_of_n(rng.randint(4, size // 2), [f"p{i}" for i in range(size)], failure=q)
    net = rng.choice([grid(4, failure=q), complete(7, failure=q)])
    source, target = min(net.nodes), max(net.nodes)
    share = net.connect(source, target).unreliability() * rng.uniform(0.3, 3)
    match rng.randrange(3):
        case 0:
            return rt.series(vote, "x", failure={"x": vote.unreliability() * rng.uniform(0.3, 3)})
        case 1:
            stops = [target, *(f"stop {number}" for number in range(rng.choice([1, 60])))]
            for ends in pairwise(stops):
                net.add_link(*ends, failure=share / len(stops))
            return net.connect(source, stops[-1])
    pair = rt.parallel("y", "z", failure=math.sqrt(vote.unreliability()))
    return (vote & pair) | rt.series("spare", failure=0.01)


@pytest.mark.slow
def test_mixed_ways_to_fail_are_all_met():
    systems = [mixed(random.Random(seed)) for seed in range(45)]
    found = [(unaided(each, n, 6000), each.unreliability()) for n, each in enumerate(systems)]
    trusted = [(interval, truth) for interval, truth in found if interval is not None]
    assert sum(holds(*pair) for pair in trusted) >= 38
    assert all(2 * low - high < truth < 2 * high - low for (low, high), truth in trusted)


def test_a_vote_does_not_hide_behind_a_rare_part():
    vote = rt.k_of_n(10, [f"p{i}" for i in range(30)], failure=0.1)
    truth = 6e-15 + sum(math.comb(30, k) * 0.1**k * 0.9 ** (30 - k) for k in range(21, 31))
    found = rt.series(vote, "x", failure={"x": 6e-15}).estimate()
    assert found.converged
    assert holds(found.interval, truth)


def test_an_interval_that_misses_the_bounds_gives_way_to_them():
    system = grid(3, failure=0.3).connect((0, 0), (2, 2))
    truth = system.unreliability()
    for seed in range(12):
        assert holds(system.estimate(seed=seed, confidence=0.2, max_samples=2000).interval, truth)


def test_the_estimator_has_no_bias_that_many_samples_can_show():
    system = grid(4, failure=0.04).connect_all([(0, 0), (1, 2), (3, 3)])
    found = system.estimate(relative_error=0.02, confidence=0.9999)
    assert found.interval[0] <= system.unreliability() <= found.interval[1]


def test_the_effort_does_not_grow_as_failures_get_rarer():
    system = grid(5).connect((0, 0), (4, 4))
    results = {q: system.estimate(failure=q, max_samples=4000) for q in (1e-3, 1e-9, 1e-100)}
    for q, found in results.items():
        assert found.unreliability == pytest.approx(2 * q * q, rel=0.1, abs=0)
        assert found.relative_error < 1.5 * results[1e-3].relative_error


@pytest.mark.slow
def test_a_wide_grid():
    found = grid(30, failure=1e-6).connect((0, 0), (29, 29)).estimate(max_samples=4000)
    assert found.converged
    assert found.unreliability == pytest.approx(2e-12, rel=0.08, abs=0)


@pytest.mark.slow
def test_a_dense_network():
    found = complete(20).connect(0, 1).estimate()
    assert found.converged
    assert found.unreliability == pytest.approx(2e-19, rel=0.1, abs=0)


def test_a_long_chain():
    found = network_of(pairwise(range(301)), failure=1e-9).connect(0, 300).estimate()
    assert found.interval[0] <= -math.expm1(300 * math.log1p(-1e-9)) <= found.interval[1]


@pytest.mark.parametrize("max_samples", [1, 30])
def test_too_few_samples_fall_back_on_the_bounds(max_samples):
    system = grid(4, failure=1e-4).connect_all()
    found = system.estimate(max_samples=max_samples)
    assert found.samples == max_samples
    assert found.interval == system.bounds().unreliability


def test_cuts_that_sampling_would_miss_are_not_passed_over():
    """Between two whole sides, most of the risk lies in long cuts that no guide leads to."""
    sides = [[(row, column) for row in range(20)] for column in (0, 3)]
    system = grid(20, 4, failure=0.05).connect(*sides, need="any")
    found = system.estimate(max_samples=4000)
    assert found.interval[0] <= system.unreliability() <= found.interval[1]


def test_a_missed_error_is_reported():
    found = grid(4).connect_all().estimate(relative_error=0.001, max_samples=5000)
    assert (found.samples, found.converged) == (5000, False)
    assert "NOT reached" in str(found)


def test_only_the_seed_decides():
    system = grid(5, failure=1e-4).connect((0, 0), (4, 4))
    alone = system.estimate(seed=5)
    with ThreadPoolExecutor(3) as threads:
        assert system.estimate(seed=5, executor=threads) == alone
    with ProcessPoolExecutor(2) as processes:
        assert system.estimate(seed=5, executor=processes) == alone
    assert system.estimate(seed=2**80) != alone


def test_repairable_systems_speak_of_unavailability():
    net = rt.Network()
    net.add_link("s", "t", rate=1e-4, mttr=8)
    system = net.connect("s", "t")
    assert str(system.estimate()).startswith("unavailability about")
    assert str(system.bounds()).startswith("unavailability between")


@pytest.mark.parametrize(
    "bad",
    [
        {"relative_error": 0},
        {"relative_error": 5},
        {"confidence": 95},
        {"confidence": math.nan},
        {"max_samples": 0},
        {"seed": -1},
        {"seed": "one"},
        {"executor": 2},
    ],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(rt.ModelError, match=next(iter(bad))):
        grid(2).connect_all().estimate(**bad)
