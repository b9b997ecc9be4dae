"""Counts and lists minimal path sets that are the simple routes within a limit."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.quota import FEWER_SETS, Quota, quota
from reltool.exact.routes import MOST_COUNTED_NODES, Routes, route_gate
from reltool.exact.search import Search
from reltool.methods import thresholds
from reltool.methods.method import Job, Wanted
from reltool.model.limited_connectivity import LimitedConnectivity
from reltool.model.listing import Listing, Pass
from reltool.runtime.errors import TooLargeError
from reltool.runtime.threads import first_to_finish

_Count = TypeVar("_Count")


def are_routes(job: Job, wanted: Wanted) -> bool:
    """Whether the wanted sets are routes within a limit. ``max_order`` counts as a limit."""
    gate = route_gate(job.problem.circuit) if wanted.kind == "paths" else None
    return gate is not None and (type(gate) is LimitedConnectivity or wanted.max_order is not None)


class RouteSets:
    """The routes of a ``route_gate``. Routes beyond the limit are never generated.

    They are counted by a frontier sweep, by listing, or by the *merging search*, which counts
    routes without listing them (``Routes.count_by_links``).
    """

    def __init__(self, job: Job, wanted: Wanted) -> None:
        gate = route_gate(job.problem.circuit)
        assert gate is not None
        self._job, self._wanted = job, wanted
        self.routes = Routes(gate, wanted.max_order)

    def search(self) -> Search:
        return Search(self._job.problem.circuit, *self._wanted)

    def listing(self) -> Listing:
        """A listing that counts by the merging search where it can."""
        return _CountedListing(self)

    def diagram(self, max_memory: int | None) -> DiagramSets:
        with quota(
            "the diagram of the path sets within the limit", max_memory, FEWER_SETS
        ) as allowed:
            return DiagramSets(self.routes.diagram(allowed), self._job.max_memory, self.complete)

    def complete(self) -> bool:
        """Whether ``max_order`` excludes no route: look for a longer one, or compare counts."""
        larger = self.search().has_larger(thresholds.BATCHES_FOR_A_LARGER_SET)
        if larger is not None:
            return not larger
        with suppress(TooLargeError):
            every = RouteSets(self._job, self._wanted._replace(max_order=None))
            return self.count() == every.count()
        return False

    def count(self) -> int:
        """Race the merging search (or a listing) against the sweep."""
        if (few := self.by_links_within(thresholds.UNRACED_ROUTE_BYTES)) is not None:
            return sum(few.values())
        ways: list[Callable[[Quota], int]] = []
        if self.routes.sweepable:
            ways.append(self.routes.swept_count)
        if self._merges:
            ways.append(lambda allowed: sum(self.routes.count_by_links(allowed).values()))
        else:
            ways.append(lambda _: self.one_by_one().count())
        share = self._job.budget // len(ways)
        return first_to_finish(*(partial(self._counted, way, share) for way in ways))

    def count_by_order(self) -> dict[int, int]:
        ways: list[Callable[[], dict[int, int]]] = []
        if self._merges and not self.routes.nodes_fail:
            if (few := self.by_links_within(thresholds.UNRACED_ROUTE_BYTES)) is not None:
                return few
            ways.append(partial(self._counted, self.routes.count_by_links, self._job.budget // 2))
        if self.routes.sweepable:
            ways.insert(0, lambda: self.diagram(self._job.budget // 2).count_by_order())
        return first_to_finish(*ways) if ways else self.one_by_one().count_by_order()

    def by_links_within(self, max_memory: int | None) -> dict[int, int] | None:
        """The merging search's counts by number of links, or None if it cannot be used."""
        with suppress(TooLargeError):
            if self._merges:
                return self._counted(self.routes.count_by_links, max_memory)
        return None

    def one_by_one(self) -> Listing:
        return Listing(self.one_pass)

    def one_pass(self) -> Pass:
        yield from self.search().batches()
        return True

    @property
    def _merges(self) -> bool:
        return self.routes.most_links is not None and self.routes.node_count <= MOST_COUNTED_NODES

    def _counted(self, way: Callable[[Quota], _Count], max_memory: int | None) -> _Count:
        with quota(
            "counting the path sets", max_memory or self._job.max_memory, FEWER_SETS
        ) as allowed:
            return way(allowed)


class _CountedListing(Listing):
    def __init__(self, sets: RouteSets) -> None:
        super().__init__(sets.one_pass)
        self._sets = sets

    def complete(self) -> bool:
        return self._sets.complete()

    def count(self) -> int:
        return sum((self._sets.by_links_within(None) or super().count_by_order()).values())

    def count_by_order(self) -> dict[int, int]:
        merged = None if self._sets.routes.nodes_fail else self._sets.by_links_within(None)
        return merged or super().count_by_order()
