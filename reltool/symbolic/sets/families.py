"""AND and OR on families of minimal sets.

OR is the union without supersets (algorithms 2 and 3 of the paths-tree paper). AND is the product
with absorption (its algorithm 4). Families that share no component need no absorption.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, product
from typing import TypeAlias

from reltool.runtime.budget import Budget
from reltool.symbolic.sets.products import Alphabet, absorb, multiply

Sets: TypeAlias = list[tuple[int, ...]]


class Families:
    """A ``Logic`` whose values are lists of sorted tuples, none a subset of another."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def event(self, component: int) -> Sets:
        return [(component,)]

    def any_of(self, values: Sequence[Sets]) -> Sets:
        sets = list(chain.from_iterable(values))
        if () in sets:
            return [()]
        alphabet, independent = self._alphabet(values)
        if independent:
            return sets
        return self._spelled(absorb(alphabet.masks(sets, self.budget), self.budget), alphabet)

    def all_of(self, values: Sequence[Sets]) -> Sets:
        if not all(values):
            return []
        alphabet, independent = self._alphabet(values)
        if independent:
            count, size = 1, sum(max(map(len, sets)) for sets in values)
            for sets in values:
                count *= len(sets)
                self.budget.hold(count * (64 + 8 * size))
            self.budget.spend(count * (10 + size))
            return [tuple(sorted(chain.from_iterable(parts))) for parts in product(*values)]
        products = [0]
        for sets in values:
            products = multiply(products, alphabet.masks(sets, self.budget), alphabet, self.budget)
        return self._spelled(products, alphabet)

    def _alphabet(self, values: Sequence[Sets]) -> tuple[Alphabet, bool]:
        """An alphabet of all members, and whether the families' members are disjoint."""
        self.budget.spend(30 + sum(10 + sum(map(len, sets)) // 2 for sets in values))
        supports = [set().union(*sets) for sets in values]
        alphabet = Alphabet(sorted(chain.from_iterable(supports)))
        return alphabet, alphabet.width == sum(map(len, supports))

    def _spelled(self, masks: list[int], alphabet: Alphabet) -> Sets:
        self.budget.spend(10 * len(masks) + 2 * sum(map(int.bit_count, masks)))
        return list(map(alphabet.spell, masks))


def in_order(sets: Sets) -> Sets:
    """The sets sorted by size, and then by their members."""
    return sorted(sorted(sets), key=len)
