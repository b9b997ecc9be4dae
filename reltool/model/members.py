"""The names of the members of path sets and cut sets.

A two-state component appears under its own name. A level of a multi-state component is written as
``a>=2`` in a path set and as ``a<=1`` in a cut set.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any

from reltool.model.capacities import at_least_label, at_most_label
from reltool.model.circuit import Kind
from reltool.model.probabilities import Probabilities
from reltool.model.problem import Problem, component_number
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, listed


def parts_by_level(problem: Problem) -> dict[str, str]:
    """Map the name of each level, in path sets or cut sets, to the name of its component."""
    return MemberNames(problem, "paths").parts() | MemberNames(problem, "cuts").parts()


def steps_up_in(problem: Problem, path: Iterable[int]) -> set[int]:
    """The variables that a path set needs up: its members, and the earlier steps of each."""
    up = set(path)
    for chain in problem.chains.values():
        up.update(chain[: max((i for i, step in enumerate(chain) if step in up), default=0)])
    return up


class MemberNames:
    """The sorted ``names`` of the members. Member i is the circuit's input ``components[i]``."""

    def __init__(self, problem: Problem, kind: Kind) -> None:
        self._problem, self._is_path = problem, kind == "paths"
        self.names: tuple[str, ...] = problem.names
        self.components: Sequence[int] = range(len(problem.names))
        # For each step's number, the name of its component and the capacity that the step
        # represents.
        self._levels = {
            step: (problem.names[first], capacity)
            for first, chain in problem.chains.items()
            for step, capacity in zip(
                chain,
                problem.levels[problem.names[first]].capacities[self._is_path :],
                strict=False,
            )
        }
        if self._levels:
            label, names = at_least_label if self._is_path else at_most_label, list(problem.names)
            for step, level in self._levels.items():
                names[step] = label(*level)
            if len(set(names)) < len(names):
                clashes = sorted({name for name in names if names.count(name) > 1})
                raise ModelError(
                    f"{listed(clashes)} names both a component and a level of another: rename the "
                    "component"
                )
            self.components = sorted(self.components, key=names.__getitem__)
            self.names = tuple(sorted(names))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    def index(self, name: Hashable) -> int:
        if not self._levels:
            return self._problem.index(name)
        if own := self.levels_of(name):
            names = listed(self.names[member] for member in own)
            raise ModelError(
                f"unknown member {label_of(name)!r}: it has levels, so name one of {names}"
            )
        return component_number(name, self._numbers)

    def levels_of(self, name: Hashable) -> list[int]:
        """Return the members that are levels of the component ``name``."""
        members = enumerate(self.components if self._levels else ())
        return [i for i, step in members if self._levels.get(step, ("",))[0] == label_of(name)]

    def parts(self) -> dict[str, str]:
        """Map the name of each member that is a level to the name of its component."""
        members = zip(self.names, self.components, strict=True)
        return {name: self._levels[step][0] for name, step in members if step in self._levels}

    def probabilities(self, probabilities: Probabilities) -> tuple[list[Any], list[Any]]:
        """Return, for each member, the probability that its condition holds, and the complement."""
        down, up = list(probabilities.down), list(probabilities.up)
        for chain in self._problem.chains.values():
            reached = list(accumulate((up[step] for step in chain), mul, initial=1))
            below = accumulate(map(mul, reached, [down[step] for step in chain]))
            for step, lower, higher in zip(chain, below, reached[1:], strict=True):
                down[step], up[step] = lower, higher
        down, up = ([side[component] for component in self.components] for side in (down, up))
        return (up, down) if self._is_path else (down, up)

    def entries(self) -> list[tuple[str, float]]:
        """Return each member's component and capacity. Without a capacity, up means unlimited."""
        problem, entries = self._problem, []
        for component in self.components:
            stated = problem.levels.get(name := problem.names[component])
            if not (capacities := (0, math.inf) if stated is None else stated.capacities):
                raise ModelError(f"{name!r} has another capacity in each part of the system")
            entries.append(self._levels.get(component, (name, capacities[self._is_path])))
        return entries
