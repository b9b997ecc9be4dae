"""The method "levels": path enumeration that backtracks once a distance level is used up.

Reference: Bai, Tian and Zuo, "An improved algorithm for finding all minimal paths in a network"
(2016).
"""

from __future__ import annotations

from reltool.model.graph import Arcs
from reltool.paths.arcs import Choices, Paths, distances_to, skip_all
from reltool.paths.dead_ends import DeadEnds
from reltool.runtime.budget import Budget

_PATIENCE = 30_000


def level_paths(arcs: Arcs, source: int, target: int, budget: Budget) -> Paths:
    """Yield each simple path from ``source`` to ``target``, as ``paths.arcs`` specifies.

    A node's level is its distance to the target. An arc descends at most one level, so a path must
    cross every lower level. Once all nodes of a level are on the path, every node of a higher level
    is a dead end. That rule misses other dead ends, which can take exponential time, so after a
    long run without a path a backward search from the target removes them. The memory is O(n + m).
    """
    out_of_reach = len(arcs)
    distance = distances_to(arcs, target)
    unused = [0] * (out_of_reach + 1)
    for level in distance:
        unused[level] += 1
    # A node on the path is marked as unreachable, so that one test decides whether to enter it.
    levels = distance.copy()
    levels[source] = out_of_reach
    unused[distance[source]] -= 1
    ceiling = out_of_reach if unused[distance[source]] else distance[source]
    trail: list[int] = []
    stack: list[tuple[int, Choices, int]] = []
    choices: Choices = iter(arcs[source])
    dead_ends = DeadEnds(arcs, target, budget)
    patience = _PATIENCE + dead_ends.size
    steps = 0
    while True:
        for label, head in choices:
            if (level := levels[head]) < ceiling:
                if not level:
                    budget.spend(steps)
                    steps = 0
                    if depth := (yield (*trail, label)):
                        skip_all([*(frame[1] for frame in stack), choices][depth:])
                    continue
                trail.append(label)
                stack.append((head, choices, ceiling))
                levels[head] = out_of_reach
                unused[level] -= 1
                if not unused[level]:
                    ceiling = level
                choices = iter(leaving := arcs[head])
                steps += len(leaving)
                break
        else:
            if not stack:
                budget.spend(steps)
                return
            if steps > patience:
                budget.spend(steps)
                steps = 0
                nodes, untried, ceilings = zip(*stack, strict=True)
                hopeful = dead_ends.without([source, *nodes[:-1]], untried)
                stack = list(zip(nodes, hopeful, ceilings, strict=True))
            trail.pop()
            node, choices, ceiling = stack.pop()
            level = levels[node] = distance[node]
            unused[level] += 1
