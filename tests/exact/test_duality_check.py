"""The diagrams' duality check must be able to say no."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.exact import assembly
from reltool.exact.diagram_sets import DiagramSets
from reltool.exact.duality import compare
from reltool.model.sets import Restriction
from tests.oracle import Oracle
from tests.samples import grid

SETS = st.lists(st.frozensets(st.integers(0, 6), max_size=4), max_size=9)


@given(SETS, SETS, st.booleans())
def test_any_two_lists(paths, others, start_dual):
    oracle = Oracle(dict.fromkeys(range(7), 0), lambda up: any(path <= up for path in paths))
    cuts = [*oracle.cuts, *others[:1]] if start_dual else others
    found = compare([tuple(path) for path in paths], [tuple(cut) for cut in cuts], 7)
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

    monkeypatch.setattr("reltool.exact.engine.family_diagram", lossy)
    system = grid(size).connect((0, 0), (size - 1, size - 1))
    if size == 3:
        assert system.check_duality().witness.members
    else:
        with pytest.raises(rt.ReltoolError, match="not dual"):
            system.check_duality()
