"""Columns whose cells are JSON, for the keys of the model file that hold a list or a mapping.

A plain column for each attribute would lose its type, and one called ``status`` or ``rate``
would be read as a role and change the model.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.values import is_blank, text_of
from reltool.formats.reading import located
from reltool.formats.text.syntax import parse_json
from reltool.model.fields import FIELDS
from reltool.model.text import xml_text

Value = TypeVar("Value")

FACTOR_KEYS = ("mgl", "alpha")
NESTED_KEYS = tuple(name for name, field in FIELDS.items() if field.is_nested)
HEADINGS = {key: f"{key}_json" for key in (*FACTOR_KEYS, *NESTED_KEYS)}


def json_cells(fields: Mapping[str, Any]) -> dict[str, str]:
    """By heading, the cells for those of the fields that have such a column."""
    # What xml_text spells out here, JSON reads as an escape.
    return {
        heading: xml_text(json.dumps(fields[key], ensure_ascii=False))
        for key, heading in HEADINGS.items()
        if key in fields
    }


def json_columns(grid: Grid, keys: Collection[str]) -> dict[str, int]:
    return {key: grid.header.index(HEADINGS[key]) for key in keys if HEADINGS[key] in grid.header}


def json_rows(
    grid: Grid, keys: Collection[str], read: Callable[[dict[str, Any]], Value]
) -> Iterator[tuple[int, Value]]:
    """For each row that has any of these keys, its number and what ``read`` makes of them."""
    columns = json_columns(grid, keys)
    for row, cells in enumerate(grid.rows if columns else ()):
        if own := {key: cells[i] for key, i in columns.items() if not is_blank(cells[i])}:
            with located(f"{grid.place(row)}: {', '.join(HEADINGS[key] for key in own)}"):
                value = read({key: parse_json(text_of(cell)) for key, cell in own.items()})
            yield row, value
