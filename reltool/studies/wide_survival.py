"""The reliability curve of a strongly meshed network, only as precise as its MTTF requires."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from reltool.exact.diagrams.engine import Engine
from reltool.methods import thresholds
from reltool.methods.answer import EXACT, Aim, Answer
from reltool.model.probabilities import probabilities_of
from reltool.model.problem import Problem
from reltool.runtime.errors import TooLargeError
from reltool.studies.batch import Floats

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

# An error message suggests a larger tolerance only if this one can be met.
_COARSEST = 0.1


class WideSurvival:
    """The reliability as a function of ln(hours), precise enough for an area within ``tolerance``.

    The guaranteed errors of the values use at most 0.6 of the tolerance. Each value takes one pass
    of the decomposition. Once a pass is too slow, later values are computed exactly by replaying a
    recorded sweep if ``can_sweep`` is true; otherwise ``TooLargeError`` is raised.
    """

    def __init__(self, solver: Solver, problem: Problem, tolerance: float, can_sweep: bool) -> None:
        self._solver, self._problem, self._tolerance = solver, problem, tolerance
        self._can_sweep = can_sweep
        self._sweep_from = math.inf  # hours
        self._least_area = 0.0
        self._known: dict[float, Answer] = {}

    def __call__(self, log_hours: Floats) -> Floats:
        hours, places = np.unique(np.exp(log_hours), return_inverse=True)
        return np.array(list(map(self._at, hours.tolist())))[places].reshape(log_hours.shape)

    def _at(self, hours: float) -> float:
        if hours not in self._known:
            self._raise_least_area(hours)
            # The curve is decreasing, so another value may prove that this one is almost 1 or 0.
            allowed = self._allowed(hours, self._tolerance)
            for other, found in self._known.items():
                if (found.down_range if other > hours else found.up_range)[1] <= allowed:
                    return float(other > hours)
            self._known[hours] = self._solved(hours, allowed)
        return float(self._known[hours].up)

    def _raise_least_area(self, hours: float) -> None:
        """Improve the lower bound on the area, which sets the allowed errors, with rough values."""
        if hours > 4 * self._least_area and all(one.up > 0.5 for one in self._known.values()):
            self._enclosed(hours, _COARSEST)
        while not self._least_area and (hours := hours / 100):
            self._enclosed(hours, _COARSEST)

    def _allowed(self, hours: float, tolerance: float) -> float:
        """The absolute error allowed at this time. Its integral is 0.6 of the area's tolerance."""
        ratio = self._least_area / hours
        return float(min(0.1 * tolerance * ratio ** (0.5 if ratio > 1 else 1.25), 0.1))

    def _solved(self, hours: float, allowed: float) -> Answer:
        if hours < self._sweep_from:
            if (found := self._enclosed(hours, allowed)) is not None:
                return found
            if not self._can_sweep:
                raise self._too_large(hours)
            self._sweep_from = hours / 3  # Slightly earlier times would be slow too.
            self._solver.kept(Engine).expects_repeats = True
        return self._answer(hours, EXACT, "diagram")

    def _enclosed(self, hours: float, allowed: float) -> Answer | None:
        beside_sweep, alone = thresholds.MTTF_VALUE_SECONDS
        effort = beside_sweep if self._can_sweep else alone
        aim = Aim(0.0, prefers_exact=False, absolute=allowed, effort=effort)
        found = self._answer(hours, aim, "decomposition")
        return found if found.exact or found.width <= allowed else None

    def _answer(self, hours: float, aim: Aim, method: str) -> Answer:
        found = self._solver.aiming(aim).answer(probabilities_of(self._problem, hours), method)
        self._least_area = max(self._least_area, hours * found.up_range[0])
        return found

    def _too_large(self, hours: float) -> TooLargeError:
        advice = "estimate the reliability over time, with estimate(time=) (reliability --estimate)"
        if self._tolerance < _COARSEST and self._is_coarsely_within_reach(hours):
            advice = f"raise tolerance (--tolerance), to {_COARSEST:g} if necessary, or {advice}"
        return TooLargeError(
            f"finding the mean time to failure to a tolerance of {self._tolerance:g} takes too "
            f"long or too much memory: the network is too strongly meshed, given how many "
            f"components have failed after {hours:.3g} hours. {advice[0].upper()}{advice[1:]}"
        )

    def _is_coarsely_within_reach(self, hours: float) -> bool:
        """Try later times too, because values get more expensive until the curve is near 0."""
        while (found := self._enclosed(hours, self._allowed(hours, _COARSEST))) is not None:
            if found.up < 0.01:
                return True
            hours *= 1.7
        return False
