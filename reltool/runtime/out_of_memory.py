"""Converts MemoryError into TooLargeError at the public interface."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType
from typing import Any, TypeVar, cast

from reltool.runtime.errors import TooLargeError

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)
_Item = TypeVar("_Item")

_SPECIAL_METHODS = ("__and__", "__or__", "__eq__", "__contains__", "__str__")
OUT_OF_MEMORY = (
    "this process has run out of memory: give it more memory, request fewer results at once, "
    "or lower max_memory (--max-memory) so that the calculation stops earlier"
)


def refusing(function: _Function) -> _Function:
    """Decorate a function to raise TooLargeError instead of MemoryError."""

    @functools.wraps(function)
    def guarded(*values: Any, **named: Any) -> Any:
        try:
            return function(*values, **named)
        except MemoryError:
            pass
        # Raising outside the handler releases the traceback, and the memory that it refers to.
        raise TooLargeError(OUT_OF_MEMORY)

    return cast("_Function", guarded)


def refusing_methods(cls: _Class) -> _Class:
    """Apply ``refusing`` to the public methods, properties and operators of a class."""
    for name, member in list(vars(cls).items()):
        if not name.startswith("_") or name in _SPECIAL_METHODS:
            if isinstance(member, FunctionType):
                setattr(cls, name, refusing(member))
            elif isinstance(member, classmethod):
                setattr(cls, name, classmethod(refusing(member.__func__)))
            elif isinstance(member, property) and member.fget is not None:
                setattr(cls, name, member.getter(refusing(member.fget)))
    return cls


def refusing_items(start: Callable[[], Iterable[_Item]]) -> Iterator[_Item]:
    """Iterate over ``start()``, raising TooLargeError instead of MemoryError."""
    try:
        yield from start()
        return
    except MemoryError:
        pass
    raise TooLargeError(OUT_OF_MEMORY)
