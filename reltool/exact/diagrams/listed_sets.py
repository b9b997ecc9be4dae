"""Converts between lists of sets, their diagrams (ZDDs) and ``ListedFamily`` gates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from reltool.exact.core import native
from reltool.exact.quota import Quota
from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder, Kind
from reltool.model.listed_family import ListedFamily

# Buffers of 32-bit members and 64-bit offsets, as in a batch. A set may repeat a member.
Packed: TypeAlias = tuple[Any, Any]

NO_SET, EMPTY_SET = 0, 1
MOST_SIFTING = 10**8
_MARKEDLY_SMALLER = 0.8
# With this many sets per node, a variable order is good enough that no other is tried.
_SETS_PER_NODE_IF_GOOD = 100
_LEAST_SIFTING, _SIFTING_PER_MEMBER = 10**6, 8


def family_of(sets: Packed, variable_of: Sequence[int], allowed: Quota) -> native.Diagram:
    """A diagram in a variable order derived from the sets. Member i is ``variable_of[i]``."""
    count, members = max(variable_of, default=0) + 1, len(sets[0])
    local, smooth = native.orders_of_sets(*sets, variable_of, count, *allowed)
    found = [family_in_order(sets, variable_of, smooth, allowed)]
    if smooth != local and found[0].size * _SETS_PER_NODE_IF_GOOD > len(sets[1]):
        found.insert(0, family_in_order(sets, variable_of, local, allowed))
    if not (compact := list(filter(is_compact, found))):
        return found[-1] if is_smaller(found[-1], found[0]) else found[0]
    work = min(_LEAST_SIFTING + _SIFTING_PER_MEMBER * members, MOST_SIFTING) // len(compact)
    return min((each.sifted(work, *allowed) for each in compact), key=lambda each: each.size)


def is_compact(family: native.Diagram) -> bool:
    """Whether there are fewer nodes than sets, a sign of structure that sifting can exploit."""
    return family.size < family.extent()[0]


def is_smaller(family: native.Diagram, other: native.Diagram) -> bool:
    """Whether ``family`` is enough smaller than ``other`` to prefer its variable order."""
    return family.size < _MARKEDLY_SMALLER * other.size


def family_in_order(
    sets: Packed, variable_of: Sequence[int], order: Sequence[int], allowed: Quota
) -> native.Diagram:
    level_of = {variable: level for level, variable in enumerate(order)}
    forest = native.Forest(order, *allowed)
    levels = [level_of.get(variable, -1) for variable in variable_of]
    return forest.extract(forest.family_of(*sets, levels), family=True)


def reordered(family: native.Diagram, order: Sequence[int], allowed: Quota) -> native.Diagram:
    """The family in another order. Its sets are listed if their members' relative order changes."""
    level_of = {variable: level for level, variable in enumerate(order)}
    levels = [level_of.get(variable, -1) for variable in family.variables]
    if (used := [levels[level] for level in family.levels_used()]) == sorted(used):
        return family.over(order, levels)
    sets, members = family.extent()
    if 8 * sets + 4 * members > allowed.bytes():
        raise MemoryError
    listed = filled(native.SetCursor(family), int(sets), int(members))
    return family_in_order(listed, range(max(order) + 1), order, allowed)


def trimmed(family: native.Diagram) -> native.Diagram:
    """The family without the variables that are in no set."""
    variables, used = family.variables, family.levels_used()
    level_of = {old: new for new, old in enumerate(used)}
    levels = [level_of.get(level, -1) for level in range(len(variables))]
    return family.over([variables[level] for level in used], levels)


def renamed(family: native.Diagram, variables: Sequence[int]) -> native.Diagram:
    """The family with ``variables[i]`` at level i."""
    return family.over(variables, range(len(variables)))


def minimal_of(family: native.Diagram, allowed: Quota) -> native.Diagram:
    forest = native.Forest(family.variables, *allowed)
    return forest.extract(forest.minimal(family), family=True)


def filled(cursor: native.SetCursor, most_sets: int, most_members: int) -> Packed:
    """The next sets of a cursor, as a batch."""
    import numpy as np

    members, offsets = np.empty(most_members, np.int32), np.empty(most_sets + 1, np.int64)
    count = cursor.fill(members, offsets)
    return members[: offsets[count]], offsets[: count + 1]


def add_family(builder: CircuitBuilder, kind: Kind, family: native.Diagram, minimal: bool) -> int:
    """Add a family whose variables are wires, and return its wire, which may be a constant."""
    if family.root == NO_SET or family.holds([]):
        return ALWAYS if (family.root == NO_SET) == (kind == "cuts") else NEVER
    return builder.add(gate_of(kind, family, minimal))


def gate_of(kind: Kind, family: native.Diagram, minimal: bool) -> ListedFamily:
    family = trimmed(family)
    return ListedFamily(kind, tuple(family.variables), native.packed_nodes(family), minimal)


def family_over(gate: ListedFamily, variables: Sequence[int]) -> native.Diagram:
    """A gate's family, with a variable for each of its inputs."""
    return native.unpacked_family(variables, gate.nodes)


def add_without_constants(builder: CircuitBuilder, gate: ListedFamily, allowed: Quota) -> int:
    """Add the gate with its constant inputs substituted into its sets, and return its wire."""
    if min(gate.inputs) >= 0:
        return builder.add(gate)
    sure, absent = (ALWAYS, NEVER) if gate.kind == "paths" else (NEVER, ALWAYS)
    marks = [{absent: NO_SET, sure: EMPTY_SET}.get(wire, EMPTY_SET + 1) for wire in gate.inputs]
    forest = native.Forest(levels := range(len(marks)), *allowed)
    left = forest.extract(forest.given(family_over(gate, levels), marks), family=True)
    minimal = gate.minimal and sure not in gate.inputs
    return add_family(builder, gate.kind, renamed(left, gate.inputs), minimal)
