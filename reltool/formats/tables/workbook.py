"""Excel workbooks: from xlsx to sheets of cells, and back."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.writer.excel import ExcelWriter

from reltool.formats.cells import Unreadable, text_of
from reltool.formats.columns import key_of
from reltool.formats.document import read_risks_and_system
from reltool.formats.files import MOST_UNPACKED_BYTES
from reltool.formats.reading import Options, Reading, located
from reltool.formats.tables.sheets import Sheet, find_header, label_in
from reltool.model.errors import ModelError, TooLargeError, did_you_mean, listed
from reltool.model.network import NetworkData
from reltool.model.text import xml_text

MOST_ROWS = 2**20
MOST_CELLS = 30_000_000
_SYSTEM_COLUMNS = ("name", "sources", "targets", "need", "terminals")

_SHEET_NAMES = {
    "links": ("links", "edges", "lines", "branches", "branch"),
    "nodes": ("nodes", "node", "buses", "bus", "vertices", "sites", "nodedata"),
    "system": ("system",),
}
_MERGED = re.compile(
    rb'<(?:\w{1,9}:)?mergeCell\s[^<>]*?ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"'
)
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[\s/>]")
_NO_DATE = (1980, 1, 1, 0, 0, 0)


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with _as_model_error():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > MOST_UNPACKED_BYTES:
                limit = MOST_UNPACKED_BYTES // 2**20
                raise ModelError(f"the workbook unpacks to more than the limit of {limit} MB")
            for part in self._archive.infolist():
                with self._archive.open(part) as content:
                    if b"<!DOCTYPE" in content.read(65536).replace(b"\0", b""):
                        raise ModelError("the workbook declares entities, which are not read")
            self._values = self._open(data_only=True)
        self.names: list[str] = [sheet.title for sheet in self._values.worksheets]
        if not self.names:
            raise ModelError("the workbook has no sheets")
        self._sheets: dict[str, Sheet] = {}

    def called(self, purpose: str) -> str | None:
        """The sheet whose name says that it holds the links, the nodes or the system."""
        usual = _SHEET_NAMES[purpose]
        return next((name for name in self.names if key_of(name) in usual), None)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with _as_model_error():
                self._sheets[name] = Sheet(self._rows(name), "cells", name=name)
        return self._sheets[name]

    def link_sheet(self, options: Options, reading: Reading) -> Sheet:
        reading.options_used.add("sheet")
        if options.sheet is not None:
            wanted = str(options.sheet)
            names = [name for name in self.names if name.casefold() == wanted.casefold()]
            if not names:
                hint = did_you_mean(wanted, self.names) or f"; the sheets are {listed(self.names)}"
                raise ModelError(f"no sheet is called {wanted!r}{hint}")
        else:
            names = self._with_links(options)
            if len(names) > 1 and (usual := [n for n in names if key_of(n) == "links"]):
                names = usual
            if len(names) > 1:
                raise ModelError(
                    f"the sheets {listed(names)} all hold links: pick one with --sheet"
                )
        filled = (name for name in self.names if self.sheet(name).filled)
        name = names[0] if names else self.called("links") or next(filled, self.names[0])
        reading.format = f"xlsx, sheet {name!r}"
        return self.sheet(name)

    def report_unread(self, used: Collection[object], options: Options, reading: Reading) -> None:
        unread = [name for name in self.names if name not in used]
        if unread:
            reading.notes.append(f"sheets that are not read: {listed(unread)}")
        if options.sheet is None:
            tables = [*self._with_links(options)]
            for name in unread:
                rows = self.sheet(name).rows
                models = ("failure", "reliability", "rate", "mttf", "mtbf")
                if any(find_header(rows, ("node", role), options) is not None for role in models):
                    tables.append(name)
            if missed := [name for name in unread if name in tables]:
                reading.warn(
                    f"the sheet {missed[0]!r} is not read: node data go in a sheet called 'nodes', "
                    "and --sheet picks the links"
                )

    def _with_links(self, options: Options) -> list[str]:
        ends = ("from", "to")
        return [n for n in self.names if find_header(self.sheet(n).rows, ends, options) is not None]

    def _open(self, data_only: bool) -> Any:
        return openpyxl.load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _rows(self, name: str) -> list[list[object]]:
        sheet = self._values[name]
        source = self._archive.read(sheet._worksheet_path)
        sheet.reset_dimensions()  # Some writers state them wrongly, and rows would be lost.
        rows, cell_count, texts = [], 0, set()
        for index, cells in enumerate(sheet.iter_rows()):
            cell_count += len(cells)
            if index >= MOST_ROWS or cell_count > MOST_CELLS:
                raise ModelError(
                    f"the sheet {name!r} is larger than the limit of {MOST_CELLS:,} cells"
                )
            rows.append([_value(cell) for cell in cells])
            texts |= {(index, i) for i, c in enumerate(cells) if c.data_type == "str"}
        if _FORMULA.search(source):
            formulas = self._formulas[name]
            formulas.reset_dimensions()
            for index, cells in enumerate(formulas.iter_rows()):
                for i, cell in enumerate(cells):
                    if cell.data_type == "f" and rows[index][i] is None and (index, i) not in texts:
                        cause = "a formula has no stored value: open the file in Excel and save it"
                        rows[index][i] = Unreadable(cause)
        _fill_merged(rows, [match.decode() for match in _MERGED.findall(source)])
        return rows


@contextmanager
def _as_model_error() -> Iterator[None]:
    try:
        yield
    except (ModelError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it raise.
        raise ModelError(f"this is not a sound xlsx workbook ({str(error)[:80]})") from None


def _value(cell: Any) -> object:
    """What the cell shows, where that matters: 2% is not 2, and 007 is not 7."""
    value = cell.value
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}")
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 3600!r} h"
    if isinstance(value, datetime.date | datetime.time):
        return Unreadable(f"the cell holds a date or a time of day ({value}): format it as text")
    if isinstance(value, int | float) and not isinstance(value, bool):
        layout = cell.number_format or ""
        if "%" in re.sub(r'"[^"]*"|\\.', "", layout):
            return f"{Decimal(repr(value)).scaleb(2):f}%"
        if isinstance(value, int) and re.fullmatch("00+", layout):
            return f"{value:0{len(layout)}}"
    return value


def _fill_merged(rows: list[list[object]], ranges: Sequence[str]) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    budget = MOST_CELLS
    for cells in ranges:
        column, first, _, last = range_boundaries(cells)
        if not 0 < first <= len(rows) or column > len(rows[first - 1]):
            continue
        below = rows[first:last]
        if (budget := budget - len(below)) < 0:
            raise ModelError("the sheet has merged cells that overlap")
        for row in below:
            if any(cell is not None for cell in row):
                row += [None] * (column - len(row))
                row[column - 1] = rows[first - 1][column - 1]


def read_system(sheet: Sheet, network: NetworkData) -> bool:
    """Read the model's name and requirement, if the sheet has our columns for them."""
    header = [key_of(label_in(cell)) for cell in sheet.rows[0]] if sheet.rows else []
    if not any(header) or not set(header) <= {*_SYSTEM_COLUMNS, ""}:
        return False
    with located(f"sheet {sheet.name!r}"):
        columns = {
            key: [text for row in sheet.rows[1:] if i < len(row) and (text := text_of(row[i]))]
            for i, key in enumerate(header)
            if key
        }
        network.name = " ".join(columns.pop("name", [])) or None
        system = {
            key: cells[0] if len(cells) == 1 else cells for key, cells in columns.items() if cells
        }
        read_risks_and_system({"system": system}, network)
    return True


def workbook_bytes(tables: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """A workbook with a sheet for each table. The same tables give the same bytes."""
    if any(len(rows) > MOST_ROWS for rows in tables.values()):
        raise TooLargeError(f"a sheet holds at most {MOST_ROWS:,} rows: save it as CSV or JSON")
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = None
    book.properties.created = book.properties.modified = datetime.datetime(*_NO_DATE)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for row in rows:
            sheet.append([_typed(sheet, value) for value in row])
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(
                zipfile.ZipInfo(name, _NO_DATE), source.read(name), zipfile.ZIP_DEFLATED
            )
    return undated.getvalue()


def _typed(sheet: Any, value: object) -> object:
    """Left alone, openpyxl would make =1+1 a formula, and cut a float to 16 digits."""
    if not isinstance(value, str | float):
        return value
    cell = WriteOnlyCell(sheet, xml_text(value) if isinstance(value, str) else repr(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    return cell
