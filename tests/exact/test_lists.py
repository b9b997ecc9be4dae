"""Systems that are given as a list of sets: each kernel alone, and lists of a real size."""

import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.exact import search
from reltool.exact.core import native
from reltool.exact.diagrams import listed_sets
from reltool.exact.diagrams.function import exact_outcome
from reltool.exact.quota import Quota
from reltool.model import listed_family
from reltool.model.listed_family import ListedFamily
from reltool.model.sets import flat, unpacked
from reltool.system import problem_of
from tests.oracle import Oracle, transversals
from tests.samples import grid, random_sets, renamed_at_random, windows
from tests.strategies import listed_cases

ROOMY = Quota(2**28, lambda *_: None)
SETS = st.lists(st.frozensets(st.integers(0, 8), max_size=6), max_size=14)


def held(sets, order):
    return listed_sets.family_in_order(flat(sets), range(max(order) + 1), order, ROOMY)


def found_by(walk):
    return Counter(map(frozenset, unpacked([walk.next(2**22, 2**40)])))


def oracle_of(paths):
    failure = {member: Fraction(1, member + 2) for member in range(9)}
    return Oracle(failure, lambda up: any(path <= up for path in paths))


@pytest.mark.parametrize("masked", [True, False])
@given(SETS, st.sampled_from([9, 64, 65, 200, 512, 513]), st.integers(0, 9), st.randoms())
def test_either_search_finds_the_oracles_cuts_at_any_width(masked, paths, width, most, rng):
    order = random.Random(rng.random()).sample(range(width), width)
    walk = native.transversal_walk(held(paths, order), most, masked, 2**28)
    assert found_by(walk) == Counter(cut for cut in oracle_of(paths).cuts if len(cut) <= most)


@given(SETS.filter(lambda sets: sets and all(sets)), st.permutations(range(9)), st.booleans())
def test_the_sweep_of_subsets_gives_the_oracles_function(sets, order, dual):
    oracle = oracle_of(oracle_of(sets).cuts if dual else sets)
    sweep = native.SubsetSweep(listed_sets.minimal_of(held(sets, order), ROOMY), dual, *ROOMY)
    function = sweep.run(2**40, *ROOMY)
    assert exact_outcome(function, list(oracle.failure.values())).down == oracle.unreliability()


@pytest.mark.parametrize("shape", [(60, 5, 20), (400, 6, 16), (150, 9, 18)])
@pytest.mark.parametrize("dual", [False, True])
def test_every_way_to_the_function_gives_the_same_however_often_it_pauses(shape, dual):
    family = listed_sets.minimal_of(held(random_sets(*shape), range(shape[2])), ROOMY)
    forest = native.Forest(family.variables, *ROOMY)
    swept = forest.adopt(native.SubsetSweep(family, dual, *ROOMY).run(2**40, *ROOMY))

    def in_turns(build, sets):
        for pauses in range(10**5):
            forest.allow_steps(forest.steps + 500)
            with suppress(native.OutOfSteps):
                return build(sets, dual), pauses > 3
        return None

    assert in_turns(forest.supersets_from_top, forest.adopt(family)) == (swept, True)
    assert in_turns(forest.supersets, family) == (swept, True)


@given(listed_cases(), st.booleans())
def test_the_gate_and_both_its_lowerings_are_the_oracles_function(case, by_nodes):
    problem = problem_of(pickle.loads(pickle.dumps(case.system())))
    with pytest.MonkeyPatch.context() as patch:
        if by_nodes:
            patch.setattr(listed_family, "_MOST_SPELLED_OUT", 0)
            patch.setattr(ListedFamily, "_sets", lambda gate: [()] * 1000)
        lowered = problem.circuit.lowered(())
    assert ListedFamily not in lowered.kinds
    for up, works in case.oracle.table.items():
        down = list(map(problem.index, case.oracle.names - up))
        assert problem.circuit.works(down) == lowered.works(down) == works


@given(listed_cases(), listed_cases(), st.data())
def test_lists_combine_and_take_shared_risks(one, other, data):
    names = sorted(one.failure | other.failure)
    struck = set(data.draw(st.lists(st.sampled_from(names), min_size=1))) if names else set()
    need = data.draw(st.integers(1, 2))

    def works(up):
        up = up if "risk" in up else up - struck
        return one.works(up) + other.works(up) >= need

    system = rt.k_of_n(need, one.system(Fraction), other.system(Fraction))
    failure = one.failure | other.failure
    if struck:
        failure["risk"] = Fraction(1, 8)
        system = system.with_shared_risk("risk", struck, failure=failure["risk"])
    oracle = Oracle(failure, works)
    assert system.unreliability() == oracle.unreliability()
    assert (set(system.paths()), set(system.cuts())) == (oracle.paths, oracle.cuts)
    assert set(system.cuts("search", max_order=2)) == {cut for cut in oracle.cuts if len(cut) <= 2}


@pytest.mark.parametrize("shape", [(40, 4, 14), (120, 11, 16), (30, 60, 70), (5, 560, 600)])
def test_a_random_list_has_berges_transversals_by_every_method(shape):
    paths = [set(map(str, path)) for path in random_sets(*shape)]
    system, expected = rt.System.from_paths(paths), Counter(transversals(paths))
    for method in ("auto", "search", "diagram"):
        assert Counter(system.cuts(method)) == expected


@pytest.mark.parametrize("width", [18, 515])
def test_threads_and_executors_change_no_set_and_no_order(monkeypatch, width):
    paths = [*random_sets(80, 7, 18), range(width)]
    system = rt.System.from_paths(paths)
    monkeypatch.setattr(search, "_LIST_WORK_ALONE", 2**40)
    alone = list(system.cuts("search").tuples())
    assert set(alone) == set(system.cuts("diagram").tuples())
    monkeypatch.setattr(search, "_LIST_WORK_ALONE", 0)
    monkeypatch.setattr(search, "_LIST_TASK_WORK", 5000)
    assert list(system.cuts("search").tuples()) == alone
    with ThreadPoolExecutor(3) as pool:
        assert list(system.cuts("search", executor=pool).tuples()) == alone


def test_the_order_of_the_rows_changes_nothing():
    rows = random_sets(200, 6, 18)
    turned = [row[::-1] for row in reversed(rows)]
    one, other = (rt.System.from_paths(sets, 0.3) for sets in (rows, turned))
    assert list(one.cuts()) == list(other.cuts())
    assert one.unreliability() == other.unreliability()


@pytest.mark.slow
def test_the_first_cuts_of_a_hopeless_list_come_and_its_count_is_rejected():
    paths = [set(map(str, path)) for path in random_sets(400, 12, 300)]
    system = rt.System.from_paths(paths)
    first = system.cuts(limit=20, max_memory="8M")
    assert (first.count(), first.complete) == (20, False)
    for cut in first:
        assert all(cut & path for path in paths)
        assert {min(cut & path) for path in paths if len(cut & path) == 1} == cut
    assert not system.cuts(max_order=3, max_memory="8M")
    with pytest.raises(rt.TooLargeError, match="max_order"):
        system.cuts(max_memory="8M").count()


def test_the_diagram_gets_another_turn_when_the_search_was_underrated(monkeypatch):
    monkeypatch.setattr(search.Search, "expected_work", lambda _: 1e3)
    monkeypatch.setattr("reltool.methods.thresholds.LEAST_LIST_TRIAL_BYTES", 1)
    pairs = [[2 * pair, 2 * pair + 1] for pair in range(60)]
    assert rt.System.from_paths(pairs).cuts().count() == 2**60


def consecutive(run, length, failure):
    """The probability of no run of so many failures, by the length of the last run."""
    last = [1.0] + [0.0] * (run - 1)
    for _ in range(length):
        last = [sum(last) * (1 - failure), *(probability * failure for probability in last[:-1])]
    return sum(last)


@pytest.mark.parametrize(("run", "length", "failure"), [(50, 400, 0.9), (10, 3000, 0.5)])
def test_a_consecutive_system_is_small_whatever_its_names(run, length, failure):
    system = rt.System.from_cuts(renamed_at_random(windows(1, length, 1, run)), failure)
    expected = consecutive(run, length, failure)
    assert system.reliability(max_memory="16M") == pytest.approx(expected, rel=1e-11)


def test_the_cuts_of_a_large_tree():
    depth, failure = 10, 0.05
    down, up = failure, 1 - failure  # No cut below a node has failed, and the node is down, or up.
    for _ in range(depth):
        down, up = failure * up**2, (1 - failure) * (down + up) ** 2
    cuts = renamed_at_random([[node, node // 2] for node in range(2, 2 ** (depth + 1))])
    found = rt.System.from_cuts(cuts, failure).reliability(max_memory="64M")
    assert found == pytest.approx(down + up, rel=1e-10)


def test_the_search_of_many_small_sets_among_many_components_does_not_stall():
    paths = [set(map(str, path)) for path in random_sets(2000, 5, 2000)]
    cuts = set(rt.System.from_paths(paths).cuts("search", limit=3))
    assert len(cuts) == 3
    for cut in cuts:
        assert all(cut & path for path in paths)
        assert {min(cut & path) for path in paths if len(cut & path) == 1} == cut


def test_a_few_very_long_sets():
    system = rt.System.from_paths([range(6000), range(4000, 10_000)])
    assert system.cuts().count_by_order() == {1: 2000, 2: 4000**2}


def test_a_lattice_is_small_whatever_its_names():
    side, failure = 11, 0.4
    weight = {
        row: failure ** row.bit_count() * (1 - failure) ** (side - row.bit_count())
        for row in range(2**side)
    }
    by_pairs = Counter()  # A row matters only by where it has two failures side by side.
    for row, probability in weight.items():
        by_pairs[row & row >> 1] += probability
    last = by_pairs
    for _ in range(side - 1):
        last = {
            pairs: probability * sum(before for other, before in last.items() if not other & pairs)
            for pairs, probability in by_pairs.items()
        }
    for seed in range(3):
        system = rt.System.from_cuts(renamed_at_random(windows(side, side, 2, 2), seed), failure)
        assert system.reliability(max_memory="64M") == pytest.approx(sum(last.values()), rel=1e-11)


@pytest.mark.parametrize(("kind", "other"), [("paths", "cuts"), ("cuts", "paths")])
def test_a_grids_list_under_random_names_gives_the_other_list(kind, other):
    network = grid(5).connect((0, 0), (4, 4))
    listed = renamed_at_random(list(getattr(network, kind)().tuples()))
    system = getattr(rt.System, f"from_{kind}")(listed, 0.1)
    found = getattr(system, other)("diagram", max_memory="16M")
    assert found.count_by_order() == getattr(network, other)().count_by_order()
    assert system.unreliability() == pytest.approx(network.unreliability(), rel=1e-12)
    assert system.check_duality()


def test_a_family_of_half_a_billion_goes_in_unlisted():
    network = grid(7).connect((0, 0), (6, 6))
    system = pickle.loads(pickle.dumps(rt.System.from_paths(network.paths(), 0.1)))
    assert system.paths().count() == 575_780_564  # OEIS A007764
    assert system.cuts().count_by_order() == network.cuts().count_by_order()
    assert system.unreliability() == pytest.approx(network.unreliability(), rel=1e-12)
    assert len(list(islice(system.cuts(), 3))) == 3
    with pytest.raises(rt.TooLargeError, match="search of the list"):
        next(iter(system.cuts("search", max_memory="100M")))


def test_a_family_brings_only_the_components_that_are_in_its_sets():
    system = rt.k_of_n(5, range(10, 24)) | rt.series("spare", *range(10, 15))
    again = rt.System.from_paths(system.paths())
    assert again.components == tuple(map(str, range(10, 24)))
    assert set(again.cuts().tuples()) == set(combinations(again.components, 10))


def test_every_study_takes_a_long_list(tmp_path):
    cuts = [list(cut) for cut in product("abc", "def", "ghi")]
    system = rt.System.from_cuts(cuts, 0.1)
    assert problem_of(system).circuit.kinds == {ListedFamily}
    blocks = rt.parallel(*(rt.series(*group) for group in ("abc", "def", "ghi")), failure=0.1)
    expected = pytest.approx((1 - 0.9**3) ** 3)
    assert system.analyze().unreliability == expected
    assert not system.analyze().left_out
    assert system.importance()["a"].birnbaum == pytest.approx(blocks.importance()["a"].birnbaum)
    assert system.polynomial() == blocks.polynomial()
    assert system.bounds().unreliability == (expected, expected)
    assert system.estimate().unreliability == pytest.approx(expected.expected, rel=0.1)
    assert set(system.fault_tree().cuts()) == set(map(frozenset, cuts))
    assert "diagram" in system.explain()
    system.save(tmp_path / "list.xml")
    assert rt.load_fault_tree(tmp_path / "list.xml").unreliability() == expected


def test_a_generator_may_yield_one_list_again_and_again():
    def rows():
        row = ["a", "b"]
        for row[1] in "bcd":
            yield row

    assert set(rt.System.from_paths(rows()).cuts().tuples()) == {("a",), ("b", "c", "d")}
