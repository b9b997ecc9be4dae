"""Variable orders for a module of gates. None is best everywhere, so there are several to try."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

from reltool.exact.diagrams.plan import Module

_FEW_LEAVES = 12
# Beyond so many gates times leaves, the sets of leaves below the gates take too much memory.
_MOST_BITS = 2**30
# Ranking a gate's inputs afresh for each of them would take the square of their number.
_RANKINGS = 64
_PULLS = 12
_DEEP = 40
# A fault tree has about one gate for each leaf, and the routes through a network have several.
_GATES_PER_LEAF_OF_ROUTES = 2


def leaves_below(module: Module) -> dict[int, int] | None:
    """For each wire, a bit for each leaf under it. None where choosing an order is not worth it."""
    count = len(module.leaves)
    if count <= _FEW_LEAVES or len(module.gates) == 1 or count * len(module.gates) > _MOST_BITS:
        return None
    below = {leaf: 1 << place for place, leaf in enumerate(module.leaves)}
    for wire, gate in module.gates:
        below[wire] = reduce(or_, map(below.__getitem__, gate.inputs))
    return below


def orders(module: Module, below: dict[int, int] | None) -> Iterator[Sequence[int]]:
    """The likeliest to be good comes first, and each is worked out only when it is asked for."""
    if below is None or module.layered:
        yield module.leaves
    if below is None:
        return
    yield (first := _walk(module, below, lambda unplaced, size: (unplaced / size, size)))
    yield _pulled_together(module, first)
    yield _walk(module, below, lambda unplaced, size: (unplaced, -size))
    if not module.layered:
        yield module.leaves
    # A deep chain of gates is cheap only if each gate's new leaves go above what it builds on.
    if _depth(module) > _DEEP:
        yield module.leaves[::-1]
    if len(module.gates) > _GATES_PER_LEAF_OF_ROUTES * len(module.leaves):
        yield _deepest_first(module)


def _deepest_first(module: Module) -> list[int]:
    """Breadth first, reversed. Where the gates spell routes, that sweeps across their network."""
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
    """Go depth first, each time into the input that ranks lowest by its leaves not yet placed."""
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
    """Move each leaf that only one gate reads to just behind that gate's other inputs."""
    uses = Counter(source for _, gate in module.gates for source in gate.inputs)
    last = {leaf: (place, 0) for place, leaf in enumerate(order)}
    private = {leaf for leaf in order if uses[leaf] == 1}
    for turn, (wire, gate) in enumerate(module.gates, 1):
        if others := [last[source] for source in gate.inputs if source not in private]:
            last.update(dict.fromkeys(private.intersection(gate.inputs), (max(others)[0], turn)))
        last[wire] = max(map(last.__getitem__, gate.inputs))
    return sorted(order, key=last.__getitem__)


def _pulled_together(module: Module, order: Sequence[int]) -> list[int]:
    """Aloul, Markov and Sakallah's FORCE: move each wire to the middle of the gates it touches."""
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
