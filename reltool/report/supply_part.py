"""What the report says about every customer's supply."""

from __future__ import annotations

from functools import partial
from typing import Any

from reltool.drawing.marks import Parts, node_key
from reltool.drawing.supply_map import SupplyMap
from reltool.model.problem import Problem
from reltool.model.requirement import Reach, label_of
from reltool.report.atlas import Atlas
from reltool.report.tables import device_rows
from reltool.studies.supply.result import Supply, loss_map_of
from reltool.studies.supply.screen import index_rows


def supply_part(study: Supply, problem: Problem, atlas: Atlas) -> dict[str, Any]:
    parts, outages = supply_parts(study, problem), loss_map_of(study)
    nodes, links = parts.origin.nodes, parts.origin.links
    keys = {label_of(node): node_key(number) for number, node in enumerate(nodes)}
    return {
        "study": study,
        "indices": index_rows(study),
        "unit": f" ({study.demand_unit})" if study.demand_unit else "",
        "map": atlas.draw(parts, partial(SupplyMap, hours=hours_of(study))),
        "node_keys": keys,
        "devices": device_rows(problem),
        "part_keys": {name: " ".join(parts.of[name]) for name in study.components},
        # The load points that a component cuts off are a few ranges of this order, to save space.
        "order": " ".join(keys[label_of(node)] for node in outages.order),
        "stretches": {
            name: " ".join(f"{start}-{stop}" for start, stop in ranges)
            for name, ranges in outages.ranges.items()
        },
        "link_segments": [outages.link_segments.get(link.name, 0) for link in links],
    }


def asks_for_every_customer(study: Supply, problem: Problem) -> bool:
    """Whether the system is down exactly when some load point has no route to a source."""
    asked = problem.origin and problem.origin.requirement
    if not isinstance(asked, Reach) or asked.limits or asked.needed < len(asked.targets):
        return False
    sources = set(map(label_of, study.sources))
    targets = set(map(label_of, asked.targets))
    return (
        set(map(label_of, asked.sources)) == sources
        and targets - sources == {*study.nodes} - sources
    )


def supply_parts(study: Supply, problem: Problem) -> Parts:
    """The network with the study's sources, whatever the problem's question starts from."""
    assert problem.origin is not None
    parts = Parts(problem.origin, problem.assumed)
    sources = set(study.sources)
    parts.sources = [number for number, node in enumerate(parts.origin.nodes) if node in sources]
    return parts


def hours_of(study: Supply) -> dict[str, float]:
    return {name: row.hours_per_year for name, row in study.nodes.items()}
