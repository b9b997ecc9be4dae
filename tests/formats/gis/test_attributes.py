"""Attributes that have a role's heading, and OpenStreetMap's directions."""

import json

import networkx as nx
import pytest

import reltool as rt
from tests.formats.gis.plans import degrees, ends, line, load, point

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def street(heading, values, **options):
    lines = (line(90 * n, 90 * n + 90, **{heading: value}) for n, value in enumerate(values))
    return load(*lines, **options)


def ways(net):
    """1 along the drawing, -1 against it, and 0 both ways."""
    east = {name: node.position[0] for name, node in net.nodes.items()}
    return [x.directed * (1 if east[x.source] < east[x.target] else -1) for x in net.links.values()]


@pytest.mark.parametrize("values", [["E", "N", "NE", "12"], [0, 90, 271.5], ["north", "180"]])
def test_a_bearing_is_an_ordinary_attribute(values):
    net = street("direction", values)
    assert [x.attributes["direction"] for x in net.links.values()] == values
    assert not any(ways(net))


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("direction", ["upstream", "downstream"]),
        ("direction", [0, 1, 2]),
        ("oneway", ["FT", "TF"]),
        ("reliability", ["surveyed", "guessed"]),
        ("weight", ["heavy", "light"]),
        ("weight", ["7.5 t", "3.5 t"]),
        ("p", [0.4, 0.6]),
        ("prefect", ["Ann", "Bo"]),
    ],
)
def test_an_attribute_that_does_not_fit_its_role_gets_a_warning(heading, values):
    with pytest.warns(rt.ReltoolWarning, match=f"attribute '{heading}' is not read"):
        assert len(street(heading, values).links) == len(values)
    assert len(street(heading, values, columns={"ignore": heading}).links) == len(values)


def test_a_column_that_the_user_chose_must_fit():
    with pytest.raises(rt.ModelError, match="feature 1: column 'direction'"):
        street("direction", ["E", "W"], columns={"directed": "direction"})


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["yes", "no", "-1", "reverse", "alternating", None], [1, 0, -1, -1, 0, 0]),
        ([1, 0, -1.0], [1, 0, -1]),
        (["F", "T", "B"], [1, -1, 0]),
        (["F", "T"], [0, 1]),
    ],
)
def test_the_values_of_oneway(values, expected):
    assert ways(street("oneway", values)) == expected


def test_doubtful_values_of_oneway_get_a_warning():
    with pytest.warns(rt.ReltoolWarning, match="'reversible' are read as two-way"):
        assert ways(street("oneway", ["yes", "reversible"])) == [1, 0]
    with pytest.warns(rt.ReltoolWarning, match="if it means yes.*directed=oneway:-1"):
        assert ways(street("oneway", [-1, 0])) == [-1, 0]
    assert ways(street("oneway", [-1, 0], columns={"directed": "oneway:-1"})) == [1, 0]


def test_roundabouts_and_motorways_are_one_way_unless_they_say_otherwise():
    tags = (
        {"junction": "roundabout"},
        {"highway": "motorway"},
        {"highway": "motorway", "oneway": "no"},
    )
    assert ways(load(*(line(90 * n, 90 * n + 90, **own) for n, own in enumerate(tags)))) == [
        1,
        1,
        0,
    ]


def test_a_reversed_link_keeps_its_bends_and_devices_in_place():
    way = line(0, 30 + 9j, 60 + 9j, 90, id="a", oneway="-1", breaker="from", standby="to")
    net = load(way, point(0, id="west"), point(90, id="east"))
    link = net.links["a"]
    assert (ends(net)["a"], link.breaker, link.standby) == (("east", "west"), "to", "from")
    assert link.vertices == (tuple(degrees(60 + 9j)), tuple(degrees(30 + 9j)))


def test_graphs_reverse_a_link_too(write):
    graph = nx.DiGraph([("a", "b", {"oneway": "-1"}), ("b", "c", {"oneway": "yes"})])
    text = json.dumps(nx.node_link_data(graph, edges="edges"))
    for source in (
        graph,
        write("a.json", text),
        write("a.graphml", "".join(nx.generate_graphml(graph))),
    ):
        assert list(rt.load(source).links) == ["b->a", "b->c"]
