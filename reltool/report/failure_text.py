"""Failure data as text, in the units in which the user gave them."""

from __future__ import annotations

from reltool.model.failure import (
    Exponential,
    FailureModel,
    Fixed,
    GivenUnit,
    Lifetime,
    Repairable,
    Weibull,
)
from reltool.model.time_law import TimeLaw
from reltool.studies.outages import HOURS_A_YEAR

_HOUR: GivenUnit = ("hours", 1, 1, None)
_YEAR: GivenUnit = ("per year", 1, HOURS_A_YEAR, None)
_PERIODS = {1: "an hour", 24: "a day", 8760: "a year", 1e6: "per million hours", 1e9: "FIT"}
_TIMES = {1 / 60: "minute", 1: "hour", 24: "day", 168: "week", 8760: "year"}
_MILE = 1.609344
_LENGTHS = {1: "km", 1e-3: "m", _MILE: "mile"}


def model_text(model: FailureModel | None, kilometres: float | None = None) -> str:
    """Describe a failure model. ``kilometres`` is the link's length, for a rate per length.

    >>> model_text(Repairable(0.01 / 8760, 5))
    'failure rate 0.01 a year, repair time 5 hours'
    """
    match model:
        case Fixed(failure):
            return f"failure probability {float(failure):.10g}"
        case Exponential():
            return _failing(model, kilometres)
        case Repairable(_, mttr):
            repair = _time(mttr, dict(model.units).get("mttr"))
            return f"{_failing(model, kilometres)}, repair time {repair}"
        case Weibull(shape, scale):
            return f"Weibull life, shape {shape:.6g}, scale {_time(scale, None)}"
        case Lifetime(life) if hasattr(life, "dist"):
            # The repr of a frozen distribution is only its address.
            arguments = [*map(str, life.args), *(f"{k}={v}" for k, v in sorted(life.kwds.items()))]
            return f"life {life.dist.name}({', '.join(arguments)})"
        case Lifetime(life):
            return f"life {type(life).__name__}"
        case TimeLaw():
            return "a formula of the mission time"
    return "none"


def _failing(model: Exponential | Repairable, kilometres: float | None) -> str:
    units, rate = dict(model.units), model.rate
    mean_time = "mttf" if "mttf" in units else "mtbf"
    if rate and mean_time in units:
        return f"{mean_time.upper()} {_time(1 / rate, units[mean_time])}"
    # An hourly rate with many digits was converted, most likely from a yearly one.
    name, times, per, length = units.get("rate") or (_HOUR if _is_round(rate) else _YEAR)
    amount, period = rate * per / times, _PERIODS.get(per / times)
    if length is None:
        return f"failure rate {amount:,.6g} {period or name}"
    whole = f"{rate * HOURS_A_YEAR:,.6g} a year"
    if not kilometres:
        return f"failure rate {whole}"
    unit = f"per {_LENGTHS[length]} {period}" if period and length in _LENGTHS else name
    over = f"{kilometres / _MILE:,.6g} miles" if length == _MILE else f"{kilometres:,.6g} km"
    return f"failure rate {amount * length / kilometres:,.6g} {unit} ({whole} over {over})"


def _time(hours: float, unit: GivenUnit | None) -> str:
    name, size, _, _ = unit or _HOUR
    amount = f"{hours / size:,.8g}"
    if size in _TIMES:
        name = _TIMES[size] + ("" if amount == "1" else "s")
    return f"{amount} {name}"


def _is_round(number: float) -> bool:
    return float(f"{number:.6g}") == number
