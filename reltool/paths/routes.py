"""Routes: simple paths with the names of their nodes and links in order, and their weight."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import combinations, permutations, product
from operator import le
from typing import Literal, TypeAlias

from reltool.model.circuit import Connectivity
from reltool.model.problem import Origin, Problem
from reltool.model.provenance import warn
from reltool.model.requirement import Carry, Reach, label_of
from reltool.model.route_costs import Costs
from reltool.model.text import printable
from reltool.paths.arcs import Path, nearest_first
from reltool.paths.backtracking import backtracking_paths
from reltool.paths.blocking import blocking_paths
from reltool.paths.lightest import lightest_path
from reltool.paths.limited import limited_paths
from reltool.paths.reduction import network_of
from reltool.paths.search_graph import ARTIFICIAL, SearchGraph, search_graph
from reltool.runtime.budget import Budget, budgeted
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.pickling import plainly_pickled

By: TypeAlias = Literal["weight", "length", "links"]


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Route:
    """A simple path, with its ``nodes`` and the names of its ``links`` in order.

    ``weight`` is the sum of the links' weights, or of the quantity that ``by`` selects. In a
    network without weights, each link counts as 1. If only some links have a weight, it is None for
    a route that uses a link without one.
    """

    nodes: tuple[Hashable, ...]
    links: tuple[str, ...]
    weight: float | None

    def __str__(self) -> str:
        return printable(" -> ".join(map(label_of, self.nodes)))


def routes(problem: Problem, max_links: int | None = None, by: By | None = None) -> Iterator[Route]:
    """Yield the routes from each source to each target, or between each pair of terminals.

    Each meets the requirement's limits and has at most ``max_links`` links.
    """
    origin, gate = network_of(problem, "routes")
    asked = origin.requirement
    if not isinstance(asked, Carry) and (limits := asked.limits) and max_links is not None:
        most = max_links if limits.max_links is None else min(max_links, limits.max_links)
        wanted = replace(asked, limits=replace(limits, max_links=most))
        origin = replace(origin, requirement=wanted)
    return _routes(origin, gate, max_links, _weights(origin, by))


def best_route(problem: Problem, longest: bool = False, by: By | None = None) -> Route | None:
    """The shortest or longest route from any source to any target within the limits, or None.

    Raises ``ModelError`` if a link has no weight. A longest route, negative weights or route limits
    can need an exhaustive search, which raises ``TooLargeError`` if it takes too long.
    """
    origin, gate = network_of(problem, "routes")
    if not isinstance(origin.requirement, Reach):
        raise ModelError(
            "a shortest or longest route needs a source and a target, not a set of terminals"
        )
    weights = _weights(origin, by)
    if missing := [link.name for link, w in zip(origin.links, weights, strict=True) if w is None]:
        if by == "length":
            raise ModelError(
                f"no length in a known unit for {listed(missing)}: give every link a length. "
                "In a table, use a column heading such as 'length (km)'"
            )
        raise ModelError(f"no weight for {listed(missing)}: give every link a weight, or none")
    costs = [-weight if longest else weight for weight in weights if weight is not None]
    if not math.isfinite(sum(map(abs, costs))):
        raise ModelError("the weights are too large to add up: scale them down")
    asked = search_graph(
        gate.graph, gate.sources, gate.targets, through_sources=True, through_targets=True
    )
    arc_costs = [0.0 if link == ARTIFICIAL else costs[link] for link in asked.links]
    task = f"the search for the {'longest' if longest else 'shortest'} route"
    advice = "it must try every route through a mesh. List the short routes with routes(max_links=)"
    with budgeted(task, advice) as budget:
        if origin.costs is None:
            path = lightest_path(asked.arcs, asked.source, asked.target, arc_costs, budget)
        else:
            path = _lightest_within(asked, origin.costs, arc_costs, budget)
    return None if path is None else _named(path, asked, origin, weights)


def _lightest_within(
    graph: SearchGraph, limits: Costs, weights: list[float], budget: Budget
) -> Path | None:
    """The lightest route overall if it meets the limits. Otherwise try all routes that do."""
    if min(weights, default=0) >= 0:
        path = lightest_path(graph.arcs, graph.source, graph.target, weights, budget)
        links = (graph.links[label] for label in path or ())
        used = zip(*(limits.of_links[link] for link in links if link != ARTIFICIAL), strict=True)
        if all(map(le, map(sum, used), limits.most)):
            return path
    paths = limited_paths(graph, limits, budget)
    return min(paths, key=lambda path: math.fsum(map(weights.__getitem__, path)), default=None)


def _routes(
    origin: Origin, gate: Connectivity, max_links: int | None, weights: list[float | None]
) -> Iterator[Route]:
    budget = Budget("the search for the next route", "try a smaller max_links, or none")
    for source, target in _pairs(origin, gate):
        asked = search_graph(gate.graph, [source], [target])
        arcs = nearest_first(asked.arcs, asked.target)
        paths: Iterator[Path]
        if origin.costs is not None:
            paths = limited_paths(asked._replace(arcs=arcs), origin.costs, budget)
        elif max_links is None or max_links >= gate.graph.node_count - 1:
            paths = blocking_paths(arcs, asked.source, asked.target, budget)
        else:
            paths = backtracking_paths(arcs, asked.source, asked.target, budget, max_links + 1)
        for path in paths:
            budget.renew()
            yield _named(path, asked, origin, weights)


def _pairs(origin: Origin, gate: Connectivity) -> Iterable[tuple[int, int]]:
    # Ask the requirement, because the gate is not mutual once a terminal is given as failed.
    if isinstance(origin.requirement, Reach):
        return product(gate.sources, gate.targets)
    if any(gate.graph.directed):
        return permutations(gate.targets, 2)
    return combinations(gate.targets, 2)


def _weights(origin: Origin, by: By | None) -> list[float | None]:
    if by not in (None, "weight", "length", "links"):
        raise ModelError(f"by must be 'weight', 'length' or 'links', not {by!r}")
    weights = [link.length if by == "length" else link.weight for link in origin.links]
    unweighted = by is None and weights.count(None) == len(weights)
    if unweighted and _has_lengths(origin):
        warn(
            "the links have lengths but no weights, so each link counts as 1 in a route: "
            "say by='length' to add up their lengths, or by='links' to count them"
        )
    return [1.0] * len(weights) if unweighted or by == "links" else weights


def _has_lengths(origin: Origin) -> bool:
    """Whether any link has a length. One in an unknown unit is stored as an attribute."""
    reading = origin.network.reading
    headings = {"length", "distance", reading.columns.get("length") if reading else None}
    return any(
        link.length is not None or not headings.isdisjoint(link.attributes) for link in origin.links
    )


def _named(path: Path, asked: SearchGraph, origin: Origin, weights: list[float | None]) -> Route:
    links = [link for label in path if (link := asked.links[label]) != ARTIFICIAL]
    known = [weight for link in links if (weight := weights[link]) is not None]
    return Route(
        tuple([origin.nodes[node] for label in path if (node := asked.nodes[label]) != ARTIFICIAL]),
        tuple([origin.links[link].name for link in links]),
        math.fsum(known) if len(known) == len(links) else None,
    )
