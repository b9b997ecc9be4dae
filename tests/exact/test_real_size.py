"""Published answers at real size, and closed forms for long or wide networks."""

import csv
import random
from fractions import Fraction
from math import comb

import pytest

import reltool as rt
from tests.samples import grid, network_of, reference

BENCHMARKS = [
    *("dodecahedron", "cost266", "germany50", "giul39", "pioro40", "ta2"),
    *("gabriel100", "gabriel150"),
]
ZOO = [
    "Abilene",
    "Arpanet19728",
    "Geant2012",
    "Cogentco",
    "Interoute",
    "DialtelecomCz",
    "Ntt",
    "Kdl",
]

pytestmark = pytest.mark.slow


def row_of(folder, table, key):
    with reference(folder, table).open(newline="") as rows:
        return next(row for row in csv.DictReader(rows) if next(iter(row.values())) == key)


def germany(**options):
    return rt.load(reference("benchmark", "germany50.csv"), **options)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_benchmark_networks(name):
    row = row_of("benchmark", "expected.csv", f"{name}.csv")
    net = rt.load(reference("benchmark", row["file"]))
    system = net.connect(row["source"], row["target"])
    assert system.reliability() == pytest.approx(float(row["reliability"]), abs=1e-13)
    assert net.connect_all().reliability() == pytest.approx(float(row["all_terminal"]), abs=1e-13)
    assert system.paths().count() == int(row["paths"])
    if row["cuts"]:
        assert system.cuts().count() == int(row["cuts"])
        assert sum(system.cuts().count_by_order().values()) == int(row["cuts"])
        assert system.check_duality()


@pytest.mark.parametrize("name", ZOO)
def test_carrier_networks(name):
    row = row_of("zoo", "expected.csv", name)
    net = rt.load(reference("zoo", f"{name}.graphml"), link_failure=0.01)
    found = net.connect(row["source"], row["target"]).reliability()
    assert found == pytest.approx(float(row["reliability"]), abs=1e-12)


@pytest.mark.parametrize("size", range(2, 11))
def test_grids(size):
    row = row_of("benchmark", "grids.csv", str(size))
    net, corners = grid(size, failure=Fraction(1, 2)), ((0, 0), (size - 1, size - 1))
    pair, whole, states = net.connect(*corners), net.connect_all(), 2 ** len(net.links)
    assert pair.paths().count() == int(row["paths"])
    assert whole.cuts().count() == int(row["all_terminal_cuts"])
    assert pair.reliability() * states == int(row["working_states"])
    assert whole.reliability() * states == int(row["all_terminal_working_states"])
    if row["cuts"]:
        assert pair.cuts().count() == int(row["cuts"])
    if row["reliability"]:
        assert pair.reliability(failure=0.1) == pytest.approx(float(row["reliability"]), abs=1e-14)
    if size <= 7:
        at_half = sum(Fraction(term, 2**power) for power, term in enumerate(pair.polynomial()))
        assert at_half * states == int(row["working_states"])


def test_failing_nodes_agree_with_node_splitting():
    split = rt.Network()
    for node in germany().nodes:
        split.add_link((node, "in"), (node, "out"), directed=True, failure=0.02)
    for link in germany().links.values():
        for start, end in ((link.source, link.target), (link.target, link.source)):
            split.add_link((start, "out"), (end, "in"), directed=True, failure=0.1)
    system = germany(node_failure=0.02).connect("n40", "n7")
    expected = split.connect(("n40", "in"), ("n7", "out")).reliability()
    assert system.reliability() == pytest.approx(expected, rel=1e-12)
    assert system.check_duality()


@pytest.mark.parametrize("one_way", [0, 1 / 3])
@pytest.mark.parametrize("terminals", [["n40", "n7", "n3", "n20", "n31"], None])
def test_terminals_and_one_way_links_agree_with_simulation(one_way, terminals):
    import networkx as nx

    rng, net, arcs = random.Random(1), rt.Network(), []
    for link in germany().links.values():
        ends, directed = rng.sample([link.source, link.target], 2), rng.random() < one_way
        net.add_link(*ends, directed=directed, failure=0.1)
        arcs.append([ends] if directed else [ends, ends[::-1]])
    trials, wanted, connected = 4000, set(terminals or net.nodes), 0
    for _ in range(trials):
        graph = nx.DiGraph([arc for both in arcs if rng.random() > 0.1 for arc in both])
        connected += any(wanted <= part for part in nx.strongly_connected_components(graph))
    exact = net.connect_all(terminals).reliability()
    assert connected / trials == pytest.approx(exact, abs=4 * (exact * (1 - exact) / trials) ** 0.5)


def test_row_order_changes_not_one_bit():
    links = list(germany().links.values())
    answers = set()
    for seed in range(3):
        net = rt.Network()
        for link in random.Random(seed).sample(links, len(links)):
            net.add_link(link.source, link.target, name=link.name, failure=0.1)
        system = net.connect("n40", "n7")
        answers.add((system.unreliability(), *system.cuts(limit=50)))
    assert len(answers) == 1


def test_lists_of_thousands_of_sets():
    system = rt.load(reference("benchmark", "dodecahedron.csv")).connect("n15", "n0")
    by_paths = rt.System.from_paths(system.paths(method="search"), failure=0.1)
    by_cuts = rt.System.from_cuts(system.cuts(method="search"), failure=0.1)
    for listed in (by_paths, by_cuts):
        assert listed.reliability() == pytest.approx(0.9971203987466, abs=1e-13)
    assert (by_cuts.paths().count(), by_paths.cuts().count()) == (780, 7376)


def test_a_long_chain_overflows_no_stack():
    links = 100_000
    system = network_of(((i, i + 1) for i in range(links)), 1e-6).connect(0, links)
    assert system.reliability() == pytest.approx((1 - 1e-6) ** links, rel=1e-10)
    assert system.cuts(method="diagram").count_by_order() == {1: links}


def test_a_long_ladder():
    rungs = 3000
    ladder = grid(2, rungs, 0.001)
    assert ladder.connect((0, 0), (1, rungs - 1)).paths().count() == 2 ** (rungs - 1)
    assert ladder.connect((0, 0), (1, 0)).paths().count_by_order() == {
        2 * rung + 1: 1 for rung in range(rungs)
    }


def test_counts_that_multiply_past_a_machine_word():
    """A bridge whose five links are each a chain of 70 doubled links, with 2^70 paths."""
    pairs = []
    for start, end in ("sx", "sy", "xy", "xt", "yt"):
        nodes = [start, *((start, end, i) for i in range(69)), end]
        pairs += 2 * [nodes[i : i + 2] for i in range(70)]
    system = network_of(pairs).connect("s", "t")
    assert system.paths().count() == 2 * 2**140 + 2 * 2**210
    assert system.cuts().count() == 2 * 70**2 + 2 * 70**3


def test_small_cuts_come_where_no_diagram_fits():
    system = grid(30).connect((0, 0), (29, 29))
    small = system.cuts(max_order=4)
    # A cut of order k fences off a staircase in a corner, and there are 2^(k-2) in each of two.
    assert small.count_by_order() == {2: 2, 3: 4, 4: 8}
    assert not small.complete
    assert [probability for _, probability in system.cuts().most_likely(3)] == pytest.approx(
        [0.01, 0.01, 0.001]
    )
    assert {"(0, 0)-(0, 1)", "(0, 0)-(1, 0)"} in system.cuts()
    assert {"(0, 0)-(0, 1)", "(0, 0)-(1, 0)", "(0, 1)-(0, 2)"} not in system.cuts()


def test_a_large_vote():
    system = rt.k_of_n(100, range(200), failure=Fraction(1, 2))
    assert system.paths().count() == comb(200, 100)
    assert system.reliability() == Fraction(sum(comb(200, k) for k in range(100, 201)), 2**200)


def test_an_exported_backbone_reads_back(tmp_path):
    germany().connect("n40", "n7").save(tmp_path / "tree.xml")
    tree = rt.load_fault_tree(tmp_path / "tree.xml")
    assert tree.reliability(max_memory="200M") == pytest.approx(0.9671227535356, abs=1e-13)
    assert tree.cuts(max_memory="200M").count() == 208867695


def test_wide_layers_of_one_way_links():
    """Only the number of nodes reached in a layer matters, which makes it a Markov chain."""
    width, depth, q = 9, 4, 0.7
    pairs = [("s", (0, i)) for i in range(width)] + [((depth, i), "t") for i in range(width)]
    pairs += [
        ((k, i), (k + 1, j)) for k in range(depth) for i in range(width) for j in range(width)
    ]
    reached = {1: 1.0}
    for size in [width] * (depth + 1) + [1]:
        reached = {
            now: sum(
                probability
                * comb(size, now)
                * (1 - q**before) ** now
                * q ** (before * (size - now))
                for before, probability in reached.items()
            )
            for now in range(size + 1)
        }
    system = network_of(pairs, q, directed=True).connect("s", "t")
    assert system.unreliability(max_memory="100M") == pytest.approx(reached[0], rel=1e-12)
