"""A write that fails raises ModelError and leaves the old file intact."""

import gc
import re
import tempfile

import pytest

import reltool as rt

pytestmark = pytest.mark.filterwarnings("error")

ENDINGS = ["toml", "json", "yaml", "csv", "tsv", "xlsx", "graphml", "dot", "xml"]


def save(path, name="a", links=1):
    net = rt.Network()
    for number in range(links):
        net.add_link("s", "t", name=f"{name}{number}")
    (net.connect("s", "t") if path.suffix == ".xml" else net).save(path)


@pytest.fixture(params=ENDINGS)
def old(request, tmp_path, monkeypatch):
    """A file that must outlast the test, with no temporary file beside it."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (path := tmp_path / f"net.{request.param}").write_text("old")
    yield path
    gc.collect()
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_missing_folder_and_a_folder_in_the_way(tmp_path, ending):
    (tmp_path / f"folder.{ending}").mkdir()
    for name in ("missing/net", "folder"):
        with pytest.raises(rt.ModelError, match=f"cannot write .*{name}"):
            save(tmp_path / f"{name}.{ending}")


@pytest.mark.parametrize("links", [3, 300])
def test_a_full_disk(old, links):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def save_without_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (16, limits[1]))
        try:
            save(old, links=links)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    with pytest.raises(rt.ModelError, match="cannot write"):
        save_without_room()


@pytest.mark.parametrize("old", ["toml", "json", "yaml", "csv", "tsv"], indirect=True)
def test_half_a_character(old):
    with pytest.raises(rt.ModelError, match="character"):
        save(old, "a\ud800")


@pytest.mark.parametrize("name", ["a\ab", "a\ud800"])
@pytest.mark.parametrize("ending", ["xlsx", "graphml", "dot", "xml"])
def test_a_character_that_xml_cannot_hold_is_spelled_out_with_a_warning(tmp_path, ending, name):
    with pytest.warns(rt.ReltoolWarning, match=re.escape(repr(f"{name}0"))):
        save(tmp_path / f"net.{ending}", name)
    assert (tmp_path / f"net.{ending}").exists()


def test_a_workbook_without_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(rt.ModelError, match=r"net\.xlsx: cannot write"):
        save(tmp_path / "net.xlsx")
