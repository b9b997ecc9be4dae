"""Labelled lines of at most 80 columns, for a summary and for commands that print one figure."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from reltool.model.figures import (
    amount_text,
    counted,
    held,
    probability_text,
    range_text,
    telling_digits,
)
from reltool.model.text import printable

if TYPE_CHECKING:
    from reltool.approximate.bounds import Bounds
    from reltool.approximate.estimate import Estimate
    from reltool.methods.answer import Interval
    from reltool.studies.outages import Outages

_WIDTH = 80
LABEL_WIDTH = 16


def entry(label: str, text: str, label_width: int = LABEL_WIDTH) -> list[str]:
    """Return a label followed by its text, wrapped after punctuation or else between words."""
    room = _WIDTH - label_width
    phrases = re.split(r"(?<=[,;:.]) ", text)
    items = [item for one in phrases for item in ([one] if len(one) <= room else one.split(" "))]
    return flowed(f"{label} ".ljust(label_width), items, " ", None)


def exact_lines(measure: str, up: float, down: float, method: str, digits: int = 12) -> list[str]:
    return [
        *entry(measure.capitalize(), probability_text(up, down, digits)),
        *entry(f"Un{measure}", probability_text(down, up, digits)),
        *entry("Method", f"{method} (exact)"),
    ]


def guaranteed_lines(measure: str, up: Interval, down: Interval, method: str) -> list[str]:
    """Show only the digits on which both ends of each interval agree after rounding."""

    def text(side: Interval, other: Interval) -> str:
        figure, rest = held(side), held(other)
        if math.isnan(figure) or (figure == 1 and math.isnan(rest)):
            return f"between {range_text(side, telling_digits(side))}"
        return probability_text(figure, other[1] if math.isnan(rest) else rest, 15)

    return [
        *entry(measure.capitalize(), text(up, down)),
        *entry(f"Un{measure}", text(down, up)),
        *entry("Method", f"{method} (not exact; every digit shown is guaranteed)"),
        *_range_lines("Guaranteed", measure, down, telling_digits(down)),
    ]


def estimate_lines(measure: str, estimate: Estimate) -> list[str]:
    down = estimate.unreliability
    short = "" if estimate.converged else ", too few for the requested precision"
    return [
        *entry(measure.capitalize(), f"about {_rough_complement(estimate.reliability, down)}"),
        *entry(f"Un{measure}", f"about {down:.4g}"),
        *entry("Method", f"ESTIMATE, not exact: {counted(estimate.samples, 'sample')}{short}"),
        *_range_lines(f"{estimate.confidence * 100:g}% interval", measure, estimate.interval),
    ]


def bounds_lines(measure: str, bounds: Bounds, digits: int = 4) -> list[str]:
    return _range_lines("Guaranteed", measure, bounds.unreliability, digits)


def outage_lines(outages: Outages) -> list[str]:
    return [
        *entry("Outages", f"{amount_text(outages.per_year)} a year"),
        *entry("Mean down time", f"{amount_text(outages.mean_down_time)} hours"),
        *entry("Downtime", f"{amount_text(outages.minutes_per_year)} minutes a year"),
    ]


def time_lines(measure: str, time: float | None) -> list[str]:
    if time is not None:
        return entry("Time", f"{amount_text(time, 9)} hours from new")
    return entry("Time", "steady state") if measure == "availability" else []


def _range_lines(label: str, measure: str, limits: Interval, digits: int = 4) -> list[str]:
    return entry(label, f"un{measure} between {range_text(limits, digits)}")


def _rough_complement(up: float, down: float) -> str:
    if 0 < down < 1e-9:
        return f"1 - {down:.4g}"
    return f"{up:.4g}" if down > 0.1 else f"{1 - float(f'{down:.4g}'):.13g}"


def flowed(
    lead: str, items: Iterable[str], gap: str, most_lines: int | None, indent: int | None = None
) -> list[str]:
    """Wrap whole items into lines. Items beyond ``most_lines`` are counted as "and N more"."""
    texts = [printable(item) for item in items]
    margin = " " * (len(lead) if indent is None else indent)
    lines = [lead + texts[0]]
    for number, text in enumerate(texts[1:], 1):
        last_line = len(lines) == most_lines
        later = len(texts) - number - 1
        reserved = f"{gap}and {later:,} more" if last_line and later else ""
        if len(lines[-1] + gap + text + reserved) <= _WIDTH:
            lines[-1] += gap + text
        elif last_line:
            lines[-1] += f"{gap}and {later + 1:,} more"
            break
        else:
            lines.append(margin + text)
    return lines
