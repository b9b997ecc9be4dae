"""The interface of a family of sets, however it is stored. Members are component numbers."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice, pairwise
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from reltool._core import Diagram

# Set i of a batch is members[offsets[i]:offsets[i + 1]].
Batch: TypeAlias = "tuple[NDArray[np.int32], NDArray[np.int64]]"
Members: TypeAlias = tuple[int, ...]


class Restriction(NamedTuple):
    """Keeps the sets within these orders with all of ``containing`` and none of ``avoiding``."""

    min_order: int = 0
    max_order: int | None = None
    containing: frozenset[int] = frozenset()
    avoiding: frozenset[int] = frozenset()


class Sets(Protocol):
    def batches(self) -> Iterator[Batch]: ...

    def glimpse(self, count: int) -> list[Members] | None:
        """The first sets, or None when they might take long to find."""

    def arrays(self, max_memory: int | None) -> Batch:
        """Every set in one batch, or TooLargeError."""

    def as_diagram(self) -> Diagram | None:
        """The core's diagram of the sets, or None where they can only be listed."""

    def count(self) -> int: ...

    def count_by_order(self) -> dict[int, int]: ...

    def complete(self) -> bool:
        """Whether it is proved that no bound or restriction left a set out."""

    def contains(self, members: frozenset[int]) -> bool: ...

    def restricted(self, restriction: Restriction) -> Sets: ...

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        """The sets with the lowest sums of weights, lowest first. No weight is negative."""

    def at(self, ranks: Sequence[int]) -> list[Members]:
        """The sets with these ranks, in some fixed order of the whole family."""


def unpacked(batches: Iterable[Batch | tuple[array[int], array[int]]]) -> Iterator[Members]:
    for members, offsets in batches:
        numbers = members.tolist()
        for start, end in pairwise(offsets.tolist()):
            yield tuple(numbers[start:end])


def joined(batches: Iterable[Batch]) -> Batch:
    import numpy as np

    members, offsets, filled = [np.empty(0, np.int32)], [np.zeros(1, np.int64)], 0
    for some, ends in batches:
        members.append(some)
        offsets.append(ends[1:] + filled)
        filled += len(some)
    return np.concatenate(members), np.concatenate(offsets)


def flat(sets: Sequence[Sequence[int]]) -> tuple[array[int], array[int]]:
    """Pack the sets into one batch, without importing numpy."""
    return array("i", chain.from_iterable(sets)), array("q", accumulate(map(len, sets), initial=0))


def packed(sets: Iterable[Sequence[int]], most: int = 1024) -> Iterator[Batch]:
    """Pack sets into batches that double in size from 1, so that the first sets arrive at once."""
    import numpy as np

    remaining, size = iter(sets), 1
    while chunk := list(islice(remaining, size)):
        offsets = np.cumsum([0, *map(len, chunk)], dtype=np.int64)
        yield np.fromiter(chain.from_iterable(chunk), np.int32, offsets[-1]), offsets
        size = min(2 * size, most)
