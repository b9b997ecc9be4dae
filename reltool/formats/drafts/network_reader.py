"""Sends a source to the reader of its format, and holds what all readers need."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Hashable, Sequence

from reltool.formats.drafts.findings import warn_of_doubled_links, warn_of_stray_names
from reltool.formats.drafts.record_parts import RiskColumn
from reltool.formats.reading import Options, Reading
from reltool.formats.sources.registry import CSV, Format, function_named
from reltool.formats.sources.source import Source
from reltool.formats.tables.link_table import read_links, read_nodes
from reltool.formats.tables.sheets import Sheet
from reltool.formats.text.files import decode
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import ModelError, import_extra


class NetworkReader:
    """Fills a network from a source and perhaps further tables.

    What a reader puts in ``last_steps`` is done by ``finish``, once all of those have been read.
    Where links bring their nodes along, ``declared`` are those that are also listed on their own.
    """

    def __init__(self, network: NetworkData, options: Options, reading: Reading) -> None:
        self.network, self.options, self.reading = network, options, reading
        self.risks = RiskColumn()
        self.last_steps: list[Callable[[], None]] = []
        self.nodes: Source | None = None  # A table of nodes that is still to be read.
        self.declared: Collection[Hashable] | None = None

    def read(self, source: Source) -> None:
        known = _usable(source)
        if not (source.is_object or os.path.isdir(source.path) or source.opening.strip()):
            raise ModelError("the file is empty")
        self.reading.format = known.name
        function_named(known.reader)(source, self)

    def text(self, source: Source) -> str:
        return decode(source.data, self.options.encoding, self.reading)

    def table(self, source: Source, roles: Sequence[str], title: str) -> Sheet:
        """A further table, whose header has these roles. In a workbook, it may have this title."""
        known = source.format if source.format.table or source.is_object else CSV
        if not known.table:
            raise ModelError("expected a table: a file or a DataFrame")
        sheet: Sheet = function_named(known.table)(source, self, roles, title)
        return sheet

    def add_links(self, sheet: Sheet) -> None:
        read_links(sheet, self.network, self.risks, self.options, self.reading)
        self.declared = self.declared or ()

    def add_nodes(self, sheet: Sheet) -> None:
        nodes = read_nodes(sheet, self.network, self.risks, self.options, self.reading)
        if self.declared is not None:
            self.declared = {*self.declared, *nodes}

    def finish(self) -> None:
        self.risks.add_to(self.network)
        for step in self.last_steps:
            step()
        warn_of_doubled_links(self.network, self.reading)
        if self.declared is not None:
            warn_of_stray_names(self.network, self.declared, self.reading)


def _usable(source: Source) -> Format:
    known = source.format
    if known.refusal:
        raise ModelError(known.refusal)
    if known.needs and not source.is_object:
        import_extra(*known.needs.split(":"))
    return known
