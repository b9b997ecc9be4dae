import pickle
import tomllib

import pytest

import reltool as rt
from tests.samples import ROOT


def two_feeders(**tie):
    """Feeders to A and B, each behind a breaker and before a switch, and a tie from A to B."""
    net = rt.Network()
    net.add_node("S", source=True)
    for node in "AB":
        net.add_node(node, customers=1)
        net.add_link("S", node, name=f"to {node}", breaker="from", switch="to", perfect=True)
    net.add_link("A", "B", name="tie", rate="0.4/year", mttr=5, **tie)
    return net


@pytest.mark.parametrize(
    ("tie", "hours"),
    [
        ({"standby": True}, {"A": 0, "B": 0}),
        ({"standby": "to"}, {"A": 2, "B": 0}),
        ({"standby": "from"}, {"A": 0, "B": 2}),
        ({"standby": "to", "switch": "from"}, {"A": 0.4, "B": 0}),
        ({"standby": "to", "breaker": "from"}, {"A": 0, "B": 0}),
    ],
)
def test_a_fault_on_a_tie_reaches_its_live_end(tie, hours):
    study = two_feeders(**tie).supply(switching_time=1)
    found = {node: row.hours_per_year for node, row in study.nodes.items()}
    assert found == pytest.approx(hours, rel=1e-3)


@pytest.mark.parametrize(("standby", "number"), [(True, 2), ("from", 3), ("to", 3)])
def test_only_an_open_end_needs_format_3(tmp_path, standby, number):
    net = two_feeders(standby=standby)
    net.save(path := tmp_path / "net.toml")
    assert tomllib.loads(path.read_text())["format"] == number
    for copy in (rt.load(path), pickle.loads(pickle.dumps(net))):
        assert copy.links["tie"].standby == standby


def test_both_ends_are_true_and_other_words_are_refused():
    assert two_feeders(standby="both").links["tie"].standby is True
    with pytest.raises(rt.ModelError, match="standby must be True, False, 'from' or 'to'"):
        two_feeders(standby="A")


def test_a_stored_file_of_format_3_opens_whole():
    study = rt.load(ROOT / "tests" / "data" / "format3" / "open_end.toml").supply()
    assert (study.eens, study.demand_unit) == (pytest.approx(40 * 8.76), "kW")
