"""Builds a flow gate from a network, or from a list of capacities."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from operator import attrgetter
from typing import Any

from reltool.model.capacities import (
    Amount,
    Capacity,
    Levels,
    chain_of,
    checked_capacity,
    exact_amount,
    has_levels,
)
from reltool.model.circuit import ALWAYS, CircuitBuilder
from reltool.model.failure import FailureModel, checked_amount, fixed
from reltool.model.flow import SINK, SOURCE, Arc, Flow
from reltool.model.parts import Link, Node, check_levels_alone
from reltool.model.problem import Origin, Problem, assemble, models_for
from reltool.model.requirement import Carry, label_of
from reltool.runtime.errors import ModelError, listed

_FIRST_NODE = 2


def flow_of(
    origin: Origin,
    asked: Carry,
    link_wires: Iterable[int],
    node_wires: Iterable[int],
    step_wires: Mapping[str, int],
) -> Flow:
    """Build the gate. Link and node wires say which are up, and ``step_wires`` give levels."""
    records, up = origin.network.nodes, dict(zip(origin.nodes, node_wires, strict=True))
    numbers = {node: number for number, node in enumerate(origin.nodes, _FIRST_NODE)}
    names = dict(zip(origin.nodes, origin.node_components, strict=True))
    arcs = []

    def add(ends: tuple[int, int, bool], wires: list[int], name: str | None, capacity: Any) -> None:
        guards = tuple(dict.fromkeys(wire for wire in wires if wire != ALWAYS))
        arcs.append(Arc(*ends, guards, *_chain(name, capacity, step_wires)))

    for link, name, wire in zip(origin.links, origin.link_components, link_wires, strict=True):
        ends = numbers[link.source], numbers[link.target], not link.directed
        add(ends, [wire, up[link.source], up[link.target]], name, link.capacity)
    for node in sorted(asked.sources, key=numbers.__getitem__):
        add((SOURCE, numbers[node], False), [up[node]], names[node], records[node].capacity)
    for node in sorted(asked.targets, key=numbers.__getitem__):
        load = records[node].demand if asked.apportioned else None
        add((numbers[node], SINK, False), [up[node]], None, load)
    total = sum(arc.capacities[0] for arc in arcs if arc.head == SINK)
    demand = total if asked.demand == float(total) else exact_amount(asked.demand)
    return Flow(tuple(arcs), Fraction(demand), asked.apportioned)


def _chain(
    name: str | None, capacity: Capacity | None, wires: Mapping[str, int]
) -> tuple[tuple[int, ...], tuple[Amount, ...]]:
    """The steps and the capacities of an arc."""
    if not isinstance(capacity, Mapping):
        return (), (math.inf if capacity is None else exact_amount(capacity),)
    levels, models = chain_of(name or "", capacity)
    return tuple(map(wires.__getitem__, models)), tuple(map(exact_amount, levels.capacities))


def level_matters(part: Link | Node, name: str, to_flow: bool) -> bool:
    """Whether a link or node with levels counts as a component.

    In a flow study it needs several possible levels. In other studies it must be able to reach 0.
    """
    try:
        check_levels_alone(part)
    except ModelError as error:
        kind = "link" if isinstance(part, Link) else "node"
        raise ModelError(f"{kind} {name!r}: {error}") from None
    assert isinstance(part.capacity, Mapping)
    return sum(map(bool, part.capacity.values())) > 1 if to_flow else bool(part.capacity.get(0))


def levels_of(origin: Origin) -> tuple[dict[str, Levels], dict[str, FailureModel]]:
    """Return the levels of a flow's components, and the failure models that levels imply."""
    asked, records = origin.requirement, origin.network.nodes
    capacities = zip(origin.link_components, map(attrgetter("capacity"), origin.links), strict=True)
    stated = {name: own for name, own in capacities if own is not None and name is not None}
    if isinstance(asked, Carry):
        names = dict(zip(origin.nodes, origin.node_components, strict=True))
        limited = ((names[node], records[node].capacity) for node in asked.sources)
        stated |= {name: own for name, own in limited if own is not None and name is not None}
    levels, models = {}, dict[str, FailureModel]()
    for name, capacity in sorted(stated.items()):
        if not isinstance(capacity, Mapping):
            levels[name] = Levels((0, capacity))
        else:
            levels[name], steps = chain_of(name, capacity, origin.network.links)
            models |= steps if isinstance(asked, Carry) else {name: steps.get(name, fixed(1.0))}
    return levels if isinstance(asked, Carry) else {}, models


def voting_problem(demand: object, capacities: object, failure: object) -> Problem:
    """Build the system that works while its components' capacities add up to the demand."""
    wanted = Fraction(exact_amount(checked_amount(demand, "the demand")))
    parts = _checked_parts(capacities)
    plain = [name for name, capacity in parts.items() if not has_levels(capacity)]
    if isinstance(failure, Mapping) and (
        twice := [name for name in map(label_of, failure) if has_levels(parts.get(name))]
    ):
        raise ModelError(f"the levels of {listed(twice)} say how it fails: omit its failure=")
    models: dict[str, FailureModel | None] = models_for(plain, failure)
    levels: dict[str, Levels] = {}
    for name, capacity in parts.items():
        if not isinstance(capacity, Mapping):
            levels[name] = Levels((0, capacity))
            continue
        chain, steps = chain_of(name, capacity, parts)
        levels |= {name: chain} if steps else {}
        models |= steps

    def wire_up(builder: CircuitBuilder, wires: Mapping[str, int]) -> int:
        arcs = []
        for name, capacity in sorted(parts.items()):
            guards: Sequence[int] = () if has_levels(capacity) else [wires[name]]
            arcs.append(Arc(SOURCE, SINK, False, tuple(guards), *_chain(name, capacity, wires)))
        return builder.add(Flow(tuple(arcs), wanted))

    return replace(assemble(models, wire_up), levels=levels)


def _checked_parts(capacities: Any) -> dict[str, Capacity]:
    given: list[tuple[Hashable, object]] = (
        list(capacities.items()) if hasattr(capacities, "items") else []
    )
    if not given:
        raise ModelError("give each component's capacity by its name, as in {'a': 400, 'b': 350}")
    parts: dict[str, Capacity] = {}
    for key, capacity in given:
        if (name := label_of(key)) in parts:
            raise ModelError(f"two components are called {name!r}: give each its own name")
        try:
            parts[name] = checked_capacity(capacity)
        except ModelError as error:
            raise ModelError(f"component {name!r}: {error}") from None
    return parts
