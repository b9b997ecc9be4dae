"""Common-cause failure groups: the beta-factor, MGL, alpha-factor and phi-factor models.

A group expands into events that each fail some of its members together. An event's *share* is the
fraction of one member's total failure probability or rate that is due to that event.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from fractions import Fraction
from itertools import accumulate, combinations, pairwise
from operator import mul
from typing import Any, Literal, NamedTuple, TypeAlias

from reltool.model.failure import Probability, as_written, probability_of
from reltool.model.figures import counted
from reltool.runtime.errors import ModelError
from reltool.runtime.pickling import plainly_pickled

Kind: TypeAlias = Literal["beta", "mgl", "alpha", "phi"]

MOST_EVENTS = 2**16
# Published factors are rounded, so they need not sum to exactly 1. Alpha factors are normalised.
_ROUNDING, _ROUGH_ROUNDING = 1e-4, 1e-2


@plainly_pickled
class Factors(NamedTuple):
    """The MGL or alpha factors of a common cause that may fail only some of its members."""

    kind: Literal["mgl", "alpha"]
    values: tuple[Probability, ...]

    def causes(
        self, group: str, members: Sequence[str]
    ) -> list[tuple[str, Sequence[str], Probability]]:
        """Return each event's name, members and share."""
        shares = shares_of(self.kind, self.values, len(members))
        events = common_events(group, members, shares)
        return [(name, struck, shares[len(struck)]) for name, struck in events]


def stated_cause(beta: Any, mgl: Any, alpha: Any) -> tuple[Probability, Factors | None]:
    """Validate a common cause. Return the total share of common failures, and any factors."""
    if sum(keyword is not None for keyword in (beta, mgl, alpha)) != 1:
        raise ModelError(
            "it needs a beta factor (beta), MGL factors (mgl) or alpha factors (alpha): give "
            "exactly one of these"
        )
    if beta is not None:
        return probability_of(beta, "beta"), None
    kind: Literal["mgl", "alpha"] = "alpha" if mgl is None else "mgl"
    given = alpha if mgl is None else mgl
    if isinstance(given, str | Mapping | Set) or not isinstance(given, Iterable):
        raise ModelError(f"{kind} must be a list of factors, not {given!r}")
    values = tuple(probability_of(value, f"each factor of {kind}") for value in given)
    if len(values) < (least := 1 if kind == "mgl" else 2):
        raise ModelError(f"{kind} needs at least {counted(least, 'factor')}")
    if kind == "alpha":
        _check_sum(values, kind, _ROUGH_ROUNDING)
    return float(1 - shares_of(kind, values, len(values) + 1)[1]), Factors(kind, values)


def shares_of(kind: Kind, factors: Sequence[Probability], size: int) -> dict[int, Fraction]:
    """Map the number of members that an event fails to its share, in a group of ``size``.

    In the multiple Greek letter (MGL) model, each factor is the conditional probability that a
    cause fails at least one more member. The k-th alpha factor is the fraction of all events that
    fail k members, assuming non-staggered testing. Phi factors are the shares themselves.
    """
    exact = list(map(as_written, factors))
    most = {"beta": 1, "mgl": size - 1}.get(kind, size)
    if not 1 <= len(exact) <= most:
        raise ModelError(
            f"a group of {size} takes at most {counted(most, 'factor')}, not {len(exact)}"
        )
    if kind == "beta":
        return {1: 1 - exact[0], size: exact[0]}
    if kind == "phi":
        _check_sum(factors, kind, _ROUNDING)
        return dict(enumerate(exact, 1))
    if kind == "mgl":
        at_least = list(accumulate([Fraction(1), *exact, Fraction(0)], mul))
        by_order = [these - more for these, more in pairwise(at_least)]
    elif struck := sum(order * alpha for order, alpha in enumerate(exact, 1)):
        by_order = [order * alpha / struck for order, alpha in enumerate(exact, 1)]
    else:
        raise ModelError("the alpha factors are all 0")
    return {n: part / math.comb(size - 1, n - 1) for n, part in enumerate(by_order, 1)}


def _check_sum(factors: Sequence[Probability], kind: str, slack: float) -> None:
    if abs((total := math.fsum(factors)) - 1) > slack:
        raise ModelError(f"the {kind} factors must sum to 1, not {total:g}")


def common_events(
    group: str, members: Sequence[str], orders: Collection[int]
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Yield the name and members of each multiple failure. A sole event takes the group's name."""
    count = sum(math.comb(len(members), order) for order in orders if order > 1)
    if count > MOST_EVENTS:
        raise ModelError(
            f"the group would expand into {count:,} events, and the limit is {MOST_EVENTS:,}: use "
            "fewer members or fewer factors"
        )
    for order in orders:
        for struck in combinations(members, order) if order > 1 else ():
            yield group if count == 1 else f"{group}:{'+'.join(struck)}", struck
