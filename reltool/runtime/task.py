"""One task on an executor. It may be retried, so its function must be deterministic."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Generic, TypeVar

from reltool.runtime.errors import ModelError, ReltoolError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Result = TypeVar("_Result")

_MOST_REPEATS = 3


def check_executor(executor: Executor | None) -> None:
    if executor is not None and not hasattr(executor, "submit"):
        raise ModelError(f"executor must be a concurrent.futures.Executor, not {executor!r}")


class Task(Generic[_Result]):
    def __init__(self, executor: Executor, work: Callable[[], _Result]) -> None:
        self._executor, self._work = executor, work
        self._future = self._submitted()

    def result(self) -> _Result:
        for _ in range(_MOST_REPEATS):
            try:
                return self._future.result()
            except ReltoolError:
                raise
            except (AttributeError, TypeError, ValueError):
                # If a worker dies while its result is fetched, Dask's executor mistakes the result
                # for an exception, and raises one of these errors when unpacking it.
                self._future = self._submitted()
        return self._future.result()

    def cancel(self) -> None:
        self._future.cancel()

    def _submitted(self) -> Future[_Result]:
        try:
            # The random argument stops Dask from merging equal calls and cancelling them together.
            return self._executor.submit(_run, self._work, os.urandom(16))
        except RuntimeError as error:
            if "shutdown" not in str(error):
                raise
            raise ModelError(
                "the executor is shut down: keep it open until all of the result has been read"
            ) from None


def as_completed(tasks: Iterable[Task[_Result]]) -> Iterator[Task[_Result]]:
    from concurrent import futures

    by_future = {task._future: task for task in tasks}
    return map(by_future.__getitem__, futures.as_completed(by_future))


def _run(work: Callable[[], _Result], _identity: bytes) -> _Result:
    return work()
