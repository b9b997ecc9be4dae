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
    "Rank the components by importance.",
    """
    reltool example bridge
    reltool importance bridge.csv -s s -t t
    reltool importance bridge.csv -s s -t t --top 3 --csv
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
    """Compute six importance measures for each component, sorted by criticality.

    Q is the system's unreliability. Q1 is its value with the component failed, and Q0 its value
    with a component that never fails.

    \b
    birnbaum        Q1 - Q0: the probability that the component is critical
    criticality     (Q - Q0) / Q: the share of Q that the component causes
    fussell_vesely  the probability that it is down when the system is down
    raw             Q1 / Q: risk achievement worth
    rrw             Q / Q0: risk reduction worth
    structural      birnbaum with every failure probability set to 0.5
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
    "Compute the reliability between pairs of nodes.",
    """
    reltool example bridge
    reltool pairs bridge.csv -s s
    reltool pairs bridge.csv --jobs 2 --csv
    """,
)
@option("-s", "--source", "start", metavar="NODE", help="Only the pairs that start at this node.")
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
    """Compute the reliability between all pairs of nodes, or from one node to every other."""
    from reltool.runtime.workers import open_executor

    # Loading rejects route limits that come without a question, so they are applied afterwards.
    network = replace(model, max_links=None, max_length=None, max_weight=None).network("pairs")
    system = model.conditioned(network.connect_all(**model.limits(data_of(network).requirement)))
    check_time(system, time)
    with open_executor(jobs, scheduler) as executor:
        table = system.pairs(start, time=time, tolerance=tolerance, executor=executor)
    write_table(form, table, {"pairs": records(table), **_about(system, time)})


@command(
    "rank-links",
    "Rank candidate new links by their benefit.",
    """
    reltool example six_nodes
    reltool rank-links six_nodes.toml --add C E --candidate-failure 0.1
    reltool example feeder
    reltool rank-links feeder.toml --switching-time 1 --add F G --ties
    """,
)
@option("--candidates", metavar="FILE", help="A table of links that could be built.")
@option("--add", nargs=2, multiple=True, metavar="FROM TO", help="A candidate link. Repeatable.")
@option(
    "--candidate-failure",
    type=FAILURE,
    help="Failure data for candidates that have none. Default: --link-failure.",
)
@option(
    "--by",
    type=click.Choice(["unreliability", "saidi", "demand", "eens"]),
    help="The measure to reduce. Default: unreliability, or saidi for a model that marks sources "
    "and states no question.",
)
@flag("--ties", help="Treat candidates as normally open ties, which by default never fail.")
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
    """Rank candidate links by how much each one, added alone, reduces the unreliability.

    With --by saidi, they are ranked by the reduction in SAIDI, as computed by 'reltool supply'.
    With --by eens or --by demand, they are ranked by the reduction in demand not supplied. In
    these cases -s needs no -t.

    The table of candidates is read with the same --column, --directed and unit options as MODEL.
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
    """The candidate links, and the failure data for candidates that have none."""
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
    "Propagate uncertainty in the failure data to the result.",
    """
    reltool example substation
    reltool uncertainty substation.toml --error-factor 3
    """,
)
@option(
    "--error-factor",
    type=NUMBER,
    required=True,
    metavar="F",
    help="The ratio of each parameter's 95th percentile to its median.",
)
@option("--samples", type=POSITIVE, default=1000, help="The sample size. Default: 1000.")
@option("--seed", type=COUNT, default=0, help="The random seed. Default: 0.")
@time_option
@tolerance_option("exact if that takes about a second, otherwise 1e-4")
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
    """Estimate the mean and percentiles of the unreliability, by Latin hypercube sampling.

    Each component's failure probability or rate is lognormal and independent of the others, with
    the model's value as its median. For other distributions, use the Python interface.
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
