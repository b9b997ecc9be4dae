"""Reads a network from GIS lines, with points as node data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reltool.formats.drafts.builder import Builder
from reltool.formats.gis.building import Assembly
from reltool.formats.gis.crs import WGS84, Crs
from reltool.formats.gis.features import Layer
from reltool.formats.gis.naming import FeatureGroup
from reltool.formats.reading import located
from reltool.formats.sources.registry import function_named
from reltool.formats.sources.source import Source
from reltool.formats.tables.sheets import Sheet
from reltool.formats.tables.table_files import read_table
from reltool.model.figures import counted
from reltool.runtime.errors import ModelError, did_you_mean, listed


def read(source: Source, into: Builder) -> None:
    layers = _picked(_layers(source, into), into)
    if not any(layer.lines for layer in layers):
        if hasattr(source.given, "itertuples"):
            return read_table(source, into)
        raise ModelError("it holds no lines: give the lines as the model, and points with --nodes")
    if into.nodes is not None and into.nodes.format.layers:
        with located(into.nodes.title):
            more = [layer for layer in _layers(into.nodes, into) if layer.points]
            if not more:
                raise ModelError("it holds no points")
        layers += [Layer(one.name or "nodes", one.crs, points=one.points) for one in more]
        into.nodes = None
    layers.sort(key=lambda layer: not layer.lines)
    crs = _common_crs(layers, into)
    if names := [layer.name for layer in layers if layer.name and (layer.lines or layer.points)]:
        into.reading.format += f" ({', '.join(names)})"
    into.reading.units["coordinates"] = crs.title
    if areas := sum(layer.areas for layer in layers):
        into.reading.notes.append(f"polygons are not read, and it has {counted(areas, 'polygon')}")
    return Assembly(layers, crs, into).run()


def point_table(source: Source, into: Builder, roles: Sequence[str], title: str) -> Sheet:
    """The attributes of the first layer as a table, with x and y where it holds points."""
    layer = next(iter(_layers(source, into)), Layer("", None))
    group = FeatureGroup.of(layer, layer.points or layer.lines or layer.bare)
    placed = bool(layer.points) and not {"x", "y"} & set(map(str.lower, group.header))
    rows = [
        [*map(feature.properties.get, group.header), *(feature.parts[0][0] if placed else ())]
        for feature in group.features
    ]
    return Sheet([[*group.header, *"xy" * placed], *rows], "cells", first_row=0)


def _layers(source: Source, into: Builder) -> list[Layer]:
    layers: list[Layer] = function_named(source.format.layers)(source, into)
    return layers


def _picked(layers: list[Layer], into: Builder) -> list[Layer]:
    names, wanted = [layer.name for layer in layers if layer.name], into.options.layer
    if not (wanted and names):
        if len(drawn := [layer.name for layer in layers if layer.lines]) > 1:
            into.reading.leave_out(
                f"the lines of {listed(drawn)} are all read: use --layer to choose"
            )
        return layers
    into.reading.options_used.add("layer")
    for name in wanted:
        if name not in names:
            hint = did_you_mean(name, names) or f"; the layers are {listed(names)}"
            raise ModelError(f"there is no layer {name!r}{hint}")
    return [layer for layer in layers if layer.name in wanted]


def _common_crs(layers: list[Layer], into: Builder) -> Crs:
    """Convert all layers to the first known system, and return it. ``crs=`` overrides all."""
    if into.options.crs is not None:
        into.reading.options_used.add("crs")
        return Crs(into.options.crs)
    layers = [layer for layer in layers if layer.lines or layer.points]
    systems = [layer.crs and Crs(layer.crs) for layer in layers]
    known = [crs for crs in systems if crs and not crs.unknown]
    common = known[0] if known else _guessed(layers[0])
    if len(known) < len(layers):
        silent = [x.name for x, crs in zip(layers, systems, strict=True) if crs not in known]
        what = listed(silent) if known else "the file"
        taken = {"m": "metres", WGS84: "longitude and latitude"}.get(common.title, common.title)
        into.reading.warn(
            f"{what} states no coordinate reference system, so its coordinates are taken as "
            f"{taken}: give --crs with a code such as EPSG:25832, or with m or ft for a plan"
        )
    for layer, crs in zip(layers, systems, strict=True):
        if crs and crs in known and (crs.name, crs.unit) != (common.name, common.unit):
            _convert(layer, crs, common)
    return common


def _guessed(layer: Layer) -> Crs:
    """Guess degrees or metres. A network spans few degrees, but many metres."""
    places = np.array([at for feature in layer.lines for part in feature.parts for at in part])
    on_earth = (np.abs(places) <= (180, 90)).all() and (places % 0.5).any()
    return Crs(WGS84 if on_earth and np.ptp(places, axis=0).max() < 20 else "m")


def _convert(layer: Layer, crs: Crs, common: Crs) -> None:
    features = layer.lines + layer.points
    places = np.array([at for feature in features for part in feature.parts for at in part])
    converted = map(tuple, crs.converter(common)(places).tolist())
    for feature in features:
        feature.parts[:] = [[next(converted) for _ in part] for part in feature.parts]
        feature.heights[:] = [z * crs.height / common.height for z in feature.heights]
