"""Applies number formats that change a cell's meaning, such as 2%, 007 or a unit."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache

from reltool.formats.cells.values import Formatted, Unreadable

DATE = Unreadable("the cell holds a date: format it as text or as a number")

# Excel's built-in formats that change the meaning of a number.
BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "d"),
    **dict.fromkeys((18, 20, 32), "h:mm"),
    **dict.fromkeys((19, 21, 33, 45, 46, 47), "[h]:mm:ss"),
}

_PIECE = re.compile(r'"([^"]*)"|\\(.)|[_*].|(\[[^\]]*\]|(?i:general|e[-+]0+)|.)', re.DOTALL)


@lru_cache(maxsize=256)
def shown_under(layout: str) -> Callable[[float], object] | None:
    """A function from a stored number to its displayed cell, or None if the format is irrelevant.

    >>> shown_under("0.0%")(0.025), shown_under('0.0 "days"')(2), shown_under("0.00")
    ('2.5%', '2 days', None)
    """
    codes, literal = "", ""
    for piece in _PIECE.finditer(layout):
        if (code := piece[3]) == ";":
            break
        if code is None:
            literal += piece[1] or piece[2] or ""
        elif len(code) == 1:
            codes += code
            literal += code if code.isalpha() or code in " /‰" else ""
        elif re.fullmatch(r"(?i)\[(h+|m+|s+)\]", code):
            return as_hours
        else:
            codes += "" if code.startswith("[") else "#"
    if not re.search("[0#?]", re.sub(r"(?i)s\.0+", "s", codes)):
        if re.search("(?i)[hs]", codes) and not re.search("(?i)[dy]", codes):
            return _as_clock if "h" in codes.lower() else as_hours
        return (lambda _: DATE) if re.search("(?i)[dmy]", codes) else None
    unit = literal.strip() if re.search(r"[^\W\d]|[%‰]", literal) else ""
    if "%" in codes:
        return lambda number: f"{as_percentage(number)} {unit}".strip()
    if unit:
        return lambda number: Formatted(number, unit)
    if re.fullmatch("00+", layout):
        return lambda number: f"{int(number):0{len(layout)}}" if number % 1 == 0 else number
    return None


def as_percentage(number: float) -> str:
    return f"{Decimal(repr(number)).scaleb(2):f}%"


def as_hours(days: float) -> str:
    return f"{round(days * 86400, 3) / 3600!r} h"


def _as_clock(days: float) -> str:
    minutes, seconds = divmod(round(days * 86400, 3), 60)
    return as_hours(days) if seconds else f"{minutes // 60:.0f}:{minutes % 60:02.0f}"


def plain(text: str) -> float:
    """Parse a stored number. An integer keeps all of its digits."""
    return int(text) if text.isdecimal() else float(text)
