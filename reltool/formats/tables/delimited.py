"""Reads and writes CSV, TSV and whitespace-separated edge lists."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeAlias

from reltool.formats.cells.grid import ByColumn, TextColumn
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.roles.names import is_known
from reltool.formats.tables.sheets import MOST_TITLE_ROWS, Sheet, find_header
from reltool.formats.text.files import lines_of
from reltool.model.text import from_spreadsheet_text, spreadsheet_text
from reltool.runtime.errors import ModelError

_SEPARATORS = {",": "CSV", ";": "CSV with semicolons", "\t": "TSV", "|": "CSV with bars"}
_Rows: TypeAlias = Sequence[Sequence[object]]

_BATCH = 2000
_PIECE = re.compile(r"(?s:.{1,30000})[^\n]*\n?")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_ATTRIBUTE = re.compile(r"""\s*'([^']*)':\s*(?:'([^'\\]*)'|"([^"\\]*)"|([^,'"{}\[(]+))\s*(?:,|$)""")


def read_delimited(text: str, roles: Sequence[str], options: Options, reading: Reading) -> Sheet:
    """Split text into cells, using the separator that yields a header with these roles."""
    if stated := re.match(r'"?sep=(.)"?[,;]*(?=[\r\n])', text):
        text, separator = text[stated.end() :], stated[1]
    else:
        separator = _separator(text[:200_000], roles, options)
    reading.format = reading.format or _SEPARATORS.get(separator, "edge list")
    if separator == " ":
        return _spaced(text, options)
    mark = None if separator == ";" else "."
    batches = _batches(text, separator)
    rows: list[list[object]] = []
    while len(rows) < _BATCH and (batch := next(batches, None)) is not None:
        rows += map(list, batch)
    if (start := find_header(rows, roles, options)) is not None:
        tail = _even_tail(rows, start, batches)
        return Sheet(rows, "delimited", mark, tail=tail)
    rows += map(list, chain.from_iterable(batches))
    comments: list[str] = []
    for row in rows:
        if row and not str(row[0]).startswith("#"):
            break
        comments += map(str, row)
        row.clear()
    return Sheet(rows, "delimited", mark, comments=comments)


def _even_tail(rows: list[list[object]], start: int, batches: Iterator[_Rows]) -> ByColumn | None:
    """The remaining rows by column, if all are plain data. Otherwise append them to ``rows``."""
    header = rows[start]
    columns: list[list[object]] = [TextColumn() for _ in header]
    # Intern equal cells to save memory. Names are unique, and the builder interns the ends.
    pools: list[dict[object, object] | None] = [
        None if any(is_known(str(name), role) for role in ("name", "from", "to")) else {}
        for name in header
    ]
    for batch in batches:
        if isinstance(batch, ByColumn):
            cells: list[Any] = batch.columns
        else:
            cells = list(zip(*batch, strict=True)) if len(set(map(len, batch))) == 1 else []
        if (
            len(cells) != len(header)
            or not any(all(map(str.strip, column)) for column in cells[:3])
            or "\n#" in "\n" + "\n".join(cells[0])
            or (header[0] in cells[0] and header in map(list, batch))
        ):
            rows += map(list, chain(zip(*columns, strict=True), batch, *batches))
            return None
        for column, own, pool in zip(columns, cells, pools, strict=True):
            column += own if pool is None else map(pool.setdefault, own, own)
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
    """Guess the separator. A space means any whitespace."""
    lines = list(islice(filter(str.strip, lines_of(sample)), MOST_TITLE_ROWS))
    splits = {separator: _loosely_split(lines, separator) for separator in _SEPARATORS}
    splits[" "] = [_words(line) for line in lines]
    widths = {
        separator: {len(row) for row in rows if row and not row[0].startswith(("#", "%"))}
        for separator, rows in splits.items()
    }
    # Tabs used for alignment, or mixed with spaces, count as whitespace.
    if len(widths["\t"]) > 1 and len(widths[" "]) == 1:
        del splits["\t"]
    starts = {separator: find_header(rows, roles, options) for separator, rows in splits.items()}
    # Try tabs first if they give a header: a JSON cell split at commas can look like one too.
    for separator in sorted(splits, key=lambda own: own != "\t" or starts[own] != 0):
        start, rows = starts[separator], splits[separator]
        if start is None or len(rows[start]) < 2:
            continue
        # A title such as "links from north to south" is not a header.
        if separator != " " or len(rows[start]) in map(len, rows[start + 1 :] or rows):
            return separator
    if len(roles) == 1 or not lines:
        # A comma may be a decimal mark, so it is the last choice.
        return next((own for own in "\t;|" if 2 * sum(own in x for x in lines) > len(lines)), ",")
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


def _batches(text: str, separator: str) -> Iterator[_Rows]:
    """Yield rows in batches, because a StringIO of the whole text takes 4 bytes per character."""
    if '"' in text:
        # Strict parsing detects unclosed quotes but forbids spaces after a closing quote.
        gap = re.escape(separator)
        field = rf'(?:^|(?<=[{gap}\r\n])) *("[^"]*(?:""[^"]*)*") *(?=[{gap}\r\n]|\Z)'
        text = re.sub(field, r"\1", text) if '" ' in text else text
    pieces, count = (piece[0] for piece in _PIECE.finditer(text)), 0
    for piece in pieces:
        if plain := _plain_rows(piece, separator):
            count += len(plain)
            yield plain
            continue
        # A quoted cell may continue in the next piece.
        texts = chain([piece], pieces if '"' in piece else ())
        lines = chain.from_iterable(io.StringIO(own, newline="") for own in texts)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        rows: list[list[str]] = []
        escaped = "'" in (text if '"' in piece else piece)
        try:
            for row in reader:
                count += 1
                rows.append(list(map(from_spreadsheet_text, row)) if escaped else row)
                if len(rows) == _BATCH:
                    yield rows
                    rows = []
        except (csv.Error, ValueError) as error:
            cause = "a quote is not closed at the end of its cell"
            if "field limit" in str(error):
                cause += f", or a cell is longer than {csv.field_size_limit():,} characters"
            raise ModelError(f"row {count + 1}: {cause}") from None
        if rows:
            yield rows


def _plain_rows(piece: str, separator: str) -> ByColumn | None:
    """Fast path for lines of equal width without quotes or indentation; otherwise None."""
    piece = (piece.replace("\r\n", "\n") if "\r" in piece else piece).removesuffix("\n")
    # Make each line break a cell, to check that all lines have the same width.
    text = piece.replace("\n", f"{separator}\n{separator}")
    indented = " " in text and (text.startswith(" ") or f"{separator} " in text)
    if indented or any(mark in text for mark in "\"'\r"):
        return None
    width, breaks = piece.partition("\n")[0].count(separator) + 1, piece.count("\n")
    cells: list[Any] = text.split(separator)
    if len(cells) != (width + 1) * breaks + width or cells[width :: width + 1] != ["\n"] * breaks:
        return None
    if width == 1 or len(piece) > csv.field_size_limit():
        return None
    return ByColumn([cells[number :: width + 1] for number in range(width)])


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
