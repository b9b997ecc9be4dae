"""Runs passes that drop less and less probability, until the interval is narrow enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from reltool.exact.decomposition.answers import NARROWEST, UNKNOWN, Enclosure, enclosure_of

if TYPE_CHECKING:
    from reltool.exact.core import native

_Read = TypeVar("_Read")

# Work is counted in pairs of states, so that a limit has the same effect on every machine.
SECONDS_PER_WORK = 8e-8
DEFAULT_EFFORT = 60.0
# If the goal is hopeless, the seconds spent on an interval for the error message.
_SECONDS_IF_HOPELESS = 1.0
# An exact pass of this much work is too cheap to be worth avoiding.
_TRIVIAL_WORK = 3e5
# The assumed exponent of the work as a function of 1 / allowance, until two passes measure it.
_USUAL_GROWTH = 0.33
_RUNG = 1e-3
# The factors by which the predicted work may be wrong: when dropping states, and when exact.
_MODEL_ERROR, _EXACT_MODEL_ERROR = 1e3, 30.0
# The factor by which the trend may be wrong, once the last pass has taken this many seconds.
_TREND_ERROR, _ENOUGH_FOR_A_TREND = 2.0, 0.1
# The unreliability is assumed to be at most this many times that of the most likely cut set.
_MOST_CUTS = 1e6
# Tables saturate, so the exponent for later passes is about this share of the measured one.
_SLOWING = 0.75


class Goal(NamedTuple):
    """The widest acceptable interval: a share of the smaller probability, within two limits."""

    tolerance: float
    at_least: float = 0.0
    at_most: float = math.inf

    def width(self, low: float, rounding: float) -> float:
        """The probability that may be dropped. Up to half the tolerance is kept for rounding."""
        share = max(self.tolerance - 2.1 * rounding, self.tolerance / 2)
        return max(min(share * low, self.at_most), 0.9 * self.at_least, NARROWEST / 2)


def worth_being_exact(joins: native.Joins) -> bool:
    return joins.exact_work <= 2 * joins.work + _TRIVIAL_WORK and joins.exact_work < math.inf


class Ladder(Generic[_Read]):
    """A series of passes, each run by a function ``attempt(allowance, work)``.

    A pass may drop states of total probability ``allowance``, and is abandoned after ``work``
    steps. All passes together get ``effort`` nominal seconds. ``reached`` is the interval from the
    last finished pass, and ``read`` is the extra result that ``attempt`` returned with it.
    """

    def __init__(self, joins: native.Joins, effort: float | None) -> None:
        self._joins = joins
        self._best_effort = effort is not None
        seconds = DEFAULT_EFFORT if effort is None else effort
        self._left = seconds / SECONDS_PER_WORK + 8 * joins.least_work
        self._passes: list[native.Pass] = []
        self._failed = 0.0  # the largest allowance whose pass did not finish
        self._allowed = 0.0  # the allowance of the last finished pass
        self._exact_failed = False
        self.reached: Enclosure = UNKNOWN
        self.read: _Read | None = None
        self.lacked_memory = False

    def climb(
        self,
        attempt: Callable[[float, float], tuple[native.Pass, _Read | None]],
        goal: Goal,
        settled: Callable[[], Enclosure | None] = lambda: None,
        most_likely_cut: Callable[[], float] = lambda: 1.0,
    ) -> bool:
        """Run passes until one meets the goal or the effort is spent. Return whether it was met.

        An exact pass is tried first if it costs little more. ``reached`` is a valid interval either
        way. ``settled`` detects a system that cannot fail or cannot work, for which no pass would
        find the rarer outcome. ``most_likely_cut`` gives the probability of that cut set, used to
        judge whether the goal is reachable before any pass has found a failure.
        """
        joins = self._joins
        if joins.work == math.inf:
            return False
        wanted = goal.tolerance == 0 and not goal.at_least
        if joins.work > _MODEL_ERROR * self._left and not self._best_effort:
            hope = _MODEL_ERROR * self._left / joins.work
            self._left = hope * _SECONDS_IF_HOPELESS / SECONDS_PER_WORK + 8 * joins.least_work
        if (wanted or worth_being_exact(joins)) and not self._exact_failed:
            most = self._left if wanted else min(self._left / 2, 6 * joins.work + 3 * _TRIVIAL_WORK)
            if joins.exact_work < _EXACT_MODEL_ERROR * most and self._run(attempt, 0.0, most):
                return True
            self._exact_failed = True
            if wanted and self._best_effort:
                return False
            if wanted:
                for_error = min(max(self._left, 0), _SECONDS_IF_HOPELESS / SECONDS_PER_WORK)
                self._left = for_error + 8 * joins.least_work
        while (allowance := self._next(goal)) is not None:
            if not self._run(attempt, allowance, self._most_work(allowance, goal)):
                self._failed = allowance
                continue
            last = self._passes[-1]
            low, undecided = _smaller_side(last)
            if last.complete or (not wanted and undecided <= goal.width(low, last.rounding)):
                return True
            if low == 0 and (known := settled()) is not None:
                self.reached = known
                return True
            may_give_up = goal.tolerance and not self._best_effort
            if may_give_up and self._is_out_of_reach(goal, most_likely_cut):
                break
        return False

    def descend(
        self,
        attempt: Callable[[float, float], tuple[native.Pass, _Read | None]],
        first: float,
        excess: Callable[[_Read], float],
    ) -> bool:
        """Run ever finer passes, and return whether one gave a result that is accurate enough.

        ``first`` is the probability that the first pass may drop. ``excess`` gives the ratio of a
        result's error bound to the allowed error.
        """
        joins = self._joins
        tries_exact = first and worth_being_exact(joins)
        if tries_exact and self._run(attempt, 0.0, 6 * joins.work + 3 * _TRIVIAL_WORK):
            return True
        allowance = 0.9 * first
        while joins.work < _MODEL_ERROR * self._left and self._run(attempt, allowance, self._left):
            assert self.read is not None
            if self._passes[-1].complete or (times := excess(self.read)) <= 1:
                return True
            allowance = 0.5 * min(allowance, self._passes[-1].spent) / times
        return False

    def _run(
        self,
        attempt: Callable[[float, float], tuple[native.Pass, _Read | None]],
        allowance: float,
        work: float,
    ) -> bool:
        try:
            found, read = attempt(allowance, work)
        except MemoryError:
            self.lacked_memory = True
            self._left -= self._left / 8
            return False
        self._left -= found.work
        if found.finished:
            self._passes.append(found)
            self._allowed = allowance
            self.reached, self.read = enclosure_of(found), read
        return found.finished

    def _next(self, goal: Goal) -> float | None:
        """The allowance of the next pass, or None if no pass is worth trying."""
        joins = self._joins
        if self._left < joins.least_work:
            return None
        if not self._passes:
            if self._failed:
                return min(self._failed * 100, 0.5) if self._failed < 0.5 else None
            heavy = joins.work > min(self._left, 1 / SECONDS_PER_WORK)
            return 0.05 if heavy else max(1e-4, min(goal.at_least, 0.05))
        last = self._passes[-1]
        low, undecided = _smaller_side(last)
        spent = max(last.spent, NARROWEST)
        aim = 0.9 * goal.width(low, last.rounding) * (spent / max(undecided, NARROWEST))
        aim *= min(0.9 * self._allowed / spent, 1.0)
        if undecided > 4 * low:  # the probability is still too uncertain to aim at the goal
            aim = max(aim, min(spent * _RUNG, spent * low / undecided if low else spent**1.5))
        aim = min(aim, 0.5)
        if self._failed >= aim:
            aim = math.sqrt(self._failed * spent)
            return aim if self._failed < aim < spent / 10 else None
        return self._affordable(aim, spent) if aim > NARROWEST**1.02 else None

    def _most_work(self, allowance: float, goal: Goal) -> float:
        """The work limit of a pass. The first is kept short if the goal may be unreachable."""
        if self._passes or self._best_effort or self._joins.work <= self._left:
            return self._left
        finer = max(goal.tolerance, goal.at_least, 1e-16) / allowance
        share: float = min(_TREND_ERROR * finer ** (_SLOWING * _USUAL_GROWTH), 1.0)
        return min(share * self._left + 8 * self._joins.least_work, self._left)

    def _trend(self, spent: float) -> tuple[float, float]:
        """The last pass's work above the minimum, and the exponent with which it grows."""
        last, base = self._passes[-1], self._joins.least_work
        growth = _USUAL_GROWTH
        if len(self._passes) > 1 and (before := self._passes[-2]).spent > 10 * spent:
            gained = max(last.work - base, 1) / max(before.work - base, 1)
            growth = min(max(math.log(gained) / math.log(before.spent / spent), 0.05), 1.0)
        return max(last.work - base, 1), growth

    def _is_out_of_reach(self, goal: Goal, most_likely_cut: Callable[[], float]) -> bool:
        """Whether the trend shows that no pass that meets the goal can finish."""
        last = self._passes[-1]
        spent, (low, undecided) = max(last.spent, NARROWEST), _smaller_side(last)
        varying, growth = self._trend(spent)
        if len(self._passes) < 2 or varying < _ENOUGH_FOR_A_TREND / SECONDS_PER_WORK:
            return False
        most = low + undecided if last.fails else min(undecided, _MOST_CUTS * most_likely_cut())
        allowance = goal.width(most, last.rounding) * (spent / max(undecided, NARROWEST))
        growth *= _SLOWING if self._joins.work <= self._left else 1
        needed = min(varying * (spent / allowance) ** growth, self._joins.exact_work)
        return needed > _TREND_ERROR * self._left

    def _affordable(self, aim: float, spent: float) -> float | None:
        """``aim`` if the remaining work allows it, or else an intermediate allowance, or None."""
        varying, growth = self._trend(spent)
        needed = varying * (spent / aim) ** growth
        if needed < self._left / 3 or aim > spent or self._joins.exact_work < self._left:
            return aim
        rung = max(aim, spent * _RUNG)
        within = spent * (varying / (0.6 * self._left)) ** (1 / growth)
        if within <= rung or (rung == aim and not self._best_effort):
            return rung
        return within if within < spent / 3 else None


def _smaller_side(found: native.Pass) -> tuple[float, float]:
    """The lower bound on the less likely outcome's probability, and the width of its interval."""
    if found.fails <= found.works:
        return found.fails, found.fails_undecided
    return found.works, found.works_undecided
