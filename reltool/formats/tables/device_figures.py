"""Reads the names, switching times and failure data in a device table."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.notation import key_of, word_set, words_of
from reltool.formats.cells.values import label_in
from reltool.formats.drafts.records import Records
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import Columns, column_called
from reltool.formats.roles.column_units import UNIT_LABELS
from reltool.formats.roles.headings import rank_of
from reltool.formats.roles.names import LEADING_ROLES, MODEL_ROLES

_OWN_ROLES = ("switching_time", "stuck")
_ROLES = (*_OWN_ROLES, *MODEL_ROLES, "repair_rate", "perfect")
_NAMES = word_set("name devicename switchname breakername valvename")
_IDS = word_set("id uid device deviceid switchid breakerid valveid tag label")


def read_figures(
    grid: Grid, columns: Columns, parts: Collection[str], options: Options, reading: Reading
) -> list[dict[str, Any]]:
    """The ``add_device`` keywords of each row, read from the columns that have no role yet."""
    chosen = {role: own for role, own in options.columns.items() if role in _ROLES}
    wanted = {column_called(own, grid.header) for own in chosen.values()} - {None}
    wanted |= {n for n in columns.free(grid) if _holds_figures(grid, n)}
    rows: list[dict[str, Any]] = [{} for _ in range(len(grid.rows))]
    if wanted:
        wanted |= {n for n in columns.free(grid) if UNIT_LABELS & {*words_of(grid.header[n])}}
        records = Records(grid.only(wanted), _ROLES, replace(options, columns=chosen), reading)
        records.left_out = {
            row
            for number, off in columns.switched_off.items()
            for row, cell in enumerate(grid.column(number))
            if label_in(cell) in off
        }
        rows = records.keywords(_OWN_ROLES)
        if records.columns.has(*LEADING_ROLES, "mttr"):
            for row, failure in zip(rows, records.failures(), strict=True):
                row |= failure.model.fields() if failure.model else {}
        columns.numbers |= records.columns.numbers
        columns.unit_columns |= records.columns.unit_columns
        columns.others |= records.columns.others
        columns.questioned |= records.columns.questioned
        reading.units |= {f"device {key}": x.name for key, x in records.columns.units.items()}
    if (number := _column_of_names(grid, columns, parts, options, reading)) is not None:
        columns.numbers["name"] = number
        for row, cell in zip(rows, grid.column(number), strict=True):
            row["name"] = label_in(cell) or None
    return rows


def _holds_figures(grid: Grid, number: int) -> bool:
    """Whether a column holds numeric device data. Words such as "manual" get a warning later."""
    named = any(rank_of(grid.header[number], role) is not None for role in _ROLES)
    digits = any(char.isdecimal() for cell in grid.sample(number) for char in cell)
    return named and (digits or "perfect" in (key_of(grid.header[number]), *grid.sample(number)))


def _column_of_names(
    grid: Grid, columns: Columns, parts: Collection[str], options: Options, reading: Reading
) -> int | None:
    """Find the device names. An id column counts if devices can fail and its ids are not in use."""
    free = columns.free(grid)
    if (chosen := options.columns.get("name")) and column_called(chosen, grid.header) in free:
        reading.options_used.add(f"name={chosen}")
        return column_called(chosen, grid.header)
    named = [number for number in free if key_of(grid.header[number]) in _NAMES]
    ids = [
        number
        for number in (free if columns.has(*LEADING_ROLES) else ())
        if key_of(grid.header[number]) in _IDS and not any(x in parts for x in grid.values(number))
    ]
    return next(iter(named + ids), None)
