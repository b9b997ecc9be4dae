import itertools
import math
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import reltool as rt

Q = Fraction(1, 10)
# Link "2" and node "2" are two things, and link "3" and node "t" cannot fail by themselves.
LINKS = {"1": ("s", "2"), "2": ("2", "t"), "3": ("s", "m"), "4": ("m", "t")}
NAMES = ["1", "link:2", "4", "x", "y"]


def network(node_fails=False):
    net = rt.Network()
    for name, ends in LINKS.items():
        net.add_link(*ends, name=name, **({"perfect": True} if name == "3" else {"failure": Q}))
    if node_fails:
        net.add_node("2", failure=Q)
    return net


def random_side(rng, risks, depth):
    """A system, and its structure function of own failures and of failures caused by risks."""
    if depth:
        sides = [random_side(rng, risks, rng.randrange(depth)) for _ in range(rng.randint(2, 3))]
        need = rng.randint(1, len(sides))
        system = rt.k_of_n(need, [side for side, _ in sides])
        members = [name for name in system.components if name in (*NAMES, "f")]

        def works(down, hit):
            return sum(side(down, hit) for _, side in sides) >= need
    elif rng.random() < 0.5:
        members = rng.sample(NAMES, 2)
        system = rt.series(members, failure=Q)

        def works(down, hit):
            return (down | hit).isdisjoint(members)
    else:
        node_fails, source = rng.random() < 0.5, rng.choice("s2m")
        system = network(node_fails).connect(source, "t")
        members = ["1", "link:2", "3", "node:2", "m"]

        def works(down, hit):
            out = hit | (down if node_fails else down - {"node:2"})
            graph = nx.Graph(e for n, e in LINKS.items() if out.isdisjoint({n, f"link:{n}"}))
            graph.add_nodes_from("s2mt")
            graph.remove_nodes_from(n for n in "2m" if n in out or f"node:{n}" in out)
            return source in graph and nx.has_path(graph, source, "t")

    risk = rng.choice("fg")
    if members and risk not in system.components and rng.random() < 0.6:
        struck = rng.sample(members, min(2, len(members)))
        risks.setdefault(risk, set()).update(struck)
        system = system.with_shared_risk(risk, struck, failure=Q)
    return system, works


@pytest.mark.parametrize("seed", range(40))
def test_nested_systems_share_every_part_and_every_risk(seed):
    rng, risks = random.Random(seed), {}
    sides = [random_side(rng, risks, rng.randrange(3)) for _ in range(2)]
    system = pickle.loads(pickle.dumps(sides[0][0])) | sides[1][0]
    names = ["link:2" if name == "2" else name for name in system.components]
    assert len(set(names)) == len(names)
    expected = 0
    for size in range(len(names) + 1):
        for down in map(set, itertools.combinations(names, size)):
            hit = set()
            for _ in risks:
                hit = hit.union(*(risks[risk] for risk in risks.keys() & (down | hit)))
            if not any(works(down, hit) for _, works in sides):
                expected += Q**size * (1 - Q) ** (len(names) - size)
    assert system.unreliability() == expected


def test_a_risk_on_one_side_strikes_the_other():
    a = rt.series("p", "a", failure=0.01).with_shared_risk("flood", ["p"], failure=0.1)
    b = rt.series("p", "b", failure=0.01)
    for either in (a | b, b | a, rt.parallel(a, b)):
        assert either.unreliability() == pytest.approx(1 - 0.9 * 0.99 * (1 - 1e-4), rel=1e-12)
    assert (a.given(failed="flood") | b).unreliability() == 1
    assert (a.given(working="flood") | b).components == ("a", "b", "p")
    assert (a.given(working="p") | b.given(working="p")).unreliability() == pytest.approx(0.10009)


@pytest.mark.parametrize("failure", [None, Q])
def test_a_common_cause_on_one_side_splits_the_member_on_both(failure):
    a = rt.parallel("p", "a", failure=Q).with_common_cause("cc", ["p", "a"], beta=Q)
    b = rt.series("p", failure=failure)
    assert (a | b).unreliability() == (b | a).unreliability() == a.unreliability()
    assert (a & b).reliability() == (1 - Q * Q) * (1 - Q * (1 - Q))


def test_common_causes_join_by_name_and_a_member_has_one():
    def pair(other, cause):
        return rt.parallel("p", other, failure=Q).with_common_cause(cause, ["p", other], beta=Q)

    either = pair("a", "cc") | pair("b", "cc")
    assert either.reliability() == (1 - Q * Q) * (1 - (Q * (1 - Q)) ** 3)
    with pytest.raises(rt.ModelError, match="'cc' in one subsystem and 'dd' in another"):
        pair("a", "cc") | pair("b", "dd")


def test_a_link_is_one_component_however_each_side_spells_it():
    plain, both = network().connect("s", "2"), network(node_fails=True).connect("s", "2")
    assert (plain & both).components == both.components
    assert (plain.given(failed="2") & both.given(failed="link:2")).reliability() == (1 - Q) ** 2
    assert (plain & rt.series("2") & both).components == both.components
    with pytest.raises(rt.ModelError, match="'2' is a link and a node"):
        both & rt.series("2", failure=Q)


def test_a_risk_may_be_put_on_a_perfect_link_of_a_combined_system():
    system = network().connect("s", "m") & rt.series("x", failure=Q)
    struck = system.with_shared_risk("f", ["3"], failure=Q)
    assert struck.reliability() == (1 - Q) * (1 - Q * (1 - (1 - Q) ** 3))


def test_one_probability_for_all_is_split_by_a_common_cause():
    blocks = rt.parallel("a", "b", failure=0.5).with_common_cause("cc", ["a", "b"], beta=0.1)
    net = rt.Network()
    links = [net.add_link("s", "t", failure=0.5) for _ in range(2)]
    net.add_common_cause("cc", links, beta=0.1)
    expected = pytest.approx(1 - 0.999 * (1 - 0.009**2), rel=1e-12)
    for system in (blocks, net.connect("s", "t"), blocks & rt.series("z").given(working="z")):
        assert system.unreliability(failure=0.01) == expected
        assert system.unreliability(failure=np.array([[0.01]]))[0] == expected
    assert blocks.given(failed="a").reliability(failure=0.01) == pytest.approx(0.999 * 0.991)


def test_a_new_parameter_leaves_the_others_standing():
    pump = rt.series("a", failure={"a": {"rate": 1e-3, "mttr": 10}})
    for new in ({"rate": 2e-3}, {"mttf": 500}, {"mttr": 20}, {"rate": [2e-3]}, {"mttr": [20]}):
        assert pump.unavailability(time=1000, failure={"a": new}) == pytest.approx(0.02 / 1.02)
    unrepaired = {"a": {"rate": 2e-3, "mttr": None}}
    assert pump.availability(time=1000, failure=unrepaired) == pytest.approx(math.exp(-2))
    with pytest.warns(rt.ReltoolWarning, match="without its repair time"):
        assert pump.mttf(failure={"a": {"rate": 2e-3}}) == pytest.approx(500)
    worn = rt.series("a", failure={"a": {"shape": 2, "scale": 10}})
    assert worn.reliability(time=5, failure={"a": {"scale": 5}}) == pytest.approx(math.exp(-1))
