import math
from datetime import timedelta
from fractions import Fraction

import pytest
import sympy

import reltool as rt

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

REPAIRED = {"rate": 1e-4, "mttr": 48}
SPELLINGS = [
    ({"failure": "1%"}, {"failure": 0.01}),
    ({"failure": "1/3"}, {"failure": Fraction(1, 3)}),
    ({"reliability": "99.9%"}, {"failure": 0.001}),
    ({"rate": "0.876/year", "mttr": "2 days"}, REPAIRED),
    ({"rate": "100000 FIT", "mttr": 48}, REPAIRED),
    ({"mtbf": 1e4, "mttr": timedelta(days=2)}, REPAIRED),
    ({"rate": 1e-4, "repair_rate": "0.5/day"}, REPAIRED),
    ({"failure": "rate=0.876/yr,mttr=2 d"}, REPAIRED),
    ({"mttf": "2 years"}, {"rate": 1 / 17520}),
    ({"shape": 2, "scale": "1 year"}, {"shape": 2, "scale": 8760}),
]


@pytest.mark.parametrize(("written", "plain"), SPELLINGS)
def test_links_nodes_and_shared_risks_take_units(written, plain):
    net = rt.Network()
    net.add_link("s", "t", name="a", **written)
    net.add_node("s", **written)
    net.add_shared_risk("duct", ["a"], **written)
    for part in (net.links["a"], net.nodes["s"], net.shared_risks["duct"]):
        assert part.model.fields() == pytest.approx(plain)


@pytest.mark.parametrize(
    "failure",
    [
        "rate=0.876/yr,mttr=2 days",
        {"rate": "0.876/yr", "mttr": 48},
        {"rate": 1e-4, "mttr": 48},
        {"a": {"rate": "0.876/yr", "mttr": "48 h"}},
        {"a": "mttf=1e4,mttr=48"},
    ],
)
def test_every_failure_argument_takes_units(failure):
    down = pytest.approx(0.0048 / 1.0048)
    for made in (
        rt.series("a", failure=failure),
        rt.parallel(rt.series("a"), failure=failure),
        rt.System.from_paths([["a"]], failure),
        rt.System.from_cuts([["a"]], failure),
        rt.System.from_expression(sympy.Symbol("a"), failure),
    ):
        assert made.unavailability() == down
    bare = rt.series("a")
    assert bare.unreliability(failure=failure) == down
    assert bare.unavailability(failure=failure, time=[1e6])[0] == down
    assert bare.outages(failure=failure).unavailability == down
    assert bare.estimate(failure=failure).unreliability == down
    assert bare.bounds(failure=failure).unreliability[0] == down
    assert bare.importance(failure=failure)["a"].raw == pytest.approx(1.0048 / 0.0048)


def test_a_new_parameter_with_a_unit_leaves_the_others_standing():
    pump = rt.series("a", failure={"a": {"mttf": 72, "mttr": 1}})
    assert pump.availability(failure={"a": {"mttr": "0.125 days"}}) == pytest.approx(0.96)
    swept = pump.availability(failure={"a": {"mttf": "3 days", "mttr": [3, 8]}})
    assert swept == pytest.approx([0.96, 0.9])
    assert rt.series("a").mttf(failure="mttf=1 year") == pytest.approx(8760)


def test_shared_risks_and_common_causes_take_percentages():
    pair = rt.parallel("a", "b", failure="10%")
    assert pair.with_shared_risk("c", ["a"], failure="50%").unreliability() == pytest.approx(0.055)
    split = pytest.approx(0.02 + 0.98 * 0.08**2)
    assert pair.with_common_cause("c", ["a", "b"], "20%").unreliability() == split
    net = rt.Network()
    links = [net.add_link("s", "t", failure=0.1) for _ in range(2)]
    net.add_common_cause("c", links, mgl=["20%"])
    assert net.connect("s", "t").unreliability() == split


@pytest.mark.parametrize(
    ("rate", "length", "km", "per_year"),
    [
        ("0.1/km/yr", 2, 2, 0.2),
        ("0.1/km/yr", "500 m", 0.5, 0.05),
        ("3 per 100 km per year", "2 km", 2, 0.06),
        ("0.1/mile/yr", "2 miles", 3.218688, 0.2),
        ("0.1/yr", "2 km", 2, 0.1),
    ],
)
def test_a_rate_by_length(rate, length, km, per_year):
    net = rt.Network()
    link = net.links[net.add_link("s", "t", rate=rate, length=length)]
    assert (link.length, link.model.rate * 8760) == pytest.approx((km, per_year))


def test_a_bare_length_is_in_km_whatever_the_rate_says():
    net = rt.Network()
    with pytest.warns(rt.ReltoolWarning, match="is read in km"):
        net.add_link("s", "t", rate="1/mile/h", length=1.609344)
    assert math.isclose(net.links["s-t"].model.rate, 1)


def test_perfect_as_a_word():
    net = rt.Network()
    assert net.links[net.add_link("s", "t", failure="perfect")].perfect
    assert rt.series("a", "b", failure={"a": "perfect", "b": "25%"}).reliability() == 0.75


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"failure": ""}, "failure must be a number"),
        ({"rate": 1e-4, "mttr": "n/a"}, "mttr must be a number"),
        ({"failure": "150%"}, "between 0 and 1"),
        ({"rate": "8 h"}, "unknown unit of rate"),
        ({"rate": "0.1/km/yr"}, "needs a length"),
        ({"length": "2 h"}, "unknown unit of length"),
        ({"length": "-2 km"}, "must not be negative"),
        ({"failure": "rat=1/yr"}, "did you mean 'rate'"),
        ({"failure": "rate=1/yr,mttr=2", "mttr": 3}, "mttr is given twice"),
        ({"failure": "1%", "perfect": True}, "it is perfect"),
        ({"failure": "perfect", "rate": 1e-4}, "it is perfect"),
        ({"failure": "1%", "rate": "1/yr"}, "not a failure model"),
    ],
)
def test_what_cannot_be_read_is_rejected(keywords, message):
    net = rt.Network()
    with pytest.raises(rt.ModelError, match=f"link 's-t': .*{message}"):
        net.add_link("s", "t", **keywords)
    assert not net.links


def test_a_component_may_be_called_like_a_keyword():
    assert rt.System.from_paths([["rate"]], {"rate": 0.25}).reliability() == 0.75
    assert rt.series(rt.series("rate"), failure={"rate": 0.25}).reliability() == 0.75
    assert rt.series("rate").reliability(failure={"rate": 0.25}) == 0.75


def test_candidates_take_units_and_are_checked():
    net = rt.Network()
    net.add_link("s", "t", failure=0.5)
    by_length = {"rate": "0.438/km/yr", "mttr": "2 days", "length": "2000 m"}
    for spelled, down in (("25%", 0.25), (by_length, 0.0048 / 1.0048)):
        gain = net.connect("s", "t").rank_links([("s", "t", spelled)])["s-t"].gain
        assert gain == pytest.approx(0.5 * (1 - down))
    saidi = net.supply("s").rank_links([("s", "t", "25%")])["s-t"].saidi
    assert saidi == pytest.approx(0.125 * 8760 / 2)
    with pytest.warns(rt.ReltoolWarning, match="among the candidates.*is it a reliability") as said:
        net.connect("s", "t").rank_links([("s", "t", "99%")])
    assert len(said) == 1
