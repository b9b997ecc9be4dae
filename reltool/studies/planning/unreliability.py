"""A system's unreliability as the objective of a plan.

The unreliability is linear in each component's probability. In a monotone system, neither a new
link nor a better component can raise it.
"""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from reltool.exact import core
from reltool.methods import thresholds
from reltool.methods.answer import Answer
from reltool.methods.native import function_of
from reltool.methods.solver import Solver
from reltool.model.probabilities import Sensitivity, probabilities_of
from reltool.runtime.errors import TooLargeError
from reltool.studies.planning.catalogue import Catalogue, Choice
from reltool.studies.planning.changes import NewLink
from reltool.studies.planning.knapsack import slope_growth
from reltool.studies.planning.link_caps import caps_hold, down_and_apart
from reltool.studies.planning.objective import ROUNDING, Caps, Floor, Memory, Objective, Price
from reltool.studies.planning.wirings import Wiring, Wirings

# The caps of links are recomputed once the objective has fallen to this fraction.
_STALE = 0.5
# Recomputing them may take this fraction of the remaining time.
_CAPPING_SHARE = 0.25
# Up to this many passes over a diagram are faster than computing all importances.
_MOST_PASSES = 64


class _LinkCaps(NamedTuple):
    choice: Choice
    figure: float
    gains: dict[int, float]


class Unreliability(Objective):
    def __init__(self, catalogue: Catalogue, solver: Solver, when: float | None) -> None:
        super().__init__(catalogue)
        self._solver, self._time, self._monotone = solver, when, solver.problem.circuit.monotone
        self._wirings = wirings = Wirings(catalogue, solver, when)
        self.seconds = 0.003 + 1e-5 * len(solver.problem.names)
        _, unchosen, overrides = wirings.of(wirings.links)
        better = {x for x, own in overrides.items() if own.down < unchosen.down[own.number]}
        self.useful = sorted(wirings.fixtures.union(better if self._monotone else overrides))
        wirings.find_diagram(frozenset(), self.useful)
        self._floors = Memory[Choice, Price](32)
        self._link_caps: list[_LinkCaps] = []
        self._slopes = Memory[tuple[Choice, Choice], Sensitivity | None](32)
        self._gains = Memory[Choice, dict[int, float]](64)

    def full_study(self, choice: Choice) -> Price:
        if self._solver.problem.origin is None or not choice:
            return self.price(choice)
        solver = self._wirings.as_built(self.catalogue.changes(choice))
        return _price(solver.answer(probabilities_of(solver.problem, self._time).as_floats()))

    def find_price(self, choice: Choice) -> Price:
        if (wiring := self._wirings.diagram(choice)) is not None:
            return Price(down := _weighed(wiring, [choice])[0], ROUNDING * down)
        wiring = self._wirings.of(choice)
        return _price(wiring.solver.answer(wiring.probabilities(choice)))

    def caps(self, choice: Choice, open: Sequence[int], budget: float) -> Caps:
        """Bound the gains as if the renewals were applied first and the links afterwards."""
        gains, links = dict.fromkeys(open, math.inf), self._wirings.links
        if not self._is_bounded(open):
            return Caps(0.0, gains)
        alone = self._gains_alone(choice, open)
        if not (several := self.catalogue.fits_two(open, budget)):
            gains |= alone
        elif renewals := alone.keys() - links:
            _, unchosen, overrides = self._wirings.diagram(choice) or self._wirings.of(choice)
            ups = {option: unchosen.up[overrides[option].number] for option in renewals}
            if all(ups.values()):  # A component that is always down allows no finite bound.
                lifts = {option: overrides[option].up / ups[option] for option in ups}
                growth = slope_growth(self.catalogue, lifts, budget)
                gains |= {option: alone[option] * growth for option in renewals}
        if uncapped := [x for x in open if x in links and gains[x] == math.inf]:
            gains |= self._caps_of_links(choice, uncapped, several)
        return Caps(self.price(choice).low, gains, alone=alone)

    def floor(self, choice: Choice, open: Sequence[int], budget: float) -> Floor:
        """Bound the objective by building all open options at once."""
        if self._is_bounded(open):
            whole = choice.union(open)
            few = len(self._wirings.links.intersection(open)) <= thresholds.PLAN_BOUNDED_LINKS
            if self._wirings.find_diagram(choice, open) or few:
                with suppress(TooLargeError):
                    return Floor(self._floors.recall(whole, lambda: self.find_price(whole)).low)
        return Floor()

    def estimates(self, choice: Choice) -> Mapping[int, float]:
        return self._gains_alone(
            choice, [x for x in self.useful if x not in self._wirings.fixtures]
        )

    def known_losses(self, choice: Choice) -> Mapping[int, float]:
        return self._gains_alone(choice, sorted(choice), only_exact=True)

    def _is_bounded(self, open: Sequence[int]) -> bool:
        return self._monotone and self._wirings.fixtures.isdisjoint(open)

    def _gains_alone(
        self, choice: Choice, options: Sequence[int], only_exact: bool = False
    ) -> dict[int, float]:
        """Bound each option's gain on its own. Options that the wiring lacks are left out."""
        diagram = self._wirings.diagram(choice, options)
        wiring = diagram or self._wirings.of(choice)
        # Without a diagram, pricing with and without a link is faster than computing importances.
        wanted = wiring.overrides.keys() - (() if diagram else self._wirings.links)
        if not (options := [option for option in options if option in wanted]):
            return {}
        if diagram and len(options) <= _MOST_PASSES:
            known = self._gains.recall(choice, dict)
            if new := [option for option in options if option not in known]:
                own, *others = _weighed(wiring, [choice, *(choice ^ {x} for x in new)])
                known |= {
                    x: f - own if x in choice else own - f for x, f in zip(new, others, strict=True)
                }
            return {option: known[option] for option in options}

        def find() -> Sensitivity | None:
            with suppress(TooLargeError):
                if not self._solver.is_probed:
                    return wiring.solver.sensitivity(
                        wiring.probabilities(choice), "diagram" if diagram else "auto"
                    )
            return None

        slopes = self._slopes.recall((choice, frozenset(wiring.overrides)), find)
        if slopes is None or (only_exact and not slopes.exact):
            return {}
        overrides = ((option, *wiring.overrides[option]) for option in options)
        down, birnbaum = wiring.unchosen.down, slopes.high.birnbaum
        return {x: (down[number] - new) * birnbaum[number] for x, number, new, _ in overrides}

    def _caps_of_links(self, choice: Choice, links: list[int], renew: bool) -> dict[int, float]:
        """Caps that were computed for a subset of the choice still hold, and are reused."""
        if not (core.usable() and caps_hold(self._solver.problem)):
            return {}
        figure, fixtures = self.price(choice).value, self._wirings.fixtures
        known = [
            x for x in self._link_caps if x.choice <= choice and not (choice - x.choice) & fixtures
        ]
        gains = {
            x: min((own.gains.get(x, math.inf) for own in known), default=math.inf) for x in links
        }
        if renew and all(figure < _STALE * own.figure for own in known):
            solver = self._wirings.as_built(self.catalogue.changes(choice))
            overrides = self._wirings.of(self._wirings.links).overrides
            stop = time.time() + _CAPPING_SHARE * (self.deadline - time.time())
            with suppress(TooLargeError):
                for option in takewhile(lambda _: time.time() < stop, links):
                    change = self.catalogue[option].change
                    assert isinstance(change, NewLink)
                    apart = down_and_apart(solver, change.link, self._time)
                    gains[option] = overrides[option].up * apart
            kept = self._link_caps[:1] + self._link_caps[1:][-20:]
            self._link_caps = [*kept, _LinkCaps(choice, figure, gains)]
        return gains


def _weighed(wiring: Wiring, choices: Sequence[Choice]) -> list[float]:
    down, up = np.array([wiring.probabilities(choice) for choice in choices]).swapaxes(0, 1)
    figures: list[float] = function_of(wiring.solver).outcomes(down, up)[1].tolist()
    return figures


def _price(answer: Answer) -> Price:
    down, (low, high) = float(answer.down), answer.down_range
    return Price(down, max(ROUNDING * down, 0.0 if answer.exact else max(high - down, down - low)))
