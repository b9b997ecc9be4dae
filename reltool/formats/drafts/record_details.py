"""Reads the columns other than failure data: supply data, lengths and free attributes."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Callable, Collection, Sequence
from itertools import repeat
from typing import Any

from reltool.formats.cells.demand_units import demand_unit
from reltool.formats.cells.devices import device_in
from reltool.formats.cells.fields import value_in
from reltool.formats.cells.notation import key_of, words_of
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
from reltool.formats.cells.words import CLOSED, ENDS, NORMALLY_CLOSED, OPEN
from reltool.formats.drafts.record_capacities import capacity_column
from reltool.formats.drafts.records import Records
from reltool.formats.reading import shown
from reltool.formats.roles.choices import argument
from reltool.formats.roles.column_units import UNIT_LABELS
from reltool.formats.roles.columns import device_end
from reltool.formats.roles.json_columns import json_columns, json_rows
from reltool.formats.roles.names import FIELD_ROLES, is_known
from reltool.model.fields import FIELDS, Field, checked_details
from reltool.runtime.errors import ModelError, listed

_MOST_MISFITS = 3
_LINKS = re.compile("line|cable|overhead|underground|transformer|pipe|main|pump|leitung|kabel")


def detail_columns(
    records: Records,
    nested: Collection[str],
    ends: Sequence[Sequence[str]] = (),
    sided: Sequence[bool] | None = None,
) -> dict[str, Sequence[Any]]:
    """The values of each field that has a column, by field name. ``nested`` fields may be JSON.

    Columns without a role become attributes.
    """

    def read(field: Field) -> Sequence[Any]:
        if field.name == "length":
            return _lengths(records)
        if field.cell == "end":
            return _devices(records, field.name, list(zip(*ends, strict=True)), sided)
        if field.cell == "flag":
            return _flags(records, field.name, ends, sided)
        return (_amounts if field.cell in ("count", "amount") else _measures)(records, field.name)

    grid, roles = records.grid, records.columns
    fields = [field for field in FIELD_ROLES.values() if field.cell != "capacity"]
    columns = {field.name: read(field) for field in fields if roles.has(field.name)}
    in_json, stated = json_columns(grid, nested), dict(json_rows(grid, nested, _nested))
    for key in in_json:
        columns[key] = [stated.get(row, {}).get(key) for row in range(len(grid.rows))]
    described = set(range(len(grid.header))) - {*roles.used, *in_json.values()}
    if roles.has("length") and not any(columns["length"]):
        described.add(roles.numbers["length"])  # Unknown unit: keep it as an attribute.
    if any(names := [name if i in described else "" for i, name in enumerate(grid.header)]):
        rows = zip(grid.rows, columns.get("attributes") or repeat(None), strict=False)
        columns["attributes"] = [(own or {}) | _attributes(names, cells) for cells, own in rows]
    capacities, misfits = capacity_column(records, "link" if ends else "node")
    if capacities:
        columns["capacity"] = capacities
        for row, own in stated.items():  # A saved table may have an attribute of this name too.
            if "capacity" in own.get("attributes", ()):
                columns["attributes"][row]["capacity"] = own["attributes"]["capacity"]
    for number in misfits:  # Keep invalid cells, even lists, so that a flow study can report them.
        columns["unfit_capacity"] = [not is_blank(cell) for cell in grid.column(number)]
        for own, cell in zip(columns["attributes"], grid.column(number), strict=True):
            if not is_blank(cell) and _attribute(cell) is None:
                own[grid.header[number]] = label_in(cell)
    return columns


def _nested(cells: dict[str, Any]) -> dict[str, Any]:
    if "devices" in cells:
        cells = cells | {"devices": value_in(FIELDS["devices"], cells["devices"])}
    return checked_details(cells)


def _attributes(names: Sequence[str], cells: Sequence[object]) -> dict[str, object]:
    pairs = zip(names, cells, strict=False)
    return {name: own for name, cell in pairs if name and (own := _attribute(cell)) is not None}


def _measures(records: Records, role: str) -> Sequence[object]:
    field, units = FIELDS[role], list(records.units(role))

    def read(row: int, cell: object) -> object:
        return field.check(value_in(field, cell, units[row], records.mark), role)

    return _parse_column(records, role, records.columns.numbers[role], read)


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


def _parse_column(
    records: Records, role: str, number: int, read: Callable[[int, object], object]
) -> list[object]:
    """Parse a column. Errors in supply columns are deferred, as the heading may be unrelated."""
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
    records.misfits += map(str, faults)
    return values


def _flags(
    records: Records, role: str, ends: Sequence[Sequence[str]], sided: Sequence[bool] | None
) -> Sequence[object]:
    if role in records.columns.true_at:
        return records.flags(role)

    number = records.columns.numbers[role]
    cells = records.grid.values(number)
    # 0 and 1 mean no and yes, unless another cell shows that the column holds node names.
    nodes = {end for side in ends for end in side} if FIELDS[role].sided else set()
    by_node = any(cell in nodes and known_flag(cell) is None for cell in cells)
    by_node = by_node or key_of(records.grid.header[number]) == "openat"

    def read(row: int, cell: object) -> object:
        text = text_of(cell)
        if by_node and text not in ("from", "to") and text in (ends[0][row], ends[1][row]):
            return "from" if text == ends[0][row] else "to"
        if (flag := known_flag(text)) is not None:
            return flag
        key = key_of(text)
        if FIELDS[role].sided and key in ENDS:
            return FIELDS[role].check(_checked_end(ENDS[key], row, sided), role)
        if is_known(text, role) or (role == "standby" and (key in OPEN or key == "tie")):
            return True
        if role == "standby" and key in CLOSED | NORMALLY_CLOSED:
            return False
        raise ModelError(f"expected yes or no, not {shown(cell)}")

    if role == "standby" and any(key_of(cell) == "nc" for cell in cells):
        # In a column that contains NC, NO means "normally open".
        return _parse_column(
            records, role, number, lambda i, c: key_of(text_of(c)) == "no" or read(i, c)
        )
    return _parse_column(records, role, number, read)


def _amounts(records: Records, role: str) -> Sequence[object]:
    number, units = records.columns.numbers[role], set()
    mark, is_count = records.mark_of(number), FIELDS[role].cell == "count"

    def read(_: int, cell: object) -> object:
        text = label_in(cell)
        # If the decimal mark is unknown, a count of 1.200 or 1,200 means 1200.
        whole = is_count and len(text) > 4 and text[-4] in ".," and text[0] != "0"
        own_mark = {".": ",", ",": "."}[text[-4]] if whole and not mark else mark
        amount, unit = quantity_of(cell, own_mark)
        units.add(unit)
        if len(units) > 1 or (unit and is_count):
            raise ModelError(
                f"expected a number, with the same unit in every row, not {shown(cell)}"
            )
        return checked_details({role: float(amount)})[role]

    amounts = _parse_column(records, role, number, read)
    if role == "demand":
        _note_unit(records, number, min(units, default=""))
    return amounts


def _note_unit(records: Records, number: int, in_cells: str) -> None:
    """Record the unit of demand, from the cells, a column or row of units, or the heading."""
    grid, stated = records.grid, [in_cells] if in_cells else []
    for other in records.columns.free(grid):
        units = [demand_unit(cell) or "" for cell in grid.sample(other)]
        words = set(words_of(grid.header[other]))
        labelled = words & UNIT_LABELS and (other == number + 1 or words & {"demand", "load"})
        if labelled and any(units) and not in_cells:
            stated += grid.sample(other)
            if len(set(units)) > 1:
                mixed = f"give all demand in one unit, not in {listed(grid.sample(other))}"
                records.misfits.append(f"column {grid.header[other]!r}: {mixed}")
    stated += [text.strip("()[] ") for text in grid.units[number : number + 1]]
    written = next((text for text in stated if not is_blank(text)), "")
    if unit := demand_unit(written) or written or demand_unit(grid.header[number]):
        records.reading.units["demand"] = unit


def _checked_end(end: str, row: int, sided: Sequence[bool] | None) -> str:
    if end != "both" and sided is not None and not sided[row]:
        raise ModelError("an undirected graph does not keep 'from' and 'to': give the node's name")
    return end


def _devices(
    records: Records, role: str, ends: Sequence[tuple[str, str]], sided: Sequence[bool] | None
) -> Sequence[object]:
    found: list[object] = [None] * len(ends)
    columns = records.columns
    chosen = {columns.numbers[own] for own in columns.chosen}
    for number in dict.fromkeys((columns.numbers[role], *columns.others.get(role, ()))):
        heading, cells = records.grid.header[number], records.grid.values(number)
        own_end = device_end(heading)[1]
        flags = all(known_flag(value) is not None for value in cells)
        nodes = set() if flags else {end for pair in ends for end in pair}
        endless = not any(cell in nodes or key_of(cell) in ENDS for cell in cells)
        if worded := number in columns.worded and endless:
            others = [c for c in cells if not (device_in(c) or known_flag(c) is False)]
            if others := [cell for cell in others if not _LINKS.search(key_of(cell))]:
                records.reading.warn(
                    f"in the column {heading!r}, {listed(others)} is not a known device and is "
                    "ignored"
                )
        if number in chosen and endless and own_end is None:
            own_end = "from"
            records.reading.note(
                f"the devices in the column {heading!r} are placed at the 'from' ends of their "
                "links"
            )
        hint = f": {argument(role, heading)} puts each device at its link's 'from' end" * endless

        def read(row: int, cell: object, how: Any = (own_end, flags, worded, hint)) -> object:
            (end, flags, worded, hint), text = how, text_of(cell)
            if text in ends[row] and not flags and text not in ("from", "to", "both"):
                return "from" if text == ends[row][0] else "to"
            if known_flag(text) is False or (worded and device_in(text) != role):
                return None
            # Under "Breaker at from", any text is a yes or the device's name.
            if (end := end or ENDS.get(key_of(text))) is None:
                raise ModelError(
                    f"expected from, to, both or the name of an end node, not {shown(cell)}{hint}"
                )
            return _checked_end(end, row, sided)

        pairs = zip(found, _parse_column(records, role, number, read), strict=True)
        found = [(a or b) if a is None or b is None or a == b else "both" for a, b in pairs]
    return found


def _lengths(records: Records) -> list[float | None]:
    """Lengths in km, or None where the unit is unknown, which only a rate per length rejects."""
    implied = length_unit_of(records.columns.units.get("rate"))
    mark = records.mark_of(records.columns.numbers["length"])
    if "length" not in records.columns.unit_columns:
        bare = records.columns.units.get("length") or implied
        return records.once_each("length", lambda cell: kilometres(cell, bare, mark))
    pairs = zip(records.cells("length"), records.units("length"), strict=True)
    return [kilometres(cell, usual or implied, mark) for cell, usual in pairs]
