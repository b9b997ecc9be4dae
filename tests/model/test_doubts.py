import numpy as np
import pytest
from matplotlib.figure import Figure

import reltool as rt
from reltool.formats.drafts.checks import suspicions
from reltool.model.network_data import data_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

SOUND, SLIP = {"rate": 1e-5, "mttr": 12}, {"rate": 0.1, "mttr": 12}


def network(link=SOUND, node=SOUND, risk=SOUND):
    net = rt.Network()
    net.add_node("s", source=True)
    net.add_link("s", "x", name="a", **link)
    net.add_link("x", "t", name="b", **SOUND)
    net.add_node("x", **node)
    net.add_shared_risk("duct", ["a", "b"], **risk)
    net.require("s", "t")
    return net


def warnings_of(call):
    with pytest.warns(rt.ReltoolWarning) as caught:
        call()
    assert {warning.filename for warning in caught} == {__file__}
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(("kind", "name"), [("link", "a"), ("node", "x"), ("risk", "duct")])
@pytest.mark.parametrize(
    "call",
    [
        lambda net: net.system().reliability(),
        lambda net: net.system().unavailability(time=[1, 2]),
        lambda net: net.system().reliability(failure={"b": [0.1, 0.9]}),
        lambda net: net.system().outages(),
        lambda net: net.system().importance(),
        lambda net: net.system().analyze(),
        lambda net: net.system().estimate(),
        lambda net: net.system().bounds(),
        lambda net: net.system().pairs(),
        lambda net: net.system().rank_links([("s", "t", 0.1), ("s", "x", 0.1)]),
        lambda net: net.system().uncertainty(rt.lognormal(2), samples=5),
        lambda net: net.system().cuts().most_likely(1),
        lambda net: (net.system() | rt.series("spare", failure=0.1)).reliability(),
        lambda net: net.supply(),
        lambda net: rt.plot_importance(net.system(), Figure().subplots()),
        lambda net: rt.plot_curve(net.system(), Figure().subplots()),
    ],
)
def test_each_call_warns_once_in_the_words_of_check(call, kind, name):
    net = network(**{kind: SLIP})
    (doubt,) = suspicions(data_of(net))
    assert f"(is the rate per year?): '{name}'." in doubt
    assert warnings_of(lambda: call(net)) == [doubt]


def test_a_report_warns_once_and_shows_the_doubt(tmp_path):
    page = tmp_path / "report.html"
    assert len(warnings_of(lambda: rt.write_report(network(SLIP), page))) == 1
    assert "is the rate per year?" in page.read_text("utf-8")


def test_a_block_with_a_reliability_for_a_failure():
    (doubt,) = warnings_of(rt.parallel("b", "a", failure=0.9).reliability)
    assert "(is it a reliability?): 'a', 'b'." in doubt


def test_a_common_cause_does_not_hide_what_it_splits():
    pair = rt.parallel("a", "b", failure=0.9).with_common_cause("both", ["a", "b"], 0.8)
    (doubt,) = warnings_of(pair.reliability)
    assert ": 'a', 'b'." in doubt


def test_a_rate_in_the_call_is_doubted_as_one_in_the_model():
    system = network().system()
    for failure in ({"a": SLIP}, {"a": {"rate": 0.1}}, "rate=0.1,mttr=12"):
        assert "per year" in warnings_of(lambda f=failure: system.outages(failure=f))[0]
    slipped = network(SLIP).system()
    assert "per year" in warnings_of(lambda: slipped.outages(failure={"a": {"mttr": 8}}))[0]


def test_numbers_that_are_not_used_are_not_doubted():
    net = network(SLIP)
    system = net.system()
    assert (system.paths().count(), system.cuts().count(), system.polynomial()[-1]) == (1, 4, 1)
    assert "components" in system.explain()
    assert system.given(failed="a").reliability() == 0
    assert system.reliability(failure=0.5) == 0.0625
    assert system.availability(failure={"a": SOUND}) == pytest.approx(1.00012**-4)
    assert net.supply(working="a").saidi < 3


def test_a_failure_of_1_may_be_the_reliability_of_a_perfect_part():
    net = network(link={"failure": 1})
    (doubt,) = suspicions(data_of(net))
    assert "(is it a reliability?): 'a'." in doubt
    assert warnings_of(net.system().reliability) == [doubt]
    assert net.system().given(failed="a").reliability() == 0


def test_deliberate_values_are_not_doubted():
    part = rt.series("a", failure=0.5)
    assert part.unreliability() == 0.5
    assert part.unreliability(failure=0.9) == part.unreliability(failure={"a": 0.9}) == 0.9
    assert part.unreliability(failure=np.array([[0.25], [0.75]])).tolist() == [0.25, 0.75]
    swept = part.availability(failure={"a": {"rate": [1, 3], "mttr": 1}})
    assert swept.tolist() == [0.5, 0.25]
    worn = rt.series("a", failure={"a": {"mttf": 10}})
    assert worn.reliability(time=50) == pytest.approx(np.exp(-5))


def test_an_event_of_a_fault_tree_may_be_likely(tmp_path):
    file = tmp_path / "tree.dft"
    file.write_text('toplevel "T";\n"T" and "a" "b";\n"a" prob=0.9;\n"b" prob=0.1;\n')
    assert rt.load_fault_tree(file).unreliability() == pytest.approx(0.09)
