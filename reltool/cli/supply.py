"""The command for every customer's supply."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from reltool.cli.destination import check_destination, geojson_option, write_for_gis
from reltool.cli.messages import note
from reltool.cli.model import Model, memory_option, model_options, what_if_options
from reltool.cli.options import command, option, refuse, table_options
from reltool.cli.output import Form, records, write_json, write_lines, write_table
from reltool.cli.values import HOURS, NUMBER, POSITIVE
from reltool.model.details import states_supply
from reltool.model.network_data import data_of
from reltool.network import Network

if TYPE_CHECKING:
    from reltool.studies.supply.result import Supply

switching_time_option = option(
    "--switching-time",
    type=HOURS,
    help="The time of switches and ties that have none of their own: hours, or as in 30min.",
)


@command(
    "supply",
    "Every customer's outages, SAIFI, SAIDI and more.",
    """
    reltool supply models/feeder.toml --switching-time 1
    reltool supply models/feeder.toml --switching-time 1 --csv --table components
    reltool supply models/bridge.csv -s s --failed a
    """,
)
@option(
    "-s",
    "--source",
    "sources",
    multiple=True,
    metavar="NODE",
    help="A source, in place of the model's own. Repeatable.",
)
@switching_time_option
@option("--tolerance", type=NUMBER, help="How close each node's figures must be. Default: 1e-6.")
@option("--top", type=POSITIVE, help="Only the first N rows. Default on the screen: 10.")
@option(
    "--table",
    type=click.Choice(["nodes", "components"]),
    help="The table that --csv prints. Default: nodes.",
)
@geojson_option
@table_options
@model_options(memory_option, what_if_options)
def supply(
    model: Model,
    form: Form,
    sources: tuple[str, ...],
    switching_time: float | None,
    tolerance: float | None,
    top: int | None,
    table: str | None,
    geojson: str | None,
) -> None:
    """How often and how long each customer is without supply, and which parts cost the most.

    A failed part takes its segment, as far as the nearest switches and breakers, with it until it
    is repaired. Its zone, as far as the nearest breakers, is off for the switching time.

    A part's share is what would go if it never failed. What it cuts off is what its failure alone
    leaves without supply until it is repaired.
    """
    from reltool.studies.supply.screen import ROWS, screen

    if form != "csv":
        refuse("picks the table of --csv", table=table)
    check_destination(model, geojson, "GeoJSON")
    study = study_of(model, sources, switching_time, tolerance)
    write_for_gis(model, study, geojson)
    if form == "json":
        write_json(_fields(study, top))
    elif form == "csv":
        write_table(form, study.components if table == "components" else study.nodes, {}, top)
        for text in study.notes:
            note(text)
    else:
        write_lines(screen(study, top or ROWS))


def supply_or_question(
    model: Model, by: str | None, time: float | None
) -> tuple[Model, str | None]:
    """The model to use, and the index of supply that ``--by`` means, or None for its question."""
    if by not in (None, "unreliability"):
        asked = model.question | {"source": None}
        refuse(f"plays no part in --by {by}", time=time, **asked)
        return replace(model, source=()), by
    if by is None and not model.asks_flow and isinstance(model.content, Network):
        network = data_of(model.content)
        if network.requirement is None and states_supply(network):
            refuse("plays no part in the SAIDI", time=time)
            return model, "saidi"
    return model, None


def study_of(
    model: Model, sources: Sequence[str], switching_time: float | None, tolerance: float | None
) -> Supply:
    return model.network("supply").supply(
        list(sources) or None,
        switching_time=switching_time,
        failed=model.failed,
        working=model.working,
        max_memory=model.max_memory,
        **({} if tolerance is None else {"tolerance": tolerance}),
    )


def indices(study: Supply) -> dict[str, Any]:
    """What JSON says of the study as a whole."""
    keys = "saifi saidi caidi asai eens customers demand sources switching_time exact tolerance"
    return {key: getattr(study, key) for key in (*keys.split(), "notes", "demand_unit")}


def _fields(study: Supply, top: int | None) -> dict[str, Any]:
    return {
        **indices(study),
        "nodes": {row.pop("node"): row for row in records(study.nodes, top)},
        "components": {row.pop("component"): row for row in records(study.components, top)},
    }
