"""Decides how long the sweep and probing work on a plain flow, each alone or by turns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from reltool.exact.flows.passes import Passes, Roundings, Splits, Sweeps
from reltool.exact.flows.reduced_flow import Findings, ReducedFlow, Width
from reltool.methods import thresholds

if TYPE_CHECKING:
    from reltool.methods.method import Job

MORE_TIME = (
    "there are too many states. To allow more time, set max_memory (--max-memory) to several GB"
)

# The method that should finish sooner gets so many times the other's time.
_LEADERS_ADVANTAGE = 4


class Race:
    """The passes so far over one reduced flow. Only probing takes many apportioned loads."""

    def __init__(self, flow: ReducedFlow) -> None:
        self.flow, self.splits = flow, Splits(flow)
        kind = Roundings if flow.has_too_many_sums else Sweeps
        self.sweeps = None if flow.apportioned else kind(flow)
        self.both: list[Passes] = [self.sweeps, self.splits] if self.sweeps else [self.splits]

    @property
    def seconds(self) -> float:
        return self.flow.seconds + sum(passes.spent for passes in self.both)

    def best(self, runners: Sequence[Passes], job: Job) -> Findings | None:
        """The findings of a runner that meets the aim, or else the narrowest of any method."""
        return next((x.best for x in runners if x.meets(_width(job))), self.flow.best)

    def cost(self, passes: Passes, job: Job) -> float | None:
        """The seconds that the job's aim should take, going by a few short passes."""
        width, aim = _width(job), job.aim
        if any(other.meets(width) for other in self.both):
            return 0.0 if passes.meets(width) else None
        self._work([passes], job, thresholds.FLOW_PILOT_SECONDS)
        if passes.obstacle:
            return math.inf
        most = thresholds.HOPELESS_SECONDS_IF_EXACT
        # A sweep's interval may stay wide until it has room for most states, then close at once.
        if passes is self.sweeps:
            most = thresholds.FLOW_SWEEP_SECONDS_IF_EXACT
            if aim.allows_error or aim.limit:
                most = thresholds.FLOW_SWEEP_SECONDS
        return min(passes.forecast(width), most)

    def run(self, runners: Sequence[Passes], job: Job) -> str:
        """Work towards the job's aim. Gives nothing if that is met, or else what ran out."""
        aim = job.aim
        seconds = seconds_allowed(job) if aim.effort is None else aim.effort / len(runners)
        self._work(runners, job, min(seconds, aim.limit or math.inf))
        if any(passes.meets(_width(job)) for passes in self.both):
            return ""
        reasons = [passes.obstacle for passes in runners]
        return reasons[-1] if all(reasons) else MORE_TIME

    def _work(self, runners: Sequence[Passes], job: Job, seconds: float) -> None:
        """Each may take so long in all: less if it is hopeless, and more if it is nearly done."""
        width = _width(job)
        if self.sweeps is not None:
            self.sweeps.prefers_exact = job.aim.prefers_exact
        for passes in runners:
            passes.obstacle = ""  # This job may have more memory.

        while not any(passes.meets(width) for passes in runners):
            forecasts, turns = [passes.forecast(width) for passes in runners], []
            for passes, forecast in zip(runners, forecasts, strict=True):
                left = worth_spending(seconds, forecast) - passes.spent
                if max(passes.spent, forecast) <= seconds:
                    left = max(left, seconds)
                if (more := passes.next_seconds(width, left)) <= left and not passes.obstacle:
                    weight = _LEADERS_ADVANTAGE if forecast > min(forecasts) else 1
                    turns.append(((passes.spent + more) * weight, more, passes))
            if not turns:
                return
            _, more, chosen = min(turns, key=lambda turn: turn[0])
            at_most = max(seconds, thresholds.FLOW_HOPELESS_SECONDS)
            chosen.advance(width, more, at_most, job.max_memory)


def seconds_allowed(job: Job) -> float:
    """Probing takes next to no memory, so a budget stands for the time that would fill it."""
    if job.max_memory is None and job.aim.allows_error:
        return thresholds.FLOW_SECONDS
    return max(thresholds.FLOW_SECONDS, job.budget / thresholds.FLOW_BYTES_A_SECOND)


def worth_spending(seconds: float, forecast: float) -> float:
    """Of the seconds that are allowed, only some where they will hardly do."""
    if forecast <= thresholds.FLOW_HOPELESS_RATIO * seconds:
        return seconds
    share = thresholds.FLOW_HOPELESS_SECONDS / thresholds.FLOW_SECONDS
    return min(seconds, max(share * seconds, thresholds.FLOW_HOPELESS_SECONDS))


def _width(job: Job) -> Width:
    return Width(job.aim.tolerance, job.aim.absolute)
