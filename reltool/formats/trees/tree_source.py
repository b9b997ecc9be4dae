"""The fault trees of a file, of which only the part under the chosen top event is read."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from reltool.formats.reading import Reading
from reltool.model.circuit import ALWAYS
from reltool.model.failure import FailureModel, Share
from reltool.model.layout import Layout, Part
from reltool.model.problem import Problem, assemble
from reltool.model.stated_tree import UNNAMED, StatedGate, StatedTree
from reltool.runtime.errors import ModelError, did_you_mean, listed


class UnreadLawError(ModelError):
    """A possibly valid probability expression that reltool cannot evaluate. Cut sets still work."""


@dataclass
class TreeSource:
    """A file's gates, basic events and house events, which all have distinct keys.

    ``gate_of`` returns a key's gate, or None if it is not a gate, and ``model_of`` returns a basic
    event's failure model. Both are called only for keys in use, and may add to the other fields.
    ``names`` holds the component names that differ from their keys. Each entry of ``obstacles`` is
    an error message, raised if one of its keys is in use. ``strikes`` holds the members of each
    shared risk that is already built into the gates.
    """

    gate_of: Callable[[str], StatedGate | None]
    model_of: Callable[[str], FailureModel | None]
    label_of: Callable[[str], str | None] = lambda _: None
    gates: list[str] = field(default_factory=list)
    events: set[str] = field(default_factory=set)
    houses: dict[str, bool] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    obstacles: list[tuple[Collection[str], str]] = field(default_factory=list)
    shares: list[Share] = field(default_factory=list)
    strikes: dict[str, list[str]] = field(default_factory=dict)
    top: str | None = None
    title: str | None = None
    keeps_unused_events: bool = False
    has_paths: bool = False
    has_several_trees: bool = False

    def problem(self, top: str | None, reading: Reading) -> Problem:
        tree = self._under(top or self.top)
        used = {*tree.gates, *tree.events, *tree.houses}
        for keys, message in self.obstacles:
            if not used.isdisjoint(keys):
                raise ModelError(message)
        if others := [key for key in self.gates if key not in used]:
            reading.notes.append(
                f"ignored the gates that do not feed the top event: {listed(others)}"
            )
        if unused := sorted(self.events - used):
            reading.notes.append(f"basic events that do not feed the top event: {listed(unused)}")
        reading.notes.append(f"the top event is {tree.top!r}")
        models: dict[str, FailureModel | None] = {}
        unread = {}
        for key, name in tree.events.items():
            if name in models:
                raise ModelError(f"two basic events would both be called {name!r}")
            try:
                models[name] = self.model_of(key)
            except UnreadLawError as error:
                models[name], unread[name] = None, str(error)
        if unread:
            why = next(iter(unread.values()))
            reading.warn(f"ignored the probability expressions of {listed(unread, 3)}: {why}")
        problem = assemble(models, tree.wire_up, self.title)
        problem = replace(problem, stated=replace(tree, unread=unread))
        if self.shares or self.strikes:
            return _with_causes(problem, self.shares, self.strikes)
        return problem

    def _under(self, asked: str | None) -> StatedTree:
        read: dict[str, StatedGate | None] = {}

        def inputs(key: str) -> Iterable[str]:
            if key not in read:
                read[key] = self.gate_of(key)
            return () if (gate := read[key]) is None else gate.inputs

        done: set[str] = set()
        if (top := asked) is None:
            try:
                for key in self.gates:
                    list(children_first(key, inputs, "gates", done))
            except ModelError as error:
                if not self.has_several_trees:
                    raise
                way_out = "with top= (--top-event), only the gates under one top event are read"
                raise ModelError(f"{error} ({way_out})") from None
            top = self._only_top({source for key in done for source in inputs(key)})
        elif not inputs(top) and top not in self.events:
            raise ModelError(f"no gate is called {top!r}{did_you_mean(top, self.gates)}")
        order = list(children_first(top, inputs, "gates", set()))
        gates = {key: gate for key in order if (gate := read[key]) is not None}
        houses = {key: self.houses[key] for key in order if key in self.houses}
        events = set(order).union(self.events if self.keeps_unused_events else ())
        names = {key: self.names.get(key, key) for key in sorted(events - {*gates, *houses})}
        labels = {key: label for key in {*order, *names} if (label := self.label_of(key))}
        labels = dict(sorted(labels.items()))
        return StatedTree(top, gates, names, houses, labels, has_paths=self.has_paths)

    def _only_top(self, fed: set[str]) -> str:
        tops = [key for key in self.gates if key not in fed]
        if len(tops) > 1:
            raise ModelError(
                f"there are {len(tops):,} top events ({listed(tops)}): "
                "pick one with top= (--top-event)"
            )
        if not tops:
            raise ModelError("there is no gate; give all the files of a model together")
        return tops[0]

    def struck(self, event: str, causes: Iterable[str]) -> StatedGate:
        """Return an OR gate of a basic event's independent occurrence and its other causes."""
        self.names[own_key(event)] = event
        return StatedGate("or", [own_key(event), *causes])


def _with_causes(
    problem: Problem, shares: list[Share], strikes: Mapping[str, list[str]]
) -> Problem:
    """Record common causes as risks, so that they also apply in a combined system."""
    risks: dict[str, set[Part]] = {
        share.name: set()
        for share in shares
        if share.name in share.causes and share.name not in strikes
    }
    for member in shares:
        for cause in () if member.name in risks else risks.keys() & member.causes:
            risks[cause].add(Part("named", member.name))
    circuit = problem.circuit.with_constants({problem.index(cause): ALWAYS for cause in risks})
    # These stay in the circuit, because their members may not be basic events.
    risks |= {risk: {Part("named", name) for name in names} for risk, names in strikes.items()}
    layout = Layout(
        circuit,
        tuple([Part("risk" if name in risks else "named", name) for name in problem.names]),
        problem.names,
        {cause: frozenset(members) for cause, members in risks.items()},
    )
    return replace(problem, shares=tuple(sorted(shares)), layout=layout)


def own_key(event: str) -> str:
    """The key of an event's independent occurrence, for an event that also has other causes."""
    return f"{event}{UNNAMED}own"


def children_first(
    root: str, children: Callable[[str], Iterable[str]], what: str, done: set[str]
) -> Iterator[str]:
    """Yield the keys that are not yet ``done``, children first. A cycle raises ModelError."""
    path = {} if root in done else {root: iter(children(root))}
    while path:
        key = next(reversed(path))
        for child in path[key]:
            if child in done:
                continue
            if child in path:
                loop = [key for key in path if UNNAMED not in key or key == child]
                raise ModelError(f"these {what} form a loop: {listed(loop[loop.index(child) :])}")
            path[child] = iter(children(child))
            break
        else:
            path.popitem()
            done.add(key)
            yield key
