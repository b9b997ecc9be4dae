"""Simulation of a probed system. Only the states that probing left undecided are sampled."""

from __future__ import annotations

import hashlib
from itertools import count

from reltool.approximate.estimate import Estimate, error_of
from reltool.approximate.tally import Tally
from reltool.model.probabilities import Probabilities
from reltool.probing.probabilities import Probed, probed
from reltool.probing.probe import Effort, Probe, Target
from reltool.probing.weights import Weights

_FIRST_SAMPLES, _MOST_SAMPLES = 100, 2**18
_EARLY_SHARE = 2**-10


def estimate(
    probe: Probe,
    probabilities: Probabilities,
    effort: Effort,
    measure: str,
    settings: tuple[float, float, int | None, int],
) -> Estimate:
    """Alternate probing and fresh sampling, with equal calls for each, doubling every round."""
    wanted, confidence, max_samples, seed = settings
    most, best = min(max_samples or _MOST_SAMPLES, _MOST_SAMPLES), None
    for turn in count():
        size = min(_FIRST_SAMPLES << turn, most)
        more = min([_FIRST_SAMPLES << turn, *(probe.spare(each) // 2 for each in probe.callers)])
        stream = int.from_bytes(hashlib.sha256(b"%x %x" % (seed, turn)).digest()[:8])
        own = effort._replace(calls=probe.calls + more)
        if not probe.callers:  # With no function to call, double the time instead.
            own = own._replace(seconds=effort.seconds * min(1, _EARLY_SHARE * 2**turn))
        with probed(probe, probabilities, Target(wanted), own) as known:
            drawn = min([size, *map(probe.spare, probe.callers)])
            found = _sampled(probe, known, drawn, stream, effort, confidence, measure)
        if best is None or found.relative_error <= best.relative_error:
            best = found
        if best.relative_error <= wanted or found.samples < size or size == most:
            break
    assert best is not None
    fields = best.reliability, best.unreliability, best.interval, confidence, best.samples
    return Estimate(*fields, best.relative_error, best.relative_error <= wanted, measure)


def _sampled(
    probe: Probe,
    known: Probed,
    size: int,
    stream: int,
    effort: Effort,
    confidence: float,
    measure: str,
) -> Estimate:
    """Estimate from ``size`` undecided states. With no samples, return the guaranteed interval."""
    (least, most), (up, down) = known.bounds(measure).unreliability, known.outcome()
    states = known.prober.draw_undecided(size, stream)
    verdicts, calls = probe.evaluator.verdicts_on(states)
    while calls and probe.ask(calls, effort) is None:
        verdicts, calls = probe.evaluator.verdicts_on(states)
    probe.check(Weights.by_probability(known.probabilities, of_boxes=False), effort)
    interval, samples = (least, most), 0 if calls else len(states)
    if samples:
        tally = Tally(samples, 0, 0.0, (float(verdicts.count(0)),) * 4)
        low, high = tally.interval(confidence, True, 0.0) or (0.0, 1.0)
        down, *ends = (least + share * (most - least) for share in (tally.mean, low, high))
        up, interval = 1 - down, (ends[0], ends[1])
    error = 0.0 if known.exact else error_of(down, interval)
    return Estimate(up, down, interval, confidence, samples, error, False, measure)
