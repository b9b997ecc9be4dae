import math

import numpy as np
import pytest
from scipy import stats

import reltool as rt


def test_a_lognormal_is_centred_as_asked():
    about_median, about_mean = rt.lognormal(10, median=1e-3), rt.lognormal(10, mean=1e-3)
    assert about_median.ppf([0.05, 0.5, 0.95]) == pytest.approx([1e-4, 1e-3, 1e-2])
    assert about_mean.mean() == pytest.approx(1e-3)
    assert about_mean.ppf(0.95) / about_mean.median() == pytest.approx(10)


def test_each_stratum_is_drawn_once():
    found = rt.series("a").uncertainty(rt.uniform(0, 1), samples=200)
    assert sorted((found.samples * 200).astype(int)) == list(range(200))


def test_a_product_of_lognormals_about_the_models_values():
    system = rt.parallel("a", "b", failure={"a": 1e-3, "b": 1e-4})
    found = system.uncertainty(rt.lognormal(3), samples=20_000)
    factor = 3 ** math.sqrt(2)
    for percent, expected in [(5, 1e-7 / factor), (50, 1e-7), (95, 1e-7 * factor)]:
        assert found.percentile(percent) == pytest.approx(expected, rel=0.04)
        assert found[f"{percent}%"].unreliability == found.percentile(percent)
    assert found.mean == pytest.approx(1e-7 * math.exp((math.log(3) / 1.644854) ** 2), rel=0.02)


def test_a_shared_draw_raises_the_mean_of_a_redundant_pair():
    system = rt.parallel("a", "b")
    apart = system.uncertainty({"a": rt.beta(1, 3), "b": stats.beta(1, 3)}, samples=5000)
    shared = system.uncertainty({("a", "b"): rt.beta(1, 3)}, samples=5000)
    assert apart.mean == pytest.approx(1 / 16, rel=0.03)
    assert shared.mean == pytest.approx(1 / 10, rel=0.002)


def test_a_repair_time_is_drawn_and_the_rate_kept():
    system = rt.series("a", failure={"a": {"rate": 0.1, "mttr": 1}})
    found = system.uncertainty({"a": {"mttr": rt.uniform(0, 10)}})
    assert found["mean"].unavailability == pytest.approx(1 - math.log(2), rel=1e-3)


@pytest.mark.parametrize(
    ("stated", "high"),
    [
        (rt.lognormal(3), 3e-3),
        ({"mttf": rt.lognormal(2)}, 2e-3),
        ({"rate": rt.uniform(0, 1e-2)}, 9.5e-3),
    ],
)
def test_a_rate_at_a_time(stated, high):
    found = rt.series("a", failure={"a": {"rate": 1e-3}}).uncertainty({"a": stated}, time=100)
    assert found.percentile(95) == pytest.approx(1 - math.exp(-100 * high), rel=0.01)


def test_the_seed_alone_decides_the_draws():
    system, a, b = rt.series("a", "b"), rt.beta(2, 9), rt.uniform(0, 0.1)
    first = system.uncertainty({"a": a, "b": b}, seed=4).samples
    assert np.array_equal(first, system.uncertainty({"b": b, "a": a}, seed=4).samples)
    assert not np.array_equal(first, system.uncertainty({"a": a, "b": b}, seed=5).samples)


def test_probabilities_above_one_are_never_used_silently():
    with pytest.warns(rt.ReltoolWarning, match="taken as 1, in 2[23] of the draws for 'a'"):
        found = rt.series("a", failure=0.06).uncertainty(rt.lognormal(10))
    assert found.samples.max() == 1
    with pytest.raises(rt.ModelError, match="50% of the probabilities drawn for 'a'"):
        rt.series("a").uncertainty(rt.uniform(0, 2))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({}, "no parameter is uncertain"),
        ({"z": rt.beta(1, 1)}, "unknown component 'z'"),
        ({"a": 0.1}, "not a distribution"),
        ({"a": stats.beta}, "not a distribution"),
        ({"a": stats.beta(-1, 1)}, "not nan"),
        ({"a": stats.norm(0, 0.1)}, "between 0 and 1"),
        ({"a": {"mttr": rt.uniform(1, 2)}}, "not a failure model"),
        ({"a": {"rate": rt.lognormal(3)}}, "no rate to use as the median"),
        ({"a": {"rate": rt.uniform(1, 2)}}, "depends on time"),
        ({"b": {"mtr": rt.uniform(1, 2)}}, "did you mean 'mttr'"),
        ({"b": rt.uniform(0, 1)}, "say which parameter"),
        ({"a": rt.beta(1, 1), ("a",): rt.beta(1, 2)}, "two distributions"),
    ],
)
def test_bad_parameters(parameters, message):
    system = rt.series("a", "b", failure={"a": 0.1, "b": {"rate": 1e-3, "mttr": 8}})
    with pytest.raises(rt.ModelError, match=message):
        system.uncertainty(parameters)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rt.lognormal(1e-3), "above 1"),
        (lambda: rt.lognormal(3, median=1, mean=1), "not both"),
        (lambda: rt.lognormal(3, median=0), "above 0"),
        (lambda: rt.beta(0, 1), "above 0"),
        (lambda: rt.uniform(2, 1), "below high"),
    ],
)
def test_bad_distributions(make, message):
    with pytest.raises(rt.ModelError, match=message):
        make()
