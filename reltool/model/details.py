"""What a network's sources and devices mean for the questions that are asked of it."""

from __future__ import annotations

from collections.abc import Hashable

from reltool.model.network_data import NetworkData
from reltool.model.parts import Link
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, listed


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


def with_device(link: Link, kind: str, node: Hashable) -> Link:
    """The link with one more ``"breaker"`` or ``"switch"``, at its end at this node."""
    if node not in (link.source, link.target):
        ends = f"{label_of(link.source)!r} and {label_of(link.target)!r}"
        raise ModelError(
            f"link {link.name!r} does not touch node {label_of(node)!r}: it joins {ends}"
        )
    end = "both" if link.source == link.target else "from" if node == link.source else "to"
    return link._replace(**{kind: end if getattr(link, kind) in (None, end) else "both"})
