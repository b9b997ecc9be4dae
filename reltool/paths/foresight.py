"""A fast lower bound on the number of paths, to reject hopeless enumerations early."""

from __future__ import annotations

from typing import NamedTuple

from reltool.model.graph import Arcs
from reltool.paths.arcs import nearest_first

_PLENTY = 10**18


class Tally(NamedTuple):
    paths: int
    arcs: int  # summed over the paths


def fewest_paths(arcs: Arcs, source: int, target: int) -> Tally:
    """Lower bounds on the number of simple paths and on their total length, in near-linear time.

    Removing the back arcs of a depth-first search leaves an acyclic graph, whose paths are counted
    in one pass. The search visits the nodes farthest from the target first, which tends to leave
    more paths. Both counts are capped at 10**18.
    """
    ordered = nearest_first(arcs, target)
    tallies = {source: Tally(0, 0), target: Tally(1, 0)}
    stack = [(source, reversed(ordered[source]))]
    while stack:
        node, untried = stack[-1]
        for _, head in untried:
            if head not in tallies:
                tallies[head] = Tally(0, 0)
                stack.append((head, reversed(ordered[head])))
                break
        else:
            stack.pop()
            onward = [tallies[head] for _, head in arcs[node]]
            paths = sum(tally.paths for tally in onward)
            length = paths + sum(tally.arcs for tally in onward)
            tallies[node] = Tally(min(paths, _PLENTY), min(length, _PLENTY))
    return tallies[source]
