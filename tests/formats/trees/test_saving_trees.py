"""A system comes back from Open-PSA with its laws, its shared risks and its common causes."""

import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reltool as rt
from reltool.system import problem_of
from tests.formats.generated import models, names
from tests.formats.trees.mef import TIME, A, B, define, floats, mef, needs_scram, scram
from tests.formats.trees.test_laws import FORMULAS, LIFE, group, with_law

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.xml"


@pytest.fixture
def saved(path):
    def saved(system):
        system.save(path)
        return rt.load_fault_tree(path)

    return saved


@settings(max_examples=30)
@given(failure=st.dictionaries(names, models(lives=("weibull_min", "expon")), min_size=1))
def test_names_and_models_come_back_exactly(saved, failure):
    system = rt.series(*failure, failure=failure)
    old, new = problem_of(system), problem_of(saved(system))
    assert (new.names, new.models) == (old.names, old.models)


SHIFTED = [
    (stats.weibull_min(2, 50, 1000), 0.25),
    (stats.weibull_min(c=2, scale=1000, loc=50), 0.25),
    (stats.weibull_min(2, scale=1100), 0.25),
    (stats.expon(50, 1000), 0.5),
    (stats.rayleigh(loc=50, scale=1000), 0.125),
]


@pytest.mark.parametrize(("life", "hazard"), SHIFTED)
def test_a_weibull_by_any_name(saved, life, hazard):
    back = saved(rt.series("a", failure={"a": {"life": life}}))
    assert back.unreliability(time=550) == pytest.approx(-math.expm1(-hazard), rel=1e-12)


@needs_scram
@pytest.mark.parametrize(("life", "hazard"), SHIFTED)
def test_scram_reads_the_same_weibull(path, life, hazard):
    rt.series("a", failure={"a": {"life": life}}).save(path)
    assert scram(path, "--mission-time", "550")[0] == pytest.approx(-math.expm1(-hazard), rel=1e-5)


def test_a_shifted_weibull_keeps_its_shift_and_its_mean(tree, saved):
    back = saved(tree(with_law(f"<Weibull>{floats(1000, 2, 50)}{TIME}</Weibull>")))
    assert back.unreliability(time=[40, 550]) == pytest.approx([0, -math.expm1(-0.25)])
    assert back.mttf() == pytest.approx(50 + 500 * math.sqrt(math.pi))


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_comes_back_step_for_step(tree, saved, name):
    system = tree(with_law(FORMULAS[name]))
    assert problem_of(saved(system)).models == problem_of(system).models


def test_numbers_that_a_float_would_round(saved):
    assert saved(rt.series("a", failure=Fraction(1, 3))).unreliability() == Fraction(1, 3)
    assert saved(rt.series("a", failure={"a": {"reliability": 1e-20}})).reliability() == 1e-20


def test_a_life_that_has_no_law_is_named(path):
    with pytest.warns(rt.ReltoolWarning, match="scipy lifetime distributions of 'a'"):
        rt.series("a", failure={"a": {"life": stats.lognorm(0.5)}}).save(path)


def test_a_law_that_was_edited_goes_before_our_attributes(path):
    rt.series("a", failure=Fraction(1, 4)).save(path)
    path.write_text(path.read_text().replace('"0.25"', '"0.5"'))
    assert rt.load_fault_tree(path).unreliability() == 0.5


def test_a_rate_alone_is_that_of_an_event_repaired_at_once(tree):
    rate = '<attributes><attribute name="reltool-rate" value="0.001"/></attributes>'
    assert tree(with_law(rate + floats(0))).outages().per_year == pytest.approx(8.76)


def pair():
    net = rt.Network()
    links = [net.add_link("s", "t", name=name, failure=0.01) for name in "ab"]
    net.add_common_cause("cc", links, beta=0.2)
    return net.connect("s", "t")


def test_a_common_cause_still_takes_its_share_of_a_new_failure(saved):
    back = saved(saved(pair()))
    assert back.unreliability(failure=0.1) == pytest.approx(0.02 + 0.98 * 0.08**2)
    both = back & rt.series("a", failure=0.01)
    assert both.unreliability() == pytest.approx(1 - 0.998 * 0.992)


@pytest.mark.parametrize("total", [LIFE, f"<GLM>{floats(0, 0.01, 0.03)}{TIME}</GLM>"])
def test_a_group_over_a_law_of_time(tree, saved, total):
    back = saved(tree(mef(f"<and>{A}{B}</and>", "", group("beta-factor", [0.2], total, "ab"))))
    assert back.unreliability(failure=0.1) == pytest.approx(0.02 + 0.98 * 0.08**2)


def test_a_group_with_a_member_or_its_cause_given(saved):
    spare = rt.series("x").given(failed="x")
    assert (saved(pair().given(working="a")) | spare).unreliability() == pytest.approx(0.002)
    assert saved(pair().given(working="cc")).unreliability(failure=0.1) == pytest.approx(0.08**2)


def test_a_share_that_was_edited_is_used_as_written(path):
    pair().save(path)
    path.write_text(path.read_text().replace('"0.002"', '"0.5"'))
    with pytest.warns(rt.ReltoolWarning, match="'cc' does not match its share"):
        assert rt.load_fault_tree(path).unreliability() == pytest.approx(0.5 + 0.5 * 0.008**2)


def test_a_shared_risk_still_strikes_its_members_in_another_system(saved):
    system = rt.series("a", failure=0.1).with_shared_risk("fire", ["a"], failure=0.5)
    assert (saved(system) | rt.series("a")).unreliability() == pytest.approx(0.55)


def test_a_risk_on_a_perfect_link_spares_a_node_of_the_same_name(saved):
    net = rt.Network()
    net.add_link("s", "x", name="x", perfect=True)
    net.add_link("s", "x", name="other", perfect=True)
    net.add_node("x", failure=0.1)
    net.add_shared_risk("fire", ["link:x"], failure=0.5)
    both = saved(net.connect("s", "x")) & rt.series("y", failure=0)
    assert both.unreliability() == pytest.approx(0.1)


def test_a_list_of_members_must_be_one(tree):
    odd = '<attributes><attribute name="reltool-strikes" value="3"/></attributes>'
    with pytest.raises(rt.ModelError, match="reltool-strikes: expected a list of names"):
        tree(mef(A, define("basic-event", "a", odd + floats(0.1))))
