"""Reads a load series, such as a year of hourly loads, from a table column or a plain list."""

from __future__ import annotations

import os
import re

from reltool.formats.cells.values import decimal_mark, is_blank, label_in, number_of
from reltool.formats.reading import Options, Reading, located
from reltool.formats.tables.delimited import read_delimited
from reltool.formats.text.files import decode, path_of, read_bytes
from reltool.model.failure import checked_amount
from reltool.runtime.errors import ModelError, listed

_LOAD = re.compile(r"load|demand|\b[kmg]w\b|_[kmg]w\b", re.IGNORECASE)


def read_loads(path: str | os.PathLike[str]) -> list[float]:
    """Read the only column, or else the one whose heading mentions load, demand or a power unit."""
    file = path_of(path)
    with located(str(file)):
        reading = Reading(str(file))
        text = decode(read_bytes(file), None, reading)
        sheet = read_delimited(text, ("demand",), Options(), reading)
        rows = [
            (index, row)
            for index, row in enumerate([*sheet.rows, *(sheet.tail or ())])
            if not all(map(is_blank, row)) and not label_in(row[0]).startswith("#")
        ]
        headings = list(map(label_in, rows[0][1])) if rows else []
        columns = [place for place, heading in enumerate(headings) if _LOAD.search(heading)]
        if len(columns) != 1 and len(headings) > 1:
            raise ModelError(
                "exactly one column must be called load or demand; the columns are "
                f"{listed(headings)}"
            )
        column = columns[0] if columns else 0
        if rows and not re.match(r"[-+.\d]", headings[column]):
            del rows[0]
        if not rows:
            raise ModelError("the file contains no loads")
        cells = [row[column] if column < len(row) else None for _, row in rows]
        mark, loads = decimal_mark(cells) or sheet.mark, []
        for (index, row), cell in zip(rows, cells, strict=True):
            with located(sheet.place(index)):
                if not all(map(is_blank, row[len(headings) :])):
                    raise ModelError("more cells than in the first row: is there a decimal comma?")
                if (load := number_of(cell, mark)) is None:
                    raise ModelError("the load is missing")
                loads.append(checked_amount(load, "a load"))
        return loads
