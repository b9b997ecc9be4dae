import pytest

import reltool as rt
from tests.formats.gis.plans import degrees, ends, feature, line, load, point

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def raised(*places, **properties):
    return feature("LineString", [[*degrees(at), z] for at, z in places], **properties)


UPPER, LOWER = raised((0, 100), (90, 100), id="upper"), raised((90, 0), (200, 0), id="lower")
SHAFT = raised((90, 100), (90, 0), id="shaft")
MINE = {"upper": ("J1", "J2"), "shaft": ("J2", "J3"), "lower": ("J3", "J4")}


@pytest.mark.parametrize("depth", [100, 0.4])
def test_a_shaft_joins_two_levels(depth):
    net = load(
        raised((0, depth), (90, depth), id="upper"), raised((90, depth), (90, 0), id="shaft"), LOWER
    )
    assert ends(net) == MINE
    assert net.links["shaft"].length == pytest.approx(depth / 1000)


@pytest.mark.parametrize("ending", [None, "gpkg", "shp"])
def test_every_format_has_heights(tmp_path, ending):
    geopandas = pytest.importorskip("geopandas")
    source = geopandas.GeoDataFrame.from_features([UPPER, SHAFT, LOWER], crs=4326).to_crs(25832)
    if ending:
        source.to_file(source := tmp_path / f"mine.{ending}")
    assert ends(rt.load(source)) == MINE


def test_a_measure_is_no_height():
    geopandas = pytest.importorskip("geopandas")
    shapes = geopandas.GeoSeries.from_wkt(
        ["LINESTRING M (0 0 0, 5 0 70)", "LINESTRING M (5 0 0, 9 0 8)"]
    )
    assert len(rt.load(geopandas.GeoDataFrame(geometry=shapes), crs="m").nodes) == 3


@pytest.mark.parametrize(("crs", "metres"), [("m", 50), ("ft", 15.24), (2263, 15.24)])
def test_a_slope_is_measured_in_the_unit_of_the_map(crs, metres):
    pytest.importorskip("pyproj")
    slope = feature("LineString", [[1e6, 2e5, 0], [1e6 + 30, 2e5, 40]])
    assert 1000 * load(slope, crs=crs).links["L1"].length == pytest.approx(metres, rel=1e-4)


def test_ends_above_one_another_are_apart_only_in_a_drawing_with_shafts():
    with pytest.warns(rt.ReltoolWarning, match="are joined there .'upper' above 'lower'"):
        assert len(load(UPPER, LOWER).nodes) == 3
    warning = "different heights in 1 place.*'upper' ends 100 m above 'lower'.*--column ignore=z"
    with pytest.warns(rt.ReltoolWarning, match=warning):
        assert len(load(UPPER, LOWER, raised((0, 100), (0, 130))).nodes) == 5
    assert len(load(UPPER, LOWER, join="ends").nodes) == 4
    assert len(load(UPPER, LOWER, columns={"ignore": "z"}).nodes) == 3


@pytest.mark.parametrize("z", [100.6, -9999, None, "high"])
def test_a_small_step_or_an_unknown_height_keeps_lines_together(z):
    net = load(UPPER, raised((90, z), (200, z), id="next"), line(0, -50))
    assert len(net.nodes) == 4
    assert net.links["next"].length == pytest.approx(0.11, rel=1e-4)


def test_lines_are_cut_only_on_their_own_level():
    bridge = raised((50 - 40j, 110), (50, 110), (50 + 40j, 110))
    road = raised((0, 100), (50, 100), (90, 100))
    assert len(load(road, bridge).links) == len(load(road, bridge, join="vertices").links) == 2
    with pytest.warns(rt.ReltoolWarning, match="10 m above 'upper'"):
        assert len(load(UPPER, raised((50, 110), (50 + 40j, 110)), join="tees").links) == 2
    assert len(load(UPPER, line(50, 50 + 40j), join="tees").nodes) == 4
    net = load(UPPER, SHAFT, LOWER, raised((90, 30), (90 + 50j, 30), id="middle"), join="tees")
    assert net.links["shaft/1"].length == pytest.approx(0.07)
    assert net.links["shaft/1"].target == net.links["middle"].source


def test_a_point_takes_the_nearest_level_or_the_highest():
    net = load(
        UPPER, SHAFT, LOWER, feature("Point", [*degrees(90), 3], id="sump"), point(90, id="lid")
    )
    assert ends(net)["shaft"] == ("lid", "sump")
