"""A flow gate in the core, with a variable for each of its wires: for diagrams and for probing."""

from __future__ import annotations

from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from reltool.exact.core import native
from reltool.exact.flows.arcs import native_network, neighbours
from reltool.exact.flows.order import sweep_order, width_of
from reltool.exact.quota import Quota
from reltool.model.flow import Arc, Flow


class WiredFlow:
    """The core's form of a flow gate that ``add_simplified`` has produced."""

    def __init__(self, gate: Flow) -> None:
        _, self.demand, capacities = gate.units
        self._arcs = [Arc(*arc[:5], own) for arc, own in zip(gate.arcs, capacities, strict=True)]
        self._network, self._guards = native_network(self._arcs, self.demand)
        self._wires = [arc.steps for arc in self._arcs] + [(guard,) for guard in self._guards]

    @cached_property
    def inputs(self) -> list[int]:
        """The wires, in the order in which a sweep decides them."""
        variables = self._network.variables_in(self._order)
        return [wire for variable in variables for wire in self._wires[variable]]

    def width(self) -> int:
        return width_of(self._arcs, self._order)

    def function(self, allowed: Quota) -> native.Diagram:
        """The BDD of "the demand is met". Its variables are indices into ``inputs``."""
        return self._network.function(self._order, *allowed)

    @property
    def has_own_wires(self) -> bool:
        """Whether no wire serves several arcs."""
        return not self._guards

    @cached_property
    def flows_are_paths(self) -> bool:
        """Whether the minimal path sets correspond one to one to the integer flows."""
        if self._guards or any(len(set(x)) <= x[-1] for *_, x in self._arcs):
            return False
        try:
            TopologicalSorter(neighbours(self._arcs)[0]).prepare()
        except CycleError:
            return False
        return True

    def sets_of_flows(self, allowed: Quota) -> native.Diagram:
        """The set of wires that each integer flow needs. Requires ``has_own_wires``.

        These include every minimal path set. The variables are indices into ``inputs``.
        """
        return self._network.sets_of_flows(self._order, range(len(self.inputs)), *allowed)

    def add_to(self, evaluator: native.Evaluator) -> int:
        return self._network.add_to(evaluator, [wire for own in self._wires for wire in own])

    @cached_property
    def _order(self) -> list[int]:
        return sweep_order(self._arcs)
