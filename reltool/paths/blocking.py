"""The method "blocking": path enumeration that blocks the nodes known to be dead ends.

Reference: Tran Dinh Am, Tsukiyama, Shirakawa and Ozaki, "An algorithm for generating all the
directed paths and its application" (1975).
"""

from __future__ import annotations

from reltool.model.graph import Arcs
from reltool.paths.arcs import Choices, Paths, skip_all
from reltool.runtime.budget import Budget


def blocking_paths(arcs: Arcs, source: int, target: int, budget: Budget) -> Paths:
    """Yield each simple path from ``source`` to ``target``, as ``paths.arcs`` specifies.

    A node from which the search found no path stays blocked, and is put on the unblock list of each
    of its successors. It is unblocked only when one of them is, since nothing else can open a path
    from it. For p paths the time is O((n + m)(p + 1)), and the memory is O(n + m). Unlike the
    paper's version, this one accepts parallel arcs and loops.
    """
    blocked = [False] * len(arcs)
    unblock_lists: list[set[int]] = [set() for _ in arcs]
    trail: list[int] = []
    stack: list[tuple[int, Choices, bool]] = []
    choices: Choices = iter(arcs[source])
    node, found = source, False
    blocked[source] = True
    steps = 0
    while True:
        for label, head in choices:
            if head == target:
                budget.spend(steps)
                steps, found = 0, True
                if depth := (yield (*trail, label)):
                    skip_all([*(frame[1] for frame in stack), choices][depth:])
            elif not blocked[head]:
                blocked[head] = True
                trail.append(label)
                stack.append((node, choices, found))
                node, choices, found = head, iter(arcs[head]), False
                steps += len(arcs[head])
                break
        else:
            if not stack:
                budget.spend(steps)
                return
            if not found:
                for _, head in arcs[node]:
                    unblock_lists[head].add(node)
            elif unblock_lists[node]:
                steps += _unblock(node, blocked, unblock_lists)
            else:
                blocked[node] = False
            trail.pop()
            node, choices, found_before = stack.pop()
            found = found or found_before


def _unblock(node: int, blocked: list[bool], unblock_lists: list[set[int]]) -> int:
    """Unblock a node and all that wait for it. Return the number of list entries read."""
    pending = [node]
    for freed in pending:
        if blocked[freed]:
            blocked[freed] = False
            pending += unblock_lists[freed]
            unblock_lists[freed].clear()
    return len(pending) - 1
