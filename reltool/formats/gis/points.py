"""Applies point features to the nodes that they name or lie on."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from reltool.formats.cells.values import is_blank
from reltool.formats.drafts.builder import Builder, laid_over
from reltool.formats.drafts.record_drafts import node_draft
from reltool.formats.gis import gaps
from reltool.formats.gis.attributes import records_of
from reltool.formats.gis.features import Layer
from reltool.formats.gis.junctions import Junctions
from reltool.formats.gis.naming import FeatureGroup, disambiguated, own_names
from reltool.formats.roles.names import NODE_ROLES
from reltool.model.capacities import has_levels
from reltool.model.fields import FIELDS
from reltool.model.figures import counted
from reltool.model.parts import PLAIN_NODE, Node, compared_details, lacks_model
from reltool.model.survey import Point
from reltool.runtime.errors import ModelError

_ROLES = [role for role in NODE_ROLES if role not in ("node", "id", "label", "x", "y")]


class _Spot(NamedTuple):
    """A point, and the nearest junction."""

    name: str
    place: Point
    junction: int = 0
    gap: float = 0


class Points:
    """The point features of all layers.

    ``named`` holds the nodes that the lines' attributes name, and ``height`` is the height unit in
    metres. After ``find``, ``junctions`` holds the junctions with a point, and ``busy`` those with
    a point or a fork.
    """

    def __init__(
        self,
        layers: Sequence[Layer],
        named: Collection[str],
        height: float,
        into: Builder,
    ) -> None:
        self._named, self._into = named, into
        self._groups = [FeatureGroup.of(layer, layer.points) for layer in layers if layer.points]
        own = [own_names(one, "node", into.options, into.reading, named) for one in self._groups]
        self._spots: list[list[_Spot]] = []
        for group, plain, apart in zip(
            self._groups, own, disambiguated(self._groups, own), strict=True
        ):
            places = [feature.parts[0][0] for feature in group.features]
            # Row numbers may coincide with a few node names, so most names must match.
            if 2 * sum(name in named for name in plain) > len(plain):
                names = plain
            else:
                layer = group.layer.name or "point"
                names = [f"{layer}:{name}" if name in named else name for name in apart]
            self._spots.append(list(map(_Spot, names, places)))
        rows = [
            (*x.parts[0][0], x.heights[0] * height) for one in self._groups for x in one.features
        ]
        self.places = np.array(rows).reshape(-1, 3)

    def find(self, junctions: Junctions) -> None:
        nearest, self._snap = iter(junctions.nearest(self.places)), junctions.snap
        self._spots = [[_Spot(*spot[:2], *next(nearest)) for spot in own] for own in self._spots]
        self._all = [spot for spots in self._spots for spot in spots]
        self.junctions = {spot.junction for spot in self._all if spot.gap <= self._snap}
        self.busy = self.junctions.union(np.flatnonzero(junctions.degrees > 2).tolist())

    def places_by_name(self) -> dict[str, Point]:
        return {spot.name: spot.place for spot in self._all[::-1] if spot.name in self._named}

    def names_by_junction(self) -> dict[int, str]:
        near = (spot for spot in self._all[::-1] if spot.name and spot.gap <= self._snap)
        return {spot.junction: spot.name for spot in near}

    def add(self, names: Mapping[int, str]) -> None:
        """Add the points' data to the network. ``names`` maps junctions to node names."""
        into, network, strays = self._into, self._into.network, []
        for group, spots in zip(self._groups, self._spots, strict=True):
            records = records_of(group.grid(group.features, {}), _ROLES, into.options, into.reading)
            draft = node_draft(records, [spot.name for spot in spots])
            records.report("node ")
            network.supply_misfits += tuple(draft.misfits)
            for spot, row in zip(spots, draft.rows(), strict=True):
                there = names.get(spot.junction) if spot.gap <= self._snap else None
                node = spot.name if spot.name in self._named else there
                point, risk = laid_over(PLAIN_NODE, row), row.get("shared_risk")
                place = draft.place(row["row"])
                if node in network.nodes:
                    other = spot.name if spot.name not in ("", node) else None
                    network.nodes[node] = _merged(network.nodes[node], point, other, place)
                    into.risks.note(risk, "node", node)
                elif point.model or not is_blank(risk) or _has_data(point):
                    strays.append((spot.gap, repr(spot.name) if spot.name else place))
        if strays:
            distances = [
                f"{name} is {gaps.metres(gap)} from the nearest end" for gap, name in sorted(strays)
            ]
            self._into.reading.warn(
                f"{counted(len(strays), 'point')} with data but not on the end of a line in "
                f"service {'is' if len(strays) == 1 else 'are'} left out "
                f"({gaps.examples(distances)}): "
                "give a larger --snap, or --join tees to split a line there"
            )


def _has_data(point: Node) -> bool:
    """Whether a point has data other than a capacity, which matters only at a source."""
    return any(compared_details(point._replace(capacity=None)).values())


def _merged(node: Node, point: Node, other_name: str | None, place: str) -> Node:
    """Merge a point into a node, adding up customers, demands and capacities."""
    changes: dict[str, Any] = {
        **compared_details(point),
        **compared_details(node),
        "attributes": {**point.attributes, **node.attributes},
        "label": node.label or other_name,
    }
    if point.model and node.model:
        raise ModelError(f"{place} has failure data, and so has another point on the same node")
    for one, other in ((node, point), (point, node)):
        if has_levels(one.capacity) and (other.capacity is not None or not lacks_model(other)):
            raise ModelError(
                f"{place}: a node with levels of capacity cannot take a capacity or failure data "
                "from another point"
            )
    # The capacity of a customer's connection must not be added to that of a source.
    sources = [one for one in (node, point) if one.source]
    limits: list[Any] = [x.capacity for x in sources or (node, point) if x.capacity is not None]
    if limits:
        changes["capacity"] = math.inf if len(limits) < len(sources) else sum(limits[1:], limits[0])
    elif "capacity" in changes:
        changes["capacity"] = math.inf
    for key, amount in compared_details(point).items():
        if FIELDS[key].cell in ("count", "amount"):
            changes[key] = amount + (getattr(node, key) or 0)
    if point.model or (point.perfect and not node.model):
        changes |= {"model": point.model, "perfect": point.perfect}
    return node._replace(**changes)
