"""Finds the table on a sheet of cells, among titles, comments and empty rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from reltool.formats.cells import Unreadable, text_of
from reltool.formats.columns import column_called, is_known, key_of
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.records import Grid
from reltool.model.errors import ModelError, listed

MOST_TITLE_ROWS = 100


@dataclass
class Sheet:
    """Cells as a file holds them. Row ``i`` is called ``i + first_row`` in messages.

    The layout is ``spaced`` where white space parts the cells, so that none can be left out.
    """

    rows: list[list[object]]
    layout: Literal["delimited", "spaced", "cells"]
    mark: str | None = "."
    first_row: int = 1
    name: str | None = None

    def place(self, index: int) -> str:
        row = f"row {index + self.first_row}"
        return row if self.name is None else f"sheet {self.name!r}, {row}"

    @cached_property
    def filled(self) -> list[int]:
        """The rows that hold anything."""
        return [
            index
            for index, row in enumerate(self.rows)
            if (row and type(row[0]) is str and row[0].isalnum()) or any(map(label_in, row))
        ]


def label_in(cell: object) -> str:
    return "?" if isinstance(cell, Unreadable) else text_of(cell)


def find_header(
    rows: Sequence[Sequence[object]], roles: Sequence[str], options: Options
) -> int | None:
    """The first row that has a column for each of the roles."""
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        names = [label_in(cell) for cell in row[:1000]]
        if all(_has_column(names, role, options) for role in roles):
            return index
    return None


def _has_column(names: Sequence[str], role: str, options: Options) -> bool:
    wanted = str(options.columns.get(role, ""))
    if key_of(wanted) and not wanted.isdecimal():
        return key_of(wanted) in map(key_of, names)
    return any(is_known(name, role) for name in names)


def grid_under(sheet: Sheet, start: int | None, reading: Reading) -> Grid:
    """The rows below the header in row ``start``. Without one, the columns are numbered."""
    filled = sheet.filled
    if start is None:
        header = [str(number + 1) for number in range(len(sheet.rows[filled[0]]))]
    else:
        header = [" ".join(label_in(cell).split()) for cell in sheet.rows[start]]
        if above := filled.index(start):
            reading.notes.append(f"the header is {sheet.place(start)}")
        filled = filled[above + 1 :]
    if sheet.layout == "cells":
        header += [""] * (max((len(sheet.rows[i]) for i in filled), default=0) - len(header))
    width, heading = len(header), None if start is None else sheet.rows[start]
    rows = sheet.rows
    kept = [i for i in filled if rows[i] != heading]
    if sheet.layout == "delimited":
        hashed = [i for i in kept if str(rows[i][0]).startswith("#")]
        comments = _comments(sheet, hashed, len(kept), reading)
        kept = [i for i in kept if i not in comments] if comments else kept
    for index in [i for i in kept if len(rows[i]) != width]:
        _fit(rows[index], width, sheet, index)
    return Grid(header, [rows[i] for i in kept], lambda i: sheet.place(kept[i]), sheet.mark)


def _comments(sheet: Sheet, hashed: Sequence[int], row_count: int, reading: Reading) -> set[int]:
    """Of the rows that start with #, only those with a single cell are surely not data."""
    comments = {i for i in hashed if not any(map(label_in, sheet.rows[i][1:]))}
    doubtful = [i for i in hashed if i not in comments]
    if doubtful and len(hashed) < row_count:
        for index in doubtful:
            if label_in(sheet.rows[index][0]).startswith("# "):
                raise ModelError(
                    f"{sheet.place(index)}: is this a comment or data? Below the header, "
                    "a comment must be a single cell: delete the row, or its '#'"
                )
        reading.warn(f"{sheet.place(doubtful[0])} starts with '#' and is read as data all the same")
    return comments


def _fit(row: list[object], width: int, sheet: Sheet, index: int) -> None:
    if sheet.layout == "spaced" or any(map(label_in, row[width:])):
        hint = "a space" if sheet.layout == "spaced" else "the separator, as a decimal comma may,"
        raise ModelError(
            f"{sheet.place(index)}: {len(row)} cells where the table has {width} columns"
            + (f"; a cell that holds {hint} needs quotes" if len(row) > width else "")
        )
    row[:] = row[:width] + [None] * (width - len(row))


def link_grid(sheet: Sheet, options: Options, reading: Reading) -> tuple[Grid, dict[str, int]]:
    """The table of links and, where it has no header, the column numbers of the two ends."""
    start = find_header(sheet.rows, ("from", "to"), options)
    numbered = all(str(options.columns.get(role)).isdecimal() for role in ("from", "to"))
    if start is not None and _may_be_a_link(sheet, start) and "from" not in options.columns:
        first = label_in(sheet.rows[start][0])
        raise ModelError(
            f"{sheet.place(start)}: is this the header or a link? Say --column from={first} "
            "for a header, or --column from=1 --column to=2 for a link"
        )
    if start is not None and not (numbered and _may_be_a_link(sheet, start)):
        return grid_under(sheet, start, reading), {}
    filled = sheet.filled
    first_row = [label_in(cell) for cell in sheet.rows[filled[0]]]
    if numbered:
        ends = [int(str(options.columns[role])) - 1 for role in ("from", "to")]
        if _looks_like_a_header(sheet, filled, ends):
            return grid_under(sheet, filled[0], reading), {}
    elif len(first_row) < 2 or _looks_like_a_header(sheet, filled, [0, 1]):
        raise _no_ends(sheet, filled, options)
    if len(first_row) > 2 and not options.columns:
        raise ModelError(
            f"there is no header, so say what column 3 ({shown(first_row[2])}) is: "
            "--column failure=3, reliability=3, weight=3, name=3 or ignore=3"
        )
    reading.notes.append("there is no header")
    return grid_under(sheet, None, reading), {"from": 1, "to": 2}


def _recurs(sheet: Sheet, index: int, columns: Sequence[int]) -> bool:
    """Whether a row's cells in these columns are nodes of the rows below."""

    def ends(row: Sequence[object]) -> set[str]:
        return {label_in(row[column]) for column in columns if 0 <= column < len(row)} - {""}

    own, heading = ends(sheet.rows[index]), sheet.rows[index]
    return any(own & ends(row) for row in sheet.rows[index + 1 :] if row != heading)


def _may_be_a_link(sheet: Sheet, start: int) -> bool:
    return (
        sheet.layout == "spaced" and len(sheet.rows[start]) == 2 and _recurs(sheet, start, [0, 1])
    )


def _looks_like_a_header(sheet: Sheet, filled: Sequence[int], ends: Sequence[int]) -> bool:
    names = [label_in(cell) for cell in sheet.rows[filled[0]]]
    if any(is_known(name, role) for name in names[2:] for role in ("failure", "weight", "to")):
        return True
    if all(name.isdecimal() for name in names) or _recurs(sheet, filled[0], ends):
        return False
    below = [label_in(cell) for i in filled[1:20] for cell in sheet.rows[i][:2]]
    return sheet.layout != "spaced" or (bool(below) and all(map(str.isdecimal, below)))


def _no_ends(sheet: Sheet, filled: Sequence[int], options: Options) -> ModelError:
    index = max(filled[:5], key=lambda i: sum(map(bool, map(label_in, sheet.rows[i]))))
    names = [label_in(cell)[:40] for cell in sheet.rows[index]]
    for role in ("from", "to"):
        if role in options.columns and column_called(options.columns[role], names) is None:
            return ModelError(f"no column is called {options.columns[role]!r}: {listed(names)}")
    return ModelError(
        f"found no 'from' and 'to' columns in {sheet.place(index)} ({listed(names)}): "
        "name them with --column from=NAME --column to=NAME"
    )
