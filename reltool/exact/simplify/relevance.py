"""Finds the links that are relevant to a network's terminals, and splits them into blocks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from reltool.exact.simplify.series_parallel import WiredLink
from reltool.model.biconnected import blocks_from
from reltool.model.circuit import ALWAYS


class Block(NamedTuple):
    """A biconnected component, entered at one node. Its exits are terminals or lead to some."""

    links: list[WiredLink]
    entry: int
    exits: list[int]


def has_arcs(links: Iterable[WiredLink]) -> bool:
    return any(link[2] for link in links)


def fused_nodes(links: Iterable[WiredLink], node_wires: Sequence[int]) -> list[int]:
    """For each node, the representative of its group of perfect nodes joined by perfect links."""
    leader = list(range(len(node_wires)))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for tail, head, directed, wire in links:
        if wire == ALWAYS and not directed and node_wires[tail] == ALWAYS == node_wires[head]:
            leader[find(tail)] = find(head)
    return [find(node) for node in leader]


def on_the_way(links: list[WiredLink], source: int, targets: Collection[int]) -> list[WiredLink]:
    """The links that can lie between the source and a target, given their directions.

    A route never enters the source or leaves a sole target. Arcs that do so are dropped, and the
    other links at those nodes can be treated as two-way or one-way. They are made two-way if no
    other arc remains, and otherwise one-way, which gives fewer states.
    """
    if not has_arcs(links):
        return links
    sink = next(iter(targets)) if len(targets) == 1 else None
    links = [link for link in links if not link[2] or (link[1] != source and link[0] != sink)]
    kept = _reached(links, [source], sink, False) & _reached(links, targets, source, True)
    links = [link for link in links if link[0] in kept and link[1] in kept]
    ends = {source, sink}
    one_way = has_arcs(link for link in links if ends.isdisjoint(link[:2]))

    def facing_forward(link: WiredLink) -> WiredLink:
        tail, head, _, wire = link
        backwards = head == source or tail == sink
        return (head, tail, one_way, wire) if backwards else (tail, head, one_way, wire)

    return [link if ends.isdisjoint(link[:2]) else facing_forward(link) for link in links]


def strongly_connected_to(links: list[WiredLink], node: int) -> list[WiredLink]:
    if not has_arcs(links):
        return links
    kept = _reached(links, [node], None, False) & _reached(links, [node], None, True)
    return [link for link in links if link[0] in kept and link[1] in kept]


def blocks_between(links: list[WiredLink], root: int, terminals: Collection[int]) -> list[Block]:
    """The blocks between the root and some terminal, ignoring directions."""
    near: dict[int, list[tuple[WiredLink, int]]] = {root: []}
    for link in links:
        near.setdefault(link[0], []).append((link, link[1]))
        near.setdefault(link[1], []).append((link, link[0]))
    needed, blocks = set(terminals), []
    for entry, nodes, inner in blocks_from(root, near.__getitem__):
        if exits := [node for node in nodes if node in needed]:
            blocks.append(Block(inner, entry, exits))
            needed.add(entry)
    return blocks[::-1]


def _reached(
    links: Iterable[WiredLink], starts: Iterable[int], barrier: int | None, backwards: bool
) -> set[int]:
    following: dict[int, list[int]] = {}
    for tail, head, directed, _ in links:
        if backwards:
            tail, head = head, tail
        following.setdefault(tail, []).append(head)
        if not directed:
            following.setdefault(head, []).append(tail)
    pending = list(starts)
    seen = set(pending)
    while pending:
        if (node := pending.pop()) != barrier:
            fresh = set(following.get(node, ())) - seen
            seen |= fresh
            pending += fresh
    return seen
