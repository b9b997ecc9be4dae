"""Names, numbers and yes-or-no values, as people and spreadsheets write them."""

from __future__ import annotations

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from reltool.formats.cells.notation import cleaned
from reltool.formats.cells.words import ARROWS, BLANK, FLAGS
from reltool.formats.reading import shown
from reltool.runtime.errors import ModelError

CLOCK = "h:mm"

_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[0-9]{1,3}(?:[ '][0-9]{3})+(?:[.,][0-9]+)?|[.,]?[0-9][0-9.,]*)"
    r"(?:[eE](?P<power>[-+]?[0-9]{1,4}))?\s*(?P<unit>.*)",
    re.DOTALL,
)
_PLAIN_NUMBER = re.compile(r"[0-9]{1,30}(?:\.[0-9]*)?(?:[eE]-[0-9]{1,3})?")
_FRACTION = re.compile(r"([0-9]{1,2000}) ?(?:/| in ) ?([0-9]{1,2000})")
_CLOCK = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?(?: ?(h|hrs?))?")
_RANGE = re.compile(r"(?:[-—~±]|\+/?-|\.\.+|to |bis |à |or ) ?[.,]?[0-9]")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]*)?"),
}


class Unreadable(NamedTuple):
    """A cell that is an error only if its column is used."""

    cause: str


class Formatted(NamedTuple):
    """A number whose spreadsheet format displays a unit next to it."""

    number: float
    unit: str

    def __repr__(self) -> str:
        return repr(f"{self.number} {self.unit}")


class Spellings:
    """Maps Unicode-equivalent names (composed or decomposed accents) to the first one seen."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._first: dict[str, str] = {}
        for name in names:
            self.of(name)

    def of(self, name: str) -> str:
        if name.isascii():
            return name
        return self._first.setdefault(unicodedata.normalize("NFC", name), name)


def trimmed(text: str) -> str:
    return text.strip() if text.isascii() else text.strip().strip(_INVISIBLE).strip()


def text_of(cell: object) -> str:
    """A cell as text. A whole number has no decimals, even if it was stored as a float."""
    if isinstance(cell, str):
        return trimmed(cell)
    if cell is None:
        return ""
    if isinstance(cell, Unreadable):
        raise ModelError(cell.cause)
    if isinstance(cell, Formatted):
        return text_of(cell.number)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def texts_of(cells: list[Any]) -> list[str] | None:
    """A fast ``text_of`` for a list of ASCII strings, else None. May return the list itself."""
    tidy = True
    try:
        # Work in chunks that fit the CPU cache.
        for start in range(0, len(cells), 1000):
            stretch = cells[start : start + 1000]
            if not (joined := "".join(stretch)).isascii():
                return None
            if tidy and joined.split(maxsplit=1) != [joined]:
                tidy = list(map(str.strip, stretch)) == stretch
    except TypeError:
        return None
    return cells if tidy else list(map(str.strip, cells))


def is_blank(cell: object) -> bool:
    """Whether a cell is empty or holds a placeholder such as "-" or "n/a"."""
    return cell is None or (isinstance(cell, str) and trimmed(cell).casefold() in BLANK)


def flag_of(cell: object) -> bool | None:
    if is_blank(cell):
        return None
    if (flag := FLAGS.get(text_of(cell).casefold())) is None:
        raise ModelError(f"expected true or false, not {shown(cell)}")
    return flag


def known_flag(text: str) -> bool | None:
    return FLAGS.get(text.casefold())


def known_direction(text: str) -> bool | None:
    """True for a word or an arrow that says one-way, and False for two-way."""
    return ARROWS.get(re.sub(r"[-_ ]", "", text.casefold()))


def direction_of(cell: object) -> bool | None:
    """True for one-way."""
    arrow = known_direction(text_of(cell))
    return flag_of(cell) if arrow is None else arrow


def label_in(cell: object) -> str:
    """Like ``text_of``, but an unreadable cell gives "?" instead of an error."""
    return "?" if isinstance(cell, Unreadable) else text_of(cell)


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark used in the cells, or None if it is undetermined or inconsistent."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(trimmed(cell))):
            fitting = [mark for mark, form in _WRITTEN.items() if form.fullmatch(match["digits"])]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks.pop() if len(marks) == 1 else None


def plain_number(cell: object) -> float | None:
    """Fast path for a finite float, or digits with an optional decimal point; otherwise None."""
    if isinstance(cell, str):
        return float(cell) if _PLAIN_NUMBER.fullmatch(cell) else None
    return cell if type(cell) is float and math.isfinite(cell) else None


def quantity_of(
    cell: object, mark: str | None = ".", small: bool = False
) -> tuple[float | Fraction, str]:
    """Split a cell into a number and the text of its unit.

    An ambiguous ``1,234`` is a decimal if the number is known to be ``small``, and otherwise
    follows the decimal ``mark``. ``2:30`` gives 2.5 with the unit ``CLOCK``.
    """
    if mark == "." and (number := plain_number(cell)) is not None:
        return number, ""
    if isinstance(cell, numbers.Rational) and not isinstance(cell, numbers.Integral):
        return Fraction(int(cell.numerator), int(cell.denominator)), ""
    if isinstance(cell, Formatted):
        return quantity_of(cell.number)[0], cell.unit
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600, "h"
    if isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
        try:
            return _finite(float(cell), cell), ""
        except OverflowError:
            raise ModelError("the number is too large") from None
    text = cleaned(text_of(cell))
    if (ratio := _FRACTION.fullmatch(text)) and int(ratio[2]):
        return Fraction(int(ratio[1]), int(ratio[2])), ""
    if clock := _CLOCK.fullmatch(text):
        hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
        return hours, "h" if clock[3] or clock[4] else CLOCK
    if not (match := _NUMBER.fullmatch(text)):
        raise ModelError(f"expected a number, not {shown(cell)}")
    if re.match(r"[1-9]/[2-9]\b", match["unit"]):
        raise ModelError(f"write {shown(cell)} with decimals, not as a mixed fraction")
    if _RANGE.match(match["unit"]):
        power = re.match(r"10 ?- ?([0-9]+)", text)
        fix = f"for a power of ten, write 1e-{power[1]}" if power else "give a single value"
        raise ModelError(f"expected one number, but {shown(cell)} looks like a range: {fix}")
    digits = re.sub("[ ']", "", match["digits"])
    fitting = [mark for mark, form in _WRITTEN.items() if form.fullmatch(digits)]
    if not fitting:
        raise ModelError(f"expected a number, not {shown(cell)}")
    if _EITHER_WAY.fullmatch(digits):
        if small or match["power"] or digits != match["digits"]:
            mark = digits[-4]
        elif mark is None:
            whole = digits[:-4] + digits[-3:]
            raise ModelError(
                f"{text!r} can be read in two ways: write {whole} for a whole number, or {digits}0 "
                "for a decimal"
            )
    else:
        mark = fitting[0]
    plain = digits.replace(",", "") if mark == "." else digits.replace(".", "").replace(",", ".")
    return _finite(float(f"{match['sign']}{plain}e{match['power'] or 0}"), cell), match["unit"]


def number_of(cell: object, mark: str | None = ".", small: bool = False) -> float | None:
    """A number without a unit, or None for a blank."""
    if is_blank(cell):
        return None
    number, unit = quantity_of(cell.number if isinstance(cell, Formatted) else cell, mark, small)
    if unit or not -1.79e308 < number < 1.79e308:
        raise ModelError(f"expected a number, not {shown(cell)}")
    return float(number)


def _finite(number: float, cell: object) -> float:
    if not math.isfinite(number):
        raise ModelError(f"expected a finite number, not {shown(cell)}")
    return number
