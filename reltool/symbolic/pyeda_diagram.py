"""Reliability from pyeda's binary decision diagram of the structure function.

pyeda's own operators recurse and remember nothing, so they cannot OR some hundred paths. Its nodes
are therefore combined by ``Diagrams``, in pyeda's table. One pass over them, children first, gives
the chance of reaching each terminal. The cost is the size of the diagrams on the way.
"""

from __future__ import annotations

import threading
from typing import Any

from reltool.model.chances import Chances, Outcome
from reltool.model.circuit import Circuit
from reltool.model.errors import import_extra
from reltool.paths.budget import Budget
from reltool.symbolic.diagrams import Diagrams, Node
from reltool.symbolic.logic import evaluate
from reltool.symbolic.order import component_order
from reltool.symbolic.path_sets import all_path_sets

# pyeda keeps its variables and nodes in process-wide tables, and does not guard them.
PYEDA_LOCK = threading.RLock()


def pyeda_outcome(circuit: Circuit, chances: Chances, budget: Budget) -> Outcome:
    bdd = import_extra("pyeda.boolalg.bdd", "pyeda")
    order = component_order(circuit)
    with PYEDA_LOCK:
        # pyeda orders variables by age. These stand for positions, so they can take any order.
        roots = sorted(bdd.bddvar("reltool_position", at).uniqid for at in range(len(order)))
        root_of = dict(zip(order, roots, strict=True))
        logic = Diagrams(bdd._bddnode, bdd.BDDNODEZERO, bdd.BDDNODEONE, root_of, budget)
        top = evaluate(circuit, logic, all_path_sets)
    component_at = dict(zip(roots, order, strict=True))
    outcomes: dict[Node, tuple[Any, Any]] = {logic.zero: (0, 1), logic.one: (1, 0)}
    for node in logic.inner_nodes(top):
        p, q = chances.up[component_at[node.root]], chances.down[component_at[node.root]]
        (hi_up, hi_down), (lo_up, lo_down) = outcomes[node.hi], outcomes[node.lo]
        outcomes[node] = (p * hi_up + q * lo_up, p * hi_down + q * lo_down)
    return Outcome(*outcomes[top])
