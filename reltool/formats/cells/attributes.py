"""Which attribute values each file format can store."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

# Whether a format can hold a value that is neither a list nor a mapping.
Holds: TypeAlias = Callable[[Any], bool]

_MOST_NESTING = 50
_MOST_BITS = 1024


def json_holds(value: Any) -> bool:
    return yaml_holds(value) and (type(value) is not float or math.isfinite(value))


def yaml_holds(value: Any) -> bool:
    if type(value) is int:
        return value.bit_length() <= _MOST_BITS
    return value is None or type(value) in (str, bool, float)


def toml_holds(value: Any) -> bool:
    if type(value) is datetime.time:
        return value.tzinfo is None
    dated = type(value) in (datetime.date, datetime.datetime)
    return dated or (value is not None and yaml_holds(value))


def storable(attributes: Mapping[str, Any], holds: Holds) -> dict[str, Any]:
    """The attributes that a format can hold, as plain Python values."""
    kept = {}
    for key, value in attributes.items():
        with suppress(TypeError):
            kept[str(key)] = _plain(value, holds, _MOST_NESTING)
    return kept


def changed_keys(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """The attributes that a round trip lost or changed. 1, 1.0 and True count as different."""
    return [key for key in old if key not in new or not _same(old[key], new[key])]


def _plain(value: Any, holds: Holds, depth: int) -> Any:
    if depth and isinstance(value, list | tuple):
        return [_plain(item, holds, depth - 1) for item in value]
    if depth and isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {str(key): _plain(item, holds, depth - 1) for key, item in value.items()}
    if not holds(value := _without_numpy(value)):
        raise TypeError
    return value


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, dict):
        return isinstance(old, Mapping) and not changed_keys(old, new)
    if isinstance(new, list):
        return isinstance(old, list) and len(old) == len(new) and all(map(_same, old, new))
    return repr(_without_numpy(old)) == repr(new)


def _without_numpy(value: Any) -> Any:
    is_scalar = type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0
    return value.item() if is_scalar and value.dtype.kind in "biufU" else value
