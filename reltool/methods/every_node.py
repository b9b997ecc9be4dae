"""The probability that each target of a network is cut off from the sources."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from reltool.exact import core
from reltool.exact.decomposition.answers import CutOff
from reltool.methods import thresholds
from reltool.methods.answer import Guarantee
from reltool.methods.decomposition import DECOMPOSITION
from reltool.methods.method import Request
from reltool.methods.native import DIAGRAM
from reltool.methods.planner import Offer, in_turn, offer_of
from reltool.methods.solver import Solver
from reltool.model.probabilities import Probabilities
from reltool.runtime.log import log

if TYPE_CHECKING:
    from reltool.exact.decomposition.customers import Customers


def cut_off(
    solver: Solver,
    probabilities: Probabilities,
    tolerance: float,
    frequencies: Sequence[float] | None = None,
    weights: Sequence[Sequence[float]] = (),
) -> CutOff:
    """See ``Customers.cut_off``. The top gate of the solver's problem must be a network."""
    if not core.usable():
        return _one_by_one(solver, probabilities, frequencies, weights)
    log.info("every node: by one pass of the decomposition, to a tolerance of %g", tolerance)
    return _customers(solver).cut_off(
        probabilities, frequencies, weights, tolerance, solver.max_memory
    )


def one_pass_tolerance(everyone: Solver, one: Solver, probabilities: Probabilities) -> float | None:
    """The tolerance for solving all targets in one pass, or None if one by one is faster.

    ``one`` is the problem of ``everyone`` with a single target. Its cost is taken as typical.
    """
    if not core.usable():
        return None
    aim, request = everyone.aim, Request("reliability", probabilities)
    together = Offer(DECOMPOSITION, Guarantee.EXACT, _customers(everyone).forecast().seconds)
    if together.cost <= thresholds.QUICK_SECONDS:
        return 0.0
    targets = len(everyone.problem.circuit.networks[-1].targets)
    each = offer_of(DIAGRAM, Guarantee.EXACT, one, request)
    offers = [together, each._replace(seconds=targets * each.cost)]
    if aim.tolerance:
        offers.append(offer_of(DECOMPOSITION, Guarantee.TOLERANCE, everyone, request))
    first = next(attempt for attempt in in_turn(offers, aim) if not attempt.probe)
    return first.aim.tolerance if first.offer.method is DECOMPOSITION else None


def _customers(solver: Solver) -> Customers:
    from reltool.exact.decomposition.customers import Customers

    return solver.kept(Customers)


def _one_by_one(
    solver: Solver,
    probabilities: Probabilities,
    frequencies: Sequence[float] | None,
    weights: Sequence[Sequence[float]],
) -> CutOff:
    import numpy as np

    circuit = solver.problem.circuit
    gates, gate = circuit.gates[:-1], circuit.networks[-1]
    found = []
    for target in gate.targets:
        one = replace(circuit, gates=(*gates, replace(gate, targets=(target,), need=1)))
        problem = replace(solver.problem, circuit=one, origin=None)
        found.append(Solver(problem, solver.max_memory).sensitivity(probabilities))
    down, up = np.array([(each.down, each.up) for each in found], dtype=float).T
    slopes = np.array([each.birnbaum for each in found], dtype=float)
    frequency = None if frequencies is None else slopes @ np.array(frequencies)
    return CutOff(down, up, frequency, tuple(np.array(each) @ slopes for each in weights), True)
