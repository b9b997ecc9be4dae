"""Factors a list of minimal path sets into series, parallel and pivot steps, for formulas.

Components that are in every path set are in series with the rest. Groups of path sets that share no
component are in parallel. Otherwise the first component is the pivot of a Shannon decomposition: R
= p R(pivot works) + (1 - p) R(pivot fails).
"""

from __future__ import annotations

from functools import reduce
from operator import and_, or_
from typing import Literal, NamedTuple, TypeAlias

from reltool.model.circuit import Circuit
from reltool.runtime.budget import Budget
from reltool.symbolic.algebra.order import component_order
from reltool.symbolic.sets.minimal import path_list
from reltool.symbolic.sets.products import Alphabet, bits, unabsorbed, weight

Rule: TypeAlias = Literal["series", "parallel", "pivot"]
_Paths: TypeAlias = tuple[int, ...]

_STEPS_PER_RULE = 1500


class Step(NamedTuple):
    """A rule on components and earlier steps. A pivot's ``parts`` are (if up, if down)."""

    rule: Rule
    components: list[int]
    parts: list[int]


def factor(circuit: Circuit, budget: Budget) -> list[Step]:
    """Factor a monotone circuit. Each step refers only to earlier ones; the last is the system.

    Equal sublists of path sets are factored once, so the cost is the total length of the distinct
    sublists. Raises ``TooLargeError`` if the budget runs out.
    """
    alphabet = Alphabet(component_order(circuit))
    whole = tuple(sorted(alphabet.masks(path_list(circuit, budget), budget)))
    steps: list[Step] = []
    step_of: dict[_Paths, int] = {}
    pending: list[tuple[_Paths, tuple[Rule, int, list[_Paths]] | None]] = [(whole, None)]
    held = 0
    while pending:
        paths, split = pending.pop()
        if split is not None:
            rule, mask, parts = split
            components = [alphabet.members[position] for position in bits(mask)]
            step_of[paths] = len(steps)
            steps.append(Step(rule, components, [step_of[part] for part in parts]))
        elif paths not in step_of:
            held += len(paths)
            budget.hold(held * (40 + alphabet.width // 7))
            budget.spend(_STEPS_PER_RULE + 6 * len(paths) * weight(alphabet.width))
            split = _split(paths, budget)
            pending.append((paths, split))
            pending += [(part, None) for part in split[2]]
    return steps


def _split(paths: _Paths, budget: Budget) -> tuple[Rule, int, list[_Paths]]:
    """The rule that applies, the mask of its components, and its sorted sublists of path sets."""
    if len(paths) == 1:
        return "series", paths[0], []
    if paths and (common := reduce(and_, paths)):
        return "series", common, [tuple(path ^ common for path in paths)]
    singles = sum(path for path in paths if path.bit_count() == 1)
    groups = _independent_groups([path for path in paths if not path & singles], budget)
    if singles or len(groups) != 1:
        return "parallel", singles, groups
    support = reduce(or_, paths)
    pivot = support & -support
    shortened = [path ^ pivot for path in paths if path & pivot]
    others = [path for path in paths if not path & pivot]
    if_working = sorted(shortened + unabsorbed(others, shortened, budget))
    return "pivot", pivot, [tuple(if_working), tuple(others)]


def _independent_groups(paths: list[int], budget: Budget) -> list[_Paths]:
    groups = []
    while paths:
        support, before = paths[0], 0
        while support != before:
            before = support
            budget.spend(len(paths))
            for path in paths:
                if path & support:
                    support |= path
        groups.append(tuple(path for path in paths if path & support))
        paths = [path for path in paths if not path & support]
    return groups
