"""The command for the best plan within a budget."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from reltool.cli.destination import check_destination
from reltool.cli.messages import note
from reltool.cli.model import Model, system_options
from reltool.cli.options import (
    at_most_one,
    check_time,
    command,
    option,
    refuse,
    table_options,
    time_option,
    tolerance_option,
    worker_options,
)
from reltool.cli.output import Form, records, write_json, write_lines, write_table
from reltool.cli.process import INTERRUPTED
from reltool.cli.supply import study_of, supply_or_question, switching_time_option
from reltool.cli.values import NUMBER, POSITIVE
from reltool.cli.writing import title_option
from reltool.model.devices import sides_of
from reltool.model.network_data import data_of
from reltool.network import Network
from reltool.runtime.errors import ModelError

if TYPE_CHECKING:
    from reltool.studies.planning.option import Option
    from reltool.studies.planning.result import Plan

_KEYS = ("chosen", "cost", "before", "after", "bound", "optimal", "budget", "by", "notes")


@command(
    "plan",
    "Choose new links, renewals and devices within a budget.",
    """
    reltool example feeder
    reltool plan feeder.toml --switching-time 1 --switches 2 --report plan.html
    reltool example feeder_options -o opt.csv
    reltool plan feeder.toml --switching-time 1 --options opt.csv --budget 20
    """,
)
@option("--options", "table", metavar="FILE", help="A table with a row for each option.")
@option("--budget", type=NUMBER, help="The most that the chosen options may cost.")
@option(
    "--switches",
    type=POSITIVE,
    help="Instead of --options and --budget: place up to N switches at link ends without a device.",
)
@option(
    "--by",
    type=click.Choice(["unreliability", "saidi", "saifi", "eens", "demand"]),
    help="What to minimize. Default: the unreliability, or SAIDI if there is no question.",
)
@option("--max-seconds", type=NUMBER, default=60, help="How long to search. Default: 60.")
@option("--report", metavar="FILE", help="Also write an HTML report that leads with the plan.")
@title_option
@switching_time_option
@time_option
@tolerance_option()
@worker_options
@table_options
@system_options
def plan(
    model: Model,
    form: Form,
    table: str | None,
    budget: float | None,
    switches: int | None,
    by: str | None,
    max_seconds: float,
    report: str | None,
    title: str | None,
    switching_time: float | None,
    time: float | None,
    tolerance: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Choose the options that together lower the unreliability or SAIDI most, within a budget.

    \b
    Each row of the options table has a cost, an optional name, and these columns:
      a new link or tie   from, to, and any columns of a link table
      a renewal           part (the component's name), and its new failure data
      a device            link, node, and any columns of a device table

    When the time is up, or on Ctrl-C, the best plan so far is printed, with a lower bound that no
    plan within the budget can beat.
    """
    from reltool.runtime.workers import open_executor
    from reltool.studies.planning.study import Interrupted

    at_most_one(switches=switches, options=table)
    at_most_one(switches=switches, budget=budget)
    if switches is None and (table is None or budget is None):
        raise click.UsageError("give either --options FILE with --budget X, or --switches N")
    if switches and by == "unreliability":
        raise click.UsageError("--switches needs a supply study: give --by saidi, saifi or eens")
    if report is None:
        refuse("needs --report", title=title)
    check_destination(model, report, "HTML")
    sources = model.source
    model, index = supply_or_question(model, by or ("saidi" if switches else None), time)
    search: Any
    study: Any = None
    if index is None:
        refuse("needs --by saidi, saifi or eens", switching_time=switching_time)
        check_time(system := model.system(), time)
        search = partial(system.plan, time=time, tolerance=tolerance)
    else:
        study = study_of(model, sources, switching_time, tolerance)
        search = partial(study.plan, by=index)
    options = _switches(model.network("--switches")) if table is None else _read(model, table)
    try:
        with open_executor(jobs, scheduler) as executor:
            found = search(options, switches or budget, max_seconds=max_seconds, executor=executor)
    except Interrupted as stop:
        _write(form, stop.plan)
        raise click.exceptions.Exit(INTERRUPTED) from None
    _write(form, found)
    if report is not None:
        from reltool.report.page import Settings, write_page
        from reltool.report.subject import subject_of

        subject = subject_of(model.content if study else system, model.failed, model.working, study)
        settings = Settings(time, switching_time, tolerance, model.max_memory, title, found)
        write_page(subject, report, settings)
        note(f"wrote {report}")


def _switches(network: Network) -> list[Option]:
    from reltool.studies.planning.option import Option

    options = [
        Option.device(name, node, cost=1)
        for name, link in network.links.items()
        for side, node in {"from": link.source, "to": link.target}.items()
        if side not in (*sides_of(link.breaker), *sides_of(link.switch))
    ]
    if not options:
        raise ModelError("every end of every link has a device already")
    return options


def _read(model: Model, file: str) -> list[Option]:
    from reltool.loading import load_options

    network = data_of(model.content) if isinstance(model.content, Network) else None
    keys = ("columns", "directed", "rate_unit", "time_unit", "encoding", "link_failure")
    return load_options(file, network, **{key: model.reading.get(key) for key in keys})


def _write(form: Form, found: Plan) -> None:
    if form == "json":
        write_json(
            {key: getattr(found, key) for key in _KEYS} | {"options": records(found.options)}
        )
    elif form == "csv":
        write_table(form, found.options, {})
        for text in (repr(found).strip("<>"), *found.notes):
            note(text)
    else:
        write_lines(str(found).split("\n"))
