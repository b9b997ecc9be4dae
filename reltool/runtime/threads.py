"""The threads that reltool starts itself. Results never depend on their number."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from contextvars import copy_context
from threading import Event
from typing import Any, TypeVar

from reltool.runtime.errors import TooLargeError
from reltool.runtime.progress import called_off

_Result = TypeVar("_Result")

_MOST_THREADS = 2


def processors() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Threads(ThreadPoolExecutor):
    def submit(self, work: Callable[..., Any], /, *values: Any, **named: Any) -> Future[Any]:
        try:
            return super().submit(work, *values, **named)
        except RuntimeError:
            raise MemoryError("there is not enough memory to start another thread") from None


@contextmanager
def own_threads(count: int | None = None) -> Iterator[Executor]:
    """Yield a thread pool, by default of up to two threads. Exiting does not wait for them."""
    pool = _Threads(count or min(processors(), _MOST_THREADS), "reltool")
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def first_to_finish(*works: Callable[[], _Result]) -> _Result:
    """Race functions that compute the same result. The losers stop at their next progress tick.

    If all of them raise TooLargeError, the first function's error is raised.
    """
    if len(works) == 1:
        return works[0]()
    over = Event()

    def run(work: Callable[[], _Result]) -> _Result:
        called_off.set(over)
        return work()

    try:
        with own_threads(len(works)) as pool:
            futures = [pool.submit(copy_context().run, run, work) for work in works]
            for future in as_completed(futures):
                if not isinstance(future.exception(), TooLargeError):
                    return future.result()
            return futures[0].result()
    finally:
        over.set()
