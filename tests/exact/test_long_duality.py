"""The duality check of lists that are too long for Python."""

import pytest

import reltool as rt
from reltool.exact import list_duality
from reltool.exact.core import native
from tests.oracle import transversals
from tests.samples import grid, random_sets, renamed_at_random
from tests.test_duality import is_true


@pytest.fixture(params=["recursion", "search"])
def _by(request, monkeypatch):
    def too_large(*_):
        raise MemoryError

    if request.param == "search":
        monkeypatch.setattr(list_duality, "_by_recursion", too_large)
    else:
        monkeypatch.setattr(native, "transversal_walk", None)
        monkeypatch.setattr(list_duality, "_FIRST_STEPS", 2**30)


@pytest.mark.usefixtures("_by")
@pytest.mark.parametrize("few", ["paths", "cuts"])
def test_each_mistake_is_named_whichever_list_is_the_longer(few):
    short = sorted({frozenset(map(str, row)) for row in random_sets(60, 6, 16)}, key=sorted)
    long = sorted(transversals(short), key=sorted)
    paths, cuts = (short, long) if few == "paths" else (long, short)
    assert len(long) > 8 * len(short)
    assert rt.check_duality(paths, cuts)
    slips = [
        (paths, cuts[1:], "missing-cut"),
        (paths[1:], cuts, "missing-path"),
        (paths, [cuts[0] | {"stray"}, *cuts], "cut-not-minimal"),
        ([paths[0] | {"stray"}, *paths], cuts, "path-not-minimal"),
        (paths, [cuts[0] - {min(cuts[0])}, *cuts[1:]], "cut-misses-path"),
    ]
    for some_paths, some_cuts, kind in slips:
        witness = rt.check_duality(some_paths, some_cuts).witness
        assert witness.kind == kind
        assert is_true(witness, some_paths, some_cuts)


def test_a_list_with_too_many_transversals_to_find_still_gets_its_witness():
    paths, cuts = (
        [frozenset(map(str, row)) for row in random_sets(*shape)]
        for shape in ((300, 10, 200), (400, 120, 200))
    )
    assert is_true(rt.check_duality(paths, cuts).witness, paths, cuts)


def test_a_grids_lists_under_random_names():
    system = grid(5).connect((0, 0), (4, 4))
    both = renamed_at_random([*system.paths().tuples(), *system.cuts().tuples()], shuffled=False)
    paths, cuts = both[:8512], both[8512:]
    assert rt.check_duality(paths, cuts)
    gone = frozenset(cuts.pop(4000))
    assert rt.check_duality(paths, cuts).witness == rt.Witness("missing-cut", gone)


@pytest.mark.slow
def test_families_of_half_a_billion_are_checked_unlisted():
    system = grid(7).connect((0, 0), (6, 6))
    assert rt.check_duality(system.paths(), system.cuts())


def test_a_family_is_not_taken_on_trust():
    system = grid(5).connect((0, 0), (4, 4))
    other = system.given(failed=system.components[7])
    witness = rt.check_duality(system.paths(), other.cuts()).witness
    assert is_true(witness, set(system.paths()), set(other.cuts()))


def test_the_check_needs_nothing_that_the_methods_dualize_with(monkeypatch):
    paths = random_sets(200, 8, 20)
    cuts, walk = list(rt.System.from_paths(paths).cuts()), native.transversal_walk

    def unmasked(family, most, masked, limit):
        assert not masked
        return walk(family, most, masked, limit)

    monkeypatch.setattr(native, "transversal_walk", unmasked)
    monkeypatch.setattr(native, "SubsetSweep", None)
    for name in ("supersets", "supersets_from_top", "minimal_sets"):
        monkeypatch.setattr(native.Forest, name, None)
    assert rt.check_duality(paths, cuts)
    assert not rt.check_duality(paths, cuts[1:])


def test_a_bug_in_the_recursion_shows_on_the_way_back(monkeypatch):
    system, right = grid(5).connect((0, 0), (4, 4)), native.Forest.transversals

    def lossy(forest, family):
        return forest.within_orders(right(forest, family), 0, 20)

    monkeypatch.setattr(native.Forest, "transversals", lossy)
    with pytest.raises(rt.ReltoolError, match="bug in reltool"):
        rt.check_duality(system.cuts().tuples(), system.paths().tuples())
