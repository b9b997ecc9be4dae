"""Combines systems. Components with the same name are one, and shared risks apply throughout."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from reltool.model.capacities import Levels
from reltool.model.cause_groups import Factors
from reltool.model.circuit import ALWAYS, NEVER, CircuitBuilder
from reltool.model.failure import FailureModel, Probability, Share, split_by_causes
from reltool.model.layout import Layout, Part
from reltool.model.problem import Problem, assemble, models_for
from reltool.model.requirement import label_of, names_in
from reltool.model.wiring import layout_of, levels_in_common_cause, rewire
from reltool.runtime.errors import ModelError, listed


class _Side(NamedTuple):
    """One of the systems to be joined. The mappings use that system's own component names."""

    layout: Layout
    models: Mapping[str, FailureModel | None]
    shares: Mapping[str, Share]
    assumed: Mapping[str, bool]
    levels: Mapping[str, Levels]


def combine(need: int, problems: Sequence[Problem]) -> Problem:
    """Return the system that works when at least ``need`` of the given systems do."""
    if any(part.origin or part.layout or part.assumed or part.shares for part in problems):
        return _join(need, [_side(part) for part in problems])
    # Fast path: a diagram may have thousands of plain blocks, which share only their names.
    models: dict[str, FailureModel | None] = {}
    levels = _merged_levels(item for part in problems for item in part.levels.items())
    for part in problems:
        for name, model in zip(part.names, part.models, strict=True):
            _agree(models, name, model)

    def wire_up(builder: CircuitBuilder, wires: Mapping[str, int]) -> int:
        tops = [builder.embed(part.circuit, [wires[n] for n in part.names]) for part in problems]
        return builder.at_least(need, tops)

    return replace(assemble(models, wire_up), levels=levels)


def filled_in(problem: Problem, failure: object) -> Problem:
    """Fill in missing failure models from ``failure=``. Values by name must not contradict one."""
    models = dict(zip(problem.names, problem.models, strict=True))
    for name, model in models_for(problem.parts, failure).items():
        if models[name] is None or isinstance(failure, Mapping):
            _agree(models, name, model)
    return replace(problem, models=tuple(models.values()))


def with_risk(
    problem: Problem,
    name: str,
    members: Iterable[Hashable],
    model: FailureModel | None,
    beta: Probability | None,
    factors: Factors | None = None,
) -> Problem:
    """Add a shared risk or, with ``beta``, a common cause, to a system of any kind."""
    if name in problem.names or name in problem.assumed:
        raise ModelError("the name is already taken")
    if problem.origin is not None:
        network = problem.origin.network.copy()
        network.add_risk(name, members, model, beta, factors)
        return rewire(problem, network, problem.origin.requirement)
    side = _side(problem)
    layout, models, shares = side.layout, dict(side.models), dict(side.shares)
    # A shared risk may affect perfect links and nodes. A common cause needs members that can fail.
    others = {part.name for part in layout.parts} if beta is None else set()
    struck = sorted(
        text if text in others and text not in models else problem.names[problem.index(text)]
        for text in dict.fromkeys(map(label_of, names_in(members)))
    )
    if not struck:
        raise ModelError("it has no members")
    causes = factors.causes(name, struck) if factors else [(name, struck, beta or 0)]
    if taken := [event for event, _, _ in causes if event in models or event in problem.assumed]:
        raise ModelError(f"the name {taken[0]!r} is already taken")
    if beta is None:
        models[name] = model
    elif levelled := [part for part in struck if problem.index(part) in problem.chains]:
        raise levels_in_common_cause(levelled)
    else:
        for share in split_by_causes(causes, models, shares):
            models[share.name], shares[share.name] = share.model, share
    risks = {event: frozenset(Part("named", part) for part in own) for event, own, _ in causes}
    layout = replace(
        layout,
        parts=(*layout.parts, *(Part("risk", event) for event in risks)),
        components=(*layout.components, *risks),
        risks={**layout.risks, **risks},
    )
    joined = _join(1, [_Side(layout, models, shares, problem.assumed, problem.levels)])
    return replace(joined, title=problem.title, reading=problem.reading)


def with_layout(problem: Problem, layout: Layout) -> Problem:
    """Return a problem with the same components, models and risks, but another layout."""
    joined = _join(1, [_side(problem)._replace(layout=layout)])
    return replace(joined, title=problem.title, reading=problem.reading)


def _side(problem: Problem) -> _Side:
    models = dict(zip(problem.names, problem.models, strict=True))
    shares = {share.name: share for share in problem.shares}
    return _Side(layout_of(problem), models, shares, problem.assumed, problem.levels)


class _Identities:
    """Decides which parts of several layouts are identical, and names the merged components."""

    def __init__(self, layouts: Sequence[Layout]) -> None:
        self.twofold = frozenset[str]().union(*(layout.twofold for layout in layouts))
        self._parts = {part for layout in layouts for part in layout.parts}
        self._struck = {
            part for layout in layouts for members in layout.risks.values() for part in members
        }
        self._failing = {
            part
            for layout in layouts
            for part, component in zip(layout.parts, layout.components, strict=True)
            if component is not None
        }
        things = {self.thing(part) for part in self._failing}
        uses = Counter(thing.name for thing in things)
        self.names = {
            thing: thing.name if uses[thing.name] == 1 else f"{thing.kind}:{thing.name}"
            for thing in things
        }
        if clashes := sorted(name for name, n in Counter(self.names.values()).items() if n > 1):
            raise ModelError(f"several components are called {listed(clashes)}: rename one")

    def can_fail(self, part: Part) -> bool:
        return part in self._failing

    def thing(self, part: Part) -> Part:
        """Return the canonical representative of the parts that are identical to ``part``."""
        kind, name = part
        both = [Part("link", name), Part("node", name)]
        failing = [other for other in both if other in self._failing]
        if len(failing) == 2 and name not in self.twofold:
            return both[0]  # The name is a link in one network and a node in another.
        if kind in ("link", "node"):
            return part
        if not failing and Part("risk", name) in self._parts:
            return Part("risk", name)
        meant = failing or [other for other in both if other in self._parts]
        if len(meant) == 1:
            return meant[0]
        if meant and (failing or not self._struck.isdisjoint([part, *both])):
            raise ModelError(f"{name!r} is a link and a node: write 'link:{name}' or 'node:{name}'")
        prefix, _, rest = name.partition(":")
        spelled = (Part("link", rest), Part("node", rest))
        meant = [other for other in spelled if other.kind == prefix and other in self._parts]
        return self.thing(meant[0]) if meant else part


def _join(need: int, sides: Sequence[_Side]) -> Problem:
    known = _Identities([side.layout for side in sides])
    slots: dict[tuple[Part, str | None], int] = {}
    wirings, renamings = [], []
    risks: dict[str, frozenset[Part]] = {}
    for side in sides:
        wiring, renamed = [], {}
        for part, old in zip(side.layout.parts, side.layout.components, strict=True):
            new = None
            if old is not None:
                thing = known.thing(part)
                new = renamed[old] = known.names[thing]
                if part.kind == "named" and known.can_fail(thing):
                    part = thing
            wiring.append(slots.setdefault((part, new), len(slots)))
        for risk, members in side.layout.risks.items():
            risks[renamed[risk]] = risks.get(renamed[risk], frozenset()) | members
        wirings.append(wiring)
        renamings.append(renamed)

    builder = CircuitBuilder(len(slots))
    tops = [
        builder.embed(side.layout.circuit, wiring[: side.layout.circuit.component_count])
        for side, wiring in zip(sides, wirings, strict=True)
    ]
    parts, components = tuple(part for part, _ in slots), tuple(name for _, name in slots)
    circuit = builder.finish(builder.at_least(need, tops))
    layout = Layout(circuit, parts, components, risks, known.twofold)
    models, shares = _merged_models(sides, renamings)
    assumed = _merged_assumptions(sides, renamings, models)
    strikers = _strikers(risks, known)

    def wire_up(builder: CircuitBuilder, free: Mapping[str, int]) -> int:
        wires = {name: ALWAYS if works else NEVER for name, works in assumed.items()} | dict(free)
        inputs = []
        for part, name in slots:
            own = ALWAYS if name is None else wires[name]
            events = strikers.get(known.thing(part)) if strikers else None
            inputs.append(builder.all_of([*map(wires.__getitem__, events), own]) if events else own)
        return builder.embed(circuit, inputs)

    levels = _merged_levels(
        (renamed[name], own._replace(steps=tuple(map(renamed.__getitem__, own.steps))))
        for side, renamed in zip(sides, renamings, strict=True)
        for name, own in side.levels.items()
    )
    joined = assemble(models, wire_up)
    return replace(joined, assumed=assumed, shares=shares, layout=layout, levels=levels)


def _merged_levels(stated: Iterable[tuple[str, Levels]]) -> dict[str, Levels]:
    """Merge levels by name. A two-state component may have a different capacity in each system."""
    levels: dict[str, Levels] = {}
    for name, own in stated:
        if (other := levels.setdefault(name, own))[:2] != own[:2]:
            if own.steps or other.steps:
                raise ModelError(
                    f"component {name!r} has other levels in each part of the combined system: "
                    "give it the same levels everywhere"
                )
            levels[name] = Levels(())
    return levels


def _strikers(risks: Mapping[str, frozenset[Part]], known: _Identities) -> dict[Part, list[str]]:
    """Map each part to the events that fail it, directly or through another event."""
    struck = {risk: set(map(known.thing, members)) for risk, members in risks.items()}
    strikers: dict[Part, list[str]] = {}
    for risk in sorted(risks):
        reached, pending = set(struck[risk]), list(struck[risk])
        while pending:
            thing = pending.pop()
            strikers.setdefault(thing, []).append(risk)
            further = struck.get(known.names.get(thing, ""), set()) - reached
            reached |= further
            pending += further
    return strikers


def _merged_models(
    sides: Sequence[_Side], renamings: Sequence[Mapping[str, str]]
) -> tuple[dict[str, FailureModel | None], tuple[Share, ...]]:
    shares: dict[str, Share] = {}
    for side, renamed in zip(sides, renamings, strict=True):
        for old, share in side.shares.items():
            share = share._replace(name=renamed[old])
            if (other := shares.setdefault(share.name, share)).causes != share.causes:
                raise ModelError(
                    f"{share.name!r} has the common cause {listed(other.causes)} in one subsystem "
                    f"and {listed(share.causes)} in another: give it the same one in both"
                )
    models: dict[str, FailureModel | None] = {}
    for side, renamed in zip(sides, renamings, strict=True):
        for old, model in side.models.items():
            name = renamed[old]
            member = name in shares and name not in shares[name].causes
            if member and old not in side.shares and model == shares[name].whole:
                model = None  # The system with the common cause supplies the reduced model.
            _agree(models, name, model)
    return models, tuple(shares[name] for name in sorted(shares))


def _agree(models: dict[str, FailureModel | None], name: str, model: FailureModel | None) -> None:
    known = models.get(name)
    if known is not None and model is not None and known != model:
        raise ModelError(
            f"component {name!r} has two failure models: {known.fields()} and {model.fields()}"
        )
    models[name] = known or model


def _merged_assumptions(
    sides: Sequence[_Side], renamings: Sequence[Mapping[str, str]], free: Iterable[str]
) -> dict[str, bool]:
    assumed: dict[str, bool] = {}
    for side, renamed in zip(sides, renamings, strict=True):
        for old, works in side.assumed.items():
            if assumed.setdefault(name := renamed[old], works) != works:
                raise ModelError(
                    f"{name!r} is given as failed in one subsystem, working in another"
                )
    if unsettled := sorted(assumed.keys() & free):
        raise ModelError(
            f"{listed(unsettled)} is given as failed or working in one subsystem and can still "
            "fail in another: combine the systems first, then call given()"
        )
    return assumed
