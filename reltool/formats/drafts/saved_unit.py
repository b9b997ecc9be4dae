"""A saved model holds its unit of demand as an attribute of each node that has demand.

Every format with attributes has room for that, and a model file stays in format 2.
"""

from __future__ import annotations

from reltool.formats.reading import Reading
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import listed

_KEY = "reltool_demand_unit"


def with_unit_stored(network: NetworkData) -> NetworkData:
    if network.demand_unit is None:
        return network
    stored = network.copy()
    for name, node in network.nodes.items():
        if node.demand:
            attributes = {**node.attributes, _KEY: network.demand_unit}
            stored.nodes[name] = node._replace(attributes=attributes)
    return stored


def take_stored_unit(network: NetworkData, reading: Reading) -> None:
    marked = {name: node for name, node in network.nodes.items() if _KEY in node.attributes}
    units = sorted({str(node.attributes[_KEY]) for node in marked.values()})
    if len(units) > 1:
        reading.warn(f"demand is in {listed(units)}, and is added as it is: give it in one unit")
    elif units:
        reading.units["demand"] = units[0]
        for name, node in marked.items():
            rest = {key: value for key, value in node.attributes.items() if key != _KEY}
            network.nodes[name] = node._replace(attributes=rest)
