"""Breaks a supply index down by single faults.

A node's *weight* is its contribution to the index per unit of unavailability or frequency. It is
proportional to its customers for SAIDI and SAIFI, and to its demand for EENS.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reltool.studies.outages import HOURS_A_YEAR
from reltool.studies.planning.changes import Target, components_by_target
from reltool.studies.planning.objective import ROUNDING
from reltool.studies.supply.dominators import UNREACHED
from reltool.studies.supply.losses import Losses, in_slices
from reltool.studies.supply.repair import rates_of, repair_times_of, states_of
from reltool.studies.supply.setting import Floats, Numbers
from reltool.studies.supply.solving import Solved, standby_only_nodes
from reltool.studies.supply.stage import out_of_service
from reltool.studies.supply.timeline import Period, periods

# The absolute error of a node's unavailability or hourly frequency, on top of the tolerance.
_LEAST_ERROR = 1e-12


class Waiting(NamedTuple):
    """For each case of a period, the weight that is interrupted then but restored by switching."""

    period: Period
    weight: Floats


class Terms(NamedTuple):
    """If faults never overlap, the index is the sum of ``amounts`` times the weight ``lost``."""

    components: Numbers
    amounts: Floats
    lost: Floats


class SingleFaults:
    """The index ``by`` ("saidi", "saifi" or "eens") of a study. Arrays are indexed by component."""

    def __init__(self, solved: Solved, by: str) -> None:
        self.solved, self.by, self.setting = solved, by, (setting := solved.setting)
        self.scale = HOURS_A_YEAR / (1 if by == "eens" else sum(setting.customers))
        self.weights = self.scale * np.array(setting.demand if by == "eens" else setting.customers)

    @cached_property
    def value(self) -> float:
        solved = self.solved
        if self.by == "saifi":
            return solved.saifi or 0.0
        return solved.eens if self.by == "eens" else solved.saidi

    @property
    def error(self) -> float:
        """A bound on the absolute error of ``value``."""
        if self.solved.repair.exact:
            return ROUNDING * self.value
        share = self.solved.terms.tolerance + ROUNDING
        return share * self.value + _LEAST_ERROR * float(self.weights.sum())

    @property
    def chooses_ties(self) -> bool:
        """Whether different failure data could change which ties are closed in a planned outage."""
        return self.solved.switching is not None and self.solved.switching.ties.choices != 1

    @cached_property
    def has_standby_only(self) -> bool:
        if self.solved.switching is not None:  # It has found them already, at no extra cost.
            return bool(self.solved.switching.standby_only)
        return bool(standby_only_nodes(self.setting, np.array(self.solved.segments.areas)))

    @cached_property
    def numbers(self) -> dict[Target, int]:
        names = components_by_target(self.setting.origin)
        numbers = {name: number for number, name in enumerate(self.setting.problem.names)}
        return {target: numbers[name] for target, name in names.items() if name in numbers}

    @cached_property
    def states(self) -> Floats:
        """Row 0 holds the probabilities of being down, and row 1 those of being up."""
        return states_of(self.setting)

    @cached_property
    def rates(self) -> Floats:
        return rates_of(self.setting)

    @cached_property
    def repair_times(self) -> Floats:
        return repair_times_of(self.setting)

    @cached_property
    def until_repair(self) -> Floats:
        """The weight that each component cuts off until it is repaired."""
        return self._lost(self.solved.losses, self.weights)

    @cached_property
    def repair_saved(self) -> Floats:
        """The reduction in the repair stage's SAIDI or EENS if each component never failed."""
        saved: Floats = self.solved.repair.saved[int(self.by == "eens")] * self.scale
        return saved

    @cached_property
    def worst_down(self) -> float:
        """The largest unavailability among the load points that have supply at all."""
        places = self.solved.losses.places[list(self.setting.reported)]
        return float(self.solved.added_up[places != UNREACHED].max(initial=0.0))

    @cached_property
    def waiting(self) -> list[Waiting]:
        solved, setting = self.solved, self.setting
        if solved.switching is None or not solved.switching.frequency.any():
            return []
        segments, usual = np.array(solved.segments.areas), solved.terms.usual_time
        out, found = out_of_service(setting, segments), list[Waiting]()
        for period in periods(setting, segments, out, solved.switching.ties.closed, usual):
            if not found:
                weights = self.weights * (period.losses.places[list(setting.reported)] != UNREACHED)
            last = replace(solved.losses, fault_of=solved.losses.fault_of[period.components])
            weight = self._lost(period.losses, weights) - self._lost(last, weights)
            found.append(Waiting(period, np.maximum(weight, 0.0)))
        return found

    def switching(
        self, components: Numbers, rates: Floats, repair_times: Floats, counted: float = 1.0
    ) -> Floats:
        """The switching stage's contribution to the index, for components with these data.

        It is capped at the fraction ``counted`` of what the same interruptions would contribute if
        they lasted until the repair.
        """
        total = np.zeros(len(components))
        for period, weight in self.waiting[:1] if self.by == "saifi" else self.waiting:
            mean = np.bincount(period.components, weight * period.probability)[components]
            hours = np.maximum(np.minimum(period.stop, counted * repair_times) - period.start, 0.0)
            total += rates * mean * (counted if self.by == "saifi" else hours)
        return total

    def amounts_after(self, since: float) -> Floats:
        """Each component's contribution per unit of weight, from ``since`` hours after its fault.

        SAIFI counts interruptions at the moment of the fault, which only a negative ``since``
        includes.
        """
        if self.by == "saifi":
            return self.rates * (since < 0)
        if not self.setting.has_frequencies:
            return np.asarray(self.states[0] / self.states[1])
        return self.rates * np.maximum(self.repair_times - max(since, 0.0), 0.0)

    def terms(self, since: float) -> tuple[float, Terms]:
        """Return the part of the index up to ``since`` hours after a fault, and the later terms."""
        everyone, counts = np.arange(len(self.rates)), self.by == "saifi"
        stretches = [
            (x.components, x.probability, x.start, x.stop, weight + self.until_repair[x.components])
            for x, weight in self.waiting
        ]
        last = stretches[-1][3] if stretches else 0.0
        stretches.append((everyone, np.ones(len(everyone)), last, np.inf, self.until_repair))
        early, later = 0.0, []
        for components, probability, start, stop, lost in stretches[:1] if counts else stretches:
            often = self.rates[components] * probability
            stops = np.minimum(stop, self.repair_times[components])
            whole = often * (1.0 if counts else np.maximum(stops - start, 0.0))
            part = often * (since < 0 if counts else np.maximum(stops - max(start, since), 0.0))
            if not (self.setting.has_frequencies or counts):
                whole = part = self.amounts_after(since)
            early += float((whole - part) @ lost)
            later.append((components, part, lost))
        return early, Terms(*map(np.concatenate, zip(*later, strict=True)))

    def _lost(self, losses: Losses, weights: Floats) -> Floats:
        lost: Floats = losses.by_component(self.setting.reported, in_slices(weights)).sum(axis=0)
        return lost
