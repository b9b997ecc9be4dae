"""A function's system against the exhaustive oracle, whatever was asked of it before."""

import math
import re
import warnings
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.studies.result_table import error_bounds_of
from tests.model.test_unknown_gates import PLACES, Q, heavy, placed, studies
from tests.oracle import Oracle
from tests.probing.functions import (
    CHANCES,
    Connected,
    Noted,
    corners,
    rules,
    system_of_table,
    tables,
)
from tests.samples import grid
from tests.strategies import cases


def holds(bounds, down):
    sides = (bounds.unreliability, down), (bounds.reliability, 1 - down)
    return all(low <= truth <= high for (low, high), truth in sides)


def birnbaum(oracle, name):
    return oracle.unreliability(**{name: 1}) - oracle.unreliability(**{name: 0})


def ask_bounds(system, oracle, rng):
    tolerance = rng.choice([0, 1e-6, 0.01, 0.5])
    failure = {name: rng.choice([0, 1, *CHANCES * 3]) for name in sorted(oracle.names)}
    down = oracle.unreliability(**failure)
    found = system.bounds(tolerance=tolerance, failure={n: float(q) for n, q in failure.items()})
    assert holds(found, down)
    low, high = found.unreliability
    assert high - low <= (tolerance + 1e-12) * min(down, 1 - down) + 1e-15 * down + 1e-300


def ask_sets(system, oracle, rng):
    kind, order = rng.choice(["paths", "cuts"]), rng.choice([None, 0, 1, 2, 3])
    every = getattr(oracle, kind)
    expected = [members for members in every if order is None or len(members) <= order]
    family = getattr(system, kind)(max_order=order)
    assert Counter(family) == Counter(expected)
    assert family.complete if order is None else not family.complete or len(expected) == len(every)
    members = frozenset(rng.choices(sorted(oracle.names), k=rng.randint(0, 3)))
    assert (members in family) == (members in expected)


def ask_likeliest(system, oracle, rng):
    count, kind = rng.randint(0, 4), rng.choice(["paths", "cuts"])
    probability = {n: q if kind == "cuts" else 1 - q for n, q in oracle.failure.items()}
    every = {members: math.prod(map(probability.get, members)) for members in getattr(oracle, kind)}
    found = getattr(system, kind)().most_likely(count)
    assert len(dict(found)) == len(found)
    assert [every[members] for members, _ in found] == sorted(every.values())[::-1][:count]


def ask_duality(system, _, __):
    assert system.check_duality().check == "circuit"


def ask_importance(system, oracle, _):
    table = system.importance(tolerance=0)
    for name in oracle.names:
        assert table[name].birnbaum == pytest.approx(float(birnbaum(oracle, name)), rel=1e-9, abs=0)


def ask_given(system, oracle, rng):
    name, down = rng.choice(sorted(oracle.names)), rng.randint(0, 1)
    left = system.given(**{"failed" if down else "working": name})
    assert left.unreliability() == pytest.approx(oracle.unreliability(**{name: down}), rel=1e-9)


QUESTIONS = [ask_bounds, ask_sets, ask_sets, ask_likeliest, ask_duality, ask_importance, ask_given]


@given(rules(), st.randoms(use_true_random=True))
def test_any_series_of_questions_gets_the_oracles_answers(rule, rng):
    system, noted = rule.system()
    for ask in rng.choices(QUESTIONS, k=5):
        ask(system, rule.oracle, rng)
    assert not noted.repeats


@given(rules())
def test_fractions_stay_exact(rule):
    assert rule.system(Fraction)[0].unreliability() == rule.oracle.unreliability()


@given(rules(most=9), st.integers(0, 60))
def test_what_few_calls_buy_is_true(rule, most):
    oracle, (system, noted) = rule.oracle, rule.system(max_calls=most)
    assert holds(system.bounds(), oracle.unreliability())
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        cuts = system.cuts()
        found = set(cuts)
    below = [int(re.search(r"order below (\d+)", str(each.message))[1]) for each in said]
    assert found == {cut for cut in oracle.cuts if len(cut) < min(below, default=math.inf)}
    assert cuts.complete == (not said)
    assert len(noted.states) <= most


def assert_within_its_errors(table, oracle):
    errors, down = error_bounds_of(table), oracle.unreliability()
    for name, q in oracle.failure.items():
        if_down, if_up = (oracle.unreliability(**{name: state}) for state in (1, 0))
        truths = {"birnbaum": if_down - if_up}
        if down and if_up and if_down:
            truths |= {"criticality": 1 - if_up / down, "fussell_vesely": q * if_down / down}
            truths |= {"raw": if_down / down, "rrw": down / if_up}
        for column, truth in truths.items():
            scale = truth if column in ("raw", "rrw") else 1
            off = abs(getattr(table[name], column) - truth)
            assert not off > errors.get(column, 0) * scale + 1e-9 * max(abs(truth), 1e-3), column


@pytest.mark.filterwarnings("ignore:too few states")
@given(rules(probabilities=[0, *CHANCES * 3]), st.sampled_from([None, 0.3]), st.integers(4, 120))
def test_importances_hold_to_within_their_errors(rule, tolerance, most):
    system, _ = rule.system(max_calls=most)
    assert_within_its_errors(system.importance(tolerance=tolerance), rule.oracle)


@pytest.mark.filterwarnings("ignore:too few states")
@given(tables(), st.integers(1, 70))
def test_any_function_is_bounded_where_nothing_is_inferred(oracle, most):
    system, noted = system_of_table(oracle, max_calls=most)
    assert holds(system.bounds(), oracle.unreliability())
    assert len(set(noted.states)) == len(noted.states) == min(most, len(oracle.table))
    assert_within_its_errors(system.importance(), oracle)


@given(tables())
def test_the_cuts_of_any_function_are_its_least_failing_states(oracle):
    system, _ = system_of_table(oracle)
    failing = [oracle.names - up for up, works in oracle.table.items() if not works]
    expected = {down for down in failing if not any(other < down for other in failing)}
    cuts = system.cuts()
    assert [down for down in failing if down in cuts] == [x for x in failing if x in expected]
    assert (set(cuts), cuts.complete, cuts.monotone) == (expected, True, False)
    assert system.unreliability() == pytest.approx(float(oracle.unreliability()), rel=1e-9)
    for refused in (system.paths, system.check_duality, system.fault_tree):
        with pytest.raises(rt.ModelError, match="monotone=False"):
            refused()


def test_without_inference_the_likeliest_states_go_first():
    failure = {f"c{i}": 0.3 / 3**i for i in range(9)}
    noted = Noted(lambda failed: len(failed) != 2)
    rt.System.from_function(noted, failure, failure, monotone=False, max_calls=40).bounds()
    states = Oracle(failure, bool).table
    odds = {down: math.prod(failure[n] / (1 - failure[n]) for n in down) for down in states}
    assert set(noted.states) >= set(sorted(odds, key=odds.get)[-30:])


@pytest.mark.parametrize("place", [place for place in PLACES if place != "pickled"])
def test_every_study_answers_or_names_the_method_that_cannot(place, tmp_path):
    own = rt.System.from_function(
        lambda down: heavy(set("abcde") - down), ["a", "b", "c", "d", "e"], float(Q)
    )
    for name, is_right in studies(*placed(place, own, heavy), tmp_path).items():
        if " by " in name and not name.endswith(("auto", "probing")):
            with pytest.raises(rt.ModelError, match="does not know gates of the kind UserFunction"):
                is_right()
        else:
            assert is_right(), name


@given(cases())
def test_a_network_brings_its_failure_models_and_shared_risks(case):
    parts = {*case.nodes, *(link[0] for link in case.links)}
    struck = {member for members, _ in case.risks.values() for member in members}
    can_fail = (case.failure.keys() & parts) | struck
    if not can_fail:
        return
    needed = sorted(can_fail)[::2]

    def works(failed):
        assert failed <= can_fail
        return len(failed & set(needed)) < 2

    def up_works(up):
        risks = (members for name, (members, _) in case.risks.items() if name not in up)
        return works((case.failure.keys() & parts) - up | set().union(*risks))

    oracle, system = Oracle(case.failure, up_works), rt.System.from_function(works, case.network())
    assert set(system.cuts()) == oracle.cuts
    both = Oracle(case.failure, lambda up: up_works(up) and case.oracle.table[up])
    assert (system & case.system()).unreliability() == pytest.approx(float(both.unreliability()))


def test_a_link_and_a_node_of_one_name_are_told_apart():
    net = rt.Network()
    net.add_node("1", failure=0.25)
    net.add_link("1", "2", name="1", failure=0.5)
    net.add_link("2", "3", name="2", failure=0.125)
    noted = Noted(lambda failed: failed.isdisjoint({"node:1", "2"}))
    system = rt.System.from_function(noted, net)
    assert system.reliability() == 0.75 * 0.875
    assert set().union(*noted.states) == {"link:1", "node:1", "2"}


def test_a_later_risk_reaches_a_perfect_part_that_a_witness_left_out():
    net = rt.Network()
    net.add_link("s", "t", name="a", failure=0.5), net.add_link("s", "t", name="b", failure=0.5)

    def works(failed):
        left = sorted({"a", "b"} - failed)
        return (True, left[:1]) if left and "t" not in failed else False

    system = rt.System.from_function(works, net)
    assert system.reliability() == 0.75
    assert system.with_shared_risk("flood", ["t"], failure=0.5).reliability() == 0.375


def test_a_function_beside_negations_and_another_function():
    first = rt.System.from_function(lambda down: len(down) < 2, ["a", "b", "c"], 0.25)
    second = rt.System.from_function(lambda x: len(x) != 1, ["c", "d"], 0.25, monotone=False)
    for system, joined in ((first & second, all), (first | second, any)):
        oracle = Oracle(
            dict.fromkeys("abcd", 0.25),
            lambda up, j=joined: j([len(up & set("abc")) > 1, len(up & set("cd")) != 1]),
        )
        assert system.unreliability() == pytest.approx(float(oracle.unreliability()))
        assert_within_its_errors(system.importance(), oracle)


def test_a_small_function_leaves_a_wide_network_to_the_other_methods():
    net = grid(7)
    wide, noted = net.connect(*corners(net)), Noted(lambda down: len(down) < 2)
    system = wide & rt.System.from_function(noted, ["x", "y", "z"], 0.5)
    assert system.reliability() == pytest.approx(wide.reliability() / 2, rel=1e-12)
    assert "monotone" in str(system.bounds())
    assert len(noted.states) <= 8


@pytest.mark.parametrize("witness", [False, True])
def test_a_system_too_large_to_learn_whole(witness):
    net = grid(5, failure=0.01)
    truth = net.connect(*corners(net))
    down, noted = truth.unreliability(), Noted(Connected(net, *corners(net), witness))
    system = rt.System.from_function(noted, net)
    low, high = system.bounds(tolerance=0.01).unreliability
    assert low <= down <= high <= 1.01 * low
    # Screening in order of likelihood would take over 100,000.
    assert (calls := len(noted.states)) < (150 if witness else 1500)
    system.bounds(tolerance=0.01), system.bounds(tolerance=0.01, failure=1e-4)
    assert set(system.cuts(max_order=2)) == set(truth.cuts(max_order=2))
    assert len(noted.states) == calls

    repaired = {key: {"rate": 1e-4, "mttr": 10} for key in net.links}
    ours, theirs = (each.outages(failure=repaired, tolerance=0.01) for each in (system, truth))
    assert 0 < ours.tolerance <= 0.01
    assert ours.per_year == pytest.approx(theirs.per_year, rel=0.01)
    summary, expected = system.analyze(), truth.analyze()
    assert summary.guaranteed
    assert summary.interval[0] <= down <= summary.interval[1]
    assert summary.cuts.by_order == truth.cuts(max_order=4).count_by_order()
    assert set(summary.weakest[:4]) == set(expected.weakest[:4])
    assert not noted.repeats


def test_an_estimate_holds_the_truth_as_often_as_it_says():
    """Too many states matter for the bounds alone, and the function is not monotone."""
    names, hits = [f"c{i}" for i in range(40)], 0
    down = sum(math.comb(40, k) * 0.1**k * 0.9 ** (40 - k) for k in (6, 7, 9))
    for seed in range(40):
        system = rt.System.from_function(
            lambda failed: len(failed) not in (6, 7, 9), names, 0.1, monotone=False
        )
        found = system.estimate(relative_error=0.3, confidence=0.9, seed=seed)
        assert found.converged
        assert found.samples
        hits += found.interval[0] <= down <= found.interval[1]
    assert hits >= 33
    assert system.estimate(relative_error=0.3, confidence=0.9, seed=seed) == found


def test_an_estimate_keeps_to_the_calls_and_says_that_they_were_too_few():
    noted = Noted(lambda failed: len(failed) < 9)
    system = rt.System.from_function(noted, map(str, range(40)), 0.1, max_calls=300)
    found = system.estimate(relative_error=0.01)
    assert not found.converged
    assert len(noted.states) <= 300
    assert found.interval[0] <= rt.k_of_n(32, range(40), failure=0.1).unreliability()
    assert found.interval[1] < 0.2


def test_every_printed_result_says_what_it_assumes(tmp_path):
    repaired = {key: {"rate": 0.001, "mttr": 8} for key in "abc"}
    for monotone in (True, False):
        system = rt.System.from_function(
            lambda x: len(x) < 2, repaired, repaired, monotone=monotone
        )
        rt.write_report(system, tmp_path / "report.html")
        results = [system.bounds(), system.estimate(), system.importance(), system.analyze()]
        results += [repr(system.cuts()), (tmp_path / "report.html").read_text("utf-8")]
        results += [system.uncertainty(rt.lognormal(error_factor=2), samples=5)]
        results += [system.outages(), system.check_duality()] if monotone else []
        said = ["function is monotone" in str(result) for result in results]
        assert said == [monotone] * len(results)
