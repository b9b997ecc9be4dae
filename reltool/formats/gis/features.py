"""The common form of all GIS formats: layers of line and point features."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from reltool.formats.reading import shown
from reltool.model.survey import Line, Point
from reltool.runtime.errors import ModelError

_LARGEST_COORDINATE = 1e12
_MOST_NESTING = 8
_Position = tuple[Point, float]


class Feature(NamedTuple):
    """A feature, numbered from 1 in its layer. A point is a part with one position.

    ``heights`` has an entry for each position of each part, which is NaN if unknown.
    """

    number: int
    properties: Mapping[str, Any]
    parts: list[Line]
    heights: list[float]


@dataclass
class Layer:
    """A layer. ``crs`` is None if the file has none. ``bare`` features have no geometry."""

    name: str
    crs: str | None
    lines: list[Feature] = field(default_factory=list)
    points: list[Feature] = field(default_factory=list)
    bare: list[Feature] = field(default_factory=list)
    areas: int = 0

    def place(self, feature: Feature) -> str:
        return f"{f'layer {self.name!r}, ' if self.name else ''}feature {feature.number}"

    def add(self, number: int, properties: Mapping[str, Any], geometry: object) -> None:
        """Add a feature whose ``geometry`` is in GeoJSON form."""
        feature = Feature(number, properties, [], [])
        parts: list[list[_Position]] = []
        areas = self.areas
        try:
            self._gather(geometry, parts, 0)
        except ModelError as error:
            raise ModelError(f"{self.place(feature)}: {error}") from None
        for part in (lines := [part for part in parts if len(part) > 1]) or parts:
            feature.parts.append([place for place, _ in part])
            feature.heights.extend([height for _, height in part])
        if lines:
            self.lines.append(feature)
        elif len(feature.parts) > 1:
            raise ModelError(
                f"{self.place(feature)} has several points, but a node needs exactly one"
            )
        elif feature.parts:
            self.points.append(feature)
        elif areas == self.areas:
            self.bare.append(feature)

    def _gather(self, geometry: object, parts: list[list[_Position]], depth: int) -> None:
        if geometry is None:
            return
        if not isinstance(geometry, Mapping) or depth > _MOST_NESTING:
            raise ModelError(f"{shown(geometry)} is not a geometry")
        kind = geometry.get("type")
        if kind == "GeometryCollection":
            for member in _items(geometry.get("geometries")):
                self._gather(member, parts, depth + 1)
        elif kind in ("Polygon", "MultiPolygon"):
            self.areas += 1
        elif kind in ("Point", "MultiPoint", "LineString", "MultiLineString"):
            coordinates = _items(geometry.get("coordinates"))
            for part in filter(_items, coordinates if "Multi" in kind else [coordinates]):
                if "Line" in kind and len(part) < 2:
                    raise ModelError("a line needs at least two positions")
                parts.append(list(map(_position, part if "Line" in kind else [part])))
        else:
            raise ModelError(f"{shown(kind)} is not a kind of geometry")


def _items(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        raise ModelError(f"the geometry has {shown(value)} where a list is expected")
    return value


def _position(value: Any) -> _Position:
    """Return (x, y) and the height, which is NaN if missing or a no-data code such as -9999."""
    if isinstance(value, list | tuple) and len(value) > 1:
        x, y = value[0], value[1]
        numbers = (isinstance(x, float) or type(x) is int) and (
            isinstance(y, float) or type(y) is int
        )
        if numbers and abs(x) < _LARGEST_COORDINATE > abs(y):
            known = len(value) > 2 and isinstance(value[2], int | float) and -9999 < value[2] < 1e5
            return (float(x), float(y)), float(value[2]) if known else math.nan
    raise ModelError(f"{shown(value)} is not a position")
