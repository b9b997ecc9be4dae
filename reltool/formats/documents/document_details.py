"""The details of links and nodes in reltool's own format. All but ``length`` need format 2."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from reltool.formats.cells.attributes import Holds, storable
from reltool.formats.cells.units import known_unit
from reltool.formats.cells.values import flag_of, is_blank, number_of, quantity_of
from reltool.formats.reading import located
from reltool.model.details import checked_details
from reltool.model.parts import Link, Node, details_of
from reltool.runtime.errors import ModelError

# Engineers' other words for the same keys.
SYNONYMS = {
    "fuse": "breaker",
    "valve": "switch",
    "disconnector": "switch",
    "normally_open": "standby",
}


def details_in(fields: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """The checked details among an entry's fields, but for its length."""
    given: dict[str, Any] = {}
    for word, value in fields.items():
        if (key := SYNONYMS.get(word, word)) in keys and key != "length":
            with located(word):
                if key in given:
                    raise ModelError(f"the {key} is given twice")
                given[key] = _READERS.get(key, lambda value: value)(value)
    return checked_details(given)


def length_in(fields: Mapping[str, Any], default: Mapping[str, Any]) -> float | None:
    """In km. A bare number is in its rate's unit. What no rate needs may be any text."""
    with suppress(ModelError):
        number, word = quantity_of(fields["length"])
        if word:
            size = (unit := known_unit(word, "length")) and unit.times
        else:
            rate = fields.get("rate", default.get("rate", 0))
            size = ((unit := known_unit(quantity_of(rate)[1], "rate")) and unit.length) or 1
        if size and 0 <= number * size < math.inf:
            return float(number * size)
    return None


def detail_fields(part: Link | Node, holds: Holds) -> dict[str, Any]:
    """The details that a format can hold."""
    fields = details_of(part)
    if "vertices" in fields:
        fields["vertices"] = [list(point) for point in fields["vertices"]]
    if attributes := storable(fields.pop("attributes", {}), holds):
        fields["attributes"] = attributes
    return fields


def _points(value: Any) -> Any:
    if not isinstance(value, list) or not all(isinstance(point, list) for point in value):
        return value
    return [list(map(number_of, point)) for point in value]


def _end(value: Any) -> Any:
    return None if is_blank(value) else value


def _flag(value: Any) -> bool | None:
    return value if isinstance(value, bool) else flag_of(value)


_READERS: dict[str, Any] = {
    **dict.fromkeys(("breaker", "switch"), _end),
    **dict.fromkeys(("standby", "source"), _flag),
    **dict.fromkeys(("customers", "demand"), number_of),
    "vertices": _points,
}
