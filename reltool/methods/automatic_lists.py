"""``method="auto"`` for the families that have searches of their own: lists, routes and flows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import TYPE_CHECKING

from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.diagrams.listed_sets import family_over, is_compact
from reltool.exact.search import Search, listed_gate
from reltool.methods import thresholds
from reltool.methods.automatic_sets import AutomaticSets, kept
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
    """The memory that a diagram fills in this time."""
    size = min(seconds * thresholds.DIAGRAM_BYTES_A_SECOND, 2**60)
    return max(int(size), thresholds.LEAST_LIST_TRIAL_BYTES)


class _AutomaticTransversals(AutomaticSets):
    """Races the diagram against the search, in work that is counted and not timed.

    A list with a structure has a small diagram, however many transversals. One without has a large
    diagram, and is searched far sooner. The diagram gets a share of what the search is expected to
    take. If the search then takes much longer, both get more.
    """

    def explanation(self) -> str:
        if self._quick is not None:
            return "diagram, because it is faster than a search of the list"
        return "search of the list (MMCS), because a diagram would not be faster"

    def glimpse(self, count: int) -> list[Members] | None:
        is_quick = self._first_trial <= thresholds.TRIAL_DIAGRAM_BYTES
        return super().glimpse(count) if is_quick else None

    @kept
    def _streams(self) -> bool:
        return True

    @kept
    def _seconds(self) -> float:
        return self._new_search().expected_work() * thresholds.LIST_SEARCH_SECONDS_A_STEP

    @kept
    def _quick(self) -> Sets | None:
        """A listing does not wait long for the diagram, as the search starts giving at once."""
        for_its_size = thresholds.LIST_TRIAL_BYTES_A_SET * self._listed.extent()[0]
        most = max(thresholds.LIST_TRIAL_BYTES, for_its_size)
        return self._diagram_within(int(min(self._first_trial, most)))

    @kept
    def _to_list(self) -> Sets:
        return self._quick or self._search

    @kept
    def _to_question(self) -> Sets:
        seconds, trial = self._seconds, self._first_trial
        if self._quick is not None:
            return self._quick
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

    @kept
    def _first_trial(self) -> int:
        if is_compact(self._listed):
            size = _bytes_for(thresholds.COMPACT_LIST_TRIAL_SHARE * self._seconds)
            return max(size, thresholds.TRIAL_DIAGRAM_BYTES)
        return _bytes_for(thresholds.LIST_TRIAL_SHARE * self._seconds)

    @kept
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
        """The listing, with its sets already counted, if that takes no longer."""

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
    """Probing takes the search's place, with the job ``as_given``: without the diagram's budget."""

    def __init__(self, job: Job, wanted: Wanted, as_given: Job) -> None:
        super().__init__(job, wanted, lambda _, narrower: automatic_sets(as_given, narrower))
        self._as_given = as_given

    def explanation(self) -> str:
        if self._quick is not None:
            return super().explanation()
        return "diagram if it fits in memory; probing for the low-order sets"

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        if self._kind == "cuts" and self._quick is None:
            with suppress(TooLargeError):
                return self._search.lightest(count, weights)
        return self._to_question.lightest(count, weights)

    @kept
    def _streams(self) -> bool:
        return self._kind == "cuts"

    @kept
    def _search(self) -> Sets:
        return probed_sets(self._as_given, self._wanted)


class _AutomaticRoutes(AutomaticSets):
    """The search lists the routes, and answers for them too while they are few."""

    def explanation(self) -> str:
        return "search, to list the routes within the limit; search or sweep, to count them"

    def as_diagram(self) -> Diagram | None:
        return self._to_question.as_diagram()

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

    @kept
    def _routes(self) -> RouteSets:
        return RouteSets(self._job, self._wanted)

    @kept
    def _count(self) -> int:
        with self._unless_listed():
            return self._routes.count()
        return self._one_by_one.count()

    @kept
    def _one_by_one(self) -> Sets:
        return self._routes.one_by_one()

    def _unless_listed(self) -> AbstractContextManager[None]:
        """As for any system, sets up to a ``max_order`` are listed where memory is too short."""
        return nullcontext() if self._max_order is None else suppress(TooLargeError)

    @kept
    def _quick(self) -> Sets | None:
        return None

    @kept
    def _streams(self) -> bool:
        return True

    @kept
    def _to_list(self) -> Sets:
        return self._search

    @kept
    def _to_question(self) -> Sets:
        with suppress(TooLargeError):
            return self._routes.diagram(self._max_memory)
        return self._search
