"""Versioned pickles that name no private module, so that they survive when code moves."""

from __future__ import annotations

import dataclasses
import importlib
from functools import cached_property
from typing import Any, TypeVar

from reltool.runtime.errors import ModelError

# Increase this when a field is renamed or changes its meaning, and migrate in _unpickle.
# A new field needs only a default.
VERSION = 1

_Class = TypeVar("_Class", bound=type)
_KINDS: dict[str, Any] = {}


def plainly_pickled(cls: _Class) -> _Class:
    """Make instances pickle as the class name, without its module, and a dict of their fields.

    A dataclass may list additional attributes in ``_pickled_too``.
    """

    def reduce(self: Any, protocol: int) -> Any:
        if type(self) is not cls and not isinstance(self, tuple):
            return object.__reduce_ex__(self, max(protocol, 2))  # Preserve a user's subclass.
        return _unpickle, (VERSION, cls.__name__, _fields(self))

    _KINDS[cls.__name__] = kind = cls
    kind.__reduce_ex__ = reduce  # type: ignore[method-assign, assignment]
    if dataclasses.is_dataclass(cls):
        kind.__setstate__ = _fill  # type: ignore[attr-defined]
    return cls


def _fields(record: Any) -> dict[str, Any]:
    if dataclasses.is_dataclass(record):
        names = [field.name for field in dataclasses.fields(record)]
        names += [name for name in getattr(record, "_pickled_too", ()) if name in vars(record)]
        return {name: getattr(record, name) for name in names}
    if isinstance(record, tuple):
        return dict(zip(record._fields, record, strict=True), **getattr(record, "__dict__", {}))  # type: ignore[attr-defined]
    kind, state = type(record), record.__getstate__() or {}
    return {k: v for k, v in state.items() if not isinstance(getattr(kind, k, 0), cached_property)}


def _fill(record: Any, state: dict[str, Any] | list[Any]) -> None:
    """Restore a dataclass, with defaults for missing fields. Release 0.1.0 may give a list."""
    fields = dataclasses.fields(record)
    if not isinstance(state, dict):
        state = dict(zip((field.name for field in fields), state, strict=False))
    for name in state.keys() & getattr(record, "_pickled_too", ()):
        object.__setattr__(record, name, state[name])
    for field in fields:
        if field.name in state:
            object.__setattr__(record, field.name, state[field.name])
        elif field.default_factory is not dataclasses.MISSING:
            object.__setattr__(record, field.name, field.default_factory())
        elif field.default is not dataclasses.MISSING:
            object.__setattr__(record, field.name, field.default)


def _unpickle(version: int, kind: str, fields: dict[str, Any]) -> Any:
    if version > VERSION:
        raise ModelError(f"this pickle is of version {version}: upgrade reltool to open it")
    package = importlib.import_module("reltool")
    for name in (kind, "Network", "Table"):  # Importing these registers every pickled class.
        if kind not in _KINDS:
            getattr(package, name, None)
    if (cls := _KINDS.get(kind)) is None:
        raise ModelError(f"this pickle holds a {kind}: upgrade reltool to open it")
    if hasattr(cls, "_fields"):
        own = {name: fields.pop(name) for name in cls._fields if name in fields}
        return cls(**own)._replace(**fields) if fields else cls(**own)
    record = cls.__new__(cls)
    if hasattr(record, "__setstate__"):
        record.__setstate__(fields)
    else:
        vars(record).update(fields)
    return record


_unpickle.__module__ = "reltool"
