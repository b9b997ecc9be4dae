"""Builds a problem from a network and a requirement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from reltool.model.capacities import has_levels
from reltool.model.circuit import ALWAYS, AtLeast, CircuitBuilder, Connectivity
from reltool.model.failure import FailureModel, Share, split_by_causes
from reltool.model.flow import Flow
from reltool.model.flow_wiring import flow_of, level_matters, levels_of
from reltool.model.graph import Graph
from reltool.model.layout import Layout, Part
from reltool.model.limited_connectivity import LimitedConnectivity
from reltool.model.network_data import NetworkData
from reltool.model.parts import SharedRisk
from reltool.model.problem import Origin, Problem, assemble
from reltool.model.requirement import Asked, Carry, Reach, label_of
from reltool.runtime.errors import ModelError, listed
from reltool.runtime.memory import collector_paused

# The kinds of gate that are built from a network. Rebuilding would lose any other kind.
WIRED_GATES = frozenset({AtLeast, Connectivity, LimitedConnectivity, Flow})


@collector_paused()
def wire_network(network: NetworkData, requirement: Asked) -> Problem:
    """Build the problem from a copy of the network, sorted so that row order has no effect."""
    origin = _numbered(network.copy(), requirement)
    levels, steps = levels_of(origin)
    models, shares = _component_models(origin, steps)
    link_risks: dict[str, list[str]] = {}
    node_risks: dict[Hashable, list[str]] = {}
    for name, risk in sorted(origin.risks.items()):
        for link in risk.links:
            link_risks.setdefault(link, []).append(name)
        for node in risk.nodes:
            node_risks.setdefault(node, []).append(name)

    link_names = map(itemgetter(0), origin.links)
    of_flow = steps if isinstance(requirement, Carry) else {}

    def wire_up(builder: CircuitBuilder, wires: Mapping[str, int]) -> int:
        def wire(component: str | None, risks: Sequence[str] | None) -> int:
            own = ALWAYS if component is None or component in of_flow else wires[component]
            return builder.all_of([*(wires[risk] for risk in risks), own]) if risks else own

        link_wires = map(wire, origin.link_components, map(link_risks.get, link_names))
        node_wires = map(wire, origin.node_components, map(node_risks.get, origin.nodes))
        return _add_gate(builder, origin, link_wires, node_wires, wires)

    problem = assemble(models, wire_up, network.name)
    return replace(problem, origin=origin, reading=network.reading, shares=shares, levels=levels)


def layout_of(problem: Problem) -> Layout:
    """Return all links, nodes and events, even perfect ones, before risks and assumptions apply."""
    if (origin := problem.origin) is None:
        return problem.layout or problem.plain_layout()
    problem.circuit.require(WIRED_GATES, "combining networks")
    labels = Counter(map(label_of, origin.nodes))
    # Perfect nodes may have the same label, as 1 and "1" do.
    nodes: dict[Hashable, Part] = {}
    for node, component in zip(origin.nodes, origin.node_components, strict=True):
        text = label_of(node)
        nodes[node] = Part("node", text if component or labels[text] == 1 else f"{node!r} itself")
    risks = {
        name: frozenset(
            [Part("link", link) for link in risk.links] + [nodes[n] for n in risk.nodes]
        )
        for name, risk in origin.risks.items()
    }
    links, count = len(origin.links), len(origin.links) + len(nodes)
    # A flow reads a multi-state component's steps separately, so its own wire is only for risks.
    steps = levels_of(origin)[1] if isinstance(origin.requirement, Carry) else {}
    builder = CircuitBuilder(count + len(steps))
    step_wires = {name: wire for wire, name in enumerate(steps, count)}
    top = _add_gate(builder, origin, range(links), range(links, count), step_wires)
    parts = [Part("link", link.name) for link in origin.links] + list(nodes.values())
    parts += [Part("named", name) for name in steps] + [Part("risk", name) for name in risks]
    own = (None if x in steps else x for x in origin.link_components + origin.node_components)
    components = (*own, *steps, *risks)
    twofold = frozenset(labels.keys() & origin.network.links.keys())
    return Layout(builder.finish(top), tuple(parts), components, risks, twofold)


def rewire(problem: Problem, network: NetworkData, requirement: Asked) -> Problem:
    """Build a problem for another requirement or network, under the same assumptions."""
    problem.circuit.require(WIRED_GATES, "a new question to the network")
    fresh = wire_network(network, requirement)
    if not problem.assumed:
        return fresh
    assumed = problem.assumed_parts
    if problem.origin and fresh.origin and problem.levels and not isinstance(requirement, Carry):
        # Outside a flow study, a link or node that cannot reach level 0 is not a component.
        old, new = (x.link_components + x.node_components for x in (problem.origin, fresh.origin))
        names = dict(zip(old, new, strict=True))
        assumed = {own: works for x, works in assumed.items() if (own := names.get(x, x))}
    failed = [name for name, works in assumed.items() if not works]
    return fresh.given(failed, assumed.keys() - failed)


def without_limits(problem: Problem) -> Problem:
    """Return the same problem without its route limits. The components are unchanged."""
    origin = problem.origin
    if origin is None or isinstance(asked := origin.requirement, Carry) or asked.limits is None:
        return problem
    return rewire(problem, origin.network, replace(asked, limits=None))


def levels_in_common_cause(names: Iterable[str]) -> ModelError:
    return ModelError(
        f"{listed(names)} has levels, and a common cause needs two-state members: "
        "use a shared risk instead"
    )


def _add_gate(
    builder: CircuitBuilder,
    origin: Origin,
    link_wires: Iterable[int],
    node_wires: Iterable[int],
    step_wires: Mapping[str, int],
) -> int:
    requirement = origin.requirement
    if isinstance(requirement, Carry):
        return builder.add(flow_of(origin, requirement, link_wires, node_wires, step_wires))
    if isinstance(requirement, Reach):
        sources, targets, need = requirement.sources, requirement.targets, requirement.needed
    else:
        sources, targets = (), requirement.terminals or origin.nodes
        need = len(targets)
    node_number = {node: number for number, node in enumerate(origin.nodes)}
    graph = Graph(
        len(origin.nodes),
        tuple([node_number[link.source] for link in origin.links]),
        tuple([node_number[link.target] for link in origin.links]),
        tuple([link.directed for link in origin.links]),
    )
    gate = Connectivity(
        graph,
        tuple(link_wires),
        tuple(node_wires),
        tuple(node_number[node] for node in sources),
        tuple(node_number[node] for node in targets),
        need,
        mutual=not isinstance(requirement, Reach),
    )
    if origin.costs is None:
        return builder.connectivity(gate)
    return builder.add(LimitedConnectivity(gate, origin.costs))


def _numbered(network: NetworkData, requirement: Asked) -> Origin:
    nodes = tuple(sorted(network.nodes, key=label_of))
    links = tuple(sorted(network.links.values(), key=itemgetter(0)))
    records = network.nodes
    node_names = [None if records[node].model is None else label_of(node) for node in nodes]
    link_names = [None if link.perfect else link.name for link in links]
    sources = set(requirement.sources) if isinstance(requirement, Carry) else None
    for place, link in enumerate(links):
        if has_levels(link.capacity) and not level_matters(link, link.name, sources is not None):
            link_names[place] = None
    for place, node in enumerate(nodes):
        if sources and node in sources and has_levels(records[node].capacity):
            matters = level_matters(records[node], label_of(node), True)
            node_names[place] = label_of(node) if matters else None
    if shared := set(node_names).intersection(link_names) - {None}:
        node_names = [f"node:{name}" if name in shared else name for name in node_names]
        link_names = [f"link:{name}" if name in shared else name for name in link_names]
    return Origin(network, requirement, nodes, links, tuple(node_names), tuple(link_names))


def _component_models(
    origin: Origin, steps: Mapping[str, FailureModel]
) -> tuple[dict[str, FailureModel | None], tuple[Share, ...]]:
    risks, records = origin.risks, origin.network.nodes
    names = [*origin.link_components, *origin.node_components, *risks]
    own = [link.model for link in origin.links] + [records[node].model for node in origin.nodes]
    own += [risk.model for risk in risks.values()]
    if steps:
        later = sorted(steps.keys() - set(names[: len(names) - len(risks)]))
        own = [steps.get(name or "", model) for name, model in zip(names, own, strict=True)]
        names, own = [*names, *later], [*own, *map(steps.get, later)]
    models = {name: model for name, model in zip(names, own, strict=True) if name is not None}
    if len(models) != len(names) - names.count(None):
        clashes = [name for name, count in Counter(names).items() if name and count > 1]
        raise ModelError(f"several components are called {listed(clashes)}: rename one")

    causes = [risk for risk in origin.network.shared_risks.values() if risk.beta is not None]
    if not causes:
        return models, ()
    of_link = dict(zip((link.name for link in origin.links), origin.link_components, strict=True))
    of_node = dict(zip(origin.nodes, origin.node_components, strict=True))
    shares: dict[str, Share] = {}

    def members_of(risk: SharedRisk) -> list[str]:
        parts = [of_link[link] for link in risk.links] + [of_node[node] for node in risk.nodes]
        if len(members := [part for part in parts if part is not None]) != len(parts):
            raise ModelError("each member needs a failure model of its own")
        if levelled := sorted(steps.keys() & members):
            raise levels_in_common_cause(levelled)
        return members

    for cause in causes:
        try:
            if again := sorted(shares.keys() & members_of(cause)):
                raise ModelError(f"{listed(again)} already has a common cause")
            events = [(event.name, members_of(event), event.beta or 0) for event in cause.events()]
            for share in split_by_causes(events, models, {}):
                models[share.name], shares[share.name] = share.model, share
        except ModelError as error:
            raise ModelError(f"common cause {cause.name!r}: {error}") from None
    return models, tuple(shares[name] for name in sorted(shares))
