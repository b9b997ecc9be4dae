"""Graph reduction: drop arcs that lie on no simple path from the source to the target.

Housni (An Efficient Algorithm for Enumerating all Minimal Paths of a Graph, section III-A) drops
the arcs into the source and out of the target, then the nodes that cannot be entered or left. Here
that rule is applied to each block (biconnected component) between the two, and the other blocks go.
With two-way links only, every link that is left is on a path. With one-way links some may not be:
to decide that is NP-complete. Time and memory are O(n + m).
"""

from __future__ import annotations

from reltool.model.graph import Arcs
from reltool.paths.arcs import distances_from, distances_to, turned_round


def pruned(arcs: Arcs, source: int, target: int) -> Arcs:
    """The arcs that may be on a path. The nodes keep their numbers, and the arcs their order."""
    arcs = trimmed(arcs, source, target)
    if not arcs[source]:
        return arcs
    rank, block, entry = _blocks(arcs, source)
    exit_of = {}
    node = target
    while node != source:
        exit_of[block[node]] = node
        node = entry[block[node]]

    def leads_on(tail: int, head: int) -> bool:
        within = block[head if rank[head] > rank[tail] else tail]
        return within in exit_of and tail != exit_of[within] and head != entry[within]

    onward = [[arc for arc in out if leads_on(tail, arc[1])] for tail, out in enumerate(arcs)]
    return trimmed(onward, source, target)


def trimmed(arcs: Arcs, source: int, target: int) -> Arcs:
    """Only the arcs that can be reached from the source and from which the target can."""
    arcs = [
        [] if tail == target else [arc for arc in leaving if tail != arc[1] != source]
        for tail, leaving in enumerate(arcs)
    ]
    there, back, never = distances_from(arcs, source), distances_to(arcs, target), len(arcs)
    return [
        [arc for arc in leaving if back[arc[1]] < never] if there[tail] < never else []
        for tail, leaving in enumerate(arcs)
    ]


def _blocks(arcs: Arcs, root: int) -> tuple[list[int], list[int], dict[int, int]]:
    """Each node's depth-first rank and block, and the node by which each block is entered.

    A node that joins blocks counts to the one nearest the root. This is Hopcroft and Tarjan's
    method, written out because a small question must not wait for networkx to load.
    """
    entering = turned_round(arcs)
    rank, low = [-1] * len(arcs), [0] * len(arcs)
    rank[root] = 0
    parent: dict[int, int] = {}
    stack = [(root, iter(arcs[root]))]
    while stack:
        node, neighbours = stack[-1]
        for _, other in neighbours:
            if rank[other] < 0:
                parent[other] = node
                rank[other] = low[other] = len(parent)
                stack.append((other, iter(arcs[other] + entering[other])))
                break
            low[node] = min(low[node], rank[other])
        else:
            stack.pop()
            if stack:
                low[parent[node]] = min(low[parent[node]], low[node])
    block, entry = [-1] * len(arcs), {}
    for node, above in parent.items():
        if low[node] >= rank[above]:
            block[node], entry[node] = node, above
        else:
            block[node] = block[above]
    return rank, block, entry
