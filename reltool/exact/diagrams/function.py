"""The BDD of a structure function, and the quantities that one pass over it gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from reltool.exact.core import native
from reltool.exact.quota import NOT_EXACT, quota
from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class FunctionDiagram:
    def __init__(self, diagram: native.Diagram, max_memory: int | None) -> None:
        self._diagram = diagram
        self._max_memory = max_memory

    @property
    def size(self) -> int:
        return self._diagram.size

    def as_gates(self, component_count: int) -> Circuit:
        """Convert a monotone function to a circuit with two gates per node."""
        builder, wires = CircuitBuilder(component_count), [NEVER, ALWAYS]
        for component, if_down, if_up in self._diagram.decisions():
            # By monotonicity, f = (x OR f_down) AND f_up.
            either = builder.any_of([component, wires[if_down]])
            wires.append(builder.all_of([either, wires[if_up]]))
        return builder.finish(wires[self._diagram.root])

    def outcomes(
        self, down: NDArray[np.float64], up: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        import numpy as np

        rows = np.ascontiguousarray(down, np.float64), np.ascontiguousarray(up, np.float64)
        with quota("evaluating the decision diagram", self._max_memory, NOT_EXACT) as allowed:
            works, fails = self._diagram.outcomes(*rows, *allowed)
        return np.where(fails < 0.5, 1 - fails, works), np.minimum(fails, 1)

    def sensitivity(self, probabilities: Probabilities) -> Sensitivity:
        with quota("finding the importance measures", self._max_memory) as allowed:
            up, down, *by_level = self._diagram.sensitivity(
                probabilities.down, probabilities.up, *allowed
            )
        up, down = rounded_outcome(up, down)
        birnbaum, if_up = [0.0] * len(probabilities.down), [down] * len(probabilities.down)
        if_down = list(if_up)
        for i, gap, when_up, when_down in zip(self._diagram.variables, *by_level, strict=True):
            birnbaum[i] = max(-1.0, min(gap, 1.0))
            if gap > 0:
                if_up[i] = min(when_up, down)
                if_down[i] = min(if_up[i] + gap, 1.0)
            elif gap < 0:  # Under a negation, a component's failure may help.
                if_down[i] = min(when_down, down)
                if_up[i] = min(if_down[i] - gap, 1.0)
        return Sensitivity(up, down, birnbaum, if_up, if_down)

    def is_monotone(self) -> bool:
        with quota("the test for monotonicity", self._max_memory) as allowed:
            return native.Forest(self._diagram.variables, *allowed).is_monotone(self._diagram)

    def polynomial(self) -> list[int]:
        with quota("the reliability polynomial", self._max_memory) as allowed:
            terms = [from_limbs(term, signed=True) for term in self._diagram.polynomial(*allowed)]
        while terms and terms[-1] == 0:
            terms.pop()
        return terms or [0]


def rounded_outcome(up: float, down: float) -> Outcome:
    """Compute a reliability near 1 from the unreliability, which is more accurate."""
    return Outcome(1 - down if down < 0.5 else up, min(down, 1.0))


def exact_outcome(diagram: native.Diagram, down: Sequence[Fraction]) -> Outcome:
    """The outcome in exact fractions. Integer shares of a common denominator flow from the root."""
    whole = math.prod(down[variable].denominator for variable in diagram.variables)
    shares = {diagram.root: whole}
    nodes = diagram.decisions()
    while nodes:
        variable, low, high = nodes.pop()
        share = shares.pop(len(nodes) + 2)
        failing = share // down[variable].denominator * down[variable].numerator
        shares[low] = shares.get(low, 0) + failing
        shares[high] = shares.get(high, 0) + share - failing
    return Outcome(Fraction(shares.get(1, 0), whole), Fraction(shares.get(0, 0), whole))


def from_limbs(limbs: Sequence[int], signed: bool = False) -> int:
    octets = b"".join(limb.to_bytes(8, "little") for limb in limbs)
    return int.from_bytes(octets, "little", signed=signed)


def to_limbs(number: int) -> list[int]:
    return [number >> shift & (2**64 - 1) for shift in range(0, number.bit_length(), 64)]
