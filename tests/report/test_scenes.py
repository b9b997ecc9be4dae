from collections import Counter
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reltool as rt
from reltool.drawing.marks import Parts
from reltool.drawing.scale import GRADES, importance_scale, spread_scale
from reltool.drawing.scene import ACCENT, Disc, Outline, Text
from reltool.drawing.tree_picture import event_key
from reltool.report.scenes import map_scene
from reltool.symbolic.fault_tree.picture import tree_scene_of
from reltool.system import within
from tests.samples import ROOT, grid, network_of
from tests.strategies import cases


def texts(scene):
    return [shape for group in scene.groups for shape in group.shapes if isinstance(shape, Text)]


def words(scene):
    return {text.text for text in texts(scene)}


def links(scene):
    """Each link's shapes, by name."""
    drawn = (group for group in scene.groups if group.hint and group.key.startswith("l"))
    return {group.hint.partition(":")[0]: group.shapes for group in drawn}


def assert_legible(scene):
    boxes = []
    for text in texts(scene):
        left = text.at.real - text.width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor]
        top = text.at.imag - text.size / 2
        assert 0 <= left <= scene.width - text.width
        assert 0 <= top <= scene.height - text.size
        boxes.append((left, left + text.width, top, top + text.size))
    for a, b in combinations(boxes, 2):
        assert a[1] <= b[0] or b[1] <= a[0] or a[3] <= b[2] or b[3] <= a[2]


@pytest.fixture
def bridge():
    return rt.load(ROOT / "models" / "bridge.csv").connect("s", "t")


@settings(max_examples=30)
@given(cases())
def test_every_link_and_node_is_drawn_and_labels_do_not_collide(case):
    scene = map_scene(case.system(), measure="criticality")
    assert set(case.nodes) <= words(scene)
    arrows = {name: len(shapes) == 2 for name, shapes in links(scene).items()}
    assert arrows == {name: directed for name, _, _, directed, _ in case.links}
    assert_legible(scene)


@given(cases())
def test_the_elements_highlighted_for_a_path_set_work_on_their_own(case):
    problem = case.system()._problem
    origin, parts = problem.origin, Parts(problem.origin, {})
    for path in case.oracle.paths:
        keys = parts.of_path(path)
        lit = {origin.links[int(key[1:])].name for key in keys if key[0] == "l"}
        nodes = {origin.nodes[int(key[1:])] for key in keys if key[0] == "n"}
        assert (lit | nodes) & case.failure.keys() == path - case.risks.keys()
        kept = [link for link in case.links if link[0] in lit and {*link[1:3]} <= nodes]
        assert replace(case, links=kept).works(path)


def test_an_arrow_points_at_the_target():
    net = network_of(["ba"], directed=True)
    curve, head = links(map_scene(net))["b->a"]
    node = next(group for group in map_scene(net).groups if group.hint == "a").shapes[-1]
    assert curve.steps[0][-1] == node.centre
    assert all(abs(head.start - node.centre) < abs(step[0] - node.centre) for step in head.steps)


def test_the_weaker_link_is_darker_and_wider(bridge):
    drawn = links(map_scene(bridge, measure="criticality"))
    # At 0.1, the outer links carry 49% of the risk each, and the middle one 7.5%.
    assert [drawn[name][0].paint[:2] for name in "ac"] == [GRADES[0], GRADES[2]]


def test_grades_differ_in_lightness_and_width_and_not_only_in_hue():
    def lightness(colour):
        channels = bytes.fromhex(colour[1:])
        return sum(w * c for w, c in zip((0.21, 0.72, 0.07), channels, strict=True))

    colours, widths = zip(*GRADES, strict=True)
    assert list(map(lightness, colours)) == sorted(map(lightness, colours))
    assert list(widths) == sorted(set(widths), reverse=True)


def test_the_scale_follows_the_largest_finite_value():
    scale = importance_scale([4e-9, 1e-12, 0, float("inf")], percent=False)
    assert scale.labels() == ["≥ 3e-09", "≥ 1e-09", "≥ 3e-10", "≥ 3e-11", "less"]
    assert [scale.rank(x) for x in (float("inf"), 3e-9, 2e-9, 0, float("nan"))] == [0, 0, 1, 4, 4]


def test_54_hours_and_1_hour_differ_in_colour_however_rare_the_54():
    scale = spread_scale([54, *[1.0] * 200, *[0.2] * 2000], 7)
    assert [scale.rank(hours) for hours in (54, 1, 0.2)] == [0, 1, 2]


@given(st.lists(st.floats(0, 8760), max_size=30))
def test_only_the_lowest_class_of_hours_spans_a_wide_range(hours):
    scale = spread_scale(hours, 7)
    assert len(scale.labels()) <= 7
    for rank in range(len(scale.floors)):
        alike = [value for value in hours if scale.rank(value) == rank]
        assert max(alike) < 3.4 * min(alike)


def test_a_shared_risk_colours_its_members():
    net = network_of(["sx", "xt", "sy", "yt"], failure=1e-4)
    net.add_shared_risk("duct", ["s-x", "s-y"], failure=0.01)
    drawn = links(map_scene(net.connect("s", "t"), measure="criticality"))
    assert {name for name, (line,) in drawn.items() if line.paint.width > 2} == {"s-x", "s-y"}


@pytest.mark.parametrize(
    ("mark", "title"),
    [
        ("ab", "marked cut set"),
        ("ad", "marked path set"),
        ("abd", "marked path set"),
        ("ace", "marked: a cut set and a path set"),
        ("c", "marked"),
    ],
)
def test_the_legend_says_whether_a_marked_set_is_a_cut_set_or_a_path_set(bridge, mark, title):
    chosen = set(mark)
    scene = map_scene(bridge, chosen)
    assert title in words(scene)
    assert {name for name, (line,) in links(scene).items() if line.paint.stroke == ACCENT} == chosen


def test_a_route_with_a_perfect_link_can_be_marked():
    net = network_of(["sx"])
    net.add_link("x", "t", perfect=True)
    drawn = links(map_scene(net.connect("s", "t"), ["s-x", "x-t"]))
    assert [line.paint.stroke for (line,) in drawn.values()] == [ACCENT, ACCENT]


def test_a_link_assumed_failed_is_still_drawn_between_its_ends(bridge):
    scene = map_scene(bridge.given(failed="c"), measure="criticality")
    (line,) = links(scene)["c"]
    assert line.paint.dashed
    assert line.start != line.steps[0][-1]
    assert "assumed failed" in words(scene)


def test_without_probabilities_the_colours_are_structural():
    system = network_of(["sx", "xt"], failure=None).connect("s", "t")
    assert "Structural importance" in words(map_scene(system, measure="criticality"))


def test_a_system_too_large_for_importance_is_drawn_plain_with_a_warning():
    system = within(grid(12).connect((0, 0), (11, 11)), "100k")
    with pytest.warns(rt.ReltoolWarning, match="too large to compute importance"):
        assert len(links(map_scene(system, measure="criticality"))) == 264


def test_the_order_of_rows_does_not_change_the_picture():
    pairs = [(link.source, link.target) for link in grid(4).links.values()]
    assert map_scene(network_of(pairs)) == map_scene(network_of(pairs[::-1]))


def test_a_network_over_the_size_limit_is_rejected():
    with pytest.raises(rt.TooLargeError, match="50,001 nodes and links"):
        map_scene(network_of((n, n + 1) for n in range(25_000)))


@pytest.mark.parametrize("model", ["six_nodes", "substation", "pump_station", "backbone"])
def test_a_fault_tree_shows_each_gate_once_and_each_input(model):
    tree = rt.load(ROOT / "models" / f"{model}.toml").system().fault_tree()
    scene = tree_scene_of(tree)
    inputs = [source for gate in tree.gates for source in gate.inputs]
    events = Counter(group.key for group in scene.groups if group.key)
    assert events == Counter(event_key(source) for source in inputs if isinstance(source, str))
    named = [group for group in scene.groups if group.hint and not group.key]
    gates = [group.hint for group in named if len(group.shapes) > 3]
    assert sorted(gates) == sorted(gate.name for gate in tree.gates)
    assert scene.width < 1100
    if model != "backbone":
        assert_legible(scene)


def test_and_or_and_voting_gates_have_their_own_symbols():
    def top_symbol(system):
        top = next(g for g in tree_scene_of(system.fault_tree()).groups if g.hint == "TOP")
        body = [shape for shape in top.shapes if isinstance(shape, Outline)][-1]
        return [len(step) for step in body.steps], top.shapes[-1]

    assert top_symbol(rt.parallel("a", "b"))[0] == [3, 1, 1, 1, 3]  # A flat base.
    assert top_symbol(rt.series("a", "b"))[0] == [3, 2, 3]  # A concave base.
    assert top_symbol(rt.k_of_n(2, *"abcd"))[1].text == "3/4"


def test_a_deep_tree_is_split_with_transfer_symbols():
    system = rt.series("end")
    for level in range(60):
        system = (rt.parallel if level % 2 else rt.series)(f"e{level}", system)
    scene = tree_scene_of(system.fault_tree(), marked=["end"])
    assert "gate drawn elsewhere" in words(scene)
    discs = [s for g in scene.groups if g.key for s in g.shapes if isinstance(s, Disc)]
    assert Counter(disc.paint.fill == ACCENT for disc in discs) == {True: 1, False: 60}
