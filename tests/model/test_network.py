import math
from fractions import Fraction

import pytest

import reltool as rt
from tests.samples import network_of


def test_links_without_names():
    net = network_of(["AB", "AB", "BA", "AA"])
    for _ in range(2):
        net.add_link("A", "B", directed=True)
    assert list(net.links) == ["A-B", "A-B#2", "A-B#3", "A-A", "A->B", "A->B#2"]


def test_a_node_and_a_link_with_one_name_are_distinguished():
    net = rt.Network()
    net.add_link(1, 2, name=1, failure=0.5)
    net.add_node(1, failure=0.5)
    system = net.connect(1, 2)
    assert system.components == ("link:1", "node:1")
    assert system.reliability(failure={"node:1": 0}) == 0.5
    with pytest.raises(rt.ModelError, match="'link:1' or 'node:1'"):
        system.reliability(failure={"1": 0})


def test_any_other_clash_of_names_is_an_error():
    with pytest.raises(rt.ModelError, match="two links are called 'a-b-c'"):
        network_of([("a-b", "c"), ("a", "b-c")])
    net = network_of([(1, "x"), ("1", "y")])
    net.add_node(1, failure=0.1)
    net.add_node("1", failure=0.1)
    with pytest.raises(rt.ModelError, match="several components are called '1'"):
        net.connect("x", "y")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"failure": 1.5}, "between 0 and 1"),
        ({"reliability": -0.1}, "between 0 and 1"),
        ({"failure": math.nan}, "nan"),
        ({"failure": "0.1"}, "must be a number"),
        ({"failure": True}, "must be a number"),
        ({"failur": 0.1}, "did you mean 'failure'"),
        ({"failure": 0.1, "reliability": 0.9}, "not a failure model"),
        ({"mttr": 8}, "not a failure model"),
        ({"rate": -1}, "negative"),
        ({"mttf": 0}, "above 0"),
        ({"life": 3}, "scipy.stats"),
        ({"failure": 0.1, "perfect": True}, "perfect"),
        ({"directed": "false"}, "True or False"),
        ({"weight": math.inf}, "finite"),
    ],
)
def test_a_bad_link_is_named_and_leaves_nothing_behind(options, message):
    net = rt.Network()
    with pytest.raises(rt.ModelError, match=f"link 'a'.*{message}"):
        net.add_link("s", "t", name="a", **options)
    assert not net.nodes


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (("tank", "pmup"), "did you mean 'pump'"),
        (("tank", ["pump", "main"]), "need 'any', 'all' or a number"),
        (("tank", ("pump", "main"), "any"), "give several as a list"),
        (("tank", ["pump", "main"], 3), "need is 3"),
        (("tank", ["pump", "main"], 0), "at least 1"),
        (([], "main"), "at least one source"),
    ],
)
def test_bad_questions(question, message):
    with pytest.raises(rt.ModelError, match=message):
        network_of([("tank", "pump"), ("pump", "main")]).connect(*question)


def test_a_missing_probability_is_named_and_stops_only_numbers():
    net = network_of(["ab"])
    net.add_link("b", "c")
    system = net.connect("a", "c")
    assert system.cuts().count() == 2
    with pytest.raises(rt.ModelError, match="no failure probability for 'b-c'"):
        system.reliability()
    assert system.reliability(failure={"b-c": 0.5}) == pytest.approx(0.45)


def test_a_system_does_not_follow_later_changes():
    net = network_of(["ab"], 0.5)
    system = net.connect("a", "b")
    net.add_link("a", "b", failure=0.5)
    assert (system.reliability(), len(list(system.routes()))) == (0.5, 1)


def test_a_reliability_keeps_the_digits_it_was_written_with():
    net = rt.Network()
    net.add_link("s", "t", reliability=0.999999999999)
    assert net.connect("s", "t").unreliability() == 1e-12


def test_one_float_among_fractions_gives_a_float():
    exact = rt.series("a", "b", failure=Fraction(1, 3))
    assert exact.reliability() == Fraction(4, 9)
    assert exact.reliability(failure={"a": 0}) == Fraction(2, 3)
    assert type(exact.reliability(failure={"a": 0.5})) is float
