"""Builds an optimistic network whose supply indices bound those of any real plan from below.

Real additions can do harm: a new link can fail and can merge segments, the first switch creates
segments, and the first breaker makes switching take time. The ideal network has all the additions
and none of this harm. Whichever additions are really built, no interruption after a single fault is
shorter than here, and no node has supply in a state in which it has none here.
"""

from __future__ import annotations

from collections.abc import Sequence

from reltool.model.devices import Device, sides_of
from reltool.model.link_devices import fitted
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link
from reltool.studies.planning.changes import NewDevice, NewLink


def idealized(
    network: NetworkData, changes: Sequence[NewLink | NewDevice], usual_time: float
) -> NetworkData:
    ideal = network.copy()
    links = ideal.links
    kinds = [
        kind for kind in ("breaker", "switch") if any(getattr(x, kind) for x in links.values())
    ]
    rezoned = False
    for change in changes:
        if isinstance(change, NewLink):
            links[change.link.name] = _harmless(change.link, kinds)
            rezoned |= not change.link.standby
        elif kinds:
            kind = change.device.kind if "breaker" in kinds else "switch"
            device = change.device._replace(kind=kind)
            links[change.link] = _with_best(links[change.link], device, usual_time)
            rezoned |= kind == "breaker"
    # When the zones change, different breakers must open, so assume that none sticks.
    for name, link in links.items() if rezoned else ():
        if link.devices:
            links[name] = link._replace(devices=tuple(x._replace(stuck=0.0) for x in link.devices))
    return ideal


def _harmless(link: Link, kinds: list[str]) -> Link:
    """Make the link perfect, with the best kind of device that the model has at both ends."""
    ends = {"breaker": None, "switch": None} | dict.fromkeys(kinds[:1], "both")
    return link._replace(
        model=None, perfect=True, capacity=None, standby=bool(link.standby), **ends
    )


def _with_best(link: Link, device: Device, usual_time: float) -> Link:
    """Fit a perfect device that is as fast as the faster of the new and the existing device."""
    rivals = [device]
    if {*sides_of(getattr(link, device.kind))} & {*sides_of(device.end)}:
        rivals += [x for x in link.devices if x[:2] == device[:2]] or [Device(*device[:2])]
    hours = min(usual_time if x.switching_time is None else x.switching_time for x in rivals)
    own = None if hours == usual_time else hours
    return fitted(link, Device(device.kind, device.end, switching_time=own))
