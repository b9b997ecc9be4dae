"""Reads GIS attributes, whose names may match a reltool field and yet mean something else."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.values import known_direction, known_flag
from reltool.formats.drafts.directions import Ways, ways_in
from reltool.formats.reading import Options, Reading
from reltool.formats.roles.choices import argument, chosen_columns
from reltool.formats.roles.names import MODEL_ROLES, is_known
from reltool.formats.roles.unread import is_compass
from reltool.runtime.errors import ModelError, listed

_FLAGS = ("directed", "two_way", "perfect")


def records_of(grid: Grid, roles: Collection[str], options: Options, reading: Reading) -> Ways:
    """Read the attributes as a table. Invalid values in an unchosen column only give a warning."""
    columns = chosen_columns(grid, roles, options, reading)
    ignored = [grid.header[number] for number in columns.dismissed]
    for number in columns.free(grid):
        name = grid.header[number]
        role = next((r for r in (*_FLAGS, *MODEL_ROLES, "weight") if is_known(name, r)), "")
        if role in roles and (odd := _misfits(grid, number, role)):
            ignored.append(name)
            words = [value for value in odd if not value.replace(".", "").isdecimal()]
            angles = is_compass(words) if words else max(grid.numbers(number), default=0) > 9
            if not (angles and name.casefold() == "direction"):
                reading.warn(
                    f"the attribute {name!r} is not read as {role}, because it holds "
                    f"{listed(odd, 3)}: correct it, or ignore it with {argument('ignore', name)}"
                )
    options = replace(options, columns={**options.columns, "ignore": ignored})
    try:
        return Ways(grid, roles, options, reading)
    except ModelError:
        return Ways(grid, roles, replace(options, lenient=True), reading)


def _misfits(grid: Grid, number: int, role: str) -> list[str]:
    values = grid.values(number)
    if role == "weight":
        return [value for value in values if value[-1].isalpha()]
    if role not in _FLAGS:
        stated = grid.numbers(number) or any(v.lower() == "perfect" or "(" in v for v in values)
        return [] if stated else values
    ways = {*ways_in(values), *(value for value in values if known_direction(value) is not None)}
    return [x for x in values if known_flag(x) is None and not (role == "directed" and x in ways)]
