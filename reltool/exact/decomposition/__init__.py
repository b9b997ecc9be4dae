"""Solves networks of high treewidth by tree decomposition.

Unlikely states may be dropped. Their total probability is kept, and gives a guaranteed interval.
"""

from reltool.model.circuit import AtLeast, Circuit, Connectivity


def decomposable(circuit: Circuit) -> bool:
    return circuit.has_networks and circuit.kinds <= {AtLeast, Connectivity}
