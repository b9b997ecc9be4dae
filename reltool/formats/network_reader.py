"""Sends a file's bytes to the reader of its format. Each is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from reltool.formats.files import decode
from reltool.formats.parts import RiskColumn
from reltool.formats.reading import Options, Reading
from reltool.formats.tables.frames import frame_sheet
from reltool.formats.tables.sheets import Sheet
from reltool.formats.tables.table import read_links, read_nodes
from reltool.model.errors import ModelError
from reltool.model.network import NetworkData

if TYPE_CHECKING:
    from reltool.formats.graphs.graph_file import GraphFile


class NetworkReader:
    """Fills a network from a file and perhaps a table of nodes. ``finish`` adds shared risks."""

    def __init__(self, network: NetworkData, options: Options, reading: Reading) -> None:
        self._network, self._options, self._reading = network, options, reading
        self._risks = RiskColumn()

    def read(self, kind: str, data: bytes) -> None:
        if not data.strip():
            raise ModelError("the file is empty")
        if kind in ("open-psa", "galileo"):
            raise ModelError("this is a fault tree, and not a network: use load_fault_tree")
        if kind == "dot":
            raise ModelError("DOT is written for drawing, and not read: use GraphML or a table")
        if kind == "table":
            self._links(self._delimited(data, ("from", "to")))
        elif kind == "xlsx":
            self._workbook(data)
        elif kind == "xml":
            self._graphml(data)
        else:
            self._reading.format = kind.upper()
            self._structured(kind, decode(data, self._options.encoding, self._reading))

    def read_frame(self, frame: Any) -> None:
        self._reading.format = "DataFrame"
        self._links(frame_sheet(frame))

    def read_nodes(self, kind: str, data: bytes) -> None:
        if kind == "xlsx":
            from reltool.formats.tables.workbook import Workbook

            book = Workbook(data)
            self._nodes(book.sheet(book.called("nodes") or book.names[0]))
        else:
            self._nodes(self._delimited(data, ("node",)))

    def read_node_frame(self, frame: Any) -> None:
        self._nodes(frame_sheet(frame))

    def finish(self) -> None:
        self._risks.add_to(self._network)

    def _links(self, sheet: Sheet) -> None:
        read_links(sheet, self._network, self._risks, self._options, self._reading)

    def _nodes(self, sheet: Sheet) -> None:
        read_nodes(sheet, self._network, self._risks, self._options, self._reading)

    def _graph(self, graph: GraphFile) -> None:
        from reltool.formats.graphs.graph_file import read_graph_file

        read_graph_file(graph, self._network, self._risks, self._options, self._reading)

    def _delimited(self, data: bytes, roles: Sequence[str]) -> Sheet:
        from reltool.formats.tables.delimited import read_delimited

        text = decode(data, self._options.encoding, self._reading)
        return read_delimited(text, roles, self._options, self._reading)

    def _workbook(self, data: bytes) -> None:
        from reltool.formats.tables.workbook import Workbook, read_system

        book = Workbook(data)
        links = book.link_sheet(self._options, self._reading)
        self._links(links)
        used = [links.name]
        if (name := book.called("nodes")) and name != links.name:
            self._nodes(book.sheet(name))
            used.append(name)
        if (name := book.called("system")) and read_system(book.sheet(name), self._network):
            used.append(name)
        book.report_unread(used, self._options, self._reading)

    def _graphml(self, data: bytes) -> None:
        from reltool.formats.graphs.graphml import read_graphml
        from reltool.formats.markup import parse_xml

        root = parse_xml(data, self._options.encoding, self._reading)
        self._graph(read_graphml(root, self._reading))

    def _structured(self, kind: str, text: str) -> None:
        from reltool.formats import document, syntax

        if kind == "gml":
            from reltool.formats.graphs.gml import read_gml

            self._graph(read_gml(text, self._reading))
            return
        parsers = {"toml": syntax.parse_toml, "json": syntax.parse_json, "yaml": syntax.parse_yaml}
        content = parsers[kind](text)
        if kind == "json":
            from reltool.formats.graphs.node_link import is_node_link, read_node_link

            if is_node_link(content):
                self._graph(read_node_link(content, self._reading))
                return
        document.read_document(content, self._network)
