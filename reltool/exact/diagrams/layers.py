"""The variable order for a circuit that encodes a decision diagram, such as an exported one."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Mapping

from reltool.exact.simplify.modules import is_or
from reltool.model.circuit import Gate


def top_down_order(gates: Mapping[int, Gate], root: int) -> list[int] | None:
    """The leaves in the order of the decisions, or None if the circuit is not of that form.

    A decision on x has the form ``high AND (x OR low)``, so a leaf must precede everything below an
    OR that reads it. A depth-first order would put the deepest leaves first, and the diagram would
    be rebuilt at every gate.
    """
    waiting = Counter(source for gate in gates.values() for source in gate.inputs)
    held_up_by: dict[int, list[int]] = {}
    unplaced: dict[int, int] = {}
    order: list[int] = []
    reached, ready = [root], deque[int]()

    def count_down(wire: int) -> bool:
        waiting[wire] -= 1
        return waiting[wire] == 0

    def pass_through(gate: int) -> None:
        reached.extend(wire for wire in gates[gate].inputs if wire in gates and count_down(wire))

    while reached or ready:
        if reached:
            gate = reached.pop()
            leaves = [wire for wire in gates[gate].inputs if wire not in gates]
            ready.extend(filter(count_down, leaves))
            if leaves and is_or(gates[gate]):
                unplaced[gate] = len(leaves)
                for leaf in leaves:
                    held_up_by.setdefault(leaf, []).append(gate)
            else:
                pass_through(gate)
            continue
        order.append(ready.popleft())
        for gate in held_up_by.get(order[-1], ()):
            unplaced[gate] -= 1
            if not unplaced[gate]:
                pass_through(gate)
    return None if any(waiting.values()) else order
