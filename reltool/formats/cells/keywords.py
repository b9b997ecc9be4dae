"""Reads keywords whose values are written as in a file, such as ``rate="0.1/year"``."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from reltool.formats.cells.models import model_keywords
from reltool.formats.cells.units import KM, converted, length_unit_of, measured
from reltool.formats.cells.values import is_blank
from reltool.formats.reading import located, shown, warn
from reltool.model.failure import real_number
from reltool.runtime.errors import ModelError, did_you_mean


def read_keywords(plain: Mapping[str, Any], written: Mapping[str, Any]) -> dict[str, Any]:
    """Parse the ``written`` keywords and merge them into ``plain``, in hours and km."""
    if blank := [key for key, cell in written.items() if is_blank(cell)]:
        raise ModelError(f"{blank[0]} must be a number, not {shown(written[blank[0]])}")
    plain, cells = dict(plain), dict(written)
    if "repair_rate" in cells and plain.get("mttr") is not None:
        cells["mttr"] = plain["mttr"]
    if (length := plain.get("length")) is not None:
        with located("length"):
            number, unit = measured(length, "length") if isinstance(length, str) else (length, None)
        plain["length"] = converted(real_number(number, "length"), unit, "length")
        cells["length"] = f"{plain['length']!r} km"
        if unit is None and (per := length_unit_of(cells.get("rate"))) and not per.equals(KM):
            warn(
                f"a length without a unit is read in km, although the rate is in {per.name!r}: add "
                "a unit to the length, as in '2 km' or '2 miles'"
            )
    for key in [*cells.keys() - {"length"}, "repair_rate"]:
        plain.pop(key, None)
    return plain | model_keywords(cells, {}, ".", {})


def check_keys(cells: Mapping[str, Any], keys: Collection[str]) -> None:
    for key in cells:
        if key not in keys:
            raise ModelError(f"unknown key {shown(key)}{did_you_mean(key, keys)}")


def cells_in(text: str) -> dict[str, str]:
    """Split a failure model such as ``1%`` or ``rate=2/yr,mttr=5`` into keys and values."""
    if "=" not in text:
        return {"failure": text}
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)(?![^()]*\))", text)]
    cells = {key.strip(): value.strip() for key, _, value in pairs}
    if len(cells) < len(pairs):
        raise ModelError(f"{text!r} gives a key twice")
    if blank := [key for key, value in cells.items() if not value]:
        raise ModelError(f"{shown(blank[0])} has no value")
    return cells
