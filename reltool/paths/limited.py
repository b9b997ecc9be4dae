"""The simple paths that meet some limits on their links, length or weight."""

from __future__ import annotations

import math
from collections.abc import Iterator
from operator import le, sub

from reltool.model.graph import least_costs
from reltool.model.route_costs import Cost, Costs
from reltool.paths.arcs import Path, turned_round
from reltool.paths.search_graph import ARTIFICIAL, SearchGraph
from reltool.runtime.budget import Budget

_STEPS_PER_ARC = 10


def limited_paths(graph: SearchGraph, costs: Costs, budget: Budget) -> Iterator[Path]:
    """Yield each simple path whose total costs are within ``costs.most``.

    It backtracks in O(n + m) memory per limit, and enters a node only if the target can be reached
    from it within every limit. Raises ``TooLargeError`` if the budget runs out.
    """
    free = (0,) * len(costs.most)
    of_arcs = [free if link == ARTIFICIAL else costs.of_links[link] for link in graph.links]
    backwards = turned_round(graph.arcs)
    least = [least_costs(backwards, [graph.target], each) for each in zip(*of_arcs, strict=True)]
    trail: list[int] = []
    on_path: dict[int, tuple[Cost, Iterator[tuple[int, int]]]] = {
        graph.source: (costs.most, iter(graph.arcs[graph.source]))
    }
    while on_path:
        before, choices = next(reversed(on_path.values()))
        for label, head in choices:
            budget.spend(_STEPS_PER_ARC)
            left = tuple(map(sub, before, of_arcs[label]))
            if head in on_path or not all(map(le, (x.get(head, math.inf) for x in least), left)):
                continue
            if head == graph.target:
                yield (*trail, label)
            else:
                trail.append(label)
                on_path[head] = left, iter(graph.arcs[head])
                break
        else:
            on_path.popitem()
            del trail[-1:]
