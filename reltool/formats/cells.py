"""Names, numbers and yes-or-no values, as people and spreadsheets write them."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from reltool.formats.reading import shown
from reltool.model.errors import ModelError

_NOTHING = frozenset(["", "-", "–", "—", "n/a", "na", "n.a.", "none", "null", "~"])
_YES = "true t yes y 1 1.0 x wahr vrai verdadero vero waar ja oui si sí"
_NO = "false f no n 0 0.0 falsch faux falso onwaar nein nee non"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_ARROWS = dict.fromkeys(["directed", "oneway", "unidirectional", "forward", ">", "→"], True)
_ARROWS |= dict.fromkeys(["undirected", "twoway", "bidirectional", "both", "<>", "↔"], False)
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[0-9]{1,3}(?:[ '][0-9]{3})+(?:[.,][0-9]+)?|[.,]?[0-9][0-9.,]*)"
    r"(?:[eE](?P<power>[-+]?[0-9]{1,4}))?\s*(?P<unit>.*)",
    re.DOTALL,
)
_PLAIN_NUMBER = re.compile(r"[0-9]{1,30}(?:\.[0-9]*)?(?:[eE]-[0-9]{1,3})?")
_FRACTION = re.compile(r"([0-9]{1,2000})\s*/\s*([0-9]{1,2000})")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]*)?"),
}
_PLAIN_SIGNS = str.maketrans("−\xa0\u202f\u2009\u2019", "-   '")


class Unreadable(NamedTuple):
    """A cell that is an error only if its column is used."""

    cause: str


class Spellings:
    """Makes one name of an accent that is stored as one character or as two. They look the same."""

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
    """A cell as a name. A whole number has no decimals, whichever way it was stored."""
    if isinstance(cell, str):
        return trimmed(cell)
    if cell is None:
        return ""
    if isinstance(cell, Unreadable):
        raise ModelError(cell.cause)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell)


def texts_of(cells: Sequence[Any]) -> list[str] | None:
    """Many cells as names, quickly; or None where :func:`text_of` is needed for some."""
    try:
        return list(map(str.strip, cells)) if all(map(str.isascii, cells)) else None
    except TypeError:
        return None


def is_blank(cell: object) -> bool:
    """Whether a cell that should hold a value holds none."""
    return cell is None or (isinstance(cell, str) and trimmed(cell).casefold() in _NOTHING)


def flag_of(cell: object) -> bool | None:
    if is_blank(cell):
        return None
    if (flag := _FLAGS.get(text_of(cell).casefold())) is None:
        raise ModelError(f"expected true or false, not {shown(cell)}")
    return flag


def direction_of(cell: object) -> bool | None:
    """True for one-way."""
    arrow = _ARROWS.get(re.sub(r"[-_ ]", "", text_of(cell).casefold()))
    return flag_of(cell) if arrow is None else arrow


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that the cells show, or None if none does or they disagree."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _NUMBER.fullmatch(trimmed(cell))):
            fitting = [mark for mark, form in _WRITTEN.items() if form.fullmatch(match["digits"])]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks.pop() if len(marks) == 1 else None


def plain_number(cell: object) -> float | None:
    """The usual case, quickly: digits with a decimal point, or a finite float."""
    if type(cell) is str:
        return float(cell) if _PLAIN_NUMBER.fullmatch(cell) else None
    return cell if type(cell) is float and math.isfinite(cell) else None


def quantity_of(
    cell: object, mark: str | None = ".", small: bool = False
) -> tuple[float | Fraction, str]:
    """A number and the unit that follows it.

    ``1,234`` can be read in two ways. The decimal ``mark`` settles it, or else that the number is
    known to be ``small``.
    """
    if mark == "." and (number := plain_number(cell)) is not None:
        return number, ""
    if isinstance(cell, Fraction):
        return cell, ""
    if isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
        try:
            return _finite(float(cell), cell), ""
        except OverflowError:
            raise ModelError("the number is too large") from None
    text = text_of(cell).translate(_PLAIN_SIGNS)
    if (ratio := _FRACTION.fullmatch(text)) and int(ratio[2]):
        return Fraction(int(ratio[1]), int(ratio[2])), ""
    if not (match := _NUMBER.fullmatch(text)):
        raise ModelError(f"expected a number, not {shown(cell)}")
    digits = re.sub("[ ']", "", match["digits"])
    fitting = [mark for mark, form in _WRITTEN.items() if form.fullmatch(digits)]
    if not fitting:
        raise ModelError(f"expected a number, not {shown(cell)}")
    if _EITHER_WAY.fullmatch(digits):
        if small or match["power"] or digits != match["digits"]:
            mark = digits[-4]
        elif mark is None:
            whole = digits[:-4] + digits[-3:]
            raise ModelError(f"{text!r} can be read in two ways: write {whole} or {digits}0")
    else:
        mark = fitting[0]
    plain = digits.replace(",", "") if mark == "." else digits.replace(".", "").replace(",", ".")
    return _finite(float(f"{match['sign']}{plain}e{match['power'] or 0}"), cell), match["unit"]


def number_of(cell: object, mark: str | None = ".", small: bool = False) -> float | None:
    """A number without a unit, or None for a blank."""
    if is_blank(cell):
        return None
    number, unit = quantity_of(cell, mark, small)
    if unit or not -1.79e308 < number < 1.79e308:
        raise ModelError(f"expected a number, not {shown(cell)}")
    return float(number)


def _finite(number: float, cell: object) -> float:
    if not math.isfinite(number):
        raise ModelError(f"expected a finite number, not {shown(cell)}")
    return number
