"""Finds the table on a sheet of cells, among titles, comments and empty rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from reltool.formats.cells.grid import ByColumn, Grid, ShortRow
from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import label_in
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.roles.choices import column_called
from reltool.formats.roles.ends import names_both_ends
from reltool.formats.roles.names import is_known, is_likely
from reltool.formats.tables.unit_rows import units_above, units_below
from reltool.model.requirement import several
from reltool.runtime.errors import ModelError, listed

MOST_TITLE_ROWS = 100


@dataclass
class Sheet:
    """The raw cells of a file. Row ``i`` is called row ``i + first_row`` in messages.

    In the ``spaced`` layout, whitespace separates the cells, so none can be omitted. A long,
    regular table continues in ``tail``. ``comments`` are comment lines that are not in ``rows``.
    """

    rows: list[list[object]]
    layout: Literal["delimited", "spaced", "cells"]
    mark: str | None = "."
    first_row: int = 1
    name: str | None = None
    tail: ByColumn | None = None
    comments: Sequence[str] = ()

    def place(self, index: int) -> str:
        row = f"row {index + self.first_row}"
        return row if self.name is None else f"sheet {self.name!r}, {row}"

    @cached_property
    def filled(self) -> list[int]:
        """The indices of the non-empty rows."""
        return [
            index
            for index, row in enumerate(self.rows)
            if (row and type(row[0]) is str and row[0].isalnum()) or any(map(label_in, row))
        ]


def find_header(
    rows: Sequence[Sequence[object]], roles: Sequence[str], options: Options, usual: bool = False
) -> int | None:
    """The first row with a heading for each role. Less common headings count unless ``usual``."""
    # A column that is given by its number says nothing about where the header is.
    roles = [role for role in roles if not _is_numbered(role, options)] or roles
    likely = None
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        names = [name for cell in row[:1000] if (name := label_in(cell))]
        if all(_has_column(names, role, options) for role in roles):
            # A later data row with nodes called "source" and "sink" is not the header.
            if likely is None or not any(re.match("[-.0-9]", name) for name in names):
                return index
        elif likely is None and not usual and options.columns.keys().isdisjoint(roles):
            if tuple(roles) == ("from", "to"):
                likely = index if names_both_ends(names) else None
            elif all(any(is_likely(name, role) for name in names) for role in roles):
                likely = index
    return likely


def options_for(sheet: Sheet, options: Options, numbered: bool = False) -> Options:
    """The column choices that apply to an additional table; by number only if ``numbered``."""
    keys = {key_of(label_in(cell)) for row in sheet.rows[:MOST_TITLE_ROWS] for cell in row[:1000]}
    columns: dict[str, str | int | Sequence[str]] = {}
    for role, choice in options.columns.items():
        names = [name for name in map(str, several(choice)) if numbered or not name.isdecimal()]
        if names := [n for n in names if role != "node" or n.isdecimal() or key_of(n) in keys]:
            columns[role] = names if role == "ignore" else names[0]
    return replace(options, columns=columns)


def widest_row(sheet: Sheet) -> int:
    """The most likely header row when no heading is recognised."""
    if not sheet.filled:
        raise ModelError("the table is empty")
    return max(sheet.filled[:5], key=lambda i: sum(map(bool, map(label_in, sheet.rows[i]))))


def lacking(sheet: Sheet, problem: str, role: str) -> ModelError:
    """The error for a table without a column that it needs."""
    names = [name[:40] for name in map(label_in, sheet.rows[widest_row(sheet)]) if name]
    return ModelError(
        f"{problem}; its headings are {listed(names, 30)}: choose one with --column {role}=NAME"
    )


def _is_numbered(role: str, options: Options) -> bool:
    return re.fullmatch("[1-9][0-9]{0,4}", str(options.columns.get(role))) is not None


def _has_column(names: Sequence[str], role: str, options: Options) -> bool:
    wanted = str(options.columns.get(role, ""))
    if key_of(wanted) and not _is_numbered(role, options):
        return key_of(wanted) in map(key_of, names)
    return any(is_known(name, role) for name in names)


def grid_under(sheet: Sheet, start: int | None, reading: Reading) -> Grid:
    """The rows below the header in row ``start``. Without one, the columns are numbered."""
    filled, rows = sheet.filled, sheet.rows
    units: list[str] = []
    remarks = list(sheet.comments)
    if start is None:
        header = [str(number + 1) for number in range(len(rows[filled[0]]))]
    else:
        header = [" ".join(label_in(cell).split()) for cell in rows[start]]
        if above := filled.index(start):
            reading.notes.append(f"the header is {sheet.place(start)}")
        titles, filled = filled[:above], filled[above + 1 :]
        if filled and (units := units_below(header, rows[filled[0]])):
            filled = filled[1:]
        elif titles and (units := units_above(header, rows[titles[-1]])):
            titles.pop()
        remarks += [text for index in titles for text in map(label_in, rows[index]) if text]
    heading = None if start is None else rows[start]
    kept = [i for i in filled if rows[i] != heading]
    longest = max((len(rows[i]) for i in kept), default=0)
    if sheet.layout == "cells":
        header += [""] * (longest - len(header))
    if sheet.layout == "delimited":
        hashed = [i for i in kept if str(rows[i][0]).startswith("#")]
        comments = _comments(sheet, hashed, len(kept), reading)
        remarks += [str(rows[i][0]) for i in sorted(comments)]
        kept = [i for i in kept if i not in comments] if comments else kept
    while len(header) > longest and not header[-1]:
        header.pop()
    for index in [i for i in kept if len(rows[i]) != len(header)]:
        rows[index] = _fitted(rows[index], len(header), sheet, index)
    body: Sequence[Sequence[object]] = [rows[i] for i in kept]
    if (tail := sheet.tail) is not None:
        for number, column in enumerate(tail.columns):
            column[:0] = [row[number] for row in body]
        body, sheet.tail = tail, None

    def place(row: int) -> str:
        return sheet.place(kept[row] if row < len(kept) else row - len(kept) + len(rows))

    return Grid(header, body, place, sheet.mark, units, remarks)


def _comments(sheet: Sheet, hashed: Sequence[int], row_count: int, reading: Reading) -> set[int]:
    """The comments among the rows that start with #. Only single-cell rows are surely comments."""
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


def _fitted(row: list[object], width: int, sheet: Sheet, index: int) -> list[object]:
    if sheet.layout == "spaced" or any(map(label_in, row[width:])):
        hint = "a space" if sheet.layout == "spaced" else "the separator (such as a decimal comma)"
        raise ModelError(
            f"{sheet.place(index)}: {len(row)} cells where the table has {width} columns"
            + (f"; a cell that holds {hint} needs quotes" if len(row) > width else "")
        )
    return ShortRow(row) if width > len(row) + 16 else row[:width] + [None] * (width - len(row))


def link_grid(sheet: Sheet, options: Options, reading: Reading) -> tuple[Grid, dict[str, int]]:
    """The table of links and, where it has no header, the column numbers of the two ends."""
    start = find_header(sheet.rows, ("from", "to"), options)
    numbered = _is_numbered("from", options) and _is_numbered("to", options)
    doubtful = start is not None and _may_be_a_link(sheet, start)
    if start is not None and doubtful and "from" not in options.columns:
        raise ModelError(
            f"{sheet.place(start)}: is this the header or a link? Use --column "
            f"from={label_in(sheet.rows[start][0])} for a header, or --column from=1 --column to=2 "
            "for a link"
        )
    if start is not None and not (numbered and doubtful):
        return grid_under(sheet, start, reading), {}
    if _holds_counts(sheet):
        reading.warn(
            f"{sheet.place(sheet.filled[0])} is read as the numbers of nodes and links: if it is a "
            "link, add a header such as 'from to'"
        )
        del sheet.filled[0]
    first = sheet.filled[0]
    names = [label_in(cell) for cell in sheet.rows[first]]
    ends = [int(str(options.columns[role])) - 1 for role in ("from", "to")] if numbered else [0, 1]
    joined = all(map(str.isdecimal, names[:2])) or _recurs(sheet, first, ends)
    if len(names) < 2 or _looks_like_a_header(sheet, names, joined):
        if not numbered:
            raise _no_ends(sheet, options)
        reading.warn(f"{sheet.place(first)} is read as the header, not as a link")
        return grid_under(sheet, first, reading), {}
    if len(names) > 2 and not options.columns:
        raise ModelError(
            f"there is no header, so give the role of column 3 ({shown(names[2])}): --column "
            "failure=3, reliability=3, weight=3, name=3 or ignore=3"
        )
    if not joined and len(sheet.filled) > 2:
        reading.warn(f"{sheet.place(first)} ({listed(names)}) is read as a link, not as a header")
    reading.notes.append("there is no header")
    return grid_under(sheet, None, reading), {"from": 1, "to": 2}


def _holds_counts(sheet: Sheet) -> bool:
    """Whether the first row of a list without a header says how many nodes and links follow."""
    first, *rest = (sheet.rows[index] for index in sheet.filled)
    cells = [text for text in map(label_in, first) if text]
    whole = all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells)
    if len(rest) < 2 or not 0 < len(cells) < 4 or not whole:
        return False
    counts = list(map(int, cells))
    if len(counts) == 3 and counts[0] != counts[1]:
        return False
    if len(counts) > 1 and not {len(rest), len(rest) / 2} & set(counts):
        return False
    nodes = {label_in(cell) for row in rest for cell in row[:2]}
    if len(counts) == 1:
        return len(rest[0]) > 1 and counts[0] in (len(rest), len(nodes))
    highest = max(int(node) if re.fullmatch("[0-9]{1,9}", node) else 0 for node in nodes)
    node_count, link_count = counts[-2:]
    if link_count == len(rest) and node_count >= max(len(nodes), highest):
        return True
    doubled = link_count * 2 == len(rest) and node_count == len(nodes)
    swapped = counts[-2:] == [len(rest), len(nodes)]
    return (doubled or swapped) and max(counts) > highest


def _recurs(sheet: Sheet, index: int, columns: Sequence[int]) -> bool:
    """Whether a row's value in any of these columns also occurs there in another row."""

    def ends(row: Sequence[object]) -> set[str]:
        return {label_in(row[column]) for column in columns if column < len(row)} - {""}

    own, heading = ends(sheet.rows[index]), sheet.rows[index]
    return any(own & ends(row) for row in sheet.rows if row != heading)


def _may_be_a_link(sheet: Sheet, start: int) -> bool:
    """Whether the apparent header may be a link between nodes called, say, source and sink."""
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
    index = widest_row(sheet)
    names = [label_in(cell)[:40] for cell in sheet.rows[index]]
    for role in ("from", "to"):
        if role in options.columns and column_called(options.columns[role], names) is None:
            return ModelError(
                f"no column is called {options.columns[role]!r}; the columns are {listed(names)}"
            )
    return ModelError(
        f"found no 'from' and 'to' columns in {sheet.place(index)} ({listed(names, 30)}): "
        "name them with --column from=NAME --column to=NAME"
    )
