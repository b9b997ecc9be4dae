"""How much each component matters, from one forward and one backward pass."""

from __future__ import annotations

import math
import sys
import warnings
from typing import TYPE_CHECKING

from reltool.model.chances import Chances
from reltool.model.errors import ReltoolWarning, listed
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
    structural = solver.sensitivity(Chances(halves, halves)).birnbaum

    risk = float(found.down)
    can_fail = (number for number, chance in enumerate(down) if chance)
    if risk < _SMALLEST and not solver.problem.circuit.works(can_fail):
        _warn(f"the system fails with less than {_SMALLEST:.0e}, so its ratios are unknown (nan)")
        risk = math.nan
    sides = zip(names, found.birnbaum, structural, strict=True)
    if lost := [name for name, birnbaum, share in sides if birnbaum and share < _SMALLEST]:
        _warn(f"the structural importance of {listed(lost)} is not 0, but too small for a float")

    def row(i: int) -> tuple[str, float, float, float, float, float, float]:
        birnbaum, if_down = float(found.birnbaum[i]), float(found.down_if_down[i])
        return (
            names[i],
            birnbaum,
            _share(birnbaum, down[i], risk),
            _share(if_down, down[i], risk),
            _ratio(if_down, risk),
            _ratio(risk, float(found.down_if_up[i])),
            float(structural[i]),
        )

    rows = list(map(row, range(len(names))))
    rows.sort(key=lambda row: (rank_of(row[2]) if risk > 0 else 0, rank_of(row[1])))
    return Table("Importance (fussell_vesely: down, given that the system is)", _COLUMNS, rows)


def _share(part: float, chance: float, risk: float) -> float:
    """A system that cannot fail has no risk to share out."""
    return min(part / risk * chance, 1.0) if risk else 0.0


def _ratio(numerator: float, denominator: float) -> float:
    """From no risk to no risk is no change."""
    if denominator:
        return numerator / denominator
    return numerator * math.inf if numerator else 1.0


def _warn(message: str) -> None:
    warnings.warn(message, ReltoolWarning, stacklevel=4)
