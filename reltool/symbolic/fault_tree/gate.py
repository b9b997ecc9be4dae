"""A gate of a ``FaultTree``."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, Protocol, TypeAlias

from reltool.symbolic.sets.families import Sets


class Gate:
    """A failure event that occurs when at least ``need`` of its ``inputs`` occur.

    An input is another gate, or the name of a component, which means that component's failure.
    """

    def __init__(self, tree: Tree, need: int, inputs: Iterable[Input]) -> None:
        self.name, self.need, self.inputs = "", need, tuple(inputs)
        self._tree = tree
        self._implied = False

    @property
    def kind(self) -> Literal["and", "or", "atleast"]:
        """The gate's type. With no inputs, ``"or"`` never occurs and ``"and"`` always does."""
        if self.need == 1:
            return "or"
        return "and" if self.need == len(self.inputs) else "atleast"

    @property
    def expression(self) -> list[frozenset[str]]:
        """The gate as a sum of products, each a set of failed components.

        It omits the products that were found to be cut sets at this gate or below it (see
        ``cuts``), except at the top gate, where it is the list of all minimal cut sets. The first
        access multiplies out the whole tree.
        """
        return self._tree._named(self._tree._workings[self].expression)

    @property
    def cuts(self) -> list[frozenset[str]]:
        """The minimal cut sets of a source-target connection that are first found at this gate."""
        return self._tree._named(self._tree._workings[self].cuts)

    def __repr__(self) -> str:
        return f"<Gate {self.name}: {self.need} of {len(self.inputs)}>"


Input: TypeAlias = Gate | str


class Working(NamedTuple):
    """A gate's ``expression`` and ``cuts``, by component number."""

    expression: Sets
    cuts: Sets


class Tree(Protocol):
    """The members of ``FaultTree`` that gates and the printing functions use."""

    top: Gate
    gates: tuple[Gate, ...]

    @property
    def _workings(self) -> Mapping[Gate, Working]: ...

    def _named(self, sets: Sets) -> list[frozenset[str]]: ...
