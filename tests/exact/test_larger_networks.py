"""Networks too large for the oracle, where the diagrams must agree with the search."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt


def tangled(seed):
    """A connected network that reductions cannot dissolve, with a question of any kind."""
    rng = random.Random(seed)
    size = rng.randint(6, 10)
    one_way, perfect = rng.choice([0, 0, 0.3, 0.9, 1]), rng.choice([0, 0, 0.2])
    failing = rng.choice([0, 0, 0.4, 1])
    pairs = [(node, rng.randrange(node)) for node in range(1, size)]
    pairs += rng.sample(list(combinations(range(size), 2)), rng.randint(5, 8))
    net = rt.Network()
    for pair in pairs:
        failure = None if rng.random() < perfect else Fraction(rng.randint(1, 7), 8)
        directed = rng.random() < one_way
        ends = sorted(pair) if one_way > 0.5 else rng.sample(pair, 2)
        net.add_link(*ends, directed=directed, perfect=not failure, failure=failure)
    for node in range(size):
        if rng.random() < failing:
            net.add_node(node, failure=Fraction(1, 8))
    if rng.random() < 0.2:
        net.add_shared_risk("duct", rng.sample(sorted(net.links), 3), failure=Fraction(1, 8))
    nodes = [0, *rng.sample(range(1, size), 4)] if one_way > 0.5 else rng.sample(range(size), 5)
    questions = [
        lambda: net.connect(nodes[0], nodes[1]),
        lambda: net.connect(nodes[0], nodes[1]),
        lambda: net.connect(nodes[:2], nodes[2:], need=rng.randint(1, 3)),
        lambda: net.connect_all(nodes[:3]),
        lambda: net.connect_all(),
        lambda: net.connect(nodes[0], nodes[1]) & net.connect(nodes[2], nodes[3]),
    ]
    return rng.choice(questions)()


@pytest.mark.parametrize("kind", ["paths", "cuts"])
@given(st.integers())
def test_diagram_and_search_list_the_same_sets(kind, seed):
    ask = getattr(tangled(seed), kind)
    searched = Counter(ask(method="search"))
    assert Counter(ask(method="diagram")) == searched
    assert getattr(tangled(seed), kind)().count() == len(searched)


@given(st.integers())
def test_a_network_is_as_reliable_as_its_searched_cuts(seed):
    system = tangled(seed)
    failure = dict(zip(system.components, (m.failure for m in system._problem.models), strict=True))
    cuts = list(system.cuts(method="search"))
    used = {name: failure[name] for cut in cuts for name in cut}
    expected = rt.System.from_cuts(cuts, failure=used).unreliability()
    assert system.unreliability() == expected
    floats = {name: float(q) for name, q in failure.items()}
    assert system.unreliability(failure=floats) == pytest.approx(float(expected), rel=1e-12, abs=0)
    assert system.check_duality()
