"""Tables as whole files: delimited text, workbooks and data frames."""

from __future__ import annotations

from collections.abc import Sequence

from reltool.formats.drafts.network_reader import NetworkReader
from reltool.formats.sources.source import Source
from reltool.formats.tables.delimited import delimited_text, read_delimited
from reltool.formats.tables.frames import frame_sheet
from reltool.formats.tables.sheets import Sheet
from reltool.model.network_data import NetworkData


def read_text(source: Source, into: NetworkReader) -> None:
    into.add_links(text_table(source, into, ("from", "to"), "links"))


def read_frame(source: Source, into: NetworkReader) -> None:
    into.add_links(frame_sheet(source.given))


def read_workbook(source: Source, into: NetworkReader) -> None:
    from reltool.formats.tables.other_sheets import tell_of_sheets
    from reltool.formats.tables.workbook import Workbook, read_system

    book = Workbook(source.data)
    sheets = book.link_sheets(into.options, into.reading)
    for sheet in sheets:
        into.add_links(sheet)
    used = [sheet.name for sheet in sheets]
    if (name := book.called("nodes")) and name not in used:
        into.add_nodes(book.sheet(name))
        used.append(name)
    if (name := book.called("system")) and read_system(book.sheet(name), into.network):
        used.append(name)
    unread = [book.sheet(name) for name in book.names if name not in used]
    into.last_steps.append(lambda: tell_of_sheets(unread, into.network, into.options, into.reading))


def text_table(source: Source, into: NetworkReader, roles: Sequence[str], title: str) -> Sheet:
    return read_delimited(into.text(source), roles, into.options, into.reading)


def frame_table(source: Source, into: NetworkReader, roles: Sequence[str], title: str) -> Sheet:
    return frame_sheet(source.given)


def workbook_table(source: Source, into: NetworkReader, roles: Sequence[str], title: str) -> Sheet:
    from reltool.formats.tables.workbook import Workbook

    book = Workbook(source.data)
    return book.sheet(book.called(title) or book.names[0])


def csv_text(network: NetworkData, separator: str = ",") -> str:
    from reltool.formats.writing.writers import link_table

    text = delimited_text(link_table(network, in_workbook=False), separator)
    return text if text.isascii() else f"\ufeff{text}"  # Excel needs the mark to see UTF-8.


def tsv_text(network: NetworkData) -> str:
    return csv_text(network, "\t")


def xlsx_bytes(network: NetworkData) -> bytes:
    from reltool.formats.workbooks.xlsx_writer import workbook_bytes
    from reltool.formats.writing import writers

    tables = {
        "links": writers.link_table(network, in_workbook=True),
        "nodes": writers.node_table(network),
        "system": writers.system_table(network),
    }
    return workbook_bytes({name: rows for name, rows in tables.items() if rows})
