"""The gate of a system that is given as a list of its path sets or of its cut sets."""

from __future__ import annotations

import struct
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Self

from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder, Kind
from reltool.runtime.budget import budgeted
from reltool.runtime.memory import collector_paused
from reltool.runtime.pickling import plainly_pickled

_NODE = struct.Struct("<3I")
_NO_SET, _EMPTY_SET = 0, 1
# Families with more sets are lowered one diagram node at a time, unless that takes more gates.
_MOST_SPELLED_OUT = 20_000
_STEPS_PER_GATE, _BYTES_PER_GATE = 20, 400
_TASK, _ADVICE = "the circuit of the listed sets", "use the default method"


@plainly_pickled
@dataclass(frozen=True)
class ListedFamily:
    """True when some path set is entirely up or, for cut sets, when none is entirely down.

    The sets are stored in the native core's format, a zero-suppressed decision diagram (Minato,
    1993). Node 0 is the empty family, and node 1 holds only the empty set. ``nodes`` packs the
    other nodes, with the root last. Each has a level, a child for the sets without the wire
    ``inputs[level]``, and a child for the sets with it. ``minimal`` is true if it is known that no
    set contains another.
    """

    kind: Kind
    inputs: tuple[int, ...]
    nodes: bytes = field(repr=False)
    minimal: bool = field(default=False, compare=False)

    def rewired(self, new: Callable[[int], int]) -> Self:
        return replace(self, inputs=tuple(map(new, self.inputs)))

    def works(self, down: Container[int]) -> bool:
        cuts, pending, seen = self.kind == "cuts", [self._root], {_NO_SET}
        while pending:
            if (node := pending.pop()) == _EMPTY_SET:
                return not cuts
            if node not in seen:
                seen.add(node)
                level, without, holding = self._node(node)
                pending += (
                    (without, holding) if (self.inputs[level] in down) == cuts else (without,)
                )
        return cuts

    def lower(self, builder: CircuitBuilder, max_memory: int | None) -> int:
        """Build a gate for each set or, for a large family, two gates for each diagram node."""
        with collector_paused(), budgeted(_TASK, _ADVICE, max_memory) as budget:
            most = max(_MOST_SPELLED_OUT, self._root)
            sets = list(islice(self._sets(), most + 1))
            gates = len(sets) if len(sets) <= most else 2 * self._root
            budget.hold(_BYTES_PER_GATE * gates)
            budget.spend(_STEPS_PER_GATE * gates)
            if len(sets) <= most:
                return spelled_out(builder, self.kind, sets)
            within, between = _junctions(builder, self.kind)
            wires = [NEVER, ALWAYS] if self.kind == "paths" else [ALWAYS, NEVER]
            for level, without, holding in _NODE.iter_unpack(self.nodes):
                held = within([self.inputs[level], wires[holding]])
                wires.append(between([wires[without], held]))
            return wires[-1]

    @property
    def _root(self) -> int:
        return 1 + len(self.nodes) // _NODE.size

    def _node(self, node: int) -> tuple[int, int, int]:
        return _NODE.unpack_from(self.nodes, (node - 2) * _NODE.size)

    def _sets(self) -> Iterator[tuple[int, ...]]:
        members: list[int] = []
        pending = [(self._root, 0)]
        while pending:
            node, size = pending.pop()
            del members[size:]
            while node > _EMPTY_SET:
                level, without, node = self._node(node)
                pending.append((without, len(members)))
                members.append(self.inputs[level])
            if node == _EMPTY_SET:
                yield tuple(members)


def spelled_out(builder: CircuitBuilder, kind: Kind, sets: Iterable[Iterable[int]]) -> int:
    """Build an OR of ANDs for path sets, or an AND of ORs for cut sets, in a canonical order."""
    within, between = _junctions(builder, kind)
    return between([within(members) for members in sorted(map(sorted, sets))])


def _junctions(builder: CircuitBuilder, kind: Kind) -> Sequence[Callable[[Iterable[int]], int]]:
    """The gate over a set's members, and the gate over the sets."""
    return [builder.all_of, builder.any_of][:: 1 if kind == "paths" else -1]
