"""The duality check on diagrams must detect families that are not dual."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.exact.diagrams import assembly
from reltool.exact.diagrams.diagram_sets import DiagramSets
from reltool.exact.diagrams.listed_sets import family_in_order
from reltool.exact.diagrams.plan import Plan
from reltool.exact.list_duality import HeldSets
from reltool.exact.quota import quota
from reltool.model.circuit import ALWAYS, AtLeast
from reltool.model.sets import Restriction, flat
from tests.oracle import Oracle
from tests.samples import grid

SETS = st.lists(st.frozensets(st.integers(0, 6), max_size=4), max_size=9)


def held(sets):
    with quota("a test", None) as allowed:
        return HeldSets(family_in_order(flat(sets), range(7), range(7), allowed))


@given(SETS, SETS, st.booleans())
def test_any_two_lists(paths, others, start_dual):
    oracle = Oracle(dict.fromkeys(range(7), 0), lambda up: any(path <= up for path in paths))
    cuts = [*oracle.cuts, *others[:1]] if start_dual else others
    found = held(paths).compare(held(cuts))
    wrong = set(paths) - oracle.paths, set(cuts) - oracle.cuts, oracle.cuts - set(cuts)
    for witness, candidates in zip(found, wrong, strict=True):
        assert frozenset(witness) in candidates if candidates else witness is None


@pytest.mark.parametrize(("kind", "size"), [("paths", 3), ("paths", 6), ("cuts", 6)])
def test_a_family_that_lost_sets_is_caught(monkeypatch, kind, size):
    def lossy(plan, asked, *rest):
        sets = DiagramSets(assembly.family_diagram(plan, asked, *rest), None)
        if asked == kind:
            sets = sets.restricted(Restriction(max_order=max(sets.count_by_order()) - 1))
        return sets.diagram

    monkeypatch.setattr("reltool.exact.diagrams.engine.family_diagram", lossy)
    system = grid(size).connect((0, 0), (size - 1, size - 1))
    if size == 3:
        assert system.check_duality().witness.members
    else:
        with pytest.raises(rt.ReltoolError, match="not dual"):
            system.check_duality()


def vote(size):
    return rt.k_of_n(size // 2, [f"p{number}" for number in range(size)])


def corners(size):
    return grid(size).connect((0, 0), (size - 1, size - 1))


SIZES = [
    (vote, 8, "search"),
    (vote, 40, "rebuilt"),
    (corners, 3, "search"),
    (corners, 7, "sampled"),
]


@pytest.mark.parametrize(("make", "size", "check"), SIZES)
def test_the_verdict_names_its_second_opinion(make, size, check):
    verdict = make(size).check_duality()
    assert (verdict.dual, verdict.check) == (True, check)


def test_a_bug_in_the_function_is_caught(monkeypatch):
    def one_too_many(forest):
        return {AtLeast: lambda gate, inputs: forest.at_least(gate.need + 1, inputs)}

    for module in ("assembly", "race"):
        monkeypatch.setattr(f"reltool.exact.diagrams.{module}.forest_rules", one_too_many)
    assert set(vote(40).paths("diagram").count_by_order()) == {21}
    with pytest.raises(rt.ReltoolError, match="not dual"):
        vote(40).check_duality()


@pytest.mark.parametrize(("make", "size"), [entry[:2] for entry in SIZES])
def test_a_reduction_that_drops_a_component_is_caught(monkeypatch, make, size):
    def careless(circuit, *rest):
        return Plan(circuit.with_constants({1: ALWAYS}), *rest)

    monkeypatch.setattr("reltool.exact.diagrams.engine.Plan", careless)
    with pytest.raises(rt.ReltoolError, match="not dual"):
        make(size).check_duality()
