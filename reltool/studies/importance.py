"""Importance measures of all components, from one forward and one backward pass."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from reltool.methods import thresholds
from reltool.methods.answer import EXACT
from reltool.model.circuit import Circuit
from reltool.model.figures import bound_text
from reltool.model.probabilities import Probabilities, Sensitivity
from reltool.model.user_function import caveat_of
from reltool.runtime.errors import TooLargeError, listed
from reltool.studies.part_importance import Parts, by_part, even_probabilities
from reltool.studies.result_table import Table, rank_of, with_error_bounds

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

_COLUMNS = ("component", "birnbaum", "criticality", "fussell_vesely", "raw", "rrw", "structural")
_SMALLEST = sys.float_info.min
# A measure whose error may exceed both this and the tolerance is reported as nan.
_MOST_OFF = 1e-3
# The same limit for a user's function, when no tolerance was requested.
_MOST_OFF_IF_PROBED = 0.1


def importance(solver: Solver, probabilities: Probabilities) -> Table:
    """Return a table of all importance measures, the most critical component first."""
    floats = probabilities.as_floats()
    names = solver.problem.parts
    if not (found := solver.sensitivity(probabilities)).exact:
        from reltool.studies.importance_errors import refined_for_importance

        found = refined_for_importance(solver, floats, found)
    found, floats, falls = by_part(solver, floats, found)
    down = floats.down
    even = _with_even_probabilities(solver, found.exact)
    circuit, risk, notes = solver.problem.circuit, float(found.down), []
    if risk < _SMALLEST and can_fail(solver, probabilities):
        notes.append(f"the unreliability is below {_SMALLEST:.0e}, so the ratios are unknown (nan)")
        risk = math.nan
    if even is not None and _structure_underflows(circuit, found, even):
        notes.append(f"a structural importance below {_SMALLEST:.0e} loses precision or shows as 0")

    def row(i: int) -> list[Any]:
        birnbaum, if_down = float(found.birnbaum[i]), float(found.down_if_down[i])
        return [
            names[i],
            birnbaum,
            _share(falls[i][0], 1.0, risk) if i in falls else _share(birnbaum, down[i], risk),
            _share(if_down, down[i], risk),
            _ratio(if_down, risk),
            _ratio(risk, float(found.down_if_up[i])),
            math.nan if even is None else float(even.birnbaum[i]),
        ]

    rows = list(map(row, range(len(names))))
    ranked = sorted(rows, key=lambda row: (rank_of(row[2]) if risk > 0 else 0, rank_of(row[1])))
    bounds: dict[str, float] = {}
    if not (found.exact or math.isnan(risk)):
        bounds = _drop_imprecise(solver, rows, Parts(found, floats, falls), notes)
    for column, each in (("birnbaum", found), ("structural", even)):
        if each is None or each.bounds is None:
            continue
        if error := max(map(each.birnbaum_error, range(len(names))), default=0.0):
            bounds[column] = error
    title = [
        f"Importance{caveat_of(circuit)}, with fussell_vesely as P(component down | system down)"
    ]
    title += error_clauses(bounds)
    if even is None:
        title.append(f"structural is nan because {obstacle_of(solver)} (tolerance 0 forces it)")
    table = Table("; ".join(title), _COLUMNS, map(tuple, ranked), notes=notes)
    return with_error_bounds(table, bounds)


def obstacle_of(solver: Solver) -> str:
    """The reason, for messages, why a result is less precise than requested."""
    if solver.may_probe:
        return "too few states were evaluated"
    return "the network is too strongly meshed"


def error_clauses(bounds: Mapping[str, float]) -> list[str]:
    return [
        f"{column} is accurate to within {bound_text(error)}"
        + (" of its value" if column in ("raw", "rrw") else "")
        for column, error in bounds.items()
    ]


def _drop_imprecise(
    solver: Solver, rows: list[list[Any]], parts: Parts, notes: list[str]
) -> dict[str, float]:
    """Replace imprecise values by nan, and return an error bound for the rest of each column."""
    from reltool.studies.importance_errors import errors_of

    unasked = solver.may_probe and solver.aim.prefers_exact
    most_off = max(_MOST_OFF_IF_PROBED if unasked else _MOST_OFF, solver.aim.tolerance)
    bounds = {}
    for column, errors in errors_of(*parts, solver.problem.circuit.monotone)._asdict().items():
        known = errors <= most_off
        bounds[column] = float(errors.max(initial=0, where=known))
        unknown = [row for row, holds in zip(rows, known.tolist(), strict=True) if not holds]
        for row in unknown:
            row[_COLUMNS.index(column)] = math.nan
        if unknown:
            names = listed([row[0] for row in unknown], 3)
            notes.append(f"{obstacle_of(solver)} to find the {column} of {names} (nan)")
    return bounds


def can_fail(solver: Solver, probabilities: Probabilities) -> bool:
    """Whether the probability of system failure is positive, even if too small for a float."""
    if (circuit := solver.problem.circuit).monotone:
        return not circuit.works(
            i for i, probability in enumerate(probabilities.down) if probability
        )
    down = [
        Fraction(1, 2) if q and p else Fraction(bool(q))
        for q, p in zip(*probabilities, strict=True)
    ]
    return bool(solver.outcome(Probabilities(down, [1 - probability for probability in down])).down)


def _with_even_probabilities(solver: Solver, at_any_cost: bool) -> Sensitivity | None:
    """Compute the structural importance, or return None if that is too expensive.

    All states are equally likely, so none can be dropped and only an exact method applies.
    """
    even = even_probabilities(solver.problem)
    aim = EXACT._replace(limit=None if at_any_cost else thresholds.STRUCTURAL_SECONDS)
    try:
        solver = solver.aiming(aim)
        return by_part(solver, even, solver.sensitivity(even), solves=False).found
    except TooLargeError:
        return None


def _structure_underflows(circuit: Circuit, found: Sensitivity, even: Sensitivity) -> bool:
    """Whether the structural importance of a relevant component is too small for a float."""
    if not circuit.monotone:
        return False  # Positive and negative effects can cancel, so a 0 may be correct.
    if min(even.up, even.down) < _SMALLEST:
        return circuit.works([]) != circuit.works(range(circuit.component_count))
    sides = zip(found.birnbaum, even.birnbaum, strict=True)
    return any(birnbaum and share < _SMALLEST for birnbaum, share in sides)


def _share(part: float, probability: float, risk: float) -> float:
    """Defined as 0 for a system that cannot fail."""
    return min(part / risk * probability, 1.0) if risk else 0.0


def _ratio(numerator: float, denominator: float) -> float:
    """0 / 0 is defined as 1: the risk does not change."""
    if denominator:
        return numerator / denominator
    return numerator * math.inf if numerator else 1.0
