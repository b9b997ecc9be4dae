"""The command ``check``."""

from __future__ import annotations

import math
import sys
from collections import Counter
from contextlib import redirect_stderr
from typing import Any

from reltool.cli.messages import in_own_words, warnings_so_far
from reltool.cli.model import Model, model_options, question_options
from reltool.cli.options import command, flag, json_option
from reltool.cli.output import Form, write_verdict
from reltool.model.capacities import has_levels
from reltool.model.circuit import NOT_MONOTONE
from reltool.model.details import ignored_devices
from reltool.model.failure import Exponential, FailureModel, Fixed, Repairable
from reltool.model.link_devices import device_faults
from reltool.model.network_data import data_of
from reltool.model.time_law import TimeLaw
from reltool.network import Network
from reltool.runtime.errors import ModelError, listed
from reltool.studies.summary_text import entry
from reltool.system import System, problem_of

_DATA = {
    TimeLaw: "a formula of time",
    Fixed: "a probability",
    Exponential: "a rate",
    Repairable: "a rate and a repair time",
    type(None): "no failure data",
}


@command(
    "check",
    "Show how a file is read, and warn of likely mistakes.",
    """
    reltool example bridge
    reltool check bridge.csv
    reltool check bridge.csv -s s -t t --strict
    """,
)
@flag("--strict", help="Exit with status 1 when there is a warning.")
@json_option
@model_options(question_options)
def check(model: Model, form: Form, strict: bool) -> None:
    """Show how MODEL is read, and warn of likely mistakes in it. No reliability is computed."""
    # The output lists the warnings, so on a terminal keep them off standard error.
    on_screen = form == "text" and sys.stdout is not None and sys.stdout.isatty()
    with redirect_stderr(None if on_screen else sys.stderr):
        content = model.content
        found, caveats = _warnings_and_notes(content)
    warnings = list(dict.fromkeys([*warnings_so_far(), *map(in_own_words, found)]))
    caveats = list(map(in_own_words, caveats))
    reading = model.how_read
    fields = {
        key: getattr(reading, key)
        for key in ("format", "encoding", "columns", "units", "ignored", "notes")
    }
    fields |= _contents(content) | {"warnings": warnings, "notes": [*reading.notes, *caveats]}
    entries = [(label.capitalize(), text) for label, text in reading.details()] + _entries(fields)
    lines = [line for label, text in entries for line in entry(label, text)]
    verdict = [f"warning: {text}" for text in warnings] + [f"note: {text}" for text in caveats]
    lines += ["", *(verdict or ["Nothing looks wrong."])]
    write_verdict(form, fields, lines, passed=not (strict and warnings))


def _warnings_and_notes(content: Network | System) -> tuple[list[str], list[str]]:
    """The likely mistakes, and the caveats that a study would give even for a correct model."""
    from reltool.formats.drafts.checks import suspicions
    from reltool.studies.measure import wears_out
    from reltool.studies.supply.doubts import unread_columns
    from reltool.studies.supply.solving import foreseen

    found: list[str] = []
    if isinstance(content, System):
        problem = problem_of(content)
        caveats = [] if problem.circuit.monotone else [NOT_MONOTONE]
        models = dict(zip(problem.names, problem.models, strict=True))
    else:
        network = data_of(content)
        found, caveats = [*suspicions(network), *unread_columns(network)], []
        parts = (network.links, network.nodes, network.shared_risks)
        models = {str(name): part.model for own in parts for name, part in own.items()}
        models |= {fault.name: fault.model for fault in device_faults(network.links.values())}
        if network.requirement is not None and (finding := ignored_devices(network)):
            caveats.append(finding)
        try:
            found += foreseen(network) if _supply(content) else ()
        except ModelError as error:
            caveats += [] if found else [f"supply() would reject this model: {error}"]
    if any(isinstance(model, Repairable) for model in models.values()) and (
        lost := [name for name, model in models.items() if model and wears_out(model)]
    ):
        caveats.append(f"{listed(lost)} has no repair time, so it is failed in the steady state")
    return found, caveats


def _contents(content: Network | System) -> dict[str, Any]:
    fields: dict[str, Any] = dict.fromkeys(
        ("nodes", "links", "one_way_links", "question", "supply")
    )
    models: list[FailureModel | None]
    levelled = 0
    if isinstance(content, System):
        models = list(problem_of(content).models)
    else:
        links = content.links.values()
        levelled = sum(
            has_levels(x.capacity) for own in (links, content.nodes.values()) for x in own
        )
        models = [link.model for link in links if not (link.perfect or has_levels(link.capacity))]
        models += [node.model for node in content.nodes.values() if node.model is not None]
        for risk in (*content.shared_risks.values(), *device_faults(links)):
            models.append(risk.model if risk.beta is None else Fixed(risk.beta, 1 - risk.beta))
        fields["nodes"], fields["links"] = len(content.nodes), len(links)
        fields["one_way_links"] = sum(link.directed for link in links)
        asked = data_of(content).requirement
        fields["supply"] = _supply(content)
        fields["question"] = None if asked is None else str(asked)
    kinds = Counter(_DATA.get(type(model), "a life distribution") for model in models)
    kinds += Counter({"levels of capacity": levelled})
    return fields | {"components": kinds.total(), "failure_data": dict(sorted(kinds.items()))}


def _supply(network: Network) -> dict[str, float] | None:
    """Totals of the data that a supply study uses, or None if the model has none."""
    nodes, links = network.nodes.values(), network.links.values()
    ends = {None: 0, "from": 1, "to": 1, "both": 2}
    counts = {
        "sources": sum(node.source for node in nodes),
        "customers": sum(node.customers or 0 for node in nodes),
        "demand": math.fsum(node.demand or 0 for node in nodes),
        "breakers": sum(ends[link.breaker] for link in links),
        "switches": sum(ends[link.switch] for link in links),
        "standby_links": sum(bool(link.standby) for link in links),
    }
    return counts if any(counts.values()) else None


def _entries(fields: dict[str, Any]) -> list[tuple[str, str]]:
    kinds = ", ".join(f"{count:,} with {kind}" for kind, count in fields["failure_data"].items())
    components = ("Components", kinds or "none")
    if fields["nodes"] is None:
        return [components]
    counts = (fields["supply"] or {}).items()
    supply = [f"{key.replace('_', ' ')} {count:,.10g}" for key, count in counts if count]
    return [
        ("Nodes", f"{fields['nodes']:,}"),
        ("Links", f"{fields['links']:,} ({fields['one_way_links']:,} one-way)"),
        components,
        *([("Supply", ", ".join(supply))] if supply else []),
        ("Question", fields["question"] or "none is stated"),
    ]
