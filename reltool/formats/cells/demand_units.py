"""Recognises units of demand and returns their standard symbols."""

from __future__ import annotations

import re

from reltool.formats.cells.notation import folded

SYMBOLS = {
    folded(spelling): symbol
    for own in (
        *("W", "kW", "MW", "GW", "L/s lps", "L/min lpm", "L/h lph", "L/d lpd", "ML/d mld"),
        *("m³/s cms", "m³/h cmh", "m³/d cmd", "GPM gal/min", "CFS ft3/s", "MGD", "IMGD", "AFD"),
    )
    for symbol in own.split()[:1]
    for spelling in (*own.split(), symbol.replace("/", ""))
}
_OTHERS = re.compile(r"(?i)[kmg]?(?:va|wh|bps)|a|amps?|.+/.+")


def demand_unit(text: str) -> str | None:
    """The unit that a heading or a cell ends with, or has in brackets.

    >>> demand_unit("Mean flow (m3/day)"), demand_unit("load_mw"), demand_unit("Load (peak)")
    ('m³/d', 'MW', None)
    """
    text = text.replace("\uff08", "(").replace("\uff09", ")")
    bracketed = re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)
    ending = re.split(r"[\s_,]+", re.sub(r"\s*/\s*|\sper\s", "/", text.strip()))[-1:]
    for written in (*map(str.strip, bracketed), *ending):
        key = re.sub(r"lit(?:re|er)s?", "l", folded(written).replace(" per ", "/"))
        key = re.sub(r"/(?:(s)ec\w*|(h)(?:r|our)|(d)ay)$", r"/\1\2\3", re.sub(r"[ ^]", "", key))
        for spelling in (key, *folded(written).replace(",", " ").split()):
            if spelling in SYMBOLS:
                return SYMBOLS[spelling]
        if _OTHERS.fullmatch(written):
            return written
    return None
