"""Shows in O(n + m) that a graph has too many paths, where listing them would take long to."""

from __future__ import annotations

from typing import NamedTuple

from reltool.model.graph import Arcs
from reltool.paths.arcs import nearest_first

_PLENTY = 10**18


class Tally(NamedTuple):
    paths: int
    arcs: int  # summed over the paths


def fewest_paths(arcs: Arcs, source: int, target: int) -> Tally:
    """A lower bound: the paths that are left without the back arcs of a depth-first search.

    What is left has no cycles, so its paths are counted in one pass. The search goes to the
    farthest node first, which leaves the most.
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
