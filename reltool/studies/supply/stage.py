"""Divides a network into areas that lose supply as a whole, and contracts each area.

An *area* is a segment in the repair stage and a zone in the switching stage.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reltool.model.graph import Graph
from reltool.studies.supply.setting import Flags, Numbers, Setting

NO_AREA = -1


@dataclass(frozen=True)
class Stage:
    """A network in which the nodes of an area that two-way links join are merged into one vertex.

    ``areas`` gives the area of each element, and ``vertices`` the vertex of each node. A vertex or
    link of ``graph`` is down when its area in ``vertex_areas`` or ``link_areas`` is down. Only the
    entry points of an area are marked, since everything behind them then loses supply anyway.

    Each of the ``faults`` is a tuple of areas that go down together, and ``fault_of`` maps
    components to faults. Fault 0 is empty, and is used for the components whose state is given.
    """

    areas: list[int]
    vertices: Numbers
    graph: Graph
    sources: list[int]
    vertex_areas: list[int]
    link_areas: list[int]
    faults: list[tuple[int, ...]]
    fault_of: Numbers


def segments_of(setting: Setting) -> Numbers:
    # Without any devices, every node and every link is a segment of its own.
    devices = setting.devices
    return areas_within(setting, devices | setting.open_ends if devices.any() else ~devices)


def areas_within(setting: Setting, bounds: Flags) -> Numbers:
    """Return the area of each element. ``bounds`` marks the link ends at which areas stop."""
    nodes = setting.graph.node_count
    links = np.broadcast_to(np.arange(bounds.shape[1]) + nodes, bounds.shape)
    return connected_groups(nodes + bounds.shape[1], setting.ends[~bounds], links[~bounds])


def out_of_service(setting: Setting, segments: Numbers) -> Flags:
    """Mark the elements that share a segment with a component that is given as failed."""
    struck = [element for number in setting.failed for element in setting.struck[number]]
    return np.isin(segments, segments[np.array(struck, dtype=np.intp)])


def usable_links(setting: Setting, out: Flags) -> Flags:
    usable: Flags = ~(out[setting.graph.node_count :] | out[setting.ends].any(axis=0))
    return usable


def stage_of(setting: Setting, areas: Numbers, in_use: Flags, out: Flags) -> Stage:
    """Build the stage from the links that are ``in_use``, without the elements that are ``out``."""
    nodes = setting.graph.node_count
    in_use = in_use & usable_links(setting, out)
    ends, one_way, own = setting.ends[:, in_use], setting.one_way[in_use], areas[nodes:][in_use]
    held = areas[ends] == own
    inner = held.all(axis=0)
    vertices = connected_groups(nodes, *ends[:, inner & ~one_way])
    count = int(vertices.max()) + 1
    tails, heads = vertices[ends]
    sources = np.unique(vertices[[node for node in setting.sources if not out[node]]])
    vertex_areas = np.empty(count, dtype=np.intp)
    vertex_areas[vertices] = areas[:nodes]
    ways_in = np.zeros(count, dtype=bool)
    ways_in[np.concatenate([sources, heads[~inner], tails[~inner & ~one_way]])] = True
    kept, by_element = tails != heads, areas.tolist()
    return Stage(
        by_element,
        vertices,
        Graph(count, *(tuple(column[kept].tolist()) for column in (tails, heads, one_way))),
        sources.tolist(),
        np.where(ways_in, vertex_areas, NO_AREA).tolist(),
        np.where(held.any(axis=0), NO_AREA, own)[kept].tolist(),
        *_faults(setting, by_element),
    )


def _faults(setting: Setting, areas: list[int]) -> tuple[list[tuple[int, ...]], Numbers]:
    taken = [
        (areas[struck[0]],) if len(struck) == 1 else tuple(sorted({areas[one] for one in struck}))
        for struck in setting.struck
    ]
    for component in setting.assumed:
        taken[component] = ()
    numbers: dict[tuple[int, ...], int] = {(): 0}
    fault_of = [numbers.setdefault(some, len(numbers)) for some in taken]
    return list(numbers), np.array(fault_of, dtype=np.intp)


def connected_groups(count: int, firsts: Numbers, seconds: Numbers) -> Numbers:
    """Connected components, numbered in the order of their first members."""
    if not len(firsts):
        return np.arange(count)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = firsts.astype(np.int32), seconds.astype(np.int32)
    joined = coo_array((np.ones(len(firsts), dtype=bool), pairs), shape=(count, count))
    groups: Numbers = connected_components(joined, directed=False)[1].astype(np.intp)
    return groups
