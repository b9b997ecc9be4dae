"""Results as GeoJSON: every link and node with its own name, geometry and attributes."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from reltool.formats.gis.crs import UNPLACED, WGS84, Crs
from reltool.formats.reading import warn
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link
from reltool.model.requirement import label_of
from reltool.model.survey import Line, Survey
from reltool.runtime.errors import ModelError

_DECIMALS_OF_A_DEGREE = 9


class Figures(NamedTuple):
    """Results by the name of a link, the label of a node, and the name of a shared risk."""

    links: Mapping[str, Mapping[str, Any]]
    nodes: Mapping[str, Mapping[str, Any]]
    risks: Mapping[str, Mapping[str, Any]]


class _Feature(NamedTuple):
    properties: dict[str, Any]
    parts: Sequence[Line]


def geojson_text(network: NetworkData, figures: Figures) -> str:
    """Return GeoJSON in longitude and latitude (RFC 7946). A local plan is marked as such."""
    places = [node.position for node in network.nodes.values() if node.position is not None]
    if not places:
        raise ModelError(
            "GeoJSON needs coordinates, and the model has none: give them with --nodes"
        )
    survey = network.survey or Survey.guessed(places)
    features = list(_features(network, survey, figures))
    head: dict[str, Any] = {"type": "FeatureCollection"}
    if survey.crs is None and not survey.degrees:
        head["crs"] = {"type": "name", "properties": {"name": UNPLACED}}
        warn(
            "the GeoJSON has the model's own x and y, which are not georeferenced: give --crs to "
            "place it on a map"
        )
    elif survey.crs is None:
        warn(
            "the GeoJSON assumes that x and y are longitude and latitude: give --crs to state "
            "their coordinate reference system"
        )
    elif (crs := Crs(survey.crs)).name != WGS84:
        features = _in_degrees(features, crs)
    ids = set()
    lines = []
    for properties, parts in features:
        name = properties["name"]
        ids.add(own_id := f"{properties['element']}:{name}" if name in ids else name)
        feature = {"type": "Feature", "id": own_id, "properties": properties}
        lines.append(json.dumps(feature | {"geometry": _geometry(parts)}, default=str))
    return json.dumps(head)[:-1] + ', "features": [\n' + ",\n".join(lines) + "\n]}\n"


def _features(network: NetworkData, survey: Survey, figures: Figures) -> Iterator[_Feature]:
    for name, link in network.links.items():
        own = {"from": label_of(link.source), "to": label_of(link.target), "length_km": link.length}
        properties = _properties(
            name, "link", {**own, **figures.links.get(name, {})}, link.attributes
        )
        yield _Feature(properties, survey.shapes.get(name) or _course(network, link))
    for node, record in network.nodes.items():
        name = label_of(node)
        properties = _properties(name, "node", figures.nodes.get(name, {}), record.attributes)
        yield _Feature(properties, [] if record.position is None else [[record.position]])
    for name, results in figures.risks.items():
        yield _Feature(_properties(name, "shared risk", results, {}), [])


def _course(network: NetworkData, link: Link) -> list[Line]:
    start, end = (network.nodes[node].position for node in (link.source, link.target))
    return [] if start is None or end is None else [[start, *link.vertices, end]]


def _properties(
    name: str, element: str, results: Mapping[str, Any], attributes: Mapping[str, Any]
) -> dict[str, Any]:
    """Merge results and attributes. A clashing attribute (GIS ignores case) gets a prefix."""
    properties = {"name": name, "element": element, **results}
    ours = {key.lower(): value for key, value in properties.items()}
    for key, value in attributes.items():
        if key.lower() not in ours:
            properties[key] = value
        elif str(value) != str(ours[key.lower()]):
            properties[f"original_{key}"] = value
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in properties.items()
    }


def _in_degrees(features: Iterable[_Feature], crs: Crs) -> list[_Feature]:
    features = list(features)
    places = np.array(list(chain.from_iterable(part for one in features for part in one.parts)))
    degrees = iter(crs.converter(Crs(WGS84))(places).round(_DECIMALS_OF_A_DEGREE).tolist())
    return [
        _Feature(properties, [[next(degrees) for _ in part] for part in parts])
        for properties, parts in features
    ]


def _geometry(parts: Sequence[Line]) -> dict[str, Any] | None:
    if len(parts) != 1:
        return {"type": "MultiLineString", "coordinates": parts} if parts else None
    if len(parts[0]) == 1:
        return {"type": "Point", "coordinates": parts[0][0]}
    return {"type": "LineString", "coordinates": parts[0]}
