"""Builds shared risks from table columns and model file sections."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from reltool.formats.cells.models import Failure
from reltool.formats.cells.values import is_blank, text_of
from reltool.formats.reading import located
from reltool.model.cause_groups import Factors
from reltool.model.network_data import NetworkData
from reltool.model.parts import SharedRisk
from reltool.runtime.errors import ModelError, did_you_mean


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
            for name in risk_names(cell, self.own_rows):
                groups.setdefault(name, {"link": {}, "node": {}, "gone": {}})[kind][member] = None
        for name, (place, _, _) in self.own_rows.items():
            if name not in groups:
                hint = did_you_mean(name, groups)
                raise ModelError(
                    f"{place}: {name!r} has no 'from' and 'to', and no link or node names it as a "
                    f"shared risk{hint}"
                )
        for name in dict.fromkeys([*self.own_rows, *groups]):
            unstated = f"shared risk {name!r}", Failure(), None
            place, failure, factors = self.own_rows.get(name, unstated)
            links, nodes = groups[name]["link"], groups[name]["node"]
            if not (links or nodes):
                continue  # All of its links are out of service.
            with located(place):
                add_risk(network, name, links, nodes, failure, factors)


def risk_names(cell: str, known: Container[str]) -> Iterator[str]:
    """Split a cell into risk names. A ``known`` name may itself contain a separator."""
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
        raise ModelError("a shared risk cannot be perfect: give it a failure probability of 0")
    members = tuple(links), tuple(nodes)
    risk = SharedRisk(name, *members, failure.model, failure.beta, factors)
    risk.events()  # Raises if the factors do not suit the number of members.
    network.shared_risks[name] = risk
