"""A row of units, above or below the header."""

from __future__ import annotations

import re
from collections.abc import Sequence

from reltool.formats.cells import unit_words
from reltool.formats.cells.demand_units import SYMBOLS, demand_unit
from reltool.formats.cells.notation import key_of, word_set
from reltool.formats.cells.units import known_unit
from reltool.formats.cells.values import is_blank, label_in
from reltool.formats.roles.column_units import UNIT_LABELS
from reltool.formats.roles.names import is_known

_KINDS_OF_CELL = UNIT_LABELS | word_set("text string str id name node bus")
_BRACKETED = re.compile(r"[(\[].*[)\]]")


def units_below(header: Sequence[str], row: Sequence[object]) -> list[str]:
    """The unit of each column if this is a row of units; otherwise an empty list."""
    cells = [label_in(cell) for cell in row[: len(header)]]
    keys = [i for i, name in enumerate(header[: len(cells)]) if _identifies(name)]
    keys = keys or [i for i, name in enumerate(header[: len(cells)]) if name][:1]
    names = (cells[i] for i in keys)
    if not all(is_blank(name.strip("()[]# ")) or key_of(name) in _KINDS_OF_CELL for name in names):
        return []
    units = [
        "" if i in keys or key_of(cell) in _KINDS_OF_CELL else cell for i, cell in enumerate(cells)
    ]
    if any(re.fullmatch(r"[-+.,0-9eE]*[0-9] ?%?", cell) and cell != "1" for cell in units):
        return []
    dashes = set("".join(cells)) == {"-"}
    return units if dashes or any(map(_looks_like_a_unit, units)) else []


def units_above(header: Sequence[str], row: Sequence[object]) -> list[str]:
    """Like :func:`units_below`, but ignores titles of column groups."""
    cells = [label_in(cell) for cell in row[: len(header)]]
    # The cells above the name and end columns may hold a title.
    keys = {0, *(i for i, name in enumerate(header) if _identifies(name))}
    if len(cells) > 2 and not _looks_like_a_unit(cells[1]):
        cells = ["" if i in keys else cell for i, cell in enumerate(cells)]
    if units := units_below(header, cells):
        titled = [bool(re.search(r"\w \w|\w{9}", u)) and not _looks_like_a_unit(u) for u in units]
        return ["" if title else unit for unit, title in zip(units, titled, strict=True)]
    return []


def _identifies(heading: str) -> bool:
    return any(is_known(heading, role) for role in ("from", "to", "node"))


def _looks_like_a_unit(cell: str) -> bool:
    if is_blank(cell.strip("()[] ")) or len(cell) > 60:
        return False
    inner = re.search(r"[(\[](.*)[)\]]", cell)
    known = any(
        known_unit(text, measure)
        for text in (cell, inner[1] if inner else "")
        for measure in ("probability", "rate", "time", "length")
    )
    other = key_of(cell) in unit_words.OF_OTHER_THINGS or key_of(cell) in unit_words.VAGUE
    other = other or demand_unit(cell) in SYMBOLS.values()
    return known or other or bool(_BRACKETED.fullmatch(cell) or re.match(r"(?i)1?/|per ", cell))
