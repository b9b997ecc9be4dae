"""The changes that options make to a model. Changes at the same ``site`` exclude each other."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

from reltool.model.capacities import Capacity, has_levels
from reltool.model.devices import Device
from reltool.model.failure import FailureModel
from reltool.model.link_devices import component_name, fitted
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, Node, check_levels_alone
from reltool.model.problem import Origin


class Target(NamedTuple):
    """Something that can be renewed. The key of a device is ``(link name, kind, end)``.

    The kind ``"component"`` is used for systems that have no network.
    """

    kind: Literal["link", "node", "risk", "device", "component"]
    key: Any


class NewLink(NamedTuple):
    link: Link

    @property
    def model(self) -> FailureModel | None:
        return self.link.model

    @property
    def target(self) -> Target:
        return Target("link", self.link.name)

    @property
    def site(self) -> Hashable:
        return self.target

    def build(self, network: NetworkData) -> None:
        network.links[self.link.name] = self.link


class NewDevice(NamedTuple):
    link: str
    device: Device

    @property
    def model(self) -> FailureModel | None:
        return self.device.model

    @property
    def site(self) -> Hashable:
        return "end", self.link, self.device.end

    @property
    def target(self) -> Target:
        """The device that it replaces, if there is one."""
        return Target("device", (self.link, self.device.kind, self.device.end))

    def build(self, network: NetworkData) -> None:
        network.links[self.link] = fitted(network.links[self.link], self.device)


class Renewal(NamedTuple):
    """A new failure ``model``, a new ``capacity``, or both."""

    target: Target
    model: FailureModel | None
    capacity: Capacity | None = None

    @property
    def site(self) -> Hashable:
        kind, key = self.target
        return ("end", key[0], key[2]) if kind == "device" else self.target

    def build(self, network: NetworkData) -> None:
        kind, key = self.target
        if kind == "risk":
            network.shared_risks[key] = network.shared_risks[key]._replace(model=self.model)
        elif kind == "device":
            link = network.links[key[0]]
            old = next(device for device in link.devices if device[:2] == key[1:])
            network.links[link.name] = fitted(link, old._replace(model=self.model))
        else:
            parts = getattr(network, f"{kind}s")
            parts[key] = self.of(parts[key])

    def of(self, part: Link | Node) -> Link | Node:
        if self.capacity is not None:
            part = part._replace(capacity=self.capacity)
        if self.model is not None or has_levels(self.capacity):
            part = part._replace(model=self.model, perfect=False)
        check_levels_alone(part)
        return part


Change: TypeAlias = NewLink | NewDevice | Renewal


def built(network: NetworkData, changes: Iterable[Change]) -> NetworkData:
    """A copy of the network with these changes."""
    twin = network.copy()
    for change in changes:
        change.build(twin)
    return twin


def components_by_target(origin: Origin) -> dict[Target, str]:
    """Return the component name of each link, node, shared risk and device that can fail."""
    links = zip(origin.links, origin.link_components, strict=True)
    nodes = zip(origin.nodes, origin.node_components, strict=True)
    found = {Target("link", link.name): name for link, name in links if name is not None}
    found |= {Target("node", node): name for node, name in nodes if name is not None}
    found |= {Target("risk", name): name for name in origin.network.shared_risks}
    for link in origin.links:
        for device in link.devices:
            if device.model is not None:
                found[Target("device", (link.name, *device[:2]))] = component_name(link, device)
    return found
