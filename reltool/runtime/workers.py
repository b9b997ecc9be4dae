"""Distributes work over an executor, and creates one for ``--jobs`` or ``--scheduler``."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from reltool.runtime.errors import ModelError, ReltoolError, import_extra, whole_number
from reltool.runtime.progress import progress
from reltool.runtime.task import Task, check_executor

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_CHUNKS = 64
_GRACE_SECONDS = 0.2
_CONNECT_SECONDS = 10


def spread(
    function: Callable[[Sequence[_Item]], list[_Result]],
    items: Sequence[_Item],
    executor: Executor | None,
    label: str,
) -> list[_Result]:
    """Apply a function to chunks of the items, and concatenate the results in order.

    Chunks avoid sending the model to a worker for every item. An error cancels the pending chunks.
    """
    check_executor(executor)
    size = len(items) // _MOST_CHUNKS + 1
    chunks = [items[start : start + size] for start in range(0, len(items), size)]
    tasks = [] if executor is None else [Task(executor, partial(function, c)) for c in chunks]
    parts = map(function, chunks) if executor is None else map(Task.result, tasks)
    results: list[_Result] = []
    try:
        with progress(label) as tick:
            for part in parts:
                results += part
                tick(len(results), len(items))
    except BaseException:
        for task in tasks:
            task.cancel()
        raise
    return results


@contextmanager
def open_executor(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    """Yield a process pool, a Dask executor, or None for one job. Exiting stops running work."""
    if jobs is not None and scheduler is not None:
        raise ModelError("give either a number of jobs or a scheduler, and not both")
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs is None or whole_number(jobs, "jobs", least=1) == 1:
        yield None
    else:
        with _processes(min(jobs, os.cpu_count() or jobs)) as executor:
            yield executor


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    distributed = import_extra("distributed", "dask")
    if not address.strip():
        raise ModelError("the scheduler's address is empty")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except distributed.KilledWorker:
            raise _lost_worker() from None


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    # Forking is faster, but is safe only on Linux and with no other thread running.
    forks = sys.platform == "linux" and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if forks else "spawn")
    pool = ProcessPoolExecutor(count, context, initializer=_initialize_worker)
    try:
        with _interrupts_deferred():
            for _ in range(count):
                pool.submit(int)
        yield pool
    except BrokenExecutor:
        raise _lost_worker() from None
    finally:
        with _interrupts_deferred():
            _stop(pool)


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Defer Ctrl-C. Child processes inherit this, so they are not interrupted during startup."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _initialize_worker() -> None:
    """Make a worker ignore Ctrl-C, discard its standard error, and exit when its parent does."""
    import multiprocessing

    def follow_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    threading.Thread(target=follow_parent, daemon=True).start()


def _stop(pool: Any) -> None:
    """Shut down a pool without waiting for running tasks. There is no public API for this."""
    processes, results = list(pool._processes.values()), pool._result_queue

    def kill() -> None:
        for process in processes:
            process.kill()
        results._writer.close()  # Otherwise the pool waits forever for a half-sent result.

    timer = threading.Timer(_GRACE_SECONDS, kill)
    timer.start()
    pool.shutdown(cancel_futures=True)
    timer.cancel()
    timer.join()


def _lost_worker() -> ReltoolError:
    return ReltoolError(
        "a worker died, perhaps for lack of memory: use fewer jobs or a lower max_memory"
    )
