"""What happens to the calls: their budget, their checks, their errors, the cache and executors."""

import json
import logging
import pickle
import re
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import reltool as rt
from reltool.runtime import progress
from tests.probing.functions import Connected, Noted, corners
from tests.runtime.test_workers import cluster  # noqa: F401
from tests.samples import ROOT, grid

NET = grid(4, failure=0.01)
WORKS = Connected(NET, *corners(NET))
DOWN = NET.connect(*corners(NET)).unreliability()
NAMES = [f"c{i}" for i in range(12)]


def at_most_two(failed):
    return len(failed) < 3


def system_of(function, components=NET, failure=0.01, **options):
    return rt.System.from_function(function, components, failure, **options)


def test_a_missed_tolerance_gives_the_bounds_reached():
    noted = Noted(WORKS)
    system = system_of(noted, max_calls=100)
    with pytest.raises(
        rt.TooLargeError, match=r"its limit of 100 calls. Raise max_calls"
    ) as refusal:
        system.unreliability(tolerance=0.01)
    low, high = map(float, re.search(r"between (\S+) and (\S+),", str(refusal.value)).groups())
    assert low <= DOWN <= high < 0.1
    with pytest.warns(rt.ReltoolWarning, match="tolerance of 0.01 is out of reach"):
        assert system.bounds(tolerance=0.01).unreliability == pytest.approx((low, high), rel=1e-2)
    assert len(noted.states) == 100
    assert "100 calls made, of at most 100" in system.explain()
    for whole in (system.check_duality, system.fault_tree):
        with pytest.raises(rt.TooLargeError, match=r"cannot all be found.*max_calls"):
            whole()
    with pytest.warns(rt.ReltoolWarning), pytest.raises(rt.ModelError, match="not complete"):
        rt.System.from_cuts(system.cuts())


def test_a_report_needs_no_call_to_be_left(tmp_path):
    rt.write_report(system_of(WORKS, max_calls=3), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "was not called often enough" in page
    assert "works with a probability" not in page


def test_nothing_is_called_before_it_is_needed():
    noted = Noted(WORKS)
    system = system_of(noted)
    cuts = (system & system.with_shared_risk("duct", list(NET.links)[:2], failure=0.1)).cuts
    repr(system), system.explain(), system.paths()._repr_html_(), cuts
    assert not noted.states
    assert len(next(iter(system.cuts()))) == 2
    assert len(noted.states) < 500


def test_single_failures_are_screened_one_by_one():
    noted = Noted(WORKS)
    assert system_of(noted).cuts(max_order=1).count() == 0
    assert noted.states[0] == set()
    assert set(noted.states[1:]) == {frozenset([n]) for n in NET.links}


def test_probing_stops_within_its_memory():
    net = grid(6, failure=0.2)
    system = system_of(Connected(net, *corners(net), witness=True), net)
    with pytest.raises(rt.TooLargeError, match=r"between .* needs more than 1(\.0)? ?M"):
        system.unreliability(max_memory="1M")


def test_a_long_run_shows_its_bounds_closing(caplog, capsys, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_REDRAW_SECONDS", 0)
    monkeypatch.setattr(progress, "_at_terminal", lambda: True)
    with caplog.at_level(logging.INFO, "reltool"):
        system_of(WORKS).bounds(tolerance=1e-4)
    for text in (capsys.readouterr().err, caplog.text):
        highs = list(
            map(float, re.findall(r"probing: \S+ calls.* and (\S+)", text.replace("\r", "\n")))
        )
        assert highs[0] > highs[-1] == pytest.approx(DOWN, rel=1e-3)


@pytest.mark.parametrize("culprit", NAMES[:10])
def test_the_likeliest_inferred_states_are_checked(culprit):
    """Only the state itself shows the fault, and no search for a set has a reason to try it."""
    failure = {name: 0.01 / 1.1**place for place, name in enumerate(NAMES)}
    noted = Noted(lambda failed: failed != {culprit} and "c11" not in failed)
    system = system_of(noted, NAMES, failure)
    for _ in range(2):
        with pytest.raises(rt.ModelError, match=f"fails with '{culprit}' failed, but works with '"):
            system.bounds(tolerance=0.01)
    with pytest.raises(rt.ModelError, match="monotone=False"):
        list(system.given(failed="c0").cuts())
    assert not noted.repeats


def test_a_failure_that_relieves_another_is_found():
    system = system_of(lambda failed: "c3" not in failed or failed == {"c3", "c7"}, NAMES[:9])
    with pytest.raises(rt.ModelError, match="with 'c3' failed, but works with 'c3', 'c7' failed"):
        system.unreliability()


def test_checks_are_a_small_share_of_the_calls_and_at_least_ten():
    for options in ({}, {"max_calls": 30}):
        system = system_of(WORKS, **options)
        system.bounds(tolerance=None if options else 1e-4)
        made, checks = (
            int(n.replace(",", "")) for n in re.findall(r"(\S+) c[ah]", system.explain())[:2]
        )
        assert 10 <= checks <= max(15, made / 8)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda down: len(down) < 4 and (True, []), r"witness is false.*\(used: nothing\)"),
        (lambda down: at_most_two(down) or (False, sorted(down)[:1]), r"\(blamed: 'c\d+'\)"),
        (lambda down: (True, NAMES), "used 'c.*, which had failed"),
        (
            lambda down: (False, ["c1"]),
            "with nothing failed, the function blamed 'c1', which had not",
        ),
        (lambda down: (True, ["C1"]), "used 'C1', which is not a component; did you mean 'c1'"),
    ],
)
def test_a_false_witness_is_refused(function, message):
    with pytest.raises(rt.ModelError, match=message):
        system_of(function, NAMES).unreliability()


def test_the_duality_check_tries_every_witness():
    """One route of many lacks a link, which no check of a likely state would show."""
    net = grid(3)
    honest = Connected(net, *corners(net), witness=True)

    def works(failed):
        reply = honest(failed)
        return (True, reply[1][1:]) if reply and len(reply[1]) == 8 else reply

    with pytest.raises(rt.ModelError, match="witness is false"):
        system_of(works, net).check_duality()


@pytest.mark.parametrize(
    "returned", [None, 0, 1, 0.5, "False", [True], (True,), (1, []), (True, "c1"), np.array([True])]
)
def test_another_kind_of_reply_is_refused(returned):
    with pytest.raises(
        rt.ModelError, match=r"returned .* with nothing failed: it must return True"
    ):
        system_of(lambda _: returned).bounds()


def test_numpy_and_generators_are_understood():
    def works(failed):
        return np.float64(len(failed)) < 2, (n for n in "ab" if (n in failed) == (len(failed) == 2))

    assert system_of(works, ["a", "b"], 0.5).unreliability() == 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"function": NAMES}, "must be a function"),
        ({"components": "abc"}, "list of names or a Network"),
        ({"components": 5}, "list of names or a Network"),
        ({"components": []}, "no component"),
        ({"components": rt.Network()}, "empty"),
        ({"components": [1, "1"]}, "several components are called '1'"),
        ({"max_calls": 1.5}, "max_calls must be a whole number"),
        ({"monotone": "no"}, "True or False"),
        ({"executor": 4}, "executor must be"),
        ({"cache": True}, "path of a file"),
        ({"cache": ROOT / "no such folder" / "calls.jsonl"}, "cannot write"),
        ({"cache": ROOT}, "cannot use the cache"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(rt.ModelError, match=message):
        system_of(**{"function": at_most_two} | arguments)


def test_a_function_that_looks_for_numbers_is_warned_that_names_are_text():
    with pytest.warns(rt.ReltoolWarning, match="as text, such as '0'"):
        system_of(lambda failed: 0 not in failed, range(3)).unreliability()
    assert system_of(lambda failed: "0" not in failed, range(3)).unreliability() == 0.01


class Breaks:
    """Raises once, at the given call."""

    def __init__(self, error, at):
        self.error, self.calls_left = error, at

    def __call__(self, failed):
        self.calls_left -= 1
        if self.calls_left == 0:
            raise self.error
        return WORKS(failed)


@pytest.mark.parametrize("error", [ZeroDivisionError("diverged"), KeyboardInterrupt()])
def test_an_exception_reaches_the_user_and_nothing_is_lost(error, tmp_path):
    noted = Noted(Breaks(error, at=150))
    system = system_of(noted, cache=tmp_path / "calls.jsonl")
    with pytest.raises(type(error)) as raised:
        system.bounds(tolerance=0.01)
    assert len((tmp_path / "calls.jsonl").read_text().splitlines()) == 1 + 149
    if isinstance(error, Exception):
        assert re.findall("'(.*?)'", *raised.value.__notes__) == sorted(noted.states[-1])
    low, high = system.bounds(tolerance=0.01).unreliability
    assert low <= DOWN <= high
    assert noted.repeats <= 1


@pytest.mark.parametrize("error", [rt.TooLargeError("own"), StopIteration(), MemoryError()])
def test_an_exception_is_not_taken_for_a_signal(error):
    with pytest.raises(rt.ReltoolError, match="the function raised") as raised:
        system_of(Breaks(error, at=40)).analyze()
    assert raised.value.__cause__ is error


@pytest.mark.parametrize("witness", [False, True])
def test_a_study_resumes_from_its_cache(witness, tmp_path):
    noted, path = Noted(Connected(NET, *corners(NET), witness)), tmp_path / "calls.jsonl"
    system_of(noted, cache=path, max_calls=25).bounds()
    path.write_bytes(path.read_bytes() + b'{"failed": ["')
    system_of(noted, cache=path).bounds(tolerance=1e-3)
    calls = len(noted.states)
    again = system_of(noted, sorted(NET.links, reverse=True), cache=str(path))
    low, high = again.bounds(tolerance=1e-3).unreliability
    assert low <= DOWN <= high
    assert f"0 calls made, of at most 100,000; {calls} read from the cache" in again.explain()
    system_of(noted, cache=path, monotone=False, max_calls=50).bounds()
    assert len(set(noted.states)) == len(noted.states) == calls + 50
    assert len(list(map(json.loads, path.read_text().splitlines()))) == 1 + calls + 50


def test_a_cache_of_version_1_opens(tmp_path):
    path = tmp_path / "calls.jsonl"
    path.write_text(
        '{"reltool_calls": 1, "components": ["a", "b", "c"]}\n'
        '{"failed": ["c"], "works": true, "used": ["a"]}\n'
        '{"failed": ["a", "b"], "works": false, "blamed": ["a"]}\n'
        '{"failed": ["b"], "works": true, "check": true}'
    )
    system = system_of(bool, ["a", "b", "c"], 0.25, cache=path, max_calls=0)
    assert system.unreliability() == 0.25
    assert path.read_text().endswith("true}\n")


HEADER = '{"reltool_calls": 1, "components": ["a", "b"]}\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\na,b", "is not a cache of calls"),
        (HEADER.replace('"b"', '"c"'), "other components: it lacks 'b' and also has 'c'"),
        (HEADER.replace("1", "2"), "version 2: upgrade"),
        (HEADER + '{"failed": "a", "works": true}\n', "line 2 of the cache"),
        (HEADER + '{"failed": ["z"], "works": true}\n', "unknown names: 'z'"),
        (HEADER + '{"failed": [], "works": true}\n{"failed": [], "works": false}\n', "says both"),
        (HEADER + '{"failed": ["a"], "works": true}\n{"failed": [], "works": false}\n', "monotone"),
    ],
)
def test_a_cache_that_does_not_fit_is_refused_and_left_alone(text, message, tmp_path):
    (path := tmp_path / "calls.jsonl").write_text(text)
    with pytest.raises(rt.ModelError, match=message):
        system_of(at_most_two, ["a", "b"], cache=path).bounds()
    assert path.read_text() == text


def test_a_pickle_keeps_what_was_learned():
    with ThreadPoolExecutor(1) as pool:
        system = system_of(Noted(WORKS), executor=pool)
        bounds = system.bounds(tolerance=0.01)
    copy, copied_bounds = pickle.loads(pickle.dumps((system, bounds)))
    assert str(copied_bounds) == str(bounds)
    assert copy.bounds(tolerance=0.01).unreliability == pytest.approx(bounds.unreliability, 0.01)
    assert copy.explain().splitlines()[1] == system.explain().splitlines()[1]


def results_with(executor, function=WORKS):
    system = system_of(function, executor=executor)
    found = system.bounds(tolerance=0.05), list(system.cuts(max_order=3)), system.estimate()
    return *found, re.search(r"\S+ calls made", system.explain())[0]


def test_calls_run_side_by_side_and_the_workers_change_nothing():
    running, most = set(), 0

    def works(failed):
        nonlocal most
        running.add(threading.get_ident())
        most = max(most, len(running))
        time.sleep(hash(failed) % 3 / 2000)
        running.remove(threading.get_ident())
        return WORKS(failed)

    for workers in (1, 4):
        with ThreadPoolExecutor(workers) as pool:
            assert results_with(pool, works) == results_with(None)
        assert most == workers


class Unpicklable(Exception):
    def __init__(self, first, second):
        super().__init__(first + second)


def diverges(failed):
    if len(failed) == 2:
        raise ValueError("diverged")
    return True


def raises_oddly(failed):
    raise Unpicklable("di", "verged")


def assert_works_on(executor):
    assert results_with(executor) == results_with(None)
    with pytest.raises(ValueError, match=r"diverged\nThe function was called with '\w+', '\w+' f"):
        system_of(diverges, NAMES, monotone=False, executor=executor).bounds()
    with pytest.raises(rt.ReltoolError, match=r"raised Unpicklable.*with nothing failed"):
        system_of(raises_oddly, executor=executor).bounds()


@pytest.mark.slow
def test_other_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert_works_on(pool)
        with pytest.raises(rt.ReltoolError, match="top level of a module"):
            system_of(lambda _: True, executor=pool).bounds()


@pytest.mark.slow
def test_a_dask_cluster(cluster):  # noqa: F811
    with cluster.get_client() as client:
        assert_works_on(client.get_executor())


def test_a_contradiction_also_stops_a_system_that_had_learned_the_function():
    def works(failed):
        spare = [name for name in NAMES[:8] if name not in failed][:1]
        is_lying = spare == ["c7"] and "c8" not in failed
        return (True, ["c8"] if is_lying else spare) if spare else False

    both = system_of(works, NAMES[:9]) & NET.connect(*corners(NET))
    assert both.unreliability() == pytest.approx(DOWN)
    for question in (both.check_duality, both.unreliability):
        with pytest.raises(rt.ModelError, match=r"witness is false.*\(used: 'c8'\)"):
            question()


def test_a_cache_of_version_1_still_spares_every_call(tmp_path):
    cache = tmp_path / "calls.jsonl"
    cache.write_bytes((ROOT / "tests/data/calls_version_1.jsonl").read_bytes())
    system = rt.System.from_function(
        lambda failed: pytest.fail(f"asked about {failed}"), ["a", "b"], failure=0.1, cache=cache
    )
    assert system.unreliability() == pytest.approx(0.01)
