"""From a network and a requirement to a problem, and shared risks on any problem."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from reltool.model.circuit import ALWAYS, CircuitBuilder, Connectivity
from reltool.model.errors import ModelError, listed
from reltool.model.failure import FailureModel, Probability, split_by_beta
from reltool.model.graph import Graph
from reltool.model.network import NetworkData
from reltool.model.problem import Origin, Problem, assemble
from reltool.model.requirement import Reach, Requirement, label_of, names_in


def wire_network(network: NetworkData, requirement: Requirement) -> Problem:
    """The problem of a snapshot of the network. Sorting makes the order of rows irrelevant."""
    origin = _numbered(network.copy(), requirement)
    node_number = {node: number for number, node in enumerate(origin.nodes)}
    models = _component_models(origin)
    link_risks: dict[str, list[str]] = {}
    node_risks: dict[Hashable, list[str]] = {}
    for name, risk in sorted(network.shared_risks.items()):
        for link in risk.links:
            link_risks.setdefault(link, []).append(name)
        for node in risk.nodes:
            node_risks.setdefault(node, []).append(name)

    if isinstance(requirement, Reach):
        sources, targets, need = requirement.sources, requirement.targets, requirement.needed
    else:
        sources, targets = (), requirement.terminals or origin.nodes
        need = len(targets)

    def wire_up(builder: CircuitBuilder, wires: Mapping[str, int]) -> int:
        def wire(component: str | None, risks: Sequence[str] | None) -> int:
            own = ALWAYS if component is None else wires[component]
            return builder.all_of([*(wires[risk] for risk in risks), own]) if risks else own

        links = zip(origin.links, origin.link_components, strict=True)
        nodes = zip(origin.nodes, origin.node_components, strict=True)
        graph = Graph(
            len(origin.nodes),
            tuple([node_number[link.source] for link in origin.links]),
            tuple([node_number[link.target] for link in origin.links]),
            tuple([link.directed for link in origin.links]),
        )
        gate = Connectivity(
            graph,
            tuple([wire(component, link_risks.get(link.name)) for link, component in links]),
            tuple([wire(component, node_risks.get(node)) for node, component in nodes]),
            tuple(node_number[node] for node in sources),
            tuple(node_number[node] for node in targets),
            need,
            mutual=not isinstance(requirement, Reach),
        )
        return builder.connectivity(gate)

    return replace(assemble(models, wire_up, network.name), origin=origin)


def rewire(problem: Problem, network: NetworkData, requirement: Requirement) -> Problem:
    """Another question, or a changed network, under the assumptions that ``problem`` makes."""
    fresh = wire_network(network, requirement)
    if not problem.assumed:
        return fresh
    failed = [name for name, works in problem.assumed.items() if not works]
    return fresh.given(failed, problem.assumed.keys() - failed)


def with_risk(
    problem: Problem,
    name: str,
    members: Iterable[Hashable],
    model: FailureModel | None,
    beta: Probability | None,
) -> Problem:
    """Add a shared risk or, with ``beta``, a common cause, to a system of any kind."""
    if name in problem.names or name in problem.assumed:
        raise ModelError("the name is already taken")
    if problem.origin is not None:
        network = problem.origin.network.copy()
        network._add_risk(name, members, model, beta)
        return rewire(problem, network, problem.origin.requirement)
    struck = sorted({problem.names[problem.index(member)] for member in names_in(members)})
    if not struck:
        raise ModelError("it has no members")
    models = dict(zip(problem.names, problem.models, strict=True))
    models[name] = model if beta is None else _take_common_share(models, struck, beta)

    def wire_up(builder: CircuitBuilder, wires: Mapping[str, int]) -> int:
        guarded = {member: builder.all_of([wires[name], wires[member]]) for member in struck}
        return builder.embed(problem.circuit, [guarded.get(n, wires[n]) for n in problem.names])

    return replace(assemble(models, wire_up, problem.title), assumed=problem.assumed)


def _numbered(network: NetworkData, requirement: Requirement) -> Origin:
    nodes = tuple(sorted(network.nodes, key=label_of))
    links = tuple(sorted(network.links.values()))
    records = network.nodes
    node_names = [None if records[node].model is None else label_of(node) for node in nodes]
    link_names = [None if link.perfect else link.name for link in links]
    if shared := set(node_names).intersection(link_names) - {None}:
        node_names = [f"node:{name}" if name in shared else name for name in node_names]
        link_names = [f"link:{name}" if name in shared else name for name in link_names]
    return Origin(network, requirement, nodes, links, tuple(node_names), tuple(link_names))


def _component_models(origin: Origin) -> dict[str, FailureModel | None]:
    risks, records = origin.network.shared_risks, origin.network.nodes
    names = [*origin.link_components, *origin.node_components, *risks]
    own = [link.model for link in origin.links] + [records[node].model for node in origin.nodes]
    own += [risk.model for risk in risks.values()]
    models = {name: model for name, model in zip(names, own, strict=True) if name is not None}
    if len(models) != len(names) - names.count(None):
        clashes = [name for name, count in Counter(names).items() if name and count > 1]
        raise ModelError(f"several components are called {listed(clashes)}: rename one")

    causes = [risk for risk in risks.values() if risk.beta is not None]
    if not causes:
        return models
    of_link = dict(zip((link.name for link in origin.links), origin.link_components, strict=True))
    of_node = dict(zip(origin.nodes, origin.node_components, strict=True))
    taken: set[str] = set()
    for cause in causes:
        parts = [of_link[link] for link in cause.links] + [of_node[node] for node in cause.nodes]
        members = [part for part in parts if part is not None]
        try:
            if len(members) != len(parts):
                raise ModelError("each member needs a failure model of its own")
            if again := sorted(taken.intersection(members)):
                raise ModelError(f"{listed(again)} already has a common cause")
            assert cause.beta is not None
            models[cause.name] = _take_common_share(models, members, cause.beta)
        except ModelError as error:
            raise ModelError(f"common cause {cause.name!r}: {error}") from None
        taken.update(members)
    return models


def _take_common_share(
    models: dict[str, FailureModel | None], members: Sequence[str], beta: Probability
) -> FailureModel:
    """Lower the members' own failures by the common share, and return the model of that share."""
    if len({models[member] for member in members}) != 1:
        raise ModelError(f"{listed(members)} must have one and the same failure model")
    independent, common = split_by_beta(models[members[0]], beta)
    models.update(dict.fromkeys(members, independent))
    return common
