"""Reads and writes a capacity: a number, ``inf``, or levels with their probabilities."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from reltool.formats.cells.demand_units import demand_unit
from reltool.formats.cells.models import number_cell
from reltool.formats.cells.values import quantity_of, text_of
from reltool.formats.reading import shown
from reltool.model.capacities import Capacity
from reltool.runtime.errors import ModelError

_ONLY_A_UNIT = re.compile(r"[^\W\d_]+(?:\^?3)?(?:/[^\W\d_]+)?")
_UNLIMITED = re.compile(r"(?i)\+?\.?inf(?:inity|inite)?|unlimited|∞")


def capacity_in(cell: object, mark: str | None = ".", units: set[str] | None = None) -> Any:
    """Parse a capacity. Units are allowed only if a set ``units`` is given to collect them.

    >>> capacity_in("0: 10%; 5: 0.9"), capacity_in('{"0": "1/4", "inf": "3/4"}')
    ({0.0: 0.1, 5.0: 0.9}, {0.0: Fraction(1, 4), inf: Fraction(3, 4)})
    """
    text = text_of(cell) if isinstance(cell, str) else ""
    braced = text.startswith("{") and text.endswith("}")
    pairs: list[Any]
    if isinstance(cell, Mapping):
        pairs, mark = list(cell.items()), "."
    elif braced or text.count(":") > 1:  # A single 1:1 is probably a protection scheme.
        entries = re.split(";" if ";" in text else ",", re.sub("[{}\"']", "", text))
        pairs = [entry.partition(":")[::2] for entry in entries if entry.strip()]
        mark = "." if braced and ";" not in text else mark
    else:
        return _amount(cell, mark, units)
    levels = {_amount(level, mark, units): _probability(share) for level, share in pairs}
    if len(levels) < len(pairs):
        raise ModelError(f"a capacity level is given twice in {shown(cell)}")
    return levels


def capacity_cell(capacity: Capacity) -> object:
    """Convert a capacity for writing. JSON has no infinity, and its keys must be strings."""
    if isinstance(capacity, Mapping):
        return {str(level): number_cell(share) for level, share in capacity.items()}
    return "inf" if capacity == math.inf else capacity


def _amount(cell: object, mark: str | None, units: set[str] | None) -> float:
    if isinstance(cell, str | float) and _UNLIMITED.fullmatch(text_of(cell)):
        return math.inf
    number, unit = quantity_of(cell, mark)
    known = units is not None and _ONLY_A_UNIT.fullmatch(unit) and demand_unit(unit)
    # Reject "2 x 10 Gbps" and "10/100", which would be misread as 2 and as a fraction.
    paired = isinstance(cell, str) and isinstance(number, Fraction)
    if (unit and not known) or paired or not -1.79e308 < number < 1.79e308:
        raise ModelError(f"expected a number or capacity levels, not {shown(cell)}")
    if units is not None and number:
        units.add(demand_unit(unit) or "" if unit else "")
    return float(number)


def _probability(cell: object) -> object:
    number, unit = quantity_of(cell, small=True)
    if unit not in ("", "%"):
        raise ModelError(f"expected the probability of a level, not {shown(cell)}")
    return number / 100 if unit else number
