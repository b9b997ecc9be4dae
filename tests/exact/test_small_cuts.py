"""The search that finds the cuts order by order, against the oracle and the other search."""

import math
import random
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import reltool as rt
from reltool.exact import small_cuts
from reltool.exact.search import searched
from reltool.exact.small_cuts import SmallCutListing, SmallCuts, has_small_cuts
from reltool.model.sets import unpacked
from reltool.system import problem_of
from tests.samples import grid, network_of
from tests.strategies import cases


def named(problem, sets):
    return [frozenset(problem.names[member] for member in members) for members in sets]


@pytest.mark.slow
@settings(max_examples=120)
@given(cases(), st.integers(0, 5))
def test_the_cuts_are_the_oracles(case, order):
    problem = problem_of(case.system())
    assume(has_small_cuts(problem.circuit))
    listing = SmallCutListing(SmallCuts(problem.circuit), order, None)
    expected = [cut for cut in case.oracle.cuts if len(cut) <= order]
    assert Counter(named(problem, unpacked(listing.batches()))) == Counter(expected)
    assert listing.complete() == (len(expected) == len(case.oracle.cuts))


@pytest.mark.slow
@settings(max_examples=80)
@given(cases(), st.integers(1, 6), st.integers(1, 5), st.randoms())
def test_the_lightest_are_the_oracles(case, count, order, rng):
    problem = problem_of(case.system())
    assume(has_small_cuts(problem.circuit))
    weights = {name: rng.choice([0, 1, 1, 2, 3, 9]) for name in problem.names}
    found, proved = SmallCuts(problem.circuit).lightest(count, [*weights.values()], order, None)
    cuts = [cut for cut in case.oracle.cuts if proved or len(cut) <= order]
    assert set(named(problem, found)) <= set(cuts)
    assert [sum(map(weights.get, cut)) for cut in named(problem, found)] == sorted(
        sum(map(weights.get, cut)) for cut in cuts
    )[:count]


@pytest.mark.parametrize("seed", range(6))
def test_a_town_has_the_cuts_that_the_other_search_finds(seed):
    rng, net = random.Random(seed), rt.Network()
    for node in range(1, 45):
        net.add_link(rng.randrange(max(node - 6, 0), node), node, failure=0.01)
    for _ in range(35):
        net.add_link(*rng.sample(range(45), 2), directed=rng.random() < 0.3, failure=0.01)
    for node in rng.sample(range(45), 20):
        net.add_node(node, failure=0.01)
    for number in range(seed):
        net.add_shared_risk(f"r{number}", rng.sample(sorted(net.links), 4), failure=0.01)
    loads = net.connect([0, 20], rng.sample(range(45), 25), need="all")
    system = loads & net.connect(3, [40, 44], need="any") if seed % 2 else loads
    problem = problem_of(system)
    expected = named(problem, unpacked(searched(problem.circuit, "cuts", 3).batches()))
    listing = SmallCutListing(SmallCuts(problem.circuit), 3, None)
    assert Counter(named(problem, unpacked(listing.batches()))) == Counter(expected)


def test_a_wide_grid_loses_only_its_rim():
    system = grid(40).connect_all()
    cuts = system.cuts(max_order=3)
    # A corner; a node of the rim, or a corner with one of its two neighbours.
    assert cuts.count_by_order() == {2: 4, 3: 4 * 38 + 4 * 2}
    assert not cuts.complete
    assert [probability for _, probability in system.cuts().most_likely(5)] == pytest.approx(
        [0.01] * 4 + [0.001]
    )


def test_the_most_likely_cut_of_a_wide_grid_may_be_a_large_one():
    net = grid(30, failure=1e-6)
    for end in (5, 5), (9, 9), (20, 7), (14, 25):
        net.add_link("island", end, failure=0.1)
    ((cut, probability),) = net.connect_all().cuts().most_likely(1)
    assert (len(cut), probability) == (4, pytest.approx(1e-4))


def test_cuts_that_are_too_many_to_hold_are_streamed(monkeypatch):
    monkeypatch.setattr(small_cuts, "_MOST_HELD", 2**12)
    ring = network_of((node, (node + 1) % 120) for node in range(120)).connect_all()
    cuts = ring.cuts("search", max_order=2)
    assert cuts.count_by_order() == {2: math.comb(120, 2)}
    assert cuts.complete
