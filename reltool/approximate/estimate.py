"""Estimates the unreliability by simulation, with importance sampling for rare failures."""

from __future__ import annotations

import hashlib
import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from reltool.approximate.bounds import Bounds, bounds
from reltool.approximate.folding import folded, least_down
from reltool.approximate.tally import Tally
from reltool.exact import core
from reltool.exact.search import Search
from reltool.exact.search_logic import native_logic
from reltool.model.circuit import Circuit
from reltool.model.failure import real_number
from reltool.model.figures import counted, range_text
from reltool.model.probabilities import Probabilities
from reltool.model.problem import Problem
from reltool.model.sets import Members
from reltool.model.user_function import HasCaveat
from reltool.runtime.errors import ModelError, whole_number
from reltool.runtime.pickling import plainly_pickled
from reltool.runtime.workers import spread

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import NDArray

    from reltool.approximate.bounds_sets import WeightedCircuit
    from reltool.exact.core import native

# Work is counted in the core's steps, of a few nanoseconds each.
_MOST_WORK = 3 << 30
_BATCH_WORK = 1 << 24
_LEAST_SAMPLES = 10_000
_PILOT_SAMPLES = 400
_MOST_GUIDES, _MOST_KNOWN = 32, 4096
_SEARCH_WORK, _SEARCH_ROOM, _ORDERS_SEARCHED = 1 << 25, 1 << 15, 3
_CALIBRATION_WORK = 1 << 25
_LEAST_FLOOR = 1 / 64
# From this unreliability up, plain sampling is as fast, and its interval is more trustworthy.
_COMMON = 0.03
# A sample worth less than this fraction of the answer may be abandoned early (Russian roulette).
_NEGLIGIBLE = 0.03


@plainly_pickled
@dataclass(frozen=True)
class Estimate(HasCaveat):
    """A simulated result. ``interval`` contains the unreliability with the given ``confidence``.

    ``relative_error`` is the distance from the estimate to the farther end of the interval, divided
    by the estimate. ``converged`` is false if that exceeds the requested error. For a repairable
    system, the figures are the availability and the unavailability.
    """

    reliability: float
    unreliability: float
    interval: tuple[float, float]
    confidence: float
    samples: int
    relative_error: float
    converged: bool
    exact: bool = field(default=False, init=False)
    _measure: str = field(default="reliability", repr=False)

    def __str__(self) -> str:
        short = "" if self.converged else "; the requested precision was NOT reached"
        return (
            f"un{self._measure} about {self.unreliability:.4g}, between "
            f"{range_text(self.interval)} with {self.confidence * 100:g}% confidence "
            f"(an estimate from {counted(self.samples, 'sample')}{short}){self._caveat}"
        )


def estimate(
    problem: Problem,
    probabilities: Probabilities,
    budget: int,
    *,
    relative_error: float = 0.05,
    confidence: float = 0.95,
    max_samples: int | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    limits: Bounds | None = None,
) -> Estimate:
    """Sample until the interval is within ``relative_error``, or ``max_samples`` are used.

    Without ``max_samples``, sampling stops after a fixed amount of work. If the samples are too few
    or too uneven to be trusted, or contradict the guaranteed bounds, those bounds are returned as
    the interval. Pass them as ``limits`` if they are already known.

    >>> import reltool as rt
    >>> found = rt.System.from_cuts([["a", "b"], ["b", "c"]], failure=1e-9).estimate()
    >>> f"{found.unreliability:.1e}", found.converged, found.exact
    ('2.0e-18', True, False)
    """
    wanted, confidence, max_samples, seed = checked(relative_error, confidence, max_samples, seed)
    core.require("estimate()")
    from reltool.approximate.bounds_sets import WeightedCircuit

    measure, weighted = problem.measure, WeightedCircuit.of(problem.circuit, probabilities)
    if weighted.certain is not None:
        up, down = weighted.certain
        return Estimate(up, down, (down, down), confidence, 0, 0.0, True, measure)
    tally, interval = sampled(weighted, budget, wanted, confidence, max_samples, seed, executor)
    least, most = (limits or bounds(problem, probabilities, budget)).unreliability
    down = tally.mean
    if interval is None or interval[1] < least or interval[0] > most:
        interval, down = (least, most), min(max(down, least), most)
    error = error_of(down, interval)
    return Estimate(
        1 - down, down, interval, confidence, tally.count, error, error <= wanted, measure
    )


def checked(
    relative_error: float = 0.05,
    confidence: float = 0.95,
    max_samples: int | None = None,
    seed: int = 0,
) -> tuple[float, float, int | None, int]:
    """Validate the settings of an estimate."""
    return (
        _share(relative_error, "relative_error"),
        _share(confidence, "confidence"),
        None if max_samples is None else whole_number(max_samples, "max_samples", least=1),
        whole_number(seed, "seed"),
    )


def sampled(
    weighted: WeightedCircuit,
    budget: int,
    wanted: float,
    confidence: float,
    max_samples: int | None,
    seed: int,
    executor: Executor | None = None,
) -> tuple[Tally, tuple[float, float] | None]:
    """Return the tally of the samples and their interval, or None if it cannot be trusted."""
    job, least = _prepared(folded(weighted, budget), seed)
    least = max(least, least_down(weighted, budget))
    (pilot,) = job.run([(-2, 32)])

    def allowed(spent: Tally) -> int:
        return max_samples or max(1, spent.count * _MOST_WORK // spent.work)

    tally, goal, batches = Tally(), min(allowed(pilot), _LEAST_SAMPLES), 0
    while goal > tally.count:
        sizes = _batch_sizes(goal - tally.count, 1 + _BATCH_WORK * pilot.count // pilot.work)
        parts = spread(job.run, list(enumerate(sizes, batches)), executor, "sampling")
        tally, batches = sum(parts, tally), batches + len(sizes)
        interval = tally.interval(confidence, job.plain, least)
        if (error := error_of(tally.mean, interval)) > wanted:
            growth = max(1.1 * min(error / wanted, 2) ** 2, 1.2)
            goal = min(allowed(tally), math.ceil(tally.count * growth))
    return tally, interval


@dataclass(frozen=True)
class _Job:
    """The sampler's settings, as described in ``native/simulation/sampler.hpp``.

    Every cut set with at most ``known_order`` members is in ``known`` or is negligible.
    """

    circuit: Circuit
    hazards: list[float]
    seed: int
    plain: bool = True
    guides: Sequence[tuple[Members, float]] = ()
    known: Sequence[Members] = ()
    known_order: int = 0
    log_negligible: float = 0.0
    floor: float = 1.0

    def run(self, batches: Sequence[tuple[int, int]]) -> list[Tally]:
        logic, tallies = native_logic(self.circuit), []
        for number, size in batches:
            (logs, boosts, _, orders), work = self.draw(logic, number, size)
            # All cut sets up to known_order are known, so the sampler need not discover them.
            tallies.append(Tally.of(logs, boosts * (orders > self.known_order), work))
        return tallies

    def draw(self, logic: native.Logic, number: int, size: int) -> tuple[NDArray[Any], int]:
        """Draw samples from the random stream for this batch number. Each field is one row."""
        stream = struct.unpack("<8I", hashlib.sha256(b"%x %x" % (self.seed, number)).digest())
        steering, roulette = (self.guides, self.known), (self.log_negligible, self.floor)
        fields, work = core.native.sample_unreliability(
            logic, self.hazards, *steering, stream, size, self.plain, *roulette
        )
        return fields.reshape(-1, 4).T, work


def _prepared(weighted: WeightedCircuit, seed: int) -> tuple[_Job, float]:
    """Choose the sampling method by pilot runs, and find a lower bound on the unreliability."""
    job, least = _Job(weighted.circuit, weighted.hazards, seed), weighted.at_best().down
    if least >= _COMMON or job.run([(-1, _PILOT_SAMPLES)])[0].mean >= _COMMON:
        return job, least
    cuts, order = _known_cuts(weighted)
    if len(cuts) > _MOST_KNOWN:
        order = min(order, min(len(cut) for _, cut in cuts[_MOST_KNOWN:]) - 1)
    log_negligible = math.log(_NEGLIGIBLE) + math.log(max(least, math.ulp(0)))
    # Slow each guide's repairs so that its members together are repaired at half the usual rate of
    # one.
    near = [(cut, 2.0 * len(cut)) for total, cut in cuts if -total > log_negligible - 2]
    job = replace(
        job,
        plain=False,
        guides=near[:_MOST_GUIDES],
        known=[cut for _, cut in cuts[:_MOST_KNOWN]],
        known_order=order,
        log_negligible=log_negligible,
    )
    return replace(job, floor=_safe_floor(job)), least


def _known_cuts(weighted: WeightedCircuit) -> tuple[list[tuple[float, Members]], int]:
    """Return ``(hazard, cut set)`` pairs by hazard, and the order up to which all are listed."""
    cuts: list[Sequence[int]] = [cut for _, cut in weighted.likely_cuts]
    known_order = 0
    for order in range(1, _ORDERS_SEARCHED + 1):
        found, complete = Search(weighted.circuit, "cuts", order).first(_SEARCH_ROOM, _SEARCH_WORK)
        cuts += found
        if not complete:
            break
        known_order = order
    return weighted.ranked(cuts), known_order


def _safe_floor(job: _Job) -> float:
    """Choose the roulette's least survival probability, to at most double the second moment."""
    import numpy as np

    logic = native_logic(job.circuit)
    _, work = job.draw(logic, -3, 8)
    size = min(_PILOT_SAMPLES, 8 + 8 * _CALIBRATION_WORK // work)
    (logs, _, log_survivals, _), _ = job.draw(logic, -4, size)
    if logs.max() == -math.inf:
        return 1.0
    squares = np.exp(2 * (logs - logs.max()))
    floor = _LEAST_FLOOR
    while (squares / np.maximum(np.exp(log_survivals), floor)).sum() > 2 * squares.sum():
        floor *= 2
    return floor


def _batch_sizes(count: int, size: int) -> list[int]:
    return [min(size, count - start) for start in range(0, count, size)]


def error_of(mean: float, interval: tuple[float, float] | None) -> float:
    if interval is None or mean == 0:
        return math.inf
    return max(mean - interval[0], interval[1] - mean) / mean


def _share(value: float, what: str) -> float:
    if not 0 < (number := real_number(value, what)) < 1:
        raise ModelError(f"{what} must be more than 0 and less than 1, not {value}")
    return number
