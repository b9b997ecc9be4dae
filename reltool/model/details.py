"""What a network's sources and devices mean for the questions that are asked of it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from reltool.model.fields import Ends, Standby
from reltool.model.link_devices import end_at, joined_ends
from reltool.model.network_data import NetworkData
from reltool.runtime.errors import listed


def states_supply(network: NetworkData) -> bool:
    """Whether the model marks a source."""
    return any(node.source for node in network.nodes.values())


def unheeded(network: NetworkData) -> str | None:
    """What a question other than ``supply`` ignores, as a finding."""
    links = network.links.values()
    ties = [link.name for link in links if link.standby]
    said = [f"takes the standby link {listed(ties, 3)} as an ordinary one"] if ties else []
    if any(link.breaker or link.switch for link in links):
        said.append("lets each part fail alone, without its segment")
    if not said:
        return None
    return f"this question {' and '.join(said)}: only supply() heeds devices and standby links"


def with_device(has: Ends | None, node: Hashable, name: str, ends: Sequence[Hashable]) -> Ends:
    """The ends of a link that have a kind of device, once there is one more at this node."""
    return joined_ends(has, end_at(node, name, ends))


def opened_at(standby: Standby, node: Hashable, name: str, ends: Sequence[Hashable]) -> Standby:
    """Where a link is open, once it is also open at this node."""
    opened = with_device(open_ends(standby), node, name, ends)
    return True if opened == "both" else opened


def open_ends(standby: Standby) -> Ends | None:
    return "both" if standby is True else standby or None
