"""Every method, on every kind of system, against the exhaustive oracle and the worked cases."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from reltool.methods.answer import aim_for
from reltool.methods.table import names_for
from reltool.model.probabilities import probabilities_of
from reltool.system import solver_of
from tests.samples import EXPECTED, expected_system
from tests.strategies import REQUIREMENTS, cases, compounds, limited_cases, listed_cases

LISTINGS = [(kind, method) for kind in ("paths", "cuts") for method in names_for(kind)]
RELIABILITIES = names_for("reliability")
KINDS = {name: cases([name]) for name in REQUIREMENTS} | {"compound": compounds()}
KINDS |= {
    "listed": listed_cases(),
    "limited": limited_cases(["pair", "several"]),
    "limited pairs": limited_cases(["terminals", "all"]),
}

every_kind = pytest.mark.parametrize("kind", KINDS)
every_case = pytest.mark.parametrize("entry", EXPECTED, ids=lambda entry: entry["file"])


# Generating a case and its oracle takes longer than most methods, so all methods share each case.
@every_kind
@given(data=st.data())
def test_sets_are_the_oracles(kind, data):
    case, order = data.draw(KINDS[kind]), data.draw(st.integers(0, 4))
    for sets, method in LISTINGS:
        note(f"{sets} by {method}")
        expected = getattr(case.oracle, sets)
        ask = getattr(case.system(), sets)
        family = ask(method=method)
        assert Counter(family) == Counter(expected)
        assert family.count_by_order() == Counter(map(len, expected))
        assert family.complete

        small = ask(method=method, max_order=order)
        assert Counter(small) == Counter(members for members in expected if len(members) <= order)
        assert not small.complete or small.count() == len(expected)

        first = ask(method=method, limit=order)
        assert list(first) == list(family)[:order]
        assert first.complete == (len(expected) <= order)


@every_kind
@given(data=st.data())
def test_probabilities_are_the_oracles(kind, data):
    case = data.draw(KINDS[kind])
    rare = dict.fromkeys(case.oracle.names, 1e-9)
    down, down_if_rare = case.oracle.unreliability(), case.oracle.unreliability(**rare)
    for method in RELIABILITIES:
        note(method)
        exact, rounded = case.system(Fraction), case.system()
        if method != "decomposition":  # It works in floats.
            assert exact.unreliability(method=method) == down
            assert exact.reliability(method=method) == 1 - down
        assert rounded.reliability(method=method) == pytest.approx(
            float(1 - down), rel=1e-12, abs=0
        )
        assert rounded.unreliability(method=method, failure=rare) == pytest.approx(
            float(down_if_rare), rel=1e-12, abs=0
        )


@every_kind
@given(data=st.data(), tolerance=st.sampled_from([0, 1e-6, 0.01, 0.3, 5]))
def test_a_guaranteed_interval_holds_the_oracles_value(kind, data, tolerance):
    case = data.draw(KINDS[kind])
    probability = st.sampled_from([0.0, 1e-12, 1e-4, 0.01, 0.1, 0.7, 1.0])
    failure = {name: data.draw(probability) for name in sorted(case.oracle.names)}
    down = case.oracle.unreliability(**{name: Fraction(q) for name, q in failure.items()})
    solver = solver_of(case.system()).aiming(aim_for(tolerance))
    for method in ("decomposition", "probing", "auto"):
        found = solver.answer(probabilities_of(solver.problem, failure=failure), method)
        for truth, (low, high) in ((down, found.down_range), (1 - down, found.up_range)):
            assert low <= truth <= high
        assert found.exact or found.width <= tolerance * min(down, 1 - down)
        assert not found.exact or found.down == pytest.approx(float(down), rel=1e-12, abs=0)


@every_kind
@given(data=st.data())
def test_every_system_is_dual(kind, data):
    assert data.draw(KINDS[kind]).system().check_duality()


@every_kind
@given(data=st.data())
def test_given_fixes_components(kind, data):
    case = data.draw(KINDS[kind])
    names = sorted(case.oracle.names)
    states = {name: data.draw(st.sampled_from([None, None, 0, 1])) for name in names}
    fixed = {name: q for name, q in states.items() if q is not None}
    system = case.system(Fraction).given(
        failed=[name for name, q in fixed.items() if q],
        working=[n for n, q in fixed.items() if not q],
    )
    assert system.unreliability() == case.oracle.unreliability(**fixed)
    assert set(system.cuts()) == set(system.cuts(method="fault-tree"))


@given(cases(risks=False), st.integers())
def test_renaming_and_reordering_change_no_answer(case, seed):
    rng = random.Random(seed)
    old = [*case.nodes, *(link[0] for link in case.links)]
    new = dict(zip(old, rng.sample([f"x {i}-é" for i in range(len(old))], len(old)), strict=True))

    def renamed(names):
        return [new[name] for name in rng.sample(names, len(names))]

    links = [(new[name], new[a], new[b], *rest) for name, a, b, *rest in case.links]
    twin = replace(
        case,
        nodes={new[node]: q for node, q in case.nodes.items()},
        links=rng.sample(links, len(links)),
        sources=renamed(case.sources),
        targets=renamed(case.targets),
        terminals=case.terminals and renamed(case.terminals),
    ).system(Fraction)
    system = case.system(Fraction)
    assert twin.reliability() == system.reliability()
    for sets in ("paths", "cuts"):
        expected = {frozenset(map(new.get, members)) for members in getattr(system, sets)()}
        assert set(getattr(twin, sets)()) == expected


@every_case
@pytest.mark.parametrize(("sets", "method"), LISTINGS)
def test_worked_sets(entry, sets, method):
    found = getattr(expected_system(entry), sets)(method=method)
    assert sorted(map(sorted, found)) == sorted(entry[sets])


@every_case
@pytest.mark.parametrize("method", RELIABILITIES)
def test_worked_probabilities(entry, method):
    system = expected_system(entry)
    for side in ("reliability", "unreliability"):
        assert getattr(system, side)(method=method) == pytest.approx(entry[side], rel=1e-12, abs=0)
