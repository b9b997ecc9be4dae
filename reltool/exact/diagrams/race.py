"""Builds a module's diagram in several variable orders in turn, and keeps the first to finish.

Work is counted in steps, so every machine picks the same winner. All attempts build the gates in
the same sequence, small ones first, so their costs soon show which order is best.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from reltool.exact.core import native
from reltool.exact.diagrams.orders import leaves_below, orders
from reltool.exact.diagrams.plan import Module, Step
from reltool.exact.quota import Quota
from reltool.model.circuit import AtLeast, Not, Rules

# The first order runs alone for about as long as it takes to compute the other orders.
_HEAD_START, _HEAD_START_PER_GATE = 30_000, 150
_LEAST_TURN, _TURN_GROWTH = 8_000, 1.25
_FAVOURITE_SHARE = 6
# A difference of fewer steps than this is noise.
_NOISE = 3_000
# An order that was evicted to free memory is retried alone, unless it lagged by this factor.
_HOPELESS = 2.0
_FIRST_TIDYING = 2**20
_NO_END = 2**63

_Gates = Sequence[tuple[int, Step]]


def forest_rules(forest: native.Forest) -> Rules[int]:
    """The rules that build the functions of AtLeast and Not gates in a forest."""
    return {
        AtLeast: lambda gate, inputs: forest.at_least(gate.need, inputs),
        Not: lambda _, inputs: forest.negation(*inputs),
    }


class _Attempt:
    """Building in one variable order. ``costs`` has the total steps after each finished gate."""

    def __init__(self, module: Module, gates: _Gates, order: Sequence[int], allowed: Quota) -> None:
        place = {leaf: number for number, leaf in enumerate(module.leaves)}
        self.order, self.costs = order, [0]
        self.forest = native.Forest([place[leaf] for leaf in order], *allowed)
        self._nodes = {leaf: self.forest.single(level) for level, leaf in enumerate(order)}
        self._gates, self._tidy_at = gates, _FIRST_TIDYING

    def run(self, steps: float) -> native.Diagram | None:
        """Continue until the diagram is done, or return None after ``steps`` steps in total."""
        forest, nodes, rules = self.forest, self._nodes, forest_rules(self.forest)
        forest.allow_steps(int(steps))
        with suppress(native.OutOfSteps):
            for wire, gate in self._gates[len(self.costs) - 1 :]:
                nodes[wire] = rules[type(gate)](gate, [nodes[source] for source in gate.inputs])
                self.costs.append(forest.steps)
                if forest.size > self._tidy_at and len(self.costs) <= len(self._gates):
                    self._tidy()
            return forest.extract(nodes[self._gates[-1][0]], family=False)
        return None

    def lag_behind(self, leader: _Attempt) -> float:
        """The ratio of this attempt's steps to the leader's, for the same gates."""
        done = len(self.costs) - 1
        lag = (self.costs[done] + _NOISE) / (leader.costs[done] + _NOISE)
        if done + 1 == len(leader.costs):
            return lag
        return max(lag, (self.forest.steps + _NOISE) / (leader.costs[done + 1] + _NOISE))

    def _tidy(self) -> None:
        waiting = {i for _, gate in self._gates[len(self.costs) - 1 :] for i in gate.inputs}
        needed = [wire for wire in self._nodes if wire in waiting]
        kept = self.forest.keep([self._nodes[wire] for wire in needed])
        self._nodes.clear()
        self._nodes.update(zip(needed, kept, strict=True))
        self._tidy_at = max(_FIRST_TIDYING, 2 * self.forest.size)


def raced_diagram(module: Module, allowed: Quota) -> native.Diagram:
    """The module's function. Its variables are indices into the module's leaves."""
    gates, below = list(module.logic.items()), leaves_below(module)
    if below is not None:
        gates.sort(key=lambda entry: below[entry[0]].bit_count())
    candidates = orders(module, below)
    field = [_Attempt(module, gates, next(candidates), allowed)]
    head_start = _NO_END if below is None else _HEAD_START + _HEAD_START_PER_GATE * len(gates)
    try:
        if (diagram := field[0].run(head_start)) is not None:
            return diagram
    except MemoryError:
        field.clear()
    limit = allowed.bytes()
    field += [_Attempt(module, gates, order, allowed) for order in candidates]
    benched: list[Sequence[int]] = []
    while field or benched:
        field = field or [_Attempt(module, gates, benched.pop(), allowed)]
        if (diagram := _one_turn(field, benched, limit)) is not None:
            return diagram
    raise MemoryError


def _one_turn(
    field: list[_Attempt], benched: list[Sequence[int]], limit: int
) -> native.Diagram | None:
    leader = max(field, key=lambda attempt: (len(attempt.costs), -attempt.costs[-1]))
    lags = {attempt: attempt.lag_behind(leader) for attempt in field}
    field.sort(key=lags.__getitem__)
    # A table briefly needs three times its memory while it grows.
    while len(field) > 1 and 3 * sum(attempt.forest.memory for attempt in field) > limit:
        if lags[last := field.pop()] < _HOPELESS * lags[field[0]]:
            benched.append(last.order)
    runner = min(field, key=lambda a: a.forest.steps / (_FAVOURITE_SHARE if a is field[0] else 1))
    others = sum(attempt.forest.memory for attempt in field if attempt is not runner)
    runner.forest.allow_memory(limit - others)
    try:
        return runner.run(runner.forest.steps * _TURN_GROWTH + _LEAST_TURN)
    except MemoryError:
        field.remove(runner)
        benched += [runner.order] if others else []
    return None
