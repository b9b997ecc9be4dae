import math
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import imread

import reltool as rt
from reltool.drawing.scale import GRADES
from reltool.report.pictures import save_picture
from tests.report.hostile import MATHS, SCRIPT, hostile_network
from tests.samples import ROOT, grid, network_of


@pytest.fixture
def ax():
    return Figure().subplots()


def svg_texts(svg):
    return {text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}


def test_the_curve_over_p_is_the_bridge_polynomial(ax):
    assert rt.plot_curve(rt.load(ROOT / "models/bridge.csv").connect("s", "t"), ax) is ax
    p, reliability = ax.lines[0].get_data()
    assert (p[0], p[-1]) == (0, 1)
    assert reliability == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_the_logarithmic_curve_keeps_its_digits(ax):
    q, unreliability = rt.plot_curve(rt.parallel(*"abcde"), ax, log=True).lines[0].get_data()
    assert unreliability == pytest.approx(q**5, rel=1e-9, abs=0)
    assert (ax.get_ylabel(), ax.get_yscale()) == ("Unreliability", "log")


def test_the_curve_over_time_spans_the_life(ax):
    system = rt.series("a", "b", failure={"a": {"rate": 1e-4}, "b": {"rate": 2e-4}})
    (line,) = rt.plot_curve(system, ax, label="pair").lines
    hours, reliability = line.get_data()
    assert reliability == pytest.approx(np.exp(-3e-4 * hours))
    assert 1e-4 < reliability[-1] < 0.02
    assert line.get_label() == "pair"


def test_with_repair_the_curve_is_the_unavailability(ax):
    system = rt.series("a", failure={"a": {"rate": 0.01, "mttr": 10}})
    down = rt.plot_curve(system, ax, times=[0, 5]).lines[0].get_ydata()
    assert down == pytest.approx([0, (1 - math.exp(-0.55)) / 11])
    assert ax.get_ylabel() == "Unavailability"


def test_bars_are_ranked_by_the_chosen_measure(ax):
    system = rt.series("a", rt.parallel("b", "c", failure=0.5), failure={"a": 0.001})
    rt.plot_importance(system, ax, measure="birnbaum", top=2)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a", "b"]
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.75, 0.4995])


def test_bars_are_coloured_by_size_when_there_are_more_bars_than_colours(ax):
    shares = [0.45, 0.35, 0.12, 0.05, 0.02, 0.008, 0.002]
    failure = {name: share / 1000 for name, share in zip("abcdefg", shares, strict=True)}
    rt.plot_importance(rt.series(*failure, failure=failure), ax)
    # The classes of criticality start at 30%, 10%, 3% and 0.3%.
    expected = [GRADES[rank].colour for rank in (0, 0, 1, 2, 3, 3, 4)]
    assert [to_hex(bar.get_facecolor()) for bar in ax.patches] == expected


def test_an_infinite_ratio_is_the_longest_bar_and_says_so(ax):
    system = rt.parallel("a", rt.series("b", "c", failure=0.1), failure=0.1)
    rt.plot_importance(system, ax, measure="rrw")
    assert ax.patches[1].get_width() < ax.patches[0].get_width() < math.inf
    assert [text.get_text() for text in ax.texts] == ["∞", "1.9", "1.9"]


@pytest.mark.parametrize("plot", [rt.plot_network, rt.plot_importance])
def test_names_are_not_read_as_mathematics(plot, ax):
    plot(hostile_network().system(), ax).figure.draw_without_rendering()
    assert "$\\nope$" in {text.get_text() for text in [*ax.texts, *ax.get_yticklabels()]}


def test_labels_grow_with_the_figure(ax):
    label = rt.plot_network(network_of(["ab"]), ax).texts[0]
    ax.figure.draw_without_rendering()
    before = label.get_fontsize()
    ax.figure.set_size_inches(2 * ax.figure.get_size_inches())
    ax.figure.draw_without_rendering()
    assert label.get_fontsize() == pytest.approx(2 * before)


@pytest.mark.parametrize("plot", [rt.plot_network, rt.plot_importance, rt.plot_curve])
def test_without_axes_a_pyplot_figure_is_made(plot):
    from matplotlib import pyplot

    ax = plot(network_of(["ab"]).connect("a", "b"))
    assert pyplot.gca() is ax
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, ax: rt.plot_network(s, ax, mark=["a-c"]), "did you mean 'a-b'"),
        (lambda s, ax: rt.plot_network(s, ax, measure="Birnbaum"), "did you mean 'birnbaum'"),
        (lambda s, ax: rt.plot_network(s, ax.figure), "must be matplotlib axes"),
        (lambda s, ax: rt.plot_network(rt.Network(), ax), "no nodes"),
        (lambda s, ax: rt.plot_network(rt.series("a"), ax), "no network"),
        (lambda s, ax: rt.plot_network("model.csv", ax), "give a Network or a System"),
        (lambda s, ax: rt.plot_importance(s, ax, top=0), "top must be"),
        (lambda s, ax: rt.plot_importance(rt.series("a"), ax), "no failure probability"),
        (lambda s, ax: rt.plot_curve(s, ax, times=100), "at least two times"),
        (lambda s, ax: rt.plot_curve(s, ax, times=[-1, 1]), "not negative"),
        (lambda s, ax: save_picture(s, "net.jpg"), r"\.svg, \.png or \.pdf"),
    ],
)
def test_bad_input_names_its_cause(call, message, ax):
    with pytest.raises(rt.ModelError, match=message):
        call(network_of(["ab"]).connect("a", "b"), ax)


def test_a_saved_svg_is_well_formed_whatever_the_names(tmp_path):
    save_picture(hostile_network().system(), tmp_path / "net.SVG")
    assert {SCRIPT, MATHS, "a\\x00\\x1b[31m\\u202e"} <= svg_texts(
        (tmp_path / "net.SVG").read_bytes()
    )


def test_a_saved_png_shows_the_mark(tmp_path):
    def blue_pixels(**options):
        save_picture(grid(3), tmp_path / "net.png", **options)
        pixels = imread(tmp_path / "net.png")
        return (pixels[..., 2] - pixels[..., 0] > 0.6).sum()

    assert blue_pixels() == 0
    assert blue_pixels(mark=["(0, 0)-(0, 1)"]) > 1000


def test_a_system_without_a_network_is_saved_as_its_fault_tree(tmp_path):
    save_picture(rt.parallel("a", "b"), tmp_path / "tree.svg")
    assert {"TOP", "a", "b"} <= svg_texts((tmp_path / "tree.svg").read_bytes())


@pytest.mark.slow
def test_saving_leaves_matplotlib_as_it_was(tmp_path):
    script = """
import sys, matplotlib
from reltool.report.pictures import save_picture
from tests.samples import grid
before = list(dict.items(matplotlib.rcParams))  # Reading "backend" itself would load pyplot.
for ending in ("png", "pdf"):
    save_picture(grid(2), f"{sys.argv[1]}/net.{ending}")
print("matplotlib.pyplot" in sys.modules, list(dict.items(matplotlib.rcParams)) == before)
"""
    command = [sys.executable, "-c", script, tmp_path]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == "False True\n"
    assert (tmp_path / "net.pdf").read_bytes().startswith(b"%PDF")


def test_a_notebook_shows_networks_and_fault_trees_without_solving_anything(monkeypatch):
    tree = rt.parallel("a", "b").fault_tree()
    monkeypatch.setattr("reltool.methods.solver.Solver.__init__", None)
    assert {SCRIPT, "source"} <= svg_texts(hostile_network()._repr_svg_())
    assert "TOP" in svg_texts(tree._repr_svg_())


def test_a_notebook_gets_no_picture_of_an_empty_or_large_model():
    assert rt.Network()._repr_svg_() is None
    assert grid(40)._repr_svg_() is None
    assert rt.series(*map(str, range(600))).fault_tree()._repr_svg_() is None
