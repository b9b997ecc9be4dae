"""Reads a WaterNetworkModel of wntr, as its EPANET file would be read."""

from __future__ import annotations

import importlib
import math
from typing import Any

from reltool.formats.drafts.builder import Builder
from reltool.formats.sources.source import Source
from reltool.formats.utilities.epanet import ONE_WAY_TYPES, US_FLOW_UNITS, warn_of_inflows
from reltool.formats.utilities.utility import Utility, present
from reltool.model.survey import Survey


def read(source: Source, into: Builder) -> None:
    """wntr holds SI units. They are turned back, so that one table of failure data fits both."""
    flow_units = importlib.import_module("wntr.epanet.util").FlowUnits
    model, utility = source.given, Utility(into)
    flow_unit = str(model.options.hydraulic.inpfile_units).upper()
    in_feet = flow_unit in US_FLOW_UNITS
    height, bore = (0.3048, 0.0254) if in_feet else (1, 0.001)
    placed = any(tuple(node.coordinates) != (0, 0) for _, node in model.nodes())
    demands = {}
    for name, node in model.nodes():
        kind = node.node_type.lower()
        if junction := kind == "junction":
            flow = math.fsum(demand.base_value for demand in node.demand_timeseries_list)
            demands[name] = _in_unit(flow, flow_units[flow_unit].factor)
        elevation = _in_unit(node.elevation, height) if junction else None
        utility.add_node(
            name,
            source=not junction,
            demand=demands.get(name),
            position=_point(node.coordinates) if placed else None,
            attributes=present(kind=kind, elevation=elevation, tag=node.tag),
        )
    for name, link in model.links():
        kind = link.link_type.lower()
        pipe = kind == "pipe"
        own_type = "CV" if pipe and link.check_valve else getattr(link, "valve_type", None)
        utility.add_link(
            name,
            link.start_node_name,
            link.end_node_name,
            kind == "pump" or own_type in ONE_WAY_TYPES,
            standby=pipe and link.initial_status.name.upper() == "CLOSED",
            length=link.length / 1000 if pipe else None,
            vertices=tuple(map(_point, link.vertices)),
            attributes=present(
                kind=kind,
                type=own_type,
                diameter=None if kind == "pump" else _in_unit(link.diameter, bore),
                roughness=link.roughness if pipe else None,
                tag=link.tag,
            ),
        )
    utility.build()
    into.network.name = " ".join(model.title[0].split()) if model.title else None
    into.network.survey = Survey(crs=None, degrees=False)
    into.reading.units |= {"demand": flow_unit, "diameter": "in" if in_feet else "mm"}
    warn_of_inflows(demands, into.reading)


def _in_unit(value: float, unit: float) -> float:
    return float(f"{value / unit:.12g}")


def _point(point: Any) -> tuple[float, float]:
    return float(point[0]), float(point[1])
