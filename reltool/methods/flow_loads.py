"""Guaranteed bounds on the shortfall of a plain flow (see ``methods.flows``) at many loads.

If any target may take any part of the demand, one pass covers all loads. If each node keeps its
share, the maximum flow depends on the load. Probing then decides the likely states for all loads at
once. The contribution of the other states is computed at some loads and bounded in between: the
probability of a shortfall never falls as the load rises, and the mean shortfall is convex.
"""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from reltool.exact.flows.reduced_flow import ReducedFlow
from reltool.methods import thresholds
from reltool.methods.flow_race import MORE_TIME, Race, seconds_allowed, worth_spending
from reltool.methods.method import Job
from reltool.model.capacities import exact_amount
from reltool.model.flow import Flow
from reltool.model.probabilities import Probabilities
from reltool.runtime.errors import TooLargeError

# The share of the tolerance for each load that is solved separately.
_OWN_SHARE = 0.25
_NOTHING = 1e-280


class LoadBounds(NamedTuple):
    """Bounds with a column per load: row 0 is the probability of a shortfall, row 1 its mean.

    ``obstacle`` names the resource that ran out, if any.
    """

    low: Any
    high: Any
    obstacle: str
    seconds: float = 0.0


def load_bounds(
    job: Job, flow: Flow, probabilities: Probabilities, loads: Any, counts: Any
) -> LoadBounds:
    """``loads`` must be positive and ascending. ``counts`` says how often each occurs."""

    def solved(places: Any, own: Job) -> LoadBounds:
        peak = replace(flow, demand=Fraction(exact_amount(float(loads[places][-1]))))
        race = Race(ReducedFlow(peak, probabilities, loads[places], counts[places]))
        obstacle = race.run(race.both, own)
        if (found := race.flow.best) is None:
            raise TooLargeError(obstacle)
        low = np.array([found.fails, found.expected])
        doubt = found.undecided * np.array([np.ones(low.shape[1]), loads[places]])
        return LoadBounds(low, low + doubt, obstacle, race.seconds)

    if not flow.apportioned or len(loads) == 1:
        return solved(slice(None), job)
    if len(loads) <= thresholds.SEPARATE_LOADS:
        between = _Between(loads, np.zeros((2, len(loads))), np.array([np.ones(len(loads)), loads]))
        for place in reversed(range(len(loads))):
            between.places[place] = found = solved([place], job)
            if obstacle := found.obstacle:
                break
        return LoadBounds(*between.bounds(), obstacle)
    aim = job.aim
    together = solved(slice(None), job.aiming(aim._replace(effort=thresholds.ALL_LOADS_SECONDS)))
    if not together.obstacle:
        return together
    between, place, seconds = _Between(loads, together.low, together.high), len(loads) - 1, 0.0
    low = together.low
    while True:
        absolute = min(low @ counts / [counts.sum(), loads @ counts]) * aim.tolerance * _OWN_SHARE
        own = aim._replace(tolerance=aim.tolerance * _OWN_SHARE, absolute=absolute)
        between.places[place] = found = solved([place], job.aiming(own))
        obstacle = found.obstacle
        low, high = between.bounds()
        widths, allowed = (high - low) @ counts, aim.tolerance * (low @ counts)
        if (widths <= allowed).all() or len(between.places) == len(loads):
            return LoadBounds(low, high, obstacle)
        seconds += found.seconds
        left = len(loads) / len(between.places)
        forecast = seconds * min(left, max(widths / np.maximum(allowed, _NOTHING)))
        if obstacle or seconds > worth_spending(seconds_allowed(job), forecast):
            return LoadBounds(low, high, obstacle or MORE_TIME)
        shares = (high - low) * counts / np.maximum(low @ counts, _NOTHING)[:, None]
        place = between.widest(shares.sum(axis=0))


class _Between:
    """Bounds for all loads, tightened by interpolating between loads that were solved singly.

    ``low`` is the contribution of the states that are already decided for all loads.
    """

    def __init__(self, loads: Any, low: Any, high: Any) -> None:
        self._loads, self._settled, self._high = loads, low, high
        self.places: dict[int, LoadBounds] = {}

    def bounds(self) -> tuple[Any, Any]:
        """The lower and upper bounds. The highest load must be among the solved ``places``."""
        loads, places = self._loads, sorted(self.places)
        least, most = (np.hstack([self.places[x][side] for x in places]) for side in (0, 1))
        known = np.append(0, loads[places])
        rest = [
            np.pad(np.maximum(x - self._settled[:, places], 0), ((0, 0), (1, 0)))
            for x in (least, most)
        ]
        before = known.searchsorted(loads, "right") - 1
        growth = np.divide(loads, known[before], out=np.zeros(len(loads)), where=before > 0)
        low = self._settled + np.array([rest[0][0, before], rest[0][1, before] * growth])
        added = [rest[1][0, known.searchsorted(loads)], np.interp(loads, known, rest[1][1])]
        high = np.maximum(np.minimum(self._settled + added, self._high), low)
        low[:, places], high[:, places] = least, most
        return low, high

    def widest(self, widths: Any) -> int:
        """The next load to solve: the weighted median of the gap with the most uncertainty."""
        stretches = np.split(np.arange(len(widths)), [x + 1 for x in sorted(self.places)][:-1])
        inner = max((x[:-1] for x in stretches if len(x) > 1), key=lambda x: widths[x].sum())
        sums = np.cumsum(widths[inner])
        return int(inner[sums.searchsorted(sums[-1] / 2)])
