"""The records that a network is made of."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from reltool.model.failure import FailureModel, Probability


class Link(NamedTuple):
    """A link. It is a component unless it is ``perfect``; ``model`` is None until one is given."""

    name: str
    source: Hashable
    target: Hashable
    directed: bool
    perfect: bool
    model: FailureModel | None
    weight: float | None


class Node(NamedTuple):
    """A node. It is a component only when it has a ``model``; ``perfect`` keeps defaults off it.

    ``position`` is (x, y), or (longitude, latitude). ``id`` and ``label`` are what a graph file
    called the node, where that differs from its name; either can pick it as a terminal.
    """

    model: FailureModel | None = None
    perfect: bool = False
    position: tuple[float, float] | None = None
    id: str | None = None
    label: str | None = None


PLAIN_NODE = Node()


class SharedRisk(NamedTuple):
    """An event that takes links and nodes down at once.

    With a ``beta`` it is a common cause, which takes that share of its members' own failures.
    """

    name: str
    links: tuple[str, ...]
    nodes: tuple[Hashable, ...]
    model: FailureModel | None
    beta: Probability | None
