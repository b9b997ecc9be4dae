"""The techniques for large fault trees, tested on small ones against exhaustive enumeration."""

import math

import pytest

import reltool as rt
from reltool.exact.diagrams import orders, race
from reltool.exact.diagrams.engine import Engine
from reltool.model.probabilities import Probabilities
from reltool.system import problem_of
from tests.formats.trees.random_trees import MONOTONE, SIGNED, RandomTree
from tests.samples import complete, reference

every_tree = pytest.mark.parametrize(
    ("kinds", "seed"), [(kinds, seed) for kinds in (MONOTONE, SIGNED) for seed in range(30)]
)


@pytest.fixture
def case(tmp_path, kinds, seed):
    oracle = RandomTree(seed, kinds, events=8, gates=16, widest=4)
    (path := tmp_path / "tree.xml").write_text(oracle.xml())
    return oracle, rt.load_fault_tree(path)


@every_tree
def test_a_race_that_stops_and_tidies_all_the_time(case, monkeypatch):
    for name in ("_HEAD_START", "_HEAD_START_PER_GATE", "_LEAST_TURN", "_FIRST_TIDYING"):
        monkeypatch.setattr(race, name, 1)
    monkeypatch.setattr(orders, "_FEW_LEAVES", 0)
    oracle, system = case
    assert system.unreliability(failure=oracle.probabilities) == oracle.unreliability()
    assert set(system.cuts()) == oracle.cuts
    assert not oracle.monotone or system.check_duality()


@every_tree
def test_small_cuts_without_the_rest(case):
    oracle, system = case
    engine = Engine(problem_of(system).circuit)
    for order in range(5):
        diagram = engine.small_cuts(order, None)
        expected = [cut for cut in oracle.cuts if len(cut) <= order]
        assert diagram.extent()[0] == len(expected)
        assert all(diagram.holds(list(map(system.components.index, cut))) for cut in expected)


@every_tree
def test_bounds_hold_at_every_stage_and_close_in(case):
    oracle, system = case
    down = [0.3 / 2**number for number in range(len(system.components))]
    truth = oracle.unreliability(**dict(zip(system.components, down, strict=True)))
    probabilities = Probabilities(down, [1 - probability for probability in down])
    stages = list(Engine(problem_of(system).circuit).closing_in(probabilities, 1, 2**25, 10**7))
    assert all(best.down - 1e-15 <= truth <= worst.down + 1e-15 for best, worst in stages)
    assert [case.down for case in stages[-1]] == [pytest.approx(truth, abs=1e-15)] * 2


def test_switches_are_constants_for_a_probability_and_components_for_the_rest():
    system = complete(30, failure=1).connect(0, 1)
    direct, *detour = "0-1", "0-2", "1-2"
    probabilities = {direct: 0.5, detour[0]: 0.0, detour[1]: 0.25}
    assert system.unreliability("diagram", failure=probabilities, max_memory="1M") == 0.125
    assert system.unreliability(failure=probabilities | {direct: [0.5, 0.25]}).tolist() == [
        0.125,
        0.0625,
    ]
    assert system.unreliability(failure=probabilities | {detour[0]: 1}, max_memory="1M") == 0.5

    switched = rt.parallel("pump", "switch", failure={"pump": 0.25, "switch": 0})
    assert switched.unreliability() == 0
    assert list(switched.cuts()) == [{"pump", "switch"}]
    assert switched.importance()["switch"].birnbaum == 0.25


@pytest.mark.slow
def test_a_tree_whose_diagram_does_not_fit():
    system = rt.load_fault_tree(reference("aralia", "nus9601.xml"))
    with pytest.raises(rt.TooLargeError):
        system.unreliability(max_memory="4M")
    cuts, circuit = (
        system.cuts("diagram", max_order=3, max_memory="64M"),
        problem_of(system).circuit,
    )
    assert not cuts.complete
    assert not any(circuit.works(map(system.components.index, cut)) for cut in cuts)
    # Every event has the probability 0.01, and the published result is 9.94453e-6.
    assert math.isclose(cuts.count() * 1e-6, 9.94453e-6, rel_tol=0.01)
