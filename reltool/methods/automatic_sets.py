"""``method="auto"`` for path and cut sets: chooses between a decision diagram and a search."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.diagrams.engine import Engine
from reltool.exact.routes import MOST_COUNTED_NODES, route_gate
from reltool.exact.search import streams
from reltool.exact.small_cuts import SmallCutListing
from reltool.methods import thresholds
from reltool.methods.diagram_cost import diagram_cost
from reltool.methods.method import BASIC_GATES, DIAGRAM_GATES, Job, Wanted
from reltool.methods.native import diagram_sets, quick_budget, searched_sets, small_cuts_of
from reltool.methods.route_sets import RouteSets
from reltool.model.sets import Batch, Members, Restriction, Sets
from reltool.runtime.errors import TooLargeError
from reltool.runtime.log import log, stage
from reltool.runtime.memory import format_size

if TYPE_CHECKING:
    from reltool._core import Diagram

_Value = TypeVar("_Value")


class cached(Generic[_Value]):
    """Like ``cached_property``, which in Python 3.11 makes all instances share one lock."""

    def __init__(self, find: Callable[[Any], _Value]) -> None:
        self._find = find

    def __get__(self, owner: object, _: object = None) -> _Value:
        if owner is None:
            raise AttributeError(self._find.__name__)
        found = owner.__dict__[self._find.__name__] = self._find(owner)
        return found


class AutomaticSets:
    """Minimal sets that pick a method for each operation, and build nothing until it is needed.

    The choices depend only on the input, so the number of workers never changes the order of the
    sets. ``choose`` creates the automatic sets for a request with a lower ``max_order``.
    """

    def __init__(self, job: Job, wanted: Wanted, choose: Callable[[Job, Wanted], Sets]) -> None:
        self._job, self._wanted, self._choose = job, wanted, choose
        self._circuit, self._max_memory = job.problem.circuit, job.max_memory
        self._kind, self._max_order, self._executor = wanted
        self._sets_name = f"{self._kind[:-1]} sets"

    def explanation(self) -> str:
        trial = format_size(quick_budget(self._job))
        if self._small_diagram is not None:
            return f"diagram, because the diagram of the {self._sets_name} fits in {trial}"
        too_large = f"the diagram of all {self._sets_name} needs over {trial}"
        if self._kind == "cuts" and small_cuts_of(self._job):
            return f"search up to order {thresholds.SMALL_ORDER}, because {too_large}"
        if self._circuit.plain_network is None:
            return f"diagram if it fits in memory (it needs over {trial}), and otherwise search"
        return f"search to list, and diagram to count, because {too_large}"

    def batches(self) -> Iterator[Batch]:
        return self._for_listing.batches()

    def glimpse(self, count: int) -> list[Members] | None:
        if self._circuit.component_count > thresholds.GLIMPSED_COMPONENTS:
            return None
        return (self._small_diagram or self._search).glimpse(count)

    def arrays(self, max_memory: int | None) -> Batch:
        return self._for_listing.arrays(max_memory)

    def as_diagram(self) -> Diagram | None:
        """A network's path and cut sets share a variable order, so that they can be compared."""
        with suppress(TooLargeError):
            if self._circuit.has_networks and self._max_order is None:
                return self._engine.family_diagram(self._kind, self._max_memory, True)
            return self._for_queries.as_diagram()
        return None

    def count(self) -> int:
        if self._kind == "paths" and route_gate(self._circuit) is not None and self._is_dense():
            with suppress(TooLargeError):
                return RouteSets(self._job, self._wanted).count()
        if self._max_order is None and self._circuit.kinds <= BASIC_GATES:
            count = self._engine.count(self._kind, self._max_memory)
            if count is not None:
                return count
        return self._for_queries.count()

    def count_by_order(self) -> dict[int, int]:
        return self._for_queries.count_by_order()

    def complete(self) -> bool:
        return self._max_order is None or self._for_queries.complete()

    def contains(self, members: frozenset[int]) -> bool:
        if self._small_diagram is not None:
            return self._small_diagram.contains(members)
        if self._max_order is not None and len(members) > self._max_order:
            return False
        return self._circuit.has_minimal(self._kind, members)

    def restricted(self, restriction: Restriction) -> Sets:
        most = restriction.max_order
        if most is not None and (self._max_order is None or most < self._max_order):
            narrower = self._wanted._replace(max_order=most)
            return self._choose(self._job, narrower).restricted(restriction)
        return self._for_queries.restricted(restriction)

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        ranked = self._kind == "cuts" and self._max_order is None
        if ranked and (cuts := small_cuts_of(self._job)) and self._is_wide(for_small=True):
            with suppress(TooLargeError):
                found, proved = cuts.lightest(
                    count, weights, thresholds.RANKED_ORDER, self._max_memory
                )
                if proved:
                    return found
        if self._small_diagram is None and self._max_order is None and self._streams and count:
            # The low-order sets suffice once no larger set can be lighter than those found.
            floor = sorted(weights)
            for order in range(1, thresholds.SMALL_ORDER + 1):
                small = searched_sets(self._job, self._wanted._replace(max_order=order))
                found = small.lightest(count, weights)
                heaviest = math.fsum(weights[member] for member in found[-1]) if found else 0
                if small.complete() or (
                    len(found) == count and heaviest <= math.fsum(floor[: order + 1])
                ):
                    return found
        return self._for_queries.lightest(count, weights)

    def at(self, ranks: Sequence[int]) -> list[Members]:
        return self._for_queries.at(ranks)

    @cached
    def _engine(self) -> Engine:
        return self._job.lowered(DIAGRAM_GATES).kept(Engine)

    @cached
    def _search(self) -> Sets:
        return searched_sets(self._job, self._wanted)

    @cached
    def _streams(self) -> bool:
        return streams(self._circuit, self._kind)

    @cached
    def _small_diagram(self) -> Sets | None:
        if self._is_wide(self._has_small_cuts()):
            return None
        with stage(f"trying a small diagram of the {self._sets_name}", self._job.ledger):
            diagram = self._engine.quick_family_diagram(self._kind, quick_budget(self._job))
        log.info(
            "the %s: a small diagram %s", self._kind, "does not fit" if diagram is None else "fits"
        )
        return None if diagram is None else self._wanted.of(DiagramSets(diagram, self._max_memory))

    @cached
    def _for_listing(self) -> Sets:
        network = self._circuit.plain_network is not None
        if self._small_diagram is None and network and self._max_order is None:
            return self._search
        try:
            return self._for_queries
        except TooLargeError:
            return self._search

    @cached
    def _for_queries(self) -> Sets:
        if self._small_diagram is not None:
            return self._small_diagram
        if self._has_small_cuts():
            return self._search
        if (
            self._max_order is not None
            and self._max_order <= thresholds.SMALL_ORDER
            and self._streams
        ):
            return self._search
        try:
            with stage(f"the {self._kind}", self._job.ledger):
                return diagram_sets(self._job, self._wanted)
        except TooLargeError:
            if self._max_order is None:
                raise
            return self._search

    def _is_wide(self, for_small: bool) -> bool:
        if self._circuit.component_count <= thresholds.ALWAYS_TRIED_COMPONENTS:
            return False
        most = (
            thresholds.TRIAL_SWEEP_SECONDS_FOR_SMALL_CUTS
            if for_small
            else thresholds.TRIAL_SWEEP_SECONDS
        )
        return self._job.kept(diagram_cost).sweeping > most

    def _is_dense(self) -> bool:
        network = self._circuit.top_network
        assert network is not None
        links, nodes = len(network.link_wires), network.graph.node_count
        return links >= thresholds.DENSE_LINKS_PER_NODE * nodes and nodes <= MOST_COUNTED_NODES

    def _has_small_cuts(self) -> bool:
        small = self._max_order is not None and self._max_order <= thresholds.SMALL_ORDER
        return small and self._kind == "cuts" and isinstance(self._search, SmallCutListing)
