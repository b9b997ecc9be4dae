import pytest

import reltool as rt
from reltool import ModelError


def network(**changes):
    net = rt.Network()
    net.add_link("a", "b", name="L", **({"rate": 1e-4, "mttr": 8, "length": 2} | changes))
    net.add_link("b", "c", name="M", failure=0.1)
    return net


@pytest.mark.parametrize(
    ("changes", "as_if"),
    [
        ({}, {}),
        ({"rate": 1e-5}, {"rate": 1e-5}),
        ({"mttr": "2 days"}, {"mttr": 48}),
        ({"mttr": None}, {"mttr": None}),
        ({"mttf": 100}, {"rate": 0.01}),
        ({"rate": "8.76/km/yr"}, {"rate": 0.002}),
        ({"failure": 0.5}, {"rate": None, "mttr": None, "failure": 0.5}),
        ({"perfect": True}, {"rate": None, "mttr": None, "perfect": True}),
        ({"failure": "perfect"}, {"rate": None, "mttr": None, "perfect": True}),
        (
            {"capacity": {0: 0.5, 2: 0.5}},
            {"rate": None, "mttr": None, "capacity": {0: 0.5, 2: 0.5}},
        ),
        ({"standby": "to", "switching_time": "30 min"}, {"standby": "to", "switching_time": 0.5}),
        ({"directed": True, "weight": 3}, {"directed": True, "weight": 3}),
        ({"length": None}, {"length": None}),
    ],
)
def test_a_change_gives_the_link_that_could_have_been_added(changes, as_if):
    net, expected = network(), network(**as_if)
    system = net.connect("a", "c")
    before = system.unavailability()
    net.change_link("L", **changes)
    assert list(net.links.values()) == list(expected.links.values())
    assert net.links["L"].length == expected.links["L"].length
    assert system.unavailability() == before


def test_a_perfect_link_can_be_made_to_fail():
    net = network(rate=None, mttr=None, perfect=True)
    net.change_link("L", rate=1e-4, mttr=8)
    assert net.links == network().links


def test_what_is_taken_away_takes_its_figures_along():
    net = network(standby=True, switching_time=1)
    net.add_device("L", "a", switching_time=2)
    net.add_device("L", "b", switching_time=3)
    net.change_link("L", switch="to", standby=False)
    expected = network()
    expected.add_device("L", "b", switching_time=3)
    assert net.links == expected.links


@pytest.mark.parametrize(
    ("link", "changes", "message"),
    [
        ("K", {}, "no link is called 'K'"),
        ("L", {"rat": 1}, "did you mean 'rate'"),
        ("L", {"target": "c"}, "remove the link and add another"),
        ("L", {"rate": -1, "weight": 2}, "must not be negative"),
        ("L", {"perfect": True, "failure": 0.1}, "cannot have a failure model"),
        ("L", {"switching_time": 1}, "only a standby link"),
    ],
)
def test_a_refused_change_changes_nothing(link, changes, message):
    net = network()
    with pytest.raises(ModelError, match=message):
        net.change_link(link, **changes)
    assert net.links == network().links


def test_a_removed_link_leaves_its_nodes_and_its_risks():
    net = network()
    net.add_device("L", "a", failure=0.1)
    net.add_shared_risk("both", ["L", "M"], failure=0.1)
    net.add_shared_risk("own", ["L"], failure=0.1)
    twin = net.copy()
    net.remove_link("L")
    assert (list(net.links), list(net.nodes)) == (["M"], ["a", "b", "c"])
    assert net.connect("b", "c").components == ("M", "both")
    assert list(twin.shared_risks) == ["both", "own"]
    with pytest.raises(ModelError, match="no link is called 'L'"):
        net.remove_link("L")


def test_a_member_of_a_group_with_factors_stays():
    net = rt.Network()
    links = [net.add_link("s", "t", failure=0.01) for _ in range(3)]
    net.add_common_cause("cc", links, mgl=[0.1, 0.3])
    with pytest.raises(ModelError, match="depend on the size of the group"):
        net.remove_link(links[0])
    assert len(net.links) == 3
