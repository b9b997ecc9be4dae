"""The unavailability of a periodically tested component, as Open-PSA and SCRAM define it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

# The probabilities of working, of an undetected failure, and of being under repair.
_State: TypeAlias = Sequence[float]
# A transition matrix: the next distribution from each of the three states.
_Change: TypeAlias = Sequence[_State]


class _Tested(NamedTuple):
    rate: float
    rate_in_test: float
    repair_rate: float
    interval: float
    first_test: float
    breaks_at_test: float = 0
    duration: float = 0
    serves_in_test: float = 1
    detected: float = 1
    bad_restart: float = 0

    def down(self, time: float) -> float:
        probabilities = self.breaks_at_test, self.detected, self.bad_restart
        if min(*self, time) < 0 or max(probabilities) > 1 or self.duration > self.interval:
            raise ValueError
        if time <= self.first_test:
            return -math.expm1(-self.rate * time)
        state = self._in_service(self.first_test)[0]
        periods, since = divmod(time - self.first_test, self.interval)
        if self.repair_rate == math.inf:
            return -math.expm1(-self.rate * (since or self.interval))
        rest = self._in_service(self.interval - self.duration)
        change: _Change = [_after(row, rest) for row in self._in_test(self.duration)]
        for bit in reversed(bin(int(periods))[2:]):
            state = _after(state, change) if bit == "1" else state
            change = [_after(row, change) for row in change]
        if since > self.duration:
            state = _after(state, self._in_test(self.duration))
            return min(1.0, sum(_after(state, self._in_service(since - self.duration))[1:]))
        test = self._in_test(since)
        out_for_test = 0 if self.serves_in_test else state[0] * test[0][0]
        return min(1.0, sum(_after(state, test)[1:]) + out_for_test)

    def _in_service(self, hours: float) -> _Change:
        working = math.exp(-self.rate * hours), -math.expm1(-self.rate * hours), 0
        return working, (0, 1, 0), self._in_repair(hours)

    def _in_test(self, hours: float) -> _Change:
        breaks, missed = self.breaks_at_test, 1 - self.detected
        fails = breaks - (1 - breaks) * math.expm1(-self.rate_in_test * hours)
        working = 1 - fails, fails * missed, fails * self.detected
        return working, (0, missed, self.detected), self._in_repair(hours)

    def _in_repair(self, hours: float) -> _State:
        wear, repair = self.rate * hours, self.repair_rate * hours
        gap = abs(repair - wear)
        spread = -math.expm1(-gap) / gap if gap else 1
        working = (1 - self.bad_restart) * repair * math.exp(-min(wear, repair)) * spread
        return working, max(0.0, -math.expm1(-repair) - working), math.exp(-repair)


def periodic_test(*arguments: float) -> float:
    """Evaluate Open-PSA's ``periodic-test`` with 4, 5 or 11 arguments. The last is the time."""
    rate, *others, time = arguments
    if len(others) not in (2, 3, 9):
        raise TypeError
    # The short forms have instantaneous tests. The shortest also has instantaneous repair.
    missing: dict[int, list[float]] = {2: [0, math.inf], 3: [0], 9: []}
    return _Tested(rate, *missing[len(others)], *others).down(time)


def _after(state: _State, change: _Change) -> _State:
    return [sum(state[old] * change[old][new] for old in range(3)) for new in range(3)]
