"""Reads the cells of an xlsx file, with their formats and formulas, in one pass."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

from reltool.formats.cells.values import Unreadable
from reltool.formats.workbooks.number_formats import BUILT_IN, DATE, plain, shown_under
from reltool.formats.workbooks.package import Package, local, parse
from reltool.formats.workbooks.sparse import MOST_CELLS, NEVER_CALCULATED, SparseSheet
from reltool.runtime.errors import ModelError

_EMPTY_CELL = re.compile(rb'<c r="[A-Z]+[0-9]+"(?: [st]="\w+")* ?/>')
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})")
_APP = "docProps/app.xml"
_SMALLEST_CELL = len("<c><v>1</v></c>")


class XlsxBook:
    format = "xlsx"

    def __init__(self, package: Package) -> None:
        self._package = package
        main = self._related("").get("officeDocument", {"": "xl/workbook.xml"})
        if (path := next(iter(main.values()))) not in package or path.endswith(".bin"):
            raise ModelError("this archive is not an xlsx or ods workbook: save it as one")
        self._parts, about = self._related(path), package.elements(path)
        sheets = self._parts.get("worksheet", {})
        self._paths = {
            own["name"]: sheets[own["id"]]
            for tag, own in about
            if tag == "sheet" and own.get("id") in sheets
        }
        self.names = list(self._paths)
        app = b"".join(package.chunks(_APP)) if _APP in package else b""
        asks = any(own.get("fullCalcOnLoad") in ("1", "true") for _, own in about)
        self._from_a_library = asks or not ("calcChain" in self._parts or b"LibreOffice" in app)

    def rows(self, name: str) -> list[list[object]]:
        sheet, path = SparseSheet(name), self._paths[name]
        if self._package.size(path) > MOST_CELLS * _SMALLEST_CELL:
            for chunk in self._package.chunks(path):
                sheet.expect((chunk.count(b"v>") + chunk.count(b"is>")) // 2)
        chunks = (_EMPTY_CELL.sub(b"", chunk) for chunk in self._package.chunks(path))
        _read_cells(chunks, sheet, self._strings, self._formats)
        return sheet.rows(self._from_a_library)

    def _related(self, path: str) -> dict[str, dict[str, str]]:
        """The paths of the archive parts that a part refers to, by kind and id."""
        folder, file = posixpath.split(path)
        parts: dict[str, dict[str, str]] = {}
        for tag, own in self._package.elements(posixpath.join(folder, "_rels", f"{file}.rels")):
            if tag == "Relationship":
                target = posixpath.normpath(posixpath.join(folder, own["Target"])).lstrip("/")
                parts.setdefault(own["Type"].rpartition("/")[2], {})[own["Id"]] = target
        return parts

    def _part(self, kind: str) -> str:
        return next(iter(self._parts.get(kind, {}).values()), f"xl/{kind}.xml")

    @cached_property
    def _formats(self) -> dict[str, Callable[[float], object] | None]:
        layouts, styles, inside = dict(BUILT_IN), [], ""
        for tag, own in self._package.elements(self._part("styles")):
            if tag.lstrip("/") in ("numFmts", "cellXfs"):
                inside = tag
            elif (inside, tag) == ("numFmts", "numFmt"):
                layouts[int(own["numFmtId"])] = own["formatCode"]
            elif (inside, tag) == ("cellXfs", "xf"):
                styles.append(int(own.get("numFmtId", 0)))
        return {str(i): shown_under(layouts.get(number, "")) for i, number in enumerate(styles)}

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []
        loose: list[str] = []
        spoken = False  # Inside a phonetic guide (rPh), which is not cell text.

        def opened(tag: str, _: dict[str, str]) -> None:
            nonlocal spoken
            spoken = spoken or tag.endswith("rPh")
            loose.clear()

        def closed(tag: str) -> None:
            nonlocal spoken
            if (tag := local(tag)) == "t" and not spoken:
                pieces.extend(loose)
            elif tag == "si":
                strings.append("".join(pieces).replace("_x005F_", "_").replace("_x000D_", "\r"))
                pieces.clear()
            elif tag == "rPh":
                spoken = False

        if (path := self._part("sharedStrings")) in self._package:
            parse(self._package.chunks(path), opened, closed, loose.append)
        return strings


def _read_cells(
    chunks: Iterator[bytes],
    sheet: SparseSheet,
    strings: list[str],
    formats: dict[str, Callable[[float], object] | None],
) -> None:
    row = column = -1
    cell: dict[str, str] = {}
    loose: list[str] = []
    text, formula, spoken = "", False, False

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, cell, text, formula, spoken
        loose.clear()
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            cell, text, formula = attributes, "", False
            place = attributes.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
        elif tag == "row":
            row, column = int(float(attributes.get("r", row + 2))) - 1, -1
        elif tag == "f":
            formula = True
        elif tag == "rPh":
            spoken = True
        elif tag == "mergeCell" and (span := _RANGE.fullmatch(attributes["ref"])):
            sheet.merge(_column(span[1]), int(span[2]) - 1, int(span[3]) - 1)

    def closed(tag: str) -> None:
        nonlocal text, spoken
        if ":" in tag:
            tag = local(tag)
        if tag == "v" or (tag == "t" and not spoken):
            text += "".join(loose)
        elif tag == "c":
            kind = cell.get("t", "n")
            if formula:
                sheet.note_formula(row, column, placeholder=text == "0" and kind == "n")
            if text:
                sheet.put(row, column, _value(kind, text, strings, formats.get(cell.get("s", "0"))))
            elif formula and kind != "str":
                sheet.put(row, column, NEVER_CALCULATED)
        elif tag == "rPh":
            spoken = False

    parse(chunks, opened, closed, loose.append)


def _value(
    kind: str, text: str, strings: list[str], show: Callable[[float], object] | None
) -> object:
    if kind == "n":
        return plain(text) if show is None else show(plain(text))
    if kind == "s":
        return strings[int(text)]
    if kind == "b":
        return text.strip() in ("1", "true")
    if kind == "e":
        return Unreadable(f"the cell holds the error {text}")
    return DATE if kind == "d" else text


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"no column is called {letters[:20]!r}")
    return sum((ord(own) - 64) * 26**place for place, own in enumerate(letters.upper()[::-1])) - 1
