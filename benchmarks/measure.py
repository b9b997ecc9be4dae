"""Time one job of one tool in a separate process, with time and memory limits. POSIX only."""

from __future__ import annotations

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from shutil import which
from typing import Any, Literal, NamedTuple

from benchmarks import peers, subjects

_MEMORY_CAP = 12 << 30
_SECONDS_TO_START = 120
_REPEATS, _SECONDS_OF_REPEATS = 5, 1.5
_PROGRAMS = {"scram": "scram", "baseline": "c++"}
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}


class Run(NamedTuple):
    tool: str
    job: str
    subject: str
    variant: str = ""

    def __str__(self) -> str:
        return f"{self.tool} ({self.variant})" if self.variant else self.tool


@dataclass(frozen=True)
class Measurement:
    """The outcome of one run. If it was "capped" by the time limit, ``seconds`` is that limit.

    ``grown_bytes`` is the rise in peak memory after imports, warm-up and generating the input.
    """

    status: Literal["done", "capped", "failed", "absent"]
    seconds: float = 0.0
    answer: Any = None
    peak_bytes: int = 0
    grown_bytes: int = 0
    error: str = ""


def measure(run: Run, cap: float) -> Measurement:
    if not (which(_PROGRAMS[run.tool]) if run.tool in _PROGRAMS else find_spec(run.tool)):
        return Measurement("absent")
    path = os.pathsep.join(filter(None, [str(subjects.ROOT), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as errors:
        worker = subprocess.Popen(
            [sys.executable, "-m", __name__, *run, str(cap)],
            cwd=folder,
            env={
                **os.environ,
                **_ONE_THREAD,
                "PYTHONPATH": path,
                "RELTOOL_DATA": str(subjects.DATA),
            },
            stdout=subprocess.DEVNULL,
            stderr=errors,
            start_new_session=True,
        )
        try:
            with suppress(subprocess.TimeoutExpired):
                worker.wait(_SECONDS_TO_START + 2 * cap)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(worker.pid, signal.SIGKILL)  # Also kills the worker's children.
            worker.wait()
        with suppress(FileNotFoundError), open(os.path.join(folder, "result.json")) as result:
            return Measurement("done", **json.load(result))
        if worker.returncode == -signal.SIGALRM:
            return Measurement("capped", cap)
        errors.seek(0)
        lines = errors.read().strip().splitlines() or [f"exit status {worker.returncode}"]
        return Measurement("failed", error=lines[-1][:200])


def _peak_bytes() -> int:
    """Return the peak memory of this process or of a child, since some jobs run a command."""
    unit = 1 if sys.platform == "darwin" else 1024
    processes = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return unit * max(resource.getrusage(who).ru_maxrss for who in processes)


def _load_network(job: str, subject: Any) -> None:
    """Load and cache the network in advance for jobs whose time excludes loading."""
    if job.startswith(("every_load", "every_importance", "wide_")):
        import_module("benchmarks.wide").loaded(subject, job)
    elif job in ("all_nodes", "single_failures", "one_probability"):
        import_module("benchmarks.supply").utility(subject.path)


def _work(run: Run, cap: float) -> None:
    with suppress(ValueError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_CAP, _MEMORY_CAP))
    if run.tool == "reltool":
        from benchmarks.jobs import run as tool
    else:
        tool = getattr(peers, run.tool)
    tool(run.job, subjects.load(subjects.small_twin(run.job, run.subject)), run.variant)
    subject, before = subjects.load(run.subject), _peak_bytes()
    if run.tool == "scram" and isinstance(subject, subjects.File):
        subject = peers.cut_out(subject)
    _load_network(run.job, subject)
    times: list[float] = []
    start_up = peers.scram_start_up() if run.tool == "scram" else 0
    while len(times) < _REPEATS and sum(times) < _SECONDS_OF_REPEATS:
        # The alarm's default action ends the process, even inside native code.
        signal.setitimer(signal.ITIMER_REAL, cap)
        start = time.perf_counter()
        answer = tool(run.job, subject, run.variant)
        times.append(max(time.perf_counter() - start - start_up, start_up / 100))
        signal.setitimer(signal.ITIMER_REAL, 0)
        if isinstance(answer, peers.SelfTimed):
            answer, times[-1] = answer
        if len(times) == 1:
            memory = {"peak_bytes": _peak_bytes(), "grown_bytes": _peak_bytes() - before}
        with open("result.json", "w") as result:
            json.dump({"seconds": min(times), "answer": answer, **memory}, result)


if __name__ == "__main__":
    _work(Run(*sys.argv[1:5]), float(sys.argv[5]))
