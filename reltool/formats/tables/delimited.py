"""CSV, TSV and edge lists: from text to cells, and back."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from reltool.formats.cells.grid import ByColumn
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.roles.names import is_known
from reltool.formats.tables.sheets import MOST_TITLE_ROWS, Sheet, find_header
from reltool.formats.text.files import lines_of
from reltool.model.text import from_spreadsheet_text, spreadsheet_text
from reltool.runtime.errors import ModelError

_SEPARATORS = {",": "CSV", ";": "CSV with semicolons", "\t": "TSV", "|": "CSV with bars"}
_BATCH = 2000
_PIECE = re.compile(r"(?s:.{1,1000000})[^\n]*\n?")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_ATTRIBUTE = re.compile(r"""\s*'([^']*)':\s*(?:'([^'\\]*)'|"([^"\\]*)"|([^,'"{}\[(]+))\s*(?:,|$)""")


def read_delimited(text: str, roles: Sequence[str], options: Options, reading: Reading) -> Sheet:
    """Split text at the separator under which a header with these roles appears."""
    if stated := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text):
        text, separator = text[stated.end() :], stated[1]
    else:
        separator = _separator(text[:200_000], roles, options)
    reading.format = reading.format or _SEPARATORS.get(separator, "edge list")
    if separator == " ":
        return _spaced(text, options)
    mark = None if separator == ";" else "."
    lines = _split(text, separator)
    rows = list(islice(lines, _BATCH))
    if (start := find_header(rows, roles, options)) is not None:
        tail = _even_tail(rows, start, lines)
        return Sheet(rows, "delimited", mark, tail=tail)
    rows += lines
    comments: list[str] = []
    for row in rows:
        if row and not str(row[0]).startswith("#"):
            break
        comments += map(str, row)
        row.clear()
    return Sheet(rows, "delimited", mark, comments=comments)


def _even_tail(
    rows: list[list[object]], start: int, lines: Iterator[list[object]]
) -> ByColumn | None:
    """The other lines by column, if all are plain rows of data. If not, they are added to rows."""
    header = rows[start]
    columns: list[list[object]] = [[] for _ in header]
    unique = [is_known(str(name), "name") for name in header]
    pool: dict[object, object] = {}
    while batch := list(islice(lines, _BATCH)):
        even = set(map(len, batch)) == {len(header)} and header not in batch
        cells: list[Any] = list(zip(*batch, strict=True)) if even else []
        filled = any(all(map(str.strip, column)) for column in cells[:3])
        if not filled or "\n#" in "\n" + "\n".join(cells[0]):
            rows += [*map(list, zip(*columns, strict=True)), *batch, *lines]
            return None
        for column, own, alone in zip(columns, cells, unique, strict=True):
            column += own if alone else map(pool.setdefault, own, own)
    return ByColumn(columns) if columns[0] else None


def delimited_text(rows: Iterable[Sequence[object]], separator: str) -> str:
    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows(
        [_cell_text(cell) for cell in row] for row in rows
    )
    return output.getvalue()


def _cell_text(cell: object) -> object:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return spreadsheet_text(cell) if isinstance(cell, str) else cell


def _separator(sample: str, roles: Sequence[str], options: Options) -> str:
    """A space stands for any white space."""
    lines = list(islice(filter(str.strip, lines_of(sample)), MOST_TITLE_ROWS))
    splits = {separator: _loosely_split(lines, separator) for separator in _SEPARATORS}
    splits[" "] = [_words(line) for line in lines]
    widths = {
        separator: {len(row) for row in rows if row and not row[0].startswith(("#", "%"))}
        for separator, rows in splits.items()
    }
    # Tabs that only line up columns, or are mixed with spaces, are white space.
    if len(widths["\t"]) > 1 and len(widths[" "]) == 1:
        del splits["\t"]
    for separator, rows in splits.items():
        start = find_header(rows, roles, options)
        if start is None or len(rows[start]) < 2:
            continue
        # A title such as "links from north to south" is no header.
        if separator != " " or len(rows[start]) in map(len, rows[start + 1 :] or rows):
            return separator
    if len(roles) == 1 or not lines:
        return ","
    if lines[-1].rstrip().endswith("}") or widths["\t"] == widths[" "] != {1}:
        return " "
    for separator in "\t;,|":
        if separator in splits and 2 * sum(len(row) > 1 for row in splits[separator]) > len(lines):
            return separator
    return " "


def _loosely_split(lines: Sequence[str], separator: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _split(text: str, separator: str) -> Iterator[list[object]]:
    if '"' in text:
        # Strict parsing finds a quote that is never closed, but forbids spaces after one that is.
        gap = re.escape(separator)
        field = rf'(?:^|(?<=[{gap}\r\n])) *("[^"]*(?:""[^"]*)*") *(?=[{gap}\r\n]|\Z)'
        text = re.sub(field, r"\1", text) if '" ' in text else text
    # In pieces, since a StringIO takes four bytes for each character.
    pieces = (io.StringIO(piece[0], newline="") for piece in _PIECE.finditer(text))
    reader = csv.reader(
        chain.from_iterable(pieces), delimiter=separator, skipinitialspace=True, strict=True
    )
    escaped, count = "'" in text, 0
    try:
        for row in reader:
            count += 1
            yield list(map(from_spreadsheet_text, row)) if escaped else row  # type: ignore[misc]
    except (csv.Error, ValueError) as error:
        cause = "a quote is not closed where its cell ends"
        if "field limit" in str(error):
            cause += f", or a cell is longer than {csv.field_size_limit():,} characters"
        raise ModelError(f"row {count + 1}: {cause}") from None


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def _spaced(text: str, options: Options) -> Sheet:
    lines = [re.sub(r"\s#(\s.*)?$", "", line) if "#" in line else line for line in lines_of(text)]
    data = [i for i, line in enumerate(lines) if line.strip()[:1] not in ("", "#", "%")]
    if data and all(lines[i].rstrip().endswith("}") for i in data):
        return _with_attributes(lines, data)
    rows: list[list[object]] = [[] for _ in lines]
    for index in data:
        rows[index] = list(_words(lines[index]))
    if data and data[0]:
        # The last comment above the data is often the header.
        above: list[object] = list(_words(lines[data[0] - 1].lstrip("#% \t")))
        fits = len(above) == len(rows[data[0]])
        if fits and find_header([rows[data[0]], above], ("from", "to"), options) == 1:
            rows[data[0] - 1] = above
    comments = lines[: data[0]] if data else []
    return Sheet(rows, "spaced", comments=comments[: len(comments) - any(rows[: len(comments)])])


def _with_attributes(lines: Sequence[str], data: Sequence[int]) -> Sheet:
    """An edge list as networkx writes it, with a dict after the two ends."""
    links: dict[int, dict[str, object]] = {}
    for index in data:
        ends, _, attributes = lines[index].rstrip()[:-1].partition("{")
        link: dict[str, object] = {}
        position = 0
        while match := _ATTRIBUTE.match(attributes, position):
            link[match[1]], position = match[2] or match[3] or match[4], match.end()
        if len(ends.split()) != 2 or attributes[position:].strip():
            raise ModelError(
                f"row {index + 1}: expected two nodes and plain attributes, "
                f"not {shown(lines[index])}"
            )
        links[index] = link | dict(zip(("from", "to"), ends.split(), strict=True))
    header = list(dict.fromkeys(key for link in links.values() for key in link))
    rows = [[links[i].get(key) for key in header] if i in links else [] for i in range(len(lines))]
    return Sheet([list(header), *rows], "cells", first_row=0)
