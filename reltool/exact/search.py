"""Lists minimal path sets and cut sets by native search, without a decision diagram."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING

from reltool.exact import core
from reltool.exact.diagrams.listed_sets import family_over
from reltool.exact.quota import FEWER_SETS, quota
from reltool.exact.routes import Routes
from reltool.exact.search_logic import native_logic, one_sided
from reltool.exact.shared_walk import SharedWalk
from reltool.model.circuit import ALWAYS, Circuit, Kind
from reltool.model.limited_connectivity import LimitedConnectivity
from reltool.model.listed_family import ListedFamily
from reltool.model.listing import Listing, Pass
from reltool.model.sets import Batch
from reltool.runtime.errors import TooLargeError
from reltool.runtime.memory import default_budget
from reltool.runtime.threads import own_threads

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool import _core

# "Room" is a batch's size in members. "Work" is counted in steps of a few nanoseconds.
_FIRST_ROOM, _ROOM = 1 << 8, 1 << 18
_FIRST_WORK, _WORK = 1 << 16, 1 << 25
_TASK_ROOM, _TASK_WORK = 1 << 20, 1 << 28
# A list is searched on one thread for this long, then in tasks short enough for two threads.
_LIST_WORK_ALONE, _LIST_TASK_WORK = 1 << 20, 1 << 24
# The memory budget per member of a task's batch. It is high because many batches are queued.
_BYTES_PER_ROOM = 512
_IDLE_BATCHES = 8


def searched(
    circuit: Circuit,
    kind: Kind,
    max_order: int | None = None,
    executor: Executor | None = None,
    max_memory: int | None = None,
) -> Listing:
    return Listing(lambda: Search(circuit, kind, max_order, executor, max_memory).one_pass())


def listed_gate(circuit: Circuit) -> ListedFamily | None:
    """The circuit's only gate, if it is a listed family whose inputs are distinct components."""
    gate = circuit.signed_gates[0] if len(circuit.signed_gates) == 1 else None
    if type(gate) is not ListedFamily or min(gate.inputs) < 0:
        return None
    return gate if len(set(gate.inputs)) == len(gate.inputs) else None


def streams(circuit: Circuit, kind: Kind) -> bool:
    """Whether the search is known to have polynomial delay between two sets."""
    if _is_direct(circuit):
        return True
    gate = circuit.plain_network
    if gate is None or len(one_sided(gate)) > 1:
        return False
    graph = gate.graph
    if kind == "paths":
        links = zip(gate.link_wires, graph.tails, graph.heads, strict=True)
        return all(wire != ALWAYS or tail == head for wire, tail, head in links)
    perfect_nodes = all(wire == ALWAYS for wire in gate.node_wires)
    return gate.need == len(gate.targets) and perfect_nodes and not any(graph.directed)


class Search:
    """The minimal sets of one kind up to an order, in the same sequence for any executor.

    The circuit must have only basic gates, or be a ``listed_gate`` of the other kind, or be a
    ``route_gate`` with limits whose path sets are wanted. The members of a set are not sorted.
    """

    def __init__(
        self,
        circuit: Circuit,
        kind: Kind,
        max_order: int | None = None,
        executor: Executor | None = None,
        max_memory: int | None = None,
    ) -> None:
        core.require('method="search"')
        self._circuit, self._kind, self._executor = circuit, kind, executor
        count = circuit.component_count
        self._max_order = count if max_order is None else min(max_order, count)
        self._walks = _Walks(circuit, kind, max_memory)
        self.work = 0  # the steps of the shared tasks whose sets have been yielded

    def one_pass(self) -> Pass:
        yield from self.batches()
        return not self.pruned

    def batches(self) -> Iterator[Batch]:
        """Yield ``(members, offsets)``, never empty: small at first, then of about a megabyte."""
        return (batch for batch in self.laps() if len(batch[1]) > 1)

    def laps(self) -> Iterator[Batch]:
        """Like ``batches``, but with empty batches in between while no set is found."""
        if self._walks.listed is not None:
            return self._on_both_cores()
        start = partial(self._walks.start, self._direct, self._max_order)
        if self._executor is None:
            return _walked(start())
        return SharedWalk(start, self._executor, _TASK_ROOM, _TASK_WORK).batches([([], 0, True)])

    def first(self, members: int, work: int) -> tuple[list[list[int]], bool]:
        """The sets found within ``members`` members and ``work`` steps, and whether that is all."""
        walk = self._walks.start(self._direct, self._max_order)
        found, offsets = walk.next(members, work)
        return [found[start:end].tolist() for start, end in pairwise(offsets)], walk.done

    def expected_work(self) -> float:
        """The estimated steps of the whole search of a list. The estimate may be far too low."""
        try:
            return self._walks.start(False, self._max_order).expected_work()
        except TooLargeError:
            return math.inf

    @cached_property
    def pruned(self) -> bool:
        """False only if it is proved that no minimal set is larger than ``max_order``.

        The proof is a search without that limit, which stops at the first larger set. It costs no
        more than the listing, and gives up if sets are found too slowly.
        """
        return self.has_larger() is not False

    def has_larger(self, most_batches: int | None = None) -> bool | None:
        """Whether some minimal set is larger than ``max_order``. None where the search gives up."""
        count = self._circuit.component_count
        if self._max_order == count:
            return False
        idle, walk = 0, self._walks.start(_is_direct(self._circuit), count)
        for seen, (_, offsets) in enumerate(_walked(walk)):
            if (offsets[1:] - offsets[:-1] > self._max_order).any():
                return True
            idle = 0 if len(offsets) > 1 else idle + 1
            if not walk.done and (idle > _IDLE_BATCHES or seen == most_batches):
                return None
        return False

    def _on_both_cores(self) -> Iterator[Batch]:
        walk = self._walks.start(False, self._max_order)
        yield from _walked(walk, _LIST_WORK_ALONE)
        if not (stretches := walk.split()):
            return
        del walk
        room = min(_TASK_ROOM, self._walks.budget // _BYTES_PER_ROOM + 1)
        with ExitStack() as stack:
            executor = self._executor or stack.enter_context(own_threads())
            start = partial(self._walks.for_this_thread, self._max_order)
            shared = SharedWalk(start, executor, room, _LIST_TASK_WORK)
            for batch in shared.batches(stretches):
                self.work = shared.work
                yield batch

    @cached_property
    def _direct(self) -> bool:
        if not _is_direct(self._circuit):
            return False
        if self._kind == "paths" or self._max_order == self._circuit.component_count:
            return True
        # The direct search is much faster per cut set, but only the general one can skip the large
        # ones. A short race, counted in steps, decides between them.
        racers = [self._walks.start(direct, self._max_order) for direct in (False, True)]
        for lap in range(11):
            for direct, walk in enumerate(racers):
                walk.next(_TASK_ROOM << 2, _FIRST_WORK << lap)
                if walk.done:
                    return bool(direct)
        return False


class _Walks:
    """Starts searches of one circuit. The core's copy of it is cached, and is not pickled."""

    def __init__(self, circuit: Circuit, kind: Kind, max_memory: int | None) -> None:
        self._circuit, self._kind, self._max_memory = circuit, kind, max_memory
        self.listed = listed_gate(circuit)
        self._by_thread: dict[int, _core.Walk] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return _Walks, (self._circuit, self._kind, self._max_memory)

    def start(self, direct: bool, max_order: int) -> _core.Walk:
        if self.listed is not None:
            with quota("the search of the list", self._max_memory, FEWER_SETS):
                return core.native.transversal_walk(self._family, max_order, True, self.budget // 2)
        gate = self._circuit.gates[0] if len(self._circuit.gates) == 1 else None
        if type(gate) is LimitedConnectivity:
            bounded = max_order < self._circuit.component_count
            return Routes(gate, max_order if bounded else None).graph.walk()
        return core.native.start_walk(self._logic, self._kind == "paths", direct, max_order)

    def for_this_thread(self, max_order: int) -> _core.Walk:
        """This thread's search of a list. It is reused, because starting one reads the list."""
        if (thread := threading.get_ident()) not in self._by_thread:
            self._by_thread[thread] = self.start(False, max_order)
        return self._by_thread[thread]

    @cached_property
    def budget(self) -> int:
        return self._max_memory or default_budget()

    @cached_property
    def _logic(self) -> _core.Logic:
        return native_logic(self._circuit)

    @cached_property
    def _family(self) -> _core.Diagram:
        assert self.listed is not None
        return family_over(self.listed, self.listed.inputs)


def _is_direct(circuit: Circuit) -> bool:
    gate = circuit.plain_network
    return gate is not None and [side.need for side in one_sided(gate)] == [1]


def _walked(walk: _core.Walk, most_work: int | None = None) -> Iterator[Batch]:
    room, work = _FIRST_ROOM, _FIRST_WORK
    while not walk.done and (most_work is None or work <= most_work):
        yield walk.next(room, work)
        room, work = min(4 * room, _ROOM), min(4 * work, _WORK)
