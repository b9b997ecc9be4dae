"""Candidate variable orders for a module of gates. No one heuristic is always best."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

from reltool.exact.diagrams.plan import Module

_FEW_LEAVES = 12
# Above this product of gates and leaves, the bit masks of the leaves take too much memory.
_MOST_BITS = 2**30
# A gate's inputs are re-ranked about this many times. Doing so for each would be quadratic.
_RANKINGS = 64
_PULLS = 12
_DEEP = 40
# A fault tree has about one gate for each leaf, and the routes through a network have several.
_GATES_PER_LEAF_OF_ROUTES = 2


def leaves_below(module: Module) -> dict[int, int] | None:
    """For each wire, a bit mask of the leaves below it. None if ordering is not worthwhile."""
    count = len(module.leaves)
    if count <= _FEW_LEAVES or len(module.gates) == 1 or count * len(module.gates) > _MOST_BITS:
        return None
    below = {leaf: 1 << place for place, leaf in enumerate(module.leaves)}
    for wire, gate in module.gates:
        below[wire] = reduce(or_, map(below.__getitem__, gate.inputs))
    return below


def orders(module: Module, below: dict[int, int] | None) -> Iterator[Sequence[int]]:
    """Yield candidate orders lazily, the most promising first."""
    if below is None or module.layered:
        yield module.leaves
    if below is None:
        return
    yield (first := _walk(module, below, lambda unplaced, size: (unplaced / size, size)))
    yield _force_order(module, first)
    yield _walk(module, below, lambda unplaced, size: (unplaced, -size))
    if not module.layered:
        yield module.leaves
    # A deep chain of gates is cheap only if each gate's new leaves precede those below it.
    if _depth(module) > _DEEP:
        yield module.leaves[::-1]
    if len(module.gates) > _GATES_PER_LEAF_OF_ROUTES * len(module.leaves):
        yield _deepest_first(module)


def _deepest_first(module: Module) -> list[int]:
    """Reverse breadth-first order. If the gates encode routes, it sweeps across their network."""
    gates, met, queue = module.logic, {module.wire}, [module.wire]
    for wire in queue:
        if wire in gates:
            queue += [source for source in dict.fromkeys(gates[wire].inputs) if source not in met]
            met.update(gates[wire].inputs)
    return [wire for wire in reversed(queue) if wire not in gates]


def _depth(module: Module) -> int:
    depths = dict.fromkeys(module.leaves, 0)
    for wire, gate in module.gates:
        depths[wire] = 1 + max(map(depths.__getitem__, gate.inputs))
    return depths[module.wire]


def _walk(
    module: Module, below: dict[int, int], rank: Callable[[int, int], tuple[float, int]]
) -> list[int]:
    """Depth-first order, visiting inputs by ``rank(unplaced leaves, all leaves)``, lowest first."""
    gates, sizes = module.logic, {wire: bits.bit_count() for wire, bits in below.items()}
    unplaced, order = below[module.wire], []
    pending = [[module.wire]]
    while pending:
        counts = {wire: (below[wire] & unplaced).bit_count() for wire in pending.pop()}
        left = [wire for wire, count in counts.items() if count]
        if len(left) > 1:
            left.sort(key=lambda wire: rank(counts[wire], sizes[wire]))
            taken = 1 + len(left) // _RANKINGS
            pending += [left[taken:], *([wire] for wire in reversed(left[:taken]))]
        elif left and left[0] in gates:
            pending.append(list(gates[left[0]].inputs))
        elif left:
            order.append(left[0])
            unplaced ^= below[left[0]]
    return _tucked(module, order)


def _tucked(module: Module, order: Sequence[int]) -> list[int]:
    """Move each leaf that only one gate reads to just after that gate's other inputs."""
    uses = Counter(source for _, gate in module.gates for source in gate.inputs)
    last = {leaf: (place, 0) for place, leaf in enumerate(order)}
    private = {leaf for leaf in order if uses[leaf] == 1}
    for turn, (wire, gate) in enumerate(module.gates, 1):
        if others := [last[source] for source in gate.inputs if source not in private]:
            last.update(dict.fromkeys(private.intersection(gate.inputs), (max(others)[0], turn)))
        last[wire] = max(map(last.__getitem__, gate.inputs))
    return sorted(order, key=last.__getitem__)


def _force_order(module: Module, order: Sequence[int]) -> list[int]:
    """FORCE (Aloul, Markov and Sakallah, 2003): move each wire to the centre of its gates."""
    places = {leaf: float(place) for place, leaf in enumerate(order)}
    groups = [(wire, *gate.inputs) for wire, gate in module.gates]
    touched: dict[int, list[int]] = {}
    for number, group in enumerate(groups):
        places[group[0]] = sum(map(places.__getitem__, group[1:])) / (len(group) - 1)
        for wire in group:
            touched.setdefault(wire, []).append(number)
    for _ in range(_PULLS):
        middles = [sum(map(places.__getitem__, group)) / len(group) for group in groups]
        pulls = {w: sum(map(middles.__getitem__, own)) / len(own) for w, own in touched.items()}
        places = {wire: place for place, wire in enumerate(sorted(pulls, key=pulls.__getitem__))}
    return sorted(order, key=places.__getitem__)
