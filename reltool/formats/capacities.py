"""Capacity data that only flow studies use.

Readers store it in ``Reading.spare`` under the topics below, so that any warning or error comes
from the flow study and not from loading the file.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from reltool.model.fields import FIELDS
from reltool.model.network_data import NetworkData
from reltool.model.parts import check_levels_alone
from reltool.model.provenance import Reading, warn
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, listed

CAVEAT = "flow caveat"  # A feature of the file that a flow study ignores.
UNIT = "capacity unit"
# For links or nodes: a heading that is not the capacity, and the place of the first invalid cell.
DISMISSED, MISFIT = "no {} capacity", "{} capacity misfit"
SAVED = (CAVEAT, UNIT, DISMISSED.format("link"), DISMISSED.format("node"))


def keep_for_flow(reading: Reading, topic: str, text: str) -> None:
    """Store text under a topic. The role "capacity" keeps supply studies from warning about it."""
    if (entry := ("capacity", topic, (text,), "")) not in reading.spare:
        reading.spare += (entry,)


def kept_for_flow(reading: Reading | None, topic: str) -> list[str]:
    spare = reading.spare if reading else ()
    return [cells[0] for role, own, cells, _ in spare if (role, own) == ("capacity", topic)]


def for_flow(network: NetworkData, *, supply: bool = True) -> NetworkData:
    """Return the network, or a copy with missing capacities filled in from attributes.

    Invalid capacities and mixed units raise ModelError, as do invalid sources and demands unless
    ``supply`` is False. Warns about features that a flow study ignores, such as storage.
    """
    reading, result = network.reading, network
    if supply:
        _check_supply_data(network)
    units = kept_for_flow(reading, UNIT)
    for kind in ("link", "node"):
        if changed := _from_attributes(getattr(network, f"{kind}s"), kind, reading, units):
            result = result.copy()
            getattr(result, f"{kind}s").update(changed)
    if units:
        from reltool.formats.roles.capacity_columns import unit_key

        of_demand = network.demand_unit if supply else None
        if len({unit_key(unit) for unit in (*units, of_demand) if unit}) > 1:
            demand = f", and demand is in {of_demand!r}" if of_demand else ""
            found = listed(dict.fromkeys(units))
            raise ModelError(f"capacities are in {found}{demand}: convert them all to one unit")
    for caveat in kept_for_flow(reading, CAVEAT):
        warn(caveat)
    return result


def _check_supply_data(network: NetworkData) -> None:
    """Raise for invalid supply data, except in columns that a flow study does not read."""
    columns = network.reading.columns if network.reading else {}
    unread = FIELDS.keys() - {"source", "demand"}
    others = [f"column {h!r}: " for role, h in columns.items() if role.split()[-1] in unread]
    for misfit in network.supply_misfits:
        if not any(column in misfit for column in others):
            raise ModelError(
                f"{misfit}; if the column means something else, use --column ignore=HEADING"
            )


def _from_attributes(
    parts: Mapping[Any, Any], kind: str, reading: Reading | None, units: list[str]
) -> dict[Any, Any]:
    """Return the links or nodes that gain a capacity, and add their units to ``units``."""
    bare = {name: x for name, x in parts.items() if x.capacity is None and x.attributes}
    if not bare:
        return {}
    from reltool.formats.cells.values import decimal_mark
    from reltool.formats.roles import capacity_columns as columns

    def cells(heading: str) -> list[object]:
        own = (part.attributes.get(heading) for part in bare.values())
        return [None if isinstance(cell, float) and cell != cell else cell for cell in own]

    def keys_of(some: Iterable[Any]) -> list[str]:
        dismissed = kept_for_flow(reading, DISMISSED.format(kind))
        return sorted({key for part in some for key in part.attributes}.difference(dismissed))

    if not (best := set(columns.capacity_headings(keys_of(bare.values())))):
        return {}
    # A rating column must not fill the blanks of a capacity column.
    keys = keys_of(part for part in parts.values() if not best.isdisjoint(part.attributes))
    found = [(key, cells(key)) for key in columns.capacity_headings(keys)]
    beside = {key: cells(key) for key in columns.unit_headings(keys)}
    read = columns.read_capacities(found, beside, decimal_mark(found[0][1]))
    if read.misfit:
        row, fault = read.misfit
        places = kept_for_flow(reading, MISFIT.format(kind))
        place = f" (first in {places[0]})" if places else ""
        raise ModelError(
            f"{kind} {label_of(list(bare)[row])!r}: {fault}{place}. Correct it, or load its table "
            "with --column capacity=HEADING or --column ignore=HEADING"
        )
    units += sorted(read.units)
    changed = {}
    for (name, part), capacity in zip(bare.items(), read.values, strict=True):
        if capacity is not None:
            changed[name] = part._replace(capacity=capacity)
            try:
                check_levels_alone(changed[name])
            except ModelError as error:
                raise ModelError(f"{kind} {label_of(name)!r}: {error}") from None
    return changed
