"""Tracks which nodes are without supply after a fault, as switches open and ties close."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reltool.runtime.progress import progress
from reltool.studies.supply.losses import Losses, LossFinder
from reltool.studies.supply.setting import Flags, Floats, Numbers, Setting
from reltool.studies.supply.stage import Stage, areas_within, stage_of
from reltool.studies.supply.stuck import StuckCases, stuck_cases


class Period(NamedTuple):
    """The time from ``start`` to ``stop`` hours after a fault, during which no device operates.

    A *case* is a fault of one of the ``components``, with one stuck breaker or none. Its
    ``probability`` is conditional on that fault. ``losses`` is indexed by case, not by component.
    """

    start: float
    stop: float
    components: Numbers
    probability: Floats
    losses: Losses


def periods(
    setting: Setting, segments: Numbers, out: Flags, closed: Sequence[int], usual_time: float
) -> Iterator[Period]:
    """Yield the periods in order, from before any switching (possibly 0 h) until the last of it.

    The standby links in ``closed`` are in use from the start, and their open ends act as switches.
    ``usual_time`` is the switching time of every device or tie that has none of its own.
    """
    in_use = ~setting.standby
    in_use[list(closed)] = True
    still_open = setting.open_ends & ~in_use
    isolated = out[setting.ends] | out[setting.graph.node_count :]
    closes = np.where(np.isnan(setting.tie_times), usual_time, setting.tie_times)
    opens, may_stick = _opening_times(setting, closes, usual_time)
    may_stick &= ~(still_open | isolated)
    at_once = (setting.breakers & ~may_stick) | still_open | isolated
    has_zones = bool(setting.breakers.any())
    moves = np.concatenate([closes[~in_use], opens[~at_once & ~np.isnan(opens) & has_zones]])
    stops = np.unique(moves).tolist() or [0.0]

    def stage_at(start: float) -> Stage:
        bounds = at_once | may_stick | (opens <= start)
        areas = areas_within(setting, bounds) if has_zones else segments
        return stage_of(setting, areas, in_use | (closes <= start), out)

    cases = None
    with progress("the switching times", timed=False) as tick:
        for done, (start, stop) in enumerate(zip([-math.inf, *stops], stops, strict=False)):
            finder = LossFinder(stage := stage_at(start))
            cases = cases or stuck_cases(setting, stage, finder, may_stick, in_use)
            lasting = _still_stuck(setting, cases, opens > start)
            yield Period(max(start, 0.0), stop, *_with_cases(stage, finder, lasting))
            tick(done + 1, len(stops))


def _opening_times(setting: Setting, closes: Floats, usual_time: float) -> tuple[Floats, Flags]:
    """For each link end, the time at which it can be opened (or NaN), and whether it can stick."""
    may_stick = setting.stuck > 0
    opens = np.where(setting.open_ends, closes, np.nan)
    for has, own in ((setting.switches, setting.switch_times), (may_stick, setting.breaker_times)):
        opens = np.fmin(opens, np.where(has, np.where(np.isnan(own), usual_time, own), np.nan))
    return opens, may_stick


def _still_stuck(setting: Setting, cases: StuckCases, unopened: Flags) -> StuckCases:
    nodes = np.minimum(cases.near, cases.far)
    links = np.maximum(cases.near, cases.far) - setting.graph.node_count
    lasting = (unopened[:, links] & (setting.ends[:, links] == nodes)).any(axis=0)
    return StuckCases(*(column[lasting] for column in cases))


def _with_cases(
    stage: Stage, finder: LossFinder, stuck: StuckCases
) -> tuple[Numbers, Floats, Losses]:
    """A stuck breaker also takes out the area beyond it, until a switch nearer the fault opens."""
    areas, faults = np.array(stage.areas), list(stage.faults)
    rows = np.column_stack([stage.fault_of[stuck.components], areas[stuck.near], areas[stuck.far]])
    kinds, kind_of = np.unique(rows, axis=0, return_inverse=True)
    spread = np.full(len(kinds), -1)
    for number, (fault, near, far) in enumerate(kinds.tolist()):
        if near in faults[fault]:
            spread[number] = len(faults)
            faults.append((*faults[fault], far))
    fault_of, count = spread[kind_of.ravel()], len(stage.fault_of)
    components, probability = stuck.components[fault_of >= 0], stuck.probability[fault_of >= 0]
    ordinary = np.maximum(1 - np.bincount(components, probability, count), 0.0)
    return (
        np.concatenate([np.arange(count), components]),
        np.concatenate([ordinary, probability]),
        finder.losses(faults, np.concatenate([stage.fault_of, fault_of[fault_of >= 0]])),
    )
