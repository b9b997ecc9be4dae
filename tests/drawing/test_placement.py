import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from reltool.drawing.curves import curves_of
from reltool.drawing.placement import lay_out
from reltool.drawing.plane import nearest_gaps
from reltool.model.graph import Graph

ROOM = 680 + 560j


def graph_of(count, pairs):
    tails, heads = zip(*pairs, strict=True) if pairs else ((), ())
    return Graph(count, tails, heads, (False,) * len(tails))


def laid_out(shape, positions=None, **terminals):
    shape = nx.convert_node_labels_to_integers(shape)
    graph = graph_of(len(shape), list(shape.edges))
    return lay_out(graph, positions or [None] * len(shape), ROOM, **terminals), graph


def crossings(layout, graph):
    def side(a, b, c):
        return np.sign(round(((b - a).conjugate() * (c - a)).imag, 6))

    lines = zip(layout.points[list(graph.tails)], layout.points[list(graph.heads)], strict=True)
    return sum(
        side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
        for (a, b), (c, d) in combinations(lines, 2)
    )


@pytest.mark.parametrize(
    "shape",
    [nx.grid_2d_graph(6, 6), nx.ladder_graph(40), nx.cycle_graph(210), nx.path_graph(150)],
    ids=["grid", "ladder", "ring", "chain"],
)
def test_plain_shapes_have_no_crossings(shape):
    assert crossings(*laid_out(shape)) == 0


def test_parallel_branches_lie_side_by_side_from_left_to_right():
    layout, graph = laid_out(nx.complete_bipartite_graph(2, 6), sources=[1], targets=[0])
    assert crossings(layout, graph) == 0
    assert (layout.points.real.argmin(), layout.points.real.argmax()) == (1, 0)


@pytest.mark.parametrize(
    "shape",
    [
        nx.empty_graph(1),
        nx.empty_graph(30),
        nx.star_graph(60),
        nx.complete_graph(15),
        nx.disjoint_union_all([nx.grid_2d_graph(5, 5), *[nx.path_graph(2)] * 9]),
        nx.grid_2d_graph(40, 40),
    ],
    ids=["one", "isolated", "star", "complete", "parts", "large"],
)
def test_nodes_keep_apart_and_within_the_room(shape):
    layout, _ = laid_out(shape)
    assert nearest_gaps(layout.points).min() > 0.6 * layout.gap > 4
    assert layout.points.real.max() < 1.05 * ROOM.real
    assert layout.points.imag.max() < 1.05 * ROOM.imag


def test_degrees_of_longitude_are_half_as_long_at_60_north():
    corners = [(10.1, 59.6), (12.1, 59.6), (12.1, 60.4), (10.1, 60.4)]
    southwest, southeast, northeast, _ = laid_out(nx.cycle_graph(4), corners)[0].points
    width, height = (southeast - southwest).real, (southeast - northeast).imag
    assert width / height == pytest.approx(2 * math.cos(math.radians(60)) / 0.8)


def test_a_schematic_keeps_its_proportions():
    a, b, c, _ = laid_out(nx.cycle_graph(4), [(0, 50), (30, 50), (30, 70), (0, 70)])[0].points
    assert (b - a).real / (b - c).imag == pytest.approx(1.5)


def test_the_date_line_does_not_separate_neighbours():
    places = [(174.8, -36.8), (178.4, -18.1), (-171.8, -13.8)]
    assert list(laid_out(nx.path_graph(3), places)[0].points.real.argsort()) == [0, 1, 2]


def test_a_node_without_coordinates_lies_between_its_neighbours():
    left, middle, right, _ = laid_out(nx.cycle_graph(4), [(0, 0), None, (4, 0), (2, 3)])[0].points
    assert middle == pytest.approx((left + right) / 2)


def test_nodes_at_the_same_position_are_pushed_apart():
    layout, _ = laid_out(nx.path_graph(14), [(0, 0)] * 12 + [(5, 0), (5, 5)])
    assert nearest_gaps(layout.points).min() > 0.8 * layout.gap


@pytest.mark.parametrize("stray", [(1e7, 0), (1e300, -1e300), None], ids=str)
def test_an_outlier_or_an_unconnected_node_does_not_squash_the_rest(stray):
    shape = nx.grid_2d_graph(4, 4)
    places = [*shape, stray]
    shape.add_node("stray")
    points = laid_out(shape, places)[0].points
    assert np.ptp(points[:16].real) > 0.4 * ROOM.imag


def test_parallel_links_and_loops_each_have_their_own_course():
    graph = graph_of(2, [(0, 1), (1, 0), (0, 1), (0, 0), (0, 0)])
    layout = lay_out(graph, [None, None], ROOM)
    curves = curves_of(graph, layout)
    assert nearest_gaps(np.array([curve.at(0.5) for curve in curves])).min() > 8
    assert [(curve.start, curve.end) for curve in curves] == [
        (layout.points[tail], layout.points[head])
        for tail, head in zip(graph.tails, graph.heads, strict=True)
    ]


def test_a_link_goes_around_a_node_in_its_way():
    graph = graph_of(3, [(0, 2), (0, 1), (1, 2)])
    layout = lay_out(graph, [(0, 0), (1, 0), (2, 0)], ROOM)
    assert np.abs(curves_of(graph, layout)[0].samples(1) - layout.points[1]).min() > 12
