"""Cuts that part two groups while each stays connected: section 5 of the paper on cut sets."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from reltool.model.circuit import AtLeast, Circuit, Connectivity


def keeps_groups(gate: Connectivity, circuit: Circuit, cut: Iterable[int]) -> bool:
    """Whether the sources can all still reach each other when ``cut`` fails, and the targets too.

    A subset of such a cut keeps the groups as well, so the minimal ones are just the minimal cuts
    between the groups that pass this test. A group with a failed node is not connected.
    """
    down = set(cut)
    for wire, below in enumerate(circuit.gates, circuit.component_count):
        if isinstance(below, AtLeast) and sum(w not in down for w in below.inputs) < below.need:
            down.add(wire)
    return all(
        replace(gate, sources=(), targets=group, need=len(group), mutual=True).works(down)
        for group in (gate.sources, gate.targets)
    )
