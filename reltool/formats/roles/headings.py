"""Splits a column heading into a name and a unit."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from reltool.formats.cells import unit_words as units
from reltool.formats.cells.demand_units import demand_unit
from reltool.formats.cells.models import MEASURES
from reltool.formats.cells.notation import cleaned, folded, key_of, spaced, word_set, words_of
from reltool.formats.cells.units import Unit, known_unit
from reltool.formats.roles.names import (
    FIELD_ROLES,
    FILLERS,
    LIKELY,
    LIKELY_WITH_A_UNIT,
    USUAL,
    USUAL_WITH_A_UNIT,
)

LIKELY_RANK = 1000

_LONGEST = 120
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|[(\[][^()\[\]]*[)\]])*)[)\]}]?(\^-1)?")
_TOKEN = re.compile(
    r"(?i:hh?:mm(?::ss)?|p\.a\.|p\.u\.)|[0-9]+(?:[.,][0-9]+)*(?:[eE][-+]?[0-9]+)?"
    r"|(?<![^\W\d_])[eE]-[0-9]+|\^?-1\b|[^\W\d_]+|[/%‰^,:]"
)
_FACTOR = re.compile(r"[%‰^/]|.*00|.*e[-+]?[0-9]+|\^?-1|hh?:mm.*|p\.[au]\.|fits?|fpmh")
_OF_AN_AMOUNT = word_set(
    "total number no nr num n of count served supplied average avg mean anzahl de nombre numero "
    "day daily media moyenne mittlere"
)
_SYMBOLS = ("", "01", "p", "probability", "r")
# Each is also an ordinary word, so it is a unit only at the end or after "per" or "in".
_DOUBLE_MEANING = frozenset(
    ["min", "second", "sec", "an", "ans", "mo", "std", "tag", "ar", "lat", "ore", "timer", "mi"]
)


class Heading(NamedTuple):
    """``unit`` is any text that looks like a unit; ``marked`` if in brackets, after "/" etc."""

    name: tuple[str, ...]
    unit: str
    marked: bool
    unit_first: bool


@lru_cache(maxsize=4096)
def heading_of(text: str, role: str) -> Heading:
    """Split a heading, assuming that its column has this role.

    >>> heading_of("Days to repair", "mttr")[:2], heading_of("λ [1/a]", "rate")[:2]
    ((('to', 'repair'), 'Days'), (('λ',), '1/a'))
    """
    text = cleaned(text)
    bracketed = [
        f"({found[1]})^-1" if found[2] else found[1]
        for found in _BRACKETS.finditer(text)
        if not _is_remark(found[1], role)
    ]
    outside = re.sub(r"(?i)\bfi ?ts?\b", "FIT", spaced(_BRACKETS.sub(" ", text)))
    tokens = [part for token in _TOKEN.findall(outside) for part in _unglued(token, role)]
    keys = list(map(folded, tokens))
    start = next((i for i in range(len(keys)) if _opens_a_unit(keys, i, role)), len(keys))
    own = [i for i in range(start) if _is_unit_word(keys, i, role)]
    name = tuple(keys[i] for i in range(start) if i not in own and keys[i].isalnum())
    name = name[:-1] if own and name[-1:] == ("x",) else name  # x 1e-3
    pieces = [tokens[i] for i in own] + tokens[start:]
    if role == "length" and not set(keys[start:]).isdisjoint(units.KILOMETRES):
        pieces = [piece for piece in pieces if piece != "/"]
    unit = re.sub(r" ?/ ?", "/", " ".join([*pieces, *bracketed])).strip(",: ")
    if MEASURES.get(role) != "rate":
        unit = unit.removeprefix("/")  # Time / h
    else:
        unit = re.sub(r"(?i)^(?:an?|each) (?=\w\w)", "per ", unit)
    marked = bool(bracketed) or any(
        _FACTOR.fullmatch(key) or key == "per" or key in units.MULTIPLES for key in keys
    )
    return Heading(name, unit, marked, bool(own and name and own[0] == 0))


def unit_in(text: str, role: str) -> Unit | None:
    """The unit in a heading, or None unless the whole unit is recognised."""
    unit = heading_of(text, role).unit
    if MEASURES[role] == "rate" and (found := known_unit(unit, "rate")) is None:
        # "Annual failure rate (1/yr)" states the unit twice.
        often, _, rest = unit.partition(" ")
        found = known_unit(rest, "rate")
        return found if found and units.HOW_OFTEN.get(folded(often)) == found.per else None
    return known_unit(unit, MEASURES[role])


def has_unrelated_unit(text: str) -> bool:
    """Whether a heading has a unit of power, flow, money or the like."""
    words = re.findall(r"m3|[^\W\d_]+|[€$£]", folded(text).replace("_", " "))
    return not units.OF_OTHER_THINGS.isdisjoint([*words[1:], *words_of(text)[1:][-1:]])


def rank_of(text: str, role: str) -> int | None:
    """How well a heading names a role: the lower the better. None if it does not."""
    usual, likely, key = USUAL[role], LIKELY.get(role, {}), key_of(text)
    if key in usual or len(text) > _LONGEST:
        return usual.get(key)
    if role in FIELD_ROLES and FIELD_ROLES[role].cell in ("count", "amount", "capacity"):
        text = cleaned(text)
        words = words_of(_BRACKETS.sub("", text))
        if demand_unit(text) and not _BRACKETS.search(text):
            words = words_of(re.sub(r"[\s_]+(?:in )?[^\s_]+(?: ?/ ?\w+)?$", "", text))
        has_unit = has_unrelated_unit(_BRACKETS.sub("", text))
        rank = usual.get("".join(words), usual.get("".join(words[:-1])) if has_unit else None)
        if rank is None and "".join(w for w in words if w not in _OF_AN_AMOUNT) in usual:
            return len(usual)
        return rank
    if role not in MEASURES:
        return LIKELY_RANK + likely[key] if key in likely else None
    heading, known = heading_of(text, role), unit_in(text, role) is not None
    name = "".join(heading.name)
    if name in usual and not heading.unit_first:
        bracketed = re.search(r"[(\[]", text) and (role == "rate" or not unit_in(text, "rate"))
        if known or bracketed or not heading.unit:
            return usual[name]
    if known and not heading.unit_first and name in USUAL_WITH_A_UNIT.get(role, ()):
        return len(usual)
    if known and not name and role == "rate" and re.search("(?i)fit|fpmh", heading.unit):
        return len(usual)
    if heading.unit and not known:
        return None
    plain = "".join(word for word in heading.name if word not in FILLERS)
    for spelled in (name, plain):
        if spelled in likely:
            return LIKELY_RANK + likely[spelled]
        if known and spelled in LIKELY_WITH_A_UNIT.get(role, ()):
            return LIKELY_RANK + len(likely)
    alone = role == "length" and known and key in ("km", "miles", "kilometres", "kilometers")
    return LIKELY_RANK + len(likely) if alone else None


def _is_remark(text: str, role: str) -> bool:
    """Whether bracketed text is a symbol, filler or year instead of a unit, as in 'failure (q)'."""
    if re.search("[%‰/]", text):
        return False
    key = key_of(text)
    named = key in USUAL[role] or key in LIKELY.get(role, ()) or key in _SYMBOLS
    return named or key in FILLERS or re.fullmatch("20[1-9][0-9]", key) is not None


def _unglued(token: str, role: str) -> list[str]:
    """Split compounds such as ``repairdays`` and ``Reparaturtage``, but not ``outage``."""
    key = folded(token)
    if MEASURES[role] == "rate" and (yearly := re.fullmatch("(?:jahres|jaar)(.{4,})|a(fr)", key)):
        return ["annual", yearly[1] or yearly[2]]
    names = (USUAL[role], LIKELY.get(role, ()), LIKELY_WITH_A_UNIT.get(role, ()))
    if any(key in own for own in names) or key in units.VAGUE or _is_sized(key):
        return [token]
    for cut in range(1, min(len(key), 40)):
        stem, rest = key[:cut], key[cut:]
        named = cut > 2 and any(stem in own for own in names)
        if named and rest.startswith("per") and rest[3:] in units.HOURS:
            return [stem, "per", rest[3:]]
        if named and (len(rest) > 1 or rest in "hd") and _is_sized(rest):
            return [stem, rest]
        if MEASURES[role] == "time" and rest in units.HOURS and _ends_a_compound(stem, rest):
            return [stem, rest]
    return [token]


def _ends_a_compound(stem: str, unit: str) -> bool:
    if unit[0] > "\u2e80":  # Chinese and Japanese have no spaces.
        return len(unit) > 1
    german = unit == "tage" and stem.endswith(("ungs", "ands", "fall", "ur"))
    return german or (len(stem) > 2 and (len(unit) > 4 or unit in ("days", "hrs", "yrs")))


def _is_sized(key: str) -> bool:
    return key in units.HOURS or key in units.KILOMETRES


def _opens_a_unit(keys: list[str], i: int, role: str) -> bool:
    """Whether the unit starts at token ``i`` and runs to the end of the heading."""
    key, following = keys[i], keys[i + 1 : i + 2]
    if key in ("/", "per") or (key == "1" and following == ["/"]):
        return True
    if not following or not i or MEASURES.get(role) == "probability":
        return False
    if MEASURES.get(role) == "rate" and key in ("a", "an", "each") and following[0] in units.HOURS:
        return True
    if key in units.PER and (key in ("pro", "par", "por", "je") or _is_sized(following[0])):
        return True
    return (key in units.IN or key in ",:") and not FILLERS.issuperset(keys[i + 1 :])


def _is_unit_word(keys: list[str], i: int, role: str) -> bool:
    key, measure = keys[i], MEASURES.get(role)
    if _FACTOR.fullmatch(key) or key in units.MULTIPLES:
        return not re.fullmatch("20[0-9]{2}", key)
    if measure == "probability":
        return key in units.PARTS or (key == "in" and not set(keys).isdisjoint(units.PARTS))
    last = i > 0 and (i == len(keys) - 1 or keys[i + 1].endswith("-1"))
    last = last or (key == "min" and keys[i + 1 : i + 2] == ["to"])
    if measure == "length":
        return key in units.KILOMETRES and (last or len(key) > 1)
    if key in units.HOW_OFTEN or (key in units.VAGUE and (last or len(key) > 1)):
        return True
    if measure == "rate" and key in units.KILOMETRES:
        return last or len(key) > 1
    return key in units.HOURS and (last or (len(key) > 1 and key not in _DOUBLE_MEANING))
