"""The tables of elements in which pandapower and PyPSA hold a grid, as plain rows."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from reltool.formats.cells.values import flag_of
from reltool.formats.reading import Reading, shown
from reltool.formats.utilities.utility import finite
from reltool.runtime.errors import ModelError, listed

Element: TypeAlias = Mapping[str, Any]
Table: TypeAlias = list[tuple[str, Element]]

MOST_PARALLEL = 100
STORAGE = "storage is ignored, both as a source and as a load"


def frame_elements(frame: Any) -> Table:
    return list(zip(map(id_of, frame.index.tolist()), frame.to_dict("records"), strict=True))


def each(tables: Mapping[str, Table], name: str, read: Callable[[str, Element], object]) -> None:
    for index, element in tables.get(name, ()):
        try:
            read(index, element)
        except ModelError as error:
            raise ModelError(f"{name} {shown(index)}: {error}") from None


def id_of(cell: object) -> str:
    """Return an id as text. pandas turns integers into floats if their column has a gap."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def is_missing(cell: object) -> bool:
    return cell is None or str(cell) in ("", "nan", "<NA>")


def value_in(element: Element, column: str) -> Any:
    return None if is_missing(cell := element.get(column)) else cell


def text_in(element: Element, column: str) -> str | None:
    return None if (cell := value_in(element, column)) is None else id_of(cell)


def bus_in(element: Element, column: str) -> str:
    if (bus := text_in(element, column)) is None:
        raise ModelError(f"it has no {column}")
    return bus


def number_in(element: Element, column: str, default: float = 0) -> float:
    return default if (cell := value_in(element, column)) is None else finite(cell, column)


def limit_in(element: Element, *columns: str) -> float | None:
    """Return the first of these columns that has a value, or NaN if that is not a number."""
    cells = (cell for column in columns if (cell := value_in(element, column)) is not None)
    try:
        return next(map(float, cells), None)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def flag_in(element: Element, column: str, default: bool) -> bool:
    flag = flag_of(text_in(element, column))
    return default if flag is None else flag


def length_in(element: Element, column: str) -> float:
    if (length := number_in(element, column)) < 0:
        raise ModelError(f"{column} must not be negative, and is {length:g}")
    return length


def circuit_names(name: str, count: float) -> list[str]:
    if not 0 <= count <= MOST_PARALLEL:
        raise ModelError(f"expected 0 to {MOST_PARALLEL} parallel circuits, not {count:g}")
    return [f"{name}#{number}" if number > 1 else name for number in range(1, int(count) + 1)]


def warn_of_failure_columns(tables: Mapping[str, Table], reading: Reading) -> None:
    """Warn about user-defined columns that look like failure data."""
    found = [
        f"{name}.{column}"
        for name, table in tables.items()
        for column in (table[0][1] if table else ())
        if re.search("(?i)fail|outage|repair|mt[tb][fr]|availab", str(column))
    ]
    if found:
        reading.warn(f"column {listed(found, 3)} is not read: give such data with --failure-data")
