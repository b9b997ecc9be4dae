import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reltool as rt
from reltool import duality
from reltool.exact import core
from reltool.model.comparison import Comparison
from tests.oracle import Oracle
from tests.samples import grid
from tests.strategies import cases


def sets(text):
    return [frozenset(word) for word in text.split()]


PATHS, CUTS = "ad be ace bcd", "ab de ace bcd"


def meets_all(members, others):
    return all(members & other for other in others)


def is_true(witness, paths, cuts):
    members, other = witness.members, witness.other
    if witness.kind == "cut-misses-path":
        return members in cuts and other in paths and not members & other
    own, opposite = (paths, cuts) if "path" in witness.kind else (cuts, paths)
    if witness.kind.endswith("not-minimal"):
        return members in own and other < members and (other in own or meets_all(other, opposite))
    return (
        meets_all(members, opposite)
        and not any(meets_all(members - {member}, opposite) for member in members)
        and not any(listed <= members for listed in own)
    )


def spoil(lists, names, rng):
    some = rng.choice(lists)
    victim = some.pop(rng.randrange(len(some))) if some else frozenset()
    change = rng.choice(["drop", "alter", "alter", "add"])
    if change == "add":
        some.append(victim)
    if change != "drop":
        some.append(victim ^ {rng.choice(names)})


@pytest.mark.parametrize("longest_in_python", [10**9, -1], ids=["python", "native"])
@settings(max_examples=150)
@given(case=cases(most_components=7), mistakes=st.integers(0, 3), seed=st.integers())
def test_the_verdict_is_right_and_its_witness_true(case, mistakes, seed, longest_in_python):
    if longest_in_python < 0 and not core.available():
        pytest.skip("needs the native core")
    paths, cuts = sorted(case.oracle.paths, key=sorted), sorted(case.oracle.cuts, key=sorted)
    names, rng = [*sorted(case.failure), "stray"], random.Random(seed)
    for _ in range(mistakes):
        spoil([paths, cuts], names, rng)
    oracle = Oracle(dict.fromkeys(names, 0), lambda up: any(path <= up for path in paths))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(duality, "_MOST_MEMBERS_IN_PYTHON", longest_in_python)
        verdict = rt.check_duality(paths, cuts)
    assert bool(verdict) == (oracle.paths == set(paths) and oracle.cuts == set(cuts))
    assert verdict.witness is None if verdict else is_true(verdict.witness, paths, cuts)


@pytest.mark.parametrize(
    ("paths", "cuts", "kind", "sentence"),
    [
        (PATHS, "ab de ace", "missing-cut", "the cut {b, c, d} is missing"),
        (PATHS, "de ace bcd", "missing-cut", "the cut {a, b} is missing"),
        ("ad be ace", CUTS, "missing-path", "the path {b, c, d} is missing"),
        ("be ace bcd", CUTS, "missing-path", "the path {a, d} is missing"),
        (PATHS + " adc", CUTS, "path-not-minimal", "{a, c, d} is not minimal: {a, d} is enough"),
        (PATHS, CUTS + " abc", "cut-not-minimal", "{a, b, c} is not minimal: {a, b} is enough"),
        (PATHS, "abc de ace bcd", "cut-not-minimal", "{a, b, c} is not minimal: {a, b} is enough"),
        ("adc be ace bcd", CUTS, "path-not-minimal", "{a, c, d} is not minimal: {a, d} is enough"),
        (
            PATHS,
            "ab de ae bcd",
            "cut-misses-path",
            "the cut {a, e} does not intersect the path {b, c, d}",
        ),
    ],
)
def test_a_single_mistake_is_identified(paths, cuts, kind, sentence):
    verdict = rt.check_duality(sets(paths), sets(cuts))
    assert verdict.witness.kind == kind
    assert sentence in str(verdict)


def test_any_one_set_left_out_of_longer_lists_is_named():
    system = grid(4).connect((0, 0), (3, 3))
    paths, cuts = list(system.paths("tree")), list(system.cuts("fault-tree"))
    assert rt.check_duality(paths, cuts)
    for at in range(0, 184, 37):
        witness = rt.check_duality(paths[:at] + paths[at + 1 :], cuts).witness
        assert (witness.kind, witness.members) == ("missing-path", paths[at])
        witness = rt.check_duality(paths, cuts[:at] + cuts[at + 1 :]).witness
        assert (witness.kind, witness.members) == ("missing-cut", cuts[at])


def test_constants_repeats_and_members_that_are_not_text():
    assert rt.check_duality([], [[]])
    assert rt.check_duality([[]], [])
    assert not rt.check_duality([], [])
    assert not rt.check_duality([[]], [[]])
    assert rt.check_duality(iter([(1, 2), (2, 1)]), [["1"], ["2"]])


def test_families_must_be_complete_and_sets_must_be_sets():
    system = rt.System.from_paths(sets(PATHS))
    assert rt.check_duality(system.paths(), system.cuts())
    with pytest.raises(rt.ModelError, match="the cuts are not complete"):
        rt.check_duality(system.paths(), system.cuts(max_order=2))
    with pytest.raises(rt.ModelError, match="must be a set or a list"):
        rt.check_duality(["ab"], [["a"], ["b"]])


def test_a_clean_comparison_reads_no_set():
    paths, cuts = iter([(0,)]), iter([(0,)])
    assert duality.verdict_of(Comparison(), ["a"], paths, cuts)
    assert list(paths) == list(cuts) == [(0,)]
