from pathlib import Path
from xml.etree import ElementTree

import pytest

import reltool as rt
from tests.samples import ROOT

BRIDGE = "models/bridge.csv -s s -t t"


@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "graphml", "xml"])
def test_convert_keeps_the_question_and_the_answer(reltool, ending):
    assert reltool(f"convert {BRIDGE} out.{ending} --json").json == {"written": f"out.{ending}"}
    assert reltool(f"reliability out.{ending} --json").json["reliability"] == pytest.approx(0.97848)


def test_a_fault_tree_in_several_files(reltool):
    tree = ElementTree.parse("models/pumps.xml").getroot()
    for number, part in enumerate(tree):
        root = ElementTree.Element("opsa-mef")
        root.append(part)
        ElementTree.ElementTree(root).write(f"part{number}.xml")
    found = reltool("reliability part0.xml part1.xml --json").json
    train = 1 - 0.97 * 0.995
    assert found["reliability"] == pytest.approx(0.9999 * 0.999 * (1 - train**2))
    found = reltool("cuts part0.xml part1.xml --top-event train-a")
    assert sorted(found.lines) == ["power", "pump-a", "valve-a"]


def test_check_says_how_the_file_was_read(reltool, table):
    links = table([("a", "b", 0.1), ("b", "c", 0.2)], "From Bus,To Bus,p")
    found = reltool(f"check {links} --column failure=p --strict --json").json
    assert found["columns"] == {"from": "From Bus", "to": "To Bus", "failure": "p"}
    assert (found["nodes"], found["links"]) == (3, 2)
    assert found["failure_data"] == {"a probability": 2}
    assert reltool("check models/pumps.xml --json").json["components"] == 6


def test_check_says_no_only_when_strict(reltool, table):
    links = table([("a", "Bern", 0.1), ("bern", "c", 0.1)], "from,to,failure")
    assert "'Bern'" in reltool(f"check {links}").out
    found = reltool(f"check {links} --link-failure 0.1 --strict --json", status=1)
    assert any("not used" in warning for warning in found.warnings)


def test_report(reltool):
    reltool(f"report {BRIDGE} -o report.html")
    assert "0.97848" in Path("report.html").read_text(encoding="utf-8")


def test_a_report_takes_a_title_and_hourly_loads(reltool):
    Path("loads.txt").write_text("200\n250\n250\n")
    lole = reltool("shortfall models/adequacy.toml --load loads.txt --json").json["lole"]
    reltool("report models/adequacy.toml --load loads.txt --title 'Winter <peak>' -o r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert "<h1>Winter &lt;peak&gt;</h1>" in page
    assert f"<strong>{lole:.3g} hours</strong>" in page


def test_draw_marks_the_likeliest_cut(reltool):
    for name, options in {"cut": "--cut 1", "marked": "--mark a --mark b", "plain": ""}.items():
        reltool(f"draw {BRIDGE} {options} -o {name}.svg")
    cut, marked, plain = (Path(f"{name}.svg").read_bytes() for name in ("cut", "marked", "plain"))
    assert cut == marked != plain


USES = {
    "water_valves.csv": "check water.inp --devices",
    "feeder_options.csv": "plan feeder.toml --switching-time 1 --budget 3 --options",
}


def test_every_example_is_written_and_can_be_checked(reltool):
    names = reltool("example --json").json["examples"]
    assert names == sorted(path.name for path in (ROOT / "models").iterdir())
    for name in names:
        reltool("example", Path(name).stem)
        assert Path(name).read_bytes() == (ROOT / "models" / name).read_bytes()
        reltool(USES.get(name, "check"), name)


def test_example_never_overwrites_silently(reltool, refused):
    mine = Path("bridge.csv")
    mine.write_text("mine")
    assert "--force" in refused("example bridge")
    assert mine.read_text() == "mine"
    assert ".csv" in refused("example bridge -o bridge.toml")
    reltool("example bridge --force")
    assert mine.read_text().startswith("name,from,to")


@pytest.mark.parametrize("name", ["x.pdf", "x.PDF", "x.docx", "x.png", "x.json", "x.csv", "x.xlsx"])
def test_a_report_is_not_written_under_another_formats_ending(refused, folder, name):
    assert "ends in .html" in refused(f"report models/bridge.csv -s s -t t -o {name}")
    with pytest.raises(rt.ModelError, match=r"ends in \.html"):
        rt.write_report(rt.series("a", failure=0.1), name)
    assert not (folder / name).exists()


@pytest.mark.parametrize("name", ["x.shp", "x.gpkg", "x.csv", "x.kml", "x.html"])
def test_nor_is_geojson(refused, folder, name):
    town = "models/town.geojson --link-failure 0.001"
    for line in (f"supply {town}", f"importance {town} --all-terminal"):
        assert "ends in .geojson" in refused(f"{line} --geojson {name}")
    net = rt.load("models/town.geojson", link_failure=0.001)
    with pytest.raises(rt.ModelError, match=r"ends in \.geojson"):
        rt.write_geojson(net, net.supply(), name)
    assert not (folder / name).exists()


@pytest.mark.parametrize(("name", "doubts"), [("x.HTM", 0), ("x", 0), ("x.v2", 0), ("x.txt", 1)])
def test_an_ending_that_promises_little_or_nothing(reltool, folder, name, doubts):
    result = reltool(f"report models/bridge.csv -s s -t t -o {name} --json")
    assert len(result.warnings) == doubts
    assert (folder / name).read_text("utf-8").lower().startswith("<!doctype html>")
