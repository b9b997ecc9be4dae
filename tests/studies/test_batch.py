import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import stats

import reltool as rt
from tests.samples import grid
from tests.strategies import cases


@pytest.fixture
def system():
    return rt.series("a", rt.parallel("b", "c", failure=0.5), failure=0.25)


@given(cases(most_components=7))
def test_a_matrix_matches_the_oracle(case):
    system = case.system()
    matrix = np.random.default_rng(1).integers(0, 9, (3, len(system.components))) / 8
    rows = [dict(zip(system.components, row, strict=True)) for row in matrix.tolist()]
    expected = np.array([float(case.oracle.unreliability(**row)) for row in rows])
    np.testing.assert_allclose(system.unreliability(failure=matrix), expected, rtol=1e-12)
    np.testing.assert_allclose(system.reliability(failure=matrix), 1 - expected, rtol=1e-12)


@pytest.mark.parametrize("method", ["auto", "diagram", "sympy", "pyeda", "disjoint-products"])
def test_arrays_by_name_mix_with_numbers(system, method):
    found = system.reliability(method, failure={"b": [0, Fraction(1, 2), 1], "c": 0.2})
    np.testing.assert_allclose(found, [0.75, 0.675, 0.6])


def test_a_python_method_builds_no_diagram(system, monkeypatch):
    monkeypatch.delattr("reltool.exact.diagrams.engine.Engine.function")
    np.testing.assert_allclose(system.reliability("sympy", failure=[[0], [0.5]]), [1, 0.375])
    with pytest.raises(rt.ModelError, match="unknown method"):
        system.reliability("guess", failure=np.empty((0, 3)))


def test_one_column_serves_all_and_rare_failures_keep_their_digits():
    found = rt.parallel("a", "b").unreliability(failure=[[1e-9], [1e-100]])
    np.testing.assert_allclose(found, [1e-18, 1e-200], rtol=1e-13)


def test_pandas_objects_are_read_by_name(system):
    frame = pd.DataFrame({"c": [1.0, 0.0], "b": [1.0, 1.0], "a": [0.0, 0.5]})
    assert system.reliability(failure=frame).tolist() == [0, 0.5]
    assert system.reliability(failure=frame.iloc[1]) == 0.5


def test_a_batch_longer_than_a_block():
    probabilities = np.linspace(0, 0.01, 9000)
    found = rt.series(range(300)).reliability(failure=probabilities[:, None])
    np.testing.assert_allclose(found, (1 - probabilities) ** 300, rtol=1e-12)


def test_times_broadcast_against_parameters():
    times, lives = np.array([[0], [10], [1e3]]), np.array([100, 5e4])
    found = rt.series("a").reliability(time=times, failure={"a": {"mttf": lives}})
    np.testing.assert_allclose(found, np.exp(-times / lives))


@pytest.mark.parametrize(
    "model",
    [
        {"reliability": 1e-30},
        {"rate": 0},
        {"rate": 1e-12},
        {"rate": 1e-3, "mttr": 8},
        {"rate": 1e-3, "mttr": 0},
        {"rate": 0, "mttr": 8},
        {"shape": 40, "scale": 100},
        {"life": stats.lognorm(0.5, scale=100)},
    ],
)
def test_an_array_of_times_agrees_with_each_time_alone(model):
    system, times = rt.series("a", failure={"a": model}), [0, 1e-9, 3, 100, 1e5, 1e200]
    for ask in (system.availability, system.unavailability):
        np.testing.assert_allclose(ask(time=times), [ask(time=t) for t in times], rtol=1e-12)


def test_shapes(system):
    assert system.reliability(time=[]).shape == (0,)
    assert system.reliability(failure=np.empty((0, 3))).shape == (0,)
    assert system.reliability(time=np.ones((2, 3))).tolist() == [[0.5625] * 3] * 2
    assert system.reliability(time=np.array(1.0)) == 0.5625


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"failure": [0.1, 0.2, 0.3]}, "a row for each vector"),
        ({"failure": np.zeros((3, 2))}, "3 columns"),
        ({"failure": [[0.1, 0.2, 0.3], [0.1]]}, "different lengths"),
        ({"failure": [[0.1, 1.5, 0.1]]}, "'b'.*between 0 and 1"),
        ({"failure": {"a": [0.1, -0.1]}}, "'a'.*between 0 and 1"),
        ({"failure": {"a": [0.1, math.nan]}}, "'a'.*not nan"),
        ({"failure": {"a": ["0.1"]}}, "must be a number"),
        ({"failure": {"a": [True]}}, "must be a number"),
        ({"failure": {"a": [0.1, None]}}, "must be a number"),
        ({"failure": {"a": np.ma.array([0.1], mask=[True])}}, "masked"),
        ({"failure": {"z": [0.1]}}, "unknown component 'z'"),
        ({"failure": {"a": [0.1, 0.2], "b": [0.1] * 3}}, "do not match"),
        ({"failure": {"a": {"rate": [1e-3]}}}, "depends on time"),
        ({"time": [1, -1]}, "negative"),
        ({"time": [1, math.inf]}, "finite"),
        ({"time": np.array([5], dtype="timedelta64[ns]")}, "plain numbers"),
    ],
)
def test_bad_batches(system, arguments, message):
    with pytest.raises(rt.ModelError, match=message):
        system.reliability(**arguments)


def test_a_missing_probability_is_named():
    with pytest.raises(rt.ModelError, match="no failure probability for 'b'"):
        rt.series("a", "b").reliability(failure={"a": [0.1]})


def test_a_batch_past_the_budget_is_refused():
    with pytest.raises(rt.TooLargeError, match="fewer at a time"):
        grid(3).connect_all().reliability(failure=np.zeros((10**6, 1)), max_memory="10M")
