"""Formulas of the mission time, and common-cause groups."""

import math
import pickle

import pytest

import reltool as rt
from tests.formats.trees.mef import TIME, A, B, define, floats, mef, needs_scram, scram

LIFE = f"<exponential>{floats(0.01)}{TIME}</exponential>"
TESTED = {
    "instant repair": floats(1e-3, 120, 50),
    "instant test": floats(1e-3, 0.05, 120, 50),
    "equal rates": floats(0.01, 0.01, 120, 50),
    "in full": floats(1e-3, 5e-3, 0.05, 120, 50, 0.01, 10)
    + '<bool value="true"/>'
    + floats(0.9, 0.02),
    "out for the test": floats(1e-3, 0, 0.05, 120, 50, 0, 10)
    + '<bool value="false"/>'
    + floats(1, 0),
}
FORMULAS = {name: f"<periodic-test>{own}{TIME}</periodic-test>" for name, own in TESTED.items()} | {
    "on demand": f"<GLM>{floats(0.1, 1e-3, 2e-3)}{TIME}</GLM>",
    "sawtooth": f"<div><mod>{TIME}{floats(70)}</mod>{floats(100)}</div>",
    "condition": f"<ite><lt>{TIME}{floats(100)}</lt>{floats(0.5)}{LIFE}</ite>",
    "cases": f"<switch><case><gt>{TIME}{floats(500)}</gt>{floats(0.3)}</case>"
    f"<case><geq>{TIME}{floats(170)}</geq>{floats(0.2)}</case>{floats(0.1)}</switch>",
}


def with_law(law):
    return mef(A, define("basic-event", "a", law))


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("name", FORMULAS)
def test_formulas_of_time_are_scrams_and_survive_saving(tree, tmp_path, name):
    system, times = tree(with_law(FORMULAS[name])), [30, 175, 5000]
    expected = [scram(tmp_path / "tree.xml", "--mission-time", str(time))[0] for time in times]
    system.save(path := tmp_path / "saved.xml")
    for copy in (system, rt.load_fault_tree(path), pickle.loads(pickle.dumps(system))):
        assert copy.unreliability(time=times) == pytest.approx(expected, rel=1e-5)


def test_a_formula_has_no_lifetime_and_no_steady_state(tree):
    system = tree(with_law(FORMULAS["instant repair"]))
    assert system.unavailability(time=170) == pytest.approx(-math.expm1(-0.12))
    for ask in (system.mttf, system.outages, system.unavailability, system.unreliability):
        with pytest.raises(rt.ModelError, match="'a'"):
            ask()


def test_a_formula_that_leaves_the_range_is_refused_at_that_time(tree):
    system = tree(with_law(f"<mul>{floats(0.01)}{TIME}</mul>"))
    assert system.unreliability(time=50) == 0.5
    with pytest.raises(
        rt.ModelError, match="at 200 h, a formula of the mission time gives the probability 2"
    ):
        system.unreliability(time=200)


def group(model, factors, total='<float value="0.1"/>', members="abc"):
    names = "".join(f'<basic-event name="{name}"/>' for name in members)
    levels = "".join(f"<factor>{floats(factor)}</factor>" for factor in factors)
    body = f"<members>{names}</members><distribution>{total}</distribution>"
    return define("CCF-group", "cc", f"{body}<factors>{levels}</factors>", f'model="{model}"')


def test_a_group_shares_out_the_probability_at_a_time(tree):
    system = tree(mef(f"<and>{A}{B}</and>", "", group("beta-factor", [0.2], LIFE)))
    q = -math.expm1(-1)
    assert system.components == ("a", "b", "cc")
    assert system.reliability(time=100) == pytest.approx((1 - 0.2 * q) * (1 - (0.8 * q) ** 2))


def test_a_group_holds_under_one_failure_for_all_and_in_a_combined_system(tree):
    system = tree(mef(A, "", group("beta-factor", [0.2], members="ab")))
    assert system.unreliability(failure=0.1) == system.unreliability() == pytest.approx(0.0984)
    assert (system | rt.series("a")).unreliability() == pytest.approx(0.0984)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (group("MGL", [0.1, 0.2, 0.3]), "levels from 2 up"),
        (group("phi-factor", [0.5, 0.2]), "must sum to 1"),
        (group("alpha-factor", [1.5, 0.2]), "between 0 and 1"),
        (group("gamma", [0.1]), "its model must be one of"),
        (group("beta-factor", [0.1], members="a"), "two or more"),
        (group("beta-factor", [0.1]) * 2, "in two CCF groups"),
        (group("beta-factor", [0.1]) + define("basic-event", "a", floats(0.1)), "defined twice"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_group_is_refused_only_where_it_is_used(tree, text, message):
    with pytest.raises(rt.ModelError, match=message):
        tree(mef(A, "", text))
    other = mef('<event name="x"/>', define("basic-event", "x", floats(0.5)), text)
    assert tree(other).unreliability() == 0.5
