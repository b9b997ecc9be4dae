"""The report's section on a flow: how often it falls short of its demand, and by how much."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

from reltool.methods.flows import plain_flow_of
from reltool.model.demand_units import in_an_hour
from reltool.runtime.errors import TooLargeError
from reltool.system import System, problem_of, solver_of

_OTHER_PERCENTS = (90, 80, 110, 120)
# The section shows three digits.
_TOLERANCE = 1e-4


def has_shortfall(system: System) -> bool:
    return solver_of(system).has_flows and plain_flow_of(solver_of(system)) is not None


def shortfall_part(
    system: System, time: float | None, tolerance: float | None, loads: Any
) -> dict[str, Any]:
    """Other levels of demand are added up to the first one that is too large to solve."""
    tolerance = _TOLERANCE if tolerance is None else tolerance
    shortfall = partial(system.shortfall, time=time, tolerance=tolerance)
    series = None if loads is None else shortfall(loads)
    rows = {100: (own := shortfall())}
    with suppress(TooLargeError):
        for percent in _OTHER_PERCENTS if own.demand else ():
            rows[percent] = shortfall(float(f"{own.demand * percent / 100:.9g}"))
    origin = problem_of(system).origin
    unit = origin.network.demand_unit if origin else None
    per_hour, energy_unit = in_an_hour(unit)
    return {
        "own": own,
        "rows": dict(sorted(rows.items())),
        "series": series,
        "unit": unit or "",
        "per_hour": per_hour,
        "energy_unit": energy_unit,
        "tolerance": max(found.tolerance for found in (*rows.values(), series or own)),
    }
