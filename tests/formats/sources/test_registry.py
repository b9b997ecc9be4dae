import json

import pandas as pd
import pytest

import reltool as rt
from reltool.formats.sources.registry import FORMATS, function_named
from tests.formats.gis.plans import FEEDER, collection
from tests.formats.utilities.samples import GRID, TOWN


@pytest.mark.parametrize("known", FORMATS, ids=lambda known: known.name)
def test_every_entry_is_whole(known):
    assert bool(known.reader) != bool(known.refusal)
    for name in filter(None, (known.reader, known.writer, known.table)):
        assert callable(function_named(name))


def test_an_ending_has_one_owner():
    endings = [ending for known in FORMATS for ending in known.endings.split()]
    assert len(endings) == len(set(endings))


@pytest.mark.parametrize(("text", "name"), [(TOWN, "EPANET"), (GRID, "MATPOWER")])
def test_content_determines_the_format(load, text, name):
    assert load(text, "model.txt")._data.reading.format == name


@pytest.mark.parametrize("ending", ["inp", "m", "net", "raw", "gr", "mtx", "dat"])
def test_an_edge_list_may_have_a_common_ending(load, ending):
    assert list(load("s x\nx t\n", f"edges.{ending}").links) == ["s-x", "x-t"]


@pytest.mark.parametrize(
    ("name", "content", "refusal"),
    [
        ("master.dss", "Clear\n", "OpenDSS"),
        ("master.txt", "Clear\nNew Circuit.feeder basekv=11\n", "OpenDSS"),
        ("eq.xml", '<?xml version="1.0"?>\n<rdf:RDF xmlns:cim="x"/>', "CIM"),
        ("grid.raw", "0, 100.0, 33\n\n\n1,'A'\n0 / END OF BUS DATA, BEGIN LOAD DATA\n", "PSS/E"),
        ("sewer.inp", "[TITLE]\n[JUNCTIONS]\na 1\n[CONDUITS]\n", "SWMM"),
        ("grid.mat", b"MATLAB 5.0 MAT-file\0\0", "MATLAB"),
        ("town.net", b"\x06\x09<EPANET2>\x03", "EPANET project"),
        ("roads_net.tntp", "<NUMBER OF ZONES> 1\n<END OF METADATA>\n~ a b ;\n1 2 ;\n", "TNTP"),
        ("roads.txt", "~ note\n<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 ;\n", "TNTP"),
        ("gas.net", '<?xml version="1.0"?>\n<network xmlns="http://gaslib.zib.de/Gas"/>', "GasLib"),
        ("gas.xml", "<g:network\n  xmlns:g='http://gaslib.zib.de/Gas'/>", "GasLib"),
    ],
)
def test_a_known_format_is_rejected_by_name(load, name, content, refusal):
    with pytest.raises(rt.ModelError, match=f"{refusal} files are not read: .+"):
        load(content, name)


def workbook(path, links, *others):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"from_bus": ["a"], "to_bus": ["b"]}).to_excel(
            book, sheet_name=links, index=False
        )
        for name in others:
            pd.DataFrame({"name": ["a", "b"]}).to_excel(book, sheet_name=name, index=False)
    return path


@pytest.mark.parametrize(
    ("sheets", "program"),
    [("line bus dtypes parameters", "pandapower"), ("lines buses network snapshots", "PyPSA")],
)
def test_a_programs_workbook_is_rejected_unless_a_sheet_is_picked(tmp_path, sheets, program):
    pytest.importorskip("openpyxl")
    names = sheets.split()
    with pytest.raises(rt.ModelError, match=f"{program}'s Excel files are not read: .+"):
        rt.load(path := workbook(tmp_path / "export.xlsx", *names))
    assert list(rt.load(path, sheet=names[0]).links) == ["a-b"]
    assert list(rt.load(workbook(tmp_path / "own.xlsx", *names[:3])).links) == ["a-b"]


LONG = "x" * 100_000


@pytest.mark.parametrize("name", ["mains.json", "mains"])
def test_geojson_is_known_whatever_comes_first(load, tmp_path, name):
    def late(*features):
        return json.dumps({"about": LONG, "links": [], **collection(*features)}, sort_keys=True)

    (points := tmp_path / "points.json").write_text(late(*FEEDER[2:]))
    assert load(late(*FEEDER[:2]), name, nodes=points).nodes["plant"].source
    assert load("from,to\nplant,farm\n", "links.csv", nodes=points).nodes["plant"].source


def test_pandapowers_json_is_known_whatever_comes_first(load):
    def table(**row):
        return {"columns": list(row), "index": [0, 1], "data": [list(row.values())] * 2}

    tables = {"bus": table(vn_kv=20), "line": table(from_bus=0, to_bus=1), "ext_grid": table(bus=0)}
    net = {"about": LONG, **tables}
    for content in (net, {"_object": net, "_class": "pandapowerNet"}):
        assert list(load(json.dumps(content), "grid.json").links) == ["line_0", "line_1"]


def test_a_graph_may_hold_geojson_among_its_attributes(load):
    graph = {"graph": {"area": collection()}, "edges": [{"source": "a", "target": "b"}]}
    assert list(load(json.dumps(graph), "graph.json").links) == ["a-b"]
