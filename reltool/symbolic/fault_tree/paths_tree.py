"""The tree of acyclic paths with the names of its nodes and links, for printing and drawing."""

from __future__ import annotations

from collections.abc import Iterator

from reltool.model.circuit import Connectivity
from reltool.model.problem import Problem
from reltool.model.requirement import label_of
from reltool.model.text import dot_quoted, printable
from reltool.paths.search_graph import ARTIFICIAL
from reltool.paths.tree import Branch
from reltool.symbolic.sets.gates import SimplifiedTree


class PathsTree:
    """Every route of one connection, as a tree with shared prefixes and no dead ends.

    ``str()`` prints a line for each stretch between forks. Perfect nodes that are joined by perfect
    two-way links count as one node, so those links are not shown.
    """

    def __init__(self, tree: SimplifiedTree, gate: Connectivity, problem: Problem) -> None:
        self._asked, self._root = tree.asked, tree.root
        if (origin := problem.origin) is not None:
            self._nodes = [label_of(node) for node in origin.nodes]
            self._links = [link.name for link in origin.links]
        else:
            self._nodes = _stand_in_names("node", gate.node_wires, problem.names)
            self._links = _stand_in_names("link", gate.link_wires, problem.names)

    def __str__(self) -> str:
        lines = []
        pending = [(branch, "", "") for branch in reversed(self._root.children)]
        while pending:
            branch, lead, indent = pending.pop()
            words = [self._text(branch)]
            while len(branch.children) == 1:
                (branch,) = branch.children
                words.append(self._text(branch))
            lines.append(printable(lead + " ".join(filter(None, words))))
            for number, child in enumerate(reversed(branch.children)):
                corner, stem = ("|", "| ") if number else ("`", "  ")
                pending.append((child, f"{indent}{corner}", f"{indent}{stem}  "))
        return "\n".join(lines) or "(no path)"

    def __repr__(self) -> str:
        return f"<PathsTree with {sum(1 for _ in self._branches()):,} nodes>"

    def to_dot(self) -> str:
        """The tree in Graphviz's DOT language."""
        numbers: dict[Branch | None, int] = {}
        lines = ["digraph paths_tree {"]
        for branch in self._branches():
            number = numbers[branch] = len(numbers)
            node, link = self._asked.nodes[branch.label], self._asked.links[branch.label]
            lines.append(f"  n{number} [label={dot_quoted(self._nodes[node])}];")
            if link != ARTIFICIAL:
                label = dot_quoted(self._links[link])
                lines.append(f"  n{numbers[branch.parent]} -> n{number} [label={label}];")
        return "\n".join([*lines, "}", ""])

    def _branches(self) -> Iterator[Branch]:
        pending = list(reversed(self._root.children))
        while pending:
            if self._asked.nodes[(branch := pending.pop()).label] != ARTIFICIAL:
                yield branch
                pending += reversed(branch.children)

    def _text(self, branch: Branch) -> str:
        node, link = self._asked.nodes[branch.label], self._asked.links[branch.label]
        if link == ARTIFICIAL:
            return "" if node == ARTIFICIAL else self._nodes[node]
        return f"-({self._links[link]})-> {self._nodes[node]}"


def _stand_in_names(kind: str, wires: tuple[int, ...], names: tuple[str, ...]) -> list[str]:
    """Names for a combined system, which does not keep the names of perfect nodes and links."""
    return [
        names[wire] if 0 <= wire < len(names) else f"{kind} {number}"
        for number, wire in enumerate(wires, 1)
    ]
