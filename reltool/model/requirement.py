"""What a network must do to count as working."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Set
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from reltool.model.route_limits import RouteLimits
from reltool.runtime.errors import ModelError, whole_number
from reltool.runtime.pickling import plainly_pickled

Need: TypeAlias = Literal["any", "all"] | int

_MOST_NAMED = 8


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Reach:
    """``need`` of the targets can each be reached from some source, within any ``limits``."""

    sources: tuple[Hashable, ...]
    targets: tuple[Hashable, ...]
    need: Need
    limits: RouteLimits | None = None

    @property
    def needed(self) -> int:
        if isinstance(self.need, int):
            return self.need
        return 1 if self.need == "any" else len(self.targets)

    def __str__(self) -> str:
        return self._ends() + limits_text(self.limits)

    def _ends(self) -> str:
        sources = _phrase(self.sources, "or")
        if len(self.sources) > _MOST_NAMED:
            sources = f"any of {len(self.sources):,} sources"
        if len(self.targets) > _MOST_NAMED:
            some = {1: "any of", len(self.targets): "all"}.get(self.needed)
            some = some or f"at least {self.needed:,} of"
            return f"{sources} to {some} {len(self.targets):,} targets"
        if self.needed in (1, len(self.targets)):
            return f"{sources} to {_phrase(self.targets, 'or' if self.needed == 1 else 'and')}"
        return f"{sources} to at least {self.needed} of {_phrase(self.targets, 'and')}"


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Mutual:
    """Every terminal can reach every other. Without a list, every node is a terminal."""

    terminals: tuple[Hashable, ...] | None
    limits: RouteLimits | None = None

    def __str__(self) -> str:
        who = "all nodes" if self.terminals is None else _phrase(self.terminals, "and")
        return f"{who} connected to each other{limits_text(self.limits)}"


@plainly_pickled
@dataclass(frozen=True, slots=True)
class Carry:
    """The sources together can deliver the ``demand`` to the targets, within the capacities.

    The targets are pooled or, if ``apportioned``, share it in proportion to their own demands.
    """

    sources: tuple[Hashable, ...]
    targets: tuple[Hashable, ...]
    demand: float
    apportioned: bool = False
    limits: ClassVar[None] = None

    def __str__(self) -> str:
        sources, targets = (
            f"{len(nodes):,} {noun}" if len(nodes) > _MOST_NAMED else _phrase(nodes, "and")
            for nodes, noun in ((self.sources, "sources"), (self.targets, "nodes"))
        )
        each = ", each with its own demand" if self.apportioned else ""
        return f"a flow of {self.demand:,.12g} from {sources} to {targets}{each}"


# A model can store a Requirement. A system can also be built for a flow.
Requirement: TypeAlias = Reach | Mutual
Asked: TypeAlias = Requirement | Carry


def limits_text(limits: RouteLimits | None) -> str:
    """Return the suffix that describes the limits, such as " within 3 links"."""
    return f" {limits}" if limits else ""


def several(nodes: object) -> list[Hashable]:
    """Return one or more nodes as a list. A tuple or frozenset is one node; a set is sorted."""
    if isinstance(nodes, str | bytes | tuple | frozenset) or not isinstance(nodes, Iterable):
        return [nodes]
    return sorted(nodes, key=label_of) if isinstance(nodes, Set) else list(nodes)


def names_in(names: object) -> list[Hashable]:
    """Return one or more component names as a list. A tuple or frozenset holds several."""
    if isinstance(names, frozenset):
        return several(set(names))
    return list(names) if isinstance(names, tuple) else several(names)


def label_of(node: Hashable) -> str:
    """Return a node's name as text that does not depend on the hash seed."""
    if isinstance(node, (str, int)):
        return str(node)
    if isinstance(node, frozenset):
        return "{" + ", ".join(sorted(map(label_of, node))) + "}"
    if type(node) is tuple and any(isinstance(part, frozenset | tuple) for part in node):
        return "(" + ", ".join(map(label_of, node)) + ")"
    return str(node)


def checked_need(need: object, target_count: int) -> Need:
    if need is None:
        if target_count > 1:
            raise ModelError(
                f"with {target_count} targets, say how many must be reached: "
                "need 'any', 'all' or a number"
            )
        return "any"
    if isinstance(need, str):
        if need not in ("any", "all"):
            raise ModelError(f"need must be 'any', 'all' or a number, not {need!r}")
        return "any" if need == "any" else "all"
    count = whole_number(need, "need", least=1)
    if count > target_count:
        raise ModelError(f"need is {count}, but the number of targets is {target_count}")
    return count


def _phrase(nodes: tuple[Hashable, ...], last_joint: str) -> str:
    names = [label_of(node) for node in nodes]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {last_joint} {names[-1]}"
