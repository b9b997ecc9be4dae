"""The command ``supply``, and the helpers that other commands use to run a supply study."""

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
    help="The time to operate switches and ties that have no time of their own, in hours or with "
    "a unit (30min).",
)


@command(
    "supply",
    "Compute SAIFI, SAIDI and the load-point indices.",
    """
    reltool example feeder
    reltool supply feeder.toml --switching-time 1
    reltool supply feeder.toml --switching-time 1 --csv --table components
    reltool supply feeder.toml --switching-time 1 --working "south 2"
    """,
)
@option(
    "-s",
    "--source",
    "sources",
    multiple=True,
    metavar="NODE",
    help="A source node, replacing those marked in the model. Repeatable.",
)
@switching_time_option
@option("--tolerance", type=NUMBER, help="The relative error allowed per node. Default: 1e-6.")
@option("--top", type=POSITIVE, help="Only the first N rows. Default for text output: 10.")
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
    """Compute how often and how long each load point is interrupted, and the causes.

    A fault first interrupts its protection zone, which extends to the nearest breakers, for the
    switching time. Its segment, which extends to the nearest switches or breakers, stays out of
    service until the repair is complete.

    A component's share of an index is the fraction that would be saved if it never failed. The
    customers that it cuts off are those who must wait for its repair when it alone fails.
    """
    from reltool.studies.supply.screen import ROWS, screen

    if form != "csv":
        refuse("selects the table to print as CSV, so it needs --csv", table=table)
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
    """Resolve ``--by``: return the model, and the supply index or None for the unreliability."""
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
    """The JSON fields for the study as a whole."""
    keys = "saifi saidi caidi asai eens customers demand sources switching_time exact tolerance"
    return {key: getattr(study, key) for key in (*keys.split(), "notes", "demand_unit")}


def _fields(study: Supply, top: int | None) -> dict[str, Any]:
    return {
        **indices(study),
        "nodes": {row.pop("node"): row for row in records(study.nodes, top)},
        "components": {row.pop("component"): row for row in records(study.components, top)},
    }
