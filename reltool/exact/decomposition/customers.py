"""Every target's chance of being cut off, from one pass up and one down."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from reltool.exact.decomposition.answers import NARROWEST, CutOff, Forecast
from reltool.exact.decomposition.conditionals import doubts_of
from reltool.exact.decomposition.ladder import Ladder
from reltool.exact.decomposition.network_gate import (
    NetworkGate,
    forecast_of,
    guide_for,
    refusal,
)
from reltool.exact.quota import quota
from reltool.model.chances import Chances
from reltool.model.circuit import AtLeast, Circuit, Connectivity

if TYPE_CHECKING:
    from reltool.exact.core import native

# A chance is known well enough within this, however small it is.
_NEGLIGIBLE = 1e-12


class Customers:
    """The targets of a circuit that is one network with sources. Its ``need`` is ignored."""

    def __init__(self, circuit: Circuit) -> None:
        circuit.require({AtLeast, Connectivity}, "the decomposition")
        (gate,) = circuit.networks
        self._circuit = circuit
        self._nodes, self._places = np.unique(np.array(gate.targets, np.int64), return_inverse=True)
        self._count = len(self._nodes)
        self._gate = NetworkGate(circuit, self._nodes.tolist())

    def forecast(self) -> Forecast:
        """For a pass that drops nothing."""
        return forecast_of(self._gate.joins(None, 0.0, False, search=False))

    def cut_off(
        self,
        chances: Chances,
        frequencies: Sequence[float] | None = None,
        weights: Sequence[Sequence[float]] = (),
        tolerance: float = 1e-6,
        max_memory: int | None = None,
    ) -> CutOff:
        """``frequencies`` are by component, and each list of ``weights`` is by target.

        Each figure of a target holds within ``tolerance`` of its value, or within a floor if that
        is more. For a probability that is 1e-12. For the frequency it is the share that 1e-12 is
        of the rarer probability, and at most 1e-12 an hour.
        """
        chances = chances.as_floats()
        sloped = frequencies is not None or len(weights) > 0
        guide = guide_for(chances, 0.0) if sloped else chances
        speeds = [] if frequencies is None else list(map(float, frequencies))
        sums = [np.bincount(self._places, each, self._count).tolist() for each in weights]
        outlook = self._gate.leaves.outlook(chances)
        dropped = max(tolerance * outlook.safest, _NEGLIGIBLE) if tolerance else 0.0
        dropped /= _finer_for_frequencies(chances, speeds)
        joins = self._gate.joins(outlook, dropped, False)
        ladder: Ladder[native.Service] = Ladder(joins, None)
        with quota("finding each node's supply", max_memory) as allowed:
            met = ladder.descend(
                lambda most, work: joins.service(
                    guide, most, work, chances, speeds, sums, *allowed
                ),
                dropped,
                lambda found: self._excess(found, chances, speeds, sums, tolerance),
            )
        if not met or (found := ladder.read) is None:
            raise refusal("each node's supply", tolerance, joins, ladder, max_memory, False)
        down, up, frequency = (
            np.array(values)[self._places] for values in (found.down, found.up, found.frequency)
        )
        gradients = tuple(map(np.array, found.gradients))
        exact = ladder.reached.exact
        return CutOff(down, up, None if frequencies is None else frequency, gradients, exact)

    def _excess(
        self,
        found: native.Service,
        chances: Chances,
        frequencies: Sequence[float],
        weights: Sequence[Sequence[float]],
        tolerance: float,
    ) -> float:
        """How many times the dropped states could move some figure further than is allowed."""
        dropped, down, up = found.doubt.whole, np.array(found.down), np.array(found.up)
        if_down, if_up = doubts_of(found.doubt, len(chances.down))
        rarer = np.minimum(down, up)
        unsure = rarer > 0
        if not unsure.all():
            unsure |= self._can_change(chances, frequencies)
        if not unsure.any():
            return 0.0
        excess = dropped / max(tolerance * rarer[unsure].min(), _NEGLIGIBLE)
        if any(frequencies):
            # A frequency is the sum of each component's own, times its Birnbaum importance.
            error = max(if_down @ frequencies, if_up @ frequencies)
            # Spells in a target's rarer state end at least at half the rate of the slowest part.
            parts = zip(frequencies, chances.down, chances.up, strict=True)
            slowest = min((own / (q * p) for own, q, p in parts if own * q * p), default=math.inf)
            least = np.array(found.frequency)[unsure] - error
            most = np.maximum(rarer[unsure] + dropped, NARROWEST)
            endings = np.where(most > _NEGLIGIBLE, np.maximum(least / most, slowest / 2), 1.0)
            floor = _NEGLIGIBLE * np.minimum(endings, 1.0)
            excess = max(excess, error / np.maximum(tolerance * least, floor).min())
        for each in filter(any, weights):
            # What a component costs is its probability of being down, times its slope.
            error = (np.maximum(if_down, if_up) * chances.down).max()
            excess = max(excess, error / max(tolerance * (down @ each) / sum(each), _NEGLIGIBLE))
        return float(excess)

    def _can_change(self, chances: Chances, frequencies: Sequence[float]) -> NDArray[np.bool_]:
        """By target, whether it has supply in some states that can occur, and not in others."""
        (gate,) = self._circuit.networks

        def supplied(failed: Iterable[bool]) -> NDArray[np.bool_]:
            down = self._circuit.wires_down(i for i, is_down in enumerate(failed) if is_down)
            return np.isin(self._nodes, list(gate.reached(gate.sources, down)))

        can_fail = map(any, zip_longest(chances.down, frequencies))
        return supplied(not up for up in chances.up) & ~supplied(can_fail)


def _finer_for_frequencies(chances: Chances, frequencies: Sequence[float]) -> float:
    """A guess at how much less may be dropped for the frequencies than for the probabilities.

    The error of a frequency is the dropped probability times the rate at which the dropped states
    are left: by any new failure, or by the repair of one of their typically six failed parts. An
    outage is left more slowly, by the repair of one of about two. A wrong guess costs only time.
    """
    down = np.array([q if own else 0.0 for q, own in zip(chances.down, frequencies, strict=False)])
    if not down.any():
        return 1.0
    failures = math.fsum(frequencies)
    mean_repair = (down**2 / np.maximum(frequencies, NARROWEST)).sum() / down.sum()
    return float(np.clip(failures * (1 + 6 / down.sum()) * max(mean_repair / 2, 1), 1, 1e4))
