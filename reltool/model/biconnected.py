"""Splits a graph into its blocks (biconnected components)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

_Link = TypeVar("_Link")


def blocks_from(
    root: int, near: Callable[[int], Iterable[tuple[_Link, int]]]
) -> Iterator[tuple[int, list[int], list[_Link]]]:
    """Yield each block as its entry node (the nearest to ``root``), its other nodes and its links.

    ``near`` returns a node's ``(link, other end)`` pairs, ignoring direction. A block is yielded
    after all the blocks beyond it. This is Hopcroft and Tarjan's linear-time algorithm, written
    out here to avoid the time that importing networkx takes.

    >>> ends = {0: [("a", 1)], 1: [("a", 0), ("b", 2), ("c", 2)], 2: [("b", 1), ("c", 1)]}
    >>> list(blocks_from(0, ends.__getitem__))
    [(1, [2], ['b', 'c']), (0, [1], ['a'])]
    """
    number, lowest = {root: 0}, {root: 0}
    open_links: list[_Link] = []
    open_nodes: list[int] = []
    stack = [(root, iter(near(root)), 0, 0)]
    while True:
        node, neighbours, first_link, first_node = stack[-1]
        for link, other in neighbours:
            if other not in number:
                number[other] = lowest[other] = len(number)
                stack.append((other, iter(near(other)), len(open_links), len(open_nodes)))
                open_nodes.append(other)
                break
            if number[other] < number[node]:
                open_links.append(link)
                lowest[node] = min(lowest[node], number[other])
        else:
            stack.pop()
            if not stack:
                return
            parent = stack[-1][0]
            lowest[parent] = min(lowest[parent], lowest[node])
            if lowest[node] >= number[parent]:
                yield parent, open_nodes[first_node:], open_links[first_link:]
                del open_links[first_link:], open_nodes[first_node:]
