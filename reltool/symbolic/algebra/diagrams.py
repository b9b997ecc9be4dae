"""Binary decision diagrams in Python, with memoized, non-recursive AND and OR (Bryant, 1986)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from reltool.runtime.budget import Budget

# An object with ``root`` (its variable, lowest first), ``lo`` and ``hi``, as in pyeda.
Node: TypeAlias = Any

_STEPS_PER_PAIR = 40
_BYTES_PER_PAIR = 400


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class _Node:
    root: int
    lo: Node = None
    hi: Node = None


class Diagrams:
    """A ``Logic`` whose values are the nodes of reduced diagrams over the components in ``order``.

    Equal functions are the same object. An operation on two diagrams costs at most the product of
    their sizes.
    """

    def __init__(self, order: Sequence[int], budget: Budget) -> None:
        self.zero, self.one, self.budget = _Node(-2), _Node(-1), budget
        self._root_of = {component: root for root, component in enumerate(order)}
        self._unique = cache(_Node)
        self._known: dict[Node, dict[tuple[Node, Node], Node]] = {self.zero: {}, self.one: {}}

    def _make(self, root: int, lo: Node, hi: Node) -> Node:
        return lo if lo is hi else self._unique(root, lo, hi)

    def event(self, component: int) -> Node:
        return self._make(self._root_of[component], self.zero, self.one)

    def all_of(self, values: Sequence[Node]) -> Node:
        return self._combine(values, self.zero, self.one)

    def any_of(self, values: Sequence[Node]) -> Node:
        return self._combine(values, self.one, self.zero)

    def inner_nodes(self, top: Node) -> list[Node]:
        """The non-terminal nodes below and including ``top``, children first."""
        seen = {self.zero, self.one}
        nodes, pending = [], [top]
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                nodes.append(node)
                pending += (node.lo, node.hi)
        return sorted(nodes, key=lambda node: -node.root)

    def _combine(self, values: Sequence[Node], decisive: Node, neutral: Node) -> Node:
        """Chain the single variables in one pass, then merge the other diagrams in pairs."""
        variables = {node.root for node in values if node.lo is self.zero and node.hi is self.one}
        self.budget.spend(15 * len(values))
        stacked = neutral
        for root in sorted(variables, reverse=True):
            lo, hi = (decisive, stacked) if decisive is self.zero else (stacked, decisive)
            stacked = self._make(root, lo, hi)
        layer = [node for node in values if node.lo is not self.zero or node.hi is not self.one]
        layer.append(stacked)
        while len(layer) > 1:
            couples = zip(layer[::2], layer[1::2], strict=False)
            odd_one = layer[-1:] if len(layer) % 2 else []
            layer = [self._apply(f, g, decisive, neutral) for f, g in couples] + odd_one
        return layer[0]

    def _apply(self, first: Node, second: Node, decisive: Node, neutral: Node) -> Node:
        known = self._known[decisive]

        def settled(f: Node, g: Node) -> Node | None:
            if f is decisive or g is neutral or f is g:
                return f
            if g is decisive or f is neutral:
                return g
            return known.get((f, g))

        pending = [(first, second)]
        while pending:
            f, g = pending[-1]
            if settled(f, g) is not None:
                pending.pop()
                continue
            root = min(f.root, g.root)
            f_lo, f_hi = (f.lo, f.hi) if f.root == root else (f, f)
            g_lo, g_hi = (g.lo, g.hi) if g.root == root else (g, g)
            if (lo := settled(f_lo, g_lo)) is None:
                pending.append((f_lo, g_lo))
            elif (hi := settled(f_hi, g_hi)) is None:
                pending.append((f_hi, g_hi))
            else:
                known[pending.pop()] = self._make(root, lo, hi)
                self.budget.spend(_STEPS_PER_PAIR)
                self.budget.hold(_BYTES_PER_PAIR * len(known))
        return settled(first, second)
