"""Finds likely mistakes in a valid network, for ``reltool check``."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from reltool.formats.drafts.findings import lookalikes
from reltool.model.details import states_supply
from reltool.model.doubts import doubtful, doubts_about
from reltool.model.link_devices import device_faults
from reltool.model.network_data import NetworkData
from reltool.model.parts import lacks_model
from reltool.model.requirement import Reach, label_of
from reltool.runtime.errors import listed

_MOST_OF_A_KIND = 5


def suspicions(network: NetworkData) -> list[str]:
    """One sentence for each likely mistake, in addition to the warnings given on loading."""
    warned = network.reading is not None and "look-alike" in network.reading.codes
    return [
        *_separate_parts(network),
        *(() if warned else _lookalikes("nodes", network.nodes)),
        *_lookalikes("links and shared risks", [*network.links, *network.shared_risks]),
        *_idle_links(network),
        *_odd_numbers(network),
        *(network.supply_misfits if states_supply(network) else ()),
    ]


def _separate_parts(network: NetworkData) -> Iterator[str]:
    import networkx as nx

    graph = nx.Graph((link.source, link.target) for link in network.links.values())
    if lonely := [node for node in network.nodes if node not in graph]:
        yield f"no link ends at {listed(lonely)}"
    parts = [sorted(map(label_of, part)) for part in nx.connected_components(graph)]
    parts.sort(key=lambda part: (-len(part), part))
    if len(parts) > 1:
        apart = listed(node for part in parts[1:] for node in part)
        yield (
            f"the network has {len(parts):,} unconnected pieces; nodes outside the largest: {apart}"
        )


def _lookalikes(kind: str, names: Iterable[Hashable]) -> Iterator[str]:
    alike = lookalikes(list(map(label_of, names)))
    for group in alike[:_MOST_OF_A_KIND]:
        yield f"the names of these {kind} differ only in case, spacing or the like: {listed(group)}"
    if len(alike) > _MOST_OF_A_KIND:
        yield f"{len(alike) - _MOST_OF_A_KIND:,} more groups of {kind} have similar names"


def _idle_links(network: NetworkData) -> Iterator[str]:
    links = network.links.values()
    if loops := [link.name for link in links if link.source == link.target]:
        yield f"these links join a node to itself and have no effect: {listed(loops)}"
    if (requirement := network.requirement) is None:
        return
    from reltool.model.wiring import wire_network
    from reltool.paths.reduction import reduce_network

    problem = wire_network(network, requirement)
    if not problem.circuit.works(()):
        yield f"the requirement ({requirement}) is not met even when nothing has failed"
    elif isinstance(requirement, Reach) and set(requirement.sources) >= set(requirement.targets):
        yield "every target is also a source, so no link affects the result"
    elif idle := sorted(set(reduce_network(problem).removed_links).difference(loops)):
        yield f"these links have no effect on the requirement ({requirement}): {listed(idle)}"


def _odd_numbers(network: NetworkData) -> Iterator[str]:
    missing = [name for name, link in network.links.items() if lacks_model(link)]
    risks = network.shared_risks.items()
    missing += [name for name, risk in risks if not risk.model and risk.beta is None]
    if missing:
        yield (
            f"no failure probability for {listed(missing)}, so only minimal path sets and cut sets "
            "can be computed"
        )
    models = [(name, link.model) for name, link in network.links.items()]
    models += [(label_of(node), record.model) for node, record in network.nodes.items()]
    models += [(name, risk.model) for name, risk in risks]
    models += [(fault.name, fault.model) for fault in device_faults(network.links.values())]
    yield from doubts_about(doubtful(models))
