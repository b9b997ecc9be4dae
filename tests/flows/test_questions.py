"""What a flow takes, what it refuses, and what other questions make of capacities."""

import math
import pickle
from fractions import Fraction

import pytest

import reltool as rt
from tests.samples import ROOT

LEVELS = {0: 0.1, 1: 0.2, 3: 0.7}


def refused(words):
    return pytest.raises(rt.ModelError, match=words)


def pair():
    net = rt.Network()
    net.add_link("s", "t", name="a", capacity=2, failure=0.1)
    net.add_link("s", "t", name="b", capacity=LEVELS)
    return net


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"capacity": {0: 0.1, 1: 0.8}}, "add up to 0.9"),
        ({"capacity": -1}, "must not be negative"),
        ({"capacity": {-1: 0.5, 1: 0.5}}, "must not be negative"),
        ({"capacity": {0: -0.5, 1: 1.5}}, "between 0 and 1"),
        ({"capacity": math.nan}, "finite"),
        ({"capacity": "10G"}, "must be a number"),
        ({"capacity": LEVELS, "failure": 0.1}, "cannot also have a failure model"),
        ({"capacity": LEVELS, "perfect": True}, "cannot also be perfect"),
    ],
)
def test_a_bad_capacity_names_its_part_and_changes_nothing(keywords, words):
    net = rt.Network()
    with refused(f"link 'main'.*{words}"):
        net.add_link("s", "t", name="main", **keywords)
    with refused(f"node 'plant'.*{words}"):
        net.add_node("plant", **keywords)
    assert not net.nodes
    if len(keywords) == 1:
        with refused(f"component 'unit'.*{words}"):
            rt.at_least(1, {"unit": keywords["capacity"]})


def test_a_missing_demand_or_source_is_named():
    net = pair()
    with refused("target 't' has no demand"):
        net.flow("s", "t")
    with refused("no node is marked as a source"):
        net.flow()
    with refused("no node has a demand"):
        net.flow("s")
    with refused("demand must not be negative"):
        net.flow("s", "t", -1)
    net.add_node("t", customers=5)
    with refused("'t' has customers, and no demand"):
        net.flow("s")


def test_the_models_own_question_gives_the_ends():
    net = pair()
    net.require("s", "t")
    assert net.flow(demand=3).reliability() == pytest.approx(0.88)


def test_what_is_unlimited_or_ignored_is_said():
    net = pair()
    net.add_link("t", "u", name="bare", failure=0.5)
    net.add_link("u", "v", name="bus", perfect=True)
    with pytest.warns(rt.ReltoolWarning, match="^1 link that can fail has no capacity.*'bare'$"):
        assert net.flow("s", "v", 3).reliability() == pytest.approx(0.44)
    net = pair()
    net.add_node("t", capacity=1)
    with pytest.warns(rt.ReltoolWarning, match="capacity of node 't' is ignored"):
        assert net.flow("s", "t", 3).reliability() == pytest.approx(0.88)


@pytest.mark.parametrize(
    ("parts", "demand", "works"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.3], 0.1 + 0.2, True),
        ([0.1, 0.7], 0.8, True),
        ([1 / 3] * 3, 1, True),
        ([math.pi, math.e], math.pi + math.e, True),
        ([0.1, 0.2], 0.3000001, False),
        ([10**10, 10**10 + 1], 2 * 10**10 + 2, False),
        ([1e-12, 2e-12], 3e-12, True),
    ],
)
def test_rounding_does_not_decide(parts, demand, works):
    system = rt.at_least(demand, dict(enumerate(parts)), failure=0.5)
    down = 1 - works * 0.5 ** len(parts)
    assert [system.unreliability(m) for m in ("diagram", "sweep", "probing")] == [down] * 3
    assert system.shortfall([demand, 2 * demand]).probability[0] == down


def test_a_demand_that_cannot_be_met():
    system = pair().flow("s", "t", demand=6)
    assert (system.unreliability(), list(system.paths())) == (1, [])
    assert (list(system.cuts()), list(system.cuts().vectors())) == ([frozenset()], [{}])
    assert system.shortfall().expected == pytest.approx(6 - 1.8 - 2.3)


def test_other_questions_take_levels_to_be_down_at_0():
    net = pair()
    assert net.connect("s", "t").unreliability() == pytest.approx(0.01)
    assert set(net.connect("s", "t").cuts()) == {frozenset("ab")}
    study = net.supply("s")
    assert study.nodes["t"].unreliability == pytest.approx(0.01)
    assert "Capacities are ignored" in str(study)
    net.add_link("t", "u", name="c", capacity={1: 0.5, 2: 0.5})
    assert net.connect("s", "u").unreliability() == pytest.approx(0.01)
    pairs = net.flow("s", "u", 2).given(failed=["b", "c"]).pairs()
    assert pairs["s", "u"].unreliability == pytest.approx(0.1)


def test_a_family_of_vectors():
    paths, cuts = (getattr(pair().flow("s", "t", 3), kind)() for kind in ("paths", "cuts"))
    assert paths.components == ("a", "b>=1", "b>=3")
    assert paths.most_likely(2) == [
        ({"a", "b>=1"}, pytest.approx(0.81)),
        ({"b>=3"}, pytest.approx(0.7)),
    ]
    assert cuts.most_likely(2) == [
        ({"b<=0"}, pytest.approx(0.1)),
        ({"a", "b<=1"}, pytest.approx(0.03)),
    ]
    assert list(cuts.filter(containing="b<=1")) == [{"a", "b<=1"}]
    assert not paths.filter(avoiding="b")
    assert pickle.loads(pickle.dumps(cuts)) == cuts
    with refused("has levels, so name one of 'b>=1', 'b>=3'"):
        paths.filter(containing="b")
    with refused("'b' has more levels"):
        rt.System.from_paths(paths)
    with pytest.warns(rt.ReltoolWarning, match="levels of 'b' are taken as separate"):
        rt.System.from_paths(list(paths))


@pytest.mark.parametrize(
    "ask",
    [
        *(
            lambda x, name=name: getattr(x, name)()
            for name in ("mttf", "outages", "polynomial", "formula", "fault_tree", "to_sympy")
        ),
        lambda x: x.save("never.xml"),
        lambda x: x.with_common_cause("cause", ["a", "b"], 0.1),
    ],
)
def test_what_needs_two_states_names_the_part(ask):
    with refused("'b' has (more )?levels"):
        ask(pair().flow("s", "t", 3))


def test_a_level_is_no_component():
    with refused("unknown component 'b>=3'"):
        pair().flow("s", "t", 3).given(working="b>=3")


def test_a_new_failure_probability_is_that_of_the_lowest_level():
    system = pair().flow("s", "t", 3)
    assert system.reliability(failure={"b": 0.55}) == pytest.approx(0.35 + 0.1 * 0.9)
    assert system.reliability(failure=[[0, 0.1], [1, 0.1]]).tolist() == pytest.approx([0.9, 0.7])
    row = system.importance(failure={"b": 0})["b"]
    assert (row.birnbaum, row.criticality) == (pytest.approx(1), pytest.approx(1))


def test_time_outages_and_the_mean_life_are_those_of_the_same_vote():
    sizes = {"a": 5, "b": 5, "c": 6}
    for model, ask in (
        ({"rate": 1e-3}, lambda x: [x.mttf(), *x.reliability(time=[10, 500])]),
        ({"rate": 1e-3, "mttr": 8}, lambda x: [x.outages().frequency, x.availability(time=3)]),
    ):
        expected = ask(rt.k_of_n(2, list(sizes), failure=model))
        assert ask(rt.at_least(9, sizes, failure=model)) == pytest.approx(expected, rel=1e-9)
    assert rt.at_least(9, sizes).polynomial() == [0, 0, 3, -2]


def test_voting_with_levels_and_a_shared_risk():
    system = rt.at_least(4, {"a": 2, "b": {1: 0.1, 2: 0.2, 4: 0.7}}, failure=Fraction(1, 10))
    assert system.components == ("a", "b")
    struck = system.with_shared_risk("storm", ["a", "b"], failure=0.25)
    assert struck.reliability("sweep") == pytest.approx(0.75 * 0.88)
    assert struck.shortfall().expected == pytest.approx(0.25 * 3 + 0.75 * (0.09 + 0.03 + 0.04))
    assert set(struck.cuts()) == set(map(frozenset, [{"storm"}, {"b<=1"}, {"a", "b<=2"}]))
    with refused("levels of 'b' say how it fails"):
        rt.at_least(1, {"b": LEVELS}, failure={"b": 0.1})


def test_a_part_with_two_weights():
    both = rt.at_least(2, {"a": 2, "b": 1}, 0.1) & rt.at_least(5, {"a": 1, "b": 4}, 0.1)
    assert both.reliability() == pytest.approx(0.81)
    with refused("'a' has another capacity in each part"):
        both.paths().vectors()
    with refused("combined with others"):
        both.shortfall()
    with refused("needs a demand"):
        rt.series("a", failure=0.1).shortfall()


def test_candidates_bring_their_capacities():
    offered = [
        ("s", "t", {"capacity": 1, "failure": 0.5}),
        ("s", "t", {"capacity": {0: 0.5, 3: 0.5}}),
    ]
    gains = [row.gain for row in pair().flow("s", "t", 3).rank_links(offered).values()]
    assert gains == pytest.approx([0.5 * 0.12, 0.5 * 0.09])


@pytest.mark.parametrize("demand", [[1, -1], [1, math.nan], "3"])
def test_bad_demands(demand):
    with refused("demand"):
        pair().flow("s", "t", 3).shortfall(demand)


def test_the_report_and_the_map_name_levels(tmp_path):
    system = rt.load(ROOT / "models" / "adequacy.toml").flow().given(failed="hydro")
    rt.write_report(system, page := tmp_path / "report.html")
    text = page.read_text("utf-8")
    assert "wind&lt;=30" in text
    assert "capacity 0 (0.25), 30 (0.45), 90 (0.3)" in text
    assert "transport model" in text
    assert "sweep" in system.explain()
