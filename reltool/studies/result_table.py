"""A table of results that works as a mapping, and converts to text, HTML or a data frame."""

from __future__ import annotations

import html
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType, SimpleNamespace
from typing import Any

from reltool.model.figures import bound_text, held_text
from reltool.model.requirement import label_of
from reltool.model.text import printable
from reltool.runtime.errors import ModelError, did_you_mean, import_extra
from reltool.runtime.pickling import plainly_pickled

_ROWS_IN_REPR = 30


@plainly_pickled
class Row(SimpleNamespace):
    """One row of a table, with an attribute for each column."""


class UnknownRowError(ModelError, KeyError):
    """A table has no such key."""

    __str__ = ModelError.__str__


@plainly_pickled
class Table(Mapping[Any, Row]):
    """A read-only mapping from keys to rows. ``print`` shows all rows, and ``repr`` the first 30.

    >>> import reltool as rt
    >>> table = rt.series("a", "b", failure={"a": 0.25, "b": 0.5}).importance()
    >>> list(table), table["b"].birnbaum
    (['b', 'a'], 0.75)
    """

    _tolerance = 0.0
    _error_bounds: Mapping[str, float] = MappingProxyType({})

    def __init__(
        self,
        title: str,
        columns: Sequence[str],
        rows: Iterable[tuple[Any, ...]],
        key_count: int = 1,
        notes: Sequence[str] = (),
        tolerance: float = 0.0,
    ) -> None:
        self._title = title
        self._columns = tuple(columns)
        self._rows = list(rows)
        self._key_count = key_count
        self._notes = tuple(notes)
        self._tolerance = tolerance

    def to_pandas(self) -> Any:
        """Return a data frame indexed by the key. Needs the ``pandas`` extra."""
        frame = import_extra("pandas", "pandas").DataFrame(self._rows, columns=self._columns)
        return frame.set_index(list(self._columns[: self._key_count]))

    def __getitem__(self, key: Hashable) -> Row:
        row = self._find(key)
        if row is None:
            what = " and ".join(self._columns[: self._key_count])
            hint = did_you_mean(key, self) if self._key_count == 1 else ""
            raise UnknownRowError(f"no row has the {what} {key!r}{hint}")
        return Row(**dict(zip(self._columns, row, strict=True)))

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_key)

    def __len__(self) -> int:
        return len(self._rows)

    def __str__(self) -> str:
        return self._text()

    def __repr__(self) -> str:
        return self._text(_ROWS_IN_REPR)

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        body = "".join(line("td", cells) for cells in self._cells(_ROWS_IN_REPR))
        rest = "".join(f"<p>{html.escape(note)}</p>" for note in self._footer(_ROWS_IN_REPR))
        return (
            f"<table><caption>{html.escape(printable(self._title))}</caption>"
            f"<thead>{line('th', self._columns)}</thead><tbody>{body}</tbody></table>{rest}"
        )

    def _text(self, most: int | None = None) -> str:
        lines = [list(self._columns), *self._cells(most)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        aligned = ["  ".join(map(str.ljust, cells, widths)).rstrip() for cells in lines]
        return "\n".join([printable(self._title), *aligned, *self._footer(most)])

    def _cells(self, most: int | None) -> list[list[str]]:
        rows = (dict(zip(self._columns, row, strict=True)) for row in self._rows[:most])
        return [[_cell(column, row, self._tolerance) for column in row] for row in rows]

    def _footer(self, most: int | None) -> list[str]:
        hidden = 0 if most is None else len(self) - most
        return [*([f"... and {hidden:,} more"] if hidden > 0 else []), *self._notes]

    @cached_property
    def _by_key(self) -> dict[Hashable, tuple[Any, ...]]:
        count = self._key_count
        return {row[0] if count == 1 else row[:count]: row for row in self._rows}

    def _find(self, key: Hashable) -> tuple[Any, ...] | None:
        return self._by_key.get(label_of(key) if self._key_count == 1 else key)


@plainly_pickled
class SymmetricTable(Table):
    """Holds each pair once, and finds it in either order."""

    def _find(self, key: Hashable) -> tuple[Any, ...] | None:
        row = super()._find(key)
        if row is None and isinstance(key, tuple) and (turned := super()._find(key[::-1])):
            return key + turned[2:]
        return row


def cells_of(table: Table, most: int | None = None) -> tuple[Sequence[str], list[tuple[Any, ...]]]:
    """Return the column names and the first ``most`` rows."""
    return table._columns, table._rows[:most]


def text_of(table: Table, most: int | None = None) -> str:
    return table._text(most)


def title_of(table: Table) -> str:
    return table._title


def notes_of(table: Table) -> Sequence[str]:
    return table._notes


def with_error_bounds(table: Table, bounds: Mapping[str, float]) -> Table:
    """Attach each column's error bound to the table, rounded as in its title."""
    table._error_bounds = {column: float(bound_text(error)) for column, error in bounds.items()}
    return table


def error_bounds_of(table: Table) -> Mapping[str, float]:
    return table._error_bounds


def rank_of(value: float) -> float:
    """A sort key for descending order, under which values that differ only by rounding tie."""
    return -float(f"{value:.9e}")


def _cell(column: str, row: Mapping[str, Any], tolerance: float) -> str:
    value = row[column]
    if f"un{column}" in row:
        return held_text(value, row[f"un{column}"], tolerance)
    if isinstance(value, float) and column not in ("source", "target"):
        return f"{value:.6g}"
    return "-" if value is None else printable(label_of(value))
