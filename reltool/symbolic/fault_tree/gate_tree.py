"""The fault tree of a system, as gates that can be inspected, printed and drawn."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from reltool.model.circuit import ALWAYS, AtLeast, Connectivity, Rules, fold
from reltool.model.problem import Problem
from reltool.runtime.budget import Budget, budgeted
from reltool.runtime.out_of_memory import refusing_methods
from reltool.runtime.pickling import plainly_pickled
from reltool.symbolic.fault_tree import printing
from reltool.symbolic.fault_tree.gate import Gate, Input, Working
from reltool.symbolic.fault_tree.paths_tree import PathsTree
from reltool.symbolic.sets.families import Families, Sets, in_order
from reltool.symbolic.sets.gates import Expansion, SimplifiedTree, Stretch, simplified_tree
from reltool.symbolic.sets.logic import at_least, failures_needed
from reltool.symbolic.sets.minimal import minimal_cuts
from reltool.symbolic.sets.two_terminal import pairs_of

_MOST_INPUTS_SHOWN = 500
_ADVICE = (
    "use cuts() to get the minimal cut sets without it, "
    "or save the system as Open-PSA XML to get a compact fault tree"
)


class _Connection(NamedTuple):
    """One pair's simplified tree, with a gate for each fork that can fail, and the top gate."""

    tree: SimplifiedTree
    network: Connectivity
    forks: dict[int | None, Gate]
    top: Gate


@plainly_pickled
@refusing_methods
class FaultTree:
    """A system's failure as gates over the failures of its components.

    For a network, it is the simplified fault tree of each required connection, derived from the
    tree of its acyclic paths. ``top`` is the top event. ``gates`` lists every gate before its
    inputs. ``str()`` prints the gates and their expressions.

    >>> import reltool as rt
    >>> net = rt.Network()
    >>> for name, start, end in ["asx", "bxt", "cst"]:
    ...     _ = net.add_link(start, end, name=name)
    >>> tree = net.connect("s", "t").fault_tree()
    >>> [(gate.name, gate.kind) for gate in tree.gates]
    [('TOP', 'or'), ('G0', 'and'), ('G0.1', 'or')]
    >>> [sorted(cut) for cut in tree.cuts()]
    [['a', 'c'], ['b', 'c']]
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._made: list[Gate] = []
        self._connections: list[_Connection] = []
        self._of_wire: dict[int, Input] = dict(enumerate(problem.names))
        circuit = problem.circuit
        rules: Rules[Input] = {
            AtLeast: self._vote,
            Connectivity: lambda gate, _: self._network(gate, budget),
        }
        fold(circuit.numbered(), self._of_wire, rules, "the fault tree")
        if circuit.top < 0:
            self._gate(int(circuit.top == ALWAYS), [])
        elif not circuit.gates:
            self._gate(1, [problem.names[circuit.top]])
        self.top = self._made[-1]
        self.gates = _named_from_the_top(self._made, problem.names)

    @cached_property
    def paths_trees(self) -> tuple[PathsTree, ...]:
        """The trees of acyclic paths that the gates were made from, one for each connection."""
        return tuple(PathsTree(of.tree, of.network, self._problem) for of in self._connections)

    def cuts(self) -> list[frozenset[str]]:
        """The minimal cut sets, smallest first, found by multiplying out the gates."""
        return self._named(minimal_cuts(self._problem.circuit))

    def to_dot(self) -> str:
        """The tree in Graphviz's DOT language."""
        return printing.as_dot(self)

    def to_svg(self) -> str:
        """A drawing with the standard gate symbols."""
        from reltool.drawing.svg import svg_of
        from reltool.symbolic.fault_tree.picture import tree_scene_of

        return svg_of(tree_scene_of(self))

    def _repr_svg_(self) -> str | None:
        small = sum(len(gate.inputs) for gate in self.gates) <= _MOST_INPUTS_SHOWN
        return self.to_svg() if small else None

    def __getstate__(self) -> dict[str, Problem]:
        # The gates are rebuilt on loading, since pickling a deep tree would overflow the stack.
        return {"problem": self._problem}

    def __setstate__(self, state: dict[str, Problem]) -> None:
        with budgeted("the fault tree", _ADVICE) as budget:
            FaultTree.__init__(self, state["problem"], budget)

    def __str__(self) -> str:
        return printing.as_text(self)

    def __repr__(self) -> str:
        return f"<FaultTree with {len(self.gates):,} gates>"

    def _gate(self, need: int, inputs: Iterable[Input]) -> Gate:
        self._made.append(Gate(self, need, inputs))
        return self._made[-1]

    def _vote(self, vote: AtLeast, inputs: list[Input]) -> Gate:
        gate = self._gate(failures_needed(vote.need, len(inputs)), inputs)
        gate.name = vote.label
        return gate

    def _network(self, network: Connectivity, budget: Budget) -> Gate:
        need, pairs = pairs_of(network, budget)
        tops = [self._connection(simplified_tree(pair, budget), network) for pair in pairs]
        budget.hold(1000 * len(self._made))
        if need > len(tops):
            return self._gate(0, [])
        return tops[0] if len(tops) == 1 else self._gate(failures_needed(need, len(tops)), tops)

    def _connection(self, tree: SimplifiedTree, network: Connectivity) -> Gate:
        forks: dict[int | None, Gate] = {}

        def inputs_of(stretch: Stretch) -> list[Input]:
            below = [forks[stretch.fork]] if stretch.fork in forks else []
            return [*(self._of_wire[wire] for wire in stretch.wires), *below]

        def implied_or(inputs: list[Input]) -> Input:
            if len(inputs) == 1:
                return inputs[0]
            gate = self._gate(1, inputs)
            gate._implied = True
            return gate

        for fork in reversed(range(len(tree.forks))):
            # A fork cannot fail if one of its branches has nothing that can fail.
            if all(ways := list(map(inputs_of, tree.forks[fork]))):
                inputs = [implied_or(way) for way in reversed(ways)]
                forks[fork] = self._gate(len(ways), reversed(inputs))
        top = self._gate(1, inputs_of(tree.top))
        self._connections.append(_Connection(tree, network, forks, top))
        return top

    @cached_property
    def _workings(self) -> dict[Gate, Working]:
        advice = "use cuts() to get the minimal cut sets by a faster method"
        with budgeted("multiplying out the fault tree", advice) as budget:
            by_wires: dict[Gate, Working] = {}
            for connection in self._connections:
                by_wires |= _multiplied_out(connection, budget)
            logic, count = Families(budget), len(self._problem.names)
            workings: dict[Gate, Working] = {}

            def sets_of(part: Input) -> Sets:
                if isinstance(part, str):
                    return logic.event(self._problem.index(part))
                return workings[part].expression

            def by_components(sets: Sets) -> Sets:
                if all(wire < count for wires in sets for wire in wires):
                    return sets
                factors = ([sets_of(self._of_wire[wire]) for wire in wires] for wires in sets)
                return logic.any_of(list(map(logic.all_of, factors)))

            for gate in self._made:
                if gate in by_wires:
                    workings[gate] = Working(*map(by_components, by_wires[gate]))
                else:
                    inputs = list(map(sets_of, gate.inputs))
                    workings[gate] = Working(at_least(gate.need, inputs, logic), [])
        return workings

    def _named(self, sets: Sets) -> list[frozenset[str]]:
        names = self._problem.names
        return [frozenset([names[member] for member in members]) for members in in_order(sets)]


def fault_tree(problem: Problem) -> FaultTree:
    """Build the fault tree of a monotone system. Its expressions are computed on demand.

    A network's tree grows with its number of paths. Raises ``TooLargeError`` if it is too large.
    """
    with budgeted("the fault tree", _ADVICE) as budget:
        return FaultTree(problem, budget)


def _multiplied_out(connection: _Connection, budget: Budget) -> dict[Gate, Working]:
    expansion = Expansion(connection.tree, budget)
    workings = {}
    for fork, products in expansion.expressions():
        if fork in connection.forks:
            budget.spend(20 * len(products))
            expression = list(map(expansion.alphabet.spell, products))
            workings[connection.forks[fork]] = Working(expression, [])
    cuts = expansion.cuts()
    workings[connection.top] = Working(list(cuts), [])
    for cut, found_at in cuts.items():
        workings[connection.forks.get(found_at, connection.top)].cuts.append(cut)
    return workings


def _named_from_the_top(made: list[Gate], components: tuple[str, ...]) -> tuple[Gate, ...]:
    """The gates below and including the last one, top first, each with a unique name.

    A gate from a file keeps its name, unless that is taken or has special characters. The others
    are named TOP, G0, G1 and so on, with underscores added if those names are in use.
    """
    taken = set(components)
    for gate in made:
        if gate.name in taken or not re.fullmatch(r"[\w.-]+", gate.name):
            gate.name = ""
        taken.add(gate.name)
    alike = (re.fullmatch(r"(?:TOP|G)(_*)[\d.]*", name) for name in taken)
    mark = "_" * max((len(match[1]) + 1 for match in alike if match), default=0)
    used: set[Input] = {made[-1]}
    gates: list[Gate] = []
    number = 0
    for gate in reversed(made):
        if gate not in used:
            continue
        used.update(gate.inputs)
        if not gates:
            gate.name = gate.name or f"TOP{mark}"
        elif not gate._implied and not gate.name:
            gate.name, number = f"G{mark}{number}", number + 1
        for place, part in enumerate(gate.inputs, 1):
            if isinstance(part, Gate) and part._implied:
                part.name = f"{gate.name}.{place}"
        gates.append(gate)
    return tuple(gates)
