"""Merges a flow's arcs in series and in parallel, with the probabilities of their levels.

Two arcs in series carry the smaller capacity, and two in parallel the sum. So weighted voting,
whose arcs are all parallel, comes down to a convolution.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reltool.model.flow import SINK, SOURCE, Arc
from reltool.model.probabilities import Probabilities

# Arcs are not merged if they have more pairs of levels than this: the first limit where the sums
# must be sorted, and the second where they are small enough for bincount.
_MOST_PAIRS, _MOST_COUNTED_PAIRS = 2**19, 2**24


@dataclass(eq=False, slots=True)
class Capacity:
    """A capacity distribution: ascending ``values`` and their ``probabilities``.

    It comes from a chain of ``steps``, or from merging two ``parts``. In the second case
    ``outcomes`` has, for each pair of their levels, the index of the resulting value.
    """

    values: NDArray[np.int64]
    probabilities: NDArray[np.float64]
    steps: tuple[int, ...] = ()
    parts: tuple[Capacity, ...] = ()
    outcomes: Any = None


class Merged(NamedTuple):
    tail: int
    head: int
    two_way: bool
    guards: frozenset[int]
    capacity: Capacity

    def as_arc(self) -> Arc:
        return Arc(*self[:3], tuple(self.guards), (), tuple(self.capacity.values.tolist()))


class Reduction:
    """The series-parallel reduction of simplified arcs.

    Unless ``amounts`` of shortfall are wanted, levels that certainly fail are merged. With
    ``keeps_loads``, the arcs into the sink are left unchanged. With ``traced``, each merged
    capacity records its parts.
    """

    def __init__(
        self,
        arcs: list[Arc],
        demand: int,
        probabilities: Probabilities,
        *,
        amounts: bool,
        keeps_loads: bool,
        traced: bool,
    ) -> None:
        self._demand, self._probabilities, self._traced = demand, probabilities, traced
        self._keeps_loads = keeps_loads
        self.pairs = 0  # pairs of levels processed, as a measure of work
        self._uses = Counter(guard for arc in arcs for guard in arc.guards)
        # By terminal, the capacity that its arcs can lose in total and still meet the demand.
        self._spare = {
            end: sum(arc.capacities[-1] for arc in arcs if end in arc[:2]) - demand
            for end in (() if amounts else (SOURCE, SINK))
        }
        self._at: dict[int, dict[Merged, None]] = {}
        self._alike: dict[object, Merged] = {}
        self._pending: dict[int, None] = {}
        for arc in arcs:
            capacity = self.chain(arc.steps, arc.capacities)
            self._add(Merged(*arc[:3], frozenset(arc.guards), capacity))
        while self._pending:
            self._bypass(self._pending.popitem()[0])
        self.arcs = list(dict.fromkeys(arc for own in self._at.values() for arc in own))

    def chain(self, steps: tuple[int, ...], capacities: tuple[Any, ...]) -> Capacity:
        down, up = self._probabilities
        reached = accumulate((up[step] for step in steps), mul, initial=1.0)
        probabilities = list(map(mul, reached, [*(down[step] for step in steps), 1.0]))
        return Capacity(np.array(capacities, np.int64), np.array(probabilities), steps)

    def _add(self, arc: Merged) -> None:
        """Add an arc, and merge it with a parallel arc if there is one."""
        ends = sorted(arc[:2]) if arc.two_way else arc[:2]
        key = *ends, arc.two_way, arc.guards
        other = self._alike.get(key)
        if other is not None and other in self._at[arc.tail] and self._may_merge(arc, other):
            self._remove(other)
            self._add(self._merged(np.add, other, arc, arc[:3]))
            return
        self._alike[key] = arc
        for node in arc[:2]:
            self._at.setdefault(node, {})[arc] = None
            self._pending[node] = None

    def _remove(self, arc: Merged) -> None:
        for node in arc[:2]:
            del self._at[node][arc]
            self._pending[node] = None

    def _bypass(self, node: int) -> None:
        """Remove a node that is a dead end, or that joins two arcs in series."""
        if node <= SINK or len(own := list(self._at[node])) > 2:
            return
        others = [arc.tail + arc.head - node for arc in own]
        passes = [
            (into.two_way or into.head == node) and (out.two_way or out.tail == node)
            for into, out in zip(own, own[::-1], strict=True)
        ]
        leads_on = len(set(others)) == 2 and any(passes)
        if leads_on and not self._may_merge(*own):
            return
        for arc in own:
            self._remove(arc)
        if leads_on:
            tail, head = others if passes[0] else others[::-1]
            self._add(self._merged(np.minimum, own[0], own[1], (tail, head, all(passes))))
        else:
            self._uses.subtract(guard for arc in own for guard in arc.guards)

    def _may_merge(self, one: Merged, other: Merged) -> bool:
        pairs = len(one.capacity.values) * len(other.capacity.values)
        most = _MOST_COUNTED_PAIRS if self._demand < _MOST_PAIRS * 4 else _MOST_PAIRS
        return pairs <= most and not (self._keeps_loads and SINK in (one.head, other.head))

    def _merged(self, rule: np.ufunc, one: Merged, other: Merged, ends: Any) -> Merged:
        capacity = self._combined(rule, one.capacity, other.capacity, ends)
        self._uses.subtract(one.guards & other.guards)
        guards = one.guards | other.guards
        for guard in sorted(own := {guard for guard in guards if self._uses[guard] == 1}):
            switch = self.chain((guard,), (0, self._demand))
            capacity = self._combined(np.minimum, capacity, switch, ends)
        return Merged(*ends, guards - own, capacity)  # type: ignore[call-arg]

    def _combined(self, rule: np.ufunc, one: Capacity, other: Capacity, ends: Any) -> Capacity:
        if len(one.values) > len(other.values):
            one, other = other, one  # numpy is quickest along the last axis.
        outcomes = np.minimum(rule.outer(one.values, other.values), self._demand).ravel()
        self.pairs += len(outcomes)
        if spare := [self._spare[end] for end in ends[:2] if end in self._spare]:
            outcomes[outcomes < outcomes[-1] - max(min(spare), 0)] = 0
        weights = np.multiply.outer(one.probabilities, other.probabilities).ravel()
        if outcomes[-1] < 16 * len(outcomes) + 1000:
            values = np.bincount(outcomes).nonzero()[0]
            probabilities = np.bincount(outcomes, weights)[values]
        else:
            values, places = np.unique(outcomes, return_inverse=True)
            probabilities = np.bincount(places, weights)
        if not self._traced:
            return Capacity(values, probabilities)  # type: ignore[arg-type]
        traced = values.searchsorted(outcomes).astype(np.int32).reshape(len(one.values), -1)
        return Capacity(values, probabilities, (), (one, other), traced)  # type: ignore[arg-type]


def given_steps(
    capacity: Capacity, given: Any, probabilities: Probabilities
) -> Iterator[tuple[int, Any, Any]]:
    """Yield ``(step, given it is down, given it is up)`` for each step of a traced capacity.

    ``given`` has a row of conditional probabilities for each of the capacity's levels.
    """
    pending = [(capacity, given)]
    while pending:
        capacity, given = pending.pop()
        if capacity.parts:
            (one, other), by_pair = capacity.parts, given[capacity.outcomes]
            pending.append((one, np.einsum("ijk,j->ik", by_pair, other.probabilities)))
            pending.append((other, np.einsum("ijk,i->jk", by_pair, one.probabilities)))
            continue
        above = given[-1]
        for level, step in reversed(list(enumerate(capacity.steps))):
            below = capacity.probabilities[:level] @ given[:level]
            reached = capacity.probabilities[level:].sum()
            yield step, below + reached * given[level], below + reached * above
            above = probabilities.down[step] * given[level] + probabilities.up[step] * above
