"""Calls the user's function, directly or on an executor, and validates what it returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, ReltoolError, TooLargeError
from reltool.runtime.task import Task, as_completed

if TYPE_CHECKING:
    from concurrent.futures import Executor

Function: TypeAlias = Callable[[frozenset[str]], Any]

# reltool or Python would catch these exceptions and carry on, so they must be wrapped.
_MISTAKEN = (TooLargeError, MemoryError, StopIteration)


class Reply(NamedTuple):
    works: bool
    witness: frozenset[str] | None = None


def names_text(names: Iterable[str]) -> str:
    """List all names without truncation, so that the user can reproduce the state."""
    return ", ".join(map(repr, sorted(names))) or "nothing"


def state_text(failed: Iterable[str]) -> str:
    return f"with {names_text(failed)} failed"


def replies(
    function: Function, states: Sequence[frozenset[str]], executor: Executor | None
) -> Iterator[tuple[int, Reply | Exception]]:
    """Yield each state's index with its reply or exception, as the calls finish."""
    call = partial(_reply, function, os.getpid())
    if executor is None:
        for number, failed in enumerate(states):
            yield number, (reply := call(failed))
            if isinstance(reply, Exception):
                return
        return
    tasks: dict[Task[Reply | Exception], int] = {}
    try:
        for number, failed in enumerate(states):
            tasks[Task(executor, partial(call, failed))] = number
        for task in as_completed(tasks):
            try:
                reply = task.result()
            except Exception as error:
                reply = ReltoolError(
                    f"the executor could not call the function {state_text(states[tasks[task]])}: "
                    f"{error!r}. For other processes, define it at the top level of a module"
                )
                reply.__cause__ = error
            yield tasks[task], reply
    finally:
        for task in tasks:
            task.cancel()


def _reply(function: Function, asking_process: int, failed: frozenset[str]) -> Reply | Exception:
    """Errors are returned and not raised, so that an executor does not retry the call."""
    try:
        returned = function(failed)
        if (reply := _read(returned)) is not None:
            return reply
    except Exception as error:
        return _passed_on(error, failed, os.getpid() != asking_process)
    import reprlib

    return ModelError(
        f"the function returned {reprlib.repr(returned)} {state_text(failed)}: it must return "
        "True or False, or (True, used) or (False, blamed) with a collection of names"
    )


def _read(returned: Any) -> Reply | None:
    works, witness = (
        returned if type(returned) is tuple and len(returned) == 2 else (returned, None)
    )
    # Accept numpy's bool, but no numbers: a status code or a shortfall of 0 would mean "works".
    if not isinstance(works, bool) and (
        getattr(works, "dtype", None) != "bool" or getattr(works, "shape", None) != ()
    ):
        return None
    if witness is None:
        return Reply(bool(works))
    if isinstance(witness, str | bytes) or not isinstance(witness, Iterable):
        return None
    return Reply(bool(works), frozenset(map(label_of, witness)))


def _passed_on(error: Exception, failed: frozenset[str], leaves_process: bool) -> Exception:
    """Add the state to the function's exception, and wrap it if it could not reach the user."""
    error.add_note(f"The function was called {state_text(failed)}.")
    if leaves_process:
        import traceback

        error.add_note("".join(traceback.format_tb(error.__traceback__)).rstrip())
    if not isinstance(error, _MISTAKEN) and (not leaves_process or _survives_pickling(error)):
        return error
    wrapped = ReltoolError(f"the function raised {error!r} {state_text(failed)}")
    wrapped.__cause__ = None if leaves_process else error
    return wrapped


def _survives_pickling(error: Exception) -> bool:
    import pickle

    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return False
    return True
