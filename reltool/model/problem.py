"""A system as plain data: a circuit, its components' names and their failure models."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

from reltool.model.capacities import Levels, has_levels
from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder, Connectivity
from reltool.model.doubts import doubtful
from reltool.model.failure import FailureModel, Repairable, Share, as_failure_model
from reltool.model.layout import Layout, Part
from reltool.model.link_devices import device_faults
from reltool.model.network_data import NetworkData
from reltool.model.parts import Link, SharedRisk
from reltool.model.provenance import Reading
from reltool.model.requirement import Asked, label_of
from reltool.model.route_costs import Costs, costs_of
from reltool.model.stated_tree import StatedTree
from reltool.runtime.errors import ModelError, did_you_mean, listed
from reltool.runtime.pickling import plainly_pickled

Measure: TypeAlias = Literal["reliability", "availability"]


@plainly_pickled
@dataclass(frozen=True)
class Origin:
    """The network that a system was built from, with nodes and links in the circuit's order."""

    network: NetworkData
    requirement: Asked
    nodes: tuple[Hashable, ...]
    links: tuple[Link, ...]
    node_components: tuple[str | None, ...]
    link_components: tuple[str | None, ...]

    @cached_property
    def costs(self) -> Costs | None:
        """The links' costs under the route limits, or None if no route can exceed the limits."""
        limits = self.requirement.limits
        return None if limits is None else costs_of(limits, self.links, len(self.nodes))

    @cached_property
    def risks(self) -> dict[str, SharedRisk]:
        """The components that are shared risks, common causes or devices, by name."""
        events = [event for risk in self.network.shared_risks.values() for event in risk.events()]
        events += device_faults(self.links)
        if len(risks := {event.name: event for event in events}) < len(events):
            clashes = [name for name, n in Counter(event.name for event in events).items() if n > 1]
            raise ModelError(f"several components are called {listed(clashes)}: rename one")
        return risks


@plainly_pickled
@dataclass(frozen=True)
class Problem:
    """A system whose component ``i`` is ``names[i]``, with ``models[i]``. The names are sorted.

    ``assumed`` holds the components that ``given`` removed, with True for those that work.
    ``reading`` records how the file was read. ``shares`` are the components that common causes have
    split. ``layout`` is stored only if it cannot be derived from ``origin`` or the circuit.
    ``stated`` is the fault tree as read from its file, before any assumption.

    ``levels`` holds the capacities of a flow's components. ``names`` includes the extra steps of
    multi-state components (see ``capacities.py``), whereas ``parts`` lists only the components that
    users know.
    """

    circuit: Circuit
    names: tuple[str, ...]
    models: tuple[FailureModel | None, ...]
    title: str | None = None
    origin: Origin | None = None
    assumed: Mapping[str, bool] = field(default_factory=dict)
    reading: Reading | None = field(default=None, compare=False)
    shares: tuple[Share, ...] = ()
    layout: Layout | None = field(default=None, compare=False)
    stated: StatedTree | None = field(default=None, compare=False)
    levels: Mapping[str, Levels] = field(default_factory=dict)

    @cached_property
    def steps(self) -> frozenset[str]:
        """The names of the extra steps of multi-state components, including assumed ones."""
        return frozenset(step for levels in self.levels.values() for step in levels.steps)

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """The components as users know them."""
        return tuple(self._numbers) if self.steps else self.names

    @property
    def assumed_parts(self) -> dict[str, bool]:
        return {name: works for name, works in self.assumed.items() if name not in self.steps}

    @cached_property
    def chains(self) -> Mapping[int, tuple[int, ...]]:
        """Map the number of each component with more than two levels to those of its steps."""
        numbers = {name: number for number, name in enumerate(self.names)} if self.steps else {}
        return {
            numbers[name]: tuple(numbers[step] for step in (name, *levels.steps))
            for name, levels in self.levels.items()
            if levels.steps and name in numbers
        }

    def two_state(self, what: str) -> Problem:
        """Return ``self``, or raise a ModelError naming ``what`` if a component is multi-state."""
        if self.chains:
            parts = listed(sorted(self.names[number] for number in self.chains), 3)
            raise ModelError(
                f"{what} needs two-state components (up or down), and {parts} has more levels"
            )
        return self

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names) if name not in self.steps}

    @cached_property
    def repairable(self) -> bool:
        return any(isinstance(model, Repairable) for model in self.models)

    @cached_property
    def doubtful(self) -> Mapping[str, FailureModel]:
        """The implausible models, as they were given before common causes split them.

        Fault trees are not checked: their events may be conditions that usually hold, and their
        unit of time is unknown.
        """
        if self.stated is not None:
            return {}
        split = {share.name for share in self.shares}
        found = doubtful(zip(self.names, self.models, strict=True))
        if found:  # It is normal for a capacity level to have a probability above one half.
            split |= self.steps | {name for name, own in self.levels.items() if own.stated}
            links = self.origin.links if self.origin else ()
            split |= {link.name for link in links if has_levels(link.capacity)}
        members = ((x.name, x.whole) for x in self.shares if x.name not in x.causes)
        return {name: found[name] for name in found if name not in split} | doubtful(members)

    @property
    def measure(self) -> Measure:
        """What the probability that the structure function is true means for this system."""
        return "availability" if self.repairable else "reliability"

    @property
    def question(self) -> Connectivity | None:
        """The network's gate, numbered like ``origin``, with failed links as self-loops.

        It is None if there is no network, or if its gate is of another kind, as with route limits.
        """
        return None if self.origin is None else self.circuit.top_network

    def index(self, name: Hashable) -> int:
        """Return a component's number, or raise a ModelError that suggests similar names."""
        try:
            return component_number(name, self._numbers)
        except ModelError:
            link = self.origin.network.links.get(label_of(name)) if self.origin else None
            if link is None or not link.perfect:
                raise
        raise ModelError(
            f"unknown component {link.name!r}: that link is perfect, and only a link with "
            "failure data is a component. A failure rate or probability of 0 is enough"
        )

    def plain_layout(self) -> Layout:
        """The layout of a circuit that reads nothing but named components."""
        names = (*self.names, *self.assumed)
        return Layout(self.circuit, tuple([Part("named", name) for name in names]), names)

    def states(self, failed: Iterable[Hashable], working: Iterable[Hashable]) -> dict[int, bool]:
        """Map the numbers of these components, and of their steps, to whether they work."""
        down, up = set(map(self.index, failed)), set(map(self.index, working))
        if both := sorted(down & up):
            names = listed(self.names[number] for number in both)
            raise ModelError(f"{names} cannot be both failed and working")
        chains = self.chains
        return {step: n in up for n in sorted(down | up) for step in chains.get(n, (n,))}

    def given(self, failed: Iterable[Hashable], working: Iterable[Hashable]) -> Problem:
        """The system that is left when some components are known to be down or up."""
        states = self.states(failed, working)
        wires = {number: ALWAYS if works else NEVER for number, works in states.items()}
        assumed = {self.names[number]: works for number, works in states.items()}
        kept = [number for number in range(len(self.names)) if number not in wires]
        wires.update((old, new) for new, old in enumerate(kept))
        builder = CircuitBuilder(len(kept))
        top = builder.embed(self.circuit, [wires[number] for number in range(len(self.names))])
        layout = self.layout
        if layout is None and self.origin is None:
            layout = self.plain_layout()
        return replace(
            self,
            layout=layout,
            shares=tuple(share for share in self.shares if share.name not in assumed),
            circuit=builder.finish(top),
            names=tuple(self.names[number] for number in kept),
            models=tuple(self.models[number] for number in kept),
            assumed={**self.assumed, **assumed},
        )


def component_number(name: Hashable, numbers: Mapping[str, int]) -> int:
    text = label_of(name)
    if text in numbers:
        return numbers[text]
    if f"link:{text}" in numbers and f"node:{text}" in numbers:
        raise ModelError(f"{text!r} is a link and a node: write 'link:{text}' or 'node:{text}'")
    raise ModelError(f"unknown component {text!r}{did_you_mean(text, numbers)}")


def assemble(
    models: Mapping[str, FailureModel | None],
    wire_up: Callable[[CircuitBuilder, Mapping[str, int]], int],
    title: str | None = None,
) -> Problem:
    """Make a problem whose top wire ``wire_up`` builds from the wires of named components."""
    names = tuple(sorted(models))
    builder = CircuitBuilder(len(names))
    top = wire_up(builder, {name: wire for wire, name in enumerate(names)})
    return Problem(builder.finish(top), names, tuple(models[name] for name in names), title)


def models_for(names: Iterable[str], failure: object) -> dict[str, FailureModel | None]:
    """Read ``failure=``: one probability for all, or by name a probability or a model's keys."""
    if not isinstance(failure, Mapping):
        return dict.fromkeys(names, as_failure_model(failure, "failure"))
    order = list(dict.fromkeys(names))
    numbers = {name: number for number, name in enumerate(order)}
    models: dict[str, FailureModel | None] = dict.fromkeys(order)
    for key, value in failure.items():
        name = order[component_number(key, numbers)]
        models[name] = as_failure_model(value, f"the failure of {name!r}")
    return models
