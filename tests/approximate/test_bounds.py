from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.approximate import bounds_networks
from reltool.approximate.bounds import Bounds, _solved
from reltool.approximate.bounds_sets import WeightedCircuit, all_of
from reltool.model.probabilities import probabilities_of
from tests.samples import grid
from tests.strategies import cases

CHANCES = [0, 1e-12, 1e-5, 0.01, 0.3, 0.9, 0.999999999, 1]


def redrawn(case, rng):
    """Other chances for a case, with the true unreliability under them."""
    pool = rng.sample(CHANCES, 3) + CHANCES[1:-1]
    failure = {name: rng.choice(pool) for name in case.failure}
    return failure, case.oracle.unreliability(**{name: str(q) for name, q in failure.items()})


@given(cases(), st.randoms(use_true_random=True), st.sampled_from([None, 1]))
def test_bounds_hold_the_truth(case, rng, max_memory):
    failure, truth = redrawn(case, rng)
    found = case.system().bounds(failure=failure, max_memory=max_memory)
    assert 0 <= found.unreliability[0] <= truth <= found.unreliability[1] <= 1
    assert 0 <= found.reliability[0] <= 1 - truth <= found.reliability[1] <= 1
    if max_memory is None:
        assert found.unreliability == pytest.approx([float(truth)] * 2, rel=1e-8, abs=1e-300)


@given(cases(), st.randoms(use_true_random=True))
def test_each_argument_holds_on_its_own(case, rng):
    failure, truth = redrawn(case, rng)
    problem = case.system()._problem
    weighted = WeightedCircuit.of(problem.circuit, probabilities_of(problem, failure=failure))
    if weighted.certain is not None:
        assert weighted.certain == (1 - truth, truth)
        return
    small = list(weighted.by_small_cuts())
    worst = [weighted.by_disjoint_paths(), *(worse for _, worse in small)]
    for corridor in bounds_networks.corridors(weighted.circuit, weighted.probabilities.down):
        worst.append(_solved(corridor, weighted.probabilities, 1 << 24))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bounds_networks, "_BLOCK_TARGETS", 1)
        patch.setattr(bounds_networks, "_MOST_MARGIN_NODES", 3)
        if parts := bounds_networks.blocks(weighted.circuit):
            worst.append(all_of(_solved(part, weighted.probabilities, 1 << 24) for part in parts))
    slack = 1 + Fraction(1, 10**10)
    for outcome in worst:
        assert truth <= outcome.down * slack
        assert outcome.up <= (1 - truth) * slack
    for outcome in [weighted.at_best(), *(better for better, _ in small)]:
        assert 0 < outcome.down <= truth * slack
        assert 1 - truth <= outcome.up * slack


def test_a_wide_grid_with_rare_failures():
    # Two corners of two links each, then four cuts of three links.
    low, high = grid(30, failure=1e-6).connect((0, 0), (29, 29)).bounds().unreliability
    assert low <= 2e-12 + 4.1e-18
    assert 2e-12 + 3.9e-18 <= high < 1.02 * low


@pytest.mark.parametrize("terminals", [[(0, 0), (8, 8)], [(1, 1), (7, 2), (4, 8)], None])
def test_narrow_parts_bound_common_failures_closely(terminals):
    system = grid(9, failure=0.05).connect_all(terminals)
    low, high = system.bounds(max_memory="500K").unreliability
    assert low <= system.unreliability() <= high < 1.5 * low


def test_what_underflows_is_not_called_impossible():
    system = rt.System.from_cuts([["a", "b"]], failure=1e-200)
    assert system.bounds().unreliability[1] > 0


def test_printing_rounds_outwards():
    found = Bounds((0.7, 0.9), (0.12349, 0.23451))
    assert str(found) == "unreliability between 0.1234 and 0.2346, guaranteed"
