"""GeoJSON (RFC 7946), with the ``crs`` member of its 2008 version, which GDAL still writes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from reltool.formats.gis.crs import WGS84
from reltool.formats.gis.features import Layer
from reltool.formats.reading import shown
from reltool.formats.text.syntax import parse_json
from reltool.runtime.errors import ModelError

if TYPE_CHECKING:
    from reltool.formats.drafts.builder import Builder
    from reltool.formats.sources.source import Source


def layers(source: Source, into: Builder) -> list[Layer]:
    content = source.given if source.is_object else parse_json(into.text(source))
    kind = content.get("type") if isinstance(content, Mapping) else None
    if kind not in ("FeatureCollection", "Feature"):
        raise ModelError("GeoJSON must be a FeatureCollection")
    features = [content] if kind == "Feature" else content.get("features")
    if not isinstance(features, list | tuple):
        raise ModelError("the FeatureCollection has no list of features")
    layer = Layer("", _crs(content["crs"]) if "crs" in content else WGS84)
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, Mapping) or feature.get("type") != "Feature":
            raise ModelError(f"feature {number} is not a Feature: {shown(feature)}")
        layer.add(number, _properties(feature, number), feature.get("geometry"))
    positions = (at for found in layer.lines + layer.points for part in found.parts for at in part)
    if "crs" not in content and any(abs(x) > 360 or abs(y) > 90 for x, y in positions):
        layer.crs = None
    return [layer]


def _properties(feature: Mapping[str, Any], number: int) -> dict[str, Any]:
    given = feature.get("properties") or {}
    if not isinstance(given, Mapping):
        raise ModelError(f"feature {number}: its properties are not an object")
    properties = dict(given)
    if feature.get("id") is not None:
        properties.setdefault("fid" if "id" in given else "id", feature["id"])
    return {
        str(key): json.dumps(value, default=str) if isinstance(value, list | dict) else value
        for key, value in properties.items()
    }


def _crs(member: object) -> str | None:
    """Read a ``crs`` member. A link to an external definition is not followed."""
    properties = member.get("properties") if isinstance(member, Mapping) else None
    if not isinstance(properties, Mapping):
        return None
    if isinstance(name := properties.get("name"), str):
        return name
    return f"EPSG:{properties['code']}" if "code" in properties else None
