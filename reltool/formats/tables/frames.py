"""A pandas DataFrame as a sheet of cells."""

from __future__ import annotations

from typing import Any

from reltool.formats.tables.sheets import Sheet


def frame_sheet(frame: Any) -> Sheet:
    """Missing values are blank. An index counts as a column if it is named, or labels a matrix."""
    header = list(frame.columns)
    matrix = len(header) == len(frame.index) and set(header) == set(frame.index)
    if matrix or any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
        header = ["", *header] if matrix else list(frame.columns)
    cells = frame.astype(object).where(frame.notna(), None)
    return Sheet([header, *cells.to_numpy().tolist()], "cells", first_row=0)
