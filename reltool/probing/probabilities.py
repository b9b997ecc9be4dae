"""Guaranteed bounds on the reliability and the importance measures, from probing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from reltool.approximate.bounds import Bounds, between
from reltool.exact.core import native
from reltool.exact.diagrams.function import rounded_outcome
from reltool.model.figures import range_text, telling_digits
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity, rounding_share
from reltool.probing.probe import Effort, Probe, Target
from reltool.probing.weights import Weights

# If an exact value is preferred, probing continues up to this total of calls and seconds.
_CALLS_FOR_EXACT, _SECONDS_FOR_EXACT = 300, 0.01


class Probed(NamedTuple):
    """The result of probing. ``obstacle`` is the reason why the target was missed, or empty."""

    prober: native.Prober
    probabilities: Probabilities
    obstacle: str
    best: Outcome  # if every undecided state works
    worst: Outcome  # if every undecided state fails
    slack: float  # a bound on the relative rounding error

    @property
    def exact(self) -> bool:
        return self.prober.frontier == float("inf")

    def outcome(self) -> Outcome:
        """The middle of the bounds."""
        return rounded_outcome(*((a + b) / 2 for a, b in zip(self.best, self.worst, strict=True)))

    def bounds(self, measure: str) -> Bounds:
        return between(self.best, self.worst, self.slack, measure)

    def sensitivity(self, monotone: bool) -> Sensitivity:
        (_, *failing), (_, *undecided) = self.prober.failing(), self.prober.undecided()
        ranges = (bounds := self.bounds("")).reliability, bounds.unreliability
        return bounded_sensitivity(self.outcome(), ranges, failing, undecided, self.exact, monotone)


def bounded_sensitivity(
    outcome: Outcome,
    ranges: tuple[tuple[float, float], tuple[float, float]],
    failing: Any,
    undecided: Any,
    exact: bool,
    monotone: bool = True,
) -> Sensitivity:
    """Bound the importances, given the probabilities of the failing and the undecided states.

    ``failing`` and ``undecided`` each have two rows: conditional on each component being down, and
    on it being up. ``ranges`` holds the bounds on the reliability and on the unreliability.
    """
    import numpy as np

    sure, (whole, at_most) = np.array(failing), ranges[1]
    slack = rounding_share(sure.shape[1])
    low = np.maximum(sure - slack * (sure + whole), 0)
    high = np.minimum((sure + np.array(undecided)) * (1 + slack) + slack * whole, 1)
    if monotone:
        low[0], high[1] = np.maximum(low[0], whole), np.minimum(high[1], at_most)
    least_gap, most_gap = np.maximum(low[0] - high[1], 0 if monotone else -1), high[0] - low[1]
    middle, gap = (low + high) / 2, (least_gap + most_gap) / 2
    if exact:  # Report 0 for a difference that is within the rounding error.
        middle, gap = sure, np.where((least_gap > 0) | (most_gap < 0), sure[0] - sure[1], 0)

    def figures(sides: Sequence[float], gaps: Any, given: Any) -> Sensitivity:
        if_down, if_up = given.tolist()
        return Sensitivity(sides[0], sides[1], gaps.tolist(), if_up, if_down, exact)

    least, most = zip(*ranges, strict=True)
    ends = figures(least, least_gap, low), figures(most, most_gap, high)
    return figures(outcome, gap, middle)._replace(bounds=ends)


@contextmanager
def probed(
    probe: Probe,
    probabilities: Probabilities,
    target: Target,
    effort: Effort,
    prefers_exact: bool = False,
) -> Iterator[Probed]:
    """Decide the most likely states until the undecided probability meets the target."""
    likeliest = Weights.by_probability(probabilities, of_boxes=False)
    # Without monotonicity, a call decides a single state, so rank states and not boxes.
    weights = Weights.by_probability(probabilities, True) if probe.circuit.monotone else likeliest
    with probe.prober(weights, None, effort.max_memory) as prober:

        def state() -> str:
            fails, _, undecided = prober.tally(counted=False)
            ends = fails, min(fails + max(undecided, 0.0), 1.0)
            return f"fails with a probability between {range_text(ends, telling_digits(ends))}"

        obstacle = probe.pursue(prober, target, effort, likeliest, state)
        if prefers_exact and not obstacle:
            calls = min(_CALLS_FOR_EXACT, effort.calls)
            little = Effort(effort.max_memory, _SECONDS_FOR_EXACT, calls, effort.executor, 0)
            probe.pursue(prober, Target(), little, likeliest, state)
        fails, works, undecided = prober.tally(counted=True)
        best, worst = Outcome(works + undecided, fails), Outcome(works, fails + undecided)
        yield Probed(
            prober, probabilities, obstacle, best, worst, rounding_share(len(probabilities.down))
        )
