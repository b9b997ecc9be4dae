"""The method "pyeda": reliability from a binary decision diagram of the structure function.

pyeda's operators build the diagram. They are recursive and not memoized, so ``Diagrams`` takes over
if they would be too slow.
"""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any, TypeAlias

from reltool.model.circuit import Circuit
from reltool.model.probabilities import Outcome, Probabilities
from reltool.runtime.budget import Budget
from reltool.runtime.errors import import_extra
from reltool.runtime.log import log
from reltool.symbolic.algebra.diagrams import Diagrams, Node
from reltool.symbolic.algebra.order import component_order
from reltool.symbolic.algebra.pyeda_operators import BeyondPyeda, PyedaOperators
from reltool.symbolic.sets.logic import evaluate
from reltool.symbolic.sets.path_sets import all_path_sets

# pyeda keeps its variables and nodes in global tables that are not thread-safe.
PYEDA_LOCK = threading.RLock()

# The false node, the true node, the inner nodes (children first), the top, and each variable's
# component.
_Diagram: TypeAlias = tuple[Node, Node, list[Node], Node, dict[int, int]]


def pyeda_outcome(circuit: Circuit, probabilities: Probabilities, budget: Budget) -> Outcome:
    """The reliability and unreliability of a monotone circuit, exact for fractional input.

    A network's diagram is built from its listed path sets. Evaluation is linear in the diagram's
    size. Raises ``MissingExtraError`` without pyeda, and ``TooLargeError`` if the budget runs out.
    """
    order = component_order(circuit)
    try:
        zero, one, nodes, top, component_at = _by_pyeda(circuit, order, budget)
    except (BeyondPyeda, RecursionError):
        log.info("the reliability: too large for pyeda's operators; using reltool's Python ones")
        zero, one, nodes, top, component_at = _by_own_operators(circuit, order, budget)
    outcomes: dict[Node, tuple[Any, Any]] = {zero: (0, 1), one: (1, 0)}
    for node in nodes:
        component = component_at[node.root]
        p, q = probabilities.up[component], probabilities.down[component]
        (hi_up, hi_down), (lo_up, lo_down) = outcomes[node.hi], outcomes[node.lo]
        outcomes[node] = (p * hi_up + q * lo_up, p * hi_down + q * lo_down)
    return Outcome(*outcomes[top])


def _by_pyeda(circuit: Circuit, order: Sequence[int], budget: Budget) -> _Diagram:
    bdd = import_extra("pyeda.boolalg.bdd", "pyeda")
    with PYEDA_LOCK:
        # pyeda orders variables by creation time, so name them by position, not by component.
        variables = [bdd.bddvar("reltool_position", at) for at in range(len(order))]
        variables.sort(key=lambda variable: variable.uniqid)
        zero, one = map(bdd.BinaryDecisionDiagram.box, (0, 1))
        logic = PyedaOperators(dict(zip(order, variables, strict=True)), zero, one, budget)
        nodes = list(evaluate(circuit, logic, all_path_sets).dfs_postorder())
    component_at = {each.uniqid: i for each, i in zip(variables, order, strict=True)}
    return zero.node, one.node, [n for n in nodes if n.lo is not None], nodes[-1], component_at


def _by_own_operators(circuit: Circuit, order: Sequence[int], budget: Budget) -> _Diagram:
    logic = Diagrams(order, budget)
    top = evaluate(circuit, logic, all_path_sets)
    return logic.zero, logic.one, logic.inner_nodes(top), top, dict(enumerate(order))
