import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import reltool as rt
from reltool.methods.route_sets import RouteSets
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

MATRIX = [[1, 1, 0], [0, 1, 1]]
every_call = pytest.mark.parametrize(
    "call",
    [
        rt.System.from_paths,
        rt.System.from_cuts,
        lambda sets: rt.check_duality(sets, [["a"]]),
        lambda sets: rt.check_duality([["a"]], sets),
    ],
)


@pytest.fixture
def bridge():
    return rt.load(ROOT / "models" / "bridge.csv").connect("s", "t")


@every_call
@pytest.mark.parametrize(
    "matrix",
    [
        *(np.array(MATRIX, dtype=kind) for kind in (int, np.uint8, float, bool)),
        *(np.array(MATRIX, dtype=kind).tolist() for kind in (float, bool)),
        scipy.sparse.csr_array(MATRIX),
        scipy.sparse.csr_matrix(MATRIX),
        scipy.sparse.csr_matrix(MATRIX).todense(),
    ],
)
def test_what_can_only_be_a_matrix_is_refused(call, matrix):
    with pytest.raises(rt.ModelError, match="list the names of each set's members"):
        call(matrix)


@every_call
def test_a_data_frame_is_refused(call):
    frame = pytest.importorskip("pandas").DataFrame(MATRIX, columns=list("abc"))
    with pytest.raises(rt.ModelError, match="cannot be a DataFrame"):
        call(frame)


@every_call
@pytest.mark.parametrize(
    "matrix",
    [
        MATRIX,
        [[1, 0], [0, 1]],
        [[1, 1]],
        [[True, False]],
        np.eye(2, dtype=int),
        [["1", "1", "0"], ["0", "1", "1"]],
        [["a", "b", "c"], *MATRIX],
        [["", "a", "b"], ["first", 1, 1], ["second", 0, 1]],
        [{"a": 1, "b": 0}, {"a": 0, "b": 1}],
    ],
)
def test_what_looks_like_a_matrix_gets_one_warning(call, matrix):
    with pytest.warns(rt.ReltoolWarning, match="list the names of each set's members") as caught:
        call(matrix)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("paths", "reliability"),
    [
        ([[0, 1], [1, 2]], 0.375),
        (np.array([[0, 1], [1, 2]]), 0.375),
        ([[0, 1]], 0.25),
        (np.array([[0, 1]]), 0.25),
        ([[0], [1]], 0.75),
        ([[0, 1], [1]], 0.5),
        ([[1, 1, 2]], 0.25),
        ([["a", 0], ["b", 1]], 0.4375),
        ((np.array([1, 2]), np.array([0, 2])), 0.375),
        ([iter([0]), iter([1])], 0.75),
        ([dict.fromkeys("ab")], 0.25),
    ],
)
def test_components_may_be_called_by_numbers(paths, reliability):
    assert rt.System.from_paths(paths, failure=0.5).reliability() == reliability


@every_call
def test_the_arrays_of_a_family_are_no_list_of_sets(call, bridge):
    for family in (bridge.paths(), bridge.cuts("search"), rt.parallel("a", "b").paths()):
        with pytest.raises(rt.ModelError, match=r"to_numpy\(\).*give the family itself"):
            call(family.to_numpy())
    with pytest.warns(rt.ReltoolWarning, match="to_numpy"):
        call([array.tolist() for array in bridge.paths().to_numpy()])


@pytest.mark.parametrize("method", ["auto", "search", "tree"])
def test_a_bound_that_left_nothing_out_does_no_harm(bridge, method):
    rebuilt = rt.System.from_paths(bridge.paths(method, max_order=3), failure=0.1)
    assert rebuilt.reliability() == pytest.approx(0.97848)


def test_nor_does_one_that_the_search_could_not_prove_harmless(bridge, monkeypatch):
    monkeypatch.setattr(RouteSets, "complete", lambda _: False)
    paths = bridge.paths("search", max_order=3)
    assert not paths.complete
    assert rt.System.from_paths(paths, failure=0.1).reliability() == pytest.approx(0.97848)


@pytest.mark.parametrize(
    ("some", "message"),
    [
        (
            lambda system: system.paths(max_order=1),
            r"2 of the 3 are missing, of orders 2 to 3, such as \{'b', 'c'\}.*without max_order=1$",
        ),
        (
            lambda system: system.paths().filter(avoiding="e"),
            r"1 of the 3 is missing, of order 3, such as \{'d', 'e', 'f'\}.*without the filter$",
        ),
        (lambda system: system.paths(limit=2), "1 of the 3 is missing.*without limit=2$"),
    ],
)
def test_the_missing_sets_are_counted_and_one_is_named(some, message):
    with pytest.raises(rt.ModelError, match=message):
        rt.System.from_paths(some(rt.System.from_paths([["a"], ["b", "c"], ["d", "e", "f"]])))


@pytest.mark.slow
def test_a_system_too_large_to_say_what_is_missing():
    system = rt.Network.from_networkx(nx.complete_graph(30)).connect(0, 1)
    with pytest.raises(rt.ModelError, match="some of order above 2 may be missing"):
        rt.System.from_paths(system.paths(max_order=2))
