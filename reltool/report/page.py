"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import base64
import hashlib
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from reltool import __version__
from reltool.formats.atomic import write_atomically
from reltool.model.chances import chances_of
from reltool.model.circuit import Connectivity
from reltool.model.errors import TooLargeError
from reltool.model.problem import Problem
from reltool.network import Network
from reltool.report import tables, wording
from reltool.report.curve import curve_of, depends_on_time
from reltool.report.drawing.chart import chart_scene
from reltool.report.drawing.network import network_scene
from reltool.report.drawing.parts import Parts
from reltool.report.drawing.scene import Scene, legible
from reltool.report.drawing.svg import svg_of
from reltool.report.drawing.tree import event_key
from reltool.report.scenes import shading_of, system_of, tree_scene_of
from reltool.studies import summary_numbers
from reltool.studies.outages import MINUTES_A_YEAR
from reltool.studies.summary import Summary, summarize
from reltool.studies.table import Table
from reltool.system import System

_ROWS = 12
_MOST_PATHS_IN_TREE = 500
_READABLE_HEIGHT = 1700
_BESIDE_TABLES = 850


def write_report(
    system: System | Network,
    path: str | os.PathLike[str],
    *,
    time: float | None = None,
    max_memory: int | str | None = None,
) -> None:
    """Write a report on a system as one HTML file that works offline.

    A Network stands for its ``system()``. ``time`` is in hours. The report costs about what
    :meth:`System.analyze` does: where that falls back to an estimate or leaves a part out, so
    does the report, and says so. The same input gives the same bytes, written atomically.

    >>> import pathlib, tempfile
    >>> import reltool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "report.html")
    ...     rt.write_report(rt.parallel("a", "b", failure=0.1), page)
    ...     "No single point of failure" in page.read_text("utf-8")
    True
    """
    system = system_of(system)._within(max_memory)
    summary = summarize(system._solver, time, top=_ROWS)
    circuit = system._problem.circuit
    extremes = {
        "never_works": not circuit.works(()),
        "never_fails": circuit.works(range(circuit.component_count)),
    }
    if any(extremes.values()):
        # No component matters, so there is nothing to rank, colour or plot.
        summary = replace(summary, importance=Table("", (), ()))
    content = extremes | _facts(system._problem, summary) | _pictures(system, summary) | _assets()
    write_atomically(path, _environment().get_template("report.html").render(content))


def _facts(problem: Problem, summary: Summary) -> dict[str, Any]:
    long_run = summary.measure == "availability" and summary.time is None
    counts = (("cut", summary.cuts), ("path", summary.paths))
    models = set(problem.models)
    reading = getattr(problem.origin and problem.origin.network, "_reading", None)
    down = chances_of(problem, summary.time).down
    can_fail = not problem.circuit.works(number for number, chance in enumerate(down) if chance)
    return {
        "summary": summary,
        "underflow": summary.exact and can_fail and summary.unreliability < 1e-300,
        "version": __version__,
        "file": reading and Path(reading.source).name,
        "minutes": summary.unreliability * MINUTES_A_YEAR if long_run else None,
        "given": {
            state: [name for name, works in summary.assumed.items() if works is wanted]
            for state, wanted in (("failed", False), ("working", True))
        },
        "importance": list(islice((summary.importance or {}).values(), _ROWS)),
        "orders": [(kind, sets, tables.order_rows(sets.by_order)) for kind, sets in counts if sets],
        "inputs": tables.input_rows(problem, down),
        "ends": tables.link_ends(problem),
        "common_model": wording.model_text(*models) if len(models) == 1 else None,
        "has_shared_risks": problem.origin and problem.origin.network.shared_risks,
    }


def _pictures(system: System, summary: Summary) -> dict[str, Any]:
    problem, left_out = system._problem, list(summary.left_out)
    parts = Parts(problem.origin, problem.assumed) if problem.origin else None
    shading = shading_of(summary.importance, "criticality") if summary.importance else None
    try:
        drawn = _inline(network_scene(parts, shading)) if parts else None
    except TooLargeError:
        drawn = None
        left_out.append("the map")
    charts = []
    # Importance shows that the diagram is at hand, which makes a curve cheap.
    if summary.importance is None:
        left_out.append("the curves")
    elif summary.importance:
        curves = (curve_of(system._solver, log, time=summary.time) for log in (False, True))
        charts = [_inline(scene) for scene in map(chart_scene, curves) if scene]
    tree = _readable_tree(system, summary)

    def keys(names: Sequence[str], kind: str) -> str:
        on_map = (parts.of_cut if kind == "cut" else parts.of_path)(names) if parts else []
        return " ".join([*on_map, *map(event_key, names if tree else ())])

    return {
        "map": drawn,
        "charts": charts,
        "timed": depends_on_time(system._solver),
        "tree": tree and _inline(tree),
        "tree_for_map": tree and not parts and max(tree.width, tree.height) <= _BESIDE_TABLES,
        "keys": keys,
        "left_out": left_out,
    }


def _readable_tree(system: System, summary: Summary) -> Scene | None:
    """A network's tree has a branch for each path, so their number tells whether to build it."""
    has_network = any(isinstance(gate, Connectivity) for gate in system._problem.circuit.gates)
    if has_network and (summary.paths is None or summary.paths.count > _MOST_PATHS_IN_TREE):
        return None
    try:
        scene = tree_scene_of(system.fault_tree())
    except TooLargeError:
        return None
    return scene if scene.height <= _READABLE_HEIGHT else None


def _inline(scene: Scene) -> Markup:
    return Markup(svg_of(scene))


def _assets() -> dict[str, Markup]:
    """The style and the script, and a policy that lets the page run these two and load nothing."""
    folder = files("reltool.report") / "templates"
    style, script = ((folder / f"report.{kind}").read_text("utf-8") for kind in ("css", "js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return {"style": Markup(style), "script": Markup(script), "policy": Markup(policy)}


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("reltool.report"),
        autoescape=True,
        finalize=lambda value: legible(value) if type(value) is str else value,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    for module, names in (
        (summary_numbers, ("amount_text", "count_text", "counted", "share_text")),
        (wording, ("duration_text", "figure_text", "range_text", "round_text")),
    ):
        environment.filters |= {name: getattr(module, name) for name in names}
    environment.globals["probability_text"] = summary_numbers.probability_text
    environment.globals["percent_text"] = wording.percent_text
    environment.tests["known"] = lambda value: value is not None and not math.isnan(value)
    return environment
