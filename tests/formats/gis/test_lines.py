import json
import pickle
import random
import warnings
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reltool as rt
from benchmarks.towns import town
from tests.formats.gis.plans import (
    FEEDER,
    collection,
    degrees,
    ends,
    feature,
    line,
    load,
    parts,
    point,
)
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


@pytest.mark.parametrize("name", ["mains.geojson", "mains.json", "mains"])
def test_lines_meet_at_their_ends_and_points_name_the_nodes(tmp_path, name):
    (tmp_path / name).write_text(json.dumps(collection(*FEEDER), sort_keys=True))
    net = pickle.loads(pickle.dumps(rt.load(tmp_path / name)))
    assert ends(net) == {"a": ("plant", "J1"), "b": ("J1", "farm")}
    assert net.links["a"].length == pytest.approx(1, rel=1e-4)
    assert net.links["a"].vertices == (tuple(degrees(300 + 400j)),)
    assert net.nodes["farm"].position == tuple(degrees(900))
    assert net.supply().nodes["farm"].unreliability == pytest.approx(1 - 0.9 * 0.8)


def test_the_example_town_is_what_its_script_makes_and_loads_without_a_finding():
    assert json.loads((ROOT / "models" / "town.geojson").read_text()) == town(220)
    assert len(rt.load(ROOT / "models" / "town.geojson").nodes) == 220


def test_attributes_go_before_the_drawing_and_a_line_may_be_drawn_backwards():
    net = load(
        line(0, 500, from_node="s", to_node="x"),
        line(900, 700 + 90j, 500, from_node="x", to_node="t"),
        line(500, 500 + 300j, from_node="beside x", to_node="u"),
        line(900, 1200),
    )
    assert ends(net) == {
        "s-x": ("s", "x"),
        "x-t": ("x", "t"),
        "beside x-u": ("beside x", "u"),
        "t-J1": ("t", "J1"),
    }
    assert net.nodes["t"].position == tuple(degrees(900))


def test_columns_that_only_look_like_ends_are_questioned():
    lines = line(0, 500, start=1990, end=2040), line(500, 900, start=1990, end=2050)
    lines += (line(900, 1500, start=1990, end=2060),)
    with pytest.warns(rt.ReltoolWarning, match="disagree with the drawing.*ignore=start"):
        load(*lines)
    assert len(load(*lines, columns={"ignore": ["start", "end"]}).nodes) == 4


def test_a_near_miss_is_reported_with_the_distance_that_closes_it():
    lines = line(0, 100, id="a"), line(101.5, 200, id="b")
    told = r"in 1 place.*'a' ends 1.5 m from 'b', at \(9.0013.*--snap 1.6 "
    with pytest.warns(rt.ReltoolWarning, match=told):
        assert len(load(*lines).nodes) == 4
    assert len(load(*lines, snap=1.6).nodes) == 3


@pytest.mark.parametrize("tip", [130, 130 + 0.4j, 130 - 0.4j])
def test_a_line_that_ends_on_anothers_middle_is_reported(tip):
    with pytest.warns(rt.ReltoolWarning, match="middle of another in 1 place.*'spur' on 'main'"):
        load(line(0, 400, id="main"), line(tip, 130 + 90j, id="spur"))


def test_the_middle_of_a_line_across_a_country_is_found_too():
    main = feature("LineString", [[0, 40], [10, 50]], id="main")
    with pytest.warns(rt.ReltoolWarning, match="'spur' on 'main'"):
        load(
            main,
            *(feature("LineString", [[3, 43], [x, 42]], id=n) for n, x in [("spur", 4), ("z", 6)]),
        )


def test_lines_that_cross_and_short_stubs_are_ordinary():
    assert len(load(line(0, 400), line(200 - 90j, 200 + 90j), line(400, 400 + 0.5j)).nodes) == 5


def test_snapping_that_swallows_a_line_is_reported():
    with pytest.warns(rt.ReltoolWarning, match="both ends of 1 short line.*'valve'"):
        load(line(0, 100), line(100, 101, id="valve"), line(101, 200), snap=2)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_the_nodes_are_the_groups_of_ends_within_the_distance(seed):
    rng = random.Random(seed)
    tips = [complex(rng.uniform(0, 60), rng.uniform(0, 60)) for _ in range(24)]
    close = nx.Graph(
        pair for pair in combinations(range(24), 2) if abs(tips[pair[0]] - tips[pair[1]]) < 7
    )
    if any(abs(abs(a - b) - 7) < 0.01 for a, b in combinations(tips, 2)):
        return
    close.add_nodes_from(range(24))
    with warnings.catch_warnings(action="ignore"):
        net = load(*map(line, tips[::2], tips[1::2]), snap=7)
    nodes = [node for pair in ends(net).values() for node in pair]
    groups = {frozenset(n for n in range(24) if nodes[n] == node) for node in nodes}
    assert groups == set(map(frozenset, nx.connected_components(close)))


def test_parts_that_run_on_are_one_link_in_any_order_and_direction():
    net = load(
        parts([100, 200], [300, 200], [0, 100], id="a"), point(0, id="s"), point(300, id="t")
    )
    assert ends(net) == {"a": ("s", "t")}
    assert net.links["a"].length == pytest.approx(0.3, rel=1e-4)
    assert net.links["a"].vertices == (tuple(degrees(100)), tuple(degrees(200)))


@pytest.mark.parametrize("more", [[line(100, 100 + 90j)], [point(100, customers=1)]])
def test_parts_with_something_between_them_are_links_of_their_own(more):
    with pytest.warns(rt.ReltoolWarning, match="'a' as 'a/1' to 'a/2'"):
        net = load(parts([0, 100], [100, 300], id="a"), *more)
    assert [net.links[n].length for n in ("a/1", "a/2")] == pytest.approx([0.1, 0.2], rel=1e-4)


def test_a_rate_by_length_takes_the_drawn_length_unless_one_is_given_with_a_unit():
    def rate(**more):
        link = load(line(0, 2000, id="a", **{"rate (1/km/yr)": 0.1}, mttr=5, **more)).links["a"]
        return 8760 * link.model.rate

    assert rate() == rate(Shape_Length=0.03) == rate(length=7) == pytest.approx(0.2, rel=1e-4)
    assert rate(length_m=2100) == pytest.approx(0.21)
    with pytest.warns(rt.ReltoolWarning, match="about 1.55 times"):
        assert rate(length_m=3100) == pytest.approx(0.31)


def test_names_that_repeat_give_way_to_ids():
    lines = [line(x, x + 90, name="High Street") | {"id": x} for x in (0, 90)]
    assert list(load(*lines).links) == ["0", "90"]


def test_points_on_one_node_add_up_and_a_stray_one_is_reported():
    more = point(900, id="barn", customers=2), point(900 + 12j, id="hut", customers=1)
    with pytest.warns(rt.ReltoolWarning, match="1 point with data.*'hut' is 12 m"):
        net = load(*FEEDER, *more, point(5000, id="tree"))
    assert net.nodes["farm"].customers == 5
    assert load(*FEEDER, *more, snap=13).nodes["farm"].customers == 6


def test_points_from_a_second_file_serve_lines_and_a_table(tmp_path):
    (points := tmp_path / "points.geojson").write_text(json.dumps(collection(*FEEDER[2:])))
    (table := tmp_path / "links.csv").write_text("from,to\nplant,farm\n")
    for net in (load(*FEEDER[:2], nodes=points), rt.load(table, nodes=points)):
        assert net.nodes["plant"].source
        assert net.nodes["farm"].position == pytest.approx(degrees(900))


def test_a_line_out_of_service_is_left_out_and_the_others_keep_their_course():
    net = load(
        line(0, 50 + 50j, 100, id="old", status="abandoned"),
        line(0, 50 - 50j, 100, id="new", status="active"),
    )
    assert {name: x.vertices for name, x in net.links.items()} == {
        "new": (tuple(degrees(50 - 50j)),)
    }


def test_coordinates_that_are_no_degrees_are_taken_as_metres_with_a_warning():
    plan = feature("LineString", [[5000, 0], [5300, 400]], id="a")
    with pytest.warns(rt.ReltoolWarning, match="no coordinate reference system.*as metres"):
        assert load(plan).links["a"].length == pytest.approx(0.5)
    assert load(plan, crs="ft").links["a"].length == pytest.approx(0.1524)


@pytest.mark.parametrize(
    ("features", "options", "cause"),
    [
        ([point(0)], {}, "no lines"),
        ([feature("LineString", [[1, 2]])], {}, "feature 1: a line needs at least two"),
        (
            [line(0, 9), feature("LineString", [[1, 2], [3, "4"]])],
            {},
            "feature 2: .* not a position",
        ),
        ([feature("Circle", [1, 2])], {}, "'Circle' is not a kind"),
        ([line(0, 9, failure=3)], {}, "feature 1: .*failure"),
        ([line(0, 9)], {"snap": -1}, "cannot be negative: -1"),
        ([line(0, 9)], {"layer": "mains"}, "--layer does not apply"),
        (
            [feature("LineString", [[0, 0], [5, 95]])],
            {"crs": 4326},
            r"\(5, 95\) is not a valid position",
        ),
        ([line(n, 5000 + n) for n in range(500)], {"snap": 1000}, "joins hundreds"),
    ],
)
def test_bad_input_is_refused_with_its_cause(features, options, cause):
    with pytest.raises(rt.ModelError, match=cause):
        load(*features, **options)


ODD = st.sampled_from(
    [
        *(None, True, 0, -1.5, 1e308, 10**400, float("nan")),
        *("", "Point", "MultiLineString", "GeometryCollection"),
        *([], [[]], [0, 0], [[0, 0], [0, 0]], {}, {"type": []}),
    ]
)


@settings(max_examples=150)
@given(st.data())
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_damaged_file_loads_or_is_refused(data):
    content = collection(*FEEDER, parts([0, 9j], [9j, 9], **{"from": "plant", "to": "x"}))
    for _ in range(data.draw(st.integers(1, 3))):
        inner = content["features"]
        while True:
            key = data.draw(
                st.sampled_from(list(inner if isinstance(inner, dict) else range(len(inner))))
            )
            if not (
                isinstance(inner[key], list | dict) and inner[key] and data.draw(st.integers(0, 4))
            ):
                break
            inner = inner[key]
        inner[key] = json.loads(json.dumps(data.draw(ODD)))
    try:
        with warnings.catch_warnings(action="ignore", category=rt.ReltoolWarning):
            net = rt.load(content, join=data.draw(st.sampled_from([None, "vertices"])))
    except rt.ModelError:
        return
    assert all(link.length is None or link.length >= 0 for link in net.links.values())
