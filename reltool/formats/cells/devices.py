"""The kind of device that a cell names, as in "Fused cutout" or "Lasttrennschalter"."""

from __future__ import annotations

import re
from functools import lru_cache

from reltool.formats.cells.notation import folded, key_of, word_set, words_of
from reltool.formats.cells.values import is_blank
from reltool.formats.cells.words import DEVICES
from reltool.formats.reading import shown
from reltool.runtime.errors import ModelError

_WORDS = {
    **DEVICES,
    **dict.fromkeys(word_set("cutout vcb ocb mccb bkr autorecloser disjuntor"), "breaker"),
    **dict.fromkeys(word_set("religador interruttore reconectador fusibile zekering"), "breaker"),
    **dict.fromkeys(word_set("lbs interrupteur sezionatore seccionadora afsluiter"), "switch"),
}
_VALVE_TYPES = word_set("gate butterfly sluice ball gv bfv sv")
# These count only where a device is expected: ABS is also a plastic, and SW a direction.
_SHORT = dict.fromkeys(_VALVE_TYPES | {"sw", "abs", "ds"}, "switch")
_COMPOUND = re.compile(
    "(.*(?:sicherung|(?:leistungs|schutz)schalter)|interruptorautomatico)"
    "|.*(?:schalter|trenner|schieber|absperrklappe)"
)
# These words mark a remark ("near the fuse") or a device that cannot isolate ("check valve").
_NO_DEVICE = re.compile(
    r"\b(?:no(?! \d)|not|non|without|near|at|to|by|after|before|behind|kein\w*|ohne|check|return"
    r"|reducing|sustaining|relief|release|control valve|air valve|hydrant|washout|earth\w*"
    r"|ground\w* switch|erd\w*|bypass)\b"
)
_OF_WATER = re.compile("valv|vanne|schieber|klappe|afsluiter")


@lru_cache(maxsize=4096)
def device_in(text: str, expected: bool = False) -> str | None:
    """Either "breaker" or "switch", or None if the text names no device.

    >>> device_in("Fused switch"), device_in("Non-fused disconnect"), device_in("Check valve")
    ('breaker', 'switch', None)
    """
    words = " ".join(words_of(text)).replace("non fused", "")
    if len(words.split()) > 5 or _NO_DEVICE.search(words):
        return None
    kinds = set()
    for word in (key_of(words), *words.split()):
        compound = _COMPOUND.fullmatch(word)
        kinds.add(_WORDS.get(word) or (_SHORT.get(word) if expected else None))
        kinds.add(compound and ("breaker" if compound[1] else "switch"))
    return "breaker" if "breaker" in kinds else "switch" if "switch" in kinds else None


def kind_in(cell: object) -> str:
    """Like ``device_in``, but a blank means a switch and unknown text raises ModelError."""
    if (kind := "switch" if is_blank(cell) else device_in(str(cell), True)) is None:
        raise ModelError(
            f"unknown kind of device {shown(cell)}: "
            "write breaker, fuse, switch, valve or disconnector"
        )
    return kind


def is_valve(text: str) -> bool:
    """Whether the text names a valve. Unlike a switch, a valve carries supply when open."""
    return bool(_OF_WATER.search(folded(text))) or key_of(text) in _VALVE_TYPES
