"""A table of cells with a header, and cached summaries of its columns."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile
from operator import itemgetter
from typing import Any

from reltool.formats.cells.values import is_blank, label_in, quantity_of
from reltool.runtime.errors import ModelError

_SAMPLE = 2000


class ShortRow(list[object]):
    """A row that is blank beyond its end, however wide the header is."""

    def __getitem__(self, index: Any) -> Any:
        return None if type(index) is int and index >= len(self) else super().__getitem__(index)


class TextColumn(list[object]):
    """A long column of strings and blanks that caches its distinct cells."""

    @cached_property
    def different(self) -> list[object]:
        return list(dict.fromkeys(self))


class ByColumn(Sequence[Sequence[object]]):
    """Rows stored column by column, to save memory."""

    def __init__(self, columns: list[list[object]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Sequence[object]]:
        return zip(*self.columns, strict=True)

    def __getitem__(self, index: Any) -> Any:
        cells = [column[index] for column in self.columns]
        return ByColumn(cells) if isinstance(index, slice) else cells


@dataclass
class Grid:
    """Rows with one cell per heading. ``place(row)`` describes a row in messages.

    ``mark`` is the default decimal mark, or None if there is no default. ``units`` is the row of
    units above or below the header, and ``remarks`` are the titles and comments.
    """

    header: list[str]
    rows: Sequence[Sequence[object]]
    place: Callable[[int], str]
    mark: str | None = "."
    units: Sequence[str] = ()
    remarks: Sequence[str] = ()
    _values: dict[int, list[str]] = field(default_factory=dict, repr=False)

    def column(self, number: int) -> list[object]:
        """The cells of a column. The caller must not modify the list."""
        if isinstance(self.rows, ByColumn):
            return self.rows.columns[number]
        return list(map(itemgetter(number), self.rows))

    def only(self, numbers: Container[object]) -> Grid:
        """The table with its other columns left blank."""
        kept = [number in numbers for number in range(len(self.header))]
        header = [heading if keep else "" for heading, keep in zip(self.header, kept, strict=True)]
        rows = [[row[i] if keep else None for i, keep in enumerate(kept)] for row in self.rows]
        return Grid(header, rows, self.place, self.mark, self.units, self.remarks)

    def values(self, number: int) -> list[str]:
        """The distinct non-blank texts of a column, in time proportional to its stored cells."""
        if number not in self._values:
            texts = map(label_in, distinct(self._cells(number)))
            self._values[number] = [text for text in dict.fromkeys(texts) if not is_blank(text)]
        return self._values[number]

    def sample(self, number: int) -> list[str]:
        """The first few of :meth:`values`."""
        if len(self.rows) <= _SAMPLE or number >= self._shortest:
            return self.values(number)[:_SAMPLE]
        cells = (row[number] for row in self.rows[:_SAMPLE])
        texts = [text for text in dict.fromkeys(map(label_in, cells)) if not is_blank(text)]
        return texts if len(texts) > 50 else self.values(number)[:_SAMPLE]

    def numbers(self, number: int) -> list[float]:
        """A sample of a column's numbers, ignoring units; empty if under half are numeric."""
        found = []
        for text in (texts := self.sample(number)):
            try:
                value, unit = quantity_of(text, small=True)
                found.append(float(value) / (100 if unit == "%" else 1))
            except (ModelError, OverflowError):
                continue
        return found if 2 * len(found) >= len(texts) else []

    def _cells(self, number: int) -> Iterable[object]:
        if number < self._shortest:
            return self.column(number)
        return (row[number] for row in takewhile(lambda row: len(row) > number, self._by_length))

    @cached_property
    def _shortest(self) -> int:
        if isinstance(self.rows, ByColumn):
            return len(self.header)
        return min(map(len, self.rows), default=0)

    @cached_property
    def _by_length(self) -> list[Sequence[object]]:
        return sorted(self.rows, key=len, reverse=True)


def distinct(cells: Iterable[Any]) -> Sequence[Any]:
    """The cells without duplicates if all are strings or None; otherwise all the cells."""
    if isinstance(cells, TextColumn):
        return cells.different
    cells = cells if isinstance(cells, list) else list(cells)
    return list(dict.fromkeys(cells)) if only_text(cells) else cells


def only_text(cells: Iterable[object]) -> bool:
    """Whether the cells are safe as dict keys: True equals 1, and a list is unhashable."""
    return isinstance(cells, TextColumn) or set(map(type, cells)) <= {str, type(None)}
