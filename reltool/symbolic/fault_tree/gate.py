"""One gate of the fault tree that users inspect."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, Protocol, TypeAlias

from reltool.symbolic.sets.families import Sets


class Gate:
    """A failure that occurs when ``need`` of the ``inputs`` do: gates, and components by name."""

    def __init__(self, tree: Tree, need: int, inputs: Iterable[Input]) -> None:
        self.name, self.need, self.inputs = "", need, tuple(inputs)
        self._tree = tree
        self._implied = False

    @property
    def kind(self) -> Literal["and", "or", "atleast"]:
        """An ``"or"`` without inputs never occurs, and an ``"and"`` without any always does."""
        if self.need == 1:
            return "or"
        return "and" if self.need == len(self.inputs) else "atleast"

    @property
    def expression(self) -> list[frozenset[str]]:
        """The gate as a sum of products, less those taken out as ``cuts`` here or further down.

        The top gate's expression is all the minimal cuts. The first call multiplies out the tree.
        """
        return self._tree._named(self._tree._workings[self].expression)

    @property
    def cuts(self) -> list[frozenset[str]]:
        """The minimal cuts of a connection that first appear at this gate, and go no higher."""
        return self._tree._named(self._tree._workings[self].cuts)

    def __repr__(self) -> str:
        return f"<Gate {self.name}: {self.need} of {len(self.inputs)}>"


Input: TypeAlias = Gate | str


class Working(NamedTuple):
    """A gate's ``expression`` and ``cuts``, by component number."""

    expression: Sets
    cuts: Sets


class Tree(Protocol):
    """What a gate, and the printing of gates, need of a ``FaultTree``."""

    top: Gate
    gates: tuple[Gate, ...]

    @property
    def _workings(self) -> Mapping[Gate, Working]: ...

    def _named(self, sets: Sets) -> list[frozenset[str]]: ...
