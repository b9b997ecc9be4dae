"""What the report says about a system's question: its answer, cuts, importance and curves."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from reltool.drawing.chart import chart_scene
from reltool.drawing.marks import Parts
from reltool.drawing.network_map import Map
from reltool.drawing.scene import Scene
from reltool.drawing.tree_picture import event_key
from reltool.duality import SECOND_OPINIONS
from reltool.methods import thresholds
from reltool.methods.solver import Solver
from reltool.model.circuit import NOT_MONOTONE, AtLeast, Not
from reltool.model.details import ignored_devices
from reltool.model.listed_family import ListedFamily
from reltool.model.members import parts_by_level
from reltool.model.probabilities import probabilities_of
from reltool.model.user_function import caveat_of
from reltool.report import tables
from reltool.report.atlas import Atlas, inline
from reltool.report.curve import curve_of, depends_on_time
from reltool.report.cut_table import cut_table
from reltool.report.scenes import shading_of
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.studies.importance import can_fail, error_clauses
from reltool.studies.outages import MINUTES_A_YEAR
from reltool.studies.result_table import Table, error_bounds_of
from reltool.studies.summarizing import summarize
from reltool.studies.summary import CUTS_IF_NOT_MONOTONE, Summary, left_out_words, worst_first
from reltool.symbolic.fault_tree.picture import labels_of, tree_scene_of
from reltool.system import System, problem_of, solver_of

_VAGUE_RATIO = 1.1
# In pixels. The tree of a network only repeats its paths, so it gets less room.
_TREE_HEIGHT, _NETWORK_TREE_HEIGHT = 20_000, 1700
_BESIDE_TABLES = 850


def question_part(system: System, time: float | None, atlas: Atlas) -> dict[str, Any]:
    solver = solver_of(system)
    summary = summarize(solver, time, top=tables.FIRST_ROWS, cuts=tables.MOST_ROWS)
    circuit = (solver.if_monotone() or solver).problem.circuit
    extremes = dict.fromkeys(("never_works", "never_fails"), False)
    with suppress(TooLargeError):  # A user's function may have used up its calls.
        extremes["never_works"] = circuit.monotone and not circuit.works(())
        extremes["never_fails"] = circuit.monotone and circuit.works(range(circuit.component_count))
    if any(extremes.values()):
        # No component matters, so there is nothing to rank, colour or plot.
        summary = replace(summary, importance=Table("", (), ()))
    part: dict[str, Any] = extremes | _facts(solver, summary) | _pictures(system, summary, atlas)
    risk = summary.unreliability if summary.monotone and not part["vague"] else None
    cuts = cut_table(summary.likeliest_cuts, risk, labels_of(solver.problem), part["keys"])
    return part | {"cuts": cuts, "single_points": worst_first(summary)}


def _facts(solver: Solver, summary: Summary) -> dict[str, Any]:
    problem = solver.problem
    steady = summary.measure == "availability" and summary.time is None
    counts = (("cut", summary.cuts), ("path", summary.paths))
    why_not = CUTS_IF_NOT_MONOTONE if solver.is_probed else NOT_MONOTONE
    tiny = summary.exact and summary.unreliability < 1e-300
    # The midpoint of wide bounds is not an estimate, so nothing is computed from it.
    low, high = summary.interval
    vague = (
        summary.method in ("sweep", "probing") and high > _VAGUE_RATIO * low and not summary.exact
    )
    return {
        "summary": summary,
        "vague": vague,
        "steady_state": steady,
        "has_flows": solver.has_flows,
        "probed": solver.is_probed,
        "transport": solver.has_flows and problem.origin is not None,
        "underflow": tiny and can_fail(solver, probabilities_of(problem, summary.time)),
        "second_opinion": SECOND_OPINIONS[summary.duality.check] if summary.duality else "",
        "not_monotone": None if summary.monotone else why_not,
        "caveat": caveat_of(problem.circuit),
        "minutes": summary.unreliability * MINUTES_A_YEAR if steady and not vague else None,
        "importance": list(islice((summary.importance or {}).values(), tables.MOST_ROWS)),
        "importance_bounds": summary.importance
        and error_clauses(error_bounds_of(summary.importance)),
        "orders": [(kind, sets, tables.order_rows(sets.by_order)) for kind, sets in counts if sets],
        "ignored_devices": problem.origin and ignored_devices(problem.origin.network),
        "has_shared_risks": problem.origin and problem.origin.risks,
    }


def _pictures(system: System, summary: Summary, atlas: Atlas) -> dict[str, Any]:
    problem, left_out = problem_of(system), left_out_words(summary)
    parts = Parts(problem.origin, problem.assumed_parts) if problem.origin else None
    shading = shading_of(summary.importance, "criticality") if summary.importance else None
    drawn = parts and atlas.draw(parts, partial(Map, shading=shading))
    if parts and not drawn:
        left_out.append("the map")
    charts, no_curves = [], None
    if problem.chains and not depends_on_time(solver_of(system)):
        pass  # One probability for all components cannot describe their capacity levels.
    elif summary.importance is None or not _has_cheap_curves(summary):
        left_out.append("the curves")
    elif summary.importance:
        curves = (curve_of(solver_of(system), log, time=summary.time) for log in (False, True))
        try:
            charts = [inline(scene) for scene in map(chart_scene, curves) if scene]
        except ModelError as error:  # A formula of time may be invalid far past the mission time.
            no_curves = str(error)
    tree, part_of = _readable_tree(system, summary), parts_by_level(problem)

    def keys(members: Sequence[str], kind: str) -> str:
        names = [part_of.get(member, member) for member in members]
        on_map = (parts.of_cut if kind == "cut" else parts.of_path)(names) if parts else []
        return " ".join([*on_map, *map(event_key, names if tree else ())])

    return {
        "map": drawn,
        "charts": charts,
        "no_curves": no_curves,
        "timed": depends_on_time(solver_of(system)),
        "tree": tree and inline(tree),
        "tree_for_map": tree and not parts and max(tree.width, tree.height) <= _BESIDE_TABLES,
        "keys": keys,
        "in_route_order": parts.in_route_order if parts and not part_of else list,
        "left_out": left_out,
    }


def _has_cheap_curves(summary: Summary) -> bool:
    """A curve takes hundreds of evaluations, which are quick only on a decision diagram.

    If the paths were counted, that diagram exists.
    """
    is_by_diagram = summary.method not in ("decomposition", "sweep", "probing")
    return is_by_diagram or (summary.exact and summary.paths is not None)


def _readable_tree(system: System, summary: Summary) -> Scene | None:
    """A network's tree has a branch for each path, so it is built only if the paths are few."""
    if not summary.monotone or solver_of(system).has_flows:
        return None
    has_network = not problem_of(system).circuit.kinds <= {AtLeast, Not, ListedFamily}
    if has_network and (
        summary.paths is None or summary.paths.count > thresholds.REPORT_PATHS_IN_TREE
    ):
        return None
    try:
        scene = tree_scene_of(system.fault_tree())
    except TooLargeError:
        return None
    return (
        scene if scene.height <= (_NETWORK_TREE_HEIGHT if has_network else _TREE_HEIGHT) else None
    )
