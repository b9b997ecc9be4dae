import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import reltool as rt
from tests.formats.contents import links_of
from tests.formats.graphs.samples import GRAPH_FILES

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


@pytest.fixture
def sample(load):
    return lambda name, **options: load(GRAPH_FILES[name], name, **options)


@pytest.mark.parametrize("name", ["sndlib.txt", "sndlib.xml"])
def test_sndlib(sample, name):
    net = sample(name)
    assert links_of(net) == {
        "L1": ("Ulm", "Kiel", False, None),
        "L2": ("Kiel", "Bonn", False, None),
    }
    assert (net.nodes["Ulm"].position, net._data.survey.degrees) == ((9.99, 48.4), True)


def test_pajek(sample):
    net = sample("pajek.net")
    assert list(net.links) == ["feed", "b-3", "4-New York", "4-3"]
    assert (net.links["feed"].directed, net.links["feed"].weight) == (True, 3.5)
    assert (net.name, net.nodes["New York"].position) == ("Mixed", (0.1, 0.2))


@pytest.mark.parametrize("directed", [False, True])
def test_pajek_as_networkx_writes_it(tmp_path, directed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(9, 14, seed=1, directed=directed), "n {}".format)
    nx.set_edge_attributes(graph, "0.25", "failure")
    nx.write_pajek(graph, tmp_path / "a.net")
    found = links_of(rt.load(tmp_path / "a.net")).values()
    assert list(found) == [(u, v, directed, {"failure": 0.25}) for u, v in graph.edges]


def test_a_symmetric_pajek_matrix_has_two_way_links(load):
    assert list(load("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0\n", "a.net").links) == [
        "1-2",
        "2-3",
    ]


def test_a_dimacs_flow_states_its_question(sample):
    assert sample("flow.max", link_failure=0.1).system().reliability() == pytest.approx(0.81)


@pytest.mark.parametrize(
    "text",
    [
        "p edge 4 2\ne 1 2\ne 2 3\n",
        "p edge 4 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p col 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n",
        "p sp 4 4\na 1 2 7\na 2 1 7\na 2 3 1\na 3 2 1\n",
        "p tw 4 2\n1 2\n2 3\n",
    ],
)
def test_a_dimacs_link_counts_once(load, text):
    net = load(text, "a.gr")
    assert (list(net.links), len(net.nodes)) == (["1-2", "2-3"], 4)


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("sign", [0, 1, -1], ids=["general", "symmetric", "skew"])
def test_matrix_market_as_scipy_writes_it(tmp_path, dense, sign):
    matrix = np.random.default_rng(3).choice([0, 0, 0, 2, 5], (7, 7))
    matrix = np.tril(matrix, -1) + sign * np.tril(matrix, -1).T if sign else matrix
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix if dense else scipy.sparse.coo_array(matrix))
    found = np.zeros((7, 7), int)
    for link in rt.load(tmp_path / "a.mtx").links.values():
        found[int(link.source) - 1, int(link.target) - 1] += 1
        found[int(link.target) - 1, int(link.source) - 1] += not link.directed
    assert (found == (matrix != 0) & ~np.eye(7, dtype=bool)).all()


def test_entries_that_may_be_probabilities_need_a_role(load):
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0.25\n"
    with pytest.warns(rt.ReltoolWarning, match="failure=entries"):
        load(text, "a.mtx")
    assert (
        load(text, "a.mtx", columns={"failure": "entries"}).connect("1", "2").reliability() == 0.75
    )


def test_dot(sample):
    net, tank = sample("graph.dot"), 'Tank "A"'
    assert list(links_of(net).values()) == [
        *((*ends, True, {"failure": 0.02}) for ends in ((tank, "b"), (tank, "c"), "bd", "cd")),
        ("b", "c", False, {"failure": 0.1}),
        ("Pump & valve", "d", True, {"failure": 0.1}),
    ]
    assert (net.name, net.nodes[tank].position, "tie" in net.links) == ("Plant", (1, 2), True)


def test_only_a_strict_graph_merges_edges(load):
    assert len(load("graph { a -- b -- a }", "a.dot").links) == 2
    assert len(load("strict graph { a -- b -- a }", "a.dot").links) == 1


def test_our_own_dot_opens(tmp_path):
    net = rt.Network("A & B")
    net.add_link('say "x"', "back\\slash\\", name="<one> &amp; \\N")
    net.add_link("back\\slash\\", "node", directed=True)
    net.add_link("back\\slash\\", "node", directed=True)
    net.save(tmp_path / "a.dot")
    copy = rt.load(tmp_path / "a.dot")
    assert (copy.name, links_of(copy)) == (net.name, links_of(net))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("sndlib.txt", "( Kiel Bonn )", "( Kiel )", "line 13: expected 'name . from to"),
        ("sndlib.txt", "( Kiel Bonn )", "( Kiel Bon )", "no node has the id 'Bon'"),
        ("sndlib.txt", "type: network", "type: model", "model or solution file"),
        ("pajek.net", "2 3\n", "2 5\n", "line 9: there is no node 5"),
        ("pajek.net", "*Edges\n", "*Egdes\n", "unknown section"),
        ("flow.max", "a 3 1 4\n", "", "declares 3 edges, but holds 2"),
        ("flow.max", "max 3", "max 3000000000", "far more than a file of this size can use"),
        ("flow.max", "max", "cnf", "is not a network"),
        ("matrix.mtx", "4 4 4", "4 5 4", "must be square"),
        ("matrix.mtx", "4 3 0\n", "", "declares 4 entries, but holds 3"),
        ("matrix.mtx", "symmetric", "general", "only half of the matrix"),
        ("graph.dot", "d -> e", "d -- e", "line 8: expected a name, not '--'"),
        ("graph.dot", "back]\n}", "back]", "not the end"),
    ],
)
def test_refusals(load, name, old, new, cause):
    with pytest.raises(rt.ModelError, match=cause):
        load(GRAPH_FILES[name].replace(old, new), name)
