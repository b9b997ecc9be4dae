"""The report's section on a plan: the chosen options, what they gain, and where they go."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from reltool.drawing.marks import Parts, link_key, node_key
from reltool.drawing.network_map import Map, Mark
from reltool.model.demand_units import in_an_hour
from reltool.model.network_data import data_of
from reltool.model.problem import Origin, Problem
from reltool.model.wiring import wire_network
from reltool.report.atlas import Atlas, PageMap
from reltool.report.supply_part import supply_parts
from reltool.report.wording import figure_text
from reltool.runtime.errors import ModelError
from reltool.studies.planning.result import Plan
from reltool.studies.summary import Summary
from reltool.studies.supply.result import Supply

_UNITS = {"saidi": "hours a year", "saifi": "interruptions a year"}


def plan_part(
    plan: Plan, problem: Problem, summary: Summary | None, study: Supply | None
) -> dict[str, Any]:
    _check_belongs(plan, summary, study)
    name, scale, unit = plan.by.upper(), 1.0, _UNITS.get(plan.by, "")
    if plan.by == "unreliability":
        name = f"un{problem.measure}"
    elif plan.by == "eens" and study is not None:
        scale, unit = in_an_hour(study.demand_unit)
        unit += " a year"
    return {
        "found": plan,
        "name": name,
        "unit": unit,
        "text": lambda value: figure_text(value * scale, 4),
        "map": _map(plan, problem.origin, study) if plan.chosen and problem.origin else None,
    }


def _check_belongs(plan: Plan, summary: Summary | None, study: Supply | None) -> None:
    """A plan that was made for another model, time or switching time would mislead the reader."""
    if plan.by == "unreliability":
        ends = summary.interval if summary else None
        tolerance = 1e-3 if summary and summary.guaranteed else 0.5
    else:
        figure = getattr(study, plan.by, None)
        ends = None if figure is None else (figure, figure)
        tolerance = max(1e-3, 2 * study.tolerance) if study else 0.0
    if ends is None:
        raise ModelError(
            f"the plan lowers the {plan.by}, and this report has no such figure: "
            "write the report on the system or the network that the plan was made for"
        )
    nearest = min(max(plan.before, ends[0]), ends[1])
    if not math.isclose(plan.before, nearest, rel_tol=tolerance, abs_tol=1e-300):
        raise ModelError(
            f"the plan starts from a {plan.by} of {plan.before:.6g}, but this report finds "
            f"{nearest:.6g}: use the same model, time and switching time for both"
        )


def _map(plan: Plan, today: Origin, study: Supply | None) -> PageMap | None:
    if plan.network is None:
        return None
    old, new = today.network, data_of(plan.network)
    planned = wire_network(new, today.requirement)
    origin = planned.origin
    assert origin is not None
    if plan.by != "unreliability" and study is not None:
        parts = supply_parts(study, planned)
        parts.targets = []
    else:
        parts = Parts(origin, {})
    keys = [link_key(n) for n, link in enumerate(origin.links) if old.links.get(link.name) != link]
    keys += [node_key(n) for n, x in enumerate(origin.nodes) if old.nodes.get(x) != new.nodes[x]]
    risks = [name for name, risk in origin.risks.items() if today.risks.get(name) != risk]
    mark = Mark("new, renewed, or with a new device", {*keys, *parts.of_cut(risks)}, down=False)
    return Atlas().draw(parts, partial(Map, mark=mark))
