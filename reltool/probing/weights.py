"""The order in which probing takes the states of the components."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from reltool.model.probabilities import Probabilities

# A flip of no probability gets the cost of this one.
_RAREST = 1e-300


class Weights(NamedTuple):
    """The components that are down in the base state, and the rest by component.

    A component flips from the base state, or stays. Cheap boxes of states are taken first.
    """

    base: list[int]
    flip: list[float]
    stay: list[float]
    flip_cost: list[float]
    stay_cost: list[float]

    @classmethod
    def by_probability(cls, probabilities: Probabilities, of_boxes: bool) -> Weights:
        """For the likeliest box first, or else for the likeliest state."""
        down, up = probabilities.as_floats()
        flip, stay = list(map(min, down, up)), list(map(max, down, up))
        base = [i for i, pair in enumerate(zip(down, up, strict=True)) if pair[0] > pair[1]]
        flip_cost = [-math.log(max(probability, _RAREST)) for probability in flip]
        stay_cost = [-math.log1p(-probability) for probability in flip]
        if not of_boxes:
            flip_cost = [max(a - b, 0.0) for a, b in zip(flip_cost, stay_cost, strict=True)]
        return cls(base, flip, stay, flip_cost, stay_cost if of_boxes else [0.0] * len(flip))

    @classmethod
    def by_order(cls, count: int) -> Weights:
        """For where there are no probabilities: the fewer failures, the likelier."""
        return cls.by_probability(Probabilities([0.01] * count, [0.99] * count), of_boxes=False)

    @classmethod
    def by_members(cls, weights: Sequence[float], of_paths: bool) -> Weights:
        """For the lightest sets first. The members of a path flip up, and those of a cut down."""
        size = len(weights)
        base, halves = list(range(size)) if of_paths else [], [0.5] * size
        return cls(base, halves, halves, list(weights), [0.0] * size)
