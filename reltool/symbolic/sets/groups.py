"""Cut sets that separate two groups of nodes and leave each group connected.

This is section 5 of the paths-tree paper.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from reltool.model.circuit import AtLeast, Circuit, Connectivity, Rules, fold
from reltool.model.sets import Batch


def keeps_groups(gate: Connectivity, circuit: Circuit, cuts: Batch) -> NDArray[np.bool_]:
    """For each cut set, whether the sources stay connected to each other, and the targets too.

    Any subset of such a cut set also keeps the groups connected, so filtering the minimal cut sets
    between the groups gives exactly the minimal ones. A group with a failed node is not connected.
    All sets are tested together: bit ``i`` of each integer belongs to cut set ``i``.
    """
    members, offsets = cuts
    count = len(offsets) - 1
    size, owners = (count + 7) // 8, np.repeat(np.arange(count), np.diff(offsets))
    wires, rows = np.unique(members, return_inverse=True)
    octets = np.zeros((len(wires), size), np.uint8)
    np.bitwise_or.at(octets, (rows, owners >> 3), (1 << (owners & 7)).astype(np.uint8))
    down = dict.fromkeys(range(circuit.component_count), 0)
    down |= {int(w): int.from_bytes(octets[i].tobytes(), "little") for i, w in enumerate(wires)}
    # Each gate below a network is the AND of a component and its shared risks.
    rules: Rules[int] = {AtLeast: lambda _, inputs: reduce(or_, inputs)}
    fold(list(circuit.numbered())[:-1], down, rules, "keep_groups")
    kept = (1 << count) - 1
    for group in (gate.sources, gate.targets):
        for back in (False, True) if any(gate.graph.directed) else (False,):
            kept = _joined(gate, group, down, back, kept)
    flags = np.frombuffer(kept.to_bytes(size, "little"), np.uint8)
    return np.unpackbits(flags, count=count, bitorder="little").astype(np.bool_)


def _joined(
    gate: Connectivity, group: Sequence[int], down: Mapping[int, int], back: bool, cuts: int
) -> int:
    """The ``cuts`` under which the first node reaches its group, or is reached if ``back``."""
    arcs = gate.graph.predecessors if back else gate.graph.successors
    reached = {group[0]: cuts & ~down.get(gate.node_wires[group[0]], 0)}
    pending, waiting = deque(reached), set(reached)
    while pending:
        waiting.remove(start := pending.popleft())
        for link, end in arcs[start]:
            blocked = down.get(gate.link_wires[link], 0) | down.get(gate.node_wires[end], 0)
            if new := reached[start] & ~(blocked | reached.get(end, 0)):
                reached[end] = reached.get(end, 0) | new
                if end not in waiting:
                    waiting.add(end)
                    pending.append(end)
    for node in group:
        cuts &= reached.get(node, 0)
    return cuts
