import pickle
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from tests.samples import CASES, grid, network_of
from tests.strategies import cases

every_method = pytest.mark.parametrize("method", ["auto", "search", "diagram"])
both_kinds = pytest.mark.parametrize("kind", ["paths", "cuts"])


@pytest.fixture
def bridge():
    return rt.load(CASES / "bridge.csv").connect("s", "t")


@every_method
@both_kinds
@given(cases(), st.data())
def test_questions_agree_with_the_oracles_list(kind, method, case, data):
    family, expected = getattr(case.system(Fraction), kind)(method), getattr(case.oracle, kind)
    some = (
        st.sets(st.sampled_from(family.components), max_size=2)
        if family.components
        else st.just(set())
    )
    containing, avoiding, n = data.draw(some), data.draw(some), data.draw(st.integers(0, 5))

    assert (family.count(), bool(family)) == (len(expected), bool(expected))
    for members in [*expected, containing, *(members ^ avoiding for members in expected)]:
        assert (members in family) == (members in expected)

    members, offsets = family.to_numpy()
    names = [family.components[member] for member in members]
    assert [set(names[a:b]) for a, b in pairwise(offsets)] == list(family)

    kept = family.filter(min_order=n // 2, max_order=n, containing=containing, avoiding=avoiding)
    wanted = {s for s in expected if n // 2 <= len(s) <= n and containing <= s and not avoiding & s}
    assert Counter(kept) == Counter(wanted)
    assert not kept.complete or wanted == expected

    def probability(members):
        return prod(case.failure[m] if kind == "cuts" else 1 - case.failure[m] for m in members)

    smallest, most_likely = family.smallest(n), dict(family.most_likely(n))
    assert {*smallest, *most_likely} <= expected
    assert list(map(len, dict.fromkeys(smallest))) == sorted(map(len, expected))[:n]
    assert list(most_likely.values()) == sorted(map(probability, expected), reverse=True)[:n]
    assert all(probability(members) == found for members, found in most_likely.items())
    assert set(family.sample(len(expected), seed=n)) == expected


@every_method
def test_samples_are_uniform_and_seeded(method):
    paths = grid(3).connect((0, 0), (2, 2)).paths(method)
    drawn = paths.sample(6000, seed=1, replace=True)
    counts = Counter(drawn)
    assert len(counts) == 12
    assert sum((count - 500) ** 2 / 500 for count in counts.values()) < 31.3  # 99.9% for 11 degrees
    assert drawn[:50] == paths.sample(50, seed=1, replace=True) != paths.sample(50, 2, replace=True)
    with pytest.raises(rt.ModelError, match="replace=True"):
        paths.sample(13)


def test_samples_reach_all_of_a_family_beyond_a_machine_word():
    paths = rt.series([rt.parallel(f"a{i}", f"b{i}") for i in range(100)]).paths()
    uses = Counter(name for members in paths.sample(400) for name in members)
    assert paths.count() == 2**100
    assert all(150 < uses[name] < 250 for name in paths.components)


@every_method
def test_certain_and_impossible_failures_are_ranked(method):
    system = rt.System.from_cuts([{"a"}, {"b", "c"}], failure={"a": 0, "b": 1, "c": 0.5})
    assert system.cuts(method).most_likely(5) == [({"b", "c"}, 0.5), ({"a"}, 0.0)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "blockng"}, "did you mean 'blocking'"),
        ({"method": "fault-tree"}, "unknown method"),
        ({"max_order": -1}, "max_order"),
        ({"limit": 1.5}, "limit"),
    ],
)
def test_bad_arguments_fail_at_the_call(bridge, arguments, message):
    with pytest.raises(rt.ModelError, match=message):
        bridge.paths(**arguments)


def test_names_are_checked(bridge):
    with pytest.raises(rt.ModelError, match="unknown component 'z'"):
        bridge.cuts().filter(containing="z")
    with pytest.raises(rt.ModelError, match="sets of names"):
        _ = "a" in bridge.cuts()


def test_membership_rejects_a_name_shared_by_a_link_and_a_node():
    net = rt.Network()
    net.add_link(1, 2, name="1")
    net.add_node(1, failure=0.1)
    cuts = net.connect(1, 2).cuts()
    assert {"link:1"} in cuts
    with pytest.raises(rt.ModelError, match="write 'link:1' or 'node:1'"):
        _ = {1} in cuts


def test_an_incomplete_family_defines_no_system_and_is_not_checked(bridge):
    with pytest.raises(rt.ModelError, match="not complete"):
        rt.System.from_cuts(bridge.cuts(max_order=2))
    with pytest.raises(rt.ModelError, match="not complete"):
        rt.check_duality(bridge.paths(limit=3), bridge.cuts())


def test_a_notebook_shows_the_first_sets_as_text():
    page = rt.parallel(["<b>", *(f"x{i}" for i in range(30))]).paths()._repr_html_()
    assert "&lt;b&gt;" in page
    assert "first 10" in page
    assert grid(12).connect((0, 0), (11, 11)).paths()._repr_html_() is None


def test_a_system_pickles_without_its_diagrams(bridge):
    before = pickle.dumps(bridge)
    bridge.importance()
    assert pickle.loads(pickle.dumps(bridge)).reliability() == bridge.reliability()
    assert len(pickle.dumps(bridge)) < 2 * len(before)


def test_no_cut_keeps_a_group_with_a_failed_node_connected():
    net = rt.load(CASES / "lans_and_routers.csv")
    net.add_node("A", failure=0.1)
    system = net.connect(["A", "B"], ["C", "D"], need="any")
    assert system.given(working="A").cuts(keep_groups=True).count() == 3
    assert system.given(failed="A").cuts(keep_groups=True).count() == 0


@pytest.mark.parametrize("method", ["search", "diagram"])
def test_tuples_are_the_same_sets_sorted(method):
    long_ways = rt.series(*map(str, range(80)), rt.parallel("x", "+", rt.series(*range(100, 150))))
    few_of_many = rt.series(*(rt.parallel(f"z{pair}", f"a{pair}") for pair in range(400)))
    assert sorted(few_of_many.cuts(method).tuples()) == sorted(
        (f"a{pair}", f"z{pair}") for pair in range(400)
    )
    for system in (grid(4).connect((0, 0), (3, 3)), long_ways, long_ways.given(failed="7")):
        for family in (system.paths(method), system.cuts(method)):
            assert list(family.tuples()) == [tuple(sorted(members)) for members in family]


def test_cuts_that_keep_groups_say_when_others_were_left_out():
    net = network_of(["xt", "yt", "xy", "tu", "tv"])
    kept = net.connect(["x", "y"], ["u", "v"], need="any").cuts(keep_groups=True)
    assert (list(kept), kept.complete) == ([{"x-t", "y-t"}], False)
    with pytest.raises(rt.ModelError, match="not complete"):
        rt.System.from_cuts(kept)
    assert net.connect("x", "u", need="any").cuts(keep_groups=True).complete


def test_paths_are_not_taken_for_cuts():
    system = rt.System.from_paths([{"a", "b"}, {"c"}])
    for wrong in (
        lambda: rt.System.from_cuts(system.paths()),
        lambda: rt.System.from_paths(system.cuts()),
        lambda: rt.check_duality(system.cuts(), system.paths()),
    ):
        with pytest.raises(rt.ModelError, match=r"expected a system's \w+, but got its"):
            wrong()


def test_a_sample_respects_max_memory():
    paths = grid(7).connect((0, 0), (6, 6)).paths(max_memory="20M")
    assert len(paths.sample(1000)) == 1000
    with pytest.raises(rt.TooLargeError, match="draw fewer"):
        paths.sample(300_000)


def test_families_compare_and_pickle(bridge):
    assert bridge.cuts() == bridge.cuts("fault-tree") == rt.System.from_cuts(bridge.cuts()).cuts()
    assert bridge.paths() != bridge.cuts() != bridge.cuts(max_order=2)
    assert bridge.cuts(max_order=2) != bridge.cuts().filter(min_order=3)
    for family in (bridge.paths(limit=3), bridge.cuts().filter(min_order=3).filter(avoiding="a")):
        twin = pickle.loads(pickle.dumps(family))
        assert (list(twin), twin.complete) == (list(family), False)
    huge = grid(7).connect((0, 0), (6, 6)).paths().filter(max_order=40)
    assert pickle.loads(pickle.dumps(huge)) == huge


def test_a_mistyped_member_is_noticed():
    with pytest.warns(rt.ReltoolWarning, match="did you mean 'spare'"):
        assert {"pump", "spair"} not in rt.parallel("pump", "spare").cuts()
