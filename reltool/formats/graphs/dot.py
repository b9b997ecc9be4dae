"""Reads Graphviz's DOT language."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

from reltool.formats.drafts.builder import Builder
from reltool.formats.graphs.graph_file import Edge, GraphFile, read_graph_file
from reltool.formats.reading import shown
from reltool.formats.sources.source import Source
from reltool.formats.text.files import MOST_NESTING
from reltool.runtime.errors import ModelError

Attributes: TypeAlias = dict[str, str]

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |"(?P<quoted>(?:[^"\\]|\\.)*+)"
    |(?P<word>-?(?:\.\d+|\d++\.?\d*+)(?:[eE][-+]?\d+)?(?![\w.])|[\w\x80-\U0010ffff]+)
    |(?P<mark>--|->|.)""",
    re.DOTALL | re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_FOR_DRAWING = ("dir", "pos", "shape", "scale", "style", "key", "target", "head", "tail")
_MOST_EDGES_PER_CHARACTER = 20


class _Token(NamedTuple):
    """``kind`` is "id", or else the keyword or the mark itself."""

    kind: str
    text: str
    at: int


def read(source: Source, into: Builder) -> None:
    parser = _Parser(into.text(source))
    graph = GraphFile(_shown_text(parser.read(), "") or None)
    for name, attributes in parser.nodes.items():
        place = attributes.get("pos", "").rstrip("!").split(",")
        position = dict(zip("xy", place, strict=False)) if len(place) > 1 else {}
        graph.nodes.append((name, _described(attributes, name) | position))
    for start, end, attributes in parser.edges.values():
        if "invis" in attributes.get("style", ""):
            into.reading.warn(
                "invisible edges are not read as links, because they usually serve only the layout"
            )
            continue
        way = attributes.get("dir") or ("forward" if parser.joint == "->" else "none")
        if way not in ("forward", "back", "both", "none"):
            raise ModelError(f"edge {shown(start)} to {shown(end)}: unknown dir {shown(way)}")
        ends = (end, start) if way == "back" else (start, end)
        graph.edges.append(Edge(*ends, way in ("forward", "back"), _described(attributes, "")))
    read_graph_file(graph, into)


def _described(attributes: Attributes, name: str) -> dict[str, object]:
    """Drop drawing attributes. ``shape`` and ``scale`` are kept if the shape is a number."""
    weibull = re.match(r"[\d.]", attributes.get("shape", ""))
    kept: dict[str, object] = {
        key: value
        for key, value in attributes.items()
        if key not in _FOR_DRAWING or (weibull and key in ("shape", "scale"))
    }
    if "label" in attributes:
        kept["label"] = _shown_text(attributes["label"], name)
    return kept


def _shown_text(label: str, name: str) -> str:
    escapes = {"N": name, "n": " ", "l": " ", "r": " "}
    label = re.sub(r"\\(.)", lambda escape: escapes.get(escape[1], escape[1]), label)
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), label)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = self._scan()
        self._next = next(self._tokens)
        self._strict, self.joint = False, "--"
        self.nodes: dict[str, Attributes] = {}
        self.edges: dict[object, tuple[str, str, Attributes]] = {}
        self._subgraphs: dict[str, dict[str, None]] = {}
        self._edges_left = _MOST_EDGES_PER_CHARACTER * len(text)

    def read(self) -> str:
        """Fill ``nodes`` and ``edges``, and return the graph's name."""
        self._strict = self._takes("strict")
        if self._takes("digraph"):
            self.joint = "->"
        else:
            self._expect("graph")
        title = self._id() if self._next.kind == "id" else ""
        self._block({"node": {}, "edge": {}}, {}, 0)
        if self._next.kind != "the end":
            raise self._fault("more follows the graph: a file must hold only one")
        return title

    def _block(self, outer: dict[str, Attributes], members: dict[str, None], depth: int) -> None:
        if depth > MOST_NESTING:
            raise self._fault(f"the file is nested deeper than the limit of {MOST_NESTING}")
        defaults = {kind: dict(own) for kind, own in outer.items()}
        self._expect("{")
        while not self._takes("}"):
            if (kind := self._next.kind) in ("graph", "node", "edge"):
                self._expect(kind)
                defaults.get(kind, {}).update(self._attributes())
            elif not self._takes(";"):
                self._statement(defaults, members, depth)

    def _statement(
        self, defaults: dict[str, Attributes], members: dict[str, None], depth: int
    ) -> None:
        groups: list[dict[str, None]] = []
        while not groups or self._takes(self.joint):
            if self._next.kind in ("subgraph", "{"):
                named = self._takes("subgraph") and self._next.kind == "id"
                group = self._subgraphs.setdefault(self._id(), {}) if named else {}
                self._block(defaults, group, depth + 1)
            else:
                name = self._id()
                if not groups and self._takes("="):
                    self._id()
                    return
                group = self._node_list(name, defaults["node"])
            groups.append(group)
            members |= group
        attributes = self._attributes()
        for name in groups[0] if len(groups) == 1 else ():
            self.nodes[name] |= attributes
        for starts, ends in pairwise(groups):
            self._edges_left -= len(starts) * len(ends)
            if self._edges_left < 0:
                raise self._fault("these subgraphs make too many edges for the file's size")
            for start, end in product(starts, ends):
                self._edge(start, end, defaults["edge"], attributes)

    def _node_list(self, name: str, defaults: Attributes) -> dict[str, None]:
        group: dict[str, None] = {}
        while True:
            group[name] = None
            self.nodes.setdefault(name, dict(defaults))
            while self._takes(":"):  # A port.
                self._id()
            if not self._takes(","):
                return group
            name = self._id()

    def _edge(self, start: str, end: str, defaults: Attributes, own: Attributes) -> None:
        """Add an edge. A repeat updates the same edge in a strict graph, or with the same key."""
        ends = (start, end) if self.joint == "->" else frozenset((start, end))
        key = ends if self._strict else (ends, own["key"]) if "key" in own else len(self.edges)
        self.edges.setdefault(key, (start, end, dict(defaults)))[2].update(own)

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._takes("["):
            while not self._takes("]"):
                key = self._id()
                self._expect("=")
                attributes[key] = self._id()
                _ = self._takes(",") or self._takes(";")
        return attributes

    def _id(self) -> str:
        text = self._expect("id")
        while self._takes("+"):
            text += self._expect("id")
        return text

    def _takes(self, kind: str) -> bool:
        if found := self._next.kind == kind:
            self._next = next(self._tokens)
        return found

    def _expect(self, kind: str) -> str:
        token = self._next
        if not self._takes(kind):
            found = token.kind if token.kind == "the end" else shown(token.text)
            raise self._fault(f"expected {'a name' if kind == 'id' else repr(kind)}, not {found}")
        return token.text

    def _fault(self, cause: str) -> ModelError:
        line = self._text.count("\n", 0, self._next.at) + 1
        return ModelError(f"line {line}: {cause}")

    def _scan(self) -> Iterator[_Token]:
        text, at = self._text, 0
        while match := _TOKEN.match(text, at):
            start, at, word = match.start(), match.end(), match[0]
            if match.lastgroup == "quoted":
                joined = re.sub(r"\\\r?\n", "", match["quoted"])
                yield _Token("id", joined.replace('\\"', '"'), start)
            elif match.lastgroup == "word":
                yield _Token(word.lower() if word.lower() in _KEYWORDS else "id", word, start)
            elif word == "<" and (close := self._end_of_html(start)):
                at, inner = close, text[at : close - 1]
                yield _Token("id", " ".join(re.sub("<[^<>]*>", " ", inner).split()), start)
            elif match.lastgroup == "mark":
                yield _Token(word, word, start)
        yield _Token("the end", "", len(text))

    def _end_of_html(self, start: int) -> int | None:
        depth = 0
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                return angle.end()
        return None
