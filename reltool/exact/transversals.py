"""Proves path sets and cut sets dual by comparing their diagrams, without listing them."""

from __future__ import annotations

from reltool.exact.core import native
from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.diagrams.engine import Engine
from reltool.exact.diagrams.listed_sets import family_in_order
from reltool.exact.list_duality import WHAT, differences
from reltool.exact.quota import Quota, quota
from reltool.exact.search import Search
from reltool.exact.second_opinion import false_set, rebuilt_cuts, spot_check
from reltool.model.circuit import Circuit
from reltool.model.comparison import Check, Comparison
from reltool.model.sets import flat
from reltool.runtime.errors import ReltoolError

_MOST_MEMBERS_SEARCHED = 200_000
_MOST_SEARCH_STEPS = 2**26
# The steps allowed for rebuilding the BDD: from a fraction of a second to a few seconds.
_LEAST_REBUILDING, _MOST_REBUILDING, _REBUILDING_PER_NODE = 2**20, 2**24, 200
_BUG = "the sets are not dual to the system: {}. This is a bug in reltool"


def compare_families(
    engine: Engine, circuit: Circuit, max_memory: int | None
) -> tuple[Comparison, Check, DiagramSets, DiagramSets]:
    """Compare a system's path and cut sets with each other, then with an independent method.

    Both families come from one plan, so a bug in it could leave them dual but wrong. The
    independent method reads ``circuit``, which is the engine's function in basic gates.
    """
    paths, cuts = (engine.family_diagram(kind, max_memory, True) for kind in ("paths", "cuts"))
    path_sets, cut_sets = DiagramSets(paths, max_memory), DiagramSets(cuts, max_memory)
    with quota(WHAT, max_memory, width=engine.plan.width) as allowed:
        function = engine.function_diagram(max_memory)
        if (comparison := _compared(paths, cuts, function, allowed)) != Comparison():
            return comparison, "lists", path_sets, cut_sets
        order = list(dict.fromkeys([*cuts.variables, *range(circuit.component_count)]))
        check: Check = "search"
        second = None
        if cuts.extent()[1] <= _MOST_MEMBERS_SEARCHED:
            search = Search(circuit, "cuts")
            listed, finished = search.first(2 * _MOST_MEMBERS_SEARCHED, _MOST_SEARCH_STEPS)
            numbers = range(circuit.component_count)
            second = family_in_order(flat(listed), numbers, order, allowed) if finished else None
        if second is None:
            steps = _LEAST_REBUILDING
            if not circuit.has_networks:
                steps = min(steps + _REBUILDING_PER_NODE * function.size, _MOST_REBUILDING)
            check, second = "rebuilt", rebuilt_cuts(circuit, order, steps, allowed)
        if second is None:
            check, fault = "sampled", spot_check(circuit, path_sets, cut_sets)
        else:
            forest = native.Forest(order, *allowed)
            singles = [forest.single(level) for level in range(len(order))]
            by_component = [node for _, node in sorted(zip(order, singles, strict=True))]
            same = forest.substitute(cuts, by_component) == forest.adopt(second)
            fault = None if same else "an independent computation found different cut sets"
    if fault is not None:
        raise ReltoolError(_BUG.format(fault))
    return comparison, check, path_sets, cut_sets


def are_dual(engine: Engine, max_memory: int | None) -> bool:
    """Whether a system's path and cut sets are dual, without an independent check."""
    paths, cuts = (engine.family_diagram(kind, max_memory, True) for kind in ("paths", "cuts"))
    with quota(WHAT, max_memory, width=engine.plan.width) as allowed:
        return _compared(paths, cuts, engine.function_diagram(max_memory), allowed) == Comparison()


def tried_on(circuit: Circuit, paths: DiagramSets, cuts: DiagramSets, work: int) -> Check:
    """Evaluate the circuit on two dual families' sets, reading about ``work`` gate inputs.

    Dual lists of true path sets and true cut sets define the function, so testing every set is a
    proof. Raises ``ReltoolError`` if a set fails the test.
    """
    most = 1 + work // (1 + sum(len(gate.inputs) for gate in circuit.gates))
    if fault := false_set(circuit, paths, cuts, most):
        raise ReltoolError(_BUG.format(fault))
    return "circuit" if max(paths.count(), cuts.count()) <= most else "sampled"


def _compared(
    paths: native.Diagram, cuts: native.Diagram, hint: native.Diagram, allowed: Quota
) -> Comparison:
    """Compare the cut sets with the minimal sets of the dual of the path sets' function.

    Building that function is by far the slowest step. It is skipped if the minimal sets of the
    monotone function ``hint`` are the path sets, because ``hint`` is then that function.
    """
    forest = native.Forest(paths.variables, *allowed)
    function = hint
    if forest.minimal_sets(hint, False) != forest.adopt(paths):
        function = forest.extract(forest.supersets(paths, False), family=False)
    true_paths, true_cuts = (forest.minimal_sets(function, dual) for dual in (False, True))
    return differences(
        forest, forest.adopt(paths), true_paths, forest.adopt(cuts), true_cuts, allowed
    )
