"""The command ``analyze``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from reltool.cli.messages import note
from reltool.cli.model import Model, system_options
from reltool.cli.options import check_time, command, json_option, time_option, tolerance_option
from reltool.cli.output import Form, flush, probabilities, write, write_json
from reltool.cli.probability import bounds_fields, estimate_fields
from reltool.cli.structure import verdict_fields

if TYPE_CHECKING:
    from reltool.studies.summary import SetCounts, Summary


@command(
    "analyze",
    "Summarize reliability, path sets, cut sets and weak points.",
    """
    reltool example bridge
    reltool analyze bridge.csv -s s -t t
    reltool analyze bridge.csv --all-terminal --failed c --json
    """,
)
@time_option
@tolerance_option()
@json_option
@system_options
def analyze(model: Model, form: Form, time: float | None, tolerance: float | None) -> None:
    """Summarize a system: its reliability, minimal path sets, minimal cut sets and weak points.

    The path sets and cut sets are checked for duality. If the model has repair times, the outage
    frequency is included. For SAIFI, SAIDI and results by load point, use 'reltool supply'.

    Results that would take more than a few seconds are skipped, and the summary lists them. Give
    --max-memory to allow more work. If the exact reliability is too costly, it is computed to a
    guaranteed relative error or, failing that, estimated and bounded.
    """
    system = model.system()
    check_time(system, time)
    summary = system.analyze(time=time, tolerance=tolerance)
    summary = replace(summary, reading=model.how_read.summary())
    if form == "json":
        write_json(_fields(summary))
    else:
        write(f"{summary}\n")
    if not model.asks_flow and (advice := model.supply_advice()):
        flush()
        note(advice)


def _fields(summary: Summary) -> dict[str, Any]:
    about = ("title", "question", "nodes", "links", "components", "assumed", "reading")
    importance: Mapping[str, Any] = summary.importance or {}
    return {
        **probabilities(summary.measure, summary.reliability, summary.unreliability),
        **{key: getattr(summary, key) for key in ("exact", "guaranteed", "interval", "method")},
        **{key: getattr(summary, key) for key in ("measure", "time", *about)},
        "estimate": estimate_fields(summary.estimate) if summary.estimate else None,
        "bounds": bounds_fields(summary.measure, summary.bounds) if summary.bounds else None,
        "outages": asdict(summary.outages) if summary.outages else None,
        "paths": _counts(summary.paths),
        "cuts": _counts(summary.cuts),
        "shortest_paths": summary.shortest_paths,
        "likeliest_cuts": [
            {"members": members, "probability": probability}
            for members, probability in summary.likeliest_cuts
        ],
        "single_points": summary.single_points,
        "weakest": [vars(importance[name]) for name in summary.weakest],
        "duality": None if summary.duality is None else verdict_fields(summary.duality),
        "left_out": summary.left_out,
        **({} if summary.monotone else {"monotone": False}),
    }


def _counts(counts: SetCounts | None) -> dict[str, Any] | None:
    keys = ("count", "complete", "max_order", "by_order")
    return None if counts is None else {key: getattr(counts, key) for key in keys}
