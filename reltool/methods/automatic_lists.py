"""``method="auto"`` for path and cut sets, with special cases for lists, routes and flows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING

from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.diagrams.listed_sets import family_over, is_compact
from reltool.exact.search import Search, listed_gate
from reltool.methods import thresholds
from reltool.methods.automatic_sets import AutomaticSets, cached
from reltool.methods.method import DIAGRAM_GATES, Job, Wanted
from reltool.methods.native import diagram_sets
from reltool.methods.probing import probed_sets
from reltool.methods.route_sets import RouteSets, are_routes
from reltool.model.listing import Listing, Pass
from reltool.model.sets import Members, Sets
from reltool.runtime.errors import TooLargeError
from reltool.runtime.log import log, stage

if TYPE_CHECKING:
    from reltool._core import Diagram


def automatic_sets(job: Job, wanted: Wanted) -> AutomaticSets:
    if job.has_flows:
        return _AutomaticFlows(job.lowered(DIAGRAM_GATES), wanted, job)
    if are_routes(job, wanted):
        return _AutomaticRoutes(job, wanted, automatic_sets)
    if (gate := listed_gate(job.problem.circuit)) is not None and gate.kind != wanted.kind:
        return _AutomaticTransversals(job, wanted, automatic_sets)
    return AutomaticSets(job, wanted, automatic_sets)


def _bytes_for(seconds: float) -> int:
    """The memory that building a diagram fills in this time."""
    size = min(seconds * thresholds.DIAGRAM_BYTES_A_SECOND, 2**60)
    return max(int(size), thresholds.LEAST_LIST_TRIAL_BYTES)


class _AutomaticTransversals(AutomaticSets):
    """Dualizes a listed family by racing a diagram against a search (MMCS).

    A structured list has a small diagram, however many transversals it has. An unstructured list
    has a large diagram, and the search is much faster. The diagram gets a share of the search's
    predicted time; if the search then overruns, both get more. Work is counted in steps, so the
    winner is the same on every machine.
    """

    def explanation(self) -> str:
        if self._small_diagram is not None:
            return "diagram, because it is faster than a search of the list"
        return "search of the list (MMCS), because a diagram would not be faster"

    def glimpse(self, count: int) -> list[Members] | None:
        is_quick = self._first_trial <= thresholds.TRIAL_DIAGRAM_BYTES
        return super().glimpse(count) if is_quick else None

    @cached
    def _streams(self) -> bool:
        return True

    @cached
    def _seconds(self) -> float:
        return self._new_search().expected_work() * thresholds.LIST_SEARCH_SECONDS_A_STEP

    @cached
    def _small_diagram(self) -> Sets | None:
        """The diagram, if a short trial builds it. The search can start listing at once."""
        for_its_size = thresholds.LIST_TRIAL_BYTES_A_SET * self._listed.extent()[0]
        most = max(thresholds.LIST_TRIAL_BYTES, for_its_size)
        return self._diagram_within(int(min(self._first_trial, most)))

    @cached
    def _for_listing(self) -> Sets:
        return self._small_diagram or self._search

    @cached
    def _for_queries(self) -> Sets:
        seconds, trial = self._seconds, self._first_trial
        if self._small_diagram is not None:
            return self._small_diagram
        while trial < self._job.budget:
            seconds *= thresholds.LIST_SEARCH_PATIENCE
            if (found := self._diagram_within(trial) or self._searched_within(seconds)) is not None:
                return found
            trial = _bytes_for(thresholds.LATER_LIST_TRIAL_SHARE * seconds)
        try:
            return diagram_sets(self._job, self._wanted)
        except TooLargeError:
            if seconds > thresholds.HOPELESS_SECONDS and self._max_order is None:
                raise
            return self._search

    @cached
    def _first_trial(self) -> int:
        if is_compact(self._listed):
            size = _bytes_for(thresholds.COMPACT_LIST_TRIAL_SHARE * self._seconds)
            return max(size, thresholds.TRIAL_DIAGRAM_BYTES)
        return _bytes_for(thresholds.LIST_TRIAL_SHARE * self._seconds)

    @cached
    def _listed(self) -> Diagram:
        gate = listed_gate(self._circuit)
        assert gate is not None
        return family_over(gate, gate.inputs)

    def _new_search(self) -> Search:
        return Search(self._circuit, *self._wanted, self._max_memory)

    def _diagram_within(self, size: int) -> Sets | None:
        with stage(f"trying a diagram of the {self._sets_name}", self._job.ledger):
            diagram = self._engine.quick_family_diagram(self._kind, min(size, self._job.budget))
        log.info(
            "the %s: the diagram %s", self._kind, "is too large" if diagram is None else "fits"
        )
        return None if diagram is None else self._wanted.of(DiagramSets(diagram, self._max_memory))

    def _searched_within(self, seconds: float) -> Sets | None:
        """The search's listing, already counted, or None if counting takes over ``seconds``."""

        def one_pass() -> Pass:
            search = self._new_search()
            for batch in search.laps():
                if search.work * thresholds.LIST_SEARCH_SECONDS_A_STEP > seconds:
                    raise TooLargeError("the search takes longer than expected")
                if len(batch[1]) > 1:
                    yield batch
            return not search.pruned

        with suppress(TooLargeError):
            (listing := Listing(one_pass)).count()
            return listing
        return None


class _AutomaticFlows(AutomaticSets):
    """For flows, probing replaces the search.

    Probing gets the job ``as_given``, because lowering the job reduces its memory budget.
    """

    def __init__(self, job: Job, wanted: Wanted, as_given: Job) -> None:
        super().__init__(job, wanted, lambda _, narrower: automatic_sets(as_given, narrower))
        self._as_given = as_given

    def explanation(self) -> str:
        if self._small_diagram is not None:
            return super().explanation()
        return "diagram if it fits in memory; probing for the low-order sets"

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        if self._kind == "cuts" and self._small_diagram is None:
            with suppress(TooLargeError):
                return self._search.lightest(count, weights)
        return self._for_queries.lightest(count, weights)

    @cached
    def _streams(self) -> bool:
        return self._kind == "cuts"

    @cached
    def _search(self) -> Sets:
        return probed_sets(self._as_given, self._wanted)


class _AutomaticRoutes(AutomaticSets):
    """Routes within a limit: listed by search, and queried through a diagram if one fits."""

    def explanation(self) -> str:
        return "search, to list the routes within the limit; search or sweep, to count them"

    def as_diagram(self) -> Diagram | None:
        return self._for_queries.as_diagram()

    def glimpse(self, count: int) -> list[Members] | None:
        if (components := self._circuit.component_count) > thresholds.GLIMPSED_COMPONENTS:
            return None
        found, done = self._routes.search().first(count * components + 1, thresholds.GLIMPSE_STEPS)
        return list(map(tuple, found[:count])) if done or len(found) >= count else None

    def count(self) -> int:
        return self._count

    def count_by_order(self) -> dict[int, int]:
        with self._unless_listed():
            return self._routes.count_by_order()
        return self._one_by_one.count_by_order()

    def complete(self) -> bool:
        return self._routes.complete()

    @cached
    def _routes(self) -> RouteSets:
        return RouteSets(self._job, self._wanted)

    @cached
    def _count(self) -> int:
        with self._unless_listed():
            return self._routes.count()
        return self._one_by_one.count()

    @cached
    def _one_by_one(self) -> Sets:
        return self._routes.one_by_one()

    def _unless_listed(self) -> AbstractContextManager[None]:
        """With a ``max_order``, ignore ``TooLargeError`` so that the caller can list the sets."""
        return nullcontext() if self._max_order is None else suppress(TooLargeError)

    @cached
    def _small_diagram(self) -> Sets | None:
        return None

    @cached
    def _streams(self) -> bool:
        return True

    @cached
    def _for_listing(self) -> Sets:
        return self._search

    @cached
    def _for_queries(self) -> Sets:
        with suppress(TooLargeError):
            return self._routes.diagram(self._max_memory)
        return self._search
