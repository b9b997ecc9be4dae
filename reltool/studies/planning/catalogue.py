"""Validates the options of a plan against the model, and numbers them in name order."""

from __future__ import annotations

import heapq
import math
from collections.abc import Container, Hashable, Iterable
from functools import cached_property
from itertools import count
from typing import NamedTuple, TypeAlias

from reltool.formats.reading import located
from reltool.formats.spellings import plain_changes, plain_device, plain_keywords, plain_model
from reltool.model.capacities import checked_capacity
from reltool.model.devices import device_of
from reltool.model.doubts import doubtful, doubts_about
from reltool.model.edits import link_called
from reltool.model.failure import FailureModel, failure_model, laid_over
from reltool.model.link_devices import end_at
from reltool.model.network_data import NetworkData
from reltool.model.parts import lacks_model
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError
from reltool.studies.planning.changes import (
    Change,
    NewDevice,
    NewLink,
    Renewal,
    Target,
    components_by_target,
)
from reltool.studies.planning.option import Option, description_of, title_of

Choice: TypeAlias = frozenset[int]


class Entry(NamedTuple):
    """An option, at ``position`` in the user's list. At most one per ``group`` is chosen."""

    name: str
    cost: float
    group: int
    change: Change
    description: str
    position: int


class Catalogue(tuple[Entry, ...]):
    def cost(self, choice: Iterable[int]) -> float:
        return math.fsum(self[option].cost for option in choice)

    def fits_two(self, options: Iterable[int], budget: float) -> bool:
        cheapest = heapq.nsmallest(2, (self[option].cost for option in options))
        return len(cheapest) == 2 and sum(cheapest) <= budget

    def changes(self, choice: Iterable[int]) -> list[Change]:
        return [self[option].change for option in sorted(choice)]


def catalogue_of(options: object, problem: Problem) -> Catalogue:
    if isinstance(options, Option):
        options = [options]
    if not isinstance(options, Iterable) or isinstance(options, str):
        raise ModelError(f"options must be a list of reltool.Option, not {options!r}")
    if not (given := list(options)):
        raise ModelError("give at least one option")
    if strangers := [option for option in given if not isinstance(option, Option)]:
        raise ModelError(
            f"{strangers[0]!r} is not an option: "
            "create options with Option.link, Option.renewal or Option.device"
        )
    checker, found = _Checker(problem, given), []
    for position, option in enumerate(given):
        with located(title_of(option)):
            found.append((*checker.named_change(option), position))
    groups: dict[Hashable, int] = {}
    catalogue = Catalogue(
        Entry(
            name,
            given[position].cost,
            groups.setdefault(change.site, len(groups)),
            change,
            description_of(given[position]),
            position,
        )
        for name, change, position in sorted(found, key=lambda each: each[0])
    )
    for doubt in doubts_about(doubtful((entry.name, entry.change.model) for entry in catalogue)):
        warn(f"among the options, {doubt}")
    return catalogue


class _Checker:
    def __init__(self, problem: Problem, options: list[Option]) -> None:
        self._problem = problem
        self._names: set[str] = set()
        for option in options:
            if option.name in self._names:
                raise ModelError(f"two options are called {option.name!r}: give each its own name")
            self._names |= set() if option.name is None else {option.name}

    def named_change(self, option: Option) -> tuple[str, Change]:
        if option._kind == "link":
            return self._link(option)
        return self._device(option) if option._kind == "device" else self._renewal(option)

    @cached_property
    def _network(self) -> NetworkData:
        if self._problem.origin is None:
            raise ModelError("this system has no network, so only renewals can be planned")
        return self._problem.origin.network

    @cached_property
    def _targets(self) -> dict[str, Target]:
        """The target of each component by name, including components whose state is given."""
        if (origin := self._problem.origin) is None:
            names = (*self._problem.parts, *self._problem.assumed_parts)
            return {name: Target("component", name) for name in names}
        return {name: target for target, name in components_by_target(origin).items()}

    @cached_property
    def _parts(self) -> set[str]:
        return {*self._network.links, *map(label_of, self._network.nodes), *self._targets}

    def _name(self, option: Option, usual: str, taken: Container[str] = ()) -> str:
        if option.name is not None:
            return option.name
        numbered = (f"{usual}#{number}" if number > 1 else usual for number in count(1))
        name = next(own for own in numbered if own not in self._names and own not in taken)
        self._names.add(name)
        return name

    def _link(self, option: Option) -> tuple[str, Change]:
        source, target = (self._network.find(end) for end in option._place)
        keywords = plain_keywords(option._keywords, "its keywords")
        if "devices" in keywords:
            raise ModelError("unknown key 'devices'")
        usual = NetworkData().default_name(source, target, bool(keywords.get("directed")))
        if (name := self._name(option, usual, self._parts)) in self._parts:
            raise ModelError("a new link takes its option's name, and that name is already in use")
        alone = NetworkData()
        link = alone.links[alone.add_link(source, target, name=name, **keywords)]
        if lacks_model(link):
            raise ModelError("it has no failure data: give some, or mark it as perfect")
        return name, NewLink(link)

    def _device(self, option: Option) -> tuple[str, Change]:
        link = link_called(self._network, option._place[0])
        node = self._network.find(option._place[1])
        keywords = plain_device(option._keywords, "its keywords")
        device = device_of(keywords | {"end": end_at(node, link.name, link[1:3])})
        name = self._name(option, f"{link.name}@{label_of(node)}", self._targets)
        is_named = option.name is not None or device.model is not None
        change = NewDevice(link.name, device._replace(name=name if is_named else None))
        if device.model and name in self._parts and self._targets.get(name) != change.target:
            raise ModelError(
                "a new device takes its option's name, and that name is already in use"
            )
        return name, change

    def _renewal(self, option: Option) -> tuple[str, Change]:
        target, keywords = self._target(option._place[0]), dict(option._keywords)
        capacity = keywords.pop("capacity", None)
        part = None
        if target.kind in ("link", "node"):
            part = getattr(self._network, f"{target.kind}s")[target.key]
            keywords = plain_changes(part, keywords) if target.kind == "link" else keywords
        elif capacity is not None:
            raise ModelError("only a link or a source of a network can get another capacity")
        keywords = plain_model(keywords, "its keywords")
        if keywords.pop("perfect", False):
            keywords["failure"] = 0.0
        text = label_of(option._place[0])
        old = part.model if part is not None else self._model_of(text)
        model = failure_model(laid_over(old, keywords))
        if model is None and capacity is None:
            raise ModelError("it changes nothing: give the component's new failure data")
        change = Renewal(target, model, None if capacity is None else checked_capacity(capacity))
        if part is not None:
            change.of(part)
        return self._name(option, text), change

    def _model_of(self, name: str) -> FailureModel | None:
        problem = self._problem
        if problem.origin and name in problem.origin.risks:
            return problem.origin.risks[name].model
        return None if name in problem.assumed else problem.models[problem.index(name)]

    def _target(self, part: Hashable) -> Target:
        """If a component and a perfect link or node share a name, the component is meant."""
        text, problem = label_of(part), self._problem
        target = self._targets.get(text)
        if target is None and problem.origin and text not in problem.origin.risks:
            link, node = self._network.find_member(part if part in self._network.nodes else text)
            target = Target("node", node) if link is None else Target("link", link)
        elif target is None:
            problem.index(part)
        shared = (self._targets.get(share.name) for share in problem.shares)
        if target is None or target in shared:
            raise ModelError(
                "it belongs to a common cause group, whose members share one failure model, "
                "so it cannot be renewed alone"
            )
        return target
