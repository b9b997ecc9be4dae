"""The decomposition against the oracle, on every kind of network question."""

from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reltool.exact.decomposition import customers
from reltool.exact.decomposition.answers import Enclosure
from reltool.exact.decomposition.composite import Decomposition
from reltool.exact.decomposition.customers import Customers
from reltool.exact.decomposition.network_gate import is_network
from reltool.methods.solver import Solver
from reltool.model.probabilities import Probabilities
from reltool.system import problem_of
from tests.dropping import dropping
from tests.oracle import Compound, Oracle
from tests.strategies import cases, compounds

CHANCES = [0, 1, Fraction(1, 2**30), Fraction(1, 1024), Fraction(1, 64), Fraction(1023, 1024)]
randoms = st.randoms(use_true_random=True)
BLOCKS = {"pump": Fraction(1, 8), "spare": Fraction(3, 8)}
as_modules = st.builds(
    lambda need, case: Compound(need, [case, *BLOCKS], BLOCKS),
    st.integers(1, 3),
    cases(most_components=8),
)
sharing = compounds().filter(lambda compound: not any("risk" in name for name in compound.failure))
systems = st.one_of(cases(), cases(), cases(), as_modules, sharing)


def posed(case, rng):
    """The problem, its probabilities and their oracle, with some failures made rare or certain."""
    problem = problem_of(case.system())
    share, pool = rng.choice([0, 0.3, 1]), rng.choice([CHANCES, CHANCES[3:5]])
    failure = {n: rng.choice(pool) if rng.random() < share else q for n, q in case.failure.items()}
    down = [failure[name] for name in problem.names]
    return problem, Probabilities([float(q) for q in down], [float(1 - q) for q in down]), failure


def assert_within_bounds(found, oracle, names):
    def holds(truth, figure):
        # A diagram gives nine digits, and no bounds.
        low, high = figure(found.low), figure(found.high)
        return low * (1 - 1e-11) - 1e-290 <= truth <= high * (1 + 1e-11) + 1e-290

    assert holds(oracle.unreliability(), lambda x: x.down)
    assert holds(oracle.reliability(), lambda x: x.up)
    for number, name in enumerate(names):
        if_up, if_down = (oracle.unreliability(**{name: q}) for q in (0, 1))
        assert holds(if_up, lambda x, n=number: x.down_if_up[n])
        assert holds(if_down, lambda x, n=number: x.down_if_down[n])
        assert holds(if_down - if_up, lambda x, n=number: x.birnbaum[n])


def assert_holds(found, down):
    assert found.down_low <= down <= found.down_high
    assert found.up_low <= 1 - down <= found.up_high
    assert found.down_low <= found.down <= found.down_high
    assert found.up_low <= found.up <= found.up_high


@pytest.mark.slow
@settings(max_examples=2 * settings().max_examples)
@given(systems, randoms)
def test_the_interval_holds_the_true_value(case, rng):
    problem, probabilities, failure = posed(case, rng)
    down = Oracle(failure, case.works).unreliability()
    plan = Decomposition(problem.circuit)
    exact = plan.enclose(probabilities, 0)
    assert exact.exact
    assert exact.outcome == pytest.approx((float(1 - down), float(down)), rel=1e-13, abs=1e-290)
    assert_holds(exact, down)
    with dropping():
        for tolerance in (10, 0.1, 1e-4):
            found = plan.enclose(probabilities, tolerance, absolute=rng.choice([0, 0, 0.05]))
            assert_holds(found, down)
            assert found.within(tolerance, 0.05)
        assert plan.enclose(probabilities, 1e-3).within(1e-3)
        assert_holds(plan.enclose(probabilities, effort=0.0), down)


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 3)
@given(systems, randoms)
def test_importances_match_the_oracle(case, rng):
    problem, probabilities, failure = posed(case, rng)
    oracle = Oracle(failure, case.works)
    plan, down = Decomposition(problem.circuit), oracle.unreliability()
    found = plan.sensitivity(probabilities)
    if is_network(problem.circuit):
        ends = found.low.up, found.high.up, found.low.down, found.high.down
        assert_holds(Enclosure(found.up, found.down, *ends, found.exact), down)
    else:  # A diagram's share of the rounding is only in the interval of the outcome.
        assert_holds(plan.enclose(probabilities), down)
    assert found.down == pytest.approx(float(down), rel=1e-9, abs=1e-290)
    assert_within_bounds(found, oracle, problem.names)
    for number, name in enumerate(problem.names):
        if_up, if_down = (oracle.unreliability(**{name: q}) for q in (0, 1))
        near = {"rel": 1e-9, "abs": 1e-20 * float(if_down) + 1e-290}
        assert found.birnbaum[number] == pytest.approx(float(if_down - if_up), **near)
        assert found.down_if_up[number] == pytest.approx(float(if_up), **near)
        assert found.down_if_down[number] == pytest.approx(float(if_down), **near)


@pytest.mark.slow
@given(systems, randoms)
def test_the_bounds_of_the_importances_hold_whatever_is_dropped(case, rng):
    problem, probabilities, failure = posed(case, rng)
    with dropping():
        found = Decomposition(problem.circuit).sensitivity(
            probabilities, rng.choice([10, 0.1, 1e-4])
        )
    assert_within_bounds(found, Oracle(failure, case.works), problem.names)


@settings(max_examples=settings().max_examples // 3)
@given(systems, randoms)
def test_many_rows_match_one_at_a_time(case, rng):
    rows = [posed(case, rng) for _ in range(3)]
    down, up = (np.array([row[1][side] for row in rows]).reshape(3, -1) for side in (0, 1))
    works, fails, _ = Solver(rows[0][0]).outcomes(down, up, "decomposition")
    expected = [Oracle(row[2], case.works).unreliability() for row in rows]
    assert fails == pytest.approx([float(q) for q in expected], rel=1e-12, abs=1e-290)
    assert works == pytest.approx([float(1 - q) for q in expected], rel=1e-12, abs=1e-290)


@pytest.mark.slow
@given(cases(requirements=["several"], most_components=6), randoms)
def test_every_target_matches_its_own_oracle(case, rng):
    problem, probabilities, failure = posed(case, rng)
    targets = [problem.origin.nodes[node] for node in problem.circuit.gates[-1].targets]
    frequencies = [rng.random() for _ in problem.names]
    weights = [[rng.randint(0, 9) for _ in targets] for _ in range(2)]
    found = Customers(problem.circuit).cut_off(probabilities, frequencies, weights)

    oracles = [Oracle(failure, replace(case, targets=[t], need=1).works) for t in targets]
    slopes = np.array(
        [
            [float(o.unreliability(**{n: 1}) - o.unreliability(**{n: 0})) for n in problem.names]
            for o in oracles
        ]
    ).reshape(len(targets), -1)
    assert found.down == pytest.approx([float(o.unreliability()) for o in oracles], 1e-12, 0)
    assert found.up == pytest.approx([float(o.reliability()) for o in oracles], 1e-12, 0)
    assert found.frequency == pytest.approx(slopes @ frequencies, rel=1e-9, abs=1e-14)
    for gradient, each in zip(found.gradients, weights, strict=True):
        assert gradient == pytest.approx(each @ slopes, rel=1e-9, abs=1e-12)


@pytest.mark.slow
@given(cases(requirements=["several"], most_components=8), randoms)
def test_targets_that_are_solved_apart_hold_their_tolerance(case, rng):
    problem, probabilities, failure = posed(case, rng)
    targets = [problem.origin.nodes[node] for node in problem.circuit.gates[-1].targets]
    frequencies = [q * p * rng.random() for q, p in zip(*probabilities, strict=True)]
    with dropping(), mock.patch.multiple(customers, _QUICK=-1e9, _LEVEL=3):
        found = Customers(problem.circuit).cut_off(probabilities, frequencies, tolerance=0.1)

    for at, target in enumerate(targets):
        oracle = Oracle(failure, replace(case, targets=[target], need=1).works)
        slopes = [
            float(oracle.unreliability(**{name: 1}) - oracle.unreliability(**{name: 0}))
            for name in problem.names
        ]
        truth = (
            float(oracle.unreliability()),
            float(oracle.reliability()),
            np.dot(slopes, frequencies),
        )
        figures = found.down[at], found.up[at], found.frequency[at]
        assert figures == pytest.approx(truth, rel=0.1, abs=1e-12)
