"""Devices with times and faults of their own, by hand calculations."""

import pickle

import pytest

import reltool as rt
from reltool import ModelError

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

LINE = {"rate": 0.1 / 8760, "mttr": 5}


def feeder():
    """S -L1- A -L2- B, and a fused lateral L3 from A to C."""
    net = rt.Network()
    net.add_node("S", source=True)
    for node in "ABC":
        net.add_node(node, customers=1)
    net.add_link("S", "A", name="L1", breaker="from", perfect=True)
    net.add_link("A", "B", name="L2", switch="from", **LINE)
    net.add_link("A", "C", name="L3", breaker="from", **LINE)
    return net


def test_a_switch_with_its_own_time_needs_none_of_the_study():
    net = feeder()
    net.add_device("L2", "A", switching_time="3 min")
    study = net.supply()
    assert study.nodes["A"].hours_per_year == pytest.approx(0.1 * 0.05)
    assert "Switching takes 0.05 h where the model gives a time." in study.notes[0]
    net.add_device("L3", "A", kind="fuse", stuck=0.1)
    with pytest.raises(ModelError, match="give switching_time="):
        net.supply()
    row = net.supply(switching_time=2).nodes["A"]
    assert (row.per_year, row.hours_per_year) == pytest.approx((0.11, 0.1 * 0.05 + 0.01 * 2))


def test_a_devices_fault_is_a_component_of_every_question():
    net = feeder()
    net.add_device("L3", "A", kind="Fused cutout", rate="0.01/year", mttr="1 day")
    assert net.supply(switching_time=1).lost_with("L3@A") == ("A", "B", "C")
    with pytest.warns(rt.ReltoolWarning, match="only supply"):
        assert set(net.connect("S", "B").cuts().tuples()) == {("L2",), ("L3@A",)}
    with pytest.raises(ModelError, match="'L3@A': give each a name"):
        net.add_device("L3", "A", **LINE)
    net.add_device("L3", "A", kind="breaker", name="CB", **LINE)
    assert "CB" in (parts := net.supply(switching_time=1).components)
    assert "L3@A" not in parts
    net.add_device("L3", "A", kind="breaker")
    assert net.links == feeder().links


def test_stuck_breakers_that_add_up_to_more_than_one():
    net = feeder()
    net.add_node("C", source=True)
    net.add_device("L3", "A", kind="breaker", stuck=0.6)
    net.add_device("L1", "S", kind="breaker", stuck=0.5)
    with pytest.raises(ModelError, match=r"'L1', 'L3' must all open for a fault of 'L2'.* to 1\.1"):
        net.supply(switching_time=1)


def test_times_that_cannot_count_are_warned_of():
    net = rt.Network()
    net.add_link("S", "A", name="L", failure=0.1)
    net.add_device("L", "S", kind="breaker", stuck=0.1)
    with pytest.warns(rt.ReltoolWarning, match="stuck breakers are ignored"):
        net.supply("S")


@pytest.mark.parametrize(
    ("place", "keywords", "message"),
    [
        (("L9", "A"), {}, "no link is called 'L9'"),
        (("L2", "C"), {}, "does not touch node 'C'"),
        (("L2", "Z"), {}, "unknown node 'Z'"),
        (("L2", "A"), {"kind": "pump"}, "unknown kind of device 'pump'"),
        (("L2", "A"), {"stuck": 0.1}, "only a breaker or a fuse"),
        (("L2", "A"), {"kind": "fuse", "stuck": 1.5}, "stuck must"),
        (("L2", "A"), {"switching_time": -1}, "must not be negative"),
        (("L2", "A"), {"switching_time": float("nan")}, "switching_time"),
        (("L2", "A"), {"mttr": 5}, "not a failure model"),
        (("L2", "A"), {"stuk": 0.1}, "did you mean 'stuck'"),
    ],
)
def test_a_bad_device_is_refused_and_changes_nothing(place, keywords, message):
    net = feeder()
    with pytest.raises(ModelError, match=message):
        net.add_device(*place, **keywords)
    assert net.links == feeder().links


def test_only_a_standby_link_takes_a_time():
    with pytest.raises(ModelError, match="add_device"):
        feeder().add_link("B", "C", switch="from", switching_time=1)


def test_a_study_with_devices_survives_a_pickle():
    net = feeder()
    net.add_device("L3", "A", kind="fuse", stuck=0.1, switching_time=2, **LINE)
    study = net.supply(switching_time=1)
    assert str(pickle.loads(pickle.dumps(study))) == str(study)
    assert pickle.loads(pickle.dumps(net)).links == net.links


def test_the_report_lists_them(tmp_path):
    net = feeder()
    net.add_device("L3", "A", kind="fuse", stuck=0.125, name="<F1>", **LINE)
    net.add_link("B", "C", name="tie", standby="to", switching_time=0.375, perfect=True)
    rt.write_report(net, tmp_path / "a.html", switching_time=1)
    page = (tmp_path / "a.html").read_text("utf-8")
    section = page.partition('id="devices"')[2].partition("</section>")[0]
    assert all(text in section for text in ("&lt;F1&gt;", "0.125", "standby link", "0.375"))
    assert "breaker on L3 at A" in page
    assert "<F1>" not in page


def test_a_candidate_whose_device_can_fail_is_not_ranked_by_its_importance():
    net, offered = rt.Network(), rt.Network()
    net.add_link("s", "t", failure=0.1)
    offered.add_device(offered.add_link("s", "t", name="new", failure=0.1), "s", failure=0.5)
    with pytest.raises(ModelError, match="a device that can fail: 'new@s'"):
        net.connect("s", "t").rank_links(offered)
