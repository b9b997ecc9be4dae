"""Solves wide networks along a tree of joins, dropping what cannot matter but keeping its mass."""

from reltool.model.circuit import AtLeast, Circuit, Connectivity


def decomposable(circuit: Circuit) -> bool:
    return circuit.has_networks and circuit.kinds <= {AtLeast, Connectivity}
