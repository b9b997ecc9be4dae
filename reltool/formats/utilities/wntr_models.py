"""Reads a WaterNetworkModel of wntr, as its EPANET file would be read."""

from __future__ import annotations

import importlib
import re
from typing import Any

from reltool.formats.drafts.builder import Builder
from reltool.formats.sources.source import Source
from reltool.formats.utilities.utility import present
from reltool.formats.utilities.water import ONE_WAY_TYPES, US_FLOW_UNITS, Waterworks, rounded
from reltool.model.survey import Survey


def read(source: Source, into: Builder) -> None:
    """Read a model, converting wntr's SI units back, so that one failure table fits both forms."""
    flow_units = importlib.import_module("wntr.epanet.util").FlowUnits
    model, utility, options = source.given, Waterworks(into), source.given.options.hydraulic
    utility.flow_unit = str(options.inpfile_units).upper()
    flow, in_feet = flow_units[utility.flow_unit].factor, utility.flow_unit in US_FLOW_UNITS
    height, bore = (0.3048, 0.0254) if in_feet else (1, 0.001)
    placed = any(tuple(node.coordinates) != (0, 0) for _, node in model.nodes())
    for name, node in model.nodes():
        kind = node.node_type.lower()
        if junction := kind == "junction":
            utility.demands[name] = [
                (rounded(demand.base_value / flow), demand.pattern_name)
                for demand in node.demand_timeseries_list
            ]
            utility.emitters[name] = node.emitter_coefficient or 0
        elevation = rounded(node.elevation / height) if junction else None
        utility.add_node(
            name,
            source=not junction,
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
            length=link.length / 1000 if pipe else None,
            vertices=tuple(map(_point, link.vertices)),
            attributes=present(
                kind=kind,
                type=own_type,
                diameter=None if kind == "pump" else rounded(link.diameter / bore),
                roughness=link.roughness if pipe else None,
                tag=link.tag,
            ),
        )
        status, setting = link.initial_status.name.upper(), link.initial_setting
        if kind == "pump" and link.speed_pattern_name:
            utility.speed_patterns[name] = link.speed_pattern_name
        if kind == "pump" and status != "CLOSED":
            status = link.base_speed if setting is None else setting
        utility.initial[name] = setting if status == "ACTIVE" else status
    for _, control in model.controls():
        _control(control, utility)
    utility.multiplier, utility.default_pattern = options.demand_multiplier, str(options.pattern)
    utility.patterns = {name: list(map(float, own.multipliers)) for name, own in model.patterns()}
    utility.build()
    into.network.name = " ".join(model.title[0].split()) if model.title else None
    into.network.survey = Survey(crs=None, degrees=False)


def _control(control: Any, utility: Waterworks) -> None:
    """Read a control. wntr exposes its condition and action values only as rule text."""
    condition = str(control.condition).upper()
    timed = bool(re.search(r"SYSTEM (CLOCK)?TIME", condition))
    at_start = control.epanet_control_type.name != "rule" and condition == "SYSTEM TIME IS 00:00:00"
    for action in control.actions():
        link, attribute = action.target()
        if hasattr(link, "link_type") and attribute in ("status", "setting", "base_speed"):
            word = str(action).rpartition(" ")[2].upper()
            setting = float(word) if re.fullmatch(r"[-+.0-9E]+", word) else word
            if at_start:
                utility.initial[link.name] = setting
            else:
                utility.actions.append((link.name, setting, timed))


def _point(point: Any) -> tuple[float, float]:
    return float(point[0]), float(point[1])
