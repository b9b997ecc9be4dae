"""The reliability over time of a network too wide for exact answers, as well as its area needs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from reltool.methods.answer import Aim
from reltool.model.chances import chances_of
from reltool.model.problem import Problem
from reltool.runtime.errors import TooLargeError
from reltool.studies.batch import Floats

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

# The share of the area by which each unit of the logarithm of time may be off.
_DOUBT = 1e-10
_MOST_OFF = 1e-3


class WideSurvival:
    """A falling curve over the logarithm of hours. It is 1 and 0 where the rest cannot matter."""

    def __init__(self, solver: Solver, problem: Problem) -> None:
        self._solver, self._problem = solver, problem
        self._least_area = 0.0
        self._whole_until, self._gone_from = 0.0, math.inf

    def __call__(self, log_hours: Floats) -> Floats:
        hours, places = np.unique(np.exp(log_hours), return_inverse=True)
        return np.array(list(map(self._at, hours.tolist())))[places].reshape(log_hours.shape)

    def _at(self, hours: float) -> float:
        if not self._whole_until < hours < self._gone_from:
            return float(hours <= self._whole_until)
        allowed = min(_DOUBT * (self._least_area / hours or 1), _MOST_OFF)
        solver = self._solver.aiming(Aim(_DOUBT, prefers_exact=False, absolute=allowed))
        try:
            found = solver.answer(chances_of(self._problem, hours))
        except TooLargeError as error:
            raise TooLargeError(
                f"a mean time to failure needs the reliability at {hours:.3g} hours, and {error}"
            ) from None
        self._least_area = max(self._least_area, hours * found.up_range[0])
        if found.up_range[1] <= 2 * allowed:
            self._gone_from = hours
            return 0.0
        if found.down_range[1]:
            whole = min(hours, _DOUBT * self._least_area / found.down_range[1])
            self._whole_until = max(self._whole_until, whole)
        return float(found.up)
