"""Writes tables as an xlsx file."""

from __future__ import annotations

import datetime
import io
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.writer.excel import ExcelWriter

from reltool.formats.workbooks.sparse import MOST_ROWS
from reltool.model.text import xml_text
from reltool.runtime.errors import ModelError, TooLargeError

_NO_DATE = (1980, 1, 1, 0, 0, 0)


def workbook_bytes(tables: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """A workbook with a sheet for each table. The same tables give the same bytes."""
    if any(len(rows) > MOST_ROWS for rows in tables.values()):
        raise TooLargeError(f"a sheet holds at most {MOST_ROWS:,} rows: save it as CSV or JSON")
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = None
    book.properties.created = book.properties.modified = datetime.datetime(*_NO_DATE)
    dated, undated = io.BytesIO(), io.BytesIO()
    try:
        for name, rows in tables.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for row in rows:
                sheet.append([_typed(sheet, value) for value in row])
        with zipfile.ZipFile(dated, "w") as archive:
            ExcelWriter(book, archive).save()
    except MemoryError:
        raise
    except Exception as error:  # Sheets go through temporary files, and lxml has its own errors.
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot write the workbook's temporary files: {cause}") from None
    finally:
        for sheet in book.worksheets:
            _discard(sheet)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            # With lxml, a small sheet that meets a full disk is cut short without an error.
            if name.startswith("xl/worksheets/sheet") and not content.endswith(b"</worksheet>"):
                raise ModelError("cannot write the workbook's temporary files: is the disk full?")
            target.writestr(zipfile.ZipInfo(name, _NO_DATE), content, zipfile.ZIP_DEFLATED)
    return undated.getvalue()


def _discard(sheet: Any) -> None:
    """Clean up a sheet, which if unfinished would leave a temporary file and print errors."""
    with suppress(Exception):
        sheet._rows.close()
    with suppress(Exception):
        sheet._writer.close()
    with suppress(Exception):
        sheet._writer.cleanup()


def _typed(sheet: Any, value: object) -> object:
    """Fix a cell's type, or openpyxl would make =1+1 a formula and round a float to 16 digits."""
    if not isinstance(value, str | float):
        return value
    cell = WriteOnlyCell(sheet, xml_text(value) if isinstance(value, str) else repr(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    return cell
