"""Links or nodes that have been parsed but not yet added to a network."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple


class Draft(NamedTuple):
    """Validated values by column, with one row per link or node. None means not given.

    The columns are ``name``, ``failure`` (a Failure), ``shared_risk`` (a cell of risk names) and
    the other fields of Link or Node. A node needs only a name. A link needs its ends, ``directed``
    and ``failure``; its name may be blank. The optional ``row`` holds source row numbers, and
    ``unfit_capacity`` marks the rows that have a value in an invalid capacity column.

    ``place(row)`` describes a row in messages. ``misfits`` are errors in supply data, which are
    raised only by a study that needs those data.
    """

    columns: dict[str, Sequence[Any]]
    place: Callable[[int], str] = "row {}".format
    misfits: Sequence[str] = ()

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, Any]]) -> Draft:
        keys = {"name"}.union(*rows)
        return cls({key: [row.get(key) for row in rows] for key in keys})

    def rows(self) -> Iterator[dict[str, Any]]:
        """Each row as a dict of the values that are given."""
        for cells in zip(*self.columns.values(), strict=True):
            pairs = zip(self.columns, cells, strict=True)
            yield {key: cell for key, cell in pairs if cell is not None}

    def only(self, rows: Sequence[int]) -> Draft:
        """Select rows by index. An index may be repeated."""
        columns = {key: [cells[row] for row in rows] for key, cells in self.columns.items()}
        return Draft({**columns}, lambda row: self.place(rows[row]), self.misfits)
