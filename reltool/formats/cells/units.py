"""Units of probability, rate, time and length. The base units are hours and kilometres."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from reltool.formats.cells import unit_words as words
from reltool.formats.cells.notation import cleaned, folded
from reltool.formats.cells.values import CLOCK, quantity_of
from reltool.formats.reading import shown
from reltool.model.failure import real_number
from reltool.model.fields import Measure
from reltool.runtime.errors import ModelError

_SHORTHANDS = {"fit": "per 1e9 h", "fits": "per 1e9 h", "fpmh": "per 1e6 h", "fpy": "per yr"}
_TOKEN = re.compile(
    r"[1-9][0-9]{0,2}(?:[ ,.']000)+(?![0-9])|[0-9]{1,10}(?:\.[0-9]{1,9})?(?:e[-+]?[0-9]{1,2})?"
    r"|[^\W\d_]+|-(?=\s*[0-9])|[^-\s_.,·⋅∙*×()\[\]]"
)
_INVERSE = re.compile(r"(\([^()]*\)|[^\W\d_]+) ?\^?\(?-1\)?(?![0-9])")
_CLOCK_FACE = re.compile(r"\[?h{1,2}\]?:mm?(?::ss?)?|h:min")
_PART_OF_A_TIME = re.compile(r"([^\W\d_]+)\.?,? ?(?:and )?(?:([0-9]+(?::[0-9:]+)?) ?|$)")
_EXAMPLES = {
    "probability": "%",
    "rate": "per-hour, per-year, fit, per-km-year or per-100km-year",
    "time": "hours, days or years",
    "length": "km, m or miles",
}


class Unit(NamedTuple):
    """A value in this unit equals ``value * times / per`` in the base unit.

    For a rate per length, ``length`` is the size of its unit of length in kilometres.
    """

    name: str
    times: float = 1
    per: float = 1
    length: float | None = None

    def equals(self, other: Unit) -> bool:
        return (self.times * other.per, self.length) == (other.times * self.per, other.length)


KM = Unit("km")


def unit_of(text: str, measure: Measure) -> Unit:
    if not isinstance(text, str) or (unit := known_unit(text, measure)) is None:
        raise ModelError(f"unknown unit of {measure} {shown(text)}: use {_EXAMPLES[measure]}")
    return unit


@lru_cache(maxsize=1024)
def known_unit(text: str, measure: Measure) -> Unit | None:
    """Parse the whole text as a unit. Returns None if any word is not recognised."""
    name = text.strip(" _-,()[]")
    if len(name) > 80:
        return None
    name += ")" * (name.count("(") - name.count(")"))
    spelled = folded(cleaned(text)).strip(" _-,")
    first, _, rest = spelled.lstrip("([").partition(" ")
    if rest and first in words.IN:
        spelled = f"per {rest}" if measure == "rate" and not re.search("/|per|fit", rest) else rest
    if measure == "rate":
        return _rate_unit(name, spelled)
    word = re.sub(r"\(s\)|^(?:calendar|operating) |[\s.()\[\]]", "", spelled)
    if measure == "probability":
        return _share_unit(name, word, spelled)
    if measure == "time" and _CLOCK_FACE.fullmatch(word):
        return Unit(name)
    sizes = words.HOURS if measure == "time" else words.KILOMETRES
    return Unit(name, times=sizes[word]) if word in sizes else None


def measured(
    cell: object, measure: Measure, usual: Unit | None = None, mark: str | None = "."
) -> tuple[float | Fraction, Unit | None]:
    """Parse a quantity into a number and a unit. The unit is ``usual`` if the cell has none.

    >>> number, unit = measured("5×10⁻² /km/yr", "rate")
    >>> number, unit.per, unit.length
    (0.05, 8760.0, 1)
    >>> measured("2 h 30 min", "time")[0]
    2.5
    """
    number, own = quantity_of(cell, mark, small=measure == "probability")
    if not own:
        return number, usual
    if measure == "time":
        if own == CLOCK and usual is not None and usual.times != 1:
            raise ModelError(
                f"{shown(cell)} looks like hours and minutes, but the unit is {usual.name!r}: "
                "write a plain number"
            )
        if known_unit(own, measure) is None and (hours := _sum_of_times(number, own)) is not None:
            return hours, Unit("h")
    if (unit := known_unit(own, measure)) is None:
        raise ModelError(f"unknown unit of {measure} in {shown(cell)}: use {_EXAMPLES[measure]}")
    return number, unit


def converted(number: float | Fraction, unit: Unit | None, measure: Measure) -> float | Fraction:
    """Convert to a fraction, a rate per hour, hours or km. With no unit, nothing changes."""
    if unit is None:
        return number
    if measure == "probability":
        if isinstance(number, Fraction):
            return number / int(unit.per)
        # Divide in decimal, so that 99.9999% gives a failure probability of exactly 1e-6.
        return float(Decimal(repr(number)) / int(unit.per))
    number = real_number(number, measure)
    return number / 1000 if unit[1:3] == (0.001, 1) else number * unit.times / unit.per


def length_unit_of(rate: object) -> Unit | None:
    """The unit of length in a rate per length, which may be a Unit or a cell."""
    if not isinstance(rate, Unit):
        try:
            rate = measured(rate, "rate")[1]
        except ModelError:
            return None
    return Unit(rate.name, rate.length) if rate and rate.length else None


def kilometres(cell: object, bare: Unit | None, mark: str | None = ".") -> float | None:
    """A length in km, or None if the cell is not a valid length. ``bare`` is the default unit.

    >>> kilometres("700 m", KM), kilometres(2, length_unit_of("0.1/mile/yr")), kilometres(2, None)
    (0.7, 3.218688, None)
    """
    try:
        number, unit = measured(cell, "length", bare, mark)
        length = float(converted(number, unit, "length"))
    except (ModelError, OverflowError):
        return None
    return length if unit is not None and 0 <= length < math.inf else None


def hours_of(time: str | float, unit: str | None = None) -> float:
    """A time such as ``"2 years"`` in hours. A bare number is in ``unit``, by default hours.

    >>> hours_of("2 days"), hours_of(1, "years")
    (48.0, 8760.0)
    """
    number, own = measured(time, "time", unit_of(unit or "hours", "time"))
    return real_number(number, "time") * (own.times if own else 1)


def _sum_of_times(number: float | Fraction, rest: str) -> float | None:
    """Hours in ``1 d 4 h``, ``2h30`` or ``1 day 08:00:00``. The units must get smaller."""
    rest, hours, larger, position = folded(rest), 0.0, float("inf"), 0
    while part := _PART_OF_A_TIME.match(rest, position):
        if not (size := words.HOURS.get("min" if part[1] == "m" and larger == 1 else part[1])):
            return None
        if size >= larger or len(part[0]) > 30:
            return None
        hours, larger, position = hours + float(number) * size, size, part.end()
        if part[2] is None:
            return hours
        number, face = quantity_of(part[2])
        if position == len(rest) and ((face and size == 24) or (size == 1 and len(part[2]) == 2)):
            return hours + float(number) / (1 if face else 60)
    return None


def _share_unit(name: str, word: str, spelled: str) -> Unit | None:
    if word in words.PARTS:
        return Unit(name, per=words.PARTS[word])
    # Hours per year are a probability too (an unavailability).
    match _TOKEN.findall(spelled):
        case [part, per, whole] if per in words.PER and words.HOURS.get(whole) == 8760:
            if (size := words.HOURS.get(part, 730)) in (1 / 60, 1, 24):
                return Unit(name, per=round(8760 / size))
    return None


def _rate_unit(name: str, spelled: str) -> Unit | None:
    spelled = _INVERSE.sub(r" per \1 ", re.sub(r"\bp\. ?a\b", "pa", spelled))
    spelled = re.sub(r"(?<![0-9.,])(?:10|\be)(-[0-9]{1,2})\b", r"1e\1", spelled)
    spelled = re.sub(r"(?<=[a-z])-(?=10)", " ", spelled)
    spelled = re.sub(r"[a-z]+", lambda word: _SHORTHANDS.get(word[0], word[0]), spelled)
    times, per, below = 1.0, 1.0, False
    hours, lengths = [], []
    for token in (tokens := _TOKEN.findall(spelled)):
        if token in words.PER:
            below = True
        elif token in words.HOW_OFTEN:
            hours.append(words.HOW_OFTEN[token])
        elif token in words.HOURS and below:
            hours.append(words.HOURS[token])
        elif token in words.KILOMETRES and below:
            lengths.append(words.KILOMETRES[token])
        elif token in words.MULTIPLES or token[0] in "0123456789":
            size = words.MULTIPLES.get(token) or float(re.sub(r"[ ,.'](?=000\b)", "", token))
            if "e-" in token or token == "1":
                times *= size
            elif below and token != tokens[-1] and size >= 1 and not 103 <= size <= 109:
                per *= size
            else:  # "106 h" has lost its superscript, and "rate × 10⁶" is ambiguous.
                return None
        elif token not in words.COUNTED:
            return None
    if len(hours) != 1 or len(lengths) > 1 or not (times and per):
        return None
    return Unit(name, times, per * hours[0], lengths[0] if lengths else None)
