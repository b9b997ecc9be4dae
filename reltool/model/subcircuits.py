"""The part of a circuit that feeds one wire."""

from __future__ import annotations

from collections.abc import Container, Mapping

from reltool.model.circuit import Circuit, CircuitBuilder, Gate


def below(gates: Mapping[int, Gate], top: int, stops: Container[int] = ()) -> list[int]:
    """The wires that feed ``top``, each after its inputs, and ``top`` last. No constant is listed.

    The walk is depth first, and does not look under a wire in ``stops`` unless it is ``top``.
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
    """The circuit of one wire, down to ``stops``, and the wires that are its components.

    It costs the size of that circuit, however large the whole is.
    """
    order = below(gates, top, stops)
    inner = {w: gates[w] for w in order if w in gates and (w == top or w not in stops)}
    leaves = [wire for wire in order if wire not in inner]
    builder, wires = CircuitBuilder(len(leaves)), {leaf: i for i, leaf in enumerate(leaves)}
    builder.copy_in(inner.items(), wires)
    return builder.finish(wires[top]), leaves
