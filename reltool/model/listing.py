"""Families of sets that can only be enumerated. Each query is one pass over the batches."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeAlias

from reltool.model.sets import Batch, Members, Restriction, Sets, joined, packed, unpacked
from reltool.runtime.errors import TooLargeError
from reltool.runtime.memory import default_budget, format_size
from reltool.runtime.progress import progress

# Yields the batches, then returns whether the family is complete.
Pass: TypeAlias = Generator[Batch, None, bool]

_MOST_BYTES_KEPT = 2**24


class Listing:
    """Enumerates the sets again for each query, unless they are few enough to cache."""

    def __init__(self, start: Callable[[], Pass]) -> None:
        self._start = start
        self._kept: list[Batch] | None = None
        self._complete: bool | None = None
        self._orders: dict[int, int] | None = None

    @classmethod
    def of(cls, start: Callable[[], Iterable[Members]]) -> Listing:
        """Wrap a complete family. ``start`` is called at once, so that its errors are too."""
        first = [start()]

        def one_pass() -> Pass:
            yield from packed(first.pop() if first else start())
            return True

        return cls(one_pass)

    def batches(self) -> Iterator[Batch]:
        if self._kept is not None:
            yield from self._kept
            return
        kept: list[Batch] | None = []
        size, running = 0, self._start()
        while True:
            try:
                batch = next(running)
            except StopIteration as end:
                self._kept, self._complete = kept, end.value
                return
            size += batch[0].nbytes + batch[1].nbytes
            if kept is not None and size <= _MOST_BYTES_KEPT:
                kept.append(batch)
            else:
                kept = None
            yield batch

    def glimpse(self, count: int) -> list[Members] | None:
        return None if self._kept is None else list(islice(unpacked(self._kept), count))

    def arrays(self, max_memory: int | None) -> Batch:
        def within(budget: int) -> Iterator[Batch]:
            size = 0
            for members, offsets in self._watched():
                if 2 * (size := size + members.nbytes + offsets.nbytes) > budget:
                    raise too_many_to_hold(budget)
                yield members, offsets

        return joined(within(max_memory or default_budget()))

    def as_diagram(self) -> None:
        return None

    def count(self) -> int:
        return sum(self.count_by_order().values())

    def count_by_order(self) -> dict[int, int]:
        import numpy as np

        if self._orders is None:
            orders: Counter[int] = Counter()
            for _, offsets in self._watched():
                counts = np.bincount(np.diff(offsets))
                orders.update({int(order): int(counts[order]) for order in counts.nonzero()[0]})
            self._orders = dict(sorted(orders.items()))
        return dict(self._orders)

    def complete(self) -> bool:
        if self._complete is None:
            self.count_by_order()
        return bool(self._complete)

    def contains(self, members: frozenset[int]) -> bool:
        matches = self.restricted(Restriction(len(members), len(members), members))
        return any(len(offsets) > 1 for _, offsets in matches.batches())

    def restricted(self, restriction: Restriction) -> Listing:
        return those_of(self, lambda batch: _meets(batch, restriction))

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        def weight(members: Members) -> float:
            return math.fsum([weights[member] for member in members])

        return heapq.nsmallest(count, unpacked(self._watched()), key=weight)

    def at(self, ranks: Sequence[int]) -> list[Members]:
        wanted = set(ranks)
        sets = enumerate(unpacked(self._watched()))
        found = {rank: members for rank, members in sets if rank in wanted}
        return [found[rank] for rank in ranks]

    def _watched(self) -> Iterator[Batch]:
        with progress("sets listed", timed=False) as tick:
            seen = 0
            for batch in self.batches():
                tick(seen := seen + len(batch[1]) - 1, 0)
                yield batch


def first_of(sets: Sets, limit: int) -> Listing:
    """The first ``limit`` sets of a family. The result is incomplete if there are more."""

    def one_pass() -> Pass:
        room = limit
        for members, offsets in sets.batches():
            if len(offsets) - 1 > room:
                yield members[: offsets[room]], offsets[: room + 1]
                return False
            room -= len(offsets) - 1
            yield members, offsets
        return sets.complete()

    return Listing(one_pass)


def those_of(sets: Sets, wanted: Callable[[Batch], Any]) -> Listing:
    """The sets selected by the mask ``wanted(batch)``. Dropping any makes the result incomplete."""

    def one_pass() -> Pass:
        whole = True
        for batch in sets.batches():
            some = _marked(batch, wanted(batch))
            whole &= len(some[1]) == len(batch[1])
            yield some
        return whole and sets.complete()

    return Listing(one_pass)


def too_many_to_hold(max_memory: int | None) -> TooLargeError:
    budget = format_size(max_memory or default_budget())
    return TooLargeError(
        f"the sets do not fit in {budget}: iterate over them, keep fewer with "
        "max_order= or limit=, or raise max_memory"
    )


def _meets(batch: Batch, restriction: Restriction) -> Any:
    import numpy as np

    members, offsets = batch
    orders = np.diff(offsets)
    keep = orders >= restriction.min_order
    if restriction.max_order is not None:
        keep &= orders <= restriction.max_order
    containing, avoiding = restriction.containing, restriction.avoiding
    for group, needed in ((containing, len(containing)), (avoiding, 0)):
        if group:
            hits = np.concatenate([[0], np.cumsum(np.isin(members, list(group)))])
            keep &= np.diff(hits[offsets]) == needed
    return keep


def _marked(batch: Batch, marks: Any) -> Batch:
    import numpy as np

    (members, offsets), keep = batch, np.asarray(marks, np.bool_)
    orders = np.diff(offsets)
    return members[np.repeat(keep, orders)], np.concatenate([offsets[:1], np.cumsum(orders[keep])])
