"""Budgets, interrupts, threads and hash seeds."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import reltool as rt
from tests.samples import ROOT, complete, grid

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def python(code, **environment):
    command = [sys.executable, "-c", f"from tests.samples import *\n{code}"]
    environment = os.environ | environment
    return subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_a_hopeless_network_is_rejected_with_its_width_and_a_way_out():
    system = complete(40).connect(0, 1)
    with pytest.raises(rt.TooLargeError, match=r"frontier width is 39.*estimate\(\).*bounds\(\)"):
        system.reliability("diagram")
    with pytest.raises(rt.TooLargeError, match=r"width is 38.*between.*estimate\(\).*bounds\(\)"):
        system.reliability()
    with pytest.raises(rt.TooLargeError, match="max_order"):
        system.cuts().count()
    assert len(list(system.paths(limit=10))) == 10


def test_a_larger_budget_succeeds_after_a_smaller_one_failed():
    system = grid(9).connect((0, 0), (8, 8))
    with pytest.raises(rt.TooLargeError, match="more than 200 kB"):
        system.reliability(max_memory="200k")
    with pytest.raises(rt.TooLargeError, match="more than 200 kB"):
        system.cuts(method="diagram", max_memory="200k")
    assert 0.97566 < system.reliability(max_memory="100M") < 0.97567
    assert system.cuts(method="diagram").smallest(1)


def test_arrays_that_would_not_fit_are_rejected():
    for method in ("diagram", "search"):
        paths = grid(7).connect((0, 0), (6, 6)).paths(method=method, max_memory="20M")
        with pytest.raises(rt.TooLargeError, match="iterate"):
            paths.to_numpy()


@pytest.mark.parametrize("size", ["", "lots", "-1", 0, -5, float("nan"), True, "1X"])
def test_a_budget_must_be_a_size(size):
    with pytest.raises(rt.ModelError, match="max_memory"):
        grid(2).connect_all().reliability(max_memory=size)


@pytest.mark.slow
@posix_only
@pytest.mark.unsanitized
def test_the_default_budget_respects_a_limit_on_the_process():
    child = python(
        "import resource, psutil\n"
        "room = psutil.Process().memory_info().vms + 2**27\n"
        "resource.setrlimit(resource.RLIMIT_AS, (room, room))\n"
        "try: grid(13).connect((0, 0), (12, 12)).reliability()\n"
        "except rt.TooLargeError as error: print(error)"
    )
    assert " MB of memory: the network" in child.communicate(timeout=120)[0]


@pytest.mark.slow
@posix_only
@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "work",
    [
        "rt.System.from_paths(repeat(range(100)))",
        "rt.check_duality(repeat(range(100)), [])",
        "list(system.paths())",
        "system.paths(max_memory='100G').to_numpy()",
        "system.paths(max_memory='100G').sample(10**8)",
        "rt.System.from_paths(random_sets(400, 12, 300)).reliability(failure=0.1)",
        "rt.Network.from_networkx(Endless())",
    ],
)
def test_running_out_of_memory_raises_too_large_error(work):
    child = python(
        "import resource, psutil, numpy, networkx\n"
        "from itertools import repeat\n"
        "class Endless(networkx.Graph): is_directed = lambda _: bytearray(2**40)\n"
        "system = grid(7).connect((0, 0), (6, 6))\n"
        "room = psutil.Process().memory_info().vms + 2**26\n"
        "resource.setrlimit(resource.RLIMIT_AS, (room, room))\n"
        f"try: {work}\n"
        "except rt.TooLargeError: print('refused')"
    )
    assert child.communicate(timeout=120)[0] == "refused\n"


# A second thread reports when the main thread is in a long call, which needs the GIL released.
WATCHED = """
import linecache, sys, threading, time, traceback
def watch():
    before = None
    while True:
        frame = sys._current_frames()[threading.main_thread().ident]
        inside = {call!r} in linecache.getline(frame.f_code.co_filename, frame.f_lineno or 0)
        # Starting a thread waits too.
        inside = inside and all(caller.name != 'start' for caller in traceback.extract_stack(frame))
        if inside and frame is before:
            return print("running", flush=True)
        before = frame if inside else None
        time.sleep({seconds})
threading.Thread(target=watch, daemon=True).start()
try: print({work})
except KeyboardInterrupt: print("stopped in", traceback.format_exc())
"""


def interrupted(work, call, setup="", seconds=0.1):
    child = python(setup + WATCHED.format(work=work, call=call, seconds=seconds))
    assert child.stdout.readline() == "running\n"
    child.send_signal(signal.SIGINT)
    return child.communicate(timeout=120)[0]


@pytest.mark.slow
@posix_only
def test_ctrl_c_stops_the_core_and_other_threads_run_meanwhile():
    work = "grid(13).connect((0, 0), (12, 12)).reliability('diagram')"
    assert "piece.outcome" in interrupted(work, "piece.outcome")


@pytest.mark.slow
@posix_only
def test_ctrl_c_stops_the_decomposition():
    without_dropping = (
        "from reltool.exact.decomposition.ladder import Ladder\n"
        "run = Ladder._run\n"
        "Ladder._run = lambda self, attempt, allowance, work: run(self, attempt, 0.0, 1e12)"
    )
    work = "grid(15).connect_all().reliability('decomposition', tolerance=1e-3)"
    assert "joins.run" in interrupted(work, "joins.run", without_dropping)


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize(
    "work",
    [
        "rt.System.from_paths(random_sets(400, 12, 300)).cuts('search', max_order=30).count()",
        "grid(20).connect((0, 0), (19, 19), max_links=90).paths().count()",
    ],
)
def test_ctrl_c_stops_both_threads(work):
    # The process ends only once both threads have. The main thread waits for each batch, and
    # minutes may pass before one such wait lasts a tenth of a second.
    assert "stopped in" in interrupted(work, "waiter.acquire", seconds=0.005)


def test_threads_share_a_system_and_get_the_same_bits():
    def study(system, failure):
        cuts = system.cuts()
        return system.unreliability(failure=failure), cuts.count_by_order(), cuts.sample(3)

    failures = [0.01 * step for step in range(1, 17)]
    alone = [study(grid(6).connect((0, 0), (5, 5)), failure) for failure in failures]
    shared = grid(6).connect((0, 0), (5, 5))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(study, [shared] * len(failures), failures)) == alone


@pytest.mark.slow
def test_the_hash_seed_changes_nothing():
    code = (
        "net = network_of(combinations(map(frozenset, ['ab', 'cd', 'ef', 'gh']), 2))\n"
        "system = net.connect({frozenset('ab'), frozenset('cd')}, frozenset('gh'))\n"
        "for other in (system, rt.System.from_cuts(set(system.cuts()), failure=0.3)):\n"
        "    print(other.unreliability(), [sorted(s) for s in (*other.paths(), *other.cuts())])"
    )
    outputs = {python(code, PYTHONHASHSEED=seed).communicate()[0] for seed in "123"}
    assert len(outputs) == 1
    assert "{a, b}-{g, h}" in outputs.pop()
