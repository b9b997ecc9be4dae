"""Opens a workbook of any format, and finds its link, node and system sheets."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from reltool.formats.cells.notation import key_of
from reltool.formats.cells.values import label_in, text_of
from reltool.formats.documents.document import SYSTEM_KEYS, read_risks_and_system
from reltool.formats.reading import Options, Reading, located
from reltool.formats.tables.sheets import Sheet, find_header
from reltool.formats.workbooks.package import Package
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, did_you_mean, listed

_SYSTEM_COLUMNS = {key_of(key): key for key in ("name", *SYSTEM_KEYS)}

_SHEET_NAMES = {
    "links": ("links", "edges", "lines", "branches", "branch"),
    "nodes": ("nodes", "node", "buses", "bus", "vertices", "sites", "nodedata"),
    "system": ("system",),
    "failures": ("failuredata", "failures", "failurerates", "reliabilitydata"),
    "devices": ("devices", "valves", "switches"),
}


class _Book(Protocol):
    format: str
    names: list[str]

    def rows(self, name: str) -> list[list[object]]: ...


class Workbook:
    def __init__(self, data: bytes) -> None:
        with _as_model_error():
            self._book = _opened(data)
        self.names = self._book.names
        if not self.names:
            raise ModelError("the workbook has no sheets")
        self._sheets: dict[str, Sheet] = {}

    def called(self, purpose: str) -> str | None:
        """The name of the sheet that is titled for this purpose, such as "links" or "nodes"."""
        usual = _SHEET_NAMES.get(purpose, (key_of(purpose),))
        return next((name for name in self.names if key_of(name) in usual), None)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with _as_model_error():
                self._sheets[name] = Sheet(self._book.rows(name), "cells", name=name)
        return self._sheets[name]

    def link_sheets(self, options: Options, reading: Reading) -> list[Sheet]:
        reading.options_used.add("sheet")
        if options.sheet is not None:
            names = self._picked(str(options.sheet))
        else:
            names = self._with_links(options, usual=True) or self._with_links(options, usual=False)
            if len(names) > 1 and (usual := [n for n in names if key_of(n) == "links"]):
                names = usual
            if len(names) > 1:
                raise ModelError(
                    f"the sheets {listed(names)} all hold links: pick one with --sheet, "
                    f'or join several, as in --sheet "{names[0]},{names[1]}"'
                )
        filled = (name for name in self.names if self.sheet(name).filled)
        names = names or [self.called("links") or next(filled, self.names[0])]
        reading.format = f"{self._book.format}, sheet {listed(names)}"
        return list(map(self.sheet, names))

    def _picked(self, wanted: str) -> list[str]:
        known = {name.casefold(): name for name in reversed(self.names)}
        parts = [wanted] if wanted.casefold() in known else list(map(str.strip, wanted.split(",")))
        for part in parts:
            if part.casefold() not in known:
                hint = did_you_mean(part, self.names) or f"; the sheets are {listed(self.names)}"
                raise ModelError(f"no sheet is called {part!r}{hint}")
        return list(dict.fromkeys(known[part.casefold()] for part in parts))

    def _with_links(self, options: Options, usual: bool) -> list[str]:
        return [
            name
            for name in self.names
            if find_header(self.sheet(name).rows, ("from", "to"), options, usual) is not None
        ]


def _opened(data: bytes) -> _Book:
    """Detect the workbook format from the content, because the extension is often wrong."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from reltool.formats.workbooks.xls import XlsBook

        return XlsBook(data)
    if not data.startswith(b"PK"):
        raise ModelError("this is not a workbook: if it is text, give it the extension .csv")
    if "content.xml" in (package := Package(data)):
        from reltool.formats.workbooks.ods import OdsBook

        return OdsBook(package)
    from reltool.formats.workbooks.xlsx import XlsxBook

    return XlsxBook(package)


@contextmanager
def _as_model_error() -> Iterator[None]:
    try:
        yield
    except (ModelError, MemoryError, ImportError):
        raise
    except Exception as error:  # A damaged part can make zipfile, expat or xlrd raise anything.
        raise ModelError(f"the workbook is damaged ({str(error)[:80]})") from None


def read_system(sheet: Sheet, network: NetworkData) -> bool:
    """Read the model's name and requirement. Returns False if the sheet has other columns."""
    header = [key_of(label_in(cell)) for cell in sheet.rows[0]] if sheet.rows else []
    if not any(header) or not set(header) <= {*_SYSTEM_COLUMNS, ""}:
        return False
    with located(f"sheet {sheet.name!r}"):
        columns = {
            _SYSTEM_COLUMNS[key]: [
                text for row in sheet.rows[1:] if i < len(row) and (text := text_of(row[i]))
            ]
            for i, key in enumerate(header)
            if key
        }
        network.name = " ".join(columns.pop("name", [])) or None
        system = {
            key: cells[0] if len(cells) == 1 else cells for key, cells in columns.items() if cells
        }
        read_risks_and_system({"system": system}, network)
    return True
