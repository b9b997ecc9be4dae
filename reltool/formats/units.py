"""Units of probability, rate, time and length. Inside reltool, everything is in hours."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple, TypeAlias

from reltool.formats.cells import quantity_of
from reltool.formats.reading import shown
from reltool.model.errors import ModelError
from reltool.model.failure import real_number

Measure: TypeAlias = Literal["probability", "rate", "time", "length"]


def _spellings(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_HOURS = _spellings(
    {
        "s sec second seconds": 1 / 3600,
        "min mins minute minutes": 1 / 60,
        "h hr hrs hour hours": 1,
        "d day days": 24,
        "wk week weeks": 168,
        "month months": 730,
        "a y yr yrs year years annum": 8760,
    }
)
_KILOMETRES = _spellings(
    {
        "m metre metres meter meters": 0.001,
        "km kilometre kilometres kilometer kilometers": 1,
        "mi mile miles": 1.609344,
        "ft foot feet": 0.0003048,
    }
)
_PARTS = _spellings({"% percent pct": 100, "‰": 1000, "ppm": 1e6, "pu fraction": 1})
_PARTS |= {"per demand": 1, "on demand": 1}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_EVENTS = frozenset(["f", "failure", "failures", "faults", "outages", "occ", "events", "x"])
_SHORTHANDS = {"fit": "per 1e9 h", "fits": "per 1e9 h", "fpmh": "per 1e6 h"}
_TOKEN = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,9})?(?:e[-+]?[0-9]{1,2})?|[^\W\d_]+|[^-\s_.·*×()\[\]]")
_EXAMPLES = {
    "probability": "%",
    "rate": "per-hour, per-year, fit, per-km-year or per-100km-year",
    "time": "hours, days or years",
    "length": "km, m or miles",
}


class Unit(NamedTuple):
    """A value in this unit is ``value * times / per`` in ours.

    ``length`` is, for a rate per length, the unit of length in kilometres.
    """

    name: str
    times: float = 1
    per: float = 1
    length: float | None = None


def unit_of(text: str, measure: Measure) -> Unit:
    if not isinstance(text, str) or (unit := known_unit(text, measure)) is None:
        raise ModelError(f"unknown unit of {measure} {shown(text)}: use {_EXAMPLES[measure]}")
    return unit


def known_unit(text: str, measure: Measure) -> Unit | None:
    name = text.strip(" _-,()[]")
    spelled = re.sub(r"(?<![0-9])10\^", "1e", name.casefold().removeprefix("in "))
    if measure == "rate":
        return _rate_unit(name, spelled)
    word = spelled.replace(".", "")
    if measure == "probability":
        return Unit(name, per=_PARTS[word]) if word in _PARTS else None
    sizes = _HOURS if measure == "time" else _KILOMETRES
    return Unit(name, times=sizes[word]) if word in sizes else None


def hours_of(time: str | float, unit: str | None = None) -> float:
    """A time such as ``"2 years"`` in hours. A bare number is in ``unit``, by default hours.

    >>> hours_of("2 days"), hours_of(1, "years")
    (48.0, 8760.0)
    """
    number, own = quantity_of(time)
    return real_number(number, "time") * unit_of(own or unit or "hours", "time").times


def _rate_unit(name: str, spelled: str) -> Unit | None:
    spelled = re.sub(r"^([a-z]+) ?(?:\^?-1|⁻¹)$", r"per \1", spelled)
    spelled = re.sub(r"[a-z]+", lambda word: _SHORTHANDS.get(word[0], word[0]), spelled)
    times, per, below = 1.0, 1.0, False
    hours, lengths = [], []
    for token in _TOKEN.findall(spelled):
        if token in ("per", "/"):
            below = True
        elif token in _HOURS and below:
            hours.append(_HOURS[token])
        elif token in _KILOMETRES and below:
            lengths.append(_KILOMETRES[token])
        elif token in _MULTIPLES or token[0] in "0123456789":
            size = _MULTIPLES.get(token) or float(token)
            times, per = (times, per * size) if below else (times * size, per)
        elif token not in _EVENTS:
            return None
    if len(hours) != 1 or len(lengths) > 1 or not (times and per):
        return None
    return Unit(name, times, per * hours[0], lengths[0] if lengths else None)
