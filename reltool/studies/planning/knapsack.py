"""Bounds the total gain of options within a budget, assuming that gains add up."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from reltool.studies.planning.catalogue import Catalogue, Choice

_LARGEST_LOG = 300.0


class Packing(NamedTuple):
    """An upper bound ``most`` on the gain, and an affordable ``choice`` that comes close to it.

    Each unit removed from the budget lowers ``most`` by at least ``last_worth``.
    """

    most: float
    choice: Choice
    last_worth: float = 0.0


def packing(catalogue: Catalogue, gains: Mapping[int, float], budget: float) -> Packing:
    """The linear relaxation of the multiple-choice knapsack problem (Sinha and Zoltners, 1979)."""
    budget = max(budget, 0.0)
    groups: dict[int, list[tuple[float, float, int]]] = {}
    for option, gain in gains.items():
        if gain > 0 and (entry := catalogue[option]).cost <= budget:
            if gain == math.inf:
                return Packing(math.inf, frozenset())
            groups.setdefault(entry.group, []).append((entry.cost, -gain, option))
    steps = [step for options in groups.values() for step in _steps(sorted(options))]
    steps.sort(key=lambda step: -step.worth)
    most, last_worth, room, left = 0.0, 0.0, budget, budget
    taken: dict[int, int] = {}
    for own_worth, cost, gain, option, replaced in steps:
        if cost > room and not last_worth:
            last_worth = own_worth
        most += gain if cost <= room else gain * room / cost
        room = max(room - cost, 0.0)
        if cost <= left and taken.get(group := catalogue[option].group) == replaced:
            taken[group], left = option, left - cost
    return Packing(most, frozenset(taken.values()), last_worth)


def slope_growth(catalogue: Catalogue, lifts: Mapping[int, float], budget: float) -> float:
    """Bound the factor by which affordable renewals can raise another component's importance.

    A renewal multiplies its component's probability of being up by its ``lift``, so it cannot
    multiply the probability of any event by more than that.
    """
    logs = {option: math.log(lift) for option, lift in lifts.items() if lift > 1}
    return math.exp(min(packing(catalogue, logs, budget).most, _LARGEST_LOG))


def worth(gain: float, cost: float) -> float:
    """The gain for each unit of cost."""
    return gain / cost if cost else math.copysign(math.inf, gain) if gain else 0.0


class _Step(NamedTuple):
    """An upgrade from the option ``replaced`` (or from none) to a costlier option in its group."""

    worth: float
    cost: float
    gain: float
    option: int
    replaced: int | None


def _steps(options: list[tuple[float, float, int]]) -> list[_Step]:
    """The upper convex hull of one group's (cost, gain) points, as steps of decreasing slope."""
    steps: list[_Step] = []
    reached = [(0.0, 0.0)]
    for cost, negated, option in options:
        while (gain := -negated - reached[-1][1]) > 0:
            more = cost - reached[-1][0]
            if not steps or worth(gain, more) < steps[-1].worth:
                replaced = steps[-1].option if steps else None
                steps.append(_Step(worth(gain, more), more, gain, option, replaced))
                reached.append((cost, -negated))
                break
            del steps[-1], reached[-1]
    return steps
