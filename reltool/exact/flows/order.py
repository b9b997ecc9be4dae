"""The order in which a sweep takes a flow's arcs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from reltool.exact.core import native
from reltool.exact.flows.arcs import neighbours, reached
from reltool.model.flow import SINK, SOURCE, Arc
from reltool.runtime.progress import progress

# The factors by which a frontier node multiplies the states, and the work limit for ordering.
_GROWTH, _MOST_WORK = (6.0, 1.0, 0.0), 2e5


def sweep_order(arcs: Sequence[Arc]) -> list[int]:
    """The arcs' numbers, in an order that keeps the frontier small.

    The source and the sink are not part of the frontier, since their sides of a cut are fixed. Each
    of their arcs comes right after the first other arc at its other end.
    """
    inner = [number for number, arc in enumerate(arcs) if min(arc[:2]) > SINK]
    if inner:
        found = _inner_order(arcs, [arcs[number]._replace(two_way=True) for number in inner])
        inner = [inner[place] for place in found if place < len(inner)]
    places = {number: float(place) for place, number in enumerate(inner)}
    entered = {node: places[number] for number in inner[::-1] for node in arcs[number][:2]}

    def place_of(number: int) -> float:
        node = max(arcs[number][:2])
        return places.get(number, entered[node] + 0.5 if node in entered else -node)

    return sorted(range(len(arcs)), key=place_of)


def _inner_order(arcs: Sequence[Arc], inner: list[Arc]) -> list[int]:
    """Order the inner arcs. The search needs a connected graph, so dummy links join the pieces."""
    near, _ = neighbours(inner)
    number = {node: own for own, node in enumerate(near)}
    roots, left = [], set(near)
    for node in near:
        if node in left:
            roots.append(node)
            left -= reached(near, node)
    ends = [arc[:2] for arc in inner] + list(pairwise(roots))
    first = next((arc.head for arc in arcs if arc.tail == SOURCE and arc.head in near), roots[0])
    last = next((arc.tail for arc in arcs if arc.head == SINK and arc.tail in near), roots[-1])
    tails, heads = ([number[pair[side]] for pair in ends] for side in (0, 1))
    terminals, directed = [number[first], number[last]], [False] * len(ends)
    with progress("ordering the links") as tick:
        return native.order_links(
            len(near), tails, heads, directed, terminals, _GROWTH, _MOST_WORK, tick
        )


def width_of(arcs: Sequence[Arc], order: Sequence[int]) -> int:
    """The largest number of nodes in the frontier at any step of the sweep."""
    last = {node: number for number in order for node in arcs[number][:2]}
    frontier, widest = set[int](), 0
    for number in order:
        frontier.update(ends := [node for node in arcs[number][:2] if node > SINK])
        widest = max(widest, len(frontier))
        frontier.difference_update(node for node in ends if last[node] == number)
    return widest
