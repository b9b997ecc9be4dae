import math
from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given, settings

import reltool as rt
from tests.samples import grid, network_of
from tests.strategies import cases


@settings(max_examples=25)
@given(cases(most_components=5))
def test_all_pairs_match_the_oracle_under_assumptions(case):
    assumed = dict(zip(case.failure, (1, 0), strict=False)) if len(case.links) % 2 else {}
    system = case.system().given(*([n for n in assumed if assumed[n] == q] for q in (1, 0)))
    table, from_first = system.pairs(), system.pairs("n0")
    for source, target in permutations(case.nodes, 2):
        pair = replace(case, sources=[source], targets=[target], need=1, terminals=None)
        expected = pair.oracle.unreliability(**assumed)
        row = table[source, target]
        assert (row.source, row.target) == (source, target)
        assert row.unreliability == pytest.approx(float(expected), rel=1e-12, abs=0)
        assert row.reliability == pytest.approx(float(1 - expected), rel=1e-12, abs=0)
    assert dict(from_first) == {key: row for key, row in table.items() if key[0] == "n0"}


def test_both_orders_are_listed_only_with_one_way_links():
    assert list(network_of(["ba", "bc"]).connect_all().pairs()) == [*map(tuple, ["ab", "ac", "bc"])]
    assert len(network_of(["ba", "bc"], directed=True).connect_all().pairs()) == 6


def test_nodes_may_be_tuples_or_zero():
    assert grid(1, 3).connect_all().pairs((0, 2))[(0, 2), (0, 0)].reliability == pytest.approx(0.81)
    assert list(network_of([(0, 1), (1, 2)]).connect_all().pairs(0)) == [(0, 1), (0, 2)]


def test_with_repair_the_columns_say_availability():
    system = network_of(["ab"], None, rate=0.5, mttr=2).connect_all()
    assert system.pairs()["a", "b"].availability == 0.5
    assert system.pairs(time=1)["a", "b"].unavailability == pytest.approx((1 - math.exp(-1)) / 2)


def test_bad_input():
    with pytest.raises(rt.ModelError, match="unknown source 'z'"):
        network_of(["ab"]).connect_all().pairs("z")
    with pytest.raises(rt.ModelError, match="no failure probability for 'a-b'"):
        network_of(["ab"], None).connect_all().pairs()
    with pytest.raises(rt.ModelError, match="needs a network"):
        rt.series("a", failure=0.1).pairs()


def test_one_pass_keeps_the_digits_of_both_sides():
    chain = network_of([(n, n + 1) for n in range(20)], failure=0.9).connect_all().pairs(0)
    assert chain[0, 20].reliability == pytest.approx(1e-20, rel=1e-12, abs=0)
    twins = network_of(["ab"] * 3, failure=1e-9).connect_all().pairs("a")
    assert twins["a", "b"].unreliability == pytest.approx(1e-27, rel=1e-12, abs=0)


@pytest.mark.slow
def test_from_one_node_of_a_wide_network():
    net = grid(18, failure=1e-4)
    table = net.connect_all().pairs((9, 9))
    assert "relative error below 1e-09" in str(table)
    alone = net.connect((9, 9), (0, 0)).unreliability()
    assert table[(9, 9), (0, 0)].unreliability == pytest.approx(alone, abs=1e-12)
