"""Units of demand, and the corresponding units of energy or water not supplied."""

from __future__ import annotations

# EPANET's metric flow units and their symbols.
METRIC_FLOW_UNITS = {"LPS": "L/s", "LPM": "L/min", "MLD": "ML/d", "SI": "L/s"}
METRIC_FLOW_UNITS |= {"CMH": "m³/h", "CMD": "m³/d", "CMS": "m³/s"}

_US_GALLON, _IMPERIAL_GALLON, _CUBIC_FOOT = 3.785411784e-3, 4.54609e-3, 0.3048**3

# The energy or volume that one unit of demand amounts to in an hour.
_MEGAWATT_HOURS = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3}
_CUBIC_METRES = {
    "L/s": 3.6,
    "L/min": 0.06,
    "L/h": 1e-3,
    "L/d": 1e-3 / 24,
    "ML/d": 1e3 / 24,
    "m³/s": 3600.0,
    "m³/h": 1.0,
    "m³/d": 1 / 24,
    "GPM": 60 * _US_GALLON,
    "CFS": 3600 * _CUBIC_FOOT,
    "MGD": 1e6 * _US_GALLON / 24,
    "IMGD": 1e6 * _IMPERIAL_GALLON / 24,
    "AFD": 43_560 * _CUBIC_FOOT / 24,
}


def times_hours(unit: str | None) -> str:
    """The unit of demand times hours. ``unit`` is None if the model states none."""
    if not unit:
        return "demand units × hours"
    return "m³" if unit == "m³/h" else f"{unit}h" if unit in _MEGAWATT_HOURS else f"{unit} × h"


def in_an_hour(unit: str | None) -> tuple[float, str]:
    """Return one unit of demand times one hour, in MWh for a power or in m³ for a flow."""
    if unit in _MEGAWATT_HOURS:
        return _MEGAWATT_HOURS[unit], "MWh"
    return (_CUBIC_METRES[unit], "m³") if unit in _CUBIC_METRES else (1.0, times_hours(unit))
