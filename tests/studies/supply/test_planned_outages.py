"""Which standby links a planned outage closes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.studies.supply import ties
from tests.samples import ROOT
from tests.studies.supply.feeder_oracle import Feeder, random_feeder, with_timed_devices

LINE = {"rate": 0.1 / 8760, "mttr": 5}


@st.composite
def tied_feeders(draw):
    """With several more standby links, rare failures, and a part that is out."""
    rng = draw(st.randoms(use_true_random=True))
    feeder = random_feeder(rng, rng.randint(4, 8), 6)
    for number in range(3):
        feeder.links[f"tie{number}"] = {
            "ends": tuple(rng.sample(list(feeder.nodes), 2)),
            "directed": rng.random() < 0.2,
            "standby": True,
            "breaker": rng.choice([None, None, "from"]),
            "switch": None,
        }
    feeder.failures = {name: (rate / 100, mttr) for name, (rate, mttr) in feeder.failures.items()}
    failed = rng.choice(["e0", "e1", "e2"])
    feeder.failures.setdefault(failed, (1e-4, 4))
    return feeder, failed, rng


def shuffled(feeder, rng):
    old = [*feeder.nodes, *feeder.links, *feeder.risks]
    new = dict(zip(old, (f"x{n}" for n in rng.sample(range(99), len(old))), strict=True))

    def renamed(items, change=lambda value: value):
        return {new[name]: change(items[name]) for name in rng.sample(list(items), len(items))}

    links = renamed(feeder.links, lambda link: link | {"ends": tuple(map(new.get, link["ends"]))})
    risks = renamed(feeder.risks, lambda members: list(map(new.get, members)))
    return Feeder(renamed(feeder.nodes), links, renamed(feeder.failures), risks), new


@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
@given(tied_feeders())
def test_the_ties_are_the_best_of_all_under_any_names(drawn):
    feeder, failed, rng = drawn
    choices = feeder.restorations(failed)
    figures = [feeder.planned(1, failed, closed) for closed in choices]
    least = min(hours for hours, _ in figures)
    fewest = min(count for hours, count in figures if hours <= least * (1 + 1e-12))
    twin, new = shuffled(feeder, rng)
    study = twin.network().supply(switching_time=1, failed=new[failed])
    found = study.saidi * study.customers, study.saifi * study.customers
    assert found == pytest.approx((least, fewest), rel=1e-9)
    said = [note for note in study.notes if "this one has the lowest SAIDI" in note]
    assert [f"Of {len(choices)} possible" in note for note in said] == [True] * (len(choices) > 1)


def substation(feeders, quiet="B", busy="C"):
    """Each of some feeders on one bus has a tie to a quiet feeder and to a busy one."""
    net = rt.Network()
    net.add_node("grid", source=True)
    net.add_link("grid", "bus", name="transformer", breaker="both", **LINE)
    for number in range(feeders):
        own, calm, rough = (f"{letter}{number}" for letter in ("A", quiet, busy))
        for start, feeder in (("bus", own), ("grid", calm), ("grid", rough)):
            net.add_node(feeder, customers=100)
            net.add_link(start, feeder, breaker="from", switch="to", **LINE)
        net.add_link(rough, f"end{number}", switch="from", rate=2 / 8760, mttr=5)
        for other in sorted([calm, rough]):
            net.add_link(own, other, standby=True, perfect=True)
    net.add_shared_risk("works", ["bus"], **LINE)
    return net


@pytest.mark.filterwarnings("error::reltool.ReltoolWarning")
@pytest.mark.parametrize(("quiet", "busy"), ["BC", "CB"])
def test_the_quiet_feeder_is_chosen_whatever_it_is_called(quiet, busy):
    study = substation(1, quiet, busy).supply(switching_time=1, failed="works")
    # The tied feeders go off with either one's line, and the busy one with its line and its spur.
    assert study.saifi == pytest.approx((0.2 + 0.2 + 2.1) / 3, rel=1e-3)
    assert f"'A0-{quiet}0' is closed" in str(study)
    assert "Of 2 possible choices" in str(study)
    assert f"leaves 'A0-{busy}0' open" in str(study)


@pytest.mark.filterwarnings("error::reltool.ReltoolWarning")
@pytest.mark.parametrize(("quiet", "busy"), ["BC", "CB"])
def test_saifi_decides_where_switching_takes_no_time(quiet, busy):
    study = substation(2, quiet, busy).supply(switching_time=0, failed="works")
    assert f"links 'A0-{quiet}0', 'A1-{quiet}1' are closed" in str(study)


@pytest.mark.parametrize(("quiet", "busy"), ["BC", "CB"])
def test_too_many_choices_are_searched_with_a_warning(quiet, busy):
    with pytest.warns(rt.ReltoolWarning, match="too many choices of standby links"):
        study = substation(12, quiet, busy).supply(switching_time=1, failed="works")
    assert study.saifi == pytest.approx((0.2 + 0.2 + 2.1) / 3, rel=1e-3)


@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
@given(tied_feeders())
def test_the_search_ends_at_a_true_choice(drawn):
    feeder, failed, _ = drawn
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ties, "_MOST_COMPARED", 0)
        study = feeder.network().supply(switching_time=1, failed=failed)
    figures = [feeder.planned(1, failed, closed) for closed in feeder.restorations(failed)]
    found = study.saidi * study.customers, study.saifi * study.customers
    assert pytest.approx(found, rel=1e-9) in figures


@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
@given(tied_feeders())
def test_with_timed_and_stuck_devices(drawn):
    feeder, failed, rng = drawn
    with_timed_devices(rng, feeder)
    least = min(feeder.planned(1, failed, closed)[0] for closed in feeder.restorations(failed))
    study = feeder.network().supply(switching_time=1, failed=failed)
    if max(row.hours_per_year for row in study.nodes.values()) < 8760 or not study.switching_time:
        assert study.saidi * study.customers == pytest.approx(least, rel=2e-6)
    assert study.saidi * study.customers <= least * (1 + 2e-6)


def test_a_perfect_tie_is_taken_out_by_following_the_errors_advice():
    net = rt.load(ROOT / "models" / "feeder.toml")
    with pytest.raises(rt.ModelError, match=r"that link is perfect.*rate or probability of 0"):
        net.supply(switching_time=1, failed="tie")
    with_tie = net.supply(switching_time=1).saidi
    net.change_link("tie", rate=0, mttr=1)
    assert net.supply(switching_time=1, failed="tie").saidi > with_tie
