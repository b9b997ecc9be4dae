"""Convert a fault tree to the plain data that ``reltool.drawing`` draws."""

from __future__ import annotations

from collections.abc import Collection
from typing import Protocol

from reltool.drawing.scene import Scene
from reltool.drawing.tree_picture import DrawnGate, tree_scene
from reltool.model.problem import Problem
from reltool.runtime.errors import TooLargeError
from reltool.symbolic.fault_tree.gate import Tree

_MOST_TREE_INPUTS = 10_000


class _Tree(Tree, Protocol):
    _problem: Problem


def labels_of(problem: Problem) -> dict[str, str]:
    """The descriptions that a fault tree's file gives its gates and events, by name."""
    if (stated := problem.stated) is None:
        return {}
    named = ((stated.events.get(key, key), text) for key, text in stated.labels.items())
    return {name: " ".join(text.split()) for name, text in named if text.strip() not in (name, "")}


def tree_scene_of(tree: _Tree, marked: Collection[str] = ()) -> Scene:
    if (size := sum(len(gate.inputs) for gate in tree.gates)) > _MOST_TREE_INPUTS:
        raise TooLargeError(
            f"the fault tree's gates have {size:,} inputs, but a picture can show at most "
            f"{_MOST_TREE_INPUTS:,}: write the tree as text or in DOT format instead"
        )
    gates = {
        gate.name: DrawnGate(
            gate.kind,
            gate.need,
            [source for source in gate.inputs if isinstance(source, str)],
            [source.name for source in gate.inputs if not isinstance(source, str)],
        )
        for gate in reversed(tree.gates)
    }
    return tree_scene(gates, labels_of(tree._problem), marked)
