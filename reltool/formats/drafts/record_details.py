"""What records say of links and nodes beside their failures: supply, lengths, other attributes."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from reltool.formats.cells.fields import value_in
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.units import kilometres, length_unit_of
from reltool.formats.cells.values import (
    Formatted,
    Unreadable,
    is_blank,
    known_flag,
    label_in,
    quantity_of,
    text_of,
    trimmed,
)
from reltool.formats.drafts.records import Records
from reltool.formats.reading import shown
from reltool.formats.roles.columns import device_end
from reltool.formats.roles.json_columns import NESTED_KEYS, json_columns, json_rows
from reltool.formats.roles.names import FIELD_ROLES, is_known
from reltool.model.fields import FIELDS, Field, checked_details
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError

_Column = tuple[str, Sequence[object]]

_MOST_MISFITS = 3
_ENDS = {
    **dict.fromkeys(["from", "fromend", "start", "sending", "sendingend", "von", "anfang"], "from"),
    **dict.fromkeys(["to", "toend", "end", "receiving", "receivingend", "nach", "ende"], "to"),
    **dict.fromkeys(["both", "bothends", "fromto", "fromandto", "beide"], "both"),
}


def link_details(
    records: Records,
    sources: Sequence[str],
    targets: Sequence[str],
    network: NetworkData,
    sided: Sequence[bool] | None = None,
) -> Iterator[dict[str, Any]] | None:
    """The details of each row, or None where there are none.

    A row that is not ``sided`` does not know which of its ends is the first.
    """
    columns = _columns(records, network, (sources, targets), sided)
    # Vertices run from the first end to the second, so they need to know which that is.
    return _by_row(records, columns, NESTED_KEYS if sided is None else ("attributes",))


def node_details(records: Records, network: NetworkData) -> Iterator[dict[str, Any]]:
    columns = _columns(records, network)
    return _by_row(records, columns, ("attributes",)) or ({} for _ in range(len(records.grid.rows)))


def _columns(
    records: Records,
    network: NetworkData,
    ends: Sequence[Sequence[str]] = (),
    sided: Sequence[bool] | None = None,
) -> list[_Column]:
    def read(field: Field) -> Sequence[object]:
        if field.name == "length":
            return _lengths(records)
        if field.cell == "end":
            return _devices(records, field.name, list(zip(*ends, strict=True)), sided, network)
        by_cell = {"flag": _flags, "count": _amounts, "amount": _amounts}
        return by_cell.get(field.cell, _measures)(records, field.name, network)

    return [(name, read(field)) for name, field in FIELD_ROLES.items() if records.columns.has(name)]


def _measures(records: Records, role: str, network: NetworkData) -> Sequence[object]:
    field, units = FIELDS[role], list(records.units(role))

    def read(row: int, cell: object) -> object:
        return field.check(value_in(field, cell, units[row], records.mark), role)

    return _fitting(records, role, records.columns.numbers[role], read, network)


def _by_row(
    records: Records, columns: list[_Column], json_keys: tuple[str, ...]
) -> Iterator[dict[str, Any]] | None:
    grid, roles = records.grid, records.columns
    described = set(range(len(grid.header))) - {
        *roles.used,
        *json_columns(grid, json_keys).values(),
    }
    stated = dict(json_rows(grid, json_keys, checked_details))
    if roles.has("length") and not any(dict(columns)["length"]):
        described.add(roles.numbers["length"])  # Its unit is unknown, so it is only a number.
    names = [name if i in described else "" for i, name in enumerate(grid.header)]
    if not (columns or stated or any(names)):
        return None

    def details(row: int, cells: Sequence[object]) -> dict[str, Any]:
        own: dict[str, Any] = {
            role: values[row] for role, values in columns if values[row] is not None
        }
        own |= stated.get(row, {})
        pairs = zip(names, cells, strict=False)
        if attributes := {n: v for n, cell in pairs if n and (v := _attribute(cell)) is not None}:
            own["attributes"] = own.get("attributes", {}) | attributes
        return own

    return (details(row, cells) for row, cells in enumerate(grid.rows))


def _attribute(cell: object) -> object:
    if isinstance(cell, str):
        return trimmed(cell) or None
    if isinstance(cell, Formatted):
        return cell.number
    if isinstance(cell, float):
        return float(cell) if math.isfinite(cell) else None
    if isinstance(cell, numbers.Integral):
        return cell if isinstance(cell, bool) else int(cell)
    return None if cell is None or isinstance(cell, Unreadable | list | dict) else str(cell)


def _fitting(
    records: Records,
    role: str,
    number: int,
    read: Callable[[int, object], object],
    network: NetworkData,
) -> list[object]:
    """A supply column. The heading may mean something else, so only ``supply`` minds a misfit."""
    values: list[object] = []
    misfits: list[tuple[int, ModelError]] = []
    for row, cell in enumerate(records.grid.column(number)):
        try:
            values.append(None if is_blank(cell) or row in records.left_out else read(row, cell))
        except ModelError as error:
            values.append(None)
            misfits += [(row, error)] * (len(misfits) < _MOST_MISFITS)
    heading = records.grid.header[number]
    faults = [records.fault(row, f"column {heading!r}: {error}") for row, error in misfits]
    if faults and FIELDS[role].purpose != "supply":
        raise faults[0]
    network.supply_misfits += tuple(map(str, faults))
    return values


def _flags(records: Records, role: str, network: NetworkData) -> Sequence[object]:
    if role in records.columns.true_at:
        return records.flags(role)

    def read(_: int, cell: object) -> bool:
        text = text_of(cell)
        if (flag := known_flag(text)) is not None:
            return flag
        key = key_of(text)
        if is_known(text, role) or (role == "standby" and key in ("open", "tie")):
            return True
        if role == "standby" and key in ("closed", "normallyclosed", "nc"):
            return False
        raise ModelError(f"expected yes or no, not {shown(cell)}")

    number = records.columns.numbers[role]
    cells = records.grid.values(number)
    if role == "standby" and any(key_of(cell) == "nc" for cell in cells):
        # Beside NC, NO is "normally open".
        return _fitting(
            records, role, number, lambda i, c: key_of(text_of(c)) == "no" or read(i, c), network
        )
    return _fitting(records, role, number, read, network)


def _amounts(records: Records, role: str, network: NetworkData) -> Sequence[object]:
    number, units = records.columns.numbers[role], set()
    mark = records.mark_of(number)

    def read(_: int, cell: object) -> object:
        text = label_in(cell)
        whole = (
            FIELDS[role].cell == "count" and len(text) > 4 and text[-4] in ".," and text[0] != "0"
        )
        amount, unit = quantity_of(
            cell, {".": ",", ",": "."}[text[-4]] if whole and not mark else mark
        )
        units.add(unit)
        if len(units) > 1 or (unit and FIELDS[role].cell == "count"):
            raise ModelError(f"expected a number, in one unit for all rows, not {shown(cell)}")
        return checked_details({role: float(amount)})[role]

    return _fitting(records, role, number, read, network)


def _devices(
    records: Records,
    role: str,
    ends: Sequence[tuple[str, str]],
    sided: Sequence[bool] | None,
    network: NetworkData,
) -> Sequence[object]:
    found: list[object] = [None] * len(ends)
    for number in (records.columns.numbers[role], *records.columns.others.get(role, ())):
        own_end = device_end(records.grid.header[number])[1]
        flags = all(known_flag(value) is not None for value in records.grid.values(number))

        def read(row: int, cell: object, end: str | None = own_end, flags: bool = flags) -> object:
            text = text_of(cell)
            if text in ends[row] and not flags and text not in ("from", "to", "both"):
                return "from" if text == ends[row][0] else "to"
            if known_flag(text) is False:
                return None
            # Under "Breaker at from", any text is a yes or the device's name.
            if (end := end or _ENDS.get(key_of(text))) is None:
                raise ModelError(f"expected from, to, both or an end's node, not {shown(cell)}")
            if end != "both" and sided is not None and not sided[row]:
                raise ModelError("an undirected graph does not keep 'from' and 'to': name the node")
            return end

        pairs = zip(found, _fitting(records, role, number, read, network), strict=True)
        found = [(a or b) if a is None or b is None or a == b else "both" for a, b in pairs]
    return found


def _lengths(records: Records) -> list[float | None]:
    """In kilometres, and None where the unit is unknown. Only a rate per length insists on one."""
    implied = length_unit_of(records.columns.units.get("rate"))
    mark = records.mark_of(records.columns.numbers["length"])
    pairs = zip(records.cells("length"), records.units("length"), strict=True)
    return [kilometres(cell, usual or implied, mark) for cell, usual in pairs]
