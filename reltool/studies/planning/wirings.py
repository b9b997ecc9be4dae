"""Builds the options into the system so that few decision diagrams can price all choices.

An option either *sets* a component's probability, or is *wired* into the structure, or both. A
renewal only sets a probability, and a new capacity is only wired in. A new link is both: if it is
wired in but not chosen, it is simply down. So one diagram with all new links prices every choice.
If that diagram is too large, fewer links are wired in at a time.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from reltool.exact import core
from reltool.formats.reading import located
from reltool.methods import thresholds
from reltool.methods.answer import Guarantee
from reltool.methods.method import Request
from reltool.methods.native import DIAGRAM, function_of
from reltool.methods.planner import offer_of
from reltool.methods.solver import Solver
from reltool.model.failure import FailureModel, Fixed, Repairable, fixed
from reltool.model.probabilities import Probabilities, probabilities_of, state_at
from reltool.model.wiring import rewire
from reltool.runtime.errors import ModelError, TooLargeError
from reltool.studies.candidates import can_be_out
from reltool.studies.planning.catalogue import Catalogue, Choice
from reltool.studies.planning.changes import (
    Change,
    NewLink,
    Renewal,
    Target,
    built,
    components_by_target,
)
from reltool.studies.planning.objective import Memory

# After a diagram proves too large, the next attempt has at most this fraction of its links.
_FEWER_LINKS = 0.7


class Override(NamedTuple):
    """The component that an option sets, and its new probabilities."""

    number: int
    down: float
    up: float


class Wiring(NamedTuple):
    """The system with some options wired in, and the probabilities with none of them chosen."""

    solver: Solver
    unchosen: Probabilities
    overrides: Mapping[int, Override]

    def probabilities(self, choice: Choice) -> Probabilities:
        """If several chosen options set the same component, the most reliable one applies."""
        down, up = map(list, self.unchosen)
        for override in sorted(
            (self.overrides[x] for x in choice & self.overrides.keys()), reverse=True
        ):
            _, down[override.number], up[override.number] = override
        return Probabilities(down, up)


class Wirings:
    """``links`` are the new links that set a probability; ``fixtures`` are only wired in."""

    def __init__(self, catalogue: Catalogue, solver: Solver, time: float | None) -> None:
        self._catalogue, self._solver, self._time = catalogue, solver, time
        self._states = []
        for entry in catalogue:
            with located(f"option {entry.name!r}"):
                self._states.append(_state(entry.change.model, time))
        changes = dict(enumerate(entry.change for entry in catalogue))
        self.fixtures = frozenset(x for x in changes if not _sets_a_probability(changes[x]))
        self.links = (
            frozenset(x for x in changes if isinstance(changes[x], NewLink)) - self.fixtures
        )
        self._most_links = len(self.links) if core.usable() and not solver.is_probed else -1
        self._diagrams: list[Choice] = []
        self._wirings = Memory[Choice, Wiring](16)
        self._with(frozenset(x for x in changes if isinstance(changes[x], NewLink)))

    def of(self, choice: Choice) -> Wiring:
        """Return the wiring that has only what this choice needs."""
        return self._with(self._needed(choice, ()))

    def diagram(self, choice: Choice, open: Iterable[int] = ()) -> Wiring | None:
        """Return a known wiring with a small diagram that covers the choice and the open links."""
        needed = self._needed(choice, open)
        fitting = (x for x in self._diagrams[::-1] if needed <= x and x - needed <= self.links)
        return next(map(self._with, fitting), None)

    def find_diagram(self, choice: Choice, open: Iterable[int]) -> Wiring | None:
        needed = self._needed(choice, open)
        links = len(needed - choice)
        if (found := self.diagram(choice, needed)) is not None or links > self._most_links:
            return found
        solver = (wiring := self._with(needed)).solver
        with suppress(TooLargeError):
            if _has_small_diagram(solver, wiring.probabilities(needed)):
                self._diagrams = [*self._diagrams[:1], *self._diagrams[1:][-2:], needed]
                return wiring
        self._most_links = min(int(links * _FEWER_LINKS), links - 1)
        return None

    def as_built(self, changes: Iterable[Change]) -> Solver:
        """Return a solver for the network with these changes actually made."""
        problem = self._solver.problem
        assert problem.origin is not None
        network = built(problem.origin.network, changes)
        problem = rewire(problem, network, problem.origin.requirement)
        return Solver(problem, self._solver.max_memory).aiming(self._solver.aim)

    def _needed(self, choice: Choice, open: Iterable[int]) -> Choice:
        return (choice & self.fixtures) | (self.links & choice.union(open))

    def _with(self, wired: Choice) -> Wiring:
        return self._wirings.recall(wired, lambda: self._wire(wired))

    def _wire(self, wired: Choice) -> Wiring:
        changes = self._catalogue.changes(wired)
        solver = self.as_built(map(_as_component, changes)) if wired else self._solver
        problem = solver.problem
        names = {Target("component", name): name for name in problem.parts}
        names = components_by_target(problem.origin) if problem.origin else names
        down, up = map(list, probabilities_of(problem, self._time).as_floats())
        overrides = {}
        for option, entry in enumerate(self._catalogue):
            name = None if option in self.fixtures else names.get(entry.change.target)
            if name is not None and name not in problem.assumed:
                number = problem.index(name)
                overrides[option] = Override(number, *self._states[option])
                if option in self.links:  # With capacity levels, "down" is the level 0.
                    overrides[option] = Override(number, down[number], up[number])
                    down[number], up[number] = 1.0, 0.0
        return Wiring(solver, Probabilities(down, up), overrides)


def _has_small_diagram(solver: Solver, probabilities: Probabilities) -> bool:
    """Check the predicted time first: on a large mesh, even ordering the variables is slow."""
    offer = offer_of(DIAGRAM, Guarantee.EXACT, solver, Request("reliability", probabilities))
    if offer.seconds is not None and offer.seconds > thresholds.PLAN_DIAGRAM_SECONDS:
        return False
    diagram = function_of(solver.within(min(solver.budget, thresholds.PLAN_BYTES)))
    return diagram.size <= thresholds.PLAN_DECISIONS


def _sets_a_probability(change: Change) -> bool:
    if isinstance(change, NewLink):
        return not isinstance(levels := change.link.capacity, dict) or can_be_out(levels)
    return not isinstance(change, Renewal) or change.capacity is None


def _as_component(change: Change) -> Change:
    if isinstance(change, NewLink) and change.link.perfect:
        return NewLink(change.link._replace(perfect=False, model=fixed(0.0)))
    return change


def _state(model: FailureModel | None, time: float | None) -> tuple[float, float]:
    if time is None and not isinstance(model, Fixed | Repairable | None):
        raise ModelError(
            "its failure depends on time: give time= (--time) in hours, or a repair time (mttr)"
        )
    down, up = (0.0, 1.0) if model is None else state_at(model, time)
    return float(down), float(up)
