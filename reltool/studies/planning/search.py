"""Finds a good choice by local search, and then the optimum by branch and bound."""

from __future__ import annotations

import heapq
import math
import time
from collections.abc import Callable, Container, Generator, Sequence
from contextlib import closing
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from reltool.methods import thresholds
from reltool.runtime.progress import Tick, progress
from reltool.runtime.task import Task
from reltool.studies.planning.branching import (
    COST_ROUNDING,
    LARGEST_TIE,
    Best,
    Branch,
    Brancher,
    priced,
)
from reltool.studies.planning.catalogue import Choice
from reltool.studies.planning.knapsack import packing, worth
from reltool.studies.planning.objective import ROUNDING, Objective

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

Ending = Literal["finished", "close", "time", "interrupt"]

# The work is divided in the same way with or without workers, so that they give the same plan.
_DIVES_A_ROUND = 16
_SHORTEST_DIVE_SECONDS, _LONGEST_DIVE_SECONDS = 0.02, 0.5
_BATCH_SECONDS = 0.1
# One step of the local search prices options for this long, and at least this many of them.
_STEP_SECONDS, _FEWEST_TRIED = 0.1, 3
# The fraction of the time that may be spent pricing options that have no estimated gain.
_UNKNOWN_SHARE = 0.25
_MOST_REPACKINGS = 8
# The gap to the bound is measured relative to the plan's gain. After the local search, that gain is
# taken to be at least this fraction of the initial value.
_LEAST_GAIN = 0.1


class Found(NamedTuple):
    best: Best
    bound: float
    optimal: bool
    ending: Ending


class _StopError(Exception):
    def __init__(self, ending: Ending) -> None:
        self.ending = ending


class Search:
    def __init__(
        self,
        objective: Objective,
        budget: float,
        max_seconds: float,
        deadline: float,
        executor: Executor | None,
    ) -> None:
        self._objective, self._catalogue, self._executor = objective, objective.catalogue, executor
        self._limit, self._merits = budget * (1 + COST_ROUNDING), dict[int, float]()
        self._brancher = Brancher(objective, budget, self._merits, deadline)
        self._options = tuple(x for x in objective.useful if self._catalogue[x].cost <= self._limit)
        self._best = priced(objective, frozenset())
        objective.deadline, self._unknown_seconds = deadline, max_seconds * _UNKNOWN_SHARE
        self._tick: Tick = lambda *_: None
        self._before, self._numbers = self._best.price.value, count()
        self._waiting: list[tuple[float, int, Branch]] = []
        self._under_way = [Branch(0.0, frozenset(), self._options)]
        # The number of further prices to spend on a proof, before settling for a plan near the
        # bound.
        self._patience, self._least_gain = math.inf, 0.0
        offered, total = len(self._options), self._catalogue.cost(self._options)
        size = round(offered * (min(budget / total, 0.5) if total else 0.5))
        if math.comb(offered, size) > thresholds.PLAN_HOPELESS_SECONDS / objective.seconds:
            prices = max_seconds * thresholds.PLAN_PROOF_SHARE / objective.seconds
            self._patience = prices if prices >= thresholds.PLAN_PROOF_STEPS else 0

    def run(self) -> Found:
        ending: Ending = "finished"
        try:
            with progress("planning", detail=self._state) as self._tick:
                self._start()
                self._exchange()
                self._branch()
        except _StopError as stop:
            ending = stop.ending
        except KeyboardInterrupt:
            ending = "interrupt"
        best, bound = self._best, self._bound()
        optimal = best.matches(bound) and best.lowest >= best.price.value * (1 - LARGEST_TIE)
        if optimal and best.price.error <= 2 * ROUNDING * best.price.value:
            return Found(best, best.price.value, True, ending)
        return Found(best, min(bound, best.lowest, best.price.value - best.margin), optimal, ending)

    def _bound(self) -> float:
        """A lower bound on the choices that have been neither priced nor ruled out."""
        bounds = [branch.bound for branch in self._under_way] + [x[0] for x in self._waiting[:1]]
        return min(bounds, default=math.inf)

    def _state(self) -> str:
        value = self._best.price.value
        return f"best so far {value:.6g}, bound {min(self._bound(), value):.6g}"

    def _check(self, steps: int = 0) -> None:
        self._patience -= steps
        self._tick(0, 0)
        if time.time() >= self._brancher.deadline:
            raise _StopError("time")
        value = self._best.price.value
        scale = min(value, max(self._before - value, self._least_gain))
        if self._patience <= 0 and value - self._bound() <= thresholds.PLAN_GAP * scale:
            raise _StopError("close")

    def _start(self) -> None:
        """Bound the root, then fill the budget by estimated gains while the plan improves."""
        self._best, self._under_way = self._brancher.split(self._best, self._under_way[0])
        for _ in range(_MOST_REPACKINGS if self._under_way else 0):
            estimates, before = self._objective.estimates(self._best.choice), self._best.choice
            gains = {option: estimates.get(option, 0.0) for option in self._options}
            self._merits.update({x: estimates[x] for x in estimates if x not in self._merits})
            self._price([packing(self._catalogue, gains, self._limit).choice])
            if self._best.choice == before or time.time() >= self._brancher.deadline:
                break

    def _exchange(self) -> None:
        """Fill the budget greedily, then drop each option and refill while the plan improves."""
        before = None
        if not self._best.matches(self._bound()):
            self._fill(frozenset())
        while self._best.choice != before and not self._best.matches(self._bound()):
            before = self._best.choice
            self._fill(before)
            for option in sorted(before):
                if option in self._best.choice:
                    self._fill(self._best.choice - {option}, option)

    def _fill(self, choice: Choice, barred: int | None = None) -> None:
        catalogue, most = self._catalogue, int(_STEP_SECONDS / self._objective.seconds)
        self._check(1)
        (current,) = self._price([choice])
        while True:
            left, taken = self._limit - current.cost, {catalogue[x].group for x in current.choice}
            open = [x for x in self._options if catalogue[x].cost <= left and x != barred]
            if not (open := [x for x in open if catalogue[x].group not in taken]):
                return
            guesses = {**self._merits, **self._objective.estimates(current.choice)}
            ranked = sorted(
                (x for x in open if x in guesses),
                key=lambda x: -worth(guesses[x], catalogue[x].cost),
            )
            tried = ranked[: max(most, _FEWEST_TRIED)] + self._unknown(open, guesses)
            found = self._price([current.choice | {option} for option in tried])
            self._check(len(found))
            gains = [current.price.value - each.price.value for each in found]
            self._merits.update(zip(tried, gains, strict=True))
            if not current.choice:  # Get a plan that uses the budget early, in case time runs out.
                alone = dict(zip(tried, gains, strict=True))
                self._price([packing(catalogue, alone, left).choice])
            worths = [
                worth(gain, catalogue[option].cost) if gain > current.margin else 0.0
                for option, gain in zip(tried, gains, strict=True)
            ]
            if not max(worths):
                return
            current = found[worths.index(max(worths))]

    def _unknown(self, options: list[int], known: Container[int]) -> list[int]:
        """Return as many options without an estimated gain as there is time to price."""
        seconds = max(self._unknown_seconds, _STEP_SECONDS)
        unknown = [option for option in options if option not in known]
        del unknown[math.ceil(min(seconds / self._objective.seconds, len(unknown))) :]
        self._unknown_seconds -= len(unknown) * self._objective.seconds
        return unknown

    def _branch(self) -> None:
        seconds, self._least_gain = _SHORTEST_DIVE_SECONDS, _LEAST_GAIN * self._before
        while self._under_way:
            steps = math.ceil(seconds / self._objective.seconds)
            dive = partial(self._brancher.dive, self._best, steps)
            with closing(self._results(dive, self._under_way.copy())) as dives:
                self._check()
                for best, left, done in dives:
                    self._best = self._best.against(best)
                    for branch in left:
                        heapq.heappush(self._waiting, (branch.bound, -next(self._numbers), branch))
                    del self._under_way[0]
                    if self._under_way or self._waiting:
                        self._check(done)
            while self._waiting and len(self._under_way) < _DIVES_A_ROUND:
                if self._best.rules_out(self._waiting[0][0]):
                    break
                self._under_way.append(self._waiting[0][2])
                heapq.heappop(self._waiting)
            seconds = min(2 * seconds, _LONGEST_DIVE_SECONDS)
        for option in sorted(self._best.choice):
            if not self._catalogue[option].cost:
                self._price([self._best.choice - {option}])

    def _price(self, choices: list[Choice]) -> list[Best]:
        """Price the choices and update the best plan. Raises _StopError if time runs out."""
        size = math.ceil(_BATCH_SECONDS / self._objective.seconds)
        size = min(size, math.ceil(len(choices) / 2)) if self._executor else size
        batches = [choices[start : start + size] for start in range(0, len(choices), size)]
        found: list[Best] = []
        work = partial(_price_each, self._objective, self._brancher.deadline)
        with closing(self._results(work, batches)) as results:
            for batch, prices in zip(batches, results, strict=True):
                for each in prices:
                    self._best = self._best.against(each)
                found += prices
                if len(prices) < len(batch):
                    raise _StopError("time")
                if len(found) < len(choices):
                    self._check()
        return found

    def _results(
        self, work: Callable[[_Item], _Result], items: Sequence[_Item]
    ) -> Generator[_Result, None, None]:
        if self._executor is None or len(items) == 1:
            yield from map(work, items)
            return
        tasks = [Task(self._executor, partial(work, item)) for item in items]
        try:
            yield from map(Task.result, tasks)
        finally:
            for task in tasks:
                task.cancel()


def _price_each(objective: Objective, deadline: float, choices: list[Choice]) -> list[Best]:
    found = [priced(objective, choices[0])]
    for choice in choices[1:]:
        if time.time() < deadline:
            found.append(priced(objective, choice))
    return found
