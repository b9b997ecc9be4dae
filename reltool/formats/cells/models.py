"""Reads and writes failure models: numbers with units, fractions and named distributions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import repeat
from typing import Any, NamedTuple, get_args

from reltool.formats.cells.units import Unit, converted, measured
from reltool.formats.cells.values import is_blank, number_of, text_of
from reltool.formats.reading import located, shown
from reltool.model.cause_groups import Factors, stated_cause
from reltool.model.failure import (
    RATE_KEYS,
    Converted,
    Exponential,
    FailureModel,
    Fixed,
    Probability,
    Repairable,
    complement,
    failure_model,
    probability_of,
    real_number,
)
from reltool.model.fields import FIELDS, Measure
from reltool.runtime.errors import ModelError, coded, did_you_mean

_SIZES: tuple[Measure, ...] = get_args(Measure)
MEASURES: dict[str, Measure] = {
    "failure": "probability",
    "reliability": "probability",
    "beta": "probability",
    "stuck": "probability",
    "rate": "rate",
    "repair_rate": "rate",
    "mttf": "time",
    "mtbf": "time",
    "mttr": "time",
    "scale": "time",
    **{field.name: size for field in FIELDS.values() for size in _SIZES if field.cell == size},
}
DISTRIBUTIONS = (
    *("beta", "burr", "burr12", "chi2", "erlang", "expon", "exponpow", "exponweib", "fatiguelife"),
    *("fisk", "gamma", "genextreme", "gengamma", "genpareto", "gompertz", "gumbel_l", "gumbel_r"),
    *("halfnorm", "invgamma", "invgauss", "invweibull", "logistic", "lognorm", "loguniform"),
    *("lomax", "norm", "pareto", "rayleigh", "triang", "truncnorm", "uniform", "weibull_min"),
)


class Failure(NamedTuple):
    """How a link, a node or a shared risk fails. Only a common cause has a ``beta``."""

    model: FailureModel | None = None
    perfect: bool = False
    beta: Probability | None = None


def failure_in(
    cells: Mapping[str, object],
    units: Mapping[str, Unit],
    mark: str | None = ".",
    perfect: bool = False,
    headings: Mapping[str, str] | None = None,
) -> Failure:
    """Parse a row's failure data from its cells, keyed by role and including any ``length``.

    A unit in a cell overrides the one in ``units``. Errors name the column given in ``headings``.
    """
    keywords = model_keywords(cells, units, mark, headings or {})
    perfect, beta = keywords.pop("perfect", perfect), keywords.pop("beta", None)
    model = failure_model(keywords)
    if perfect and model is not None:
        raise ModelError("it is perfect, so it cannot have a failure model")
    if beta is not None and model is not None:
        raise ModelError("give either beta or a failure model, not both")
    return Failure(model, perfect, None if beta is None else probability_of(beta, "beta"))


def failures_by_column(
    numbers: Mapping[str, Sequence[float]], units: Mapping[str, Unit]
) -> list[Failure] | None:
    """A fast equivalent of ``failure_in`` for whole columns of non-negative numbers, keyed by role.

    Handles a failure probability, or a rate with optional repair time and length. Returns None for
    other columns, or if any value is invalid.
    """

    def column(role: str) -> Sequence[Any]:
        unit = units.get(role)
        if unit is None:
            return numbers[role]
        if unit.length is not None:
            lengths = numbers.get("length") or [math.nan] * len(numbers[role])
            rows = numbers[role], repeat(unit), lengths, repeat(units.get("length"))
            return list(map(_times_length, *rows))
        own = {number: converted(number, unit, MEASURES[role]) for number in set(numbers[role])}
        return list(map(own.__getitem__, numbers[role]))

    models: Iterable[FailureModel]
    if numbers.keys() == {"failure"} and max(down := column("failure")) <= 1:
        models = map(Fixed, down, map(complement, down))
    elif numbers.keys() - {"mttr", "length"} == {"rate"}:
        columns = [column(role) for role in ("rate", "mttr") if role in numbers]
        if not math.isfinite(sum(map(sum, columns))):
            return None
        given = repeat(tuple((role, units[role][:]) for role in ("rate", "mttr") if role in units))
        models = map(Repairable if "mttr" in numbers else Exponential, *columns, given)
    else:
        return None
    return list(map(tuple.__new__, repeat(Failure), zip(models, repeat(False), repeat(None))))


def common_cause_in(
    fields: Mapping[str, Any], beta: Probability | None = None
) -> tuple[Failure, Factors | None]:
    """Parse a common cause from ``beta``, or from the ``mgl`` or ``alpha`` list in ``fields``."""

    def factors(key: str) -> object:
        if not isinstance(cells := fields.get(key), list):
            return cells
        with located(key):
            if commas := [cell for cell in cells if isinstance(cell, str) and "," in cell]:
                raise ModelError(f"write numbers without commas, not {shown(commas[0])}")
            return [failure_in({"beta": cell}, {}).beta for cell in cells]

    share, stated = stated_cause(beta, factors("mgl"), factors("alpha"))
    return Failure(beta=share), stated


def cells_of(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Convert keywords to values for a file; the inverse of ``failure_in``."""
    return {
        key: _distribution_text(value) if key == "life" else number_cell(value)
        for key, value in keywords.items()
    }


def number_cell(number: float | Fraction) -> float | str:
    return f"{number.numerator}/{number.denominator}" if isinstance(number, Fraction) else number


def model_keywords(
    cells: Mapping[str, object],
    units: Mapping[str, Unit],
    mark: str | None,
    headings: Mapping[str, str],
) -> dict[str, Any]:
    keywords: dict[str, Any] = {}
    for role, cell in cells.items():
        if role == "length" or is_blank(cell):
            continue
        try:
            if isinstance(cell, str) and cell.strip().casefold() == "perfect" and role != "mttr":
                keywords["perfect"] = True
            elif role == "life":
                # An attribute of a graph in memory may be the distribution itself.
                keywords[role] = cell if hasattr(cell, "cdf") else _distribution(text_of(cell))
            elif role == "shape":
                keywords[role] = number_of(cell, mark, small=True)
            else:
                keywords[role] = _converted(role, cells, units, mark)
        except ModelError as error:
            heading = headings.get(role, role)
            place = role if heading == role else f"{role} (column {heading!r})"
            raise coded("no-such-model" if role == "life" else None, f"{place}: {error}") from None
    if (repairs := keywords.pop("repair_rate", None)) is not None:
        if repairs <= 0:
            raise ModelError(f"a repair rate must be above 0, not {repairs}")
        if not math.isclose(keywords.setdefault("mttr", 1 / repairs) * repairs, 1, rel_tol=0.01):
            raise coded("no-such-model", "the repair rate is not the inverse of the repair time")
    if "failure" in keywords and "reliability" in keywords:
        down, up = (float(probability_of(keywords[key], key)) for key in ("failure", "reliability"))
        if abs(down + up - 1) > 1e-9:
            raise coded("no-such-model", "failure and reliability do not add up to 1")
        del keywords["reliability" if down <= 0.5 else "failure"]
    return keywords


def _converted(
    role: str, cells: Mapping[str, object], units: Mapping[str, Unit], mark: str | None
) -> float | Fraction:
    number, unit = measured(cells[role], MEASURES[role], units.get(role), mark)
    if unit is None or unit.length is None:
        value = converted(number, unit, MEASURES[role])
        return _with_unit(value, unit) if unit and role in (*RATE_KEYS, "mttr") else value
    if is_blank(cells.get("length")) or role != "rate":
        raise ModelError(f"a rate in {unit.name!r} needs a length")
    length, length_unit = measured(cells["length"], "length", units.get("length"), mark)
    if length < 0:
        raise ModelError(f"the length must not be negative, but is {length}")
    if length_unit is not None and math.isnan(length_unit.times):
        raise ModelError(f"the unit of the length, {length_unit.name!r}, is unknown: use km or m")
    rate = real_number(number, role)
    return _with_unit(_times_length(rate, unit, real_number(length, "length"), length_unit), unit)


def _with_unit(value: float | Fraction, unit: Unit) -> Converted:
    tagged = Converted(value)
    tagged.unit = unit[:]
    return tagged


def _times_length(rate: float, unit: Unit, length: float, length_unit: Unit | None) -> float:
    """Failures per hour from a rate per length. A length with no unit is in the rate's unit."""
    ratio = 1 if length_unit is None or unit.length is None else length_unit.times / unit.length
    return rate * unit.times * length * ratio / unit.per


def _distribution(text: str) -> Any:
    if not (call := re.fullmatch(r"(\w+)\s*\((.*)\)", text)):
        raise ModelError(
            f"expected a distribution such as lognorm(s=0.5, scale=10000), not {shown(text)}"
        )
    if call[1] not in DISTRIBUTIONS:
        hint = did_you_mean(call[1], DISTRIBUTIONS)
        raise ModelError(f"unknown distribution {shown(call[1])}{hint}")
    import scipy.stats

    family = getattr(scipy.stats, call[1])
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    arguments = [text.rpartition("=") for text in call[2].split(",") if text.strip()]
    try:
        values = [float(value) for _, equals, value in arguments if not equals]
        named = {name.strip(): float(value) for name, equals, value in arguments if equals}
        if len(values) + len(named) == len(arguments) and named.keys() <= set(names):
            return family(*values, **named)
    except (TypeError, ValueError):
        pass
    raise ModelError(f"{call[1]} takes the parameters {', '.join(names)}, not {shown(call[2])}")


def _distribution_text(life: Any) -> str:
    import scipy.stats

    family = getattr(life, "dist", None)
    name = getattr(family, "name", None)
    if name not in DISTRIBUTIONS or type(family) is not type(getattr(scipy.stats, name)):
        raise ModelError(
            f"the lifetime distribution {name or type(life).__name__} cannot be saved; use one of "
            f"these from scipy.stats: {', '.join(DISTRIBUTIONS)}"
        )
    arguments = [repr(float(value)) for value in life.args]
    arguments += [f"{key}={float(value)!r}" for key, value in life.kwds.items()]
    return f"{name}({', '.join(arguments)})"
