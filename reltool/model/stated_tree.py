"""A fault tree with the gates, names and labels that its file gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder
from reltool.runtime.pickling import plainly_pickled

# Marks the keys of anonymous formulas and constants. No name in a file can contain it.
UNNAMED = "\0"


@plainly_pickled
class StatedGate(NamedTuple):
    """A gate. ``kind`` is an Open-PSA connective; ``least`` and ``most`` are voting limits."""

    kind: str
    inputs: Sequence[str]
    least: int = 0
    most: int = 0


@plainly_pickled
@dataclass(frozen=True)
class StatedTree:
    """A tree's gates, basic events and house events, which all have distinct keys.

    ``gates`` are ordered children first. ``events`` maps each basic event's key to its component
    name. ``unread`` maps a component name to the reason why its probability expression was ignored.
    """

    top: str
    gates: Mapping[str, StatedGate]
    events: Mapping[str, str]
    houses: Mapping[str, bool] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    unread: Mapping[str, str] = field(default_factory=dict)
    has_paths: bool = False  # whether a dot in a key separates a container from a name in it

    def wire_up(self, builder: CircuitBuilder, components: Mapping[str, int]) -> int:
        """Build the tree and return its top wire. A wire is true if its event has not occurred."""
        wires = {key: components[name] for key, name in self.events.items()}
        wires |= {key: NEVER if occurs else ALWAYS for key, occurs in self.houses.items()}
        for key, gate in self.gates.items():
            inputs = [wires[source] for source in gate.inputs]
            wires[key] = _wire(builder, gate, inputs, "" if UNNAMED in key else key)
        return wires[self.top]


def _wire(builder: CircuitBuilder, gate: StatedGate, inputs: list[int], label: str) -> int:
    negation = builder.negation

    def occurs_with(least: int, wires: list[int], label: str = "") -> int:
        return builder.at_least(len(wires) - least + 1, wires, label)

    def differ(first: int, second: int) -> int:
        sides = [negation(first), second], [first, negation(second)]
        return occurs_with(1, [occurs_with(2, side) for side in sides])

    match gate.kind:
        case "or":
            return occurs_with(1, inputs, label)
        case "and":
            return occurs_with(len(inputs), inputs, label)
        case "atleast":
            return occurs_with(gate.least, inputs, label)
        case "not" | "nor":
            return negation(occurs_with(1, inputs))
        case "nand":
            return negation(occurs_with(len(inputs), inputs))
        case "imply":
            return occurs_with(1, [negation(inputs[0]), inputs[1]], label)
        case "xor":
            return reduce(differ, inputs)
        case "iff":
            return reduce(lambda first, second: negation(differ(first, second)), inputs)
    assert gate.kind == "cardinality"
    too_many = occurs_with(gate.most + 1, inputs)
    return occurs_with(2, [occurs_with(gate.least, inputs), negation(too_many)], label)
