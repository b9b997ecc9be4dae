"""Reads a table's capacity column, chosen by the user or recognised by its heading."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from reltool.formats.capacities import DISMISSED, MISFIT, UNIT, keep_for_flow
from reltool.formats.cells.values import Formatted, is_blank
from reltool.formats.drafts.records import Records
from reltool.formats.roles.capacity_columns import (
    capacity_headings,
    read_capacities,
    says_capacity,
    unit_headings,
)
from reltool.model.capacities import Capacity


def capacity_column(records: Records, kind: str) -> tuple[Sequence[Capacity | None], list[int]]:
    """Return (a capacity per row, []), or ((), the column numbers) if a cell is invalid.

    An invalid cell raises only in a column that the user chose. Call this after the other columns.
    """
    grid, roles, reading = records.grid, records.columns, records.reading
    header, chosen = grid.header, roles.has("capacity")
    free = [number for number in roles.free(grid) if header[number]]
    for number in (*roles.dismissed, *(free if chosen else ())):
        if capacity_headings([header[number]]):
            keep_for_flow(reading, DISMISSED.format(kind), header[number])

    def cells(number: int) -> list[Any]:
        return [None if i in records.left_out else x for i, x in enumerate(grid.column(number))]

    best = capacity_headings(header[number] for number in free)
    numbers = [roles.numbers["capacity"]] if chosen else [n for n in free if header[n] in best]
    if not numbers:
        return (), []
    labels = unit_headings(header[number] for number in free)
    beside = {header[number]: cells(number) for number in free if header[number] in labels}
    columns = [(header[number], cells(number)) for number in numbers]
    # Attributes lose any unit given in a row of units or a number format, so record it here.
    apart = {text.strip("()[] ") for n in numbers for text in grid.units[n : n + 1]}
    read = read_capacities(columns, beside, records.mark_of(numbers[0]))
    if read.misfit:
        apart |= {x.unit for _, own in columns for x in own if isinstance(x, Formatted)}
    for unit in sorted(unit for unit in read.units | apart if not is_blank(unit)):
        keep_for_flow(reading, UNIT, unit)
    if read.misfit:
        row, fault = read.misfit
        if chosen:
            raise records.fault(row, f"column {fault}")
        place = f"{reading.table or reading.source}, {grid.place(row)}"
        keep_for_flow(reading, MISFIT.format(kind), place)
        return (), numbers
    # In a node table without demand, a rating may be the demand: leave it free to be warned about.
    if kind == "link" or roles.has("demand") or says_capacity(header[numbers[0]]):
        roles.numbers["capacity"], *roles.others["capacity"] = numbers
    return read.values, []
