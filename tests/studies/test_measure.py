import numpy as np
import pytest

import reltool as rt

REPAIRED = {"rate": 0.01, "mttr": 5}
TIMES = np.array([0, 1e-3, 2, 50, 1e4])


def test_reliability_over_time():
    system = rt.series(
        rt.k_of_n(2, list("abc"), failure={name: {"rate": 1e-3} for name in "abc"}),
        "w",
        failure={"w": {"shape": 2, "scale": 5e3}},
    )
    p = np.exp(-1e-3 * TIMES)
    expected = (3 * p**2 - 2 * p**3) * np.exp(-((TIMES / 5e3) ** 2))
    np.testing.assert_allclose(system.reliability(time=TIMES), expected, rtol=1e-12)
    np.testing.assert_allclose(system.availability(time=TIMES), expected, rtol=1e-12)
    assert system._problem.measure == "reliability"


def test_availability_follows_the_markov_chain_of_two_repaired_units():
    from scipy.linalg import expm

    rate, repair = 0.01, 0.2
    chain = np.array(
        [[-2 * rate, 2 * rate, 0], [repair, -repair - rate, rate], [0, 2 * repair, -2 * repair]]
    )
    expected = [expm(chain * time)[0, 2] for time in TIMES]
    system = rt.parallel("a", "b", failure={"a": REPAIRED, "b": REPAIRED})
    np.testing.assert_allclose(system.unavailability(time=TIMES), expected, rtol=1e-8)
    assert system.unavailability() == pytest.approx((rate / (rate + repair)) ** 2)
    assert system.availability() == system.reliability()
    assert system._problem.measure == "availability"


@pytest.mark.parametrize("time", [10, [10, 20]])
@pytest.mark.parametrize("ask", ["reliability", "unreliability"])
def test_reliability_at_a_time_is_refused_with_repair(ask, time):
    for system, failure in [
        (rt.series("a", failure={"a": REPAIRED}), None),
        (rt.series("a", failure=0.1), {"a": REPAIRED}),
        (rt.series("a", failure=0.1), {"a": {"rate": [0.1, 0.2], "mttr": 1}}),
    ]:
        with pytest.raises(rt.ModelError, match=r"use availability\(time"):
            getattr(system, ask)(time=time, failure=failure)


def test_a_repair_that_is_replaced_is_no_obstacle():
    system = rt.series("a", failure={"a": REPAIRED})
    with pytest.warns(rt.ReltoolWarning, match="'mttr': None"):
        found = system.reliability(time=10, failure={"a": {"rate": 0.1}})
    assert found == pytest.approx(np.exp(-1))


@pytest.mark.parametrize("fixed", [0.5, [0.5]])
def test_what_is_not_repaired_has_failed_in_the_long_run(fixed):
    system = rt.parallel("a", "b", "c", failure={"a": REPAIRED, "b": {"rate": 1e-9}})
    with pytest.warns(rt.ReltoolWarning, match="'b' will be failed") as caught:
        assert system.unavailability(failure={"c": fixed}) == pytest.approx(0.5 * 0.05 / 1.05)
    assert caught[0].filename == __file__
    assert system.unavailability(failure={"b": {"rate": 0}, "c": fixed}) == 0


def test_estimate_and_bounds_take_a_time_and_other_failures():
    system = rt.parallel("a", "b", failure={"a": {"rate": 0.01}, "b": 0.9})
    asked, expected = {"time": 100, "failure": {"b": 0.5}}, 0.5 * (1 - np.exp(-1))
    assert system.bounds(**asked).unreliability == pytest.approx((expected, expected))
    found = system.estimate(**asked, relative_error=0.02, confidence=0.99)
    assert found.unreliability == pytest.approx(expected, rel=0.04)
    assert found.confidence == 0.99


def test_estimate_and_bounds_give_the_availability_at_a_time():
    system = rt.series("a", failure={"a": {"rate": 1e-3, "mttr": 10}})
    expected = 0.01 / 1.01 * (1 - np.exp(-0.101 * 5))
    assert system.bounds(time=5).unreliability == pytest.approx((expected, expected))
    assert system.estimate(time=5).unreliability == pytest.approx(expected, rel=0.05)
    assert str(system.estimate(time=5)).startswith("unavailability")
