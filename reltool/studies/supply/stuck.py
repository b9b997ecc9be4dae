"""Finds the breakers that must open on each fault and may fail to open (stick)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reltool.runtime.errors import ModelError, listed
from reltool.studies.supply.dominators import UNREACHED
from reltool.studies.supply.losses import LossFinder
from reltool.studies.supply.setting import Flags, Floats, Numbers, Setting
from reltool.studies.supply.stage import Stage

_ROUNDING = 1e-12


class StuckCases(NamedTuple):
    """One row for each pair of a component and a breaker that may stick when that component fails.

    ``near`` and ``far`` are the elements on the two sides of the breaker; ``near`` is in the faulty
    zone.
    """

    components: Numbers
    near: Numbers
    far: Numbers
    probability: Floats


class _Side(NamedTuple):
    """A breaker seen from one zone. Its far side is live while the node ``fed_from`` has supply."""

    near: int
    far: int
    fed_from: int
    probability: float


def stuck_cases(
    setting: Setting, zones: Stage, finder: LossFinder, may_stick: Flags, in_use: Flags
) -> StuckCases:
    """``may_stick`` has the shape of ``setting.ends``, and ``in_use`` is indexed by link."""
    places, areas = finder.places.tolist(), zones.areas

    def must_open(sides: list[_Side], off: tuple[int, ...]) -> list[_Side]:
        lost = finder.without(off) if sides else []
        return [
            side
            for side in sides
            if areas[side.far] not in off
            and (place := places[side.fed_from]) != UNREACHED
            and not any(start <= place < stop for start, stop in lost)
        ]

    # Switching off more zones only removes supply. So the breakers that must open for a fault in
    # several zones are among those that must open for each zone alone.
    around = _sides_by_zone(setting, areas, may_stick, in_use)
    alone = {zone: must_open(sides, (zone,)) for zone, sides in around.items()}
    by_fault = [[side for zone in off for side in alone.get(zone, ())] for off in zones.faults]
    by_fault = [
        must_open(sides, off) if len(off) > 1 else sides
        for sides, off in zip(by_fault, zones.faults, strict=True)
    ]
    counts = np.array(list(map(len, by_fault)))
    table = np.array([side for sides in by_fault for side in sides], dtype=float).reshape(-1, 4)
    own = counts[zones.fault_of]
    components = np.repeat(np.arange(len(own)), own)
    first_row = counts.cumsum()[zones.fault_of] - own.cumsum()
    near, far, _, probability = table[np.arange(len(components)) + first_row[components]].T
    cases = StuckCases(components, near.astype(np.intp), far.astype(np.intp), probability)
    _check_sums(setting, cases)
    return cases


def _sides_by_zone(
    setting: Setting, zones: list[int], may_stick: Flags, in_use: Flags
) -> dict[int, list[_Side]]:
    around: dict[int, list[_Side]] = {}
    for end, link in np.argwhere(may_stick).tolist():
        node, other = int(setting.ends[end, link]), int(setting.ends[1 - end, link])
        element, probability = setting.graph.node_count + link, float(setting.stuck[end, link])
        if node != other or end == 0:  # On a self-loop, both ends have the same breaker.
            around.setdefault(zones[element], []).append(_Side(element, node, node, probability))
        if in_use[link] and (end == 1 or not setting.one_way[link]):
            around.setdefault(zones[node], []).append(_Side(node, element, other, probability))
    return around


def _check_sums(setting: Setting, cases: StuckCases) -> None:
    sums = np.bincount(cases.components, cases.probability, 1)
    if sums.max() > 1 + _ROUNDING:
        rows = cases.components == sums.argmax()
        links = np.maximum(cases.near, cases.far)[rows] - setting.graph.node_count
        raise ModelError(
            f"the breakers on {listed(setting.origin.links[link].name for link in links)} must all "
            f"open for a fault of {setting.problem.names[sums.argmax()]!r}, and their "
            f"probabilities of being stuck add up to {sums.max():g}: the study assumes that at "
            "most one breaker sticks at a time, so the sum must be at most 1"
        )
