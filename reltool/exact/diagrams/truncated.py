"""Truncated diagrams: low-order cut sets and bounds for a fault tree whose BDD is too large."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from reltool.exact.core import native
from reltool.exact.diagrams.orders import leaves_below, orders
from reltool.exact.diagrams.plan import Module, Plan, Step
from reltool.exact.quota import Quota
from reltool.model.circuit import ALWAYS, NEVER, AtLeast, Not, Rules, fold
from reltool.model.probabilities import Outcome

# The core recurses once per member of a cut set, which limits the order.
HIGHEST_ORDER = 200
# The cost of a failure is the logarithm of 1 / probability to this base.
_COST_BASE = 4.0
_WHO = "a truncated diagram"


def small_cuts(plan: Plan, most: int, monotone: bool, allowed: Quota) -> native.Diagram:
    """The minimal cut sets up to order ``most``."""
    variables = plan.variables_by(_first_order)
    forest = native.Forest(variables, *allowed)
    nodes = {wire: forest.single(level) for level, wire in enumerate(variables)}
    rules: Rules[int]
    if monotone:
        nodes |= {NEVER: 1, ALWAYS: 0}
        rules = {AtLeast: lambda gate, ins: forest.small_sets(len(ins) - gate.need + 1, ins, most)}
        fold(_gates_of(plan.modules), nodes, rules, _WHO)
        return forest.extract(forest.within_orders(nodes[plan.top], 0, most), family=True)
    # With NOT gates, cut sets cannot be composed from those of the inputs. Instead, build a
    # function that is correct for all states with at most ``most`` failures.
    nodes |= {NEVER: 0, ALWAYS: 1}
    forest.set_costs([1] * len(variables))
    rules = {
        AtLeast: lambda gate, inputs: forest.nearly_at_least(gate.need, inputs, most, False),
        Not: lambda _, inputs: forest.negation(*inputs),
    }
    fold(_gates_of(plan.modules), nodes, rules, _WHO)
    function = forest.extract(nodes[plan.top], family=False)
    return forest.extract(forest.minimal_failures(function, most), family=True)


def closing_in(
    plan: Plan, known: Mapping[int, Outcome], steps: int, allowed: Quota
) -> Iterator[tuple[Outcome, Outcome]]:
    """Yield best and worst cases that are correct for ever less likely states, within ``steps``.

    ``known`` has the probabilities of the components, and of the modules that were solved exactly.
    """
    modules = [module for module in plan.modules if module.wire not in known]
    variables = plan.variables_by(_first_order, known)
    down, up = ([float(known[wire][side]) for wire in variables] for side in (1, 0))
    costs = [max(1, round(-math.log(max(probability, 1e-300), _COST_BASE))) for probability in down]
    most = 0
    with suppress(native.OutOfSteps, MemoryError):
        while most <= sum(costs):
            most += max(min(costs), most // 4)
            forest = native.Forest(list(range(len(variables))), *allowed)
            forest.allow_steps(steps)
            forest.set_costs(costs)
            cases = _both_cases(forest, variables, modules, most)
            diagrams = (forest.extract(case, family=False) for case in cases)
            best, worst = (Outcome(*case.outcome(down, up, *allowed)) for case in diagrams)
            yield best, worst
            if (steps := steps - forest.steps) < forest.steps:
                return


def _both_cases(
    forest: native.Forest, variables: Sequence[int], modules: Sequence[Module], most: int
) -> tuple[int, int]:
    """Two functions that bound the last module's function from above and from below."""
    cases = {wire: (forest.single(level),) * 2 for level, wire in enumerate(variables)}

    def vote(gate: AtLeast, inputs: list[tuple[int, int]]) -> tuple[int, int]:
        best = forest.nearly_at_least(gate.need, [node for node, _ in inputs], most, True)
        return best, forest.nearly_at_least(gate.need, [node for _, node in inputs], most, False)

    def negation(_: Not, inputs: list[tuple[int, int]]) -> tuple[int, int]:
        ((best, worst),) = inputs
        return forest.negation(worst), forest.negation(best)

    fold(_gates_of(modules), cases, {AtLeast: vote, Not: negation}, _WHO)
    return cases[modules[-1].wire]


def _first_order(module: Module) -> Sequence[int]:
    return next(orders(module, leaves_below(module) if module.logic else None))


def _gates_of(modules: Sequence[Module]) -> Iterator[tuple[int, Step]]:
    return (entry for module in modules for entry in module.gates)
