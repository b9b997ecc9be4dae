"""Columns of JSON cells, for the model file keys that hold a list or a mapping.

A plain column per attribute would lose the value's type, and an attribute called ``status`` or
``rate`` would be given a role and change the model.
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
    """The JSON cells for these fields, by heading."""
    # The escapes that xml_text writes are valid JSON escapes.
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
    """Yield (row number, ``read`` of the parsed cells) for each row with any of these keys."""
    columns = json_columns(grid, keys)
    for row, cells in enumerate(grid.rows if columns else ()):
        if own := {key: cells[i] for key, i in columns.items() if not is_blank(cells[i])}:
            with located(f"{grid.place(row)}: {', '.join(HEADINGS[key] for key in own)}"):
                value = read({key: parse_json(text_of(cell)) for key, cell in own.items()})
            yield row, value
