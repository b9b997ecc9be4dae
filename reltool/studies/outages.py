"""How often a repaired system fails in the long run, and for how long."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reltool.model.chances import Chances, models_with, state_at
from reltool.model.errors import ModelError, listed
from reltool.model.failure import Repairable
from reltool.studies.measure import never_changes
from reltool.studies.summary_numbers import probability_text

if TYPE_CHECKING:
    from reltool.solver import Solver

HOURS_A_YEAR = 8760
MINUTES_A_YEAR = 60 * HOURS_A_YEAR


@dataclass(frozen=True)
class Outages:
    """Long-run figures. ``frequency`` is per hour, the mean times are hours, a year is 8760 h."""

    availability: float
    unavailability: float
    frequency: float
    per_year: float
    mean_up_time: float
    mean_down_time: float
    minutes_per_year: float

    def __str__(self) -> str:
        return (
            f"availability    {probability_text(self.availability, self.unavailability)}\n"
            f"unavailability  {self.unavailability:.6g}\n"
            f"outages         {self.per_year:.6g} a year\n"
            f"mean up time    {self.mean_up_time:.6g} h\n"
            f"mean down time  {self.mean_down_time:.6g} h\n"
            f"time lost       {self.minutes_per_year:.6g} minutes a year"
        )


def outages(solver: Solver, failure: object = None) -> Outages:
    """The system fails whenever a component does while it is critical, which Birnbaum counts."""
    models = models_with(solver.problem, failure)
    if without := [
        name
        for name, model in zip(solver.problem.names, models, strict=True)
        if not isinstance(model, Repairable) and not never_changes(model)
    ]:
        raise ModelError(
            f"an outage frequency needs a failure rate and a repair time (mttr) for "
            f"{listed(without)}: a probability or a life alone gives none"
        )
    states = [state_at(model, None) for model in models]
    chances = Chances([down for down, _ in states], [up for _, up in states]).as_floats()
    found = solver.sensitivity(chances)
    frequency = math.fsum(
        birnbaum * working * model.rate
        for birnbaum, working, model in zip(found.birnbaum, chances.up, models, strict=True)
        if isinstance(model, Repairable)
    )

    def mean_spell(share: float) -> float:
        if frequency:
            return share / frequency
        return math.inf if share else 0.0

    up, down = float(found.up), float(found.down)
    return Outages(
        up,
        down,
        frequency,
        frequency * HOURS_A_YEAR,
        mean_spell(up),
        mean_spell(down),
        down * MINUTES_A_YEAR,
    )
