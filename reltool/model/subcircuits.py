"""The part of a circuit that feeds one wire."""

from __future__ import annotations

from collections.abc import Container, Mapping

from reltool.model.circuit import Circuit, CircuitBuilder, Gate


def below(gates: Mapping[int, Gate], top: int, stops: Container[int] = ()) -> list[int]:
    """List the wires that feed ``top`` in topological order, ending in ``top``, without constants.

    The search is depth first, and does not descend below a wire in ``stops``, except ``top``.
    """
    order: dict[int, None] = {}
    pending = [(top, False)]
    while pending:
        wire, ready = pending.pop()
        if ready or wire not in gates or (wire in stops and wire != top):
            order[wire] = None
        elif wire not in order:
            pending += [(wire, True), *((source, False) for source in gates[wire].inputs)]
    return [wire for wire in order if wire >= 0]


def extracted(
    gates: Mapping[int, Gate], top: int, stops: Container[int] = ()
) -> tuple[Circuit, list[int]]:
    """Return the subcircuit of ``top``, down to ``stops``, and the wires that are its inputs.

    The time taken depends only on the size of the subcircuit.
    """
    order = below(gates, top, stops)
    inner = {w: gates[w] for w in order if w in gates and (w == top or w not in stops)}
    leaves = [wire for wire in order if wire not in inner]
    builder, wires = CircuitBuilder(len(leaves)), {leaf: i for i, leaf in enumerate(leaves)}
    builder.copy_in(inner.items(), wires)
    return builder.finish(wires[top]), leaves
