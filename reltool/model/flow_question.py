"""Validates a flow question against its network, and warns about data that it ignores."""

from __future__ import annotations

from collections.abc import Hashable

from reltool.model.capacities import exact_amount
from reltool.model.failure import checked_amount
from reltool.model.figures import counted
from reltool.model.network_data import NetworkData
from reltool.model.provenance import warn
from reltool.model.requirement import Carry, Reach, label_of
from reltool.runtime.errors import ModelError, listed

_GIVE_DEMAND = "give demand= (--demand)"


def flow_question(network: NetworkData, sources: object, targets: object, demand: object) -> Carry:
    """Build the requirement of a flow study, filling in the arguments that are None.

    The defaults are the nodes marked as sources, the nodes with a demand, and each target's own
    demand. If no node has a demand, the model's own requirement supplies the sources and targets.
    """
    nodes, own = network.nodes, network.requirement
    has_loads = any(node.demand for node in nodes.values())
    if isinstance(own, Reach) and sources is None and targets is None and not has_loads:
        if own.limits:
            raise ModelError(
                f"the model's own question ({own}) has a limit on routes, which a flow study "
                "cannot apply: name its ends (the sources and targets) to ignore the limit"
            )
        if own.needed > 1:
            warn(
                f"the flow pools the targets of the model's own question ({own}): any of them may "
                "receive any share of the demand"
            )
        sources, targets = list(own.sources), list(own.targets)
    if sources is None and not (sources := [name for name, node in nodes.items() if node.source]):
        raise ModelError("no node is marked as a source: name the sources, or mark them")
    starts = network.find_all(sources, "source")
    amount = None if demand is None else checked_amount(demand, "the demand")
    ends = _load_points(network) if targets is None else network.find_all(targets, "target")
    if amount is None and (without := [label_of(end) for end in ends if nodes[end].demand is None]):
        raise ModelError(f"the target {listed(without)} has no demand: {_GIVE_DEMAND}")
    _warn_of_unused_data(network, starts)
    if targets is not None and amount is not None:
        return Carry(starts, ends, amount)
    total = float(sum(exact_amount(nodes[end].demand) for end in ends))
    loaded = tuple(end for end in ends if nodes[end].demand) or ends
    is_shared = bool(total) and len(loaded) > 1
    return Carry(starts, loaded, total if amount is None else amount, is_shared)


def _load_points(network: NetworkData) -> tuple[Hashable, ...]:
    nodes = network.nodes.items()
    if without := [label_of(n) for n, node in nodes if node.customers and node.demand is None]:
        raise ModelError(f"node {listed(without)} has customers, and no demand: give it one")
    if not (found := tuple(name for name, node in nodes if node.demand)):
        raise ModelError(
            f"no node has a demand: give them one, or name a target and {_GIVE_DEMAND}"
        )
    return found


def _warn_of_unused_data(network: NetworkData, sources: tuple[Hashable, ...]) -> None:
    links = network.links.values()
    if bare := [link.name for link in links if link.capacity is None and not link.perfect]:
        verb = "has no capacity, and is" if len(bare) == 1 else "have no capacity, and are"
        count = counted(len(bare), "link")
        warn(f"{count} that can fail {verb} taken as unlimited: {listed(bare, 3)}")
    own = set(sources)
    if idle := [
        label_of(name)
        for name, node in network.nodes.items()
        if node.capacity is not None and not node.source and name not in own
    ]:
        warn(
            f"the capacity of node {listed(idle, 3)} is ignored: a node's capacity limits what it "
            "supplies as a source, not the flow through it"
        )
