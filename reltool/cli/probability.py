"""The commands that give one figure: ``reliability``, ``availability``, ``mttf``, ``bounds``."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from reltool.cli.messages import note
from reltool.cli.model import Model, system_options
from reltool.cli.options import (
    check_time,
    command,
    flag,
    json_option,
    method_option,
    option,
    refuse,
    stacked,
    table_options,
    time_option,
    tolerance_option,
    worker_options,
)
from reltool.cli.output import Form, probabilities, write_answer, write_csv, write_table
from reltool.cli.values import COUNT, HOURS, NUMBER, POSITIVE
from reltool.methods.answer import aim_for
from reltool.methods.solver import Solver
from reltool.model.doubt_warnings import warn_of_doubts
from reltool.model.figures import telling_digits
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.studies import summary_text
from reltool.studies.measure import probabilities_for
from reltool.system import System, problem_of, solver_of

if TYPE_CHECKING:
    from reltool.approximate.bounds import Bounds
    from reltool.approximate.estimate import Estimate
    from reltool.studies.outages import Outages

_DIGITS = 13


_options = stacked(
    option(
        "--time",
        "times",
        type=HOURS,
        multiple=True,
        help="The time since all components were new, in hours or with a unit (30d, 2y). "
        "Repeat it for a curve.",
    ),
    method_option("reliability"),
    tolerance_option(),
    flag("--estimate", help="Use Monte Carlo simulation, for systems too large to solve exactly."),
    option(
        "--relative-error",
        type=NUMBER,
        help="The relative error to aim for in the estimated unreliability. Default: 5%.",
    ),
    option("--max-samples", type=POSITIVE, help="Stop the simulation after N samples."),
    option("--confidence", type=NUMBER, help="The estimate's confidence level. Default: 95%."),
    option("--seed", type=COUNT, help="The simulation's random seed. Default: 0."),
    worker_options,
    table_options,
    system_options,
)


@command(
    "reliability",
    "Compute the probability that the system works.",
    """
    reltool example bridge
    reltool reliability bridge.csv -s s -t t
    reltool reliability bridge.csv -s s -t t --method sympy --json
    reltool reliability bridge.csv -s s -t t --estimate
    """,
)
@_options
def reliability(**values: Any) -> None:
    """Compute the probabilities that the system works and that it fails.

    If components have repair times, the result is the steady-state availability. For the
    availability at a given time, use 'reltool availability'.

    A strongly meshed network is solved to a guaranteed relative error, and only the guaranteed
    digits are printed.
    """
    _show(available=False, **values)


@command(
    "availability",
    "Compute the availability and the outage frequency.",
    """
    reltool example substation
    reltool availability substation.toml
    reltool availability substation.toml --time 8 --time 1d --time 30d
    """,
)
@_options
def availability(**values: Any) -> None:
    """Compute the probability that a repairable system is up, at --time or in the steady state.

    If every component has a failure rate and a repair time, the steady-state result includes the
    outage frequency, the mean down time and the minutes of downtime per year.
    """
    _show(available=True, **values)


@command(
    "mttf",
    "Compute the mean time to failure, without repair.",
    """
    reltool example water
    reltool mttf water.inp --link-failure rate=1e-4
    """,
)
@option(
    "--tolerance",
    type=NUMBER,
    help="The relative error allowed, or 0 for about ten digits at any cost. Default: ten digits "
    "if that is quick, otherwise 1e-6.",
)
@json_option
@system_options
def mttf(model: Model, form: Form, tolerance: float | None) -> None:
    """Compute the mean time to failure of a system whose components are not repaired.

    The components need failure rates or lifetime distributions.
    """
    from reltool.studies.mean_life import mean_life
    from reltool.studies.outages import HOURS_A_YEAR

    solver = solver_of(model.system()).monotone("a mean time to failure")
    hours, error = mean_life(solver, tolerance=tolerance)
    digits = min(max(round(-math.log10(error)), 1), 9) if error else 9
    text = f"{hours:.{digits}g} hours ({hours / HOURS_A_YEAR:.{min(digits, 4)}g} years)"
    if error:
        text += f", to a tolerance of {error:g}"
    record = {"mttf": float(hours)} | ({"tolerance": error} if error else {})
    write_answer(form, record, summary_text.entry("MTTF", text))


@command(
    "bounds",
    "Compute guaranteed bounds on the reliability.",
    """
    reltool example bridge
    reltool bounds bridge.csv -s s -t t
    reltool bounds bridge.csv -s s -t t --tolerance 1e-6
    """,
)
@tolerance_option("the best that a few seconds allow, aiming at 1%")
@time_option
@json_option
@system_options
def bounds(model: Model, form: Form, time: float | None, tolerance: float | None) -> None:
    """Compute guaranteed bounds on the reliability of a system too large to solve exactly."""
    system = model.system()
    check_time(system, time)
    measure, found = problem_of(system).measure, system.bounds(time=time, tolerance=tolerance)
    digits = 4 if tolerance is None else telling_digits(found.unreliability)
    write_answer(
        form,
        {**bounds_fields(measure, found), "exact": False, "measure": measure, "time": time},
        summary_text.bounds_lines(measure, found, digits) + summary_text.time_lines(measure, time),
    )


def bounds_fields(measure: str, found: Bounds) -> dict[str, Any]:
    return probabilities(measure, found.reliability, found.unreliability)


def estimate_fields(found: Estimate) -> dict[str, Any]:
    keys = ("interval", "confidence", "samples", "relative_error", "converged")
    return {key: getattr(found, key) for key in keys}


def _show(
    *,
    available: bool,
    model: Model,
    form: Form,
    times: tuple[float, ...],
    method: str,
    tolerance: float | None,
    estimate: bool,
    **sampling: Any,
) -> None:
    if not estimate:
        refuse("is for a simulation, so it needs --estimate", **sampling)
    else:
        refuse("selects an exact method, so it cannot go with --estimate", method=method != "auto")
        refuse("does not apply to --estimate: use --relative-error", tolerance=tolerance)
        refuse("takes one --time", estimate=len(times) > 1)
    system = model.system()
    time = times[0] if times else None
    check_time(system, time)
    warn_of_doubts(problem_of(system))
    measure = "availability" if available else problem_of(system).measure
    solver = solver_of(system).aiming(aim_for(tolerance))
    if len(times) > 1:
        _show_curve(form, solver, method, times, measure, available)
        return
    if estimate:
        fields, lines = _estimated(system, time, measure, available, **sampling)
    else:
        fields, lines = _solved(solver, method, time, measure, available)
    if form == "csv":
        row = {"time": "" if time is None else time} | {
            key: fields[key] for key in (measure, f"un{measure}")
        }
        if not fields["exact"]:
            row |= dict(zip(("interval_low", "interval_high"), fields["interval"], strict=True))
        write_csv([row.keys(), row.values()])
    else:
        fields |= {"measure": measure, "time": time}
        write_answer(form, fields, lines + summary_text.time_lines(measure, time))


def _solved(
    solver: Solver, method: str, time: float | None, measure: str, available: bool
) -> tuple[dict[str, Any], list[str]]:
    found = solver.answer(probabilities_for(solver.problem, time, None, available), method)
    up, down = map(float, found.outcome)
    fields = probabilities(measure, up, down) | {"exact": found.exact, "guaranteed": True}
    fields |= {"interval": found.down_range, "method": found.method}
    if found.exact:
        lines = summary_text.exact_lines(measure, up, down, found.method, _DIGITS)
    else:
        lines = summary_text.guaranteed_lines(
            measure, found.up_range, found.down_range, found.method
        )
    if available:
        outages = _outages(solver) if time is None else None
        fields["outages"] = asdict(outages) if outages else None
        lines += summary_text.outage_lines(outages) if outages else []
    return fields, lines


def _outages(solver: Solver) -> Outages | None:
    from reltool.studies.outages import outages

    if not solver.problem.repairable:
        return None
    try:
        # Outage figures are printed to four digits, even if --tolerance is looser than that.
        aim = solver.aim._replace(tolerance=min(solver.aim.tolerance, 1e-6))
        return outages(solver.aiming(aim))
    except (ModelError, TooLargeError) as problem:
        note(f"the outage frequency is left out: {problem}")
        return None


def _estimated(
    system: System,
    time: float | None,
    measure: str,
    available: bool,
    jobs: int | None,
    scheduler: str | None,
    **settings: Any,
) -> tuple[dict[str, Any], list[str]]:
    from reltool.runtime.workers import open_executor

    solver = solver_of(system)
    of_components = probabilities_for(solver.problem, time, None, available)
    given = {key: value for key, value in settings.items() if value is not None}
    with open_executor(jobs, scheduler) as executor:
        found = solver.estimate(of_components, executor, **given)
    fields = probabilities(measure, found.reliability, found.unreliability)
    fields |= {
        "exact": False,
        "guaranteed": False,
        "method": "simulation",
        **estimate_fields(found),
    }
    return fields, summary_text.estimate_lines(measure, found)


def _show_curve(
    form: Form, solver: Solver, method: str, times: tuple[float, ...], measure: str, available: bool
) -> None:
    from reltool.studies.result_table import Table

    found = [
        solver.answer(probabilities_for(solver.problem, t, None, available), method) for t in times
    ]
    up, down = ([float(answer.outcome[side]) for answer in found] for side in (0, 1))
    exact = all(answer.exact for answer in found)
    title, columns = (
        f"{measure.capitalize()} over time, in hours",
        ["time", measure, f"un{measure}"],
    )
    rows: list[tuple[float, ...]] = list(zip(times, up, down, strict=True))
    if not exact and form == "csv":
        columns += ["interval_low", "interval_high"]
        rows = [(*row, *answer.down_range) for row, answer in zip(rows, found, strict=True)]
    elif not exact:
        title += ", to the digits that are guaranteed"
        rows = [(time, *answer.held) for time, answer in zip(times, found, strict=True)]
    about = {
        "exact": exact,
        "guaranteed": True,
        "interval": [answer.down_range for answer in found],
        "method": found[-1].method,
        "measure": measure,
        "time": times,
    }
    write_table(form, Table(title, columns, rows), probabilities(measure, up, down) | about)
