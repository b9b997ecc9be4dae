"""Reads the cells of an OpenDocument spreadsheet."""

from __future__ import annotations

import re

from reltool.formats.cells.values import Formatted, Unreadable
from reltool.formats.workbooks.number_formats import DATE, as_hours, as_percentage, plain
from reltool.formats.workbooks.package import Package, local, parse
from reltool.formats.workbooks.sparse import MOST_ROWS, NEVER_CALCULATED, SparseSheet

_CELLS = ("table-cell", "covered-table-cell")
_NOT_CONTENT = ("annotation", "frame", "shapes", "custom-shape", "tracked-changes", "dde-links")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_DURATION = re.compile(r"P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_SHOWN_NUMBER = re.compile(r"[-+−]?[.,]?[0-9](?:[0-9.,'\s]*[0-9])?(?:[eE][-+]?[0-9]+)?")


class OdsBook:
    format = "ods"

    def __init__(self, package: Package) -> None:
        self._sheets: dict[str, SparseSheet] = {}
        self._sheet = SparseSheet("")
        self._row = self._column = self._depth_aside = 0
        self._row_count = 1
        self._cell: dict[str, str] = {}
        self._paragraphs: list[str] = []
        self._in_paragraph = False
        self._filled: list[tuple[int, int, object]] = []
        parse(package.chunks("content.xml"), self._opened, self._closed, self._text)
        self.names = list(self._sheets)
        about = b"".join(package.chunks("meta.xml")) if "meta.xml" in package else b""
        self._from_a_library = not re.search(rb"Office|Gnumeric|Calligra", about)

    def rows(self, name: str) -> list[list[object]]:
        return self._sheets[name].rows(self._from_a_library)

    def _opened(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local(tag)
        if self._depth_aside or tag in _NOT_CONTENT:
            self._depth_aside += 1
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "p":
            self._paragraphs.append("")
            self._in_paragraph = True
        elif tag in _SPACES:
            self._text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 1000))
        elif tag == "table-row":
            self._column, self._filled = 0, []
            self._row_count = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table":
            name = attributes.get("table:name", f"Sheet{len(self._sheets) + 1}")
            self._sheet = self._sheets[name] = SparseSheet(name)
            self._row = 0

    def _text(self, text: str) -> None:
        if self._in_paragraph and not self._depth_aside:
            self._paragraphs[-1] += text

    def _closed(self, tag: str) -> None:
        if self._depth_aside:
            self._depth_aside -= 1
        elif (tag := local(tag)) == "p":
            self._in_paragraph = False
        elif tag in _CELLS:
            count = int(self._cell.get("table:number-columns-repeated", 1))
            if tag == "table-cell" and (value := _value(self._cell, self._paragraphs)) is not None:
                self._keep(value, count)
            self._column += count
        elif tag == "table-row":
            for column, count, value in self._filled:
                for row in range(self._row, self._row + self._row_count):
                    for own in range(column, column + count):
                        self._sheet.put(row, own, value)
            self._row += self._row_count

    def _keep(self, value: object, count: int) -> None:
        if self._row + self._row_count > MOST_ROWS:
            raise self._sheet.too_large()
        self._sheet.expect(max(count, 1) * max(self._row_count, 1))
        self._filled.append((self._column, count, value))
        if "table:formula" in self._cell:
            self._sheet.note_formula(self._row, self._column, self._cell.get("office:value") == "0")
        if (span := int(self._cell.get("table:number-rows-spanned", 1))) > 1:
            self._sheet.merge(self._column, self._row, self._row + span - 1)


def _value(cell: dict[str, str], paragraphs: list[str]) -> object:
    kind, shown = cell.get("office:value-type"), "\n".join(paragraphs)
    formula = "table:formula" in cell
    if cell.get("calcext:value-type") == "error" or (formula and shown.startswith(("#", "Err:"))):
        return Unreadable(f"the cell holds the error {shown}")
    if kind in ("float", "percentage", "currency") and cell.get("office:value"):
        number = plain(cell["office:value"])
        unit = _SHOWN_NUMBER.sub(" ", shown, count=1).strip()
        if kind == "percentage":
            return as_percentage(number)
        if re.search(r"[^\W\d]|[%‰]", unit):
            return Formatted(number, unit)
        return shown if re.fullmatch("0[0-9]{1,30}", shown) and int(shown) == number else number
    if kind == "boolean":
        return cell.get("office:boolean-value", "").lower() == "true"
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get("office:time-value", ""))):
        shares = zip(parts.groups("0"), (1, 24, 1440, 86400), strict=True)
        return as_hours(sum(float(part) / share for part, share in shares))
    if kind in ("date", "time"):
        return DATE
    if formula and not paragraphs and "office:string-value" not in cell:
        return NEVER_CALCULATED
    return cell.get("office:string-value") or shown or None
