"""Reads a Pajek network, which may mix edges, arcs, lists of either, and a matrix."""

from __future__ import annotations

import re

from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.graphs.numbered import (
    add_numbered_nodes,
    check_count,
    each_line,
    join_opposites,
    node_numbered,
)
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import lines_of
from reltool.runtime.errors import ModelError

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d+)(?:[eE][-+]?\d+)?")
_LINK_SECTIONS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")


def read(source: Source, into: Builder) -> None:
    text = into.text(source)
    network = _Network(len(text))
    each_line(lines_of(text), "%", network.read_line)
    if network.matrix_cells is not None:
        check_count(len(network.graph.nodes) ** 2, network.matrix_cells, "entries of a matrix")
        join_opposites(network.graph, into)
    if network.timed:
        into.reading.warn("times such as [1-5] are not read: nodes and links are always present")
    read_graph_file(network.graph, into)


class _Network:
    def __init__(self, file_size: int) -> None:
        self._file_size, self._section = file_size, ""
        self.graph, self.timed = GraphFile(), False
        self.matrix_cells: int | None = None

    def read_line(self, line: str) -> None:
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if line.startswith("*"):
            self._heading(words[0][1:].lower(), words[1:])
        elif self._section not in _OTHER_DATA:
            if re.fullmatch(r"\[[-\d,*]+\]", words[-1]) and line.endswith("]"):
                self.timed, words = True, words[:-1] or words
            self._data(words)

    def _heading(self, section: str, words: list[str]) -> None:
        if section == "vertices" and self._section in _OTHER_DATA:
            return
        if section in ("network", "vertices") and self.graph.nodes:
            raise ModelError("a second network starts here, but a model file must hold exactly one")
        if section == "network":
            self.graph.title = " ".join(words) or None
        elif section == "vertices":
            add_numbered_nodes(self.graph, words[0] if words else "", self._file_size)
        elif section == "matrix":
            self.matrix_cells = self.matrix_cells or 0
        elif section not in (*_LINK_SECTIONS, *_OTHER_DATA):
            raise ModelError(f"unknown section {shown(f'*{section}')}")
        self._section = section

    def _data(self, words: list[str]) -> None:
        graph, directed = self.graph, self._section.startswith("arcs")
        if self._section == "vertices":
            attributes = graph.nodes[int(node_numbered(words[0], graph)) - 1][1]
            attributes["label"] = words[1] if len(words) > 1 else None
            if len(words) > 3 and all(map(_NUMBER.fullmatch, words[2:4])):
                attributes.update(x=words[2], y=words[3])
        elif self._section == "matrix":
            for word in words:
                self._matrix_cell(word)
        elif self._section.endswith("list"):
            start, *ends = (node_numbered(word.removeprefix("-"), graph) for word in words)
            graph.edges += [Edge(start, end, directed, {}) for end in ends]
        elif self._section in _LINK_SECTIONS and len(words) > 1:
            start, end = node_numbered(words[0], graph), node_numbered(words[1], graph)
            graph.edges.append(Edge(start, end, directed, _link_attributes(words[2:])))
        else:
            raise ModelError("expected a section such as *Vertices, or the two ends of a link")

    def _matrix_cell(self, word: str) -> None:
        if not _NUMBER.fullmatch(word):
            raise ModelError(f"an entry must be a number, not {shown(word)}")
        cells = self.matrix_cells or 0
        row, column = divmod(cells, len(self.graph.nodes) or 1)
        self.matrix_cells = cells + 1
        if float(word) and row != column:
            self.graph.edges.append(Edge(str(row + 1), str(column + 1), True, {"weight": word}))


def _link_attributes(words: list[str]) -> dict[str, object]:
    """Read a weight and then key-value pairs. Short keys, except ``l``, are for drawing."""
    attributes: dict[str, object] = {}
    if words and _NUMBER.fullmatch(words[0]):
        attributes["weight"], words = words[0], words[1:]
    for key, value in zip(words[::2], words[1::2], strict=False):
        if key == "l" or len(key) > 2:
            attributes["label" if key == "l" else key] = value
    return attributes
