"""A fault tree as text and as DOT."""

from __future__ import annotations

import json
import re

from reltool.model.text import dot_quoted, printable
from reltool.symbolic.fault_tree.gate import Gate, Input, Tree

_MOST_PRODUCTS_SHOWN = 100
_PLAIN = re.compile(r"(?!(?:AND|OR)\Z)[\w.:#>-]+")
_SHAPES = {"and": "house", "or": "invhouse", "atleast": "hexagon"}


def name_text(name: str) -> str:
    """The name, in quotes if it could be misread."""
    return name if _PLAIN.fullmatch(name) else printable(json.dumps(name, ensure_ascii=False))


def set_text(members: frozenset[str]) -> str:
    return "{" + ", ".join(map(name_text, sorted(members))) + "}"


def gates_text(tree: Tree) -> str:
    """The gates as text. The OR gates below a fork's AND gate are shown as parentheses."""
    gates, width = _shown(tree)
    lines = ["Gates, from the top down (a component's name means that it has failed)"]
    return "\n".join(lines + [f"  {gate.name:{width}} = {_definition(gate)}" for gate in gates])


def as_text(tree: Tree) -> str:
    """The gates followed by their expressions. This multiplies out the tree."""
    gates, width = _shown(tree)
    lines = [gates_text(tree), ""]
    lines.append("Expressions, from the bottom up ({a, b} means a AND b; + means OR)")
    for gate in reversed(gates):
        cuts = [] if gate is tree.top else gate.cuts
        nothing = "never" if gate is tree.top else "no terms left"
        lines.append(f"  {gate.name:{width}} = {_sum(gate.expression, ' + ') or nothing}")
        if cuts:
            lines.append(f"  {'':{width}}   minimal cut sets found here: {_sum(cuts, ', ')}")
    return "\n".join(lines)


def as_dot(tree: Tree) -> str:
    ids: dict[Input, str] = {gate: f"g{number}" for number, gate in enumerate(tree.gates)}
    nodes, edges = [], []
    for gate in tree.gates:
        label = dot_quoted(f"{gate.name}: {_operator(gate)}")
        nodes.append(f"  {ids[gate]} [label={label}, shape={_SHAPES[gate.kind]}];")
        for part in gate.inputs:
            if isinstance(part, str):
                # Repeat a basic event under each of its gates, so that the drawing is a tree.
                ids[part] = f"e{len(nodes)}"
                nodes.append(f"  {ids[part]} [label={dot_quoted(part)}, shape=ellipse];")
            edges.append(f"  {ids[gate]} -> {ids[part]};")
    return "\n".join(["digraph fault_tree {", "  edge [arrowhead=none];", *nodes, *edges, "}", ""])


def _shown(tree: Tree) -> tuple[list[Gate], int]:
    gates = [gate for gate in tree.gates if not gate._implied]
    return gates, max(len(gate.name) for gate in gates)


def _operator(gate: Gate) -> str:
    if not gate.inputs:
        return "never" if gate.need else "always"
    return f"at least {gate.need} of" if gate.kind == "atleast" else gate.kind.upper()


def _definition(gate: Gate) -> str:
    parts = [
        name_text(part)
        if isinstance(part, str)
        else (f"({_definition(part)})" if part._implied else part.name)
        for part in gate.inputs
    ]
    if gate.kind == "atleast":
        return f"{_operator(gate)} ({', '.join(parts)})"
    return f" {_operator(gate)} ".join(parts) or _operator(gate)


def _sum(products: list[frozenset[str]], joint: str) -> str:
    shown = [set_text(members) for members in products[:_MOST_PRODUCTS_SHOWN]]
    if len(products) > len(shown):
        shown.append(f"{len(products) - len(shown):,} more")
    return joint.join(shown)
