"""Finds the table on a sheet of cells, among titles, comments and empty rows."""

from __future__ import annotations

import re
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
    # A column that is given by its number says nothing about where the header is.
    roles = [role for role in roles if not _is_numbered(role, options)] or roles
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        names = [label_in(cell) for cell in row[:1000]]
        if all(_has_column(names, role, options) for role in roles):
            return index
    return None


def _is_numbered(role: str, options: Options) -> bool:
    return re.fullmatch("[1-9][0-9]{0,4}", str(options.columns.get(role))) is not None


def _has_column(names: Sequence[str], role: str, options: Options) -> bool:
    wanted = str(options.columns.get(role, ""))
    if key_of(wanted) and not _is_numbered(role, options):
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
    numbered = _is_numbered("from", options) and _is_numbered("to", options)
    doubtful = start is not None and _may_be_a_link(sheet, start)
    if start is not None and doubtful and "from" not in options.columns:
        raise ModelError(
            f"{sheet.place(start)}: is this the header or a link? Say --column "
            f"from={label_in(sheet.rows[start][0])} for a header, "
            "or --column from=1 --column to=2 for a link"
        )
    if start is not None and not (numbered and doubtful):
        return grid_under(sheet, start, reading), {}
    first = sheet.filled[0]
    names = [label_in(cell) for cell in sheet.rows[first]]
    ends = [int(str(options.columns[role])) - 1 for role in ("from", "to")] if numbered else [0, 1]
    joined = all(map(str.isdecimal, names[:2])) or _recurs(sheet, first, ends)
    if len(names) < 2 or _looks_like_a_header(sheet, names, joined):
        if not numbered:
            raise _no_ends(sheet, options)
        reading.warn(f"{sheet.place(first)} is taken as the header, and not as a link")
        return grid_under(sheet, first, reading), {}
    if len(names) > 2 and not options.columns:
        raise ModelError(
            f"there is no header, so say what column 3 ({shown(names[2])}) is: "
            "--column failure=3, reliability=3, weight=3, name=3 or ignore=3"
        )
    if not joined and len(sheet.filled) > 2:
        reading.warn(f"{sheet.place(first)} ({listed(names)}) is read as a link, not as a header")
    reading.notes.append("there is no header")
    return grid_under(sheet, None, reading), {"from": 1, "to": 2}


def _recurs(sheet: Sheet, index: int, columns: Sequence[int]) -> bool:
    """Whether a row's cells in these columns are nodes of other rows."""

    def ends(row: Sequence[object]) -> set[str]:
        return {label_in(row[column]) for column in columns if column < len(row)} - {""}

    own, heading = ends(sheet.rows[index]), sheet.rows[index]
    return any(own & ends(row) for row in sheet.rows if row != heading)


def _may_be_a_link(sheet: Sheet, start: int) -> bool:
    """Nodes may be called source and sink, or u and v."""
    row, first = sheet.rows[start], sheet.filled[0]
    among_its_like = first < start and sum(map(bool, sheet.rows[first])) == len(row)
    return (
        (sheet.layout == "spaced" or among_its_like)
        and all(re.match("[-.0-9]", label_in(cell)) for cell in row[2:])
        and _recurs(sheet, start, [0, 1])
    )


def _looks_like_a_header(sheet: Sheet, names: Sequence[str], joined: bool) -> bool:
    if any(is_known(name, role) for name in names[2:] for role in ("failure", "weight", "to")):
        return True
    below = [label_in(cell) for i in sheet.filled[1:20] for cell in sheet.rows[i][:2]]
    over_numbers = bool(below) and all(map(str.isdecimal, below))
    return not joined and (sheet.layout != "spaced" or over_numbers)


def _no_ends(sheet: Sheet, options: Options) -> ModelError:
    index = max(sheet.filled[:5], key=lambda i: sum(map(bool, map(label_in, sheet.rows[i]))))
    names = [label_in(cell)[:40] for cell in sheet.rows[index]]
    for role in ("from", "to"):
        if role in options.columns and column_called(options.columns[role], names) is None:
            return ModelError(f"no column is called {options.columns[role]!r}: {listed(names)}")
    return ModelError(
        f"found no 'from' and 'to' columns in {sheet.place(index)} ({listed(names)}): "
        "name them with --column from=NAME --column to=NAME"
    )
