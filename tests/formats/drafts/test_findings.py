import warnings

import pandas as pd
import pytest

import reltool as rt


def doubled(arcs, **more):
    with warnings.catch_warnings(record=True, action="always") as caught:
        rt.load(pd.DataFrame(arcs, columns=["from", "to"]).assign(**more))
    return any("both ends" in str(one.message) for one in caught)


def road(length):
    return [(n, n + 1) for n in range(length)]


def back(arcs):
    return [(b, a) for a, b in arcs]


@pytest.mark.parametrize(
    ("length", "two_way"),
    [(10, slice(3)), (300, slice(140)), (300, slice(0, 300, 30)), (30_000, slice(0, 30_000, 500))],
)
def test_an_arc_list_with_some_two_way_roads_gets_a_warning(length, two_way):
    assert doubled(road(length) + back(road(length)[two_way]))


def test_true_parallels_may_be_written_either_way_round():
    assert not doubled(road(100) + back(road(100)[:20:2]) + road(100)[1:20:2])
    assert not doubled(road(100) + back(road(100)[::25]))


def test_links_that_differ_are_true_parallels():
    arcs = road(30) + back(road(10))
    assert not doubled(arcs, length_m=[100] * 30 + [140] * 10)
    assert not doubled(arcs, failure=[0.1] * 30 + [0.2] * 10)
