import contextlib
import csv
import os
import warnings
from fractions import Fraction

import networkx as nx
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reltool as rt
from tests.formats.contents import everything_in, links_of
from tests.samples import ROOT, grid, network_of
from tests.strategies import cases

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

WHOLE = ["toml", "json", "yaml", "xlsx", "graphml"]
NAMES = [
    "=1+1",
    "<b>",
    'a"b',
    "[red]",
    "007",
    "no",
    "a,b;c",
    "é😀",
    "-5",
    "'=x",
    "<<",
    "a\nb",
    "from",
]


@pytest.mark.parametrize("ending", WHOLE)
@settings(max_examples=15)
@given(case=cases(), number=st.sampled_from([float, Fraction, lambda q: float(q) / 3]))
def test_a_round_trip_loses_nothing(tmp_path, ending, case, number):
    net = case.network(number)
    net.require(terminals=case.terminals) if case.terminals else net.require(
        case.sources, case.targets, case.need
    )
    net.save(path := tmp_path / f"net.{ending}")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*no link ends at")
        assert everything_in(rt.load(path)) == everything_in(net)


@pytest.mark.parametrize("ending", [*WHOLE, "csv", "tsv"])
def test_names_stay_text(tmp_path, ending):
    net = rt.Network()
    for name, other in zip(NAMES, reversed(NAMES), strict=True):
        net.add_link(name, other, name=name, failure=0.1, weight=-1)
    net.save(path := tmp_path / f"net.{ending}")
    assert everything_in(rt.load(path)) == everything_in(net)
    if ending == "xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(path)["links"]["A"]} == {"s"}
    elif ending == "csv":
        assert list(csv.reader(path.read_text("utf-8-sig").splitlines()))[1][0] == "'=1+1"
    elif ending == "graphml":
        assert set(nx.read_graphml(path)) == set(NAMES)


@pytest.mark.parametrize("ending", [*WHOLE, "csv"])
@settings(max_examples=20)
@given(names=st.lists(st.text(" \t\r\n\0#,;'\"=-_a1é", max_size=3), min_size=3, max_size=3))
def test_odd_names_are_kept_or_their_loss_is_reported(tmp_path, ending, names):
    net = network_of([names[:2], names[1:]]) if names[0] != names[2] else network_of([names[:2]])
    with contextlib.suppress(rt.ModelError, rt.ReltoolWarning):
        net.save(path := tmp_path / f"net.{ending}")
        assert links_of(rt.load(path)) == links_of(net)


def test_a_table_says_what_it_cannot_hold(tmp_path):
    net = rt.load(ROOT / "models" / "backbone.toml")
    with pytest.warns(rt.ReltoolWarning, match="failure of node.*position.*requirement.*name"):
        net.save(tmp_path / "net.csv")
    back = rt.load(tmp_path / "net.csv")
    assert (back.links, back.shared_risks) == (net.links, net.shared_risks)


def test_dot(tmp_path):
    net = network_of([('a"b', "t")])
    net.add_link("t", "u", directed=True)
    with pytest.warns(rt.ReltoolWarning, match="failure of link"):
        net.save(tmp_path / "net.dot")
    text = (tmp_path / "net.dot").read_text()
    assert 'n0 -> n1 [label="a\\"b-t", dir=none];\n  n1 -> n2 [label="t->u"];' in text


def test_nodes_are_saved_as_text_and_must_not_clash(tmp_path):
    net = grid(2)
    net.require((0, 0), (1, 1))
    net.save(tmp_path / "net.toml")
    assert set(rt.load(tmp_path / "net.toml").system().cuts()) == set(net.system().cuts())
    with pytest.raises(rt.ModelError, match="1 and '1' would both be '1'"):
        network_of([(1, "1")]).save(tmp_path / "net.toml")


def test_a_failed_save_leaves_the_old_file(tmp_path, write, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    path = write("net.toml", "old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        grid(2).save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("net.toml", "old")]


@pytest.mark.parametrize(
    ("name", "message"), [("net.png", "saved as one of"), ("no/net.toml", "cannot write")]
)
def test_a_bad_destination(tmp_path, name, message):
    with pytest.raises(rt.ModelError, match=message):
        grid(2).save(tmp_path / name)
