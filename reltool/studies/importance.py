"""How much each component matters, from one forward and one backward pass."""

from __future__ import annotations

import math
import sys
from typing import TYPE_CHECKING

from reltool.model.chances import Chances, Sensitivity
from reltool.model.circuit import Circuit
from reltool.studies.table import Table, rank_of

if TYPE_CHECKING:
    from reltool.solver import Solver

_COLUMNS = ("component", "birnbaum", "criticality", "fussell_vesely", "raw", "rrw", "structural")
_SMALLEST = sys.float_info.min


def importance(solver: Solver, chances: Chances) -> Table:
    """Every measure for every component, the most critical first."""
    names, down = solver.problem.names, chances.as_floats().down
    found = solver.sensitivity(chances)
    halves = [0.5] * len(names)
    even = solver.sensitivity(Chances(halves, halves))
    circuit, risk, notes = solver.problem.circuit, float(found.down), []
    if risk < _SMALLEST and not circuit.works(i for i, chance in enumerate(down) if chance):
        notes.append(f"the unreliability is below {_SMALLEST:.0e}, so the ratios are unknown (nan)")
        risk = math.nan
    if _structure_underflows(circuit, found, even):
        notes.append(f"a structural importance below {_SMALLEST:.0e} loses digits, or shows as 0")

    def row(i: int) -> tuple[str, float, float, float, float, float, float]:
        birnbaum, if_down = float(found.birnbaum[i]), float(found.down_if_down[i])
        return (
            names[i],
            birnbaum,
            _share(birnbaum, down[i], risk),
            _share(if_down, down[i], risk),
            _ratio(if_down, risk),
            _ratio(risk, float(found.down_if_up[i])),
            float(even.birnbaum[i]),
        )

    rows = list(map(row, range(len(names))))
    rows.sort(key=lambda row: (rank_of(row[2]) if risk > 0 else 0, rank_of(row[1])))
    title = "Importance, with fussell_vesely as P(component down | system down)"
    return Table(title, _COLUMNS, rows, notes=notes)


def _structure_underflows(circuit: Circuit, found: Sensitivity, even: Sensitivity) -> bool:
    """Whether something that is known to matter has too small a share of the states for a float."""
    if min(even.up, even.down) < _SMALLEST:
        return circuit.works([]) != circuit.works(range(circuit.component_count))
    sides = zip(found.birnbaum, even.birnbaum, strict=True)
    return any(birnbaum and share < _SMALLEST for birnbaum, share in sides)


def _share(part: float, chance: float, risk: float) -> float:
    """A system that cannot fail has no risk to share out."""
    return min(part / risk * chance, 1.0) if risk else 0.0


def _ratio(numerator: float, denominator: float) -> float:
    """From no risk to no risk is no change."""
    if denominator:
        return numerator / denominator
    return numerator * math.inf if numerator else 1.0
