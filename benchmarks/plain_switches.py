"""An independent single-fault calculation for a radial feeder with one source.

Parallel links are merged into one section that has all their faults. Breakers are assumed to be at
the upstream end of their links.
"""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

import networkx as nx
import numpy as np


class _Section(NamedTuple):
    """The links between a node and its upstream neighbour.

    ``customers`` counts all customers downstream. ``above`` and ``below`` say whether there is an
    isolating device at the upstream and the downstream end.
    """

    customers: float
    faults: list[tuple[float, float]]
    breaker: bool
    above: bool
    below: bool
    children: list[_Section]


def _feeder(net: Any) -> _Section:
    graph = nx.MultiGraph()
    graph.add_edges_from((x.source, x.target, {"link": x}) for x in net.links.values())
    sys.setrecursionlimit(10**5)

    def section(upper: Any, node: Any) -> _Section:
        links = [edge["link"] for edge in graph[node].get(upper, {}).values()]
        children = [section(node, other) for other in graph[node] if other != upper]

        def has(kind: str, at: Any) -> bool:
            return all(
                getattr(x, kind) in ("both", "from" if x.source == at else "to") for x in links
            )

        return _Section(
            (net.nodes[node].customers or 0) + sum(child.customers for child in children),
            [(x.model.rate * 8760, x.model.mttr) for x in links if x.model],
            has("breaker", upper),
            has("breaker", upper) or has("switch", upper),
            has("switch", node),
            children,
        )

    return section(None, next(node for node, record in net.nodes.items() if record.source))


def single_fault_saidi(net: Any, switching: float) -> float:
    def hours(own: _Section, zone: float, segment: float) -> float:
        zone = own.customers if own.breaker else zone
        segment = own.customers if own.above else segment
        total = sum(
            rate * (mttr * segment + min(mttr, switching) * (zone - segment))
            for rate, mttr in own.faults
        )
        segment = own.customers if own.below else segment
        return total + sum(hours(child, zone, segment) for child in own.children)

    root = _feeder(net)
    return hours(root, root.customers, root.customers) / root.customers


def best_gain(net: Any, count: int, switching: float) -> float:
    """Return the largest reduction in SAIDI that ``count`` new switches can achieve."""

    def least(own: _Section, segments: list[float]) -> Any:
        """Return the least customer hours that faults in this subtree add after switching.

        Rows follow ``segments``, the possible numbers of customers cut off with the upstream
        segment. Columns are the number of new switches.
        """
        sizes = [*segments, own.customers]
        wait = sum(rate * max(mttr - switching, 0) for rate, mttr in own.faults)
        table = np.outer(sizes, np.full(count + 1, wait))
        for child in own.children:
            other = least(child, sizes)
            splits = ([table[:, : k + 1] + other[:, k::-1]] for k in range(count + 1))
            table = np.column_stack([each.min(axis=1) for (each,) in splits])
        if own.above:
            return np.tile(table[-1], (len(segments), 1))
        return np.minimum(table[:-1], [np.inf, *table[-1, :-1]])

    root = _feeder(net)
    totals = least(root, [root.customers])[0]
    return float(totals[0] - totals[-1]) / root.customers
