"""Reads adjacency matrices, with or without node names."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.formats.cells.grid import Grid
from reltool.formats.cells.values import is_blank, label_in, quantity_of
from reltool.formats.reading import Options, Reading, located
from reltool.formats.tables.sheets import Sheet, find_header
from reltool.runtime.errors import ModelError, listed

_ENTRIES = "entries"


def matrix_grid(sheet: Sheet, options: Options, reading: Reading) -> tuple[Grid, list[str]] | None:
    """The links of a matrix as a table, and its nodes; or None if the sheet is not a matrix."""
    if "from" in options.columns or find_header(sheet.rows, ("from", "to"), options) is not None:
        return None
    filled = sheet.filled
    found = _labelled(sheet, filled) or _bare(sheet, filled, reading)
    if found is None:
        return None
    nodes, indices, rows = found
    entries: dict[tuple[int, int], object] = {}
    values: dict[tuple[int, int], object] = {}
    for i, row in enumerate(rows):
        with located(sheet.place(indices[i])):
            if any(map(label_in, row[len(nodes) :])):
                raise ModelError(f"more entries than the {len(nodes)} nodes of the matrix")
            for j, cell in enumerate(row[: len(nodes)]):
                if cell != "0" and not is_blank(cell) and (value := _value(cell)):
                    entries[i, j], values[i, j] = cell, value
    roles = [role for role, header in options.columns.items() if header == _ENTRIES]
    reading.options_used |= {"directed", *(f"{role}={_ENTRIES}" for role in roles)}
    if not roles and set(values.values()) - {1}:
        raise ModelError(
            "the matrix holds numbers other than 0 and 1: give their meaning with --column "
            f"failure={_ENTRIES}, reliability={_ENTRIES}, weight={_ENTRIES} or ignore={_ENTRIES}"
        )
    directed = _is_directed(values, options, reading)
    pairs = [(i, j) for i, j in entries if directed or i <= j or (j, i) not in entries]
    reading.format += ", adjacency matrix"
    reading.columns |= {role: _ENTRIES for role in roles if role != "ignore"}
    links = [[nodes[i], nodes[j], directed, *[entries[i, j]] * len(roles)] for i, j in pairs]
    header = ["from", "to", "directed", *roles]
    return Grid(header, links, lambda row: sheet.place(indices[pairs[row][0]]), sheet.mark), nodes


def _value(cell: object) -> object:
    if isinstance(cell, bool):
        return cell
    number, unit = quantity_of(cell, small=True)
    return (number, unit) if unit and number else number


def _labelled(
    sheet: Sheet, filled: Sequence[int]
) -> tuple[list[str], Sequence[int], list[list[object]]] | None:
    """A matrix whose header, perhaps below a title, repeats the names in its first column."""
    for skipped, start in enumerate(filled[:5]):
        below = filled[skipped + 1 :]
        top = [label_in(cell) for cell in sheet.rows[start]]
        while top and not top[-1]:
            top.pop()
        if len(below) < 2 or len(top) - len(below) not in (0, 1):
            continue
        top = top[-len(below) :]
        side = [label_in(sheet.rows[index][0]) for index in below]
        wide = max(len(sheet.rows[index]) for index in below) > len(top)
        if wide and set(top) == set(side) and len(set(top)) == len(top) and all(top):
            if len(top) == 2 and set(top) == {"0", "1"} and label_in(sheet.rows[start][0]):
                return None
            order = sorted(below, key=lambda index: top.index(label_in(sheet.rows[index][0])))
            return top, order, [sheet.rows[index][1:] for index in order]
    return None


def _bare(
    sheet: Sheet, filled: Sequence[int], reading: Reading
) -> tuple[list[str], Sequence[int], list[list[object]]] | None:
    """A square of numbers, perhaps under a row of names."""
    size = len(sheet.rows[filled[0]])
    if size < 2 or len(filled) - size not in (0, 1):
        return None
    indices = filled[-size:]
    rows = [sheet.rows[index] for index in indices]
    try:
        values = [[_value(cell) for cell in row] for row in rows]
    except ModelError:
        return None
    binary = all(value in (0, 1) for row in values for value in row)
    square = all(len(row) == size for row in rows)
    if not square or not (binary or all(values[i][i] == 0 for i in range(size))):
        return None
    if len(filled) > size:
        names = [label_in(cell) for cell in sheet.rows[filled[0]]]
        unfit = size == 2 or len(set(names)) < size or not all(names)
        return None if unfit or (size == 3 and not binary) else (names, indices, rows)
    if size == 2:
        if not binary:
            return None
        raise ModelError("is this a matrix or two links? Add a header, such as 'from to'")
    names = [str(number + 1) for number in range(size)]
    reading.warn(f"the matrix names no nodes, so they are numbered from 1: {listed(names, 3)}")
    return names, indices, rows


def _is_directed(values: dict[tuple[int, int], object], options: Options, reading: Reading) -> bool:
    symmetric = all(values.get((j, i)) == value for (i, j), value in values.items())
    triangular = all(i <= j for i, j in values) or all(i >= j for i, j in values)
    if options.directed or symmetric:
        return bool(options.directed)
    if options.directed is not None:
        if not triangular:
            raise ModelError("the matrix is not symmetric, so its links cannot all be two-way")
        return False
    if triangular:
        raise ModelError("only half of the matrix is filled: use --directed or --undirected")
    reading.warn(
        "the matrix is not symmetric, so each entry is read as a one-way link from row to column"
    )
    return True
