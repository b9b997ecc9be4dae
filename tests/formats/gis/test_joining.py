"""Lines that meet between their ends."""

import json
import math
import random
import warnings
from collections import Counter
from itertools import pairwise

import pandas as pd
import pytest
from scipy import stats

import reltool as rt
from reltool.cli.process import run
from tests.formats.gis.plans import collection, degrees, ends, feature, line, load, parts, point

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

SITES = point(0, id="s"), point(400, id="t"), point(100 + 90j, id="u")
SPUR = line(100, 100 + 90j, id="spur", perfect=True)
CROSS = line(0, 100, 400, id="east"), line(100 - 50j, 100, 100 + 90j, id="north")


def tee(options=None, **main):
    lines = line(0, 400, id="main", **main), SPUR
    return load(*lines, *SITES, join="tees", **options or {})


def test_the_warnings_name_the_lines_and_the_option():
    with pytest.warns(
        rt.ReltoolWarning, match="share a vertex.*'east' and 'north'.*--join vertices"
    ):
        assert len(load(*CROSS).nodes) == 4
    with pytest.warns(rt.ReltoolWarning, match="'spur' on 'main'.*--join tees joins"):
        load(line(0, 400, id="main"), SPUR)
    near = line(0, 400), line(100 + 0.5j, 100 + 90j)
    with pytest.warns(rt.ReltoolWarning, match="--join tees --snap 0.53 joins"):
        load(*near, join="tees")
    assert len(load(*near, join="tees", snap=0.53).links) == 3


@pytest.mark.parametrize(("join", "links"), [("ends", 3), ("tees", 4), ("vertices", 6)])
def test_each_choice_joins_more_and_settles_the_question(join, links):
    assert len(load(*CROSS, line(200, 200 + 70j), join=join).links) == links


def test_lines_that_run_together_or_name_their_ends_are_ordinary():
    assert len(load(line(0, 50 + 9j, 50 + 9j, 100), line(0, 50 + 9j, 100)).links) == 2
    named = line(0, 100, 400, u="a", v="b"), line(100 - 50j, 100, 100 + 90j, u="c", v="d")
    assert len(load(*named).nodes) == 4


def test_pieces_share_the_length_and_the_weight():
    main, spur = (
        line(0, 400, id="main", length_m=440, weight=8),
        line(100, 100 + 90j, id="spur", length_m=90),
    )
    net = load(main, spur, *SITES, join="tees")
    assert ends(net) == {"main/1": ("s", "J1"), "main/2": ("J1", "t"), "spur": ("J1", "u")}
    assert [(x.length, x.weight) for x in net.links.values()][:2] == [
        pytest.approx((0.11, 2), rel=1e-4),
        pytest.approx((0.33, 6), rel=1e-4),
    ]


@pytest.mark.parametrize(
    ("main", "options", "hazard"),
    [
        ({"failure": 0.2}, {}, -math.log(0.8)),
        ({"failure": 1e-18}, {}, 1e-18),
        ({"reliability": 0.45}, {}, -math.log(0.45)),
        ({"mttf": 50}, {}, 0.2),
        ({"shape": 2, "scale": 20}, {}, 0.25),
        ({"rate (1/km/h)": 0.05}, {}, 0.2),
        ({}, {"link_failure": 0.2}, -math.log(0.8)),
        ({}, {"link_failure": "rate=0.05/km/h"}, 0.2),
        ({}, {"failure_data": pd.DataFrame({"name": ["main"], "rate (1/h)": [0.02]})}, 0.2),
    ],
)
def test_the_whole_line_fails_as_before_and_a_quarter_has_a_quarter(main, options, hazard):
    net = tee(options, **main)
    for target, share in (("t", 1), ("u", 0.25)):
        expected = pytest.approx(-math.expm1(-share * hazard), rel=1e-4, abs=0)
        assert net.connect("s", target).unreliability(time=10) == expected


def test_a_life_that_cannot_be_divided_strikes_all_pieces():
    net = tee(life="lognorm(0.5, scale=12)")
    expected = stats.lognorm(0.5, scale=12).cdf(10)
    assert net.connect("s", "t").unreliability(time=10) == pytest.approx(expected)
    assert net.shared_risks["main"].links == ("main/1", "main/2")


def test_devices_risks_and_parallels_follow_the_line():
    devices = pd.DataFrame({"link": ["main"], "node": ["t"]})
    options = {"devices": devices, "columns": {"parallel": "n"}}
    net = tee(options, breaker="from", standby="to", srlg="duct", n=2)
    sides = [(x.breaker, x.switch, x.standby) for x in net.links.values()]
    assert sides[:2] == [("from", None, False), (None, "to", "to")]
    assert net.shared_risks["duct"].links == ("main/1", "main/2", "main#2/1", "main#2/2")


def test_a_devices_figures_stay_at_its_end_of_the_line():
    devices = pd.DataFrame({"link": "main", "node": ["s", "t"], "switching time": [1, 2]})
    pieces = list(tee({"devices": devices}).links.values())[:2]
    found = [[(x.end, x.switching_time) for x in piece.devices] for piece in pieces]
    assert found == [[("from", 1)], [("to", 2)]]


def test_a_line_drawn_backwards_or_against_its_traffic_is_cut_from_its_start():
    course = 400, 300 + 9j, 200, 0
    named = line(*course, id="a", from_node="s", to_node="t")
    for main in (named, line(*course, id="a", oneway="-1")):
        net = load(main, SPUR, *SITES, join="tees")
        assert [ends(net)[name] for name in ("a/1", "a/2")] == [("s", "J1"), ("J1", "t")]
        assert net.links["a/2"].vertices == (tuple(degrees(200)), tuple(degrees(300 + 9j)))


def test_a_point_on_a_line_becomes_a_node():
    drawing = line(0, 400, id="a"), point(300 + 2j, id="farm", customers=3)
    with pytest.warns(rt.ReltoolWarning, match="'farm' is 100 m.*--join tees"):
        load(*drawing)
    net = load(*drawing, join="tees", snap=3)
    assert (net.links["a/1"].target, net.nodes["farm"].customers) == ("farm", 3)
    assert net.links["a/1"].length == pytest.approx(0.3, rel=1e-5)


def test_parts_and_loops_are_cut_too():
    net = load(parts([100, 400], [0, 100], id="a", mttf=0.25), SPUR, join="tees")
    assert [net.links[n].model.rate for n in ("a/1", "a/2")] == pytest.approx([1, 3], rel=1e-4)
    net = load(line(0, 100, 200, 200 + 50j, 100, id="a"), join="tees")
    assert ends(net) == {"a/1": ("J1", "J2"), "a/2": ("J2", "J2")}


def test_pieces_are_saved_and_mapped(tmp_path):
    net = tee(failure=0.1)
    net.save(tmp_path / "net.toml")
    assert rt.load(tmp_path / "net.toml").links == net.links
    drawing = collection(line(0, 400, id="main", failure=0.1), SPUR, *SITES)
    (path := tmp_path / "net.geojson").write_text(json.dumps(drawing))
    options = ["-s", "s", "-t", "u", "--join", "tees", "--geojson", str(tmp_path / "out.geojson")]
    assert run(["importance", str(path), *options]) == 0
    found = {x["id"]: x for x in json.loads((tmp_path / "out.geojson").read_text())["features"]}
    assert found["main/2"]["geometry"]["coordinates"] == [degrees(100), degrees(400)]


def test_a_wrong_choice_or_a_taken_name_is_refused():
    with pytest.raises(rt.ModelError, match="join must be 'ends', 'tees' or 'vertices', not 'all'"):
        load(SPUR, join="all")
    with pytest.raises(rt.ModelError, match="a piece of 'a' would be called 'a/1'"):
        load(line(0, 400, id="a"), line(100, 100 + 90j, id="a/1"), join="tees")


@pytest.mark.parametrize("seed", range(20))
def test_walks_on_a_lattice_meet_wherever_they_touch(seed):
    rng, walks = random.Random(seed), []
    for _ in range(8):
        walks.append(walk := [complex(rng.randrange(5), rng.randrange(5))])
        for _ in range(rng.randint(1, 6)):
            walk.append(walk[-1] + rng.choice([1, -1, 1j, -1j]))
    visits = Counter(at for walk in walks for at in walk)
    expected = []
    for walk in walks:
        stops = [n for n, at in enumerate(walk) if visits[at] > 1 or n in (0, len(walk) - 1)]
        expected += [(walk[a], walk[b], b - a) for a, b in pairwise(stops)]
    lines = (feature("LineString", [[at.real, at.imag] for at in walk]) for walk in walks)
    with warnings.catch_warnings(action="ignore"):
        net = load(*lines, join="vertices", crs="m", snap=0)
    at = {name: complex(*node.position) for name, node in net.nodes.items()}
    assert [
        (at[x.source], at[x.target], round(1000 * x.length)) for x in net.links.values()
    ] == expected
