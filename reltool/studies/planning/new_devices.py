"""Bounds and estimates of what new devices can save, based on single faults."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from reltool.model.probabilities import state_at
from reltool.studies.planning.catalogue import Catalogue
from reltool.studies.planning.changes import NewDevice
from reltool.studies.planning.feeder_tree import NO_ELEMENT, FeederTree
from reltool.studies.planning.objective import Caps, Floor
from reltool.studies.planning.single_faults import SingleFaults, Terms
from reltool.studies.planning.switch_placement import best_placement
from reltool.studies.supply.setting import Floats

_AT_ONCE = -1.0
# The correction for overlapping interruptions is used only below this unavailability.
_MOST_DOWN = 0.1
_MOST_TIMES_ESTIMATED = 4
# A margin for the relative rounding error of a sum over the whole tree.
_SUM_ROUNDING = 1e-9


def follows_single_faults(faults: SingleFaults, devices: Mapping[int, NewDevice]) -> bool:
    """Whether the bounds in this module hold. They fail if a new device replaces one that fails."""
    setting = faults.setting
    if setting.failed or faults.has_standby_only or not setting.devices.any():
        return False
    # On a self-loop, one device covers both ends.
    if any(change.device.end == "both" for change in devices.values()):
        return False
    failing = {(x.name, *own[:2]) for x in setting.origin.links for own in x.devices if own.model}
    replaces = failing and any(change.target.key in failing for change in devices.values())
    return not replaces and max(faults.worst_down, faults.states[0].max(initial=0)) < _MOST_DOWN


def device_caps(faults: SingleFaults, tree: FeederTree, devices: Mapping[int, NewDevice]) -> Caps:
    """Cap each device's gain, in a network that is radial with its ties open (no parallel links).

    After the fastest new device has opened, the bound counts only interruptions that last until the
    repair, and only faults of a single node or link.
    """
    setting, since = faults.setting, min(_time_of(change, faults) for change in devices.values())
    amounts = faults.amounts_after(since) * [len(struck) == 1 for struck in setting.struck]
    by_edge = tree.split_gains(faults, setting.devices, amounts, True)
    share = _without_overlaps(faults, devices)
    start = faults.terms(since)[0] + amounts @ faults.until_repair
    by_end = np.where(tree.edges == NO_ELEMENT, 0.0, by_edge[tree.edges]) * share
    gains = {option: float(by_end[tree.place_of(change)]) for option, change in devices.items()}
    return Caps(float(start) * share * (1 - _SUM_ROUNDING), gains)


def placement_floor(
    faults: SingleFaults,
    tree: FeederTree,
    devices: Mapping[int, NewDevice],
    catalogue: Catalogue,
    budget: float,
) -> Floor:
    """Bound a radial network, as if every new device were the fastest and never failed or stuck."""
    early, terms = faults.terms(min(_time_of(change, faults) for change in devices.values()))
    parallels = tree.parallels or {}
    beside = np.arange(tree.root + 1)
    for link, others in parallels.items():
        beside[others] = link
    tops = tree.tops[terms.components]
    kept = (tops != NO_ELEMENT) & (terms.amounts * terms.lost > 0)
    placed = Terms(beside[tops[kept]], terms.amounts[kept], terms.lost[kept])
    # Switches at both ends of one of several parallel links would save all of its faults.
    unsure = float((placed.amounts * placed.lost)[np.isin(placed.components, [*parallels])].sum())
    cuts = _cheapest_cuts(tree, devices, catalogue)
    costs = {edge: catalogue.cost(options) for edge, options in cuts.items()}
    loads = tree.sums_below(tree.weights_of(faults))
    least, edges = best_placement(tree, loads, placed, costs, budget)
    bound = (early + max(least - unsure, 0.0)) * _without_overlaps(faults, devices)
    bound *= 1 - _SUM_ROUNDING
    hint = frozenset(option for edge in edges for option in cuts[edge])
    return Floor(bound, hint if catalogue.cost(hint) <= budget else frozenset())


def estimated_gains(
    faults: SingleFaults, tree: FeederTree, devices: Mapping[int, NewDevice]
) -> dict[int, float]:
    """Estimate the gain of each device that goes on a link end without an existing device."""
    taken = faults.setting.devices
    places = {option: tree.place_of(change) for option, change in devices.items()}
    times = {x: _time_of(devices[x], faults) for x in devices if not taken[places[x]]}
    different = sorted(set(times.values()))
    gains = {hours: _gains(faults, tree, hours) for hours in different[:_MOST_TIMES_ESTIMATED]}
    gains |= {hours: gains[max(gains)] for hours in different[_MOST_TIMES_ESTIMATED:]}
    edges = {option: tree.edges[places[option]] for option in times}
    return {
        x: 0.0 if edge == NO_ELEMENT else float(gains[times[x]][edge]) for x, edge in edges.items()
    }


def _gains(faults: SingleFaults, tree: FeederTree, hours: float) -> Floats:
    """A device splits a segment and, until slower switches open, also a larger area."""
    setting, usual = faults.setting, faults.solved.terms.usual_time
    every = setting.devices
    times = np.where(np.isnan(setting.switch_times), usual, setting.switch_times)
    as_quick = setting.breakers | (setting.switches & (times <= hours))
    if faults.by == "saifi":
        bounds = setting.breakers if setting.breakers.any() else every
        return tree.split_gains(faults, bounds, faults.amounts_after(hours), False)
    late = faults.amounts_after(max(hours, usual if setting.breakers.any() else 0.0))
    soon = faults.amounts_after(hours) - late
    gains = tree.split_gains(faults, every, late, True)
    return gains + tree.split_gains(faults, as_quick, soon, False) if soon.any() else gains


def _time_of(change: NewDevice, faults: SingleFaults) -> float:
    if change.device.kind == "breaker" or not faults.setting.breakers.any():
        return _AT_ONCE
    own = change.device.switching_time
    return faults.solved.terms.usual_time if own is None else own


def _cheapest_cuts(
    tree: FeederTree, devices: Mapping[int, NewDevice], catalogue: Catalogue
) -> dict[int, list[int]]:
    """For each edge, the cheapest options that separate it. Parallel links need a device each."""
    setting, nodes = tree.setting, tree.setting.graph.node_count
    cuts: dict[int, list[int]] = {}
    on_link: dict[int, list[int]] = {}
    places = {option: tree.place_of(change) for option, change in devices.items()}
    edges = {option: int(tree.edges[place]) for option, place in places.items()}
    for option in sorted(devices, key=lambda x: (catalogue[x].cost, edges[x] < nodes)):
        cuts.setdefault(edges[option], [option])
        on_link.setdefault(nodes + places[option][1], [option])
    has_device = np.asarray(setting.devices.any(axis=0))
    for link, others in (tree.parallels or {}).items():
        for element in (link, *others):
            for edge in tree.edges[:, element - nodes].tolist():
                cuts.pop(edge, None)
        bare = [element for element in (link, *others) if not has_device[element - nodes]]
        if all(element in on_link for element in bare):
            cuts[link] = [option for element in bare for option in on_link[element]]
    cuts.pop(NO_ELEMENT, None)
    return cuts


def _without_overlaps(faults: SingleFaults, devices: Mapping[int, NewDevice]) -> float:
    """A lower bound on the true index divided by its sum over single faults."""
    if faults.by == "saifi":
        ups = (float(state_at(x.model, None)[1]) for x in devices.values() if x.model)
        return (1 - faults.worst_down) * math.prod(ups)
    hazard, down = -math.log1p(-faults.worst_down), float(faults.states[0].max(initial=0))
    of_all = faults.worst_down / hazard if hazard else 1.0
    return of_all * (-math.log1p(-down) * (1 - down) / down if down else 1.0)
