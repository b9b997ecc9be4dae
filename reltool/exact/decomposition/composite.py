"""Solves a whole circuit: its networks by tree decomposition, and its other gates by diagrams."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from reltool.exact.decomposition import decomposable
from reltool.exact.decomposition.answers import (
    NARROWEST,
    UNKNOWN,
    Enclosure,
    Forecast,
    OutOfReachError,
    between,
    widened,
)
from reltool.exact.decomposition.corridor import NarrowedGate
from reltool.exact.decomposition.ladder import Goal
from reltool.exact.decomposition.network_gate import NetworkGate, interval_sentence, is_network
from reltool.exact.decomposition.pieces import Piece, pieces_of
from reltool.exact.diagrams.engine import Engine
from reltool.exact.diagrams.plan import KNOWN_GATES
from reltool.exact.quota import NOT_EXACT
from reltool.model.circuit import Circuit
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity
from reltool.runtime.errors import TooLargeError

_ROUNDOFF = 2.0**-53
# A diagram's time is limited through its memory, which fills at about this rate.
_BYTES_PER_SECOND = 2**26


class _Part(NamedTuple):
    piece: Piece
    solver: NetworkGate | Engine


class Decomposition:
    """Solves one circuit for any probabilities, reusing its plans. See docs/methods.md."""

    def __init__(self, circuit: Circuit) -> None:
        circuit.require(KNOWN_GATES, "the decomposition")
        self._circuit = circuit
        self._lock = threading.Lock()
        self._known: list[_Part] | None = None

    @property
    def _parts(self) -> list[_Part]:
        """The independent pieces with their solvers, children first. The last is the top."""
        with self._lock:
            if self._known is None:
                pieces = pieces_of(self._circuit)
                self._known = [
                    _Part(x, (NarrowedGate if is_network(x.circuit) else Engine)(x.circuit))
                    for x in pieces
                ]
            return self._known

    def forecast(
        self, probabilities: Probabilities | None = None, tolerance: float = 1e-9
    ) -> Forecast:
        """Predict the cost from a quick ordering. Without probabilities, it is an exact pass's."""
        floats = None if probabilities is None else probabilities.as_floats()
        found = [Forecast(0, 0, 0, 0.0)]
        for piece, solver in self._parts:
            if isinstance(solver, NetworkGate):
                own = (
                    None
                    if floats is None
                    else piece.probabilities(floats, lambda _: Outcome(1.0, 0.0))
                )
                found.append(solver.forecast(own, tolerance))
            elif decomposable(piece.circuit):  # networks that share components need a diagram
                found.append(Forecast(0, 0, 0, math.inf))
        widths, nodes, links, seconds = zip(*found, strict=True)
        return Forecast(max(widths), sum(nodes), sum(links), sum(seconds))

    def enclose(
        self,
        probabilities: Probabilities,
        tolerance: float = 1e-9,
        max_memory: int | None = None,
        *,
        effort: float | None = None,
        absolute: float = 0.0,
    ) -> Enclosure:
        """An interval no wider than ``absolute``, or ``tolerance`` times the smaller probability.

        With an ``effort`` in nominal seconds, it returns the interval reached instead of raising.
        """
        probabilities, parts = probabilities.as_floats(), self._parts
        share = self._share()
        goal = Goal(tolerance * share, absolute * share)
        refusals: list[OutOfReachError] = []

        def solve(solver: NetworkGate | Engine, own: Probabilities) -> Enclosure:
            if isinstance(solver, Engine):
                return _by_diagram(solver, own, max_memory, effort)
            try:
                return solver.enclose(own, goal, max_memory, effort and effort * min(2 * share, 1))
            except OutOfReachError as error:
                if len(parts) == 1:
                    raise
                refusals.append(error)
                return error.reached or UNKNOWN

        found: dict[int, Enclosure] = {}
        for piece, solver in parts:
            found[piece.wire] = _enclose_piece(piece, probabilities, found, partial(solve, solver))
        whole = found[parts[-1].piece.wire]
        if refusals and not whole.within(tolerance, absolute):
            cause = str(refusals[0]).partition(". ")[0]
            cause = cause.replace(f"{goal.tolerance:g}", f"{tolerance:g}")
            remedy = f"Raise tolerance (--tolerance), or {NOT_EXACT}"
            raise OutOfReachError(f"{cause}. {interval_sentence(whole)}{remedy}", whole)
        return whole

    def _share(self) -> float:
        """Each network's share of the tolerance. At worst their relative errors add up."""
        networks = sum(isinstance(part.solver, NetworkGate) for part in self._parts)
        return 1.0 if len(self._parts) == 1 else 1 / (3 * max(networks, 1))

    def sensitivity(
        self,
        probabilities: Probabilities,
        tolerance: float = 1e-9,
        max_memory: int | None = None,
        *,
        effort: float | None = None,
    ) -> Sensitivity:
        """The sensitivity with guaranteed bounds. Only its outcome is held to ``tolerance``.

        Raises ``TooLargeError`` if ``effort`` is not enough.
        """
        probabilities, parts = probabilities.as_floats(), self._parts
        local: dict[int, Sensitivity] = {}
        for piece, solver in parts:
            own = piece.probabilities(
                probabilities, lambda wire: Outcome(local[wire].up, local[wire].down)
            )
            if isinstance(solver, Engine):
                found = solver.function(max_memory).sensitivity(own)
            else:
                found = solver.sensitivity(own, tolerance * self._share(), max_memory, effort)
            local[piece.wire] = _with_errors_of([local[wire] for wire in piece.inner], found)
        pieces, count = [part.piece for part in parts], len(probabilities.down)
        if len(pieces) == 1 and pieces[0].leaves == range(count):
            return found
        low = _chained(pieces, {wire: each.low for wire, each in local.items()}, count)
        high = _chained(pieces, {wire: each.high for wire, each in local.items()}, count)
        exact = all(each.exact for each in local.values())
        return _chained(pieces, local, count)._replace(exact=exact, bounds=(low, high))


def _with_errors_of(inner: Sequence[Sensitivity], found: Sensitivity) -> Sensitivity:
    """Widen a piece's bounds to cover the errors of the inner pieces that were its inputs.

    Each value is a sum of state probabilities, so it changes by no larger a factor than the
    probability of a single state can.
    """
    if not inner:
        return found
    least = most = 1.0
    for each in inner:
        sides = (each.low.up, each.up, each.high.up), (each.low.down, each.down, each.high.down)
        least *= min(low / value for low, value, _ in sides if value)
        most *= max(high / value for _, value, high in sides if value)

    def scaled(figures: Sensitivity, factor: float) -> Sensitivity:
        up, down = (min(probability * factor, 1.0) for probability in (figures.up, figures.down))
        columns = figures.birnbaum, figures.down_if_up, figures.down_if_down
        gaps, ups, downs = ([min(value * factor, 1.0) for value in each] for each in columns)
        return Sensitivity(up, down, gaps, ups, downs)

    return found._replace(bounds=(scaled(found.low, least), scaled(found.high, most)))


def _chained(pieces: Sequence[Piece], local: Mapping[int, Sensitivity], count: int) -> Sensitivity:
    """Combine the pieces' sensitivities by the chain rule. No subtraction is needed."""
    top = local[pieces[-1].wire]
    # By wire: its Birnbaum importance, and the system's unreliability given it up and down.
    chain = {pieces[-1].wire: (1.0, 0.0, 1.0)}
    for piece in reversed(pieces):
        (weight, rest, _), own = chain[piece.wire], local[piece.wire]
        rows = zip(piece.leaves, own.birnbaum, own.down_if_up, own.down_if_down, strict=True)
        for wire, gap, if_up, if_down in rows:
            chain[wire] = weight * gap, rest + weight * if_up, min(rest + weight * if_down, 1.0)
    found = [chain.get(number, (0.0, top.down, top.down)) for number in range(count)]
    gaps, ups, downs = ([row[column] for row in found] for column in range(3))
    return Sensitivity(top.up, top.down, gaps, [min(risk, top.down) for risk in ups], downs)


def _enclose_piece(
    piece: Piece,
    probabilities: Probabilities,
    found: dict[int, Enclosure],
    solve: Callable[[Probabilities], Enclosure],
) -> Enclosure:
    """Bound a piece by solving it for the best and the worst case of its inner pieces."""
    inner = [found[wire] for wire in piece.inner]
    if not inner:
        return solve(piece.probabilities(probabilities, lambda wire: found[wire].outcome))
    best_case = {w: Outcome(found[w].up_high, found[w].down_low) for w in piece.inner}
    worst_case = {w: Outcome(found[w].up_low, found[w].down_high) for w in piece.inner}
    best = solve(piece.probabilities(probabilities, best_case.__getitem__))
    worst = solve(piece.probabilities(probabilities, worst_case.__getitem__))
    middle = Outcome((best.up + worst.up) / 2, (best.down + worst.down) / 2)
    slack = 8 * _ROUNDOFF * len(inner), 0.0  # up + down is 1 only to within rounding
    up = widened(worst.up_low, best.up_high, *slack)
    down = widened(best.down_low, worst.down_high, *slack)
    return between(middle, up, down, all(each.exact for each in (best, worst, *inner)))


def _by_diagram(
    engine: Engine, probabilities: Probabilities, max_memory: int | None, effort: float | None
) -> Enclosure:
    if effort is not None:
        max_memory = min(int(max(effort, 1) * _BYTES_PER_SECOND), max_memory or 2**32)
    try:
        found = engine.outcome(probabilities, max_memory)
    except TooLargeError:
        if effort is None:
            raise
        return UNKNOWN
    # A sweep sums many states into one, so its rounding error is larger than a diagram's.
    rounding = 8 * _ROUNDOFF * (len(probabilities.down) + 1) + 1e-11 * decomposable(engine.circuit)
    underflow = NARROWEST / 1e10
    up, down = (widened(probability, probability, rounding, underflow) for probability in found)
    return between(found, up, down, True)
