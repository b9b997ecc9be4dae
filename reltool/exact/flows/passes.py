"""Ever longer passes of the sweep and of probing over a reduced flow.

Both methods drop unlikely states and keep their total probability, so every pass gives a guaranteed
interval. Times are nominal seconds, computed from counted steps.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import TypeAlias

import numpy as np

from reltool.exact.core import native
from reltool.exact.flows.order import sweep_order, width_of
from reltool.exact.flows.reduced_flow import Findings, ReducedFlow, Width
from reltool.exact.quota import Quota, quota
from reltool.runtime.errors import TooLargeError

_SECONDS_A_STEP = 2e-9
_FIRST_STATES, _MOST_STATES, _QUICK_SWEEP_SECONDS = 100, 2**40, 0.4
# The ratio of a sweep's time to the previous one's: normally, and at least.
_STATES_GROWTH, _LEAST_GROWTH = 7, 3
# The units that the demand is divided into: at first, at most, and their growth per pass.
_FIRST_UNITS, _MOST_UNITS, _UNITS_GROWTH = 2**8, 2**20, 8
# Probing splits the states into boxes down to a least probability, which starts at _FIRST_MASS and
# is halved at most _MOST_HALVINGS times per pass.
_FIRST_MASS, _BOXES_GROWTH, _MOST_HALVINGS = 2.0**-10, 3, 5
# The share of the allowed width that a pass aims at.
_MARGIN = 0.8
# The time for an exact value is predicted as that for full float precision, a lower bound.
_EXACT = Width(1e-16)

# A pass's findings and its seconds.
_Pass: TypeAlias = tuple[Findings, float]


class Passes:
    """The passes of one method. ``best`` has the narrowest interval so far, or is None."""

    name: str

    def __init__(self, flow: ReducedFlow) -> None:
        self._flow = flow
        self.best: Findings | None = None
        self.spent = 0.0
        self.obstacle = ""  # why there can be no further pass
        self._history: list[tuple[float, float]] = []  # each pass's seconds, and what it dropped

    def meets(self, width: Width) -> bool:
        return self.best is not None and self.best.undecided <= self._flow.allowed(self.best, width)

    def next_seconds(self, width: Width, left: float) -> float:
        """The predicted time of the next pass, which may be shortened to fit in ``left``."""
        raise NotImplementedError

    def advance(self, width: Width, seconds: float, at_most: float, max_memory: int | None) -> None:
        """Run one more pass, of about ``seconds``."""
        try:
            with quota(self.name, max_memory) as allowed:
                found, taken = self._pass(width, seconds, at_most, allowed)
        except TooLargeError as error:
            self.obstacle = str(error)
            return
        self.spent += taken
        self._history.append((taken, found.undecided))
        if self.best is None or found.undecided <= self.best.undecided:
            self.best = found
        if self._flow.best is None or found.undecided <= self._flow.best.undecided:
            self._flow.best = found

    def forecast(self, width: Width) -> float:
        """The predicted time of a pass that meets ``width``, extrapolated by a power law."""
        if self.meets(width):
            return 0.0
        if self.best is None or not (allowed := self._allowance(width if any(width) else _EXACT)):
            return math.inf
        seconds, dropped = self._history[-1]
        earlier = [own for own in self._history if 0 < 4 * own[0] <= seconds]
        if not earlier or not 0 < dropped < earlier[-1][1]:
            return math.inf
        power = math.log(seconds / earlier[-1][0]) / math.log(earlier[-1][1] / dropped)
        return seconds * math.exp(min(max(power * math.log(dropped / allowed), 0), 100))

    def _allowance(self, width: Width) -> float:
        known = self._flow.best
        return 0.0 if known is None else _MARGIN * self._flow.allowed(known, width)

    def _pass(self, width: Width, seconds: float, at_most: float, allowed: Quota) -> _Pass:
        raise NotImplementedError


class Sweeps(Passes):
    """Frontier sweeps, each of which keeps more of the most likely states.

    With ``prefers_exact``, short sweeps drop states only when they run out of room.
    """

    name = "the sweep"
    prefers_exact = False
    _states = _FIRST_STATES

    @cached_property
    def order(self) -> list[int]:
        return sweep_order(self._flow.arcs)

    @cached_property
    def width(self) -> int:
        return width_of(self._flow.arcs, self.order)

    def next_seconds(self, width: Width, left: float) -> float:
        if self._history:
            last = self._history[-1][0]
            wanted = min(_STATES_GROWTH * last, 2 * self.forecast(width))
            seconds = max(wanted, _QUICK_SWEEP_SECONDS)
            return left if _LEAST_GROWTH * last <= left < seconds else seconds
        if self.width > native.MOST_FLOW_SLOTS:
            self.obstacle = f"a frontier width of {self.width} is too large for the sweep"
        return 0.0

    def _pass(self, width: Width, seconds: float, at_most: float, allowed: Quota) -> _Pass:
        flow, states = self._flow, self._states
        if self._history:
            states = min(int(states * seconds / self._history[-1][0]), _MOST_STATES)
        keeps_all = self.prefers_exact and seconds <= _QUICK_SWEEP_SECONDS
        allowance = 0.0 if keeps_all else self._allowance(width)
        tally, *given = flow.network.sweep(*flow.question, self.order, allowance, states, *allowed)
        self._states = states
        return flow.findings(tally, given), tally.work * _SECONDS_A_STEP


class Roundings(Sweeps):
    """For weighted voting with too many distinct sums: convolutions on ever finer grids.

    Rounding capacities up gives a lower bound on the unreliability, and down an upper bound.
    """

    def next_seconds(self, width: Width, left: float) -> float:
        if self._units() > _MOST_UNITS:
            self.obstacle = "the capacities have too many significant digits. Round them"
        return _UNITS_GROWTH * self._history[-1][0] if self._history else 0.0

    def _units(self) -> int:
        return int(_FIRST_UNITS * _UNITS_GROWTH ** len(self._history))

    def _pass(self, width: Width, seconds: float, at_most: float, allowed: Quota) -> _Pass:
        found, taken = [], 0.0
        for upwards in (True, False):
            flow = self._flow.rounded(self._units(), upwards)
            order = range(len(flow.arcs))
            tally, *_ = flow.network.sweep(*flow.question, order, 0.0, _MOST_STATES, *allowed)
            found.append(flow.findings(tally))
            taken += flow.seconds + tally.work * _SECONDS_A_STEP
        return self._flow.between(*found), taken


class Splits(Passes):
    """State-space decomposition (Doulliez and Jamoulle, 1972), into ever less likely boxes."""

    name = "probing"
    _last: native.FlowTally | None = None

    def next_seconds(self, width: Width, left: float) -> float:
        if self._last is None:
            return 0.0
        return self._history[-1][0] * (1 + self._next(width)[1] / self._last.boxes)

    def _next(self, width: Width) -> tuple[float, float]:
        """The least probability of a box in the next pass, and about how many boxes that adds."""
        assert self._last is not None
        counts = np.array(self._last.dropped_boxes)
        masses = 0.5 ** np.arange(len(counts))
        left = np.append(np.cumsum((1.5 * counts * masses)[::-1])[::-1][1:], 0)
        opened = np.cumsum(counts)
        many = opened >= _BOXES_GROWTH * self._last.boxes
        size = int(np.argmax((opened > 0) & (many | (left <= self._allowance(width) / 8))))
        size = min(size, int(np.argmax(opened > 0)) + _MOST_HALVINGS)
        return float(masses[size]), float(opened[size])

    def _pass(self, width: Width, seconds: float, at_most: float, allowed: Quota) -> _Pass:
        flow = self._flow
        least = _FIRST_MASS if self._last is None else self._next(width)[0]
        how = flow.apportioned, least, at_most / _SECONDS_A_STEP
        self._last, *given = flow.network.split(*flow.question, *how, *allowed)
        return flow.findings(self._last, given), self._last.work * _SECONDS_A_STEP
