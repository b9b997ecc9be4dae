"""Multiple Greek letters and alpha factors, for networks and for systems."""

import pickle
from fractions import Fraction

import pytest

import reltool as rt
from tests.samples import ROOT

MGL, ALPHA = {"mgl": [0.1, 0.3]}, {"alpha": [0.9, 0.07, 0.03]}
# The shares of one member's failure: independent, with one other member, and with both others.
SHARES = [(MGL, (0.9, 0.035, 0.03)), (ALPHA, (0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13))]


def three_links(**factors):
    net = rt.Network()
    for name in "abc":
        net.add_link("s", "t", name=name, failure=0.1)
    net.add_common_cause("cc", ["c", "a", "b"], **factors)
    net.require("s", "t")
    return net


def all_three_fail(own, pair, triple):
    by_pairs = (1 - pair) ** 3 * own**3 + 3 * pair * (1 - pair) ** 2 * own
    return triple + (1 - triple) * (by_pairs + 3 * pair**2 * (1 - pair) + pair**3)


@pytest.mark.parametrize(("factors", "shares"), SHARES)
def test_networks_and_systems_match_the_closed_form(factors, shares):
    block = rt.parallel(*"abc", failure=0.1).with_common_cause("cc", list("abc"), **factors)
    network = three_links(**factors).system()
    assert block.components == network.components
    for system in (
        block,
        network,
        network | rt.parallel(*"abc"),
        pickle.loads(pickle.dumps(network)),
    ):
        for whole, found in [
            (0.1, system.unreliability()),
            (0.2, system.unreliability(failure=0.2)),
        ]:
            assert found == pytest.approx(all_three_fail(*(whole * share for share in shares)))


def test_a_system_matches_the_group_of_a_file():
    tree = rt.load_fault_tree(ROOT / "tests" / "data" / "trees" / "ccf_mgl.xml")
    pumps = [f"pump{number}" for number in range(1, 5)]
    train = rt.parallel("pump1", "bypass", failure={"bypass": 0.01})
    system = rt.series(rt.k_of_n(2, pumps, failure=0.02), train)
    system = system.with_common_cause("pumps", pumps, mgl=[0.1, 0.3, 0.4])
    assert system.unreliability() == pytest.approx(0.0010382335765451777)
    assert set(system.cuts()) == set(tree.cuts())


def test_fractions_stay_exact():
    system = rt.parallel(*"abc", failure=Fraction(1, 10)).with_common_cause(
        "cc", list("abc"), **MGL
    )
    assert system.unreliability() == all_three_fail(*map(Fraction, ("0.09", "0.0035", "0.003")))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", ["toml", "json", "graphml"])
@pytest.mark.parametrize("factors", [MGL, ALPHA])
def test_saving_keeps_the_factors(tmp_path, ending, factors):
    net = three_links(**factors)
    net.save(path := tmp_path / f"net.{ending}")
    assert rt.load(path).shared_risks == net.shared_risks
    assert rt.Network.from_networkx(net.to_networkx()).shared_risks == net.shared_risks
    assert ending != "toml" or "format = 2" in path.read_text()


def test_a_table_says_that_it_cannot_hold_them(tmp_path):
    with pytest.warns(rt.ReltoolWarning, match="shared risk 'cc'"):
        three_links(**MGL).save(tmp_path / "net.csv")


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ({}, "needs a beta"),
        ({"beta": 0.1, **MGL}, "exactly one"),
        ({"mgl": 0.1}, "a list"),
        ({"mgl": [0.1, 0.2, 0.3]}, "at most 2 factors"),
        ({"alpha": [0.07, 0.03]}, "sum to 1"),
        ({"mgl": [2]}, "between 0 and 1"),
    ],
)
def test_bad_factors(factors, message):
    with pytest.raises(rt.ModelError, match=f"common cause 'cc': .*{message}"):
        three_links(**factors)
