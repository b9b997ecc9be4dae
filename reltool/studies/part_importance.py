"""Importance of multi-state components, for which down is the lowest level and up the highest.

Internally such a component is a chain of Boolean variables (steps), whose results are combined
here.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from reltool.methods import thresholds
from reltool.model.probabilities import Probabilities, Sensitivity
from reltool.model.problem import Problem

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

# If a subtraction leaves less than this fraction of the unreliability, too many digits have
# cancelled, and the value is computed directly.
_LEAST_LEFT = 1e-4


class Parts(NamedTuple):
    """The sensitivity and the probabilities, indexed by component and not by Boolean variable.

    ``falls`` maps each multi-state component to the reduction in unreliability if it stayed at its
    highest level, as ``[value, lower bound, upper bound]``.
    """

    found: Sensitivity
    probabilities: Probabilities
    falls: dict[int, list[float]]


def even_probabilities(problem: Problem) -> Probabilities:
    """Return the probabilities that make all levels of each component equally likely."""
    down = [0.5] * len(problem.names)
    for chain in problem.chains.values():
        for above, step in enumerate(reversed(chain), 1):
            down[step] = 1 / (above + 1)
    return Probabilities(down, [1 - probability for probability in down])


def by_part(
    solver: Solver, probabilities: Probabilities, found: Sensitivity, solves: bool = True
) -> Parts:
    """Combine the steps of each chain. If ``solves`` is false, tiny values may be imprecise."""
    problem = solver.problem
    if not problem.chains:
        return Parts(found, probabilities, {})
    numbers = list(map(problem.index, problem.parts))
    three = found, found.low, found.high
    gaps, if_up, if_down = (
        [[getattr(each, column)[number] for number in numbers] for each in three]
        for column in ("birnbaum", "down_if_up", "down_if_down")
    )
    falls = {}
    for place, number in enumerate(numbers):
        if (chain := problem.chains.get(number)) is None:
            continue
        later = [_later_falls(each.birnbaum, probabilities, chain) for each in three]
        first = [each.birnbaum[number] for each in three]
        gap = [own + rest for own, rest in zip(first, later, strict=True)]
        fall = [
            probabilities.down[number] * own + rest for own, rest in zip(first, later, strict=True)
        ]
        left = [max(three[i].down - fall[j], 0.0) for i, j in ((0, 0), (1, 2), (2, 1))]
        is_hidden = not all(probabilities.up[step] for step in chain[:-1])
        if is_hidden or (solves and left[0] < _LEAST_LEFT * found.down):
            left = _risk_at_the_top(solver, probabilities, chain)
        if is_hidden:
            gap = [max(if_down[i][place] - left[j], 0.0) for i, j in ((0, 0), (1, 2), (2, 1))]
            fall = [max(three[i].down - left[j], 0.0) for i, j in ((0, 0), (1, 2), (2, 1))]
        falls[place] = fall
        for side in range(3):
            gaps[side][place], if_up[side][place] = gap[side], left[side]
    middle, low, high = (
        each._replace(birnbaum=gaps[i], down_if_up=if_up[i], down_if_down=if_down[i])
        for i, each in enumerate(three)
    )
    own = Probabilities(*([side[number] for number in numbers] for side in probabilities))
    return Parts(middle._replace(bounds=found.bounds and (low, high)), own, falls)


def _later_falls(
    birnbaum: Sequence[float], probabilities: Probabilities, chain: Sequence[int]
) -> float:
    """The further reduction in unreliability from the later steps, once the first step is up."""
    reached, total = probabilities.up[chain[0]], 0.0
    for step in chain[1:]:
        total += probabilities.down[step] * birnbaum[step] / reached if reached else 0.0
        reached *= probabilities.up[step]
    return total


def _risk_at_the_top(
    solver: Solver, probabilities: Probabilities, chain: Sequence[int]
) -> list[float]:
    down, up = list(probabilities.down), list(probabilities.up)
    for step in chain:
        down[step], up[step] = 0.0, 1.0
    if solver.aim.allows_error:
        solver = solver.aiming(solver.aim._replace(effort=thresholds.ONE_RATIO_SECONDS))
    answer = solver.answer(Probabilities(down, up))
    return [answer.down, *answer.down_range]
