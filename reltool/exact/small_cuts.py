"""The smallest and the most likely cut sets of networks of any size, found order by order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, TypeAlias

from reltool.exact.core import native
from reltool.exact.diagrams.diagram_sets import IMPOSSIBLE
from reltool.exact.quota import LOWER_ORDER, quota
from reltool.exact.search import Search, searched
from reltool.exact.search_logic import native_logic
from reltool.exact.simplify.modules import is_and
from reltool.model.circuit import Circuit
from reltool.model.listing import Listing, Pass
from reltool.model.sets import Members, Restriction
from reltool.runtime.errors import TooLargeError
from reltool.runtime.memory import default_budget

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# The cut sets of one order, one per row.
Rows: TypeAlias = "NDArray[np.int32]"

_ROWS_IN_BATCH = 2**16
_SHORT_WORK = 2**25
# Beyond this many bytes the cut sets are not stored, and a slower search streams them.
_MOST_HELD = 2**30
# A relative margin far above the rounding error of a sum of weights.
_SLACK = 1e-9


def has_small_cuts(circuit: Circuit) -> bool:
    """Whether the circuit is networks in series, each of which needs one or all of its targets."""
    with_network: set[int] = set()
    for wire, gate in circuit.numbered():
        reads_network = not with_network.isdisjoint(gate.inputs)
        if (network := circuit.networks_by_wire.get(wire)) is None:
            if not is_and(gate):
                return False
        elif reads_network or network.need not in (1, len(network.targets)):
            return False
        if reads_network or network:
            with_network.add(wire)
    return bool(with_network) and circuit.works(())


class SmallCuts:
    """The minimal cut sets of a circuit that ``has_small_cuts``, cached by order."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._logic = native_logic(circuit)
        self._orders: dict[int, Rows] = {}

    def of_order(self, order: int, max_memory: int | None, work: float = math.inf) -> Rows:
        """The cut sets of one order. Raises ``TooLargeError`` after ``work`` steps on an order."""
        if order not in self._orders:
            smaller = [self.of_order(lower, max_memory, work) for lower in range(1, order)]
            self._orders[order] = self._next(smaller, max_memory, work=work)
        return self._orders[order]

    def shows_one(self, order: int, max_memory: int | None) -> bool:
        """Whether a short search finds a cut set of this order."""
        smaller = [self.of_order(lower, max_memory) for lower in range(1, order)]
        try:
            return len(self._next(smaller, max_memory, work=_SHORT_WORK, just_one=True)) > 0
        except TooLargeError:
            return False

    def lightest(
        self, count: int, weights: Sequence[float], max_order: int, max_memory: int | None
    ) -> tuple[list[Members], bool]:
        """The lightest cut sets up to an order, and whether no larger one can be lighter.

        Once ``count`` sets are known, the search looks only for lighter ones.
        """
        import numpy as np

        if not count:
            return [], True
        finite = np.minimum(np.array(weights, dtype=np.float64), IMPOSSIBLE)
        best: list[tuple[float, Members]] = []
        smaller: list[Rows] = []
        heaviest, floor = math.inf, finite
        for order in range(1, max_order + 1):
            if heaviest == math.inf or order in self._orders:
                rows = self.of_order(order, max_memory)
            else:
                limit = heaviest * (1 + _SLACK / order)
                rows = self._next(smaller, max_memory, finite.tolist(), limit)
            smaller.append(rows)
            first = rows[np.argsort(finite[rows].sum(axis=1), kind="stable")[:count]]
            best += [(math.fsum(finite[row]), tuple(row)) for row in first.tolist()]
            best = sorted(best, key=lambda entry: entry[0])[:count]
            if order == 1:
                floor = np.sort(np.delete(finite, rows.ravel()))
            if len(best) == count:
                heaviest = best[-1][0]
            if order >= len(floor) or heaviest <= math.fsum(floor[: order + 1]):
                return [members for _, members in best], True
        return [members for _, members in best], False

    def _next(
        self,
        smaller: list[Rows],
        max_memory: int | None,
        weights: list[float] | None = None,
        heaviest: float = 0.0,
        work: float = math.inf,
        just_one: bool = False,
    ) -> Rows:
        order = len(smaller) + 1
        wanted = weights or [0.0] * self.circuit.component_count, heaviest, work, just_one
        what = f"finding the cut sets of order {order}"
        with quota(what, max_memory, LOWER_ORDER) as allowed:
            found = native.next_cuts(self._logic, smaller, *wanted, *allowed)
        if found is None:
            raise TooLargeError(f"{what} takes too long: {LOWER_ORDER}")
        return found.reshape(-1, order)


class SmallCutListing(Listing):
    """The cut sets up to an order, smallest first."""

    def __init__(self, cuts: SmallCuts, max_order: int, max_memory: int | None) -> None:
        super().__init__(self._one_pass)
        self._cuts, self._max_order = cuts, max_order
        self._held = min(max_memory or default_budget(), _MOST_HELD)

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        with suppress(TooLargeError):
            return self._cuts.lightest(count, weights, self._max_order, self._held)[0]
        return super().lightest(count, weights)

    def _one_pass(self) -> Pass:
        import numpy as np

        circuit, most = self._cuts.circuit, self._max_order
        for order in range(1, most + 1):
            try:
                rows = self._cuts.of_order(order, self._held)
            except TooLargeError:
                streamed = searched(circuit, "cuts", most)
                yield from streamed.restricted(Restriction(min_order=order)).batches()
                return streamed.complete()
            for start in range(0, len(rows), _ROWS_IN_BATCH):
                members = rows[start : start + _ROWS_IN_BATCH].flatten()
                yield members, np.arange(0, len(members) + 1, order, dtype=np.int64)
        if self._cuts.shows_one(most + 1, self._held):
            return False
        return not Search(circuit, "cuts", most).pruned
