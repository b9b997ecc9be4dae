"""The order in which probing visits the states."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from reltool.model.probabilities import Probabilities

# Smaller probabilities are raised to this, to keep the costs finite.
_RAREST = 1e-300


class Weights(NamedTuple):
    """A base state, and each component's probability and cost of flipping from it or staying.

    ``base`` lists the components that are down in the base state. The cheapest boxes are probed
    first.
    """

    base: list[int]
    flip: list[float]
    stay: list[float]
    flip_cost: list[float]
    stay_cost: list[float]

    @classmethod
    def by_probability(cls, probabilities: Probabilities, of_boxes: bool) -> Weights:
        """Rank boxes by their total probability or, without ``of_boxes``, by their best state."""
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
        """Rank states by their number of failures, for use when there are no probabilities."""
        return cls.by_probability(Probabilities([0.01] * count, [0.99] * count), of_boxes=False)

    @classmethod
    def by_members(cls, weights: Sequence[float], of_paths: bool) -> Weights:
        """Rank sets by weight. The members of a path set flip up, and those of a cut set down."""
        size = len(weights)
        base, halves = list(range(size)) if of_paths else [], [0.5] * size
        return cls(base, halves, halves, list(weights), [0.0] * size)
