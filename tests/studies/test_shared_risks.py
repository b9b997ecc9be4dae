import math
from fractions import Fraction

import pytest
from hypothesis import given

import reltool as rt
from tests.oracle import Oracle
from tests.samples import network_of
from tests.strategies import cases


@given(cases(most_components=6))
def test_a_risk_added_to_a_system_of_any_kind_is_exact(case):
    members = set(sorted(case.failure.keys() - case.risks.keys())[::2])
    if not members:
        return
    oracle = Oracle(
        case.failure | {"flood": Fraction(1, 7)},
        lambda up: case.works(up - {"flood"} if "flood" in up else up - members),
    )
    network = case.system(Fraction)
    for system in (network, network & network):
        struck = system.with_shared_risk("flood", members, failure=Fraction(1, 7))
        assert struck.unreliability() == oracle.unreliability()
        assert set(struck.cuts()) == oracle.cuts


def test_a_duct_heads_the_cuts_and_the_importance():
    net = network_of(["st", "st"], 1e-3)
    net.add_shared_risk("duct", ["s-t", "s-t#2"], failure=1e-4)
    system = net.connect("s", "t")
    assert set(system.cuts()) == {frozenset({"duct"}), frozenset({"s-t", "s-t#2"})}
    assert next(iter(system.importance())) == "duct"
    assert system.importance()["duct"].birnbaum == pytest.approx(1 - 1e-6, rel=1e-12)
    assert system.given(working="duct").unreliability() == pytest.approx(1e-6, rel=1e-12)


def test_a_beta_factor_splits_a_probability():
    q, beta = Fraction(1, 10), Fraction(1, 5)
    net = network_of(["st"] * 3, q)
    net.add_common_cause("batch", list(net.links), beta)
    blocks = rt.parallel(list("abc"), failure=q).with_common_cause("batch", list("abc"), beta)
    for system in (net.connect("s", "t"), blocks):
        assert system.reliability() == (1 - beta * q) * (1 - ((1 - beta) * q) ** 3)


def test_a_beta_factor_splits_a_rate():
    rate, beta = 1e-3, 0.1
    pair = rt.parallel("a", "b", failure={name: {"rate": rate} for name in "ab"})
    system = pair.with_common_cause("batch", ["a", "b"], beta)
    expected = 2 * math.exp(-rate * 500) - math.exp(-(2 - beta) * rate * 500)
    assert system.reliability(time=500) == pytest.approx(expected, rel=1e-12)
    assert system.mttf() == pytest.approx((2 - 1 / (2 - beta)) / rate, rel=1e-10)
