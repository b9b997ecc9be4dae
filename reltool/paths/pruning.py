"""Graph reduction: removes arcs that are on no simple path from the source to the target.

Reference: Housni, "An efficient algorithm for enumerating all minimal paths of a graph" (2019),
section III-A.
"""

from __future__ import annotations

from reltool.model.biconnected import blocks_from
from reltool.model.graph import Arcs
from reltool.paths.arcs import distances_from, distances_to, turned_round


def pruned(arcs: Arcs, source: int, target: int) -> Arcs:
    """The arcs that may be on a simple path, in their original order, in O(n + m).

    Housni removes the arcs into the source and out of the target, and then the nodes that cannot be
    entered or left. Here that rule is applied to each block (biconnected component) between the
    two, and all other blocks are removed. If all links are two-way, every remaining link is on a
    path. With one-way links some may not be, since deciding that is NP-complete.
    """
    arcs = trimmed(arcs, source, target)
    if not arcs[source]:
        return arcs
    entering = turned_round(arcs)
    # A node shared by several blocks is assigned to the one nearest the source.
    block: list[int] = [-1] * len(arcs)
    entry: list[int] = []
    for way_in, nodes, _ in blocks_from(source, lambda node: arcs[node] + entering[node]):
        for node in nodes:
            block[node] = len(entry)
        entry.append(way_in)
    exit_of = {}
    node = target
    while node != source:
        exit_of[block[node]] = node
        node = entry[block[node]]

    def leads_on(tail: int, head: int) -> bool:
        within = block[head if tail == entry[block[head]] else tail]
        return within in exit_of and tail != exit_of[within] and head != entry[within]

    onward = [[arc for arc in out if leads_on(tail, arc[1])] for tail, out in enumerate(arcs)]
    return trimmed(onward, source, target)


def trimmed(arcs: Arcs, source: int, target: int) -> Arcs:
    """The arcs on a walk from source to target, except loops and arcs that go beyond an end."""
    arcs = [
        [] if tail == target else [arc for arc in leaving if tail != arc[1] != source]
        for tail, leaving in enumerate(arcs)
    ]
    there, back, never = distances_from(arcs, source), distances_to(arcs, target), len(arcs)
    return [
        [arc for arc in leaving if back[arc[1]] < never] if there[tail] < never else []
        for tail, leaving in enumerate(arcs)
    ]
