"""Formats numbers for display, without misleading rounding."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

_MOST_DIGITS = 15


def probability_text(probability: float, complement: float, digits: int = 12) -> str:
    """A probability, with more digits the nearer it is to 1, and never rounded up to 1.

    >>> probability_text(0.97848, 0.02152), probability_text(1.0, 2e-18)
    ('0.97848', '1 - 2e-18')
    """
    nines = math.floor(-math.log10(complement)) if 0 < complement < 1 else 0
    text = f"{float(probability):.{min(max(digits, 11 + nines), _MOST_DIGITS)}g}"
    return f"1 - {float(complement):.{digits}g}" if text == "1" and complement else text


def range_text(ends: tuple[float, float], digits: int = 4) -> str:
    """Format an interval, rounded outwards so that it still contains the true value.

    >>> range_text((0.12349, 0.12351))
    '0.1234 and 0.1236'
    """
    low, high = _rounded(ends[0], digits, ROUND_FLOOR), _rounded(ends[1], digits, ROUND_CEILING)
    return f"{low:.{digits}g} and {high:.{digits}g}"


def bound_text(error: float) -> str:
    """Format an error bound to one digit, rounded up so that it remains a bound.

    >>> bound_text(2.1e-9), bound_text(0.0)
    ('3e-09', '0')
    """
    return f"{_rounded(error, 1, ROUND_CEILING):.0e}" if error else "0"


def _rounded(value: float, digits: int, rounding: str) -> float:
    return float(Context(digits, rounding).create_decimal(repr(float(value))))


def held(ends: tuple[float, float]) -> float:
    """Return the most precise number that both ends round to, or nan if there is none.

    >>> held((0.123441, 0.123448)), held((0.14, 0.21))
    (0.1234, nan)
    """
    for digits in range(_MOST_DIGITS, 0, -1):
        low, high = (f"{end:.{digits}g}" for end in ends)
        if low == high:
            return float(low)
    return math.nan


def held_text(probability: float, complement: float, tolerance: float) -> str:
    """Format a probability that is known within a tolerance, showing only the certain digits.

    >>> held_text(0.9123456789, 0.0876543211, 1e-5), held_text(0.97848, 0.02152, 0)
    ('0.9123', '0.97848')
    """
    if error := tolerance * min(probability, complement):
        probability, complement = (
            held((side - error, side + error)) for side in (probability, complement)
        )
    return probability_text(probability, complement)


def telling_digits(ends: tuple[float, float]) -> int:
    """Return the number of digits needed to distinguish the two ends, and at least four.

    >>> telling_digits((0.12345671, 0.12345679))
    8
    """
    low, high = ends
    shared = math.log10(high / (high - low)) if high > low else math.inf
    return int(min(max(shared + 2, 4), _MOST_DIGITS))


def count_text(count: int, most_digits: int = 15) -> str:
    """A count in full or, past ``most_digits``, to three digits.

    >>> count_text(7376), count_text(2**2000)
    ('7,376', '1.15e+602')
    """
    return f"{count:,}" if count < 10**most_digits else f"{Decimal(count):.2e}"


def counted(count: int, noun: str) -> str:
    return f"{count_text(count)} {noun}{'' if count == 1 else 's'}"


def amount_text(amount: float, digits: int = 4) -> str:
    """A few significant digits, without an exponent for thousands and millions."""
    return f"{amount:,.0f}" if 10 ** (digits - 1) <= abs(amount) < 1e12 else f"{amount:.{digits}g}"


def share_text(share: float) -> str:
    """Format a percentage, without rounding it to 0% or 100%."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{share:.1%}"
