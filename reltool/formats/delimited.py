"""CSV, TSV and edge lists: from text to cells, and back."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import islice

from reltool.formats.files import lines_of
from reltool.formats.reading import Options, Reading, shown
from reltool.formats.sheets import MOST_TITLE_ROWS, Sheet, find_header
from reltool.model.errors import ModelError
from reltool.model.text import from_spreadsheet_text, spreadsheet_text

_SEPARATORS = {",": "CSV", ";": "CSV with semicolons", "\t": "TSV", "|": "CSV with bars"}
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
    rows = _split(text, separator)
    if "'" in text:
        rows = [[from_spreadsheet_text(str(cell)) for cell in row] for row in rows]
    if find_header(rows, roles, options) is None:
        for row in rows:
            if row and not str(row[0]).startswith("#"):
                break
            row.clear()
    return Sheet(rows, "delimited", None if separator == ";" else ".")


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
    lines = list(islice(filter(str.strip, lines_of(sample)), MOST_TITLE_ROWS))
    widths = {}
    for separator in _SEPARATORS:
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        header = find_header(rows, roles, options)
        if header is not None and len(rows[header]) > 1:
            # Tabs that only line up columns, or are mixed with spaces, are white space.
            lined_up = separator == "\t" and len(rows[header]) != len(rows[-1])
            if not (lined_up and len({len(line.split()) for line in lines[header:]}) == 1):
                return separator
        data = [len(row) for row in rows if row and not row[0].startswith(("#", "%"))]
        widths[separator] = min(data, default=0)
    words = [_words(line) for line in lines]
    if find_header(words, roles, options) is not None and len(roles) > 1:
        if not any(mark in line for line in lines[:1] for mark in ",;"):
            return " "
    if re.search(r"\s\{('.*)?\}\s*$", lines[-1] if lines else ""):
        return " "
    best = max(widths, key=lambda separator: (widths[separator], separator != ","), default=",")
    if best == "\t" and len({len(row) for row in words if row and row[0][:1] not in "#%"}) == 1:
        if widths[best] == len(words[-1]):
            return " "
    if widths.get(best, 0) > 1:
        return best
    if len(roles) == 1 and all(len(row) > 1 for row in words):
        return " " if len(set(map(len, words))) == 1 else ","
    counts = {separator: sample.count(separator) for separator in ",;"}
    frequent = max(counts, key=counts.__getitem__)
    return frequent if counts[frequent] >= len(lines) / 2 or len(roles) == 1 else " "


def _split(text: str, separator: str) -> list[list[object]]:
    if '"' in text:
        # Strict parsing finds a quote that is never closed, but forbids spaces after one that is.
        gap = re.escape(separator)
        field = rf'(?:^|(?<=[{gap}\r\n])) *("[^"]*(?:""[^"]*)*") *(?=[{gap}\r\n]|\Z)'
        text = re.sub(field, r"\1", text) if '" ' in text else text
    rows: list[list[object]] = []
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        rows.extend(reader)  # type: ignore[arg-type]
    except (csv.Error, ValueError) as error:
        cause = "a quote is not closed where its cell ends"
        if "field limit" in str(error):
            cause += f", or a cell is longer than {csv.field_size_limit():,} characters"
        raise ModelError(f"row {len(rows) + 1}: {cause}") from None
    return rows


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
    return Sheet(rows, "spaced")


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
