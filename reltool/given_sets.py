"""Reads the path sets or cut sets that a user passes in, as a list or as a Family."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

from reltool.exact import core
from reltool.family import Family, diagram_of, problem_behind, require_whole
from reltool.model.capacities import level_in
from reltool.model.circuit import CircuitBuilder, Kind
from reltool.model.listed_family import spelled_out
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.model.set_input import member_numbers, numbered_sets
from reltool.model.sets import Members, unpacked
from reltool.runtime.errors import TooLargeError, listed

if TYPE_CHECKING:
    from reltool._core import Diagram
    from reltool.exact.quota import Quota

# Up to this total number of members, plain AND and OR gates are as fast as a diagram.
_MOST_MEMBERS_AS_GATES = 60
# A Family is listed if it has few members in total, or has no diagram and not too many sets.
_FEW_MEMBERS, _MOST_LISTED = 2000, 5_000_000


class GivenSets:
    """Sets from a user. A list is read in one pass, and a large Family keeps its diagram.

    ``names`` are the sorted member names. ``count`` is the number of sets and ``size`` the total
    number of members, duplicates included. The ``numbers`` argument of the methods gives the
    variable for each name.
    """

    def __init__(self, sets: Iterable[Iterable[Hashable]], kind: Kind) -> None:
        self.diagram: Diagram | None = None
        self.minimal = isinstance(sets, Family)
        if isinstance(sets, Family):
            require_whole(sets, kind)
            if (diagram := diagram_of(sets)) is not None and diagram.extent()[1] > _FEW_MEMBERS:
                from reltool.exact.diagrams.listed_sets import renamed, trimmed

                used = sorted((diagram := trimmed(diagram)).variables)
                place = {component: number for number, component in enumerate(used)}
                self.diagram = renamed(diagram, [place[old] for old in diagram.variables])
                self.names = [sets.components[component] for component in used]
                self.count, self.size = diagram.extent()
                return
            if sets.count() > _MOST_LISTED:
                raise TooLargeError(
                    f"{sets.count():,} {kind} are too many to list: use their system instead"
                )
            sets = sets.tuples()
        number = core.native.member_numbers if core.available() else member_numbers
        self.names, self._places, self._packed = numbered_sets(sets, kind, number)
        self.count, self.size = len(self._packed[1]) - 1, len(self._packed[0])

    def listed(self, numbers: Sequence[int]) -> list[Members]:
        """Return the sets as sorted tuples. This requires that ``diagram`` is None."""
        number_of = [numbers[place] for place in self._places].__getitem__
        return [tuple(sorted(set(map(number_of, members)))) for members in unpacked([self._packed])]

    def family(
        self, numbers: Sequence[int], order: Sequence[int] | None, allowed: Quota
    ) -> Diagram:
        """Return the sets as a diagram, with the given variable order or an automatic one."""
        from reltool.exact.diagrams.listed_sets import (
            family_in_order,
            family_of,
            renamed,
            reordered,
        )

        if self.diagram is not None:
            own = renamed(self.diagram, [numbers[place] for place in self.diagram.variables])
            return own if order is None else reordered(own, order, allowed)
        variable_of = [numbers[place] for place in self._places]
        if order is None:
            return family_of(self._packed, variable_of, allowed)
        return family_in_order(self._packed, variable_of, order, allowed)


def problem_of_sets(sets: Iterable[Iterable[Hashable]], kind: Kind) -> Problem:
    """Build the system that these path sets or cut sets define."""
    if isinstance(sets, Family):
        problem_behind(sets).two_state("a system built from sets")
    given = GivenSets(sets, kind)
    parts = Counter(match[1] for name in given.names if (match := level_in(name)))
    if several := [part for part, count in parts.items() if count > 1]:
        warn(
            f"the levels of {listed(several, 3)} are taken as separate components: for capacity "
            "vectors, use the system that flow() or at_least() returns"
        )
    builder, wires = CircuitBuilder(len(given.names)), range(len(given.names))
    is_short = given.size <= _MOST_MEMBERS_AS_GATES or given.count == 1
    if given.diagram is None and (is_short or not core.available()):
        top = spelled_out(builder, kind, given.listed(wires))
    else:
        from reltool.exact.diagrams.listed_sets import add_family
        from reltool.exact.quota import quota

        with quota(f"storing the {kind}", None) as allowed:
            top = add_family(builder, kind, given.family(wires, None, allowed), given.minimal)
    return Problem(builder.finish(top), tuple(given.names), (None,) * len(wires))
