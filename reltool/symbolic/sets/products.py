"""Sums of products as lists of bit masks, with absorption and multiplication."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import compress, groupby

from reltool.runtime.budget import Budget

_FEW = 24
_BATCH = 1 << 14


def bits(mask: int) -> list[int]:
    """The positions of the ones, lowest first."""
    digits = f"{mask:b}"[::-1]
    positions = []
    position = digits.find("1")
    while position >= 0:
        positions.append(position)
        position = digits.find("1", position + 1)
    return positions


def weight(width: int) -> int:
    """The number of budget steps charged for one operation on a mask of ``width`` bits."""
    return 1 + width // 1000


class Alphabet:
    """Assigns consecutive bits to some numbers, which keeps the masks short."""

    def __init__(self, members: Iterable[int]) -> None:
        self.members = list(dict.fromkeys(members))
        self.bit_of = {member: bit for bit, member in enumerate(self.members)}
        self.width = len(self.members)
        self.mask_bytes = 100 + self.width // 7

    def masks(self, sets: Collection[Collection[int]], budget: Budget) -> list[int]:
        self.make_room(len(sets), budget)
        budget.spend(sum(map(len, sets)) * weight(self.width // 8))
        bit_of = self.bit_of
        return [sum(1 << bit_of[member] for member in members) for members in sets]

    def spell(self, mask: int) -> tuple[int, ...]:
        return tuple(sorted(map(self.members.__getitem__, bits(mask))))

    def make_room(self, count: int, budget: Budget) -> None:
        """Charge the budget for creating and storing ``count`` masks."""
        budget.hold(count * self.mask_bytes)
        budget.spend(2 * count * weight(self.width))


def columns(masks: Sequence[int], width: int) -> list[int]:
    """Transpose the masks: bit ``j`` of column ``i`` is bit ``i`` of ``masks[j]``."""
    form = f"0{width}b"
    table = "".join([format(mask, form) for mask in reversed(masks)])
    return [int(table[width - 1 - bit :: width] or "0", 2) for bit in range(width)]


def unabsorbed(products: Sequence[int], others: Sequence[int], budget: Budget) -> list[int]:
    """The products that are not a superset of any of ``others``."""
    if not products or not others:
        return list(products)
    width = max(max(products), max(others)).bit_length()
    if min(len(products), len(others)) <= _FEW or width > _BATCH:
        budget.spend(len(products) * (4 + len(others) * weight(width) // 3))
        return [product for product in products if all(map((~product).__and__, others))]
    factors = [bits(other) for other in others]
    factor_count = sum(map(len, factors))
    kept: list[int] = []
    for start in range(0, len(products), _BATCH):
        batch = products[start : start + _BATCH]
        budget.spend(len(batch) * (6 + width // 16) + factor_count * (1 + len(batch) // 8000))
        having = columns(batch, width)
        alive = (1 << len(batch)) - 1
        for positions in factors:
            holders = alive
            for position in positions:
                holders &= having[position]
                if not holders:
                    break
            else:
                alive ^= holders
        kept += compress(batch, map("1".__eq__, f"{alive:b}"[::-1]))
    return kept


def absorb(products: Iterable[int], budget: Budget, settled: Sequence[int] = ()) -> list[int]:
    """``settled``, which must be minimal already, followed by the minimal ``products``."""
    kept = list(settled)
    for _, same_size in groupby(sorted(set(products), key=int.bit_count), int.bit_count):
        kept += unabsorbed(list(same_size), kept, budget)
    return kept


def set_aside(
    left: Sequence[int], right: Sequence[int], budget: Budget
) -> tuple[list[int], list[int], list[int]]:
    """Separate the terms that need no multiplication (Lemma 1 of the paths-tree paper).

    A term that contains a term of the other sum passes into the product unchanged. Returns those
    terms, and the remainder of each sum.
    """
    left_over, right_over = unabsorbed(left, right, budget), unabsorbed(right, left, budget)
    settled = set(left).difference(left_over) | set(right).difference(right_over)
    return list(settled), left_over, right_over


def multiply(
    left: Sequence[int], right: Sequence[int], alphabet: Alphabet, budget: Budget
) -> list[int]:
    """The product of two sums. Neither they nor the result have redundant terms."""
    settled, left, right = set_aside(left, right, budget)
    alphabet.make_room(len(left) * len(right), budget)
    return absorb({one | other for one in left for other in right}, budget, settled)
