"""Reads the cells of an xls file, the format of Excel 97 to 2003."""

from __future__ import annotations

import io
from typing import Any

import xlrd

from reltool.formats.cells.values import Unreadable
from reltool.formats.workbooks.number_formats import BUILT_IN, shown_under
from reltool.formats.workbooks.sparse import SparseSheet
from reltool.runtime.errors import ModelError


class XlsBook:
    format = "xls"

    def __init__(self, data: bytes) -> None:
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise ModelError("the workbook has a password: save it without one")
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.names: list[str] = self._book.sheet_names()

    def rows(self, name: str) -> list[list[object]]:
        source, sheet = self._book.sheet_by_name(name), SparseSheet(name)
        for row in range(source.nrows):
            for column, cell in enumerate(source.row(row)):
                if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    # Only a formula gives an empty text, and xlwt stores that for all of them.
                    sheet.note_formula(row, column, placeholder=True)
                elif cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    sheet.put(row, column, self._value(cell))
        for first, after, column, _ in source.merged_cells:
            sheet.merge(column, first, after - 1)
        return sheet.rows(from_a_library=self._book.user_name in ("None", ""))

    def _value(self, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_TEXT:
            return cell.value
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(f"the cell holds the error {xlrd.error_text_from_code[cell.value]}")
        key = self._book.xf_list[cell.xf_index].format_key
        own = self._book.format_map.get(key)
        show = shown_under(BUILT_IN.get(key) or (own and own.format_str) or "")
        return cell.value if show is None else show(cell.value)
