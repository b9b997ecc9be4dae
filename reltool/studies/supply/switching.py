"""The switching stage: the short outages between a fault and its isolation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reltool.model.failure import Repairable
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError
from reltool.studies.result_table import rank_of
from reltool.studies.supply.dominators import UNREACHED
from reltool.studies.supply.losses import Losses, in_slices, losses_at
from reltool.studies.supply.repair import rates_of
from reltool.studies.supply.setting import Flags, Floats, Numbers, Setting
from reltool.studies.supply.stage import areas_within, stage_of
from reltool.studies.supply.ties import NOTHING_CLOSED, Restoration, restoration


class SwitchingTimeError(ModelError):
    """The study needs a switching time, and has none."""


class Switching(NamedTuple):
    """By reported node, its short outages an hour, and their share of its time.

    ``saved`` is as in the repair stage. ``ties`` are the standby links that a planned outage puts
    to use, and ``standby_only`` the reported nodes that no other link supplies.
    """

    frequency: Floats
    down: Floats
    saved: Floats
    ties: Restoration
    standby_only: list[int]


def switching_stage(
    setting: Setting, segments: Numbers, out: Flags, repair: Losses, switching_time: float | None
) -> Switching:
    """A zone holds its segment, so those who wait for the repair are among those who go off.

    Each sum over the rest is therefore the difference of two sums over ranges.
    """
    shape = len(setting.reported), len(setting.models)
    if not (setting.standby.any() or setting.breakers.any()):
        nothing = np.zeros(shape[0]), np.zeros(shape[0]), np.zeros((2, shape[1]))
        return Switching(*nothing, NOTHING_CLOSED, [])
    nodes, rates = list(setting.reported), rates_of(setting)
    repair_times = [model.mttr if isinstance(model, Repairable) else 0 for model in setting.models]
    shares = rates * np.minimum(switching_time or 0.0, repair_times)

    def at_fault(closed: Sequence[int]) -> Losses:
        in_use = ~setting.standby
        in_use[list(closed)] = True
        zones = segments
        if setting.breakers.any():
            still_open = setting.open_ends & ~in_use
            isolated = out[setting.ends] | out[setting.graph.node_count :]
            zones = areas_within(setting, setting.breakers | still_open | isolated)
        return losses_at(stage_of(setting, zones, in_use, out))

    def by_node(fault: Losses, amounts: Floats) -> Floats:
        slices = in_slices(amounts)
        sums: Floats = (fault.by_node(nodes, slices) - repair.by_node(nodes, slices)).sum(axis=0)
        return np.where(fault.places[nodes] != UNREACHED, sums, 0.0)

    def cost(closed: Sequence[int]) -> tuple[float, ...]:
        """What switching adds to SAIDI, SAIFI and EENS. No tie changes the repair stage."""
        fault = at_fault(closed)
        down, frequency = by_node(fault, shares), by_node(fault, rates)
        terms = down * setting.customers, frequency * setting.customers, down * setting.demand
        return tuple(-rank_of(math.fsum(each)) for each in terms)

    ties = restoration(setting, out, cost)
    fault = at_fault(ties.closed)
    supplied = fault.places[nodes] != UNREACHED

    def by_component(amounts: tuple[float, ...]) -> Floats:
        slices = in_slices(supplied * amounts)
        rows = fault.by_component(nodes, slices) - repair.by_component(nodes, slices)
        sums: Floats = rows.sum(axis=0)
        return sums

    frequency = by_node(fault, rates)
    if switching_time is None and frequency.any():
        node = label_of(setting.origin.nodes[nodes[frequency.argmax()]])
        raise SwitchingTimeError(
            f"switching restores supply to {node!r} after some faults, so its time counts: "
            "give switching_time= (--switching-time), in hours"
        )
    saved = np.array([by_component(setting.customers), by_component(setting.demand)]) * shares
    standby_only = np.compress(~supplied & (repair.places[nodes] != UNREACHED), nodes).tolist()
    return Switching(frequency, by_node(fault, shares), saved, ties, standby_only)
