"""Utilities for arc lists, and the contract of the path enumerators.

``arcs[node]`` holds a ``(label, next node)`` pair for each outgoing arc. Parallel arcs and loops
are allowed. Costs are stated for n nodes, m arcs and p paths.

An *enumerator* takes arc lists, a source, a different target and a budget. It yields each simple
path from the source to the target once, as the tuple of its labels, and raises ``TooLargeError`` if
the budget runs out. If the caller sends it a number k, it may skip the other paths that begin with
the same k labels as the last one.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import TypeAlias

from reltool.model.graph import Arcs
from reltool.runtime.budget import Budget

Path: TypeAlias = tuple[int, ...]
Paths: TypeAlias = Generator[Path, int | None, None]
Enumerator: TypeAlias = Callable[[Arcs, int, int, Budget], Paths]
Choices: TypeAlias = Iterator[tuple[int, int]]


def next_path(paths: Paths, hopeless_after: int | None) -> Path | None:
    """Send the enumerator a prefix length to skip, and return its next path or None."""
    try:
        return paths.send(hopeless_after)
    except StopIteration:
        return None


def skip_all(untried: Iterable[Choices]) -> None:
    for choices in untried:
        deque(choices, maxlen=0)


def turned_round(arcs: Arcs) -> Arcs:
    turned: Arcs = [[] for _ in arcs]
    for tail, leaving in enumerate(arcs):
        for label, head in leaving:
            turned[head].append((label, tail))
    return turned


def distances_from(arcs: Arcs, start: int) -> list[int]:
    """The number of arcs from ``start`` to each node, or ``len(arcs)`` if it is unreachable."""
    unreached = len(arcs)
    distance = [unreached] * unreached
    distance[start] = 0
    queue = [start]
    for node in queue:
        for _, head in arcs[node]:
            if distance[head] == unreached:
                distance[head] = distance[node] + 1
                queue.append(head)
    return distance


def distances_to(arcs: Arcs, target: int) -> list[int]:
    return distances_from(turned_round(arcs), target)


def nearest_first(arcs: Arcs, target: int) -> Arcs:
    """Order each node's arcs so that a depth-first search finds its first path at once."""
    distance = distances_to(arcs, target)
    return [sorted(leaving, key=lambda arc: distance[arc[1]]) for leaving in arcs]


def topological_order(arcs: Arcs) -> list[int] | None:
    """The nodes in topological order, or None if there is a cycle."""
    waiting = [0] * len(arcs)
    for leaving in arcs:
        for _, head in leaving:
            waiting[head] += 1
    order = [node for node, count in enumerate(waiting) if not count]
    for node in order:
        for _, head in arcs[node]:
            waiting[head] -= 1
            if not waiting[head]:
                order.append(head)
    return order if len(order) == len(arcs) else None
