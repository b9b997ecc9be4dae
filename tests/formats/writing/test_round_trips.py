"""A saved network comes back whole, or the save names what it lost."""

import datetime
import json
import math
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import openpyxl
import pytest
import yaml
from hypothesis import given, settings

import reltool as rt
from tests.formats.contents import everything_in
from tests.formats.generated import networks
from tests.samples import network_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

WHOLE = ["toml", "json", "yaml", "xlsx", "graphml"]


def every_field(net):
    """Include what == on links and nodes misses: descriptive fields, and True versus 1."""
    links = {name: (own.length, own.vertices) for name, own in net.links.items()}
    parts = {**net.links, **net.nodes}
    as_json = {
        name: json.dumps(dict(own.attributes), sort_keys=True) for name, own in parts.items()
    }
    factors = {name: risk.factors for name, risk in net.shared_risks.items()}
    return everything_in(net), links, as_json, factors


@pytest.fixture
def saved(tmp_path):
    def saved(net, ending):
        net.save(path := tmp_path / f"net.{ending}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rt.ReltoolWarning)
            return rt.load(path)

    return saved


@pytest.mark.parametrize("ending", WHOLE)
@settings(max_examples=settings().max_examples // 3)
@given(net=networks())
def test_every_field_comes_back(saved, ending, net):
    assert every_field(saved(net, ending)) == every_field(net)


@pytest.mark.parametrize("ending", ["csv", "tsv", "dot"])
@settings(max_examples=settings().max_examples // 6)
@given(net=networks())
def test_a_lesser_format_warns_just_when_it_loses_something(saved, ending, net):
    with warnings.catch_warnings(record=True, action="always") as warned:
        back = saved(net, ending)
    assert bool(warned) == (every_field(back) != every_field(net))


@pytest.mark.parametrize("ending", [*WHOLE, "csv"])
def test_attributes_never_become_roles(tmp_path, ending):
    own = {"status": "out of service", "failure": 0.9, "to": "x", "type": "check valve", "n": 2}
    network_of(["st"], attributes=own).save(path := tmp_path / f"net.{ending}")
    link = rt.load(path).links["s-t"]
    assert (link.target, link.directed, link.attributes) == ("t", False, own)
    assert link.model.fields() == {"failure": 0.1}


@pytest.mark.parametrize("ending", [*WHOLE, "csv"])
def test_numpy_values_are_saved_as_plain_ones(saved, ending):
    own = {"a": np.int64(3), "b": np.float64(0.5), "c": np.True_, "d": np.str_("7")}
    back = saved(network_of(["st"], attributes=own), ending).links["s-t"].attributes
    assert repr(back) == "{'a': 3, 'b': 0.5, 'c': True, 'd': '7'}"


@pytest.mark.parametrize("ending", WHOLE)
@pytest.mark.parametrize(
    ("value", "holders"),
    [
        (None, ["json", "yaml", "xlsx", "graphml"]),
        (math.inf, ["toml", "yaml"]),
        (math.nan, ["toml", "yaml"]),
        (datetime.date(1987, 5, 1), ["toml"]),
        ((1, 2), []),
        ({1: "a"}, []),
        (Fraction(1, 3), []),
        (np.datetime64("2020-01-01T00:00:00.000000000"), []),
    ],
)
def test_an_unusual_value_is_kept_or_named(saved, ending, value, holders):
    net = network_of(["st"], attributes={"odd": value, "owner": "North"})
    if ending in holders:
        assert repr(saved(net, ending).links["s-t"].attributes["odd"]) == repr(value)
    else:
        with pytest.warns(rt.ReltoolWarning, match=r"attributes of link 's-t' \('odd'\)"):
            assert saved(net, ending).links["s-t"].attributes["owner"] == "North"


def test_yaml_types_only_what_has_no_quotes(load):
    own = "{a: 1.10, b: '1.10', c: \"true\", d: true, e: !!str 5, f: [1, '1'], 7: null, g: 007}"
    net = load(f"links:\n  1: {{from: 1.10, to: true, attributes: {own}}}", "net.yaml")
    expected = {"a": 1.1, "b": "1.10", "c": "true", "d": True, "e": "5", "f": [1, "1"], "7": None}
    assert repr(net.links["1"].attributes) == repr(expected | {"g": "007"})
    assert [(type(node), node) for node in net.nodes] == [(str, "1.10"), (str, "true")]


def test_yaml_quotes_text_that_looks_like_a_number(tmp_path):
    own = {"text": "1e5", "number": 1e-5, "large": 10**40}
    network_of(["st"], attributes=own).save(path := tmp_path / "net.yaml")
    assert "text: '1e5'" in path.read_text()
    assert yaml.safe_load(path.read_text())["links"]["s-t"]["attributes"] == own


def three_links(**factors):
    net = rt.Network()
    links = [net.add_link("s", "t", name=name, failure=0.01) for name in "abc"]
    net.add_common_cause("cc", links, **factors)
    return net


def test_a_workbook_keeps_an_mgl_group(saved):
    alone, two, three = 0.009, 0.00035, 0.0003
    pairs = 3 * two**2 * (1 - two) + two**3 + 3 * two * (1 - two) ** 2 * alone
    expected = three + (1 - three) * (pairs + (1 - two) ** 3 * alone**3)
    back = saved(three_links(mgl=[0.1, 0.3]), "xlsx")
    assert back.connect("s", "t").unreliability() == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("factors", [{"mgl": [0.1, 0.3]}, {"alpha": [0.95, 0.04, 0.01]}])
def test_a_table_names_the_factors_that_it_drops(saved, factors):
    with pytest.warns(rt.ReltoolWarning, match="MGL or alpha factors of the shared risk 'cc'"):
        saved(three_links(**factors), "csv")


@pytest.mark.parametrize(
    ("row", "cells", "message"),
    [
        (5, {"mgl_json": "[0.1, 0.2, 0.3]"}, "row 5: a group of 3 takes at most 2"),
        (5, {"mgl_json": "0.1; 0.3"}, "row 5: mgl_json: .*broken JSON"),
        (5, {"failure": 0.1}, "row 5: give only one of these: MGL"),
        (2, {"mgl_json": "[0.1]", "failure": None}, "row 2: a list of factors belongs"),
    ],
)
def test_factors_that_do_not_fit_are_rejected(tmp_path, row, cells, message):
    three_links(mgl=[0.1, 0.3]).save(path := tmp_path / "net.xlsx")
    book = openpyxl.load_workbook(path)
    for heading in book["links"][1]:
        if heading.value in cells:
            book["links"].cell(row, heading.column).value = cells[heading.value]
    book.save(path)
    with pytest.raises(rt.ModelError, match=message):
        rt.load(path)


def test_vertices_too_many_for_a_cell_are_named(saved):
    net = network_of(["st"], vertices=[(i / 3, i / 7) for i in range(2000)])
    assert saved(net, "graphml").links["s-t"].vertices == net.links["s-t"].vertices
    with pytest.warns(rt.ReltoolWarning, match="vertices of link 's-t'; a .toml file holds every"):
        saved(net, "xlsx")


def test_our_graphml_keeps_its_attributes_through_networkx(tmp_path):
    network_of(["st"], attributes={"a": 1}, vertices=[(0, 1)]).save(path := tmp_path / "a.graphml")
    assert rt.Network.from_networkx(nx.read_graphml(path)).links["s-t"].attributes["a"] == 1


def test_a_workbook_rejects_a_shared_risk_that_would_read_as_none(saved):
    (net := network_of(["st"])).add_shared_risk("none", ["s-t"], failure=0.1)
    with pytest.raises(rt.ModelError, match=r"cannot hold the network.*'none'"):
        saved(net, "xlsx")


def test_dot_names_what_it_would_rename(saved):
    with pytest.warns(rt.ReltoolWarning, match=r"the node 'a\\nb'"):
        saved(network_of([("a\nb", "t")]), "dot")


def test_a_coordinate_system_is_named(load, saved):
    text = 'nodes.s.position = [500000, 5500000]\nlinks.a = { from = "s", to = "t" }'
    with pytest.warns(rt.ReltoolWarning, match="coordinate reference system .EPSG:25832"):
        saved(load(text, "in.toml", crs=25832), "toml")
