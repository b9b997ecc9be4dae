"""Collects a sheet's cells, in memory proportional to the non-empty ones."""

from __future__ import annotations

from reltool.formats.cells.values import Unreadable
from reltool.runtime.errors import ModelError

MOST_ROWS = 2**20
MOST_CELLS = 30_000_000
NEVER_CALCULATED = Unreadable(
    "a formula was never calculated, so it has no stored value: open the file in a spreadsheet "
    "program and save it"
)

_NEAR = 64
_WIDEST_GAP = 16


class SparseSheet:
    """Rows and columns count from 0. Far to the right, wide gaps between columns are closed."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._rows: dict[int, list[object]] = {}
        self._far: dict[int, dict[int, object]] = {}
        self._count = 0
        self._merged: list[tuple[int, int, int]] = []
        self._placeholders: dict[int, list[int]] = {}
        self._calculated: set[int] = set()

    def put(self, row: int, column: int, value: object) -> None:
        if not (0 <= row < MOST_ROWS and column >= 0):
            raise self.too_large()
        if (cells := self._rows.get(row)) is None:
            cells = self._rows[row] = []
        if column >= _NEAR:
            self._far.setdefault(row, {})[column] = value
        elif column == len(cells):
            cells.append(value)
        else:
            cells += [None] * (column + 1 - len(cells))
            cells[column] = value

    def note_formula(self, row: int, column: int, placeholder: bool) -> None:
        """Record a formula. Libraries store 0 or nothing for one, but 0 can be a real result."""
        if placeholder:
            self._placeholders.setdefault(column, []).append(row)
        else:
            self._calculated.add(column)

    def merge(self, column: int, first: int, last: int) -> None:
        self._merged.append((column, first, last))

    def expect(self, cell_count: int) -> None:
        """Count cells against the limit before they are allocated."""
        self._count += cell_count
        if self._count > MOST_CELLS:
            raise self.too_large()

    def too_large(self) -> ModelError:
        return ModelError(
            f"the sheet {self.name!r} is larger than the limit of {MOST_CELLS:,} cells "
            f"and {MOST_ROWS:,} rows"
        )

    def rows(self, from_a_library: bool) -> list[list[object]]:
        """Return the rows. ``from_a_library`` means no spreadsheet program calculated the file."""
        for column, own in self._placeholders.items():
            for row in own if from_a_library and column not in self._calculated else ():
                self.put(row, column, NEVER_CALCULATED)
        self._fill_merged()
        self._bring_near()
        nothing: list[object] = []
        return [self._rows.get(row, nothing) for row in range(max(self._rows, default=-1) + 1)]

    def _fill_merged(self) -> None:
        """Copy the value of a vertically merged cell into each of its rows."""
        end, budget = max(self._rows, default=0), MOST_CELLS
        for column, first, last in self._merged:
            cells = self._rows.get(first, [])
            value = cells[column] if column < len(cells) else self._far.get(first, {}).get(column)
            below = range(first + 1, min(last, end) + 1 if value is not None else 0)
            if (budget := budget - len(below)) < 0:
                raise ModelError("the sheet has merged cells that overlap")
            for row in below:
                if row in self._rows:
                    self.put(row, column, value)

    def _bring_near(self) -> None:
        places: dict[int, int] = {}
        column = place = max(map(len, self._rows.values()), default=0) - 1
        for far in sorted({far for cells in self._far.values() for far in cells}):
            place += far - column if far - column <= _WIDEST_GAP else 2
            places[column := far] = place
        widths = {row: places[max(cells)] + 1 for row, cells in self._far.items()}
        if sum(widths.values()) > MOST_CELLS:
            raise self.too_large()
        for row, cells in self._far.items():
            own = self._rows[row]
            own += [None] * (widths[row] - len(own))
            for far, value in cells.items():
                own[places[far]] = value
