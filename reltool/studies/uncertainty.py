"""Propagates parameter uncertainty to the result by Latin hypercube sampling."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from reltool.methods import thresholds
from reltool.methods.answer import Aim
from reltool.model.failure import FAILURE_KEYS, FailureModel, Fixed, real_number
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.model.requirement import names_in
from reltool.model.user_function import caveat_of
from reltool.runtime.errors import ModelError, did_you_mean, listed, whole_number
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.batch import Floats, Parameters, batch_outcome, require_room
from reltool.studies.distributions import ErrorFactor
from reltool.studies.measure import at_time
from reltool.studies.result_table import Table

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

_PROBABILITIES = ("failure", "reliability")
_MOST_CAPPED = 0.05


@plainly_pickled
class Uncertainty(Table):
    """The distribution of the unreliability or, with repair, of the unavailability.

    ``samples`` holds the result of every sample, and ``mean`` their mean. The table's rows are
    ``mean``, ``std``, ``5%``, ``50%`` and ``95%``.
    """

    def __init__(
        self,
        measure: str,
        samples: Floats,
        time: float | None,
        tolerance: float = 0.0,
        caveat: str = "",
    ) -> None:
        self.samples = samples
        self.mean = float(samples.mean())
        rows = [("mean", self.mean), ("std", float(samples.std(ddof=1)))]
        rows += [(f"{percent}%", self.percentile(percent)) for percent in (5, 50, 95)]
        title = f"{measure.capitalize()}{at_time(time)} over {len(samples):,} samples"
        title += f", each within a tolerance of {tolerance:g}" if tolerance else ""
        super().__init__(title + caveat, ("statistic", measure), rows)

    def percentile(self, percent: float) -> float:
        """Return a percentile of the samples, for ``percent`` from 0 to 100."""
        if not 0 <= (percent := real_number(percent, "percent")) <= 100:
            raise ModelError(f"percent must lie between 0 and 100, not {percent}")
        return float(np.percentile(self.samples, percent))


class _Variable(NamedTuple):
    """One dimension of the hypercube: a parameter that these components have in common."""

    names: tuple[str, ...]
    key: str | None
    distribution: Any


def uncertainty(
    solver: Solver, parameters: object, samples: int, seed: int, time: float | None
) -> Uncertainty:
    problem = solver.problem
    count = whole_number(samples, "samples", least=2)
    generator = np.random.default_rng(whole_number(seed, "seed"))
    time = None if time is None else real_number(time, "time")
    variables = _variables(problem, parameters)
    require_room(solver, count, 3 * sum(len(variable.names) for variable in variables))
    models = dict(zip(problem.names, problem.models, strict=True))
    drawn: dict[str, Parameters] = {}
    for names, asked, distribution in variables:
        quantiles = (generator.permutation(count) + generator.random(count)) / count
        for name in names:
            try:
                key = asked or _main_key(models[name], distribution)
                if key in drawn.setdefault(name, {}):
                    raise ModelError(f"its {key} has two distributions")
                drawn[name][key] = _draw(distribution, quantiles, models[name], key)
            except ModelError as error:
                raise ModelError(f"the uncertainty of {name!r}: {error}") from None
    _cap(drawn, count)
    repaired = problem.repairable or any("mttr" in fields for fields in drawn.values())
    if solver.aim.prefers_exact:
        solver = solver.aiming(Aim(thresholds.SAMPLE_TOLERANCE))
    found = batch_outcome(solver, "auto", time, drawn, available=time is not None)
    measure = "unavailability" if repaired else "unreliability"
    tolerance = 0.0 if found.exact else solver.aim.tolerance
    return Uncertainty(measure, found.down, time, tolerance, caveat_of(problem.circuit))


def _variables(problem: Problem, parameters: object) -> list[_Variable]:
    """Return the variables sorted, so that the draws do not depend on the order of a mapping."""
    if not isinstance(parameters, Mapping):
        parameters = dict.fromkeys(problem.parts, parameters)
    variables = []
    for group, stated in parameters.items():
        names = tuple(sorted({problem.names[problem.index(name)] for name in names_in(group)}))
        if not isinstance(stated, Mapping):
            variables.append(_Variable(names, None, stated))
            continue
        known = [key for key in FAILURE_KEYS if key != "life"]
        for key, distribution in stated.items():
            if key not in known:
                hint = did_you_mean(key, known) or f": choose from {listed(known)}"
                raise ModelError(f"unknown parameter {key!r} of {listed(names)}{hint}")
            variables.append(_Variable(names, key, distribution))
    if not any(variable.names for variable in variables):
        raise ModelError("no parameter is uncertain: give a distribution for some component")
    return sorted(variables, key=lambda variable: (variable.names, variable.key or ""))


def _main_key(model: FailureModel | None, distribution: object) -> str:
    """The parameter to which a distribution applies when the user names none."""
    if model is None or isinstance(model, Fixed):
        return "failure"
    if isinstance(distribution, ErrorFactor) and "rate" in model.fields():
        return "rate"
    key = next(iter(model.fields()))
    if key in ("life", "law"):
        what = "a scipy life" if key == "life" else "a formula of the mission time"
        raise ModelError(f"{what} has no parameter that can be drawn")
    raise ModelError(f"say which parameter is uncertain, as in {{{key!r}: distribution}}")


def _draw(distribution: Any, quantiles: Floats, model: FailureModel | None, key: str) -> Floats:
    if isinstance(distribution, ErrorFactor):
        return np.asarray(_own_value(model, key) * np.exp(distribution.sigma * ndtri(quantiles)))
    try:
        inverse = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
        return np.asarray(inverse(quantiles), dtype=np.float64).reshape(quantiles.shape)
    except (AttributeError, TypeError, ValueError):
        raise ModelError(
            f"{distribution!r} is not a distribution: use rt.lognormal(...), rt.beta(...), "
            "rt.uniform(...) or one from scipy.stats with its parameters"
        ) from None


def _own_value(model: FailureModel | None, key: str) -> float:
    fields = {} if model is None else model.fields()
    if isinstance(model, Fixed):
        fields["failure"] = model.failure
    if key in ("mttf", "mtbf") and fields.get("rate"):
        return 1 / float(fields["rate"])
    if key not in fields:
        raise ModelError(f"the model gives no {key} to use as the median: give the lognormal one")
    return float(fields[key])


def _cap(drawn: dict[str, Parameters], count: int) -> None:
    """Cap sampled probabilities at 1. If more than a small tail exceeds 1, raise ModelError."""
    capped = []
    for name, fields in drawn.items():
        for key in fields.keys() & _PROBABILITIES:
            if (above := np.count_nonzero(fields[key] > 1)) > max(1, _MOST_CAPPED * count):
                raise ModelError(
                    f"{above / count:.0%} of the probabilities drawn for {name!r} are above 1: "
                    "narrow its distribution, or use rt.beta"
                )
            if above:
                fields[key] = np.minimum(fields[key], 1)
                capped.append((name, above))
    if capped:
        total, names = sum(above for _, above in capped), listed(name for name, _ in capped)
        warn(f"probabilities above 1 were taken as 1, in {total:,} of the draws for {names}")
