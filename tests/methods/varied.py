"""Some forty systems of every shape and size, by name."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx

import reltool as rt
from tests.samples import ROOT, complete, grid, network_of

TREES = ROOT / "tests" / "data" / "trees"


def across(size, failure):
    return grid(size, failure=failure).connect((0, 0), (size - 1, size - 1))


def streets(size, failure=1e-3, **options):
    """A grid that lacks a fifth of its links."""
    draw, graph = random.Random(size), nx.grid_2d_graph(size, size)
    graph.remove_edges_from([edge for edge in graph.edges if draw.random() < 0.2])
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    net = rt.Network.from_networkx(graph, link_failure=failure, **options)
    return net.connect(min(graph), max(graph))


def scattered(nodes, links, failure, one_way=0.0):
    """A ring with random chords, in which a given share of the links is one-way."""
    draw, net = random.Random(nodes * links), rt.Network()
    pairs = [(node, (node + 1) % nodes) for node in range(nodes)]
    pairs += [draw.sample(range(nodes), 2) for _ in range(links - nodes)]
    for start, end in pairs:
        net.add_link(start, end, failure=failure, directed=draw.random() < one_way)
    return net


def with_ducts(size, ducts):
    net, draw = grid(size, failure=1e-3), random.Random(ducts)
    for duct in range(ducts):
        net.add_shared_risk(f"duct {duct}", draw.sample(sorted(net.links), 3), failure=1e-4)
    return net.connect((0, 0), (size - 1, size - 1))


def two_questions(size):
    net, last = grid(size, failure=0.01), size - 1
    return net.connect((0, 0), (last, last)) & net.connect((0, last), (last, 0))


def windows(count, length):
    return rt.System.from_cuts([range(i, i + length) for i in range(count)], failure=0.05)


def corners(size):
    return [(0, size - 1), (size - 1, 0), (size - 1, size - 1)]


SYSTEMS = {
    "bridge": lambda: rt.load(ROOT / "models" / "bridge.csv").connect("s", "t"),
    "substation": lambda: rt.load(ROOT / "models" / "substation.toml").system(),
    "series": lambda: rt.series(*"abcdef", failure=0.01),
    "voting": lambda: rt.k_of_n(30, range(40), failure=0.1),
    "windows": lambda: windows(60, 4),
    "listed paths": lambda: rt.System.from_paths(combinations(range(9), 4), failure=0.3),
    "tree with a common cause": lambda: rt.load_fault_tree(TREES / "ccf_mgl.xml"),
    "tree with xor": lambda: rt.load_fault_tree(TREES / "xor.xml"),
    "tree of pairs": lambda: rt.load_fault_tree(TREES / "pairs.xml"),
    "chain": lambda: grid(1, 2000, 1e-5).connect((0, 0), (0, 1999)),
    "ladder": lambda: grid(2, 300, 0.01).connect((0, 0), (1, 299)),
    "strip": lambda: grid(6, 80, 0.01).connect((0, 0), (5, 79)),
    "grid 3": lambda: across(3, 0.1),
    "grid 6": lambda: across(6, 0.1),
    "grid 8": lambda: across(8, 0.5),
    "grid 10": lambda: across(10, 0.1),
    "grid 11, reliable": lambda: across(11, 1e-3),
    "grid 12, reliable": lambda: across(12, 1e-3),
    "grid 16, reliable": lambda: across(16, 1e-3),
    "grid 24, very reliable": lambda: across(24, 1e-5),
    "grid 5, fractions": lambda: across(5, Fraction(1, 10)),
    "grid 7, all nodes": lambda: grid(7).connect_all(),
    "grid 18, all nodes": lambda: grid(18, failure=1e-4).connect_all(),
    "grid 8, corners": lambda: grid(8, failure=0.01).connect((0, 0), corners(8), need="all"),
    "grid 6, two of three corners": lambda: grid(6).connect((0, 0), corners(6), need=2),
    "grid 6, ducts": lambda: with_ducts(6, 4),
    "grid 14, ducts": lambda: with_ducts(14, 12),
    "grid 5, two questions": lambda: two_questions(5),
    "grid 16 and a pump": lambda: across(16, 1e-4) & rt.series("pump", failure=1e-8),
    "grid 7, a link given": lambda: (s := across(7, 0.05)).given(failed=s.components[5]),
    "streets 12": lambda: streets(12),
    "streets 30": lambda: streets(30),
    "streets 10, failing nodes": lambda: streets(10, node_failure=1e-3),
    "complete 6": lambda: complete(6).connect(0, 5),
    "complete 10": lambda: complete(10).connect(0, 9),
    "complete 9, all nodes": lambda: complete(9, 0.5).connect_all(),
    "dodecahedron": lambda: network_of(nx.dodecahedral_graph().edges).connect(0, 15),
    "chords 40": lambda: scattered(40, 60, 0.01).connect(0, 20),
    "chords 120": lambda: scattered(120, 165, 1e-4).connect(0, 60),
    "mixed 30": lambda: scattered(30, 50, 0.05, 0.4).connect(0, 15),
    "one-way 14": lambda: scattered(14, 40, 0.1, 1).connect(0, 7),
    "one-way 10, all nodes": lambda: scattered(10, 24, 0.1, 1).connect_all(),
    "downhill": lambda: network_of(nx.grid_2d_graph(12, 12).edges, directed=True).connect(
        (0, 0), (11, 11)
    ),
}
