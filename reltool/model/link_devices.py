"""Keeps a link's ``breaker`` and ``switch`` consistent with its ``devices``."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence

from reltool.model.devices import Device, Ends, sides_of
from reltool.model.parts import Link, SharedRisk
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError


def end_at(node: Hashable, name: str, ends: Sequence[Hashable]) -> Ends:
    """Return which of the ``ends`` of the link ``name`` is at ``node``."""
    if node not in ends:
        joined = " and ".join(repr(label_of(end)) for end in ends)
        raise ModelError(f"link {name!r} does not touch node {label_of(node)!r}: it joins {joined}")
    return "both" if ends[0] == ends[1] else "from" if node == ends[0] else "to"


def joined_ends(has: Ends | None, more: Ends) -> Ends:
    return more if has in (None, more) else "both"


def node_of(link: Link, device: Device) -> Hashable:
    return link.target if device.end == "to" else link.source


def component_name(link: Link, device: Device) -> str:
    return device.name or f"{link.name}@{label_of(node_of(link, device))}"


def fitted(link: Link, device: Device) -> Link:
    """Return the link with this device, which replaces any of the same kind at that end."""
    if link.source == link.target:
        device = device._replace(end="both")
    elif device.end == "both":
        return fitted(fitted(link, device._replace(end="from")), device._replace(end="to"))
    devices = [other for other in link.devices if other[:2] != device[:2]]
    if not device.is_plain:
        own = component_name(link, device)
        if device.model and any(x.model and component_name(link, x) == own for x in devices):
            raise ModelError(f"two devices that can fail are called {own!r}: give each a name")
        devices = sorted([*devices, device], key=lambda each: each[:2])
    ends = joined_ends(getattr(link, device.kind), device.end)
    return link._replace(devices=tuple(devices), **{device.kind: ends})


def with_devices_fitted(link: Link) -> Link:
    """Return the link with ``breaker`` and ``switch`` updated to include all its ``devices``."""
    places = [(device.kind, side) for device in link.devices for side in sides_of(device.end)]
    if len(set(places)) < len(places):
        raise ModelError("two of its devices are of one kind and at the same end: remove one")
    whole = link._replace(devices=())
    for device in link.devices:
        whole = fitted(whole, device)
    return whole


def devices_in_place(link: Link) -> tuple[Device, ...]:
    """Return the ``devices`` at the ends that ``breaker`` and ``switch`` still list."""
    return tuple(x for x in link.devices if getattr(link, x.kind) in (x.end, "both"))


def device_faults(links: Iterable[Link]) -> Iterator[SharedRisk]:
    """Yield a shared risk for each device that can fail. It fails the link and the node."""
    for link in links:
        for device in link.devices:
            if device.model is not None:
                name, node = component_name(link, device), node_of(link, device)
                yield SharedRisk(name, (link.name,), (node,), device.model, None)
