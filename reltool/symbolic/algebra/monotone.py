"""Tests whether a function with negated variables is monotone, and rewrites it without them."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder
from reltool.runtime.budget import Budget, budgeted
from reltool.runtime.errors import ModelError, listed
from reltool.symbolic.algebra.diagrams import Diagrams, Node
from reltool.symbolic.algebra.order import component_order
from reltool.symbolic.sets.logic import evaluate
from reltool.symbolic.sets.path_sets import all_path_sets


class _Literals(Diagrams):
    """Diagrams in which component ``count + i`` is the negation of component ``i``."""

    def __init__(self, order: Sequence[int], count: int, budget: Budget) -> None:
        super().__init__(order, budget)
        self._count = count

    def event(self, component: int) -> Node:
        if component < self._count:
            return super().event(component)
        return self._make(self._root_of[component - self._count], self.one, self.zero)


def monotone_wire(circuit: Circuit, names: Sequence[str], builder: CircuitBuilder) -> int:
    """Add a negation-free form of ``circuit`` to ``builder``, and return its wire.

    The circuit's inputs are ``names``, followed by their negations. If it uses a negation, its BDD
    is built: the function is monotone exactly when the low branch implies the high branch at every
    node. Raises ``ModelError``, naming the variables at fault, if it is not.
    """
    count = len(names)
    literals = component_order(circuit)
    if all(literal < count for literal in literals):
        return builder.embed(circuit, [*range(count), *[NEVER] * count])
    order = list(dict.fromkeys(literal % count for literal in literals))
    with budgeted("the test for monotonicity", "write the expression without Not") as budget:
        logic = _Literals(order, count, budget)
        top = evaluate(circuit, logic, all_path_sets)
        nodes = logic.inner_nodes(top)
        harmful = {node.root for node in nodes if logic.any_of([node.lo, node.hi]) is not node.hi}
    if culprits := sorted(names[order[root]] for root in harmful):
        raise ModelError(
            f"the expression is not monotone in {listed(culprits)}: repairing a component can "
            "make the system fail. A variable must be true when its component works"
        )
    wires = {logic.zero: NEVER, logic.one: ALWAYS}
    for node in nodes:
        variable, lo, hi = order[node.root], wires[node.lo], wires[node.hi]
        # Both forms are correct. Choose the one whose depth-first order is the diagram's order.
        if 0 <= node.lo.root < node.hi.root:
            wires[node] = builder.all_of([builder.any_of([variable, lo]), hi])
        else:
            wires[node] = builder.any_of([builder.all_of([variable, hi]), lo])
    return wires[top]
