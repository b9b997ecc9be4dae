"""The commands that print a study's table."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from reltool.cli.destination import check_destination, geojson_option, write_for_gis
from reltool.cli.model import (
    Model,
    limit_options,
    memory_option,
    model_options,
    system_options,
    what_if_options,
)
from reltool.cli.options import (
    check_time,
    command,
    flag,
    option,
    refuse,
    table_options,
    time_option,
    tolerance_option,
    worker_options,
)
from reltool.cli.output import Form, records, write_table
from reltool.cli.supply import indices, study_of, supply_or_question, switching_time_option
from reltool.cli.values import COUNT, FAILURE, NUMBER, POSITIVE
from reltool.model.network_data import data_of
from reltool.model.parts import lacks_model
from reltool.network import Network
from reltool.studies.result_table import cells_of
from reltool.system import System, problem_of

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
@tolerance_option()
@geojson_option
@table_options
@system_options
def importance(
    model: Model,
    form: Form,
    top: int | None,
    time: float | None,
    tolerance: float | None,
    geojson: str | None,
) -> None:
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
    check_destination(model, geojson, "GeoJSON")
    table = system.importance(time=time, tolerance=tolerance)
    write_for_gis(model, table, geojson)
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
@tolerance_option()
@worker_options
@table_options
@model_options(memory_option, limit_options, what_if_options)
def pairs(
    model: Model,
    form: Form,
    start: str | None,
    time: float | None,
    tolerance: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """The reliability between all pairs of nodes, or from one node to every other."""
    from reltool.runtime.workers import open_executor

    # The limits go with no question of their own here, and the model's own limits hold too.
    network = replace(model, max_links=None, max_length=None, max_weight=None).network("pairs")
    system = model.conditioned(network.connect_all(**model.limits(data_of(network).requirement)))
    check_time(system, time)
    with open_executor(jobs, scheduler) as executor:
        table = system.pairs(start, time=time, tolerance=tolerance, executor=executor)
    write_table(form, table, {"pairs": records(table), **_about(system, time)})


@command(
    "rank-links",
    "Rank candidate new links by what each gains.",
    """
    reltool rank-links models/six_nodes.toml --add C E --candidate-failure 0.1
    reltool rank-links models/bridge.csv -s s -t t --candidates new.csv
    reltool rank-links models/feeder.toml --switching-time 1 --add F G --ties
    """,
)
@option("--candidates", metavar="FILE", help="A table of links that could be built.")
@option("--add", nargs=2, multiple=True, metavar="FROM TO", help="Or one such link. Repeatable.")
@option(
    "--candidate-failure",
    type=FAILURE,
    help="The failure of candidates that have none. Default: --link-failure.",
)
@option(
    "--by",
    type=click.Choice(["unreliability", "saidi", "demand", "eens"]),
    help="What a link should lower. Default: the unreliability, or without a question the SAIDI.",
)
@flag("--ties", help="The candidates are standby links, and perfect unless they have a failure.")
@switching_time_option
@_top_option
@time_option
@tolerance_option()
@worker_options
@table_options
@system_options
def rank_links(
    model: Model,
    form: Form,
    candidates: str | None,
    add: tuple[tuple[str, str], ...],
    candidate_failure: object,
    by: str | None,
    ties: bool,
    switching_time: float | None,
    top: int | None,
    time: float | None,
    tolerance: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Rank links that could be built by how far each, on its own, lowers the unreliability.

    With --by saidi or --by demand, they are ranked by what they save of the SAIDI or of the demand
    not supplied, as 'reltool supply' works them out. -s then needs no -t.

    The table of candidates is read with the same --column, --directed and units as MODEL.
    """
    from reltool.runtime.workers import open_executor

    if (candidates is None) == (not add):
        raise click.UsageError("give either --candidates FILE or --add FROM TO")
    sources = model.source
    model, by = supply_or_question(model, by, time)
    model.network("rank-links")
    if by is not None:
        links, failure = _candidates(model, candidates, add, candidate_failure, ties)
        study = study_of(model, sources, switching_time, tolerance)
        with open_executor(jobs, scheduler) as executor:
            saving: Any = by
            table = study.rank_links(links, by=saving, link_failure=failure, executor=executor)
        about = {"by": by, **indices(study)}
    else:
        refuse("needs --by saidi or --by demand", ties=ties, switching_time=switching_time)
        system = model.system()
        check_time(system, time)
        links, failure = _candidates(model, candidates, add, candidate_failure, ties)
        with open_executor(jobs, scheduler) as executor:
            table = system.rank_links(
                links, link_failure=failure, time=time, tolerance=tolerance, executor=executor
            )
        about = _about(system, time)
    write_table(form, table, {"candidates": records(table, top), **about}, top)


def _candidates(
    model: Model, file: str | None, add: tuple[tuple[str, str], ...], failure: object, ties: bool
) -> tuple[Network, object]:
    """The links that could be built, and the failure of those that have none."""
    from reltool.loading import load

    offered = Network()
    if file is not None:
        offered = load(file, **{key: model.reading.get(key) for key in _TABLE_KEYS})
    for ends in add:
        offered.add_link(*ends, directed=model.reading.get("directed") is True)
    links = data_of(offered).links
    if ties:
        links.update({n: link._replace(standby=link.standby or True) for n, link in links.items()})
    if failure is None and any(map(lacks_model, links.values())):
        failure = 0.0 if ties else model.reading.get("link_failure")
        if failure is None:
            raise click.UsageError("a candidate has no failure data: give --candidate-failure")
    return offered, failure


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
@tolerance_option("exact where that takes about a second, and otherwise 1e-4")
@table_options
@system_options
def uncertainty(
    model: Model,
    form: Form,
    error_factor: float,
    samples: int,
    seed: int,
    time: float | None,
    tolerance: float | None,
) -> None:
    """The mean and percentiles of the unreliability, by Latin hypercube sampling.

    Each component's failure probability or rate is lognormal and independent of the others, with
    the model's value as its median. Other distributions are given from Python.
    """
    from reltool.studies.distributions import lognormal

    system = model.system()
    check_time(system, time)
    table = system.uncertainty(
        lognormal(error_factor), samples=samples, seed=seed, time=time, tolerance=tolerance
    )
    fields = {"unreliability": dict(cells_of(table)[1]), "samples": samples, **_about(system, time)}
    write_table(form, table, fields)


def _about(system: System, time: float | None) -> dict[str, object]:
    return {"measure": problem_of(system).measure, "time": time}
