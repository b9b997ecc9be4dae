"""A network's nodes, links and shared risks, each checked as it is added."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any, Self

from reltool.model.cause_groups import Factors, stated_cause
from reltool.model.demand_units import METRIC_FLOW_UNITS
from reltool.model.failure import (
    FailureModel,
    Probability,
    failure_model,
    real_number,
)
from reltool.model.fields import checked_details, checked_flag, checked_position
from reltool.model.link_devices import with_devices_fitted
from reltool.model.parts import (
    LINK_DETAILS,
    NODE_DETAILS,
    PLAIN_NODE,
    Link,
    Node,
    SharedRisk,
    check_levels_alone,
)
from reltool.model.provenance import Reading
from reltool.model.requirement import (
    Mutual,
    Reach,
    Requirement,
    checked_need,
    label_of,
    names_in,
    several,
)
from reltool.model.route_limits import route_limits
from reltool.model.survey import Survey
from reltool.runtime.errors import ModelError, did_you_mean, listed
from reltool.runtime.pickling import plainly_pickled


@plainly_pickled
class NetworkData:
    """What a ``reltool.Network`` holds. Its methods are documented there."""

    # Invalid values in a file's supply columns, each with its location. The heading may mean
    # something else, so only ``supply`` rejects them.
    supply_misfits: tuple[str, ...] = ()
    survey: Survey | None = None

    def __init__(self, name: str | None = None) -> None:
        self.name = name
        self.nodes: dict[Hashable, Node] = {}
        self.links: dict[str, Link] = {}
        self.shared_risks: dict[str, SharedRisk] = {}
        self.requirement: Requirement | None = None
        self.reading: Reading | None = None
        self._last_parallel: dict[str, int] = {}

    @property
    def demand_unit(self) -> str | None:
        """The unit of demand, if the model's file states one."""
        stated = self.reading.units.get("demand", "") if self.reading else ""
        return METRIC_FLOW_UNITS.get(stated, stated) or None

    def add_node(
        self,
        node: Hashable,
        *,
        perfect: bool = False,
        position: tuple[float, float] | None = None,
        **keywords: Any,
    ) -> None:
        _check_node(node)
        record = self.nodes.get(node, PLAIN_NODE)
        try:
            if details := _take_details(keywords, NODE_DETAILS):
                record = record._replace(**details)
            model = _own_model(keywords, perfect)
            if model is not None or perfect:
                record = record._replace(model=model, perfect=bool(perfect))
            if position is not None:
                record = record._replace(position=checked_position(position))
            check_levels_alone(record)
        except ModelError as error:
            raise ModelError(f"node {node!r}: {error}") from None
        self.nodes[node] = record

    def add_link(
        self,
        source: Hashable,
        target: Hashable,
        *,
        name: str | None = None,
        directed: bool = False,
        perfect: bool = False,
        weight: float | None = None,
        **keywords: Any,
    ) -> str:
        _check_node(source)
        _check_node(target)
        name = (
            self.default_name(source, target, directed)
            if name is None
            else checked_name(name, "link")
        )
        if name in self.links:
            raise ModelError(f"two links are called {name!r}: give each its own name")
        try:
            directed = checked_flag(directed, "directed")
            details = _take_details(keywords, LINK_DETAILS)
            model = _own_model(keywords, perfect)
            weight = None if weight is None else real_number(weight, "weight")
            link = Link(name, source, target, directed, bool(perfect), model, weight)
            if details:
                check_levels_alone(link := link._replace(**details))
                check_switching_time(link)
                link = with_devices_fitted(link) if link.devices else link
        except ModelError as error:
            raise ModelError(f"link {name!r}: {error}") from None
        self.nodes.setdefault(source, PLAIN_NODE)
        self.nodes.setdefault(target, PLAIN_NODE)
        self.links[name] = link
        return name

    def add_shared_risk(self, name: str, members: Iterable[Hashable], **failure: Any) -> None:
        try:
            self.add_risk(name, members, failure_model(failure), None)
        except ModelError as error:
            raise ModelError(f"shared risk {name!r}: {error}") from None

    def add_common_cause(
        self,
        name: str,
        members: Iterable[Hashable],
        beta: object = None,
        mgl: object = None,
        alpha: object = None,
    ) -> None:
        try:
            self.add_risk(name, members, None, *stated_cause(beta, mgl, alpha))
        except ModelError as error:
            raise ModelError(f"common cause {name!r}: {error}") from None

    def require(
        self,
        sources: object = None,
        targets: object = None,
        need: str | int | None = None,
        *,
        terminals: object = None,
        **limits: object,
    ) -> None:
        if terminals is None:
            self.requirement = self.reach(sources, targets, need, **limits)
        elif sources is not None or targets is not None or need is not None:
            raise ModelError("give either terminals, or sources and targets, and not both")
        else:
            everyone = isinstance(terminals, str) and terminals == "all"
            self.requirement = self.mutual(None if everyone else terminals, **limits)

    def copy(self) -> Self:
        twin = type(self).__new__(type(self))
        twin.__dict__ = {
            key: value.copy() if isinstance(value, dict) else value
            for key, value in self.__dict__.items()
        }
        return twin

    def reach(self, sources: object, targets: object, need: object, **limits: object) -> Reach:
        starts, ends = self.find_all(sources, "source"), self.find_all(targets, "target")
        return Reach(starts, ends, checked_need(need, len(ends)), route_limits(**limits))

    def mutual(self, terminals: object, **limits: object) -> Mutual:
        if not self.nodes:
            raise ModelError("the network has no nodes")
        found = None if terminals is None else self.find_all(terminals, "terminal")
        return Mutual(found, route_limits(**limits))

    def find_all(self, wanted: object, role: str) -> tuple[Hashable, ...]:
        if wanted is None or not (nodes := several(wanted)):
            raise ModelError(f"give at least one {role}")
        return tuple(dict.fromkeys(self.find(node, role) for node in nodes))

    def find(self, wanted: Hashable, role: str = "node") -> Hashable:
        """The node with this name or, failing that, with this id or label from its file."""
        _check_node(wanted)
        if wanted in self.nodes:
            return wanted
        text = label_of(wanted)
        records = self.nodes.items()
        matches = (
            [node for node in self.nodes if label_of(node) == text]
            or [node for node, record in records if record.id in (text, text.removeprefix("id:"))]
            or [node for node, record in records if record.label == text]
        )
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise ModelError(f"the {role} {wanted!r} is ambiguous: pick one of {listed(matches)}")
        if isinstance(wanted, tuple | frozenset) and wanted and set(wanted) <= self.nodes.keys():
            hint = "; a tuple or a frozenset is one node, so give several as a list"
        else:
            hint = did_you_mean(text, self.nodes) or f"; the nodes are {listed(self.nodes)}"
        raise ModelError(f"unknown {role} {wanted!r}{hint if self.nodes else ''}")

    def default_name(self, source: Hashable, target: Hashable, directed: bool) -> str:
        start, end = label_of(source), label_of(target)
        bases = [f"{start}->{end}"] if directed else [f"{start}-{end}", f"{end}-{start}"]
        for base in bases:
            first = self.links.get(base)
            if first is not None and {first.source, first.target} == {source, target}:
                number = self._last_parallel.get(base, 2)
                while f"{base}#{number}" in self.links:
                    number += 1
                self._last_parallel[base] = number
                return f"{base}#{number}"
        return bases[0]

    def add_risk(
        self,
        name: str,
        members: Iterable[Hashable],
        model: FailureModel | None,
        beta: Probability | None,
        factors: Factors | None = None,
    ) -> None:
        name = checked_name(name, "shared risk")
        if name in self.shared_risks or name in self.links:
            raise ModelError("the name is already taken")
        links: dict[str, None] = {}
        nodes: dict[Hashable, None] = {}
        one_node = isinstance(members, tuple | frozenset) and members in self.nodes
        for member in several(members) if one_node else names_in(members):
            link, node = self.find_member(member)
            if link is not None:
                links[link] = None
            else:
                nodes[node] = None
        if not links and not nodes:
            raise ModelError("it has no members")
        risk = SharedRisk(name, tuple(links), tuple(nodes), model, beta, factors)
        risk.events()  # Raises if the factors do not fit the number of members.
        self.shared_risks[name] = risk

    def find_member(self, member: Hashable) -> tuple[str | None, Hashable]:
        """Resolve a name to ``(link name, None)`` or ``(None, node)``."""
        _check_node(member)
        text = label_of(member)
        if text in self.links and member in self.nodes:
            raise ModelError(f"{text!r} is a link and a node: write 'link:{text}' or 'node:{text}'")
        if text in self.links:
            return text, None
        if member not in self.nodes:
            kind, _, rest = text.partition(":")
            if kind == "link" and rest in self.links:
                return rest, None
            if kind == "node":
                return None, self.find(rest)
            hint = did_you_mean(text, [*self.links, *self.nodes])
            raise ModelError(f"no link or node is called {text!r}{hint}")
        return None, member


class HoldsNetwork:
    """The base of ``reltool.Network``, which lets lower layers recognise one."""

    def __init__(self, name: str | None = None) -> None:
        self._data = NetworkData(name)


def data_of(network: HoldsNetwork) -> NetworkData:
    return network._data


def check_switching_time(link: Link) -> None:
    if link.switching_time is not None and not link.standby:
        raise ModelError(
            "only a standby link has a switching time: set a switch's time with add_device()"
        )


def _check_node(node: object) -> None:
    if type(node) is str:
        return
    try:
        hash(node)
    except TypeError:
        raise ModelError(f"a node must be hashable, and {node!r} is not") from None
    if node is None or (isinstance(node, float) and node != node):
        raise ModelError(f"{node!r} cannot be a node")


def checked_name(name: Hashable, kind: str) -> str:
    if not (text := label_of(name)):
        raise ModelError(f"a {kind}'s name must not be empty")
    return text


def _own_model(failure: Mapping[str, Any], perfect: bool) -> FailureModel | None:
    checked_flag(perfect, "perfect")
    model = failure_model(failure)
    if perfect and model is not None:
        raise ModelError("it is perfect, so it cannot have a failure model")
    return model


def _take_details(keywords: dict[str, Any], keys: Collection[str]) -> dict[str, Any] | None:
    if keywords.keys().isdisjoint(keys):
        return None
    return checked_details({key: keywords.pop(key) for key in keys if key in keywords})
