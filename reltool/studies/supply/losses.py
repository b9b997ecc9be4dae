"""Which nodes lose supply when a component fails, stored as ranges in one ordering of the nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reltool.studies.supply.dominators import Dominators, Range
from reltool.studies.supply.setting import Floats, Numbers
from reltool.studies.supply.stage import NO_AREA, Stage

# Eight million numbers of this many bits add up without rounding.
_BITS = 30


@dataclass(frozen=True)
class Losses:
    """The nodes that each fault cuts off.

    ``places`` gives each node's position, which is below ``size`` and may be shared. A node that
    has no supply to lose is ``UNREACHED``. ``ranges`` lists the positions that each fault cuts off,
    and ``fault_of`` maps components to faults. Amounts and sums are split by :func:`in_slices`.
    """

    fault_of: Numbers
    places: Numbers
    size: int
    ranges: list[list[Range]]

    def of(self, component: int) -> list[Range]:
        return self.ranges[self.fault_of[component]]

    def by_component(self, nodes: Sequence[int], amounts: Floats) -> Floats:
        """For each component, the sum of the amounts of the nodes that it cuts off."""
        faults, starts, stops = self._flat
        at_place = _tallied(self.places[list(nodes)] + 1, amounts, self.size + 1)
        before = at_place.cumsum(axis=1)
        sums = _tallied(faults, before[:, stops] - before[:, starts], len(self.ranges))
        return sums[:, self.fault_of]

    def by_node(self, nodes: Sequence[int], amounts: Floats) -> Floats:
        """For each node, the sum of the amounts of the components that cut it off."""
        faults, starts, stops = self._flat
        each = _tallied(self.fault_of, amounts, len(self.ranges))[:, faults]
        steps = _tallied(starts, each, self.size + 1) - _tallied(stops, each, self.size + 1)
        return steps.cumsum(axis=1)[:, self.places[list(nodes)]]  # UNREACHED picks the last, a 0.

    @cached_property
    def _flat(self) -> Numbers:
        spans = [(fault, *span) for fault, ranges in enumerate(self.ranges) for span in ranges]
        return np.array(spans, dtype=np.intp).reshape(-1, 3).T


def in_slices(amounts: Sequence[float] | Floats) -> Floats:
    """Split the amounts into rows with so few significant bits that their sums are exact.

    A sum over a range is a difference of running totals, which would otherwise have rounding noise.
    """
    rest, rows = np.array(amounts, dtype=float), []
    top = int(np.frexp(rest.max(initial=0))[1])
    for unit in range(top - _BITS, top - 4 * _BITS, -_BITS):
        rows.append(np.ldexp(np.floor(np.ldexp(rest, -unit)), unit))
        rest -= rows[-1]
    return np.array(rows[::-1])


class LossFinder:
    """Finds the nodes that lose supply when given areas of a stage are switched off."""

    def __init__(self, stage: Stage) -> None:
        successors, self._members = _with_links_as_vertices(stage)
        successors.append(stage.sources)
        self._tree = Dominators(successors, len(successors) - 1)
        self.places: Numbers = np.array(self._tree.places)[stage.vertices]

    def without(self, areas: Sequence[int]) -> list[Range]:
        return self._tree.lost_with([v for area in areas for v in self._members.get(area, ())])

    def losses(self, faults: Sequence[Sequence[int]], fault_of: Numbers) -> Losses:
        return Losses(fault_of, self.places, self._tree.count, list(map(self.without, faults)))


def losses_at(stage: Stage) -> Losses:
    return LossFinder(stage).losses(stage.faults, stage.fault_of)


def _tallied(bins: Numbers, rows: Floats, count: int) -> Floats:
    return np.array([np.bincount(bins, row, count) for row in rows], dtype=float)


def _with_links_as_vertices(stage: Stage) -> tuple[list[list[int]], dict[int, list[int]]]:
    """Make a vertex of each link that is an area. Return successors and each area's vertices."""
    graph = stage.graph
    successors: list[list[int]] = [[] for _ in range(graph.node_count)]
    members: dict[int, list[int]] = {}
    for vertex, area in enumerate(stage.vertex_areas):
        members.setdefault(area, []).append(vertex)
    links = zip(graph.tails, graph.heads, graph.directed, stage.link_areas, strict=True)
    for tail, head, one_way, area in links:
        forth, back = head, tail
        if area != NO_AREA:
            forth = back = len(successors)
            members[area] = [forth]
            successors.append([head] if one_way else [head, tail])
        successors[tail].append(forth)
        if not one_way:
            successors[head].append(back)
    return successors, members
