"""The steady-state frequency and duration of the outages of a repairable system."""

from __future__ import annotations

import math
from dataclasses import dataclass
from operator import mul
from typing import TYPE_CHECKING

from reltool.exact.decomposition.answers import NARROWEST
from reltool.methods.refinement import refined
from reltool.model.failure import Repairable
from reltool.model.figures import held_text, range_text, telling_digits
from reltool.model.probabilities import Probabilities, Sensitivity, models_with, state_at
from reltool.model.user_function import HasCaveat, with_caveat
from reltool.runtime.errors import ModelError, TooLargeError, listed
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.importance import obstacle_of
from reltool.studies.measure import has_frequency

if TYPE_CHECKING:
    from reltool.methods.solver import Solver

HOURS_A_YEAR = 8760
MINUTES_A_YEAR = 60 * HOURS_A_YEAR
_SIX_DIGITS = 1e-6


@plainly_pickled
@dataclass(frozen=True)
class Outages(HasCaveat):
    """The result of :meth:`System.outages`: steady-state figures of a repairable system.

    ``frequency`` is the number of system failures per hour, and ``per_year`` that in 8,760 hours.
    The mean times are in hours, and ``minutes_per_year`` is the downtime. ``tolerance`` bounds the
    relative error of every figure, and is 0 if they are exact.
    """

    availability: float
    unavailability: float
    frequency: float
    per_year: float
    mean_up_time: float
    mean_down_time: float
    minutes_per_year: float
    tolerance: float = 0.0

    def __str__(self) -> str:
        within = f"within a tolerance of {self.tolerance:.2g}" if self.tolerance else "exact"
        return (
            f"availability    {held_text(self.availability, self.unavailability, self.tolerance)}\n"
            f"unavailability  {self.unavailability:.6g}\n"
            f"outages         {self.per_year:.6g} a year\n"
            f"mean up time    {self.mean_up_time:.6g} hours\n"
            f"mean down time  {self.mean_down_time:.6g} hours\n"
            f"downtime        {self.minutes_per_year:.6g} minutes a year"
        ) + (f"\nprecision       {within}{self._caveat}" if self._caveat else "")


def outages(solver: Solver, failure: object = None) -> Outages:
    """Sum each component's failure frequency times its Birnbaum importance."""
    models = models_with(solver.problem.two_state("an outage frequency"), failure)
    named = zip(solver.problem.names, models, strict=True)
    if without := [name for name, model in named if not has_frequency(model)]:
        raise ModelError(
            f"an outage frequency needs a failure rate and a repair time (mttr) for "
            f"{listed(without)}: a probability or a life distribution is not enough"
        )
    states = [state_at(model, None) for model in models]
    probabilities = Probabilities(
        [down for down, _ in states], [up for _, up in states]
    ).as_floats()
    own = [
        working * model.rate if isinstance(model, Repairable) else 0.0
        for working, model in zip(probabilities.up, models, strict=True)
    ]

    can_be_down = [i for i, down in enumerate(probabilities.down) if down or own[i]]

    def frequency_of(found: Sensitivity) -> float:
        return math.fsum(map(mul, found.birnbaum, own))

    def error_of(found: Sensitivity) -> float:
        """The largest relative error, that of a mean time (probability / frequency)."""
        low, high = found.low, found.high
        sides = (low.up, high.up), (low.down, high.down)
        spread = _spread(frequency_of(low), frequency_of(high))
        if spread == math.inf and solver.problem.circuit.works(can_be_down):
            return 0.0  # The system never fails, so its frequency is exactly 0.
        return (1 + spread) * (1 + max(_spread(*side) for side in sides)) - 1

    wanted = solver.aim.tolerance
    found = refined(
        solver, probabilities, solver.sensitivity(probabilities), lambda x: error_of(x) / wanted
    )
    frequency, tolerance = frequency_of(found), 0.0 if found.exact else max(wanted, error_of(found))
    if tolerance > max(wanted, _SIX_DIGITS):
        ends = frequency_of(found.low) * HOURS_A_YEAR, frequency_of(found.high) * HOURS_A_YEAR
        precision = f"to a tolerance of {wanted:g}" if wanted > _SIX_DIGITS else "to six digits"
        raise TooLargeError(
            f"{obstacle_of(solver)} to find the outage frequency {precision}: "
            f"it lies between {range_text(ends, telling_digits(ends))} a year"
        )

    def mean_spell(share: float) -> float:
        if frequency:
            return share / frequency
        return math.inf if share else 0.0

    up, down = float(found.up), float(found.down)
    figures = Outages(
        up,
        down,
        frequency,
        frequency * HOURS_A_YEAR,
        mean_spell(up),
        mean_spell(down),
        down * MINUTES_A_YEAR,
        tolerance,
    )
    return with_caveat(figures, solver.problem.circuit)


def _spread(low: float, high: float) -> float:
    """The width of an interval relative to its lower end."""
    if high <= NARROWEST:
        return 0.0
    return high / low - 1 if low else math.inf
