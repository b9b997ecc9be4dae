"""Numbers as the report writes them."""

from __future__ import annotations

import math
from decimal import Decimal

from reltool.model.figures import amount_text

_UNITS = (("days", 1440 * 3, 1440), ("hours", 180, 60), ("minutes", 2, 1), ("seconds", 0, 1 / 60))


def percent_text(probability: float, complement: float, exact: bool = True) -> str:
    """A percentage that shows three digits of its distance from 100%.

    >>> percent_text(0.97848, 0.02152), percent_text(1.0, 2e-18)
    ('97.85%', 'more than 99.9999999999%')
    """
    if 0 < complement < 1e-12:
        return "more than 99.9999999999%"
    about = "" if exact else "about "
    if complement > 0.1:
        return f"{about}{100 * probability:.3g}%"
    return f"{about}{(100 - 100 * Decimal(f'{complement:.3g}')).normalize():f}%"


def probability_text(probability: float, complement: float) -> str:
    """Six digits, or more if that is needed to show three digits of its distance from 1.

    >>> probability_text(0.99999876543, 1.23457e-6), probability_text(1.0, 2e-18)
    ('0.99999877', '1 − 2e-18')
    """
    if 0 < complement < 1e-9:
        return f"1 − {complement:.3g}"
    nines = math.ceil(-math.log10(complement)) - 1 if 0 < complement < 1 else 0
    return f"{probability:.{max(6, nines + 3)}g}"


def given_text(amount: float) -> str:
    """A number that the user gave, such as a cost or a demand, with all its digits."""
    return f"{amount:,.12g}"


def round_text(amount: float) -> str:
    """Two significant digits, for a figure that is only "about"."""
    return f"{float(f'{amount:.2g}'):,.12g}"


def duration_text(minutes: float) -> str:
    unit, length = next((unit, length) for unit, least, length in _UNITS if minutes >= least)
    amount = amount_text(minutes / length, 3)
    return f"{amount} {unit[:-1] if amount == '1' else unit}"


def figure_text(value: float, digits: int = 3) -> str:
    """A few significant digits, for a table."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "∞"
    is_extreme = 0 < value < 1e-3 or value >= 1e6
    return f"{value:.{digits - 1}e}" if is_extreme else amount_text(value, digits)


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return f"{upper_first(text.rstrip('.'))}."
