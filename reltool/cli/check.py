"""The command ``check``."""

from __future__ import annotations

import warnings
from collections import Counter
from typing import Any

from reltool.cli.messages import in_own_words
from reltool.cli.model import Model, model_options, question_options
from reltool.cli.options import command, flag, json_option
from reltool.cli.output import Form, write_verdict
from reltool.model.errors import ReltoolWarning
from reltool.model.failure import Exponential, FailureModel, Fixed, Repairable
from reltool.network import Network
from reltool.studies.summary_text import entry
from reltool.system import System

_DATA = {
    Fixed: "a probability",
    Exponential: "a rate",
    Repairable: "a rate and a repair time",
    type(None): "no failure data",
}


@command(
    "check",
    "Say how a file was read, and what looks wrong.",
    """
    reltool check models/bridge.csv
    reltool check models/bridge.csv -s s -t t --strict
    """,
)
@flag("--strict", help="Exit with status 1 when there is a warning.")
@json_option
@model_options(question_options)
def check(model: Model, form: Form, strict: bool) -> None:
    """Say how MODEL was read, and warn of what looks wrong. It computes no reliability."""
    from reltool.formats.checks import suspicions

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ReltoolWarning)
        content = model.content
    doubts = [in_own_words(str(warning.message)) for warning in caught]
    if isinstance(content, Network):
        doubts += suspicions(content)
    reading = model.how_read
    fields = {
        key: getattr(reading, key)
        for key in ("format", "encoding", "columns", "units", "ignored", "notes")
    }
    fields |= _contents(content) | {"warnings": doubts}
    entries = [(label.capitalize(), text) for label, text in reading.details()] + _entries(fields)
    lines = [line for label, text in entries for line in entry(label, text)]
    lines += [""] + ([f"warning: {doubt}" for doubt in doubts] or ["Nothing looks wrong."])
    write_verdict(form, fields, lines, passed=not (strict and doubts))


def _contents(content: Network | System) -> dict[str, Any]:
    fields: dict[str, Any] = dict.fromkeys(("nodes", "links", "one_way_links", "question"))
    models: list[FailureModel | None]
    if isinstance(content, System):
        models = list(content._problem.models)
    else:
        links = content.links.values()
        models = [link.model for link in links if not link.perfect]
        models += [node.model for node in content.nodes.values() if node.model is not None]
        for risk in content.shared_risks.values():
            models.append(risk.model if risk.beta is None else Fixed(risk.beta, 1 - risk.beta))
        fields["nodes"], fields["links"] = len(content.nodes), len(links)
        fields["one_way_links"] = sum(link.directed for link in links)
        fields["question"] = None if content._requirement is None else str(content._requirement)
    kinds = Counter(_DATA.get(type(model), "a life distribution") for model in models)
    return fields | {"components": len(models), "failure_data": dict(sorted(kinds.items()))}


def _entries(fields: dict[str, Any]) -> list[tuple[str, str]]:
    kinds = ", ".join(f"{count:,} with {kind}" for kind, count in fields["failure_data"].items())
    components = ("Components", kinds or "none")
    if fields["nodes"] is None:
        return [components]
    return [
        ("Nodes", f"{fields['nodes']:,}"),
        ("Links", f"{fields['links']:,} ({fields['one_way_links']:,} one-way)"),
        components,
        ("Question", fields["question"] or "none is stated"),
    ]
