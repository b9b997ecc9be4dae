"""Every target's probability of being cut off, from one pass up the tree and one down."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from reltool.exact.decomposition.answers import NARROWEST, CutOff, Forecast
from reltool.exact.decomposition.conditionals import undecided_of
from reltool.exact.decomposition.ladder import SECONDS_PER_WORK, Ladder
from reltool.exact.decomposition.network_gate import NetworkGate, forecast_of, guide_for, refusal
from reltool.exact.quota import quota
from reltool.model.circuit import AtLeast, Circuit, Connectivity
from reltool.model.probabilities import Probabilities

if TYPE_CHECKING:
    from reltool.exact.core import native

# An absolute error this small is acceptable for any probability.
_NEGLIGIBLE = 1e-12
# A pass predicted to take fewer seconds is run at once, at the accuracy that all targets need.
_QUICK = 0.2
# Passes whose dropped probabilities differ by this factor differ severalfold in work.
_LEVEL = 1e3


class Customers:
    """Solves each target of a circuit that is one network with sources. Its ``need`` is ignored."""

    def __init__(self, circuit: Circuit) -> None:
        circuit.require({AtLeast, Connectivity}, "the decomposition")
        (gate,) = circuit.networks
        self._circuit = circuit
        self._nodes, self._places = np.unique(np.array(gate.targets, np.int64), return_inverse=True)
        self._count = len(self._nodes)
        self._gate = NetworkGate(circuit, self._nodes.tolist())

    def forecast(self) -> Forecast:
        """The predicted cost of an exact pass."""
        return forecast_of(self._gate.joins(None, 0.0, False, search=False))

    def cut_off(
        self,
        probabilities: Probabilities,
        frequencies: Sequence[float] | None = None,
        weights: Sequence[Sequence[float]] = (),
        tolerance: float = 1e-6,
        max_memory: int | None = None,
    ) -> CutOff:
        """Solve all targets. ``frequencies`` are by component, each list of ``weights`` by target.

        Each result has a relative error within ``tolerance``, or an absolute error within a floor.
        For a probability the floor is 1e-12. For a frequency it is the frequency times 1e-12 over
        the target's smaller probability, and at most 1e-12 per hour.

        The cost is that of a pass accurate enough for the most reliable target. If that is slow, a
        coarse pass runs first. Targets that need far more accuracy than the rest are then solved
        separately, on the part of the network that can supply them.
        """
        probabilities = probabilities.as_floats()
        sloped = frequencies is not None or len(weights) > 0
        guide = guide_for(probabilities, 0.0) if sloped else probabilities
        speeds = [] if frequencies is None else list(map(float, frequencies))
        sums = [np.bincount(self._places, each, self._count).tolist() for each in weights]
        outlook = self._gate.leaves.outlook(probabilities)
        finer = _finer_for_frequencies(probabilities, speeds)
        dropped = max(tolerance * outlook.safest, _NEGLIGIBLE) / finer if tolerance else 0.0
        joins = self._gate.joins(outlook, dropped, False, search=False)
        spread = math.inf  # the ratio between the accuracies that one pass must cover
        if tolerance and (joins.work - joins.least_work) * SECONDS_PER_WORK > _QUICK:
            # One very reliable link makes `safest` far less than any target's true probability.
            usual = max(dropped, tolerance * outlook.failure**2 / finer)
            joins = self._gate.joins(outlook, usual, False)
            dropped, spread = min(_LEVEL * usual, 1 / _LEVEL), _LEVEL
        else:
            joins = self._gate.joins(outlook, dropped, False)

        def excess(found: native.Service) -> float:
            each = self._excesses(found, probabilities, speeds, tolerance)
            served = each[each <= spread * each[each > 0].min(initial=math.inf)].max(initial=0)
            times = max(served, _excess_of_gradients(found, probabilities, sums, tolerance))
            # A value below the dropped probability says nothing about the accuracy needed.
            return float(min(times, spread * max(1 / tolerance, 1)))

        ladder: Ladder[native.Service] = Ladder(joins, None)
        with quota("finding each node's probability of supply", max_memory) as allowed:
            met = ladder.descend(
                lambda most, work: joins.service(
                    guide, most, work, probabilities, speeds, sums, *allowed
                ),
                dropped,
                excess,
            )
        if not met or (found := ladder.read) is None:
            raise refusal(
                "each node's probability of supply", tolerance, joins, ladder, max_memory, False
            )
        figures = np.array([found.down, found.up, found.frequency])
        exact = ladder.reached.exact
        served_all = exact or spread == math.inf
        left = None if served_all else self._excesses(found, probabilities, speeds, tolerance) > 1
        if left is not None and left.any():
            apart = self._only(self._nodes[left])
            rest = apart.cut_off(probabilities, frequencies, (), tolerance, max_memory)
            figures[:2, left] = rest.down, rest.up
            figures[2, left] = 0.0 if rest.frequency is None else rest.frequency
        down, up, frequency = figures[:, self._places]
        gradients = tuple(map(np.array, found.gradients))
        return CutOff(down, up, None if frequencies is None else frequency, gradients, exact)

    def _only(self, nodes: NDArray[np.int64]) -> Customers:
        gates = self._circuit.gates
        gate = replace(self._gate.network, targets=tuple(nodes.tolist()), need=1)
        return Customers(replace(self._circuit, gates=(*gates[:-1], gate)))

    def _excesses(
        self,
        found: native.Service,
        probabilities: Probabilities,
        frequencies: Sequence[float],
        tolerance: float,
    ) -> NDArray[np.float64]:
        """By target, the largest error that the dropped states can cause, over the allowed one."""
        dropped, rarer = found.undecided.whole, np.minimum(found.down, found.up)
        excess = dropped / np.maximum(tolerance * rarer, _NEGLIGIBLE)
        if any(frequencies):
            # A target's frequency is the sum of component frequency times Birnbaum importance.
            if_down, if_up = undecided_of(found.undecided, len(probabilities.down))
            error, frequency = max(if_down @ frequencies, if_up @ frequencies), found.frequency
            # A target leaves its rarer state at least half as fast as the slowest component.
            parts = zip(frequencies, probabilities.down, probabilities.up, strict=True)
            slowest = min((own / (q * p) for own, q, p in parts if own * q * p), default=math.inf)
            least = np.array(frequency) - error
            most = np.maximum(rarer + dropped, NARROWEST)
            endings = np.where(most > _NEGLIGIBLE, np.maximum(least / most, slowest / 2), 1.0)
            floor = _NEGLIGIBLE * np.minimum(endings, 1.0)
            # This error is within the tolerance even for the frequency's lower bound.
            allowed = np.array(frequency) * tolerance / (1 + tolerance)
            excess = np.maximum(excess, error / np.maximum(allowed, floor))
        if not rarer.all():
            excess[(rarer == 0) & ~self._can_change(probabilities, frequencies)] = 0
        return np.asarray(excess)

    def _can_change(
        self, probabilities: Probabilities, frequencies: Sequence[float]
    ) -> NDArray[np.bool_]:
        """By target, whether it has supply in some states that can occur, and not in others."""
        (gate,) = self._circuit.networks

        def supplied(failed: Iterable[bool]) -> NDArray[np.bool_]:
            down = self._circuit.wires_down(i for i, is_down in enumerate(failed) if is_down)
            return np.isin(self._nodes, list(gate.reached(gate.sources, down)))

        can_fail = map(any, zip_longest(probabilities.down, frequencies))
        return supplied(not up for up in probabilities.up) & ~supplied(can_fail)


def _excess_of_gradients(
    found: native.Service,
    probabilities: Probabilities,
    weights: Sequence[Sequence[float]],
    tolerance: float,
) -> float:
    """The largest error in a component's contribution, over the allowed error."""
    # A component's contribution is its failure probability times its derivative.
    dropped = np.maximum(*undecided_of(found.undecided, len(probabilities.down)))
    error = (dropped * probabilities.down).max(initial=0)
    means = (np.dot(found.down, each) / sum(each) for each in filter(any, weights))
    return float(error / max(tolerance * min(means, default=math.inf), _NEGLIGIBLE))


def _finer_for_frequencies(probabilities: Probabilities, frequencies: Sequence[float]) -> float:
    """Estimate how many times less probability may be dropped when frequencies are wanted.

    The error of a frequency is the dropped probability times the rate of leaving the dropped
    states: by any new failure, or by the repair of one of typically six failed components. An
    interruption ends more slowly, by the repair of one of about two. A bad estimate costs only
    time.
    """
    down = np.array(
        [q if own else 0.0 for q, own in zip(probabilities.down, frequencies, strict=False)]
    )
    if not down.any():
        return 1.0
    failures = math.fsum(frequencies)
    mean_repair = (down**2 / np.maximum(frequencies, NARROWEST)).sum() / down.sum()
    return float(np.clip(failures * (1 + 6 / down.sum()) * max(mean_repair / 2, 1), 1, 1e4))
