"""Chooses the standby links (ties) to close while some components are out of service."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from reltool.methods.solver import Solver
from reltool.model.circuit import ALWAYS, CircuitBuilder, Connectivity
from reltool.model.graph import Graph
from reltool.model.problem import Problem
from reltool.runtime.errors import TooLargeError
from reltool.studies.supply.setting import Flags, Setting
from reltool.studies.supply.stage import connected_groups, usable_links

# Rates a choice of links to close. Lower is better.
Cost: TypeAlias = Callable[[Sequence[int]], tuple[float, ...]]

# Rating a choice visits every node and link. The number of choices compared is _MOST_VISITS divided
# by the size of the network, clamped to the two limits below.
_MOST_VISITS = 1_000_000
_FEWEST_COMPARED, _MOST_COMPARED = 32, 1024


class Restoration(NamedTuple):
    """The standby links that are ``closed``, and the ``others`` that could have been used instead.

    ``choices`` is the number of choices compared. If there were too many it is None, and ``closed``
    is the best choice that a local search found.
    """

    closed: list[int]
    others: list[int]
    choices: int | None


NOTHING_CLOSED = Restoration([], [], 1)


def restoration(setting: Setting, out: Flags, cost: Cost) -> Restoration:
    """Return the best set of ties that restores every normally supplied node that can be restored.

    Only minimal sets are considered. Equally good sets are ordered by the names of their links.
    """
    if not (out.any() and setting.standby.any()):
        return NOTHING_CLOSED
    ties, gate = _islands(setting, out)
    if not gate.targets:
        return NOTHING_CLOSED

    @cache
    def merit(choice: frozenset[int]) -> tuple[tuple[float, ...], list[str]]:
        links = [ties[tie] for tie in sorted(choice)]
        return cost(links), sorted(setting.origin.links[link].name for link in links)

    most = min(max(_MOST_VISITS // len(out), _FEWEST_COMPARED), _MOST_COMPARED)
    choices = _choices(gate, len(ties), most)
    if choices is None:
        best, usable = _local_search(gate, len(ties), merit), set(range(len(ties)))
    elif len(choices) == 1:
        best, usable = choices[0], set(choices[0])
    else:
        best, usable = min(choices, key=merit), set().union(*choices)
    closed, others = ([ties[tie] for tie in sorted(some)] for some in (best, usable - best))
    return Restoration(closed, others, None if choices is None else len(choices))


def _islands(setting: Setting, out: Flags) -> tuple[list[int], Connectivity]:
    """Return the ties that may help, and a contracted network in which wire ``i`` is tie ``i``.

    Node 0 represents everything that still has supply. The targets are the islands to be restored.
    """
    graph, standby, usable = setting.graph, setting.standby, usable_links(setting, out)
    whole = Connectivity(graph, tuple(range(len(usable))), (ALWAYS,) * graph.node_count, (), (), 0)

    def supplied(sources: Sequence[int], links: Flags) -> set[int]:
        return whole.reached(sources, set(np.flatnonzero(~links).tolist()))

    left = [node for node in setting.sources if not out[node]]
    lit = supplied(left, usable & ~standby)
    wanted = (supplied(setting.sources, ~standby) & supplied(left, usable)) - lit
    joining = setting.ends[:, usable & ~standby & ~setting.one_way]
    island = connected_groups(graph.node_count, *joining) + 1
    island[list(lit)] = 0
    tails, heads = island[setting.ends]
    kept = usable & (tails != heads)
    wires = np.where(standby[kept], standby[kept].cumsum() - 1, ALWAYS)
    columns = (tuple(column[kept].tolist()) for column in (tails, heads, setting.one_way))
    count, targets = int(island.max()) + 1, tuple(np.unique(island[list(wanted)]).tolist())
    gate = Connectivity(
        Graph(count, *columns),
        tuple(wires.tolist()),
        (ALWAYS,) * count,
        (0,),
        targets,
        len(targets),
    )
    return np.flatnonzero(kept & standby).tolist(), gate


def _choices(gate: Connectivity, count: int, most: int) -> list[frozenset[int]] | None:
    """Return the minimal path sets of the contracted network, or None if they exceed ``most``."""
    builder, names = CircuitBuilder(count), tuple(f"{tie:09}" for tie in range(count))
    problem = Problem(builder.finish(builder.connectivity(gate)), names, (None,) * count)
    with suppress(TooLargeError):
        paths = Solver(problem).family("paths", limit=most + 1)
        if len(choices := [frozenset(map(int, path)) for path in paths]) <= most:
            return choices
    return None


def _local_search(
    gate: Connectivity, count: int, merit: Callable[[frozenset[int]], tuple[object, ...]]
) -> frozenset[int]:
    """Close ties greedily, outwards from the supply, then swap ties while the result improves."""
    ties = frozenset(range(count))

    def lit(closed: Collection[int]) -> set[int]:
        return gate.reached(gate.sources, ties.difference(closed))

    def restores(closed: Collection[int]) -> bool:
        return lit(closed).issuperset(gate.targets)

    def without_spares(closed: list[int]) -> list[int]:
        for tie in closed[::-1]:
            if restores(fewer := [other for other in closed if other != tie]):
                closed = fewer
        return closed

    def worth(closed: Collection[int]) -> tuple[object, ...]:
        return merit(frozenset(closed))

    closed: list[int] = []
    while not restores(closed):
        reached = lit(closed)
        wider = [[*closed, tie] for tie in ties if lit([*closed, tie]) != reached]
        for *_, tie in sorted(wider, key=worth):
            if lit([*closed, tie]) != lit(closed):
                closed.append(tie)
    closed, before = without_spares(closed), None
    while closed != before:
        for opened in (before := closed):
            if opened not in closed:
                continue
            swaps = ([new if tie == opened else tie for tie in closed] for new in ties)
            closed = min(map(without_spares, filter(restores, swaps)), key=worth)
    return frozenset(closed)
