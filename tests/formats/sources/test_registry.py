import pytest

import reltool as rt
from reltool.formats.sources.registry import FORMATS, function_named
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
def test_content_tells_the_format(load, text, name):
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
    ],
)
def test_a_known_format_is_refused_by_name(load, name, content, refusal):
    with pytest.raises(rt.ModelError, match=f"{refusal} files are not read: .+"):
        load(content, name)
