"""Turns running out of memory, wherever it happens, into the error that every refusal is."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import Any, TypeVar, cast

from reltool.runtime.errors import TooLargeError

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)
_Item = TypeVar("_Item")

OUT_OF_MEMORY = (
    "this process has run out of memory: give it more, ask for less at a time, "
    "or set a lower max_memory (--max-memory) so that the work stops in time"
)


def refusing(function: _Function) -> _Function:
    """A public function that raises TooLargeError in place of MemoryError."""

    @functools.wraps(function)
    def guarded(*values: Any, **named: Any) -> Any:
        try:
            return function(*values, **named)
        except MemoryError:
            pass
        # By now the traceback is gone, and with it what the failed work held.
        raise TooLargeError(OUT_OF_MEMORY)

    return cast("_Function", guarded)


def refusing_methods(cls: _Class) -> _Class:
    """A public class, each of whose public methods and operators is ``refusing``."""
    for name, member in list(vars(cls).items()):
        if not name.startswith("_") or name in (
            "__and__",
            "__or__",
            "__eq__",
            "__contains__",
            "__str__",
        ):
            if isinstance(member, FunctionType):
                setattr(cls, name, refusing(member))
            elif isinstance(member, classmethod):
                setattr(cls, name, classmethod(refusing(member.__func__)))
            elif isinstance(member, property) and member.fget is not None:
                setattr(cls, name, member.getter(refusing(member.fget)))
    return cls


def refusing_items(start: Callable[[], Iterable[_Item]]) -> Iterator[_Item]:
    """The items of a lazy listing, which is ``refusing`` too."""
    try:
        yield from start()
        return
    except MemoryError:
        pass
    raise TooLargeError(OUT_OF_MEMORY)
