import pickle

import pytest

import reltool as rt
from tests.samples import ROOT, network_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

# So rare that overlaps do not show, and the figures can be added up by hand.
RARE = {"rate": 1e-9, "mttr": 5}
A_YEAR = 8760e-9


def ring():
    """s-a-b and s-d-c, with a tie between b and c."""
    net = rt.Network()
    net.add_node("s", source=True)
    for node in "abcd":
        net.add_node(node, customers=10, demand=0.1)
    net.add_link("s", "a", name="sa", breaker="from", **RARE)
    net.add_link("a", "b", name="ab", switch="both", **RARE)
    net.add_link("s", "d", name="sd", breaker="from", **RARE)
    net.add_link("d", "c", name="dc", switch="from", **RARE)
    net.add_link("b", "c", name="tie", standby=True, perfect=True)
    return net


def faults_and_hours(study, node):
    row = study.nodes[node]
    return pytest.approx((row.per_year / A_YEAR, row.hours_per_year / A_YEAR))


def test_switching_and_repair_by_hand():
    study = ring().supply(switching_time=1)
    expected = {"a": (2, 6), "b": (2, 2), "c": (2, 6), "d": (2, 6)}
    assert expected == {node: faults_and_hours(study, node) for node in "abcd"}
    assert study.caidi == pytest.approx(2.5)
    assert study.asai == 1 - study.saidi / 8760
    assert list(study.nodes)[-1] == "b"
    assert study.components["sa"].segment == study.nodes["a"].segment
    assert study.components["ab"].saidi_share == pytest.approx(0.1)
    assert "summed over single faults" in str(study)


def test_a_repair_may_be_quicker_than_switching():
    assert faults_and_hours(ring().supply(switching_time=24), "b") == (2, 10)


def test_a_planned_outage_closes_the_tie_that_it_needs():
    with pytest.warns(rt.ReltoolWarning, match="leave 'a' without supply"):
        study = ring().supply(switching_time=1, failed="sa")
    assert (study.nodes["a"].unreliability, study.nodes["a"].per_year) == (1, 0)
    # b now hangs on the other feeder, whose breaker also clears the faults of ab.
    assert faults_and_hours(study, "b") == (3, 11)
    assert faults_and_hours(study, "d") == (3, 7)
    assert study.components["dc"].customers_lost == 20
    assert "sa" not in study.components
    assert any("'tie' is closed" in note for note in study.notes)


def test_a_part_that_is_always_down_is_a_planned_outage():
    net = ring()
    net.add_shared_risk("works", ["ab"], failure=1)
    planned = ring().supply(switching_time=1, failed="ab")
    assert net.supply(switching_time=1).saidi == pytest.approx(planned.saidi)


def test_the_switching_time_is_needed_only_where_it_matters():
    with pytest.raises(rt.ModelError, match=r"'b'.*switching_time="):
        ring().supply()
    net = rt.Network()
    net.add_link("s", "a", breaker="from", **RARE)
    net.add_link("a", "b", breaker="from", **RARE)
    assert net.supply("s").switching_time is None


def test_who_is_reported_and_how_they_count():
    net = network_of(["sa", "ab"])
    assert (list(net.supply("s").nodes), net.supply("s").customers) == (["b", "a", "s"], 3)
    net.add_node("a", demand=2)
    study = net.supply("s")
    assert (list(study.nodes), study.saidi, study.eens) == (["a"], *map(pytest.approx, (876, 1752)))
    net.add_node("b", customers=7)
    study = net.supply("s")
    assert (study.nodes["a"].customers, study.saidi) == (0, pytest.approx(0.19 * 8760))


def test_sources_are_those_given_or_marked_or_required():
    net = network_of([(1, 2), (2, 3)])
    net.require(1, 3)
    assert net.supply().sources == (1,)
    net.add_node(2, source=True)
    assert net.supply().sources == (2,)
    assert net.supply([1, 3]).nodes[2].unreliability == pytest.approx(0.01)
    assert net.supply().lost_with("2-3") == (3,)


def test_a_common_cause_takes_both_lines():
    net = network_of(["st", "st"], failure=0.01)
    net.add_common_cause("storm", net.links, 0.1)
    study = net.supply("s")
    assert study.nodes["t"].unreliability == pytest.approx(0.001 + 0.999 * 0.009**2)
    assert (study.components["storm"].customers_lost, study.components["storm"].segment) == (
        1,
        None,
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda net: net.add_link("d", "e", failure=0.1), "'d-e' has a probability"),
        (lambda net: net.add_link("d", "far", standby=True, **RARE), "only standby links .* 'far'"),
    ],
)
def test_what_changes_the_meaning_is_said(change, words):
    change(net := ring())
    if "far" in net.nodes:
        net.add_node("far", customers=1)
    with pytest.warns(rt.ReltoolWarning, match=words):
        assert net.supply(switching_time=1).notes


def test_a_switching_time_without_rates_is_not_passed_over():
    with pytest.warns(rt.ReltoolWarning, match="switching time is not used"):
        network_of(["st"]).supply("s", switching_time=1)


@pytest.mark.parametrize(
    ("change", "keywords", "words"),
    [
        (lambda net: net.add_node("s", source=False), {}, "no source"),
        (lambda net: net.add_node("far", customers=1), {}, "no source reaches 'far'"),
        (lambda net: net.add_node("far", demand=1), {"failed": "sa"}, "reaches 'far', even"),
        (lambda net: net.add_link("a", "d", rate=1e-5), {}, "'a-d' needs .* repair time"),
        (lambda net: net.add_link("a", "d"), {}, "no failure probability for 'a-d'"),
        (lambda net: net.add_node("a", customers=-1), {}, "node 'a': customers must not be neg"),
        (lambda net: net.add_node("a", demand="high"), {}, "node 'a': demand must be a number"),
        (lambda net: net.add_link("a", "d", switch=True), {}, "'a-d': switch must name its end"),
        (lambda net: None, {"sources": "S"}, "unknown source 'S'"),
        (lambda net: None, {"failed": "sb"}, "unknown component 'sb'"),
        (lambda net: None, {"failed": "sa", "working": "sa"}, "both failed and working"),
        (lambda net: None, {"switching_time": -1}, "must not be negative"),
        (lambda net: None, {"tolerance": 2}, "tolerance"),
    ],
)
def test_bad_input_is_told(change, keywords, words):
    def study():
        change(net := ring())
        net.supply(**{"switching_time": 1} | keywords)

    with pytest.raises(rt.ModelError, match=words):
        study()


def test_other_questions_say_what_they_pass_over():
    with pytest.warns(rt.ReltoolWarning, match="'tie' as an ordinary one.*the rest of its segment"):
        system = ring().connect("s", "a")
    assert system.cuts(max_order=1).count() == 0
    assert list(ring().supply(switching_time=1).system("a").cuts(max_order=1)) == [{"sa"}]


def test_a_study_outlives_changes_to_its_network_and_a_pickle():
    net = rt.load(ROOT / "models" / "feeder.toml")
    study = net.supply(switching_time=1, working="north 1")
    net.add_node("School", customers=1000)
    data = pickle.dumps(study)
    assert b"reltool." not in data
    assert b"numpy" not in data
    copy = pickle.loads(data)
    assert (str(copy), study.nodes["School"].customers) == (str(study), 1)
    assert copy.system("Works").unavailability() == study.system("Works").unavailability()


def test_data_frames():
    study = ring().supply(switching_time=1)
    assert study.to_pandas().loc["a", "per_year"] == study.nodes["a"].per_year
    assert study.to_pandas("components")["customers_lost"].sum() == 30


def test_new_ties_are_ranked_by_what_they_save():
    net = ring()
    net.add_link("a", "x", name="ax", switch="from", **RARE)
    net.add_link("x", "many", switch="from", perfect=True)
    net.add_link("x", "big", switch="from", perfect=True)
    net.add_node("many", customers=60)
    net.add_node("big", demand=5)
    tie = {"perfect": True, "standby": True}
    study, ties = net.supply(switching_time=1), [(end, "d", tie) for end in ("b", "big", "many")]
    ranked = study.rank_links(ties)
    assert list(ranked) == ["many-d", "big-d", "b-d"]
    assert next(iter(study.rank_links(ties, by="demand"))) == "big-d"
    # The faults of sa and ax now last one hour there, and not five.
    assert ranked["many-d"].saidi_saved == pytest.approx(0.6 * 8 * A_YEAR)
    assert ranked["big-d"].eens_saved == pytest.approx(5 * 8 * A_YEAR)
    with pytest.raises(rt.ModelError, match="'a-d': rates and fixed probabilities"):
        study.rank_links([("a", "d", 0.1)])


def test_hours_a_year_never_pass_the_year():
    net = rt.Network()
    net.add_node("town", customers=10, demand=2)
    net.add_link("s", "town", breaker="from", rate=0.01, mttr=10)
    for spur in range(8):
        net.add_link("town", spur, switch="from", rate=0.03, mttr=5)
    with pytest.warns(rt.ReltoolWarning, match="'town' overlap and add up to more than a year"):
        study = net.supply("s", switching_time=4)
    row = study.nodes["town"]
    assert (row.hours_per_year, row.unreliability, study.saidi, study.asai) == (8760, 1, 8760, 0)
    assert (study.eens, row.switching_hours) == pytest.approx((2 * 8760, 8760 / 1.1))
