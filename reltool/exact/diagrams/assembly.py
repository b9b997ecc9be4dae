"""Builds a plan's diagrams: of one module, of the structure function, and of its minimal sets."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Sequence

from reltool.exact.core import native
from reltool.exact.diagrams.function import from_limbs, to_limbs
from reltool.exact.diagrams.listed_function import listed_function
from reltool.exact.diagrams.listed_sets import family_over, minimal_of
from reltool.exact.diagrams.plan import Module, Plan
from reltool.exact.diagrams.race import forest_rules, raced_diagram
from reltool.exact.diagrams.sweeps import Sweep
from reltool.exact.flows.wired import WiredFlow
from reltool.exact.quota import Quota
from reltool.model.circuit import ALWAYS, NEVER, Kind, Rules, fold
from reltool.model.listed_family import ListedFamily

FALSE, TRUE = 0, 1
# A larger demand can be split among the arcs in too many ways to enumerate the flows.
_MOST_UNITS_OF_FLOWS = 64


def module_diagram(module: Module, allowed: Quota) -> native.Diagram:
    """A module's function. Its variables are indices into the module's leaves."""
    if (sweep := module.sweep) is not None:
        return sweep.piece.diagram(sweep.question, *allowed)
    if module.flow is not None:
        return module.flow.function(allowed)
    if module.logic:
        return raced_diagram(module, allowed)
    if module.listed is not None:
        return listed_function(module.listed, allowed, any_order=True)
    forest, nodes = _forest_over(module.leaves, range(len(module.leaves)), allowed)

    def network(sweep: Sweep, inputs: list[int]) -> int:
        return forest.substitute(sweep.piece.diagram(sweep.question, *allowed), inputs)

    def listed(gate: ListedFamily, inputs: list[int]) -> int:
        return forest.substitute(listed_function(gate, allowed, any_order=False), inputs)

    def flow(gate: WiredFlow, inputs: list[int]) -> int:
        return forest.substitute(gate.function(allowed), inputs)

    own: Rules[int] = {Sweep: network, ListedFamily: listed, WiredFlow: flow}
    rules = {**forest_rules(forest), **own}
    fold(module.gates, nodes, rules, "a decision diagram")
    return forest.extract(nodes[module.wire], family=False)


def function_diagram(
    plan: Plan, diagram_of: Callable[[Module], native.Diagram], allowed: Quota
) -> native.Diagram:
    """The whole structure function. Its variables are component numbers."""
    forest, nodes = _forest_for(plan, diagram_of, allowed)
    nodes |= {NEVER: FALSE, ALWAYS: TRUE}
    for module in plan.modules:
        inputs = [nodes[leaf] for leaf in module.leaves]
        if module.junction:
            need = len(inputs) if module.junction == "and" else 1
            nodes[module.wire] = forest.at_least(need, inputs)
        else:
            nodes[module.wire] = forest.substitute(diagram_of(module), inputs)
    return forest.extract(nodes[plan.top], family=False)


def family_diagram(
    plan: Plan,
    kind: Kind,
    diagram_of: Callable[[Module], native.Diagram],
    allowed: Quota,
    own_order: bool,
) -> native.Diagram:
    """The minimal sets. Each module's sets are found over its leaves, then substituted upward.

    With ``own_order``, a listed family of the same kind keeps its variable order, and its function
    is not built.
    """
    as_listed = {m.wire for m in plan.modules if own_order and m.listed and m.listed.kind == kind}
    forest, nodes = _forest_for(plan, diagram_of, allowed, as_listed)
    nodes |= {NEVER: FALSE, ALWAYS: TRUE} if kind == "paths" else {NEVER: TRUE, ALWAYS: FALSE}
    for module in plan.modules:
        inputs = [nodes[leaf] for leaf in module.leaves]
        if module.junction:
            join = forest.product if _multiplies(module, kind) else forest.sum
            nodes[module.wire] = join(inputs)
            continue
        if (sweep := module.sweep) and (question := sweep.direct_question(kind)) is not None:
            sets = sweep.piece.diagram(question, *allowed)
        elif module.listed and module.wire in as_listed:
            sets = family_over(module.listed, range(len(inputs)))
            sets = sets if module.listed.minimal else minimal_of(sets, allowed)
        else:
            sets = _minimal_sets(module, kind, diagram_of, allowed)
        nodes[module.wire] = forest.substitute(sets, inputs)
    return forest.extract(nodes[plan.top], family=True)


def _minimal_sets(
    module: Module, kind: Kind, diagram_of: Callable[[Module], native.Diagram], allowed: Quota
) -> native.Diagram:
    """A module's minimal sets, normally derived from its function.

    A flow's path sets come from its integer flows if the two coincide. They also do if the function
    is too large, in which case the non-minimal sets are removed afterwards.
    """
    flow = module.flow if kind == "paths" and module.flow and module.flow.has_own_wires else None
    if flow is not None and flow.flows_are_paths:
        return flow.sets_of_flows(allowed)
    try:
        function = diagram_of(module)
        forest = native.Forest(function.variables, *allowed)
        return forest.extract(forest.minimal_sets(function, kind == "cuts"), family=True)
    except MemoryError:
        if flow is None or flow.demand > _MOST_UNITS_OF_FLOWS:
            raise
    return minimal_of(flow.sets_of_flows(allowed), allowed)


def count_sets(plan: Plan, kind: Kind, allowed: Quota) -> int:
    """Count the minimal sets without building their diagram. Requires ``plan.has_machines``."""
    counts: dict[int, int] = {}
    for module in plan.modules:
        ways = [counts.pop(leaf, 1) for leaf in module.leaves]
        if (sweep := module.sweep) and (question := sweep.direct_question(kind)) is not None:
            limbs = sweep.piece.count(question, list(map(to_limbs, ways)), *allowed)
            counts[module.wire] = from_limbs(limbs)
        else:
            counts[module.wire] = math.prod(ways) if _multiplies(module, kind) else sum(ways)
    return counts[plan.top]


def _multiplies(module: Module, kind: Kind) -> bool:
    """Whether a set of this AND or OR combines one set from every input, instead of from one."""
    return module.junction == ("and" if kind == "paths" else "or")


def _forest_for(
    plan: Plan,
    diagram_of: Callable[[Module], native.Diagram],
    allowed: Quota,
    unbuilt: Container[int] = (),
) -> tuple[native.Forest, dict[int, int]]:
    """A forest over the components, in the order that each module's diagram uses."""

    def order_of(module: Module) -> Sequence[int]:
        if not module.finds_its_order or module.wire in unbuilt:
            return module.leaves
        return [module.leaves[place] for place in diagram_of(module).variables]

    variables = plan.variables_by(order_of)
    return _forest_over(variables, variables, allowed)


def _forest_over(
    wires: Sequence[int], variables: Sequence[int], allowed: Quota
) -> tuple[native.Forest, dict[int, int]]:
    forest = native.Forest(list(variables), *allowed)
    return forest, {wire: forest.single(level) for level, wire in enumerate(wires)}
