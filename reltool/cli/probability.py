"""The commands that give one figure: ``reliability``, ``availability``, ``mttf``, ``bounds``."""

from __future__ import annotations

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
    worker_options,
)
from reltool.cli.output import Form, probabilities, write_answer, write_csv, write_table
from reltool.cli.values import COUNT, HOURS, NUMBER, POSITIVE
from reltool.model.errors import ModelError, TooLargeError
from reltool.studies import summary_text
from reltool.studies.measure import chances_for, measure_of
from reltool.system import System

if TYPE_CHECKING:
    from reltool.studies.bounds import Bounds
    from reltool.studies.estimate import Estimate
    from reltool.studies.outages import Outages

_DIGITS = 13

_options = stacked(
    option(
        "--time",
        "times",
        type=HOURS,
        multiple=True,
        help="The time from new, in hours or as in 30d or 2y. Repeat it for a curve.",
    ),
    method_option("reliability"),
    flag("--estimate", help="Simulate, for networks too wide for an exact answer."),
    option(
        "--relative-error",
        type=NUMBER,
        help="How near the estimate of the unreliability should come. Default: 5%.",
    ),
    option("--max-samples", type=POSITIVE, help="Give up on that after N samples."),
    option("--confidence", type=NUMBER, help="The level of the estimate's interval. Default: 95%."),
    option("--seed", type=COUNT, help="The estimate's seed. Default: 0."),
    worker_options,
    table_options,
    system_options,
)


@command(
    "reliability",
    "The probability that the system works.",
    """
    reltool reliability models/bridge.csv -s s -t t
    reltool reliability models/bridge.csv -s s -t t --method sympy --json
    reltool reliability models/bridge.csv -s s -t t --estimate
    """,
)
@_options
def reliability(**values: Any) -> None:
    """The probability that the system works and, computed directly, that it does not.

    Components with repair times stand at their long-run unavailability, and the result is then
    called availability. For that at a time, see 'reltool availability'.
    """
    _show(available=False, **values)


@command(
    "availability",
    "The same with repair, and the outage frequency.",
    """
    reltool availability models/substation.toml
    reltool availability models/substation.toml --time 8 --time 1d --time 30d
    """,
)
@_options
def availability(**values: Any) -> None:
    """The probability that a repaired system is up, at a time or in the long run.

    The long run comes with the outage frequency, the mean down time and the minutes lost a year,
    where every component has a failure rate and a repair time.
    """
    _show(available=True, **values)


@command(
    "mttf",
    "The mean time to failure, without repair.",
    "reltool mttf links.csv -s A -t B --link-failure rate=1e-4",
)
@json_option
@system_options
def mttf(model: Model, form: Form) -> None:
    """The mean time to failure of a system whose components have lives and are not repaired."""
    from reltool.studies.outages import HOURS_A_YEAR

    hours = float(model.system().mttf())
    text = f"{hours:.9g} hours ({hours / HOURS_A_YEAR:.4g} years)"
    write_answer(form, {"mttf": hours}, summary_text.entry("MTTF", text))


@command(
    "bounds",
    "Guaranteed bounds, where exact is too large.",
    "reltool bounds models/bridge.csv -s s -t t",
)
@time_option
@json_option
@system_options
def bounds(model: Model, form: Form, time: float | None) -> None:
    """Guaranteed lower and upper bounds, for networks too wide for an exact answer."""
    system = model.system()
    check_time(system, time)
    measure, found = measure_of(system._problem), system.bounds(time=time)
    write_answer(
        form,
        {**bounds_fields(measure, found), "exact": False, "measure": measure, "time": time},
        summary_text.bounds_lines(measure, found) + summary_text.time_lines(measure, time),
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
    estimate: bool,
    **sampling: Any,
) -> None:
    if not estimate:
        refuse("is for a simulation, so it needs --estimate", **sampling)
    else:
        refuse("picks an exact method, and --estimate is none", method=method != "auto")
        refuse("takes one --time", estimate=len(times) > 1)
    system = model.system()
    time = times[0] if times else None
    check_time(system, time)
    measure = "availability" if available else measure_of(system._problem)
    if len(times) > 1:
        _show_curve(form, system, method, times, measure, available)
        return
    if estimate:
        fields, lines = _estimated(system, time, measure, available, **sampling)
    else:
        fields, lines = _exact(system, method, time, measure, available)
    if form == "csv":
        row = {"time": "" if time is None else time} | {
            key: fields[key] for key in (measure, f"un{measure}")
        }
        if estimate:
            row |= dict(zip(("interval_low", "interval_high"), fields["interval"], strict=True))
        write_csv([row.keys(), row.values()])
    else:
        fields |= {"measure": measure, "time": time}
        write_answer(form, fields, lines + summary_text.time_lines(measure, time))


def _exact(
    system: System, method: str, time: float | None, measure: str, available: bool
) -> tuple[dict[str, Any], list[str]]:
    up, down = map(float, system._outcome(method, time, None, None, available))
    used = system._solver.method_used(method)
    fields = {**probabilities(measure, up, down), "exact": True, "method": used}
    lines = summary_text.exact_lines(measure, up, down, used, _DIGITS)
    if available:
        outages = _outages(system) if time is None else None
        fields["outages"] = asdict(outages) if outages else None
        lines += summary_text.outage_lines(outages) if outages else []
    return fields, lines


def _outages(system: System) -> Outages | None:
    if not system._problem.repairable:
        return None
    try:
        return system.outages()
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
    from reltool.studies.estimate import estimate
    from reltool.studies.workers import open_executor

    chances = chances_for(system._problem, time, None, available)
    given = {key: value for key, value in settings.items() if value is not None}
    with open_executor(jobs, scheduler) as executor:
        found = estimate(system._solver, chances, executor=executor, **given)
    fields = probabilities(measure, found.reliability, found.unreliability)
    fields |= {"exact": False, "method": "simulation", **estimate_fields(found)}
    return fields, summary_text.estimate_lines(measure, found)


def _show_curve(
    form: Form, system: System, method: str, times: tuple[float, ...], measure: str, available: bool
) -> None:
    from reltool.studies.table import Table

    up, down = (side.tolist() for side in system._outcome(method, times, None, None, available))
    title = f"{measure.capitalize()} over time, in hours"
    table = Table(title, ("time", measure, f"un{measure}"), zip(times, up, down, strict=True))
    used = system._solver.method_used(method)
    about = {"exact": True, "method": used, "measure": measure, "time": times}
    write_table(form, table, probabilities(measure, up, down) | about)
