"""Parses Python arguments that are written as in a file, such as ``rate="0.1/year"``.

The cell parsers are imported lazily, so calls with plain numbers do not load them.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import timedelta
from typing import Any, get_args

from reltool.model.devices import DEVICE_KINDS
from reltool.model.failure import FAILURE_KEYS, as_failure_model
from reltool.model.fields import FIELDS, Measure
from reltool.model.parts import Link
from reltool.runtime.errors import ModelError

_MEASURED_FIELDS = [key for key, field in FIELDS.items() if field.cell in get_args(Measure)]
_KEYS = (*FAILURE_KEYS, "repair_rate", "stuck", *_MEASURED_FIELDS)
_WRITTEN = (str, timedelta)


def is_written(keywords: Mapping[str, Any]) -> bool:
    """Whether any failure parameter or measured quantity needs parsing or conversion."""
    for key, value in keywords.items():
        if (isinstance(value, _WRITTEN) and key in _KEYS) or key == "repair_rate":
            return True
    return False


def plain_keywords(keywords: Mapping[str, Any], what: str) -> dict[str, Any]:
    """Convert keywords such as those of ``add_link`` to hours and km. May add ``perfect``.

    >>> plain_keywords({"rate": "8.76/km/yr", "mttr": "2 days", "length": "500 m"}, "it")
    {'length': 0.5, 'rate': 0.0005, 'mttr': 48.0}
    """
    plain = dict(keywords)
    if not is_written(plain):
        return plain
    from reltool.formats.cells.keywords import cells_in, check_keys, read_keywords
    from reltool.formats.cells.values import plain_number
    from reltool.formats.reading import located

    # A string that holds only a number has no unit; the caller's checks will reject it.
    numerals = [k for k, v in plain.items() if isinstance(v, str) and plain_number(v) is not None]
    if not is_written({key: v for key, v in plain.items() if key not in numerals}):
        return plain
    with located(what):
        if isinstance(plain.get("failure"), str):
            check_keys(cells := cells_in(plain.pop("failure")), _KEYS)
            if twice := [key for key in cells if plain.get(key) is not None]:
                raise ModelError(f"{twice[0]} is given twice")
            plain |= cells
        written = {k: v for k, v in plain.items() if v is not None and is_written({k: v})}
        return read_keywords(plain, written)


def plain_model(keywords: Mapping[str, Any], what: str) -> dict[str, Any]:
    """Like ``plain_keywords``, but "perfect" becomes a failure probability of 0."""
    plain = plain_keywords(keywords, what)
    if "perfect" not in keywords and plain.pop("perfect", False):
        plain["failure"] = 0.0
    return plain


def plain_device(keywords: Mapping[str, Any], what: str) -> dict[str, Any]:
    """Convert the keywords of ``add_device``. ``kind`` may be any word valid in a device table."""
    plain = plain_keywords(keywords, what)
    if plain.pop("perfect", False) and not plain.keys().isdisjoint(FAILURE_KEYS):
        raise ModelError(f"{what}: it is perfect, so it cannot have a failure model")
    if (kind := plain.setdefault("kind", "switch")) not in DEVICE_KINDS:
        from reltool.formats.cells.devices import kind_in
        from reltool.formats.reading import located

        with located(what):
            plain["kind"] = kind_in(kind)
    return plain


def plain_changes(link: Link, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the keywords of ``change_link``. A rate per length uses the link's length."""
    known = {} if "length" in changes or link.length is None else {"length": f"{link.length!r} km"}
    if not is_written(changes):
        return dict(changes)
    plain = plain_keywords({**known, **changes}, f"link {link.name!r}")
    return {key: value for key, value in plain.items() if key not in known}


def plain_failure(failure: Any, names: Collection[str]) -> Any:
    """Convert a ``failure=`` argument: one model for all components, or a model for each name."""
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
    """Convert a common-cause factor, or a list of them, from text such as ``"10%"``."""
    if isinstance(shares, str):
        from reltool.formats.cells.models import model_keywords
        from reltool.formats.reading import located

        with located(what):
            return model_keywords({"beta": shares}, {}, ".", {}).get("beta", shares)
    if isinstance(shares, list | tuple):
        return [plain_shares(share, what) for share in shares]
    return shares
