from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, islice, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reltool as rt
from reltool.exact import core, search
from reltool.exact.search import Search, streams
from reltool.model.circuit import ALWAYS, NEVER, Circuit, CircuitBuilder
from tests.oracle import Oracle
from tests.samples import complete, grid, network_of
from tests.strategies import cases

KINDS = ["paths", "cuts"]
MANY = settings(max_examples=3 * settings.default.max_examples)


def sets_of(found):
    for members, offsets in found.batches():
        yield from (members[start:end].tolist() for start, end in pairwise(offsets))


def listed(system, kind, **options):
    return sets_of(Search(system._problem.circuit, kind, **options))


def count(system, kind, **options):
    batches = Search(system._problem.circuit, kind, **options).batches()
    return sum(len(offsets) - 1 for _, offsets in batches)


def check_every_order(circuit, names, oracle):
    for kind in KINDS:
        expected = sorted(sorted(members) for members in getattr(oracle, kind))
        for order in [None, *range(max(map(len, expected), default=0) + 1)]:
            found = Search(circuit, kind, order)
            kept = [members for members in expected if order is None or len(members) <= order]
            assert sorted(sorted(names[i] for i in members) for members in sets_of(found)) == kept
            assert found.pruned == (kept != expected)


@MANY
@given(cases())
def test_networks_match_the_oracle(case):
    problem = case.system()._problem
    check_every_order(problem.circuit, problem.names, case.oracle)


@given(cases(requirements=["pair"], risks=False))
def test_the_direct_search_for_cuts_obeys_max_order(case):
    problem = case.system()._problem
    for order in range(4):
        found = Search(problem.circuit, "cuts", order)
        found._direct = True
        named = {frozenset(problem.names[i] for i in members) for members in sets_of(found)}
        assert named == {cut for cut in case.oracle.cuts if len(cut) <= order}


@MANY
@given(st.randoms(use_true_random=True), st.lists(cases(most_components=6), max_size=2))
def test_any_circuit_matches_the_oracle(rng, networks):
    size = rng.randint(1, 8)
    builder, wires = CircuitBuilder(size), [*range(size), ALWAYS, NEVER]
    for case in [None, *networks, None, None, None]:
        if case is None:
            inputs = rng.choices(wires, k=rng.randint(1, 4)) + wires[-2:]
            wires.append(builder.at_least(rng.randint(1, len(inputs) - 1), inputs))
        else:
            inner = case.system()._problem.circuit
            wires.append(builder.embed(inner, rng.choices(wires, k=inner.component_count)))
    circuit = builder.finish(wires[-1])
    oracle = Oracle(dict.fromkeys(range(size), 0), lambda up: circuit.works(set(range(size)) - up))
    check_every_order(circuit, range(size), oracle)


@pytest.mark.parametrize(
    ("top", "paths", "cuts"), [(ALWAYS, [[]], []), (NEVER, [], [[]]), (1, [[1]], [[1]])]
)
def test_circuits_without_gates(top, paths, cuts):
    assert [list(sets_of(Search(Circuit(2, (), top), kind))) for kind in KINDS] == [paths, cuts]


@pytest.mark.parametrize("spare_nodes", [0, 70])
def test_grid_counts_are_the_published_ones(spare_nodes):
    net = grid(5)
    for node in range(spare_nodes):
        net.add_node(node)
    assert [count(net.connect((0, 0), (4, 4)), kind) for kind in KINDS] == [8512, 8742]


def test_all_terminal_counts_are_the_published_ones():
    assert count(grid(5).connect_all(), "cuts") == 16213
    assert count(complete(7).connect_all(), "paths") == 7**5


@pytest.mark.parametrize("size", [30, 90])
@pytest.mark.parametrize("max_order", [None, 20])
def test_a_trap_is_entered_once(size, max_order):
    net = network_of([("s", 0), (0, "t"), *combinations(range(size), 2)])
    system = net.connect("s", "t")
    assert [count(system, kind, max_order=max_order) for kind in KINDS] == [1, 2]


@pytest.mark.slow
def test_a_long_chain():
    system = network_of(pairwise(range(100_001))).connect(0, 100_000)
    assert [len(path) for path in listed(system, "paths")] == [100_000]
    assert count(system, "cuts") == count(system, "cuts", max_order=1) == 100_000


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("terminals", [[(0, 0), (11, 11)], [(0, 0), (5, 9), (11, 2)], None])
def test_the_first_of_countless_sets_come_at_once(kind, terminals):
    system = grid(12).connect_all(terminals)
    assert streams(system._problem.circuit, kind)
    assert len(set(map(frozenset, islice(listed(system, kind), 300)))) == 300


def test_gates_over_a_network_do_not_promise_polynomial_delay():
    system = rt.series(grid(2).connect_all(), grid(3).connect_all())
    assert not any(streams(system._problem.circuit, kind) for kind in KINDS)


def test_small_cuts_of_a_large_grid():
    net = grid(30)
    assert count(net.connect((10, 10), (20, 20)), "cuts", max_order=4) == 2
    # At each corner: the corner, its two dominoes, and the blocks of three (three) and four.
    assert count(net.connect((0, 0), (29, 29)), "cuts", max_order=4) == 2 * (1 + 2 + 4)
    # Also each other node alone, and each domino along a side.
    assert count(net.connect_all(), "cuts", max_order=4) == 4 * 7 + (900 - 4) + 4 * 27


def test_short_paths_of_a_large_grid():
    assert count(grid(30).connect((10, 10), (14, 15)), "paths", max_order=9) == 126
    assert count(grid(30).connect_all(), "paths", max_order=898) == 0


@MANY
@given(cases(most_components=14), st.sampled_from(KINDS), st.sampled_from([None, 2, 4]))
def test_any_split_keeps_the_sequence(case, kind, max_order):
    system = replace(case, risks={}).system() if max_order is None else case.system()
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(2) as executor:
        patch.setattr(search, "_TASK_ROOM", 3)
        shared = list(listed(system, kind, max_order=max_order, executor=executor))
        assert shared == list(listed(system, kind, max_order=max_order))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("node_failure", [None, 0.1])
def test_processes_keep_the_sequence(kind, node_failure, monkeypatch):
    monkeypatch.setattr(search, "_TASK_ROOM", 5000)
    net = grid(5)
    net.add_node((2, 2), failure=node_failure)
    system = net.connect((0, 0), (4, 4))
    with ProcessPoolExecutor(2) as executor:
        assert list(listed(system, kind, executor=executor)) == list(listed(system, kind))


def frozensets(names, members, offsets):
    batch = np.array(members, np.int32), np.array(offsets, np.int64)
    return core.native.frozensets(names, *batch, rt.TooLargeError())


@given(st.randoms(use_true_random=True))
def test_frozensets_are_the_named_sets(rng):
    sets = [[]]
    for _ in range(rng.randrange(60)):
        kept = sets[-1][: rng.choice([0, -9, -5, -3, -1, 99])]
        sets.append(kept + rng.choices(range(26), k=rng.choice([0, 1, 4, 15])))
    names = tuple("abcdefghijklmnopqrstuvwxyz")
    offsets = np.cumsum([0, *map(len, sets)])
    made = frozensets(names, [member for members in sets for member in members], offsets)
    assert list(made) == [frozenset(names[member] for member in members) for members in sets]


@pytest.mark.parametrize(
    ("members", "offsets"), [([2], [0, 1]), ([-1], [0, 1]), ([0], [0, 2]), ([0], [1, 0])]
)
def test_frozensets_refuse_bad_indices(members, offsets):
    with pytest.raises(IndexError):
        list(frozensets(("a", "b"), members, offsets))
