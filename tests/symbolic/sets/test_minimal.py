import random
from itertools import chain, combinations, compress, islice

import pytest
from hypothesis import given, settings

import reltool as rt
from reltool.methods.table import enumerators
from reltool.model.sets import packed
from reltool.runtime import budget
from reltool.symbolic.sets import gates
from reltool.symbolic.sets.groups import keeps_groups
from reltool.symbolic.sets.minimal import minimal_cuts, minimal_paths
from reltool.symbolic.sets.products import absorb
from tests.oracle import Case, Compound, Oracle
from tests.samples import CASES, complete, grid, network_of, reference
from tests.strategies import cases


def named(system, sets):
    return sorted([system.components[member] for member in members] for members in sets)


def check(system, oracle):
    circuit = system._problem.circuit
    for method in enumerators():
        assert named(system, minimal_paths(circuit, enumerators()[method])) == sorted(
            map(sorted, oracle.paths)
        )
    assert named(system, minimal_cuts(circuit)) == sorted(map(sorted, oracle.cuts))


@pytest.mark.slow
@settings(max_examples=150)
@given(cases())
def test_networks(case):
    check(case.system(), case.oracle)


@given(cases(most_components=8))
def test_networks_with_a_component_given(case):
    for name in sorted(case.failure)[-2:]:
        rest = {other: q for other, q in case.failure.items() if other != name}
        check(case.system().given(failed=name), Oracle(rest, case.works))
        check(
            case.system().given(working=name), Oracle(rest, lambda up, n=name: case.works(up | {n}))
        )


@given(cases(most_components=7))
def test_gates_over_a_network_that_share_its_components(case):
    names = [*sorted(case.failure)[:2], "spare"]
    system = rt.k_of_n(2, case.system(), *names)
    check(system, Compound(2, [case, *names], case.failure | {"spare": 0}).oracle)


def test_absorption_of_many_products():
    rng = random.Random(4)
    products = [
        sum(1 << bit for bit in rng.sample(range(70), rng.randint(2, 9))) for _ in range(700)
    ]
    minimal = {p for p in products if not any(o != p and o & p == o for o in products)}
    assert sorted(absorb(products, budget.Budget("", ""))) == sorted(minimal)


def test_sifting_early_changes_no_cut(monkeypatch):
    monkeypatch.setattr(gates, "_CUTS_PER_SIFTING", 5)
    cuts = minimal_cuts(grid(4).connect((0, 0), (3, 3))._problem.circuit)
    assert len(set(cuts)) == len(cuts) == 348


@pytest.mark.slow
def test_the_cuts_of_the_dodecahedron():
    system = rt.load(reference("benchmark", "dodecahedron.csv")).connect("n15", "n0")
    assert len(set(minimal_cuts(system._problem.circuit))) == 7376


@pytest.mark.parametrize("method", enumerators())
def test_listing_is_lazy_when_only_nodes_fail(method):
    net = network_of(
        ((link.source, link.target) for link in grid(9).links.values()), None, perfect=True
    )
    for node in net.nodes:
        net.add_node(node, failure=0.1)
    circuit = net.connect((0, 0), (8, 8))._problem.circuit
    paths = list(islice(minimal_paths(circuit, enumerators()[method]), 3))
    assert len(set(paths)) == 3
    for path in paths:
        others = set(range(81)) - set(path)
        assert circuit.works(others)
        assert not any(circuit.works(others | {member}) for member in path)


def test_what_is_skipped_among_perfect_links_holds_no_minimal_path():
    rng = random.Random(6)
    for _ in range(60):
        nodes = {f"n{i}": 0.5 if 0 < i < 9 and rng.random() < 0.8 else None for i in range(10)}
        pairs = [pair for pair in combinations(nodes, 2) if int(pair[1][1]) - int(pair[0][1]) < 4]
        links = [
            (f"e{number}", *ends, rng.random() < 0.2, 0.5 if number < 2 else None)
            for number, ends in enumerate(rng.sample(pairs, 17))
        ]
        case = Case(nodes, links, ["n0"], ["n9"])
        check(case.system(), case.oracle)


@pytest.mark.parametrize("method", enumerators())
def test_a_perfect_mesh_counts_as_one_node(method):
    net = network_of(combinations(range(20), 2), None, perfect=True)
    net.add_link("s", 0, name="a")
    net.add_link(19, "t", name="b")
    assert list(minimal_paths(net.connect("s", "t")._problem.circuit, enumerators()[method])) == [
        (0, 1)
    ]


def test_a_long_chain_has_each_link_as_a_cut():
    circuit = network_of((i, i + 1) for i in range(5000)).connect(0, 5000)._problem.circuit
    assert minimal_cuts(circuit) == [(link,) for link in range(5000)]


def test_hopeless_work_is_rejected_by_the_call(monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 200_000)
    with pytest.raises(rt.TooLargeError, match=r"'fault-tree' is too large.*'diagram'"):
        minimal_cuts(complete(12).connect(0, 1)._problem.circuit)
    with pytest.raises(rt.TooLargeError, match="'levels' is too large"):
        complete(8).connect_all().paths("levels")
    with pytest.raises(rt.TooLargeError, match="too large"):
        minimal_paths(complete(8).connect_all()._problem.circuit, enumerators()["levels"])


def test_a_lazy_listing_is_limited_only_between_two_paths(monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 1000)
    circuit = grid(4).connect((0, 0), (3, 3))._problem.circuit
    assert sum(1 for _ in minimal_paths(circuit, enumerators()["blocking"])) == 184


@pytest.mark.parametrize("method", ["tree", "blocking", "levels"])
def test_max_order_skips_the_long_paths_of_a_huge_family(method):
    paths = complete(16).connect(0, 1).paths(method=method, max_order=3)
    assert paths.count_by_order() == {1: 1, 2: 14, 3: 14 * 13}
    assert not paths.complete


@pytest.mark.parametrize(
    ("question", "method"),
    [
        ("paths", "propagation"),
        ("cuts", "fault-tree"),
        *(("reliability", method) for method in ("sympy", "pyeda", "disjoint-products")),
    ],
)
def test_max_memory_limits_the_symbolic_methods(question, method):
    ask = getattr(grid(4).connect((0, 0), (3, 3)), question)
    with pytest.raises(rt.TooLargeError, match="needs more than 2 kB"):
        ask(method=method, max_memory="2k").count()


@pytest.mark.parametrize(
    "ask",
    [
        lambda system: system.cuts(method="fault-tree"),
        lambda system: system.reliability(method="disjoint-products"),
    ],
)
def test_too_many_paths_are_rejected_before_they_are_listed(ask, monkeypatch):
    monkeypatch.setattr(budget, "MOST_STEPS", 500_000)
    with pytest.raises(rt.TooLargeError, match=r"more than \d+,000 (paths|branches)"):
        ask(complete(30).connect(0, 1))


def cuts_that_keep_groups(system):
    problem = system._problem
    cuts = list(minimal_cuts(problem.circuit))
    marks = [keeps_groups(problem.question, problem.circuit, batch) for batch in packed(cuts)]
    return named(system, compress(cuts, chain.from_iterable(marks)))


def test_the_papers_cuts_between_groups():
    system = rt.load(CASES / "lans_and_routers.csv").connect(["A", "B"], ["C", "D"], need="any")
    assert cuts_that_keep_groups(system) == [list("1367"), list("2456"), list("567")]


@given(cases(requirements=["several"]))
def test_cuts_between_groups(case):
    case.need = 1

    def keeps(cut):
        up = case.oracle.names - cut
        groups = (case.sources, case.targets)
        return all(case.reached([node], up) >= set(group) for group in groups for node in group)

    assert cuts_that_keep_groups(case.system()) == sorted(
        map(sorted, filter(keeps, case.oracle.cuts))
    )
