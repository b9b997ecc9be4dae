"""Stores the unit of demand, and notes for flow studies, as attributes in a saved file.

Attributes work in every format that has them, and keep a model file at format 2. The unit goes on
each node with demand, and the flow notes on the first link (or node).
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reltool.formats.capacities import SAVED, keep_for_flow, kept_for_flow
from reltool.formats.cells.demand_units import demand_unit
from reltool.formats.cells.values import is_blank, quantity_of
from reltool.formats.reading import Reading, located
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, listed

_KEY, _FLOW = "reltool_demand_unit", "reltool_flow"


def with_unit_stored(network: NetworkData) -> NetworkData:
    if network.demand_unit is None:
        return network
    stored = network.copy()
    for name, node in network.nodes.items():
        if node.demand:
            attributes = {**node.attributes, _KEY: network.demand_unit}
            stored.nodes[name] = node._replace(attributes=attributes)
    return stored


def with_unit_split(fields: Mapping[str, Any], seen: set[str]) -> Mapping[str, Any]:
    """A node's keys in a model file, with the unit of a demand such as "2 MW" as an attribute.

    ``seen`` collects the units of all nodes, which must agree.
    """
    demand, attributes = fields.get("demand"), fields.get("attributes", {})
    if not (isinstance(demand, str) and isinstance(attributes, dict)) or is_blank(demand):
        return fields
    with located("demand"):
        amount, written = quantity_of(demand, ".")
        if not written:
            return fields
        if (unit := demand_unit(written)) is None:
            raise ModelError(f"unknown unit in {demand!r}: use a power or a flow, as in MW or L/s")
        seen.add(unit)
        if len(seen) > 1:
            raise ModelError(f"give all demand in one unit, not in {listed(sorted(seen))}")
    return {**fields, "demand": float(amount), "attributes": {**attributes, _KEY: unit}}


def with_flow_stored(network: NetworkData) -> NetworkData:
    kept = {topic: texts for topic in SAVED if (texts := kept_for_flow(network.reading, topic))}
    if not kept:
        return network
    stored = network.copy()
    parts: dict[Any, Any] = stored.links or stored.nodes
    for name, part in list(parts.items())[:1]:
        parts[name] = part._replace(attributes={**part.attributes, _FLOW: kept})
    return stored


def take_stored_for_flow(network: NetworkData, reading: Reading) -> None:
    parts: dict[Any, Any] = network.links or network.nodes
    for name in [name for name, part in parts.items() if _FLOW in part.attributes]:
        rest = dict(parts[name].attributes)
        if isinstance(kept := rest.pop(_FLOW), dict):
            parts[name] = parts[name]._replace(attributes=rest)
            for topic in SAVED:
                texts = kept.get(topic)
                for text in texts if isinstance(texts, list) else ():
                    keep_for_flow(reading, topic, str(text))


def take_stored_unit(network: NetworkData, reading: Reading) -> None:
    marked = {name: node for name, node in network.nodes.items() if _KEY in node.attributes}
    units = sorted({str(node.attributes[_KEY]) for node in marked.values()})
    if len(units) > 1:
        reading.warn(
            f"demand is in {listed(units)}, and is summed without conversion: use one unit"
        )
    elif units:
        reading.units["demand"] = units[0]
        for name, node in marked.items():
            rest = {key: value for key, value in node.attributes.items() if key != _KEY}
            network.nodes[name] = node._replace(attributes=rest)
