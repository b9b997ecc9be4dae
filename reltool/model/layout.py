"""A system's structure before shared risks and assumptions are applied, for use in combining."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from reltool.model.circuit import Circuit
from reltool.runtime.pickling import plainly_pickled


@plainly_pickled
class Part(NamedTuple):
    """What a name refers to. Blocks and basic events are ``"named"``, which matches any kind."""

    kind: Literal["link", "node", "risk", "named"]
    name: str


@plainly_pickled
@dataclass(frozen=True)
class Layout:
    """A circuit whose wire ``i`` is ``parts[i]``: the component ``components[i]``, or perfect.

    There may be more parts than the circuit reads. ``risks`` holds the parts that each event fails.
    ``twofold`` holds the names that a single network uses for both a link and a node.
    """

    circuit: Circuit
    parts: tuple[Part, ...]
    components: tuple[str | None, ...]
    risks: Mapping[str, frozenset[Part]] = field(default_factory=dict)
    twofold: frozenset[str] = frozenset()
