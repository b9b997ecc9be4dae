"""Leaves out the rows of totals."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from reltool.formats.cells.grid import ByColumn, Grid
from reltool.formats.cells.values import is_blank, label_in, quantity_of
from reltool.formats.reading import Reading
from reltool.runtime.errors import ModelError

_WORD = (
    r"(?:sub-?|grand ?)?tot(?:a+l(?:s|e|es|t)?|aux)(?: general)?|sum|sum+a|soma|\w*summe|razem"
    "|(?:ins)?gesamt|итого|всего|合计|总计|合計"
)
_SURE, _LIKELY = re.compile(rf"(?i)\W*(?:{_WORD})[\W\d]*"), re.compile(rf"(?i)\b(?:{_WORD})\b")


def without_totals(
    grid: Grid, reading: Reading, is_part: Callable[[list[str]], bool], by_sum: bool = True
) -> Grid:
    """Drop rows of totals. ``is_part(cells)`` protects real components with a name like Total.

    With ``by_sum``, an unlabelled last row is dropped too if it holds the sum of a column.
    """
    rows, gone = grid.rows, set()
    last = len(rows) - 1
    # Only long tables are stored by column, so search just their last rows.
    for index in range(max(last - 20, 0) if isinstance(rows, ByColumn) else 0, len(rows)):
        said = _LIKELY.search(" ".join(cell for cell in rows[index][:3] if type(cell) is str))
        if not (said or (by_sum and index == last > 1)):
            continue
        cells = [label_in(rows[index][number]) for number in range(len(grid.header))]
        texts = [cell for cell in cells if not (is_blank(cell) or re.match("[-.0-9]", cell))]
        sure = any(map(_SURE.fullmatch, texts))
        if len(texts) > 1 + sure or is_part(cells):
            continue
        if sure:
            where = f" of {reading.table}" if reading.table else ""
            reading.leave_out(f"{grid.place(index)}{where} is a row of totals, and is left out")
        elif said or any(_adds_up(grid.column(number)) for number in range(len(cells))):
            reading.warn(f"{grid.place(index)} looks like a row of totals, and is left out")
        else:
            continue
        gone.add(index)
    if not gone:
        return grid
    kept = [index for index in range(len(rows)) if index not in gone]
    body = [rows[index] for index in kept]
    return replace(grid, rows=body, place=lambda row: grid.place(kept[row]), _values={})


def _adds_up(cells: Sequence[object]) -> bool:
    with suppress(ModelError, OverflowError):
        if not is_blank(cells[-1]):
            *parts, total = (float(quantity_of(cell)[0]) for cell in cells if not is_blank(cell))
            return sum(map(bool, parts)) > 1 and math.isclose(sum(parts), total, rel_tol=1e-4)
    return False
