"""Arguments of Python calls that are written as in a file, such as ``rate="0.1/year"``."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from datetime import timedelta
from typing import Any

from reltool.formats.cells.models import model_keywords
from reltool.formats.cells.units import measured
from reltool.formats.cells.values import is_blank, plain_number
from reltool.formats.reading import located, shown, warn
from reltool.model.failure import FAILURE_KEYS, as_failure_model, real_number
from reltool.runtime.errors import ModelError, did_you_mean

_KEYS = (*FAILURE_KEYS, "repair_rate", "length")
_WRITTEN = (str, timedelta)


def is_written(keywords: Mapping[str, Any]) -> bool:
    """Whether some of a failure model's keywords, or a length, are more than plain numbers."""
    for key, value in keywords.items():
        if (isinstance(value, _WRITTEN) and key in _KEYS) or key == "repair_rate":
            return True
    return False


def plain_keywords(keywords: Mapping[str, Any], what: str) -> dict[str, Any]:
    """The keywords of ``add_link`` and its kin, in hours and kilometres. They may gain ``perfect``.

    >>> plain_keywords({"rate": "8.76/km/yr", "mttr": "2 days", "length": "500 m"}, "it")
    {'length': 0.5, 'rate': 0.0005, 'mttr': 48.0}
    """
    plain = dict(keywords)
    # Text that is only a number says nothing of its unit, and is left to be refused.
    if not is_written({key: v for key, v in plain.items() if not _is_numeral(v)}):
        return plain
    with located(what):
        if isinstance(whole := plain.get("failure"), str):
            del plain["failure"]
            for key, cell in cells_in(whole).items():
                if key not in _KEYS:
                    raise ModelError(f"unknown key {shown(key)}{did_you_mean(key, _KEYS)}")
                if plain.get(key) is not None:
                    raise ModelError(f"{key} is given twice")
                plain[key] = cell
        written = {
            key: value
            for key, value in plain.items()
            if value is not None and is_written({key: value})
        }
        if blank := [key for key, cell in written.items() if is_blank(cell)]:
            raise ModelError(f"{blank[0]} must be a number, not {shown(written[blank[0]])}")
        if "repair_rate" in written and plain.get("mttr") is not None:
            written["mttr"] = plain["mttr"]
        if (length := plain.get("length")) is not None:
            plain["length"] = _kilometres(length, written.get("rate"))
            written["length"] = f"{plain['length']!r} km"
        for key in [*written.keys() - {"length"}, "repair_rate"]:
            plain.pop(key, None)
        return plain | model_keywords(written, {}, ".", {})


def plain_model(keywords: Mapping[str, Any], what: str) -> dict[str, Any]:
    """The same for what is a component in any case, so that "perfect" is a failure of 0."""
    plain = plain_keywords(keywords, what)
    if "perfect" not in keywords and plain.pop("perfect", False):
        plain["failure"] = 0.0
    return plain


def plain_failure(failure: Any, names: Collection[str]) -> Any:
    """``failure=`` for the components with these names: one model for all, or models by name."""
    if isinstance(failure, str):
        return as_failure_model(plain_model({"failure": failure}, "failure"), "failure")
    if not isinstance(failure, Mapping):
        return failure
    if failure and all(key in _KEYS and key not in names for key in failure):
        return as_failure_model(plain_model(failure, "failure"), "failure")
    plain = dict(failure)
    for name, value in failure.items():
        if isinstance(value, str | Mapping):
            keywords = {"failure": value} if isinstance(value, str) else value
            plain[name] = plain_model(keywords, f"the failure of {name!r}")
    return plain


def plain_shares(shares: Any, what: str) -> Any:
    """A common cause's share, or a list of them, each of which may be text such as ``"10%"``."""
    if isinstance(shares, str):
        with located(what):
            return model_keywords({"beta": shares}, {}, ".", {}).get("beta", shares)
    if isinstance(shares, list | tuple):
        return [plain_shares(share, what) for share in shares]
    return shares


def _is_numeral(value: object) -> bool:
    return isinstance(value, str) and plain_number(value) is not None


def _kilometres(length: object, rate: object) -> float:
    with located("length"):
        number, unit = measured(length, "length") if isinstance(length, str) else (length, None)
    number = real_number(number, "length")
    if unit is not None:
        return number / 1000 if unit.times == 0.001 else number * unit.times
    if isinstance(rate, str):
        with located("rate"):
            per = measured(rate, "rate")[1]
        if per is not None and per.length not in (None, 1):
            warn(
                f"a length without a unit is read in km, although the rate is in {per.name!r}: "
                "give the length its unit, as in '2 km' or '2 miles'"
            )
    return number


def cells_in(text: str) -> dict[str, str]:
    """A whole failure model as text, such as ``1%`` or ``rate=2/yr,mttr=5``, by key."""
    if "=" not in text:
        return {"failure": text}
    pairs = [part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)(?![^()]*\))", text)]
    cells = {key.strip(): value.strip() for key, _, value in pairs}
    if len(cells) < len(pairs):
        raise ModelError(f"{text!r} gives a key twice")
    if blank := [key for key, value in cells.items() if not value]:
        raise ModelError(f"{shown(blank[0])} has no value")
    return cells
