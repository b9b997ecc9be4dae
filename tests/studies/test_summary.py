from collections import Counter
from math import prod

import pytest
from hypothesis import given

import reltool as rt
from reltool.methods import planner, thresholds
from reltool.model.figures import count_text, probability_text, share_text
from tests.samples import ROOT, grid, network_of, reference
from tests.strategies import cases


def fits_one_screen(summary):
    lines = str(summary).splitlines()
    return len(lines) <= 44 and max(map(len, lines)) <= 80


@given(cases())
def test_every_finding_agrees_with_the_oracle(case):
    summary, oracle = case.system().analyze(), case.oracle
    assert summary.unreliability == pytest.approx(float(oracle.unreliability()), rel=1e-12, abs=0)
    assert summary.paths.by_order == Counter(map(len, oracle.paths))
    assert summary.cuts.by_order == Counter(map(len, oracle.cuts))
    assert set(summary.single_points) == {min(cut) for cut in oracle.cuts if len(cut) == 1}
    assert set(map(frozenset, summary.shortest_paths)) <= oracle.paths
    assert list(map(len, summary.shortest_paths)) == sorted(map(len, oracle.paths))[:5]
    probabilities = [float(prod(oracle.failure[name] for name in cut)) for cut in oracle.cuts]
    likeliest = [probability for _, probability in summary.likeliest_cuts]
    assert likeliest == pytest.approx(sorted(probabilities, reverse=True)[:5])
    risk = oracle.unreliability()
    gains = {name: float(risk - oracle.unreliability(**{name: 0})) for name in oracle.names}
    best = sorted(filter(None, gains.values()), reverse=True)[:5]
    assert [gains[name] for name in summary.weakest] == pytest.approx(best)
    assert summary.duality
    assert summary.left_out == ()
    assert fits_one_screen(summary)


MODELS = sorted((ROOT / "models").glob("*.toml"))
WITH_A_QUESTION = [path for path in MODELS if path.stem not in ("adequacy", "feeder")]


@pytest.mark.parametrize("path", WITH_A_QUESTION, ids=lambda p: p.name)
def test_our_models_fit_one_screen(path):
    assert fits_one_screen(rt.load(path).system().analyze())


def test_a_flow_fits_one_screen():
    assert fits_one_screen(rt.load(ROOT / "models" / "adequacy.toml").flow().analyze())


def test_the_dodecahedron_leaves_out_nothing():
    net = rt.load(reference("benchmark", "dodecahedron.csv"))
    summary = net.connect("n15", "n0").analyze()
    assert (summary.paths.count, summary.cuts.count, summary.left_out) == (780, 7376, ())
    assert "0.9971203987466" in str(summary)
    assert "more" not in str(summary)


def test_hundreds_of_sizes_and_single_points_fit_one_screen():
    detours = [link for n in range(150) for link in ((n, n + 1), (n, -n - 1), (-n - 1, n + 1))]
    tail = [(n, n + 1) for n in range(150, 300)]
    summary = network_of(detours + tail, 1e-4).connect(0, 300).analyze()
    assert (summary.paths.count, len(summary.single_points)) == (2**150, 150)
    assert fits_one_screen(summary)


def test_what_is_too_large_is_named_and_small_cuts_remain():
    summary = grid(9).connect((0, 0), (8, 8)).analyze(max_memory="4M")
    assert summary.exact
    assert (summary.paths, summary.duality, summary.cuts.complete) == (None, None, False)
    assert (summary.cuts.by_order[2], summary.single_points) == (2, ())
    assert {"the paths", "the larger cuts", "the duality check"} <= set(summary.left_out)
    assert "Left out" in str(summary)
    assert fits_one_screen(summary)


def test_beyond_exact_it_is_an_estimate_with_bounds(monkeypatch):
    system = grid(4, failure=1e-3).connect((0, 0), (3, 3))
    truth = system.unreliability()

    monkeypatch.setattr(thresholds, "QUICK_SECONDS", -1.0)
    monkeypatch.setattr(planner, "in_turn", lambda *_: ())
    summary = system.analyze()
    assert not summary.exact
    assert summary.unreliability == pytest.approx(truth, rel=0.15)
    assert summary.bounds.unreliability[0] <= truth <= summary.bounds.unreliability[1]
    low, high = summary.bounds.unreliability
    assert low <= summary.estimate.interval[0] <= summary.unreliability <= high
    assert "ESTIMATE, not exact" in str(summary)


def test_with_repair_it_speaks_of_availability_and_outages():
    system = rt.series("a", failure={"a": {"rate": 1 / 99, "mttr": 1}})
    summary = system.analyze()
    assert (summary.measure, summary.unreliability) == ("availability", pytest.approx(0.01))
    assert "87.6 a year" in str(summary)
    assert "eliability" not in str(summary)
    assert system.analyze(time=1).outages is None


def test_single_points_are_printed_worst_first_and_stored_by_name():
    summary = rt.series(*"abcd", failure={"a": 0.1, "b": 0.3, "c": 0.1, "d": 0.2}).analyze()
    assert summary.single_points == ("a", "b", "c", "d")
    assert "Single points of failure: b, d, a, c\n" in str(summary)


def test_names_cannot_steer_the_terminal():
    text = str(network_of([("\x1b[2J", "t\n")]).connect_all().analyze())
    assert "\x1b" not in text
    assert "\\x1b[2J-t\\n" in text


@pytest.mark.parametrize(
    ("complement", "text"),
    [(0, "1"), (1e-20, "1 - 1e-20"), (2e-13, "0.9999999999998"), (1 / 3, "0.666666666667")],
)
def test_only_certainty_is_printed_as_1(complement, text):
    assert probability_text(1 - complement, complement) == text


def test_counts_and_shares():
    assert count_text(10**5000 - 1) == "1.00e+5000"
    assert list(map(share_text, (0, 1e-9, 0.9999, 1))) == ["0.0%", "<0.1%", ">99.9%", "100.0%"]
