"""A family of sets stored as a ZDD, which is queried without listing it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from reltool.exact.core import native
from reltool.exact.diagrams.function import from_limbs, to_limbs
from reltool.exact.diagrams.listed_sets import filled
from reltool.exact.quota import FEWER_SETS, quota
from reltool.model.listing import too_many_to_hold
from reltool.model.sets import Batch, Members, Restriction, unpacked
from reltool.runtime.memory import fits

_BATCH_MEMBERS = 2**16
# A finite weight for sets of probability 0, so that they can still be ranked.
IMPOSSIBLE = 1e9


class DiagramSets:
    """``whole`` says whether no limit removed a set. It may be a function, called on demand."""

    def __init__(
        self,
        diagram: native.Diagram,
        max_memory: int | None,
        whole: bool | Callable[[], bool] = True,
    ) -> None:
        self.diagram = diagram
        self._max_memory = max_memory
        self._whole = whole

    def batches(self) -> Iterator[Batch]:
        cursor = native.SetCursor(self.diagram)
        room = max(_BATCH_MEMBERS, len(self.diagram.variables))
        while len((batch := filled(cursor, room // 4, room))[1]) > 1:
            yield batch

    def glimpse(self, count: int) -> list[Members]:
        return list(islice(unpacked(self.batches()), count))

    def arrays(self, max_memory: int | None) -> Batch:
        sets, members = self.diagram.extent()
        if not fits(8 * sets + 4 * members, max_memory):
            raise too_many_to_hold(max_memory)
        return filled(native.SetCursor(self.diagram), int(sets), int(members))

    def count(self) -> int:
        with quota("counting the sets", self._max_memory) as allowed:
            return from_limbs(self.diagram.count(*allowed))

    def count_by_order(self) -> dict[int, int]:
        with quota("counting the sets by order", self._max_memory, FEWER_SETS) as allowed:
            counts = map(from_limbs, self.diagram.polynomial(*allowed))
        return {order: count for order, count in enumerate(counts) if count}

    def complete(self) -> bool:
        if callable(self._whole):
            self._whole = self._whole()
        return self._whole

    def as_diagram(self) -> native.Diagram:
        return self.diagram

    def contains(self, members: frozenset[int]) -> bool:
        return self.diagram.holds(list(members))

    def restricted(self, restriction: Restriction) -> DiagramSets:
        variables = self.diagram.variables
        beyond = len(variables) + 1
        with quota("filtering the sets", self._max_memory) as allowed:
            forest = native.Forest(variables, *allowed)
            before = forest.adopt(self.diagram)
            kept = before if restriction.containing <= set(variables) else 0
            for level, component in enumerate(variables):
                if component in restriction.containing:
                    kept = forest.by_member(kept, level, True)
                if component in restriction.avoiding:
                    kept = forest.by_member(kept, level, False)
            most = beyond if restriction.max_order is None else min(restriction.max_order, beyond)
            kept = forest.within_orders(kept, min(restriction.min_order, beyond), most)
            diagram = forest.extract(kept, family=True)
        return DiagramSets(diagram, self._max_memory, kept == before and self._whole)

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        finite = [min(weight, IMPOSSIBLE) for weight in weights]
        with quota("ranking the sets", self._max_memory, "ask for fewer sets") as allowed:
            found = self.diagram.lightest(min(count, sys.maxsize), finite, *allowed)
        return list(map(tuple, found))

    def at(self, ranks: Sequence[int]) -> list[Members]:
        with quota("sampling the sets", self._max_memory, "ask for fewer sets") as allowed:
            return list(map(tuple, self.diagram.sets_at(list(map(to_limbs, ranks)), *allowed)))
