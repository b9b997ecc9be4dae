"""Independent checks of path and cut sets that use no reduction, module or frontier sweep."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from random import Random

from reltool.exact.core import native
from reltool.exact.diagrams.assembly import FALSE, TRUE
from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.quota import Quota
from reltool.exact.search_logic import native_logic, one_sided
from reltool.model.circuit import ALWAYS, NEVER, AtLeast, Circuit, Connectivity, Rules, fold
from reltool.model.sets import Members
from reltool.runtime.errors import TooLargeError

_SAMPLED_SETS = 16
_RANDOM_CUTS, _RANDOM_WORK = 500, 1 << 23


def rebuilt_cuts(
    circuit: Circuit, order: list[int], steps: int, allowed: Quota
) -> native.Diagram | None:
    """The cut sets of a BDD rebuilt with AND and OR only, or None if that exceeds ``steps``."""
    with suppress(native.OutOfSteps, TooLargeError):
        forest = native.Forest(order, *allowed)
        forest.allow_steps(steps)
        nodes = {wire: forest.single(level) for level, wire in enumerate(order)}
        nodes |= {ALWAYS: TRUE, NEVER: FALSE}
        rules: Rules[int] = {
            AtLeast: lambda gate, inputs: _vote(forest, gate.need, inputs),
            Connectivity: lambda gate, _: _connected(forest, gate, nodes),
        }
        fold(circuit.numbered(), nodes, rules, "the duality check")
        function = forest.extract(nodes[circuit.top], family=False)
        forest = native.Forest(order, *allowed)
        return forest.extract(forest.minimal_sets(function, True), family=True)
    return None


def _vote(forest: native.Forest, need: int, inputs: list[int]) -> int:
    if not 0 < need <= len(inputs):
        return TRUE if need <= 0 else FALSE
    if need in (1, len(inputs)):
        return forest.at_least(need, inputs)
    reached = [TRUE] + [FALSE] * need
    for node in reversed(inputs):
        for count in range(need, 0, -1):
            with_it = forest.at_least(2, [node, reached[count - 1]])
            reached[count] = forest.at_least(1, [reached[count], with_it])
    return reached[need]


def _connected(forest: native.Forest, gate: Connectivity, nodes: dict[int, int]) -> int:
    sides = [_reach(forest, side, nodes) for side in one_sided(gate)]
    return _vote(forest, len(sides), sides)


def _reach(forest: native.Forest, gate: Connectivity, nodes: dict[int, int]) -> int:
    """Propagate each node's reachability function along the links, to a fixed point."""
    reached = {source: nodes[gate.node_wires[source]] for source in gate.sources}
    pending = deque(reached)
    while pending:
        start = pending.popleft()
        for link, end in gate.graph.successors[start]:
            needs = [reached[start], nodes[gate.link_wires[link]], nodes[gate.node_wires[end]]]
            before = reached.get(end, FALSE)
            reached[end] = forest.at_least(1, [before, forest.at_least(3, needs)])
            if reached[end] != before and end not in pending:
                pending.append(end)
    return _vote(forest, gate.need, [reached.get(target, FALSE) for target in gate.targets])


def spot_check(circuit: Circuit, paths: DiagramSets, cuts: DiagramSets) -> str | None:
    """Test a sample of the sets, and look up cut sets found otherwise. Describe any mismatch."""
    everything = range(circuit.component_count)
    if fault := false_set(circuit, paths, cuts, _SAMPLED_SETS):
        return fault
    if circuit.works([]) and not circuit.works(everything):
        logic, hazards = native_logic(circuit), [1.0] * len(everything)
        found = native.cheap_cuts(logic, hazards, _SAMPLED_SETS)
        for members in found + native.random_cuts(logic, hazards, _RANDOM_CUTS, _RANDOM_WORK):
            if not cuts.contains(frozenset(members)):
                return f"the cut set {tuple(sorted(members))} is missing"
    return None


def false_set(circuit: Circuit, paths: DiagramSets, cuts: DiagramSets, most: int) -> str | None:
    """Describe a listed set that is not a path or cut set. Lists above ``most`` are sampled."""
    everything = set(range(circuit.component_count))
    for path in _some_of(paths, len(everything), most):
        if not circuit.works(everything.difference(path)):
            return f"{path} is not a path set"
    for cut in _some_of(cuts, len(everything), most):
        if circuit.works(cut):
            return f"{cut} is not a cut set"
    return None


def _some_of(sets: DiagramSets, component_count: int, most: int) -> list[Members]:
    if (total := sets.count()) <= most:
        return sets.at(range(total))
    generator = Random(0)
    ranks = [generator.randrange(total) for _ in range(most)]
    return sets.lightest(_SAMPLED_SETS, [1.0] * component_count) + sets.at(ranks)
