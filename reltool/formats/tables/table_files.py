"""Tables as whole files: delimited text, workbooks and data frames."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.formats.drafts.builder import Builder
from reltool.formats.sources.registry import refuse_by_sheets
from reltool.formats.sources.source import Source
from reltool.formats.tables.delimited import read_delimited
from reltool.formats.tables.frames import frame_sheet
from reltool.formats.tables.link_table import read_links, read_nodes
from reltool.formats.tables.sheets import Sheet


def read_table(source: Source, into: Builder) -> None:
    read_links(into.table(source, ("from", "to"), "links"), into)


def read_workbook(source: Source, into: Builder) -> None:
    from reltool.formats.tables.other_sheets import warn_of_sheets
    from reltool.formats.tables.workbook import Workbook, read_system

    book = Workbook(source.data)
    if into.options.sheet is None and "from" not in into.options.columns:
        refuse_by_sheets(book.names)
    sheets = book.link_sheets(into.options, into.reading)
    for sheet in sheets:
        read_links(sheet, into)
    used = [sheet.name for sheet in sheets]
    if (name := book.called("nodes")) and name not in used:
        read_nodes(book.sheet(name), into)
        used.append(name)
    if (name := book.called("system")) and read_system(book.sheet(name), into.network):
        used.append(name)
    unread = [book.sheet(name) for name in book.names if name not in used]
    into.last_steps.append(lambda: warn_of_sheets(unread, into.network, into.options, into.reading))


def text_table(source: Source, into: Builder, roles: Sequence[str], title: str) -> Sheet:
    return read_delimited(into.text(source), roles, into.options, into.reading)


def frame_table(source: Source, into: Builder, roles: Sequence[str], title: str) -> Sheet:
    return frame_sheet(source.given)


def workbook_table(source: Source, into: Builder, roles: Sequence[str], title: str) -> Sheet:
    from reltool.formats.tables.workbook import Workbook

    book = Workbook(source.data)
    return book.sheet(book.called(title) or book.names[0])
