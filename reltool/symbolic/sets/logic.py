"""Evaluates a circuit in any algebra that has AND and OR: sets, diagrams or expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from reltool.model.circuit import ALWAYS, AtLeast, Circuit, Connectivity, Rules, fold
from reltool.runtime.budget import Budget
from reltool.symbolic.sets.two_terminal import Pair, pairs_of

Value = TypeVar("Value")


class Logic(Protocol[Value]):
    """An algebra of values. An empty ``all_of`` is true, and an empty ``any_of`` is false."""

    budget: Budget

    def event(self, component: int) -> Value: ...

    def all_of(self, values: Sequence[Value]) -> Value: ...

    def any_of(self, values: Sequence[Value]) -> Value: ...


def at_least(need: int, values: Sequence[Value], logic: Logic[Value]) -> Value:
    """The value of "at least ``need`` of the values are true", in O(need × values) operations."""
    if need <= 0:
        return logic.all_of([])
    if need > len(values):
        return logic.any_of([])
    if need == 1:
        return logic.any_of(values)
    if need == len(values):
        return logic.all_of(values)
    # reached[k] is "at least k of the values taken so far", kept only while k can still matter.
    reached: dict[int, Value] = {}
    for taken, value in enumerate(reversed(values), 1):
        before, reached = reached, {}
        for count in range(max(1, need - len(values) + taken), min(need, taken) + 1):
            with_it = value if count == 1 else logic.all_of([value, before[count - 1]])
            reached[count] = logic.any_of([with_it, before[count]]) if count < taken else with_it
    return reached[need]


def failures_needed(need: int, input_count: int) -> int:
    """The number of failed inputs that fail a gate which needs ``need`` working inputs."""
    return input_count - need + 1


def evaluate(
    circuit: Circuit,
    logic: Logic[Value],
    sets_of: Callable[[Pair, Budget], Iterable[Iterable[int]]],
    failing: bool = False,
) -> Value:
    """The value of "the system works", or with ``failing``, of "it fails" over failure events.

    ``sets_of`` gives a pair's path sets, or its cut sets if ``failing``, as sets of wires.
    """
    if circuit.top < 0:
        return logic.all_of([]) if (circuit.top == ALWAYS) != failing else logic.any_of([])
    values = {component: logic.event(component) for component in circuit.components_read()}

    def vote(need: int, inputs: list[Value]) -> Value:
        return at_least(failures_needed(need, len(inputs)) if failing else need, inputs, logic)

    def sum_of(sets: Iterable[Iterable[int]]) -> Value:
        return logic.any_of([logic.all_of([values[wire] for wire in wires]) for wires in sets])

    def network(gate: Connectivity, _: list[Value]) -> Value:
        need, pairs = pairs_of(gate, logic.budget)
        return vote(need, [sum_of(sets_of(pair, logic.budget)) for pair in pairs])

    rules: Rules[Value] = {AtLeast: lambda g, inputs: vote(g.need, inputs), Connectivity: network}
    fold(circuit.numbered(), values, rules, "the symbolic method")
    return values[circuit.top]
