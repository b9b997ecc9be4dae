import math
from fractions import Fraction

import pytest
from hypothesis import given

import reltool as rt
from tests.strategies import cases


@given(cases(most_components=7))
def test_the_frequency_is_the_flow_from_working_states_to_failed_ones(case):
    failure, works = case.failure, case.oracle.table
    rates = {name: Fraction(place + 1, 1000) for place, name in enumerate(failure)}
    flow = sum(
        math.prod(1 - q if other in up else q for other, q in failure.items()) * rates[name]
        for up in works
        for name in up
        if works[up] and not works[up - {name}]
    )
    models = {
        name: {"rate": rates[name], "mttr": q / (1 - q) / rates[name]}
        for name, q in failure.items()
    }
    found = case.system().outages(failure=models)
    assert found.frequency == pytest.approx(float(flow), rel=1e-9, abs=0)
    assert found.unavailability == pytest.approx(float(case.oracle.unreliability()), rel=1e-9)


def test_one_unit():
    found = rt.series("a", failure={"a": {"mttf": 4370, "mttr": 10}}).outages()
    assert (found.mean_up_time, found.mean_down_time) == pytest.approx((4370, 10))
    assert (found.per_year, found.minutes_per_year) == pytest.approx((2, 1200))
    assert "1200 minutes a year" in str(found)


def test_a_system_that_never_changes():
    failure = {"a": {"rate": 1e-3, "mttr": 1}}
    up = rt.parallel("a", "b", failure=failure | {"b": 0}).outages()
    down = rt.series("a", "b", failure=failure | {"b": 1}).outages()
    assert (up.frequency, up.mean_up_time, up.mean_down_time) == (0, math.inf, 0)
    assert (down.frequency, down.mean_up_time, down.mean_down_time) == (0, 0, math.inf)


def test_an_instant_repair_still_counts_as_an_outage():
    found = rt.series("a", failure={"a": {"rate": 0.25, "mttr": 0}}).outages()
    assert (found.frequency, found.mean_down_time) == (0.25, 0)


@pytest.mark.parametrize("model", [0.1, {"rate": 1e-3}, {"shape": 2, "scale": 10}])
def test_a_model_without_a_frequency_is_named(model):
    with pytest.raises(rt.ModelError, match=r"repair time \(mttr\) for 'b'"):
        rt.series("a", "b", failure={"a": {"rate": 1e-3, "mttr": 1}, "b": model}).outages()
