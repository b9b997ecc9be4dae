"""Checks against GDAL and PROJ: reading their files, their lengths, and their reading of ours."""

import json
import shutil
import warnings

import pytest

import reltool as rt
from reltool.cli.process import run
from tests.formats.gis.plans import FEEDER, collection, ends, feature, line, load, parts
from tests.samples import ROOT

geopandas = pytest.importorskip("geopandas")
pyproj = pytest.importorskip("pyproj")

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")
ENDS = {"a": ("plant", "J1"), "b": ("J1", "farm")}


def frame(*features):
    return geopandas.GeoDataFrame.from_features(features, crs=4326)


@pytest.fixture
def package(tmp_path):
    frame(*FEEDER[:2]).to_crs(25832).to_file(path := tmp_path / "net.gpkg", layer="mains")
    frame(*FEEDER[2:]).to_crs(3857).to_file(path, layer="sites")
    return path


@pytest.mark.parametrize("crs", [4326, 4269, 3857, 2263, 32618, "+proj=merc +units=ft"])
@pytest.mark.parametrize("ending", [None, "gpkg", "shp"])
def test_lengths_are_true_in_any_reference_system(tmp_path, crs, ending):
    course = [[-73.99, 40.7], [-73.95, 40.72], [-73.9, 40.8]]
    source = frame(feature("LineString", course, id="a")).to_crs(crs)
    if ending:
        source.to_file(source := tmp_path / f"net.{ending}")
    true = pyproj.Geod(ellps="WGS84").line_length(*zip(*course, strict=True))
    assert 1000 * rt.load(source).links["a"].length == pytest.approx(true, rel=1e-6)


@pytest.mark.parametrize(
    "course", [[[0, 0], [0, 9]], [[179, -60], [-170, -64]], [[5, 84], [95, 85]]]
)
def test_long_lines_are_within_the_stated_error_of_a_geodesic(course):
    true = pyproj.Geod(ellps="WGS84").line_length(*zip(*course, strict=True))
    assert 1000 * load(feature("LineString", course)).links["L1"].length == pytest.approx(
        true, 2e-5
    )


def test_projected_geojson_as_gdal_writes_it(tmp_path):
    frame(*FEEDER).to_crs(3857).to_file(tmp_path / "net.geojson")
    net = rt.load(tmp_path / "net.geojson")
    assert ends(net) == ENDS
    assert net.links["a"].length == pytest.approx(1, rel=1e-4)


def test_layers_in_different_systems_are_laid_over_each_other_and_can_be_picked(package):
    assert ends(rt.load(package)) == ENDS
    frame(line(900, 1000, id="a")).to_file(package, layer="roads")
    assert set(rt.load(package).links) == {"mains:a", "mains:b", "roads:a"}
    assert ends(rt.load(package, layer=["mains", "sites"])) == ENDS
    with pytest.raises(rt.ModelError, match=r"no layer 'main'.*'mains'"):
        rt.load(package, layer="main")


def test_shapefiles_apart_in_a_folder_and_zipped(tmp_path):
    (folder := tmp_path / "net").mkdir()
    frame(*FEEDER[:2]).to_crs(25832).to_file(mains := folder / "mains.shp")
    frame(*FEEDER[2:]).to_file(folder / "sites.shp")
    archive = shutil.make_archive(folder, "zip", tmp_path, "net")
    for net in (rt.load(mains, nodes=folder / "sites.shp"), rt.load(folder), rt.load(archive)):
        assert net.supply().nodes["farm"].unreliability == pytest.approx(0.28)
    (folder / "mains.prj").unlink()
    with pytest.warns(rt.ReltoolWarning, match="no coordinate reference system"):
        rt.load(mains)
    (folder / "mains.dbf").unlink()
    with pytest.warns(rt.ReltoolWarning, match="dbf file missing"):
        rt.load(mains, crs="EPSG:25832")


def test_damaged_and_disguised_files_are_refused(package, tmp_path):
    package.write_bytes(package.read_bytes()[:5000])
    with pytest.raises(rt.ModelError, match="cannot be read"):
        rt.load(package)
    for name in ("net.gpkg", "net.shp"):
        (tmp_path / name).write_text("<OGRVRTDataSource></OGRVRTDataSource>")
        with pytest.raises(rt.ModelError, match=r"is not a (GeoPackage|Shapefile)"):
            rt.load(tmp_path / name)


def test_a_frame_without_lines_is_a_table():
    table = geopandas.GeoDataFrame({"from": ["s"], "to": ["t"], "failure": [0.1]})
    assert ends(rt.load(table)) == {"s-t": ("s", "t")}


def test_supply_goes_back_with_the_files_own_ids_and_geometry(package, tmp_path):
    out = tmp_path / "out.geojson"
    assert run(["supply", str(package), "--geojson", str(out)]) == 0
    assert "crs" not in json.loads(out.read_text())
    back = geopandas.read_file(out).set_index("name")
    assert back.crs == "EPSG:4326"
    for given in frame(*FEEDER).itertuples():
        assert back.geometry[given.id].equals_exact(given.geometry, 1e-8)
    assert back.customers_lost["a"] == 3
    assert back.unreliability["farm"] == pytest.approx(0.28)


def test_importance_goes_back_on_lines_as_they_were_drawn(tmp_path):
    drawn = parts([0, 40], [60, 100], id="a", name="Main", element="cable", u="s", v="t")
    spur = line(200, 150 + 9j, 100, id="b", name="Main", u="t", v="w")
    net = load(drawn, spur, link_failure=0.1)
    net.add_shared_risk("flood", ["a", "b"], failure=0.1)
    system = net.connect("s", "w")
    rt.write_geojson(system, system.importance(), out := tmp_path / "out.geojson")
    back = {one["id"]: one for one in json.loads(out.read_text())["features"]}
    assert [back[name]["geometry"] for name in "ab"] == [
        x["geometry"] for x in collection(drawn, spur)["features"]
    ]
    own = back["a"]["properties"]
    assert (own["original_name"], own["original_element"]) == ("Main", "cable")
    assert own["birnbaum"] == back["flood"]["properties"]["birnbaum"] == pytest.approx(0.81)
    with pytest.raises(rt.ModelError, match="are for another model"):
        rt.write_geojson(load(*FEEDER), system.importance(), out)


def test_a_plan_is_not_passed_off_as_degrees(tmp_path):
    out = tmp_path / "out.geojson"
    for crs, degrees in ((None, False), ("EPSG:25832", True)):
        net = rt.load(ROOT / "models" / "water.inp", link_failure=0.01, crs=crs)
        with warnings.catch_warnings(record=True, action="always") as caught:
            rt.write_geojson(net, net.supply(), out)
        assert any("not georeferenced" in str(one.message) for one in caught) != degrees
        assert geopandas.read_file(out).crs.is_geographic == degrees
    bridge = rt.load(ROOT / "models" / "bridge.csv").connect("s", "t")
    with pytest.raises(rt.ModelError, match="needs coordinates"):
        rt.write_geojson(bridge, bridge.importance(), out)
