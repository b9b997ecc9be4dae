"""Puts the links, nodes and shared risks of records into a network."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from reltool.formats.cells import is_blank, text_of
from reltool.formats.records import Records
from reltool.model.errors import ModelError, did_you_mean
from reltool.model.failure import FailureModel, Probability, failure_model, probability_of
from reltool.model.network import NetworkData
from reltool.model.parts import SharedRisk

RISK_SEPARATOR = re.compile("[;|,]")


@dataclass
class RiskColumn:
    """Shared risks, gathered from a column that names them and from rows of their own."""

    members: list[tuple[str, str, Hashable]] = field(default_factory=list)
    own_rows: dict[str, tuple[str, dict[str, Any]]] = field(default_factory=dict)

    def note(self, cell: object, kind: str, member: Hashable) -> None:
        if not is_blank(cell):
            self.members.append((text_of(cell), kind, member))

    def add_to(self, network: NetworkData) -> None:
        groups: dict[str, dict[str, dict[Any, None]]] = {}
        for cell, kind, member in self.members:
            names = [cell] if cell in self.own_rows else RISK_SEPARATOR.split(cell)
            for name in filter(None, map(str.strip, names)):
                groups.setdefault(name, {"link": {}, "node": {}})[kind][member] = None
        for name, (place, _) in self.own_rows.items():
            if name not in groups:
                hint = did_you_mean(name, groups)
                raise ModelError(
                    f"{place}: {name!r} has no ends, and is no one's shared risk{hint}"
                )
        for name in dict.fromkeys([*self.own_rows, *groups]):
            place, keywords = self.own_rows.get(name, (f"shared risk {name!r}", {}))
            try:
                add_risk(network, name, groups[name]["link"], groups[name]["node"], keywords)
            except ModelError as error:
                raise ModelError(f"{place}: {error}") from None


def add_risk(
    network: NetworkData,
    name: str,
    links: Iterable[str],
    nodes: Iterable[Hashable],
    keywords: dict[str, Any],
) -> None:
    """Add a shared risk or, with ``beta`` among the keywords, a common cause."""
    if name in network.links or name in network.shared_risks:
        raise ModelError(f"the name {name!r} is already taken")
    fields = dict(keywords)
    beta: Probability | None = None
    if "beta" in fields:
        beta = probability_of(fields.pop("beta"), "beta")
    if "perfect" in fields:
        raise ModelError("a shared risk cannot be perfect: give it a failure of 0")
    model: FailureModel | None = failure_model(fields)
    if model is not None and beta is not None:
        raise ModelError("give either beta or a failure model, and not both")
    network._risks[name] = SharedRisk(name, tuple(links), tuple(nodes), model, beta)


def add_links(
    network: NetworkData,
    records: Records,
    ends: Iterable[tuple[str, str]],
    names: Sequence[str],
    usually_directed: Iterable[bool],
    risks: RiskColumn,
) -> None:
    """Add a link for each row. In a table with shared risks, a row without ends is one of them."""
    has_risks = "shared_risk" in records.columns.numbers
    rows = zip(
        ends,
        names,
        records.directions(usually_directed),
        records.numbers("weight"),
        records.failures(),
        records.cells("shared_risk"),
        strict=True,
    )
    for row, ((source, target), name, directed, weight, failure, risk) in enumerate(rows):
        try:
            if source and target:
                if "beta" in failure:
                    raise ModelError("beta belongs in the common cause's own row, without ends")
                name = network.add_link(
                    source, target, name=name or None, directed=directed, weight=weight, **failure
                )
                if has_risks:
                    risks.note(risk, "link", name)
            elif source or target or not (has_risks and name):
                missing = "to" if source else "from"
                raise ModelError(f"the link has no {missing!r} node")
            elif name in risks.own_rows:
                raise ModelError(f"the shared risk {name!r} has two rows")
            else:
                risks.own_rows[name] = (records.grid.place(row), failure)
        except ModelError as error:
            raise records.fault(row, error) from None


def add_nodes(
    network: NetworkData, records: Records, nodes: Sequence[Hashable], risks: RiskColumn
) -> None:
    rows = zip(
        nodes, records.positions(), records.failures(), records.cells("shared_risk"), strict=True
    )
    for row, (node, position, failure, risk) in enumerate(rows):
        try:
            network.add_node(node, position=position, **failure)
            risks.note(risk, "node", node)
        except ModelError as error:
            raise records.fault(row, error) from None
