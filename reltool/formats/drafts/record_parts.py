"""Puts the links, nodes and shared risks of records into a network."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from operator import itemgetter
from typing import Any

from reltool.formats.cells.models import Failure, common_cause_in
from reltool.formats.cells.values import is_blank, text_of
from reltool.formats.drafts.record_details import link_details, node_details
from reltool.formats.drafts.records import Records
from reltool.formats.roles.json_columns import FACTOR_KEYS, json_rows
from reltool.model.cause_groups import Factors
from reltool.model.network_data import NetworkData
from reltool.model.parts import PLAIN_NODE, Link, SharedRisk
from reltool.runtime.errors import ModelError, did_you_mean, listed


@dataclass
class RiskColumn:
    """Shared risks, gathered from a column that names them and from rows of their own."""

    members: list[tuple[str, str, Hashable]] = field(default_factory=list)
    own_rows: dict[str, tuple[str, Failure, Factors | None]] = field(default_factory=dict)

    def note(self, cell: object, kind: str, member: Hashable) -> None:
        if not is_blank(cell):
            self.members.append((text_of(cell), kind, member))

    def add_to(self, network: NetworkData) -> None:
        groups: dict[str, dict[str, dict[Any, None]]] = {}
        for cell, kind, member in self.members:
            for name in _risk_names(cell, self.own_rows):
                groups.setdefault(name, {"link": {}, "node": {}, "gone": {}})[kind][member] = None
        for name, (place, _, _) in self.own_rows.items():
            if name not in groups:
                hint = did_you_mean(name, groups)
                raise ModelError(
                    f"{place}: {name!r} has no ends, and is no one's shared risk{hint}"
                )
        for name in dict.fromkeys([*self.own_rows, *groups]):
            unstated = f"shared risk {name!r}", Failure(), None
            place, failure, factors = self.own_rows.get(name, unstated)
            if not (groups[name]["link"] or groups[name]["node"]):
                continue  # All of its links are out of service.
            try:
                add_risk(
                    network, name, groups[name]["link"], groups[name]["node"], failure, factors
                )
            except ModelError as error:
                raise ModelError(f"{place}: {error}") from None


def _risk_names(cell: str, known: Container[str]) -> Iterator[str]:
    """The names in a cell. A name that has a row of its own may hold a separator."""
    pieces, start = re.split("([;|,])", cell), 0
    while start < len(pieces):
        ends = (len(pieces),) * (start == 0) + tuple(range(min(start + 15, len(pieces)), start, -2))
        end = next((e for e in ends if "".join(pieces[start:e]).strip() in known), start + 1)
        if name := "".join(pieces[start:end]).strip():
            yield name
        start = end + 1


def add_risk(
    network: NetworkData,
    name: str,
    links: Iterable[str],
    nodes: Iterable[Hashable],
    failure: Failure,
    factors: Factors | None,
) -> None:
    if name in network.links or name in network.shared_risks:
        raise ModelError(f"the name {name!r} is already taken")
    if failure.perfect:
        raise ModelError("a shared risk cannot be perfect: give it a failure of 0")
    members = tuple(links), tuple(nodes)
    risk = SharedRisk(name, *members, failure.model, failure.beta, factors)
    risk.events()  # Refuses factors that do not fit the members.
    network.shared_risks[name] = risk


def add_link(
    network: NetworkData,
    name: str | None,
    source: str,
    target: str,
    directed: bool,
    failure: Failure,
    weight: float | None,
) -> str:
    """Add a link whose values have been checked, at a third of the cost of ``network.add_link``."""
    name = name or network.default_name(source, target, directed)
    link = Link(name, source, target, directed, failure.perfect, failure.model, weight)
    if network.links.setdefault(name, link) is not link:
        raise ModelError(f"two links are called {name!r}: give each its own name")
    network.nodes.setdefault(source, PLAIN_NODE)
    network.nodes.setdefault(target, PLAIN_NODE)
    return name


def add_node(
    network: NetworkData, node: Hashable, failure: Failure, position: tuple[float, float] | None
) -> None:
    """Add a node, or lay what is given over one that is there."""
    network.add_node(node, position=position)
    if failure.model is not None or failure.perfect:
        network.nodes[node] = network.nodes[node]._replace(
            model=failure.model, perfect=failure.perfect
        )


class Ends(Iterable[tuple[str, str]]):
    """The ends of many links as two columns, which spares a pair for each."""

    def __init__(self, sources: list[str], targets: list[str]) -> None:
        self.columns = sources, targets

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> Ends:
        pairs = list(pairs)
        return cls([pair[0] for pair in pairs], [pair[1] for pair in pairs])

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return zip(*self.columns, strict=True)


def add_links(
    network: NetworkData,
    records: Records,
    ends: Iterable[tuple[str, str]],
    names: Sequence[str],
    usually_directed: Iterable[bool],
    risks: RiskColumn,
) -> None:
    """Add a link for each row. In a table with shared risks, a row without ends is one of them."""
    sources, targets = ends.columns if isinstance(ends, Ends) else Ends.of(ends).columns
    directions, weights = records.directions(usually_directed), records.numbers("weight")
    failures, copies = records.failures(), records.copies()
    factors: dict[int, Factors | None] = {}
    for row, (cause, stated) in json_rows(records.grid, FACTOR_KEYS, common_cause_in):
        if failures[row] != Failure():
            raise records.fault(row, "give either factors, or a beta or a failure model")
        failures[row], factors[row] = cause, stated
    details = link_details(records, sources, targets, network)
    has_risks = records.columns.has("shared_risk")
    plain = not (copies or has_risks or network.links) and all(sources) and all(targets)
    if plain and all(names) and not (records.columns.has("beta") or factors):
        perfect, models = (map(itemgetter(field), failures) for field in (1, 0))
        fields = zip(names, sources, targets, directions, perfect, models, weights, strict=True)
        links: Iterator[Link] = map(tuple.__new__, repeat(Link), fields)
        if details is not None:
            links = (link._replace(**own) for link, own in zip(links, details, strict=True))
        network.links.update(zip(names, links, strict=True))
        if len(network.links) == len(names):
            own_nodes = dict(network.nodes)
            ended = chain.from_iterable(zip(sources, targets, strict=True))
            network.nodes.update(zip(ended, repeat(PLAIN_NODE)))
            network.nodes.update(own_nodes)
            return
        network.links.clear()  # Row by row, to find the name that is repeated.
        details = None
    cells = records.cells("shared_risk")
    named = {
        n for cell in set(records.texts("shared_risk")) for n in (cell, *_risk_names(cell, ()))
    }
    rows = zip(sources, targets, names, directions, weights, failures, cells, strict=True)
    for row, (source, target, name, directed, weight, failure, risk) in enumerate(rows):
        own = next(details) if details is not None else None
        try:
            if name and name in named and is_blank(source) and is_blank(target):
                source = target = ""
            if row in records.left_out and (source or target or not has_risks):
                risks.note(risk, "gone", name)
            elif source and target:
                if failure.beta is not None:
                    raise _misplaced_beta(records)
                for copy in range(copies[row] if copies else 1):
                    called = f"{name}#{copy + 1}" if name and copy else name
                    called = add_link(network, called, source, target, directed, failure, weight)
                    if own:
                        network.links[called] = network.links[called]._replace(**own)
                    if has_risks:
                        risks.note(risk, "link", called)
            elif source or target or not (has_risks and name):
                missing = "'to' node" if source else "'from' node" if target else "ends"
                raise ModelError(f"the link has no {missing}; delete the row if it is not a link")
            elif name in risks.own_rows:
                raise ModelError(f"the shared risk {name!r} has two rows")
            else:
                risks.own_rows[name] = (records.grid.place(row), failure, factors.get(row))
        except ModelError as error:
            raise records.fault(row, error) from None
    unused = (end for row in sorted(records.left_out) for end in (sources[row], targets[row]))
    if gone := [
        end for end in dict.fromkeys(unused) if not is_blank(end) and end not in network.nodes
    ]:
        records.reading.warn(
            f"all links of {listed(gone, 3)} are out of service, so that is left out too"
        )


def _misplaced_beta(records: Records) -> ModelError:
    number = records.columns.numbers.get("beta")
    what = "a list of factors" if number is None else f"beta ({records.grid.header[number]!r})"
    return ModelError(f"{what} belongs in the common cause's own row, without ends")


def add_nodes(
    network: NetworkData, records: Records, nodes: Sequence[Hashable], risks: RiskColumn
) -> None:
    rows = zip(
        nodes,
        records.positions(),
        records.failures(),
        records.cells("shared_risk"),
        node_details(records, network),
        strict=True,
    )
    for row, (node, position, failure, risk, details) in enumerate(rows):
        try:
            add_node(network, node, failure, position)
            risks.note(risk, "node", node)
        except ModelError as error:
            raise records.fault(row, error) from None
        if details:
            if "attributes" in details:
                details["attributes"] = {**network.nodes[node].attributes, **details["attributes"]}
            network.nodes[node] = network.nodes[node]._replace(**details)
