"""The switching stage: the short interruptions between a fault and its isolation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError
from reltool.studies.result_table import rank_of
from reltool.studies.supply.dominators import UNREACHED
from reltool.studies.supply.losses import Losses, in_slices
from reltool.studies.supply.repair import rates_of, repair_times_of
from reltool.studies.supply.setting import Flags, Floats, Numbers, Setting
from reltool.studies.supply.ties import NOTHING_CLOSED, Restoration, restoration
from reltool.studies.supply.timeline import periods


class SwitchingTimeError(ModelError):
    """The study needs a switching time, and has none."""


class Switching(NamedTuple):
    """For each load point, the short interruptions per hour and their fraction of the time.

    ``saved`` is as in ``Repair``. ``ties`` are the standby links closed because of components given
    as failed. ``standby_only`` lists the load points that only standby links can supply.
    """

    frequency: Floats
    down: Floats
    saved: Floats
    ties: Restoration
    standby_only: list[int]


def switching_stage(
    setting: Setting, segments: Numbers, out: Flags, repair: Losses, switching_time: float | None
) -> Switching:
    if not (setting.standby.any() or setting.breakers.any()):
        nothing = np.zeros(len(setting.reported))
        return Switching(nothing, nothing, np.zeros((2, len(setting.models))), NOTHING_CLOSED, [])
    with_ties = partial(_short_outages, setting, segments, out, repair)

    def cost(closed: Sequence[int]) -> tuple[float, ...]:
        """The switching stage's part of SAIDI, SAIFI and EENS. Ties do not affect the rest."""
        frequency, down, *_ = with_ties(closed, switching_time or 0.0)
        terms = down * setting.customers, frequency * setting.customers, down * setting.demand
        return tuple(-rank_of(math.fsum(each)) for each in terms)

    ties = restoration(setting, out, cost)
    found = with_ties(ties.closed, switching_time or 0.0)
    if switching_time is None and found.frequency.any():
        # The switching time is needed only if 0 and infinity give different results.
        waiting = with_ties(ties.closed, math.inf).down - found.down * (1 + 1e-9)
        if waiting.max() > 0:
            node = label_of(setting.origin.nodes[setting.reported[waiting.argmax()]])
            raise SwitchingTimeError(
                f"switching restores supply to {node!r} after some faults, so the study needs "
                "a switching time: give switching_time= (--switching-time), in hours"
            )
    return found._replace(ties=ties)


def _short_outages(
    setting: Setting,
    segments: Numbers,
    out: Flags,
    repair: Losses,
    closed: Sequence[int],
    usual_time: float,
) -> Switching:
    """Sum the interruptions that end with switching.

    A node that waits for the repair is also without supply in every earlier period. So each sum is
    the total over all nodes cut off in a period, minus the total over those that wait for the
    repair.
    """
    nodes, rates, repair_times = list(setting.reported), rates_of(setting), repair_times_of(setting)
    down, saved = np.zeros(len(nodes)), np.zeros((2, len(rates)))
    frequency = None
    for period in periods(setting, segments, out, closed, usual_time):
        now, last = period.losses, replace(repair, fault_of=repair.fault_of[period.components])
        often = rates[period.components] * period.probability
        if frequency is None:
            supplied = now.places[nodes] != UNREACHED
            frequency = _by_node(now, last, nodes, often) * supplied
        if period.start >= repair_times.max(initial=0.0):
            break
        stops = np.minimum(period.stop, repair_times[period.components])
        shares = often * np.maximum(stops - period.start, 0.0)
        down += _by_node(now, last, nodes, shares) * supplied
        for row, amounts in zip(saved, (setting.customers, setting.demand), strict=True):
            slices = in_slices(supplied * amounts)
            waiting = (now.by_component(nodes, slices) - last.by_component(nodes, slices)).sum(0)
            row += np.bincount(period.components, waiting * shares, len(rates))
    assert frequency is not None
    standby_only = np.compress(~supplied & (repair.places[nodes] != UNREACHED), nodes).tolist()
    return Switching(frequency, down, saved, NOTHING_CLOSED, standby_only)


def _by_node(now: Losses, last: Losses, nodes: list[int], amounts: Floats) -> Floats:
    slices = in_slices(amounts)
    sums: Floats = (now.by_node(nodes, slices) - last.by_node(nodes, slices)).sum(axis=0)
    return np.maximum(sums, 0.0)
