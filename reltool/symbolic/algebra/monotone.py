"""Decides whether a function with negated variables is monotone, and rewrites it without them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder
from reltool.runtime.budget import Budget, budgeted
from reltool.runtime.errors import ModelError, listed
from reltool.symbolic.algebra.diagrams import Diagrams, Node
from reltool.symbolic.algebra.order import component_order
from reltool.symbolic.sets.logic import evaluate
from reltool.symbolic.sets.path_sets import all_path_sets


@dataclass(eq=False, repr=False, slots=True)
class _Test:
    root: int
    lo: _Test | None = None
    hi: _Test | None = None


class _Literals(Diagrams):
    """Diagrams in a table of their own, where component ``count + i`` is the negation of ``i``."""

    def __init__(self, order: Sequence[int], count: int, budget: Budget) -> None:
        roots = {component: root for root, component in enumerate(order)}
        super().__init__(self._unique, _Test(-1), _Test(-2), roots, budget)
        self._count = count
        self._table: dict[tuple[int, Node, Node], Node] = {}

    def event(self, component: int) -> Node:
        if component < self._count:
            return super().event(component)
        return self._unique(self._root_of[component - self._count], self.one, self.zero)

    def _unique(self, root: int, lo: Node, hi: Node) -> Node:
        return lo if lo is hi else self._table.setdefault((root, lo, hi), _Test(root, lo, hi))


def monotone_wire(circuit: Circuit, names: Sequence[str], builder: CircuitBuilder) -> int:
    """Copy in a circuit over ``names`` and then their negations, or refuse it as not monotone.

    Where a negation is used, the function's decision diagram decides: it is monotone exactly when,
    at every node, the branch for false implies the branch for true.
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
        # Both forms are right. With the nearer branch first, a depth-first walk finds this order.
        if 0 <= node.lo.root < node.hi.root:
            wires[node] = builder.all_of([builder.any_of([variable, lo]), hi])
        else:
            wires[node] = builder.any_of([builder.all_of([variable, hi]), lo])
    return wires[top]
