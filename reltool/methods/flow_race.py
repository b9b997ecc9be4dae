"""Shares the time for a plain flow between the sweep and probing."""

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

# The method that is predicted to finish first gets this many times the other's time.
_LEADERS_ADVANTAGE = 4


class Race:
    """The state of both methods on one reduced flow.

    Only probing runs if there are several loads and each node keeps its share of them.
    """

    def __init__(self, flow: ReducedFlow) -> None:
        self.flow, self.splits = flow, Splits(flow)
        kind = Roundings if flow.has_too_many_sums else Sweeps
        self.sweeps = None if flow.apportioned else kind(flow)
        self.both: list[Passes] = [self.sweeps, self.splits] if self.sweeps else [self.splits]

    @property
    def seconds(self) -> float:
        return self.flow.seconds + sum(passes.spent for passes in self.both)

    def best(self, runners: Sequence[Passes], job: Job) -> Findings | None:
        """The findings of a runner that meets the aim, or else the narrowest interval so far."""
        return next((x.best for x in runners if x.meets(_width(job))), self.flow.best)

    def cost(self, passes: Passes, job: Job) -> float | None:
        """The predicted seconds to meet the job's aim, extrapolated from a few short passes."""
        width, aim = _width(job), job.aim
        if any(other.meets(width) for other in self.both):
            return 0.0 if passes.meets(width) else None
        self._work([passes], job, thresholds.FLOW_PILOT_SECONDS)
        if passes.obstacle:
            return math.inf
        most = thresholds.HOPELESS_SECONDS_IF_EXACT
        # A sweep's interval can stay wide until most states fit and then close at once, so its
        # forecast is capped.
        if passes is self.sweeps:
            most = thresholds.FLOW_SWEEP_SECONDS_IF_EXACT
            if aim.allows_error or aim.limit:
                most = thresholds.FLOW_SWEEP_SECONDS
        return min(passes.forecast(width), most)

    def run(self, runners: Sequence[Passes], job: Job) -> str:
        """Run until the aim is met or a resource runs out. Return the obstacle, or "" if met."""
        aim = job.aim
        seconds = seconds_allowed(job) if aim.effort is None else aim.effort / len(runners)
        self._work(runners, job, min(seconds, aim.limit or math.inf))
        if any(passes.meets(_width(job)) for passes in self.both):
            return ""
        reasons = [passes.obstacle for passes in runners]
        return reasons[-1] if all(reasons) else MORE_TIME

    def _work(self, runners: Sequence[Passes], job: Job, seconds: float) -> None:
        """Run passes in turn, for about ``seconds`` per runner: less if it cannot finish."""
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
    """The time limit. Probing needs little memory, so a memory budget is converted to time."""
    if job.max_memory is None and job.aim.allows_error:
        return thresholds.FLOW_SECONDS
    return max(thresholds.FLOW_SECONDS, job.budget / thresholds.FLOW_BYTES_A_SECOND)


def worth_spending(seconds: float, forecast: float) -> float:
    """The allowed ``seconds``, or only a part of them if the forecast is far longer."""
    if forecast <= thresholds.FLOW_HOPELESS_RATIO * seconds:
        return seconds
    share = thresholds.FLOW_HOPELESS_SECONDS / thresholds.FLOW_SECONDS
    return min(seconds, max(share * seconds, thresholds.FLOW_HOPELESS_SECONDS))


def _width(job: Job) -> Width:
    return Width(job.aim.tolerance, job.aim.absolute)
