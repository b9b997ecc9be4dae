import os
import pickle
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations

import psutil
import pytest

import reltool as rt
from reltool.runtime.workers import open_executor, spread
from tests.samples import ROOT, grid


@pytest.fixture(scope="module")
def system():
    return grid(3, 4).connect((0, 0), (2, 3)).given(failed="(0, 0)-(0, 1)")


def studies(system, executor):
    offers = [(*pair, 0.2) for pair in combinations([(0, 0), (1, 1), (2, 0), (2, 3)], 2)]
    tables = system.pairs(executor=executor), system.rank_links(offers, executor=executor)
    return [list(table.items()) for table in tables]


def listing(system, executor):
    return list(system.paths(method="search", executor=executor))


def estimate(system, executor):
    return system.estimate(seed=1, executor=executor)


def test_networks_and_used_systems_pickle(system):
    table = system.importance()
    assert pickle.loads(pickle.dumps(system)).importance() == table
    assert pickle.loads(pickle.dumps(grid(2))).links == grid(2).links


def test_results_are_the_same_for_any_workers(system):
    alone = studies(system, None)
    with ThreadPoolExecutor(3) as threads:
        assert studies(system, threads) == alone
    for jobs in (1, 2):
        with open_executor(jobs, None) as executor:
            assert (executor is None) == (jobs == 1)
            assert studies(system, executor) == alone


class Counting(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


@pytest.mark.parametrize("kind", ["paths", "cuts"])
@pytest.mark.parametrize(("max_memory", "is_searched"), [(None, False), ("100k", True)])
def test_workers_do_not_change_which_sets_come_first(kind, max_memory, is_searched):
    first = partial(getattr(grid(8).connect((0, 0), (7, 7)), kind), limit=9, max_memory=max_memory)
    with Counting(2) as executor:
        assert list(first(executor=executor)) == list(first())
    assert bool(executor.submitted) == is_searched


def test_sets_that_are_read_after_the_executor_is_shut_down(system):
    with ThreadPoolExecutor(2) as executor:
        paths = system.paths(method="search", executor=executor)
    with pytest.raises(rt.ModelError, match="keep it open"):
        list(paths)


def test_an_error_in_a_worker_keeps_its_type():
    with pytest.raises(rt.TooLargeError), open_executor(2, None) as executor:
        grid(9).connect_all().pairs((4, 4), max_memory="10k", executor=executor)


def test_an_error_cancels_the_chunks_that_wait():
    started = []

    def fail(chunk):
        started.append(chunk)
        time.sleep(0.05)
        raise rt.ModelError("no")

    with ThreadPoolExecutor(1) as executor, pytest.raises(rt.ModelError):
        spread(fail, range(60), executor, "test")
    assert len(started) < 60


def test_an_error_that_persists_after_retries_is_raised():
    with ThreadPoolExecutor(1) as executor, pytest.raises(ValueError, match="invalid literal"):
        spread(lambda chunk: [int(chunk[0])], ["x"], executor, "test")


def test_a_worker_that_dies_is_reported():
    with pytest.raises(rt.ReltoolError, match="a worker died"), open_executor(2, None) as executor:
        executor.submit(os._exit, 1).result()


@pytest.fixture
def deaf_address():
    """A local port that is bound but does not accept connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def test_bad_options(deaf_address):
    with pytest.raises(rt.ModelError, match="at least 1"), open_executor(0, None):
        pass
    with pytest.raises(rt.ModelError, match="not both"), open_executor(2, deaf_address):
        pass


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer(deaf_address, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("reltool.runtime.workers._CONNECT_SECONDS", 0.2)
    with pytest.raises(rt.ModelError, match="no Dask scheduler"), open_executor(None, deaf_address):
        pass


@pytest.mark.parametrize("job", ["pairs", "estimate", "paths", "cuts"])
def test_a_number_is_rejected_as_an_executor(system, job):
    with pytest.raises(rt.ModelError, match="Executor"):
        getattr(system, job)(executor=2)


BUSY = """
import sys, time
from reltool.runtime.workers import open_executor
try:
    with open_executor(2, None) as executor:
        futures = [executor.submit(time.sleep, 600) for _ in range(20)]
        print("busy", flush=True)
        futures[0].result()
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("ending", ["interrupt", "kill"])
def test_workers_end_quietly_with_their_parent(ending):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [sys.executable, "-c", BUSY]
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, **pipes) as parent:
        try:
            assert parent.stdout.readline() == b"busy\n"
            assert psutil.Process(parent.pid).children()
            if ending == "interrupt":
                os.killpg(parent.pid, signal.SIGINT)
            else:
                parent.kill()
            # The workers hold standard output too, so it closes only once they have ended.
            assert parent.communicate(timeout=60) == (b"", b"")
        finally:
            parent.kill()
    assert parent.returncode == (130 if ending == "interrupt" else -signal.SIGKILL)


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        local_directory=tmp_path,
    ) as running:
        ours = [psutil.Process(), *psutil.Process().children(recursive=True)]
        # psutil 6 renamed connections().
        sockets = [
            s for p in ours for s in (getattr(p, "net_connections", None) or p.connections)()
        ]
        assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
        yield running


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_after_losing_a_worker(system, cluster, tmp_path):
    import distributed

    marker = tmp_path / "killed"

    class DieMidway(distributed.WorkerPlugin):
        """Kills the first worker to start its fifth task. The two workers share 18 tasks."""

        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 5 and not marker.exists():
                marker.touch(exist_ok=False)
                psutil.Process().kill()

    with distributed.Client(cluster, set_as_default=False) as client:
        client.register_plugin(DieMidway())
    with open_executor(None, cluster.scheduler_address) as executor:
        assert studies(system, executor) == studies(system, None)
    assert marker.exists()


@pytest.mark.slow
def test_a_dask_result_that_is_lost_while_it_is_fetched(system, cluster, monkeypatch):
    """A real worker rarely dies at that moment, so each job's first result is marked as lost."""
    import distributed

    fetch, losing = distributed.Future._result, []

    async def fetch_and_lose(future, raiseit=True):
        result = await fetch(future, raiseit)
        if losing:
            losing.pop()
            future._state.lose()
        return result

    monkeypatch.setattr(distributed.Future, "_result", fetch_and_lose)
    with distributed.Client(cluster, set_as_default=False) as client:
        for job in (studies, listing, estimate):
            losing.append(job)
            assert job(system, client.get_executor()) == job(system, None)
            assert not losing
