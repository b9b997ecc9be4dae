import math
from fractions import Fraction

import pytest
from hypothesis import given

import reltool as rt
from tests.oracle import Oracle
from tests.strategies import cases


def ratio(numerator, denominator):
    return numerator / denominator if denominator else math.inf if numerator else 1


def assert_matches(table, oracle):
    even = Oracle(dict.fromkeys(oracle.names, Fraction(1, 2)), oracle.table.get)
    risk = oracle.unreliability()
    assert set(table) == oracle.names
    for name, q in oracle.failure.items():
        if_up, if_down = (oracle.unreliability(**{name: state}) for state in (0, 1))
        expected = {
            "birnbaum": if_down - if_up,
            "criticality": (risk - if_up) / risk if risk else 0,
            "fussell_vesely": q * if_down / risk if risk else 0,
            "raw": ratio(if_down, risk),
            "rrw": ratio(risk, if_up),
            "structural": even.unreliability(**{name: 1}) - even.unreliability(**{name: 0}),
        }
        for field, value in expected.items():
            assert getattr(table[name], field) == pytest.approx(float(value), rel=1e-9, abs=0)


@given(cases(most_components=6))
def test_every_measure_matches_the_oracle(case):
    assert_matches(case.system().importance(), case.oracle)


@given(cases(most_components=6))
def test_nine_digits_with_rare_certain_and_impossible_failures(case):
    choices = [1e-9, 0.5, 1e-14, 0.0, 1 - Fraction(1, 2**30), 1e-3, 1.0]
    failure = {
        name: choices[(int(q * 16) + place) % len(choices)]
        for place, (name, q) in enumerate(case.failure.items())
    }
    assert_matches(case.system().importance(failure=failure), Oracle(failure, case.works))


def test_a_system_of_blocks():
    failure = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.05}
    system = rt.k_of_n(2, "a", "b", "c") & rt.parallel("a", "d")
    oracle = Oracle(failure, lambda up: len(up - {"d"}) >= 2 and up & {"a", "d"})
    assert_matches(system.importance(failure=failure), oracle)


def test_parallel_links_behind_a_single_one_do_not_cancel():
    net = rt.Network()
    for name in "abcd":
        net.add_link("s", "x", name=name, failure=1e-9)
    net.add_link("x", "t", name="e", failure=1e-9)
    table = net.connect("s", "t").importance()
    assert list(table) == ["e", "a", "b", "c", "d"]
    for name in "abcd":
        assert table[name].birnbaum == pytest.approx(1e-27 * (1 - 1e-9), rel=1e-10, abs=0)


def test_at_a_time():
    system = rt.parallel("a", "b", failure={"a": {"rate": 1e-3}, "b": {"rate": 1e-3, "mttr": 1e3}})
    table = system.importance(time=500)
    assert table["b"].birnbaum == pytest.approx(1 - math.exp(-0.5))
    assert table["a"].birnbaum == pytest.approx((1 - math.exp(-1)) / 2)
    with pytest.raises(rt.ModelError, match="'a' depends on time"):
        system.importance()


def test_a_structural_importance_near_the_end_of_the_floats_is_kept():
    table = rt.series(range(1000), failure=1e-6).importance()
    assert table[7].structural == pytest.approx(2.0**-999, rel=1e-9, abs=0)


@pytest.mark.parametrize(("failure", "spare"), [(1e-6, []), (0.9, []), (1e-6, ["spare"])])
def test_a_structural_importance_that_underflows_is_announced(failure, spare):
    system = rt.parallel(rt.series(range(1100)), spare)
    with pytest.warns(rt.ReltoolWarning, match="structural importance"):
        table = system.importance(failure=failure)
    assert table[7].birnbaum == pytest.approx((1 - failure) ** 1099 * failure ** len(spare))
    assert "or shows as 0" in str(table)


def test_a_risk_that_underflows_gives_no_made_up_ratios():
    with pytest.warns(rt.ReltoolWarning, match="ratios are unknown"):
        row = rt.parallel("a", "b", failure=1e-200).importance()["a"]
    assert row.birnbaum == 1e-200
    assert all(map(math.isnan, [row.criticality, row.fussell_vesely, row.raw, row.rrw]))
