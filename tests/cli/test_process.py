"""What can be seen only from outside the process: streams, signals and what gets imported."""

import os
import shlex
import signal
import subprocess
import sys

import pytest

from tests.samples import ROOT

BRIDGE = "models/bridge.csv -s s -t t"
HEAVY = {"numpy", "sympy", "scipy", "matplotlib", "networkx", "rich", "pandas"}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")

pytestmark = pytest.mark.slow


def start(line, prelude="", stdout=subprocess.PIPE, **environment):
    script = f"{prelude}\nimport runpy\nrunpy.run_module('reltool', run_name='__main__')"
    return subprocess.Popen(
        [sys.executable, "-c", script, *shlex.split(line)],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
    )


def finish(process):
    out, err = process.communicate(timeout=60)
    return process.returncode, out, err


@pytest.mark.parametrize("line", ["--help", "help", f"reliability {BRIDGE}"])
def test_a_small_command_loads_nothing_heavy(line):
    prelude = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    status, out, modules = finish(start(line, prelude))
    assert status == 0
    assert "eliability" in out
    assert "click" in modules.split()
    assert HEAVY.isdisjoint(modules.split())


@posix_only
def test_a_closed_pipe_ends_an_endless_listing_quietly(grid):
    with start(f"paths {grid(12)}") as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == ("", 0)


@posix_only
@pytest.mark.parametrize(
    ("line", "status"), [("cuts --help", 0), ("duality --paths list --cuts list", 1)]
)
def test_a_pipe_that_nobody_reads_changes_no_status(folder, line, status):
    (folder / "list").write_text("a b\n")
    reading, writing = os.pipe()
    os.close(reading)
    process = start(line, stdout=writing)
    os.close(writing)
    assert finish(process) == (status, None, "")


@posix_only
def test_an_interrupt(grid):
    process = start(f"paths {grid(12)}", "import signal as s; s.signal(2, s.default_int_handler)")
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    status, out, err = finish(process)
    assert (status, err) == (130, "error: interrupted\n")
    assert out.splitlines()[-1].startswith("# incomplete")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        status, _, err = finish(start(f"cuts {BRIDGE}", stdout=full))
    assert (status, len(err.splitlines())) == (2, 1)


def test_an_ascii_terminal(table):
    model = f"{table([('Zürich', '東京')])} --all-terminal"
    assert finish(start(f"cuts {model}", PYTHONIOENCODING="ascii")) == (
        0,
        '"Z\\u00fcrich-\\u6771\\u4eac"\n',
        "",
    )
    status, out, _ = finish(start(f"analyze {model} --link-failure 0.1", PYTHONIOENCODING="ascii"))
    assert (status, "Z\\xfcrich" in out) == (0, True)


def test_a_count_longer_than_python_prints_by_default(table):
    links = table([(n, n + 1) for n in range(700)] * 10)
    process = start(f"paths {links} -s 0 -t 700 --count", PYTHONINTMAXSTRDIGITS="640")
    assert finish(process) == (0, "1" + "0" * 700 + "\n", "")


def test_the_hash_seed_changes_nothing():
    runs = [start("analyze models/pump_station.toml --json", PYTHONHASHSEED=s) for s in "12"]
    first, second = map(finish, runs)
    assert first[0] == 0
    assert first == second


def test_without_the_core():
    prelude = "from reltool.exact import core; core.native = None"
    assert "core is missing" in finish(start("--version", prelude))[1]
    status, out, err = finish(start(f"analyze {BRIDGE}", prelude))
    assert (status, len(err.splitlines())) == (0, 1)
    assert "0.97848" in out
    assert "Left out" not in out
