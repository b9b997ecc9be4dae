"""Reads a square Matrix Market file as an adjacency matrix."""

from __future__ import annotations

from collections.abc import Iterator

from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.graphs.numbered import (
    add_numbered_nodes,
    check_count,
    count_of,
    each_line,
    join_opposites,
    node_numbered,
)
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import lines_of
from reltool.runtime.errors import ModelError

_VALUE_COUNTS = {"pattern": 0, "integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(source: Source, into: Builder) -> None:
    text = into.text(source)
    lines = lines_of(text)
    matrix = _Matrix(next(filter(str.strip, lines), ""), len(text))
    each_line(lines, "%", matrix.read_line)
    check_count(matrix.stated, matrix.found, "entries")
    graph = matrix.graph
    join_opposites(graph, into)
    if matrix.may_be_probabilities and "entries" not in into.options.columns.values():
        into.reading.warn(
            "the entries are not read: give them a role, as in --column failure=entries, or "
            "ignore them with --column ignore=entries"
        )
    ways = {int(edge.source) < int(edge.target) for edge in graph.edges if edge.directed}
    if len(ways) == 1 and len(graph.edges) > 1 and into.options.directed is None:
        raise ModelError("only half of the matrix is filled: give --undirected or --directed")
    read_graph_file(graph, into)


class _Matrix:
    """Parses a matrix line by line. Diagonal entries and zeros do not make links."""

    def __init__(self, banner: str, file_size: int) -> None:
        match banner.lower().split():
            case [_, "matrix", "coordinate" | "array" as layout, field, symmetry] if (
                field in _VALUE_COUNTS and symmetry in _SYMMETRIES
            ):
                self._dense, self._symmetry = layout == "array", symmetry
                self._value_count = _VALUE_COUNTS[field]
            case _:
                raise ModelError(f"line 1: invalid Matrix Market banner: {shown(banner)}")
        self._file_size = file_size
        self._places: Iterator[list[str]] | None = None
        self._seen: set[tuple[str, str]] = set()
        self.graph, self.stated, self.found = GraphFile(), 0, 0
        self.may_be_probabilities = False

    def read_line(self, line: str) -> None:
        if self._places is None:
            self._sizes(line.split())
            return
        words = [*next(self._places, ["1", "1"]), *line.split()] if self._dense else line.split()
        if len(words) != 2 + self._value_count:
            raise ModelError(f"expected one entry of the matrix, not {shown(line)}")
        start, end = node_numbered(words[0], self.graph), node_numbered(words[1], self.graph)
        try:
            values = [float(word) for word in words[2:]]
        except ValueError:
            raise ModelError(f"an entry must be a number: {shown(line)}") from None
        self.found += 1
        if start == end or (values and not any(values)):
            return
        if (start, end) in self._seen:
            raise ModelError(f"row {start}, column {end} is given twice")
        self._seen.add((start, end))
        self.may_be_probabilities |= len(values) == 1 and 0 < values[0] < 1
        attributes: dict[str, object] = {"entries": values[0]} if len(values) == 1 else {}
        if self._symmetry == "general":
            self.graph.edges.append(Edge(start, end, True, attributes))
        else:
            low, high = sorted((start, end), key=int)
            self._seen.add((end, start))
            self.graph.edges.append(Edge(low, high, False, attributes))

    def _sizes(self, words: list[str]) -> None:
        if len(words) != (2 if self._dense else 3):
            raise ModelError("expected the numbers of rows, of columns and, if sparse, of entries")
        if words[0] != words[1]:
            raise ModelError(f"the matrix must be square, and is {words[0]} by {words[1]}")
        add_numbered_nodes(self.graph, words[0], self._file_size)
        size, general = len(self.graph.nodes), self._symmetry == "general"
        below = self._symmetry == "skew-symmetric"
        self._places = (
            [str(row), str(column)]
            for column in range(1, size + 1)
            for row in range(1 if general else column + below, size + 1)
        )
        filled = size * size if general else size * (size + (-1 if below else 1)) // 2
        self.stated = filled if self._dense else count_of(words[2], "the number of entries")
