"""The gate of a network that must carry a demand, within the capacities of its arcs."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

from reltool.model.capacities import Amount
from reltool.model.circuit import ALWAYS, CircuitBuilder
from reltool.runtime.pickling import plainly_pickled

SOURCE, SINK = 0, 1
# Sums of whole numbers up to this are exact in floats, with digits to spare.
_MOST_UNITS = 2**40


@plainly_pickled
class Arc(NamedTuple):
    """An arc of a flow network, which carries nothing unless all its ``guards`` are up.

    Its capacity is then ``capacities[j]``, where j is the number of leading ``steps`` that are up.
    """

    tail: int
    head: int
    two_way: bool
    guards: tuple[int, ...]
    steps: tuple[int, ...]
    capacities: tuple[Amount, ...]

    def level(self, down: Container[int]) -> int:
        return next((j for j, step in enumerate(self.steps) if step in down), len(self.steps))


class Units(NamedTuple):
    """A flow problem scaled to integer multiples of ``unit``, with capacities capped at demand."""

    unit: Fraction
    demand: int
    capacities: Sequence[tuple[int, ...]]  # by arc


@plainly_pickled
@dataclass(frozen=True)
class Flow:
    """True when the arcs can carry the ``demand`` from the node ``SOURCE`` to the node ``SINK``.

    If ``apportioned``, each arc into the sink must carry a share of the demand in proportion to
    its capacity. The gate is never folded into a constant, because it also defines the shortfall,
    even when nothing can fail.
    """

    arcs: tuple[Arc, ...]
    demand: Fraction
    apportioned: bool = False
    outlasts_inputs: ClassVar[bool] = True

    @cached_property
    def inputs(self) -> tuple[int, ...]:
        wires = (wire for arc in self.arcs for wire in arc.guards + arc.steps)
        return tuple(dict.fromkeys(wire for wire in wires if wire != ALWAYS))

    def rewired(self, new: Callable[[int], int]) -> Self:
        arcs = (
            Arc(*arc[:3], tuple(map(new, arc.guards)), tuple(map(new, arc.steps)), arc.capacities)
            for arc in self.arcs
        )
        twin = replace(self, arcs=tuple(arcs))
        if "units" in vars(self):
            vars(twin)["units"] = self.units
        return twin

    @cached_property
    def units(self) -> Units:
        """Scale to integers, by the greatest common divisor of the capacities below the demand.

        The unit is at least about 1e-12 of the demand. At that limit, capacities are rounded up.
        """
        amounts = [arc.capacities for arc in self.arcs]
        loads = [i for i, arc in enumerate(self.arcs) if self.apportioned and arc.head == SINK]
        total = sum(amounts[load][0] for load in loads)
        for load in loads if total != self.demand else ():
            amounts[load] = (amounts[load][0] * self.demand / total,)
        stated = set[Amount]().union(*amounts)
        below = [Fraction(capacity) for capacity in stated if 0 < capacity < self.demand]
        unit, finest = self.demand or Fraction(1), self.demand / _MOST_UNITS
        for count, capacity in enumerate(below):
            unit = max(_common_divisor(unit, capacity) if count else capacity, finest)
            if unit == finest:
                break
        demand = math.ceil(self.demand / unit)
        whole = {c: math.ceil(c / unit) if c < self.demand else demand for c in stated}
        capacities = [tuple(map(whole.__getitem__, own)) for own in amounts]
        if loads:
            for load in loads:
                capacities[load] = (int(amounts[load][0] / unit),)
            demand = sum(capacities[load][0] for load in loads)
            capacities = [tuple([min(c, demand) for c in own]) for own in capacities]
        return Units(unit, demand, capacities)

    def works(self, down: Container[int]) -> bool:
        """Test for enough flow, using shortest augmenting paths (Edmonds and Karp, 1972)."""
        _, wanted, capacities = self.units
        room: dict[int, dict[int, int]] = {SOURCE: {}, SINK: {}}
        for arc, levels in zip(self.arcs, capacities, strict=True):
            if not any(guard in down for guard in arc.guards):
                capacity = levels[arc.level(down)]
                onward, back = room.setdefault(arc.tail, {}), room.setdefault(arc.head, {})
                onward[arc.head] = onward.get(arc.head, 0) + capacity
                back[arc.tail] = back.get(arc.tail, 0) + capacity * arc.two_way
        while wanted > 0 and (sent := _augmented(room)):
            wanted -= sent
        return wanted <= 0

    def lower(self, builder: CircuitBuilder, max_memory: int | None) -> int:
        """Build a few AND and OR gates for each state of a sweep. For small networks only."""
        from reltool.model.flow_gates import flow_as_gates

        return flow_as_gates(self.arcs, self.units, builder, max_memory)


def _common_divisor(one: Fraction, other: Fraction) -> Fraction:
    numerator = math.gcd(one.numerator, other.numerator)
    return Fraction(numerator, math.lcm(one.denominator, other.denominator))


def _augmented(room: dict[int, dict[int, int]]) -> int:
    """Augment along the paths of one breadth-first tree, and return the amount sent."""
    before, reached, sent = {SOURCE: SOURCE, SINK: SINK}, [SOURCE], 0
    for node in reached:
        for other, spare in room[node].items():
            if spare and other not in before:
                before[other] = node
                reached.append(other)
    for last in reached:
        if room[last].get(SINK):
            route = [(last, SINK)]
            while (node := route[-1][0]) != SOURCE:
                route.append((before[node], node))
            amount = min(room[tail][head] for tail, head in route)
            for tail, head in route:
                room[tail][head] -= amount
                room[head][tail] += amount
            sent += amount
    return sent
