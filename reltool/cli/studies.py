"""The commands that print a study's table."""

from __future__ import annotations

import click

from reltool.cli.model import (
    Model,
    memory_option,
    model_options,
    system_options,
    what_if_options,
)
from reltool.cli.options import (
    check_time,
    command,
    option,
    table_options,
    time_option,
    worker_options,
)
from reltool.cli.output import Form, records, write_table
from reltool.cli.values import COUNT, FAILURE, NUMBER, POSITIVE
from reltool.network import Network
from reltool.studies.measure import measure_of
from reltool.system import System

_TABLE_KEYS = ("columns", "directed", "rate_unit", "time_unit")

_top_option = option("--top", type=POSITIVE, help="Only the first N rows.")


@command(
    "importance",
    "How much each component matters.",
    """
    reltool importance models/bridge.csv -s s -t t
    reltool importance models/bridge.csv -s s -t t --top 3 --csv
    """,
)
@_top_option
@time_option
@table_options
@system_options
def importance(model: Model, form: Form, top: int | None, time: float | None) -> None:
    """Six measures of each component's importance, the most critical component first.

    \b
    birnbaum        the chance that the rest leaves the system depending on it
    criticality     the share of the risk that goes if it never fails
    fussell_vesely  the chance that it is down, given that the system is
    raw             how many times the risk rises while it is down
    rrw             how many times the risk falls if it never fails
    structural      birnbaum with every probability at one half
    """
    system = model.system()
    check_time(system, time)
    table = system.importance(time=time)
    components = {row.pop("component"): row for row in records(table, top)}
    write_table(form, table, {"components": components, **_about(system, time)}, top)


@command(
    "pairs",
    "The reliability between pairs of nodes.",
    """
    reltool pairs models/bridge.csv -s s
    reltool pairs models/bridge.csv --jobs 2 --csv
    """,
)
@option("-s", "--source", "start", metavar="NODE", help="Only from this node to every other.")
@time_option
@worker_options
@table_options
@model_options(memory_option, what_if_options)
def pairs(
    model: Model,
    form: Form,
    start: str | None,
    time: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """The reliability between all pairs of nodes, or from one node to every other."""
    from reltool.studies.workers import open_executor

    system = model.conditioned(model.network("pairs").connect_all())
    check_time(system, time)
    with open_executor(jobs, scheduler) as executor:
        table = system.pairs(start, time=time, executor=executor)
    write_table(form, table, {"pairs": records(table), **_about(system, time)})


@command(
    "rank-links",
    "Rank candidate new links by what each gains.",
    """
    reltool rank-links models/six_nodes.toml --add C E --candidate-failure 0.1
    reltool rank-links models/bridge.csv -s s -t t --candidates new.csv
    """,
)
@option("--candidates", metavar="FILE", help="A table of links that could be built.")
@option("--add", nargs=2, multiple=True, metavar="FROM TO", help="Or one such link. Repeatable.")
@option(
    "--candidate-failure",
    type=FAILURE,
    help="The failure of candidates that have none. Default: --link-failure.",
)
@_top_option
@time_option
@worker_options
@table_options
@system_options
def rank_links(
    model: Model,
    form: Form,
    candidates: str | None,
    add: tuple[tuple[str, str], ...],
    candidate_failure: object,
    top: int | None,
    time: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Rank links that could be built by how far each, on its own, lowers the unreliability.

    The table of candidates is read with the same --column, --directed and units as MODEL.
    """
    from reltool.formats.loading import load
    from reltool.studies.workers import open_executor

    if (candidates is None) == (not add):
        raise click.UsageError("give either --candidates FILE or --add FROM TO")
    model.network("rank-links")
    system = model.system()
    check_time(system, time)
    links: Network | list[tuple[str, str]] = list(add)
    has_gaps = True
    if candidates is not None:
        links = load(candidates, **{key: model.reading.get(key) for key in _TABLE_KEYS})
        has_gaps = any(link.model is None and not link.perfect for link in links.links.values())
    if candidate_failure is None and has_gaps:
        candidate_failure = model.reading.get("link_failure")
        if candidate_failure is None:
            raise click.UsageError("a candidate has no failure data: give --candidate-failure")
    with open_executor(jobs, scheduler) as executor:
        table = system.rank_links(
            links, link_failure=candidate_failure, time=time, executor=executor
        )
    write_table(form, table, {"candidates": records(table, top), **_about(system, time)}, top)


@command(
    "uncertainty",
    "The spread of the result, from uncertain data.",
    "reltool uncertainty models/substation.toml --error-factor 3",
)
@option(
    "--error-factor",
    type=NUMBER,
    required=True,
    metavar="F",
    help="Each parameter's 95th percentile over its median.",
)
@option("--samples", type=POSITIVE, default=1000, help="Default: 1000.")
@option("--seed", type=COUNT, default=0, help="Default: 0.")
@time_option
@table_options
@system_options
def uncertainty(
    model: Model, form: Form, error_factor: float, samples: int, seed: int, time: float | None
) -> None:
    """The mean and percentiles of the unreliability, by Latin hypercube sampling.

    Each component's failure probability or rate is lognormal and independent of the others, with
    the model's value as its median. Other distributions are given from Python.
    """
    from reltool.studies.distributions import lognormal

    system = model.system()
    check_time(system, time)
    table = system.uncertainty(lognormal(error_factor), samples=samples, seed=seed, time=time)
    fields = {"unreliability": dict(table._rows), "samples": samples, **_about(system, time)}
    write_table(form, table, fields)


def _about(system: System, time: float | None) -> dict[str, object]:
    return {"measure": measure_of(system._problem), "time": time}
