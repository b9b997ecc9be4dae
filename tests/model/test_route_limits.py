"""Limits on routes, in every study, against the oracle and Graphillion's values."""

import csv
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import pytest
from hypothesis import given, settings

import reltool as rt
from reltool.drawing.marks import Parts
from reltool.model.limited_connectivity import LimitedConnectivity
from reltool.system import problem_of
from tests.model.test_unknown_gates import BRIDGE, Q, studies
from tests.oracle import Compound
from tests.samples import grid, network_of, reference
from tests.strategies import limited_cases

SIZES = {"a": (1, 5), "b": (4, 1), "c": (1, 1), "d": (4, 1), "e": (1, 5)}
FEWER = settings(max_examples=settings().max_examples // 3)


def bridge(**limits):
    return replace(BRIDGE, sources=["s"], targets=["t"], sizes=SIZES, limits=limits)


def between(case, source, target):
    return replace(case, sources=[source], targets=[target], need=1, terminals=None)


@given(limited_cases())
def test_the_gate_and_its_lowering_are_the_oracles_function(case):
    problem = problem_of(case.system())
    for circuit in (problem.circuit, problem.circuit.lowered(())):
        for up, works in case.oracle.table.items():
            assert circuit.works(map(problem.index, case.oracle.names - up)) == works


@pytest.mark.parametrize(
    "case",
    [
        bridge(max_links=2),
        bridge(max_length=5),
        bridge(max_length=5, max_weight=6),
        replace(bridge(max_links=2), terminals=list("sxyt")),
        replace(bridge(max_length=5), risks={"z": (["b", "d"], Q)}, nodes=BRIDGE.nodes | {"x": Q}),
        Compound(1, [bridge(max_links=2), bridge(max_length=3)], {}),
        Compound(2, [bridge(max_length=5), between(bridge(), "x", "y")], {}),
    ],
)
def test_every_study_is_the_oracles(case, tmp_path):
    checks = studies(case.system(), case.oracle, tmp_path)
    assert not [name for name, check in checks.items() if not check()]


@FEWER
@given(limited_cases())
def test_bounds_estimates_and_importances_hold(case):
    system, oracle = case.system(), case.oracle
    low, high = system.bounds().unreliability
    assert low <= oracle.unreliability() <= high
    low, high = system.estimate(confidence=0.99999).interval
    assert low <= oracle.unreliability() <= high
    table = system.importance()
    for name in oracle.names:
        gap = oracle.unreliability(**{name: 1}) - oracle.unreliability(**{name: 0})
        assert table[name].birnbaum == pytest.approx(float(gap), abs=1e-12)


@FEWER
@given(limited_cases())
def test_pairs_keep_the_limits(case):
    system, first = case.system(), next(iter(case.nodes))
    for table in (system.pairs(), system.pairs(first)):
        for source, target in list(table)[:4]:
            expected = between(case, source, target).oracle.reliability()
            assert table[source, target].reliability == pytest.approx(float(expected))


@given(limited_cases(["pair", "several"]))
def test_paths_by_pair_keep_the_limits(case):
    for (source, target), paths in case.system().paths_by_pair().items():
        assert set(paths) == between(case, source, target).oracle.paths


@given(limited_cases())
def test_routes_keep_the_limits(case):
    system = case.system()
    if case.terminals is None:
        ends = set(product(case.sources, case.targets))
    else:
        one_way = any(link[3] for link in case.links)
        ends = set((permutations if one_way else combinations)(case.terminals, 2))
    expected = [(nodes, links) for nodes, links in case.routes if (nodes[0], nodes[-1]) in ends]
    for most in (None, 1, 3):
        found = [(route.nodes, route.links) for route in system.routes(max_links=most)]
        assert Counter(found) == Counter(r for r in expected if most is None or len(r[1]) <= most)
    if case.terminals is None:
        weights = [sum(case.sizes[name][1] for name in links) for _, links in expected]
        for route, best in ((system.shortest_route(), min), (system.longest_route(), max)):
            assert (route is None) == (not expected)
            assert route is None or (route.nodes, route.links) in expected
            assert route is None or route.weight == pytest.approx(float(best(weights)))


@FEWER
@given(limited_cases())
def test_a_candidate_link_is_held_to_the_limits(case):
    nodes, sizes = list(case.nodes), (Fraction(1, 10), Fraction(2, 10))
    link = ("new", nodes[0], nodes[-1], False, Fraction(1, 2))
    grown = replace(case, links=[*case.links, link], sizes=case.sizes | {"new": sizes})
    keywords = {"name": "new", "failure": 0.5, "length": 0.1, "weight": 0.2}
    gain = case.system().rank_links([(nodes[0], nodes[-1], keywords)])["new"].gain
    expected = case.oracle.unreliability() - grown.oracle.unreliability()
    assert gain == pytest.approx(float(expected), abs=1e-12)


def test_a_later_shared_risk_and_assumptions_keep_the_limits():
    case = replace(bridge(max_links=2), risks={"z": (["b", "c"], Q)})
    system = bridge(max_links=2).system(Fraction).given(working="a")
    system = system.with_shared_risk("z", ["b", "c"], failure=Q)
    assert system.unreliability() == case.oracle.unreliability(a=0)
    assert [route.links for route in system.given(failed="e").routes()] == [("a", "d")]


def test_cuts_may_keep_the_groups():
    system = bridge().network().connect(["s", "t"], "x", max_links=1)
    assert list(system.cuts(keep_groups=True)) == [{"a", "d"}]
    assert list(system.given(failed="b").cuts()) == [{"a", "d"}]
    assert not list(system.given(failed="b").cuts(keep_groups=True))


def test_supply_warns_that_it_ignores_the_limit():
    net = bridge().network()
    net.require("s", "t", max_links=2)
    with pytest.warns(rt.ReltoolWarning, match="ignores its limit"):
        net.supply()


def test_a_drawn_path_takes_the_perfect_links_that_meet_the_limit():
    net = rt.Network()
    net.add_link("s", "x", name="a", failure=0.1, length=1)
    for name, start, end, length in [("far", "x", "t", 9), ("b", "x", "y", 1), ("c", "y", "t", 1)]:
        net.add_link(start, end, name=name, perfect=True, length=length)
    parts = Parts(problem_of(net.connect("s", "t", max_length=3)).origin, {})
    assert {name for name, key in parts.perfect.items() if key in parts.of_path(["a"])} == {
        "b",
        "c",
    }


def test_the_duality_check_catches_a_wrong_lowering(monkeypatch):
    def careless(gate, builder, max_memory):
        return builder.connectivity(gate.network)

    assert bridge(max_links=2).system().check_duality().check == "circuit"
    monkeypatch.setattr(LimitedConnectivity, "lower", careless)
    with pytest.raises(rt.ReltoolError, match="not dual"):
        bridge(max_links=2).system().check_duality()


def chain(*lengths):
    net = rt.Network()
    for (start, end), length in zip(pairwise(range(len(lengths) + 1)), lengths, strict=True):
        net.add_link(start, end, failure=0.5, length=length)
    return net


@pytest.mark.parametrize(
    ("lengths", "limit", "met"),
    [
        ((0.1, 0.2), 0.3, True),
        ((0.1, 0.2), 0.2999999999, False),
        (("100 m", "0.2 km"), "300 m", True),
        ((2 / 3, 2 / 3, 2 / 3), 2, True),
        ((0, 0), 0, True),
        ((0, 1e-300), 0, False),
        ((1e300, 1e-300), 1e299, False),
        ((1e-300, 1e-300), 1.5e-300, False),
    ],
)
def test_a_sum_is_compared_as_it_was_meant(lengths, limit, met):
    system = chain(*lengths).connect(0, len(lengths), max_length=limit)
    assert system.reliability() == met * 0.5 ** len(lengths)
    assert len(list(system.routes(by="length"))) == met


def test_a_limit_that_no_route_meets():
    system = bridge(max_links=1).system()
    assert (system.unreliability(), list(system.paths()), list(system.cuts())) == (1, [], [set()])
    assert system.check_duality()
    assert system.shortest_route() is None


@pytest.mark.parametrize("key", ["max_links", "max_length", "max_weight"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, True, "far", "3", [2]])
def test_a_bad_limit_is_refused_by_name(key, value):
    net = bridge().network()
    for ask in (
        net.connect,
        net.require,
        lambda *ends, **limit: net.connect_all(list(ends), **limit),
    ):
        with pytest.raises(rt.ModelError, match=key):
            ask("s", "t", **{key: value})


def test_what_a_limit_needs_of_the_links():
    net = bridge().network()
    with pytest.raises(rt.ModelError, match="max_links must be a whole number"):
        net.connect("s", "t", max_links=2.5)
    net.add_link("s", "t", name="bare", failure=0.1)
    for word in ("length", "weight"):
        with pytest.raises(rt.ModelError, match=f"no {word} for 'bare'"):
            net.connect("s", "t", **{f"max_{word}": 1000})
    with pytest.raises(rt.ModelError, match="weight of 's-t' is negative"):
        network_of(["st"], weight=-1).connect("s", "t", max_weight=1)


def test_a_long_radial_feeder_is_no_harder_than_it_looks():
    net = chain(*(1 + number / 7000 for number in range(3000)))
    system = net.connect(0, list(range(1, 3001)), need="all", max_length=3642.7)
    assert system.reliability(failure=1e-4) == pytest.approx(0.9999**3000)
    assert net.connect(0, 3000, max_length=3642.6).reliability() == 0


@pytest.mark.slow
def test_too_many_routes_are_refused_with_advice():
    net = rt.Network()
    for number, link in enumerate(grid(14).links.values()):
        net.add_link(link.source, link.target, failure=0.1, length=1 + math.sin(number) / 9)
    with pytest.raises(rt.TooLargeError, match="lower the limit"):
        net.connect((0, 0), (13, 13), max_length=40).reliability()


@pytest.mark.slow
def test_graphillions_values_for_the_backbones():
    with reference("benchmark", "limits.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        net = rt.load(reference("benchmark", row["file"]))
        system = net.connect(row["source"], row["target"], max_links=int(row["max_links"]))
        assert system.paths().count() == int(row["paths"])
        found = system.unreliability(failure=float(row["failure"]))
        assert found == pytest.approx(float(row["unreliability"]), rel=1e-8, abs=0)
