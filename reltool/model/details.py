"""Helpers for a network's supply data: sources, devices and standby links."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from reltool.model.fields import Ends, Standby
from reltool.model.link_devices import end_at, joined_ends
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import listed


def states_supply(network: NetworkData) -> bool:
    """Whether the model marks a source."""
    return any(node.source for node in network.nodes.values())


def ignored_devices(network: NetworkData) -> str | None:
    """Describe the supply data that studies other than ``supply`` ignore, if there are any."""
    links = network.links.values()
    ties = [link.name for link in links if link.standby]
    said = [f"treats the standby link {listed(ties, 3)} as an ordinary one"] if ties else []
    if any(link.breaker or link.switch for link in links):
        said.append(
            "lets each component fail without taking the rest of its segment out of service"
        )
    if not said:
        return None
    return f"this question {' and '.join(said)}: only supply() models devices and standby links"


def with_device(has: Ends | None, node: Hashable, name: str, ends: Sequence[Hashable]) -> Ends:
    """Return the ends of a link that have a device, after adding one at ``node``."""
    return joined_ends(has, end_at(node, name, ends))


def opened_at(standby: Standby, node: Hashable, name: str, ends: Sequence[Hashable]) -> Standby:
    """Return a link's ``standby`` value after also opening it at ``node``."""
    opened = with_device(open_ends(standby), node, name, ends)
    return True if opened == "both" else opened


def open_ends(standby: Standby) -> Ends | None:
    return "both" if standby is True else standby or None
