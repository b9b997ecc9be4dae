"""Warnings of a supply study that depend only on the model, so that ``check`` can give them too."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from reltool.formats.cells.values import label_in
from reltool.model.network_data import NetworkData
from reltool.model.requirement import label_of
from reltool.runtime.errors import listed
from reltool.studies.supply.setting import Numbers, Setting


def unread_columns(network: NetworkData) -> list[str]:
    """Warnings about ignored columns that may hold data for which the study would use a default."""
    messages: list[str] = []
    for role, heading, cells, message in network.reading.spare if network.reading else ():
        if role in ("customers", "demand"):
            lacks = not any(getattr(node, role) for node in network.nodes.values())
        elif not cells:
            lacks = not any(getattr(link, role) for link in network.links.values())
        else:
            bare, own = (x for x in network.links.values() if not getattr(x, role)), set(cells)
            lacks = any(label_in(link.attributes.get(heading)) in own for link in bare)
        messages += [message] * lacks
    return list(dict.fromkeys(messages))


def doubts_of(setting: Setting, segments: Numbers) -> Iterator[str]:
    """Yield the warnings. ``segments`` gives the segment of each element."""
    yield from unread_columns(setting.origin.network)
    if setting.without_rate and setting.problem.repairable:
        yield (
            f"{listed(setting.without_rate, 3)} has a probability while other components have "
            "a rate and a repair time, so interruptions are not counted and switching is ignored"
        )
    links = setting.origin.links
    if idle := [
        link.name for link in links if link.switching_time is not None and not link.standby
    ]:
        yield (
            f"the switching time of link {listed(idle, 3)} is not used, because it is not a "
            "standby link: set a switch's time in a device table (--devices) or with add_device"
        )
    fixed = setting.without_rate and not setting.problem.repairable
    if fixed and (any(own_times(setting)) or setting.stuck.any()):
        yield (
            "with fixed probabilities there is no switching, so the model's switching times and "
            "stuck breakers are ignored: give failure rates and repair times"
        )
    own = segments[list(setting.reported)]
    shares = np.bincount(own, setting.customers) / sum(setting.customers)
    largest = shares.argmax()
    inside = np.compress(own == largest, setting.reported).tolist()
    reading = setting.origin.network.reading
    # A feeder may really have only breakers and fuses, and then one large segment is normal.
    isolates = setting.switches.any() or (reading and "device link" in reading.columns)
    unguarded = largest in segments[list(setting.sources)] and len(inside) > 3
    if shares[largest] > 0.5 and (
        unguarded or (isolates and shares[largest] > 2 / 3 and len(inside) > 5)
    ):
        yield (
            f"one segment holds {shares[largest]:.0%} of the customers, so any fault in it cuts "
            f"off {names_of(setting, inside)} until it is repaired: if the model lists only some "
            "of its switches and breakers, list all of them or none"
        )


def own_times(setting: Setting) -> tuple[list[float], list[float]]:
    """Return the switching times that the model gives for devices, and for standby links."""
    of_devices = np.concatenate(
        [setting.switch_times[setting.switches], setting.breaker_times[setting.stuck > 0]]
    )
    of_ties = setting.tie_times[setting.standby]
    return of_devices[~np.isnan(of_devices)].tolist(), of_ties[~np.isnan(of_ties)].tolist()


def standby_only(setting: Setting, nodes: list[int]) -> str:
    return (
        f"only standby links lead to {names_of(setting, nodes)}, "
        "which the study counts as supplied, with no switching interruptions"
    )


def names_of(setting: Setting, nodes: list[int]) -> str:
    return listed((label_of(setting.origin.nodes[node]) for node in nodes), 5)
