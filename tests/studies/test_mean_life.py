import math
from fractions import Fraction
from functools import cache

import networkx as nx
import pytest
from hypothesis import given, settings
from scipy import stats

import reltool as rt
from reltool.methods import thresholds
from reltool.system import solver_of
from tests.strategies import cases


def lives(block, *models):
    return block(range(len(models)), failure=dict(enumerate(models)))


@settings(max_examples=30)
@given(cases(most_components=6))
def test_exponential_lives_match_the_markov_chain(case):
    rates = {name: Fraction(10) ** (int(q * 16) - 12) for name, q in case.failure.items()}

    @cache
    def left(up):
        if not case.works(up):
            return 0
        onward = sum(rates[name] * left(up - {name}) for name in up)
        return (1 + onward) / sum(rates[name] for name in up) if up else math.inf

    found = case.system().mttf(failure={name: {"rate": rate} for name, rate in rates.items()})
    assert found == pytest.approx(float(left(frozenset(rates))), rel=1e-10, abs=0)


@pytest.mark.parametrize("scale", [1e-100, 1, 8760, 1e100])
@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 3.5, 2000])
def test_weibull(shape, scale):
    found = lives(rt.series, {"shape": shape, "scale": scale}).mttf()
    assert found == pytest.approx(scale * math.gamma(1 + 1 / shape), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        (stats.uniform(100, 1), 100.5),
        (stats.lognorm(3, scale=10), 10 * math.exp(4.5)),
        (stats.gamma(0.3, scale=1e5), 3e4),
        (stats.pareto(1.01), 101),
        (stats.pareto(1), math.inf),
        (stats.levy(), math.inf),
    ],
)
def test_scipy_lives(life, mean):
    assert lives(rt.series, {"life": life}).mttf() == pytest.approx(mean, rel=1e-9)


def test_two_endless_means_in_series_make_a_finite_one():
    life = {"life": stats.pareto(0.75)}
    assert lives(rt.series, life, life).mttf() == pytest.approx(3, rel=1e-9)


def test_a_tail_lost_to_rounding_is_refused_and_not_cut_off():
    class Rounded(stats.rv_continuous):
        def _cdf(self, x):
            return x / (1 + x)

    with pytest.raises(rt.ModelError, match="does not converge"):
        lives(rt.series, {"life": Rounded(a=0)()}).mttf()


def test_parts_that_never_change():
    assert lives(rt.parallel, {"rate": 1}, {"rate": 0}).mttf() == math.inf
    assert lives(rt.series, {"rate": 1}, 1.0).mttf() == 0
    assert lives(rt.series, {"rate": 0.5}, 0.0).mttf() == pytest.approx(2)


@pytest.mark.parametrize(
    ("model", "message"), [({"rate": 1, "mttr": 1}, "repair of '1'"), (0.1, "life for '1'")]
)
def test_models_that_give_no_mean_life(model, message):
    with pytest.raises(rt.ModelError, match=message):
        lives(rt.parallel, {"rate": 1}, model).mttf()


@pytest.mark.parametrize("shape", [1.1, 1.25, 1.5, 3])
def test_a_tail_that_scipy_rounds_away_is_kept(shape):
    system = rt.series("a", failure={"a": {"life": stats.fisk(shape, scale=1000)}})
    angle = math.pi / shape
    assert system.mttf() == pytest.approx(1000 * angle / math.sin(angle), rel=1e-8)


def aging_grid(size, life):
    net = rt.Network.from_networkx(nx.grid_2d_graph(size, size), link_failure=life)
    return net.connect((0, 0), (size - 1, size - 1))


@pytest.fixture(params=[0, math.inf], ids=["decomposition alone", "with a sweep"])
def as_if_wide(request, monkeypatch):
    monkeypatch.setattr(thresholds, "MTTF_EXACT_SWEEP_SECONDS", -1)
    monkeypatch.setattr(thresholds, "MTTF_LONGEST_SWEEP_SECONDS", request.param)
    monkeypatch.setattr(thresholds, "MTTF_VALUE_SECONDS", (0, 1.0))


@pytest.mark.parametrize("tolerance", [0.1, 1e-3, None])
def test_a_tolerance_holds_against_the_polynomial(tolerance, as_if_wide):
    system = aging_grid(7, {"rate": 1e-3})
    # With p = exp(-rate * t), the area under p**k is 1 / (k * rate).
    terms = solver_of(system).polynomial()
    mean = 1000 * float(sum(Fraction(term, k) for k, term in enumerate(terms) if k))
    assert system.mttf(tolerance=tolerance) == pytest.approx(mean, rel=tolerance or 1e-6)
    assert system.mttf(tolerance=0) == pytest.approx(mean, rel=1e-10)


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        ({"shape": 0.3, "scale": 1e-40}, 1e-40 * math.gamma(1 + 1 / 0.3)),
        ({"shape": 200, "scale": 1e9}, 1e9 * math.gamma(1 + 1 / 200)),
        ({"life": stats.uniform(100, 1)}, 100.5),
        ({"life": stats.pareto(1.01)}, 101),
        ({"life": stats.pareto(1)}, math.inf),
    ],
)
def test_a_tolerance_holds_for_any_life(life, mean, as_if_wide):
    net = rt.Network()
    net.add_link("s", "t", **life)
    assert net.connect("s", "t").mttf() == pytest.approx(mean, rel=1e-6, abs=0)


@pytest.mark.slow
def test_a_refusal_advises_a_tolerance_only_if_one_will_do(monkeypatch):
    monkeypatch.setattr(thresholds, "MTTF_LONGEST_SWEEP_SECONDS", 0)
    monkeypatch.setattr(thresholds, "MTTF_EXACT_SWEEP_SECONDS", -1)
    monkeypatch.setattr(thresholds, "MTTF_VALUE_SECONDS", (0.05, 0.05))
    system = aging_grid(9, {"rate": 1e-3})
    with pytest.raises(rt.TooLargeError, match=r"Raise tolerance .*to 0\.1"):
        system.mttf()
    assert system.mttf(tolerance=0.1) > 0
    with pytest.raises(rt.TooLargeError, match=r"hours\. Estimate"):
        aging_grid(25, {"rate": 1e-3}).mttf()


def test_a_negative_tolerance_is_refused():
    with pytest.raises(rt.ModelError, match="tolerance"):
        lives(rt.series, {"rate": 1}).mttf(tolerance=-1)
