from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

import reltool as rt
from tests.samples import network_of
from tests.strategies import cases


@settings(max_examples=40)
@given(cases(most_components=6))
def test_gains_match_the_oracle_under_assumptions(case):
    first, *_, last = *case.nodes, list(case.nodes)[-1]
    middle = list(case.nodes)[len(case.nodes) // 2]
    offers = [
        ("x", first, last, False, Fraction(1, 4)),
        ("y", middle, first, True, Fraction(1, 8)),
        ("z", middle, last, False, None),
    ]
    failed = dict.fromkeys(list(case.failure)[: len(case.links) % 2], 1)
    table = (
        case.system()
        .given(list(failed))
        .rank_links(
            (start, end, {"name": name, "directed": one_way, "failure": q, "perfect": q is None})
            for name, start, end, one_way, q in offers
        )
    )
    before = case.oracle.unreliability(**failed)
    for offer in offers:
        after = replace(case, links=[*case.links, offer]).oracle.unreliability(**failed)
        assert table[offer[0]].gain == pytest.approx(float(before - after), rel=1e-9, abs=0)
        assert table[offer[0]].unreliability == pytest.approx(float(after), rel=1e-9, abs=0)
    gains = [row.gain for row in table.values()]
    assert gains == pytest.approx(sorted(gains, reverse=True))


def test_a_small_gain_beside_a_large_risk_keeps_its_digits():
    net = network_of(["sx", "sx"], 1e-10)
    net.add_link("x", "t", failure=0.5)
    table = net.connect("s", "t").rank_links([("s", "x", 0.5)])
    assert table["s-x"].gain == pytest.approx(0.25e-20, rel=1e-9, abs=0)


def test_candidates_from_a_network_leave_both_networks_alone():
    net, offered = network_of([(1, 2), (2, 3)], 0.5), network_of(["12", "13", "13"], None)
    table = net.connect(1, 3).rank_links(offered, link_failure=0.5)
    assert [(name, row.gain) for name, row in table.items()] == [
        ("1-3", 0.375),
        ("1-3#2", 0.375),
        ("1-2", 0.125),
    ]
    assert len(net.links) == 2
    assert offered.links["1-2"].model is None


def test_a_repaired_candidate_makes_it_availability():
    system = network_of(["ab"], 0.5).connect_all()
    assert system.rank_links([("a", "b", {"rate": 1, "mttr": 1})])["a-b"].availability == 0.75


@pytest.mark.parametrize(
    ("candidates", "message"),
    [
        ([("a", "c")], "no failure probability for the candidate 'a-c'"),
        ([("a", "z", 0.1)], "unknown end of a candidate 'z'"),
        ([("a", "c", 2)], "between 0 and 1"),
        ([("a", "c", {"rate": 1e-3})], "'a-c' depends on time"),
        (["ac"], "a candidate must be"),
        (5, "candidates must be"),
    ],
)
def test_bad_candidates(candidates, message):
    with pytest.raises(rt.ModelError, match=message):
        network_of(["ab", "bc"]).connect("a", "c").rank_links(candidates)
