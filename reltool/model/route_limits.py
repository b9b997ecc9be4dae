"""Limits on a route's links, length and weight."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from reltool.model.failure import checked_amount
from reltool.model.figures import counted
from reltool.runtime.errors import whole_number
from reltool.runtime.pickling import plainly_pickled

LIMIT_KEYS = ("max_links", "max_length", "max_weight")


@plainly_pickled
@dataclass(frozen=True, slots=True)
class RouteLimits:
    """One route must meet all of these that are not None. The length is in km."""

    max_links: int | None = None
    max_length: float | None = None
    max_weight: float | None = None

    def keywords(self) -> dict[str, Any]:
        """The limits that are given, as ``Network.connect`` takes them."""
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __str__(self) -> str:
        parts = [] if self.max_links is None else [counted(self.max_links, "link")]
        if self.max_length is not None:
            parts.append(f"{self.max_length:.15g} km")
        if self.max_weight is not None:
            parts.append(f"a weight of {self.max_weight:.15g}")
        *others, last = parts
        return f"within {', '.join(others)} and {last}" if others else f"within {last}"


def route_limits(
    max_links: object = None, max_length: object = None, max_weight: object = None
) -> RouteLimits | None:
    """The checked limits, or None when none is given."""
    limits = RouteLimits(
        None if max_links is None else whole_number(max_links, "max_links"),
        _amount(max_length, "max_length"),
        _amount(max_weight, "max_weight"),
    )
    return limits if limits.keywords() else None


def _amount(value: object, what: str) -> float | None:
    return None if value is None else abs(checked_amount(value, what))  # abs() removes a -0.0.
