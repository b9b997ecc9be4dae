"""A write that fails raises ModelError, and leaves what was there."""

import gc
import os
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


def test_a_read_only_file(old, monkeypatch):
    old.chmod(0o444)
    if os.access(old, os.W_OK):  # The superuser may write to any file.
        monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)
    with pytest.raises(rt.ModelError, match=r"cannot write .*Permission denied"):
        save(old)


def test_half_a_character(old):
    with pytest.raises(rt.ModelError, match="character"):
        save(old, "a\ud800")


@pytest.mark.parametrize("old", ["xlsx", "graphml", "dot", "xml"], indirect=True)
def test_a_control_character(old):
    with pytest.raises(rt.ModelError, match=r"cannot hold a character in 'a\\x07b0'"):
        save(old, "a\ab")


def test_a_workbook_without_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(rt.ModelError, match=r"net\.xlsx: cannot write"):
        save(tmp_path / "net.xlsx")
