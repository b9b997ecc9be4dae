"""What a notebook shows by itself. Nothing here computes a probability, or takes long."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reltool.model.errors import ModelError
from reltool.network import Network
from reltool.report.drawing.svg import svg_of
from reltool.report.scenes import map_scene, size_of, tree_scene_of

if TYPE_CHECKING:
    from reltool.symbolic.fault_tree import FaultTree

_MOST_PARTS = 2000
_MOST_TREE_INPUTS = 500


def network_svg(network: Network) -> str | None:
    """None when the network is empty or large, or is still too inconsistent to draw."""
    if len(network.nodes) + len(network.links) > _MOST_PARTS:
        return None
    try:
        return svg_of(map_scene(network))
    except ModelError:
        return None


def fault_tree_svg(tree: FaultTree) -> str:
    """Raises TooLargeError for a tree that no picture could show."""
    return svg_of(tree_scene_of(tree))


def small_fault_tree_svg(tree: FaultTree) -> str | None:
    return fault_tree_svg(tree) if size_of(tree) <= _MOST_TREE_INPUTS else None
