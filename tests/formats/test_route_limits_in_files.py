"""A requirement's limits on routes are saved and read whole, or their loss is a warning."""

import json
import pickle

import pytest

import reltool as rt
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

LIMITS = {"max_links": 2, "max_length": 2.5, "max_weight": 0.3}
WITHIN = "within 2 links, 2.5 km and a weight of 0.3"
QUESTIONS = [{"sources": 1, "targets": 3}, {"terminals": [1, 3]}, {"terminals": "all"}]


def triangle(question=QUESTIONS[0], limits=LIMITS):
    net = rt.Network()
    net.add_link(1, 2, failure=0.1, length=1, weight=0.1)
    net.add_link(2, 3, failure=0.1, length=1.5, weight=0.2)
    net.add_link(1, 3, failure=0.1, length=3, weight=0.1)
    net.require(**question, **limits)
    return net


@pytest.mark.parametrize("ending", ["toml", "json", "yaml"])
def test_stored_files_of_format_3_open_whole(ending):
    system = rt.load(ROOT / "tests" / "data" / "format3" / f"route_limits.{ending}").system()
    assert repr(system) == f"<System 1 to 3 {WITHIN}: 3 components>"
    assert list(system.paths()) == [{"1-2", "2-3"}]


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "xlsx", "graphml"])
def test_a_round_trip_keeps_the_limits(tmp_path, ending, question):
    triangle(question).save(path := tmp_path / f"net.{ending}")
    system = rt.load(path).system()
    assert WITHIN in repr(system)
    assert system.reliability() == pytest.approx(0.81)


@pytest.mark.parametrize("question", QUESTIONS)
def test_networkx_and_pickles_keep_the_limits(question):
    net = triangle(question)
    for system in (
        rt.Network.from_networkx(net.to_networkx()).system(),
        pickle.loads(pickle.dumps(net)).system(),
        pickle.loads(pickle.dumps(net.system())),
    ):
        assert WITHIN in repr(system)
        assert system.reliability() == pytest.approx(0.81)


@pytest.mark.parametrize("ending", ["toml", "xlsx"])
def test_a_limit_of_zero_is_kept(tmp_path, ending):
    triangle(limits=dict.fromkeys(LIMITS, 0)).save(path := tmp_path / f"net.{ending}")
    assert "within 0 links, 0 km and a weight of 0" in repr(rt.load(path).system())


def test_only_a_limit_takes_format_3(tmp_path):
    for limits, number in ((LIMITS, 3), ({}, 1)):
        triangle(limits=limits).save(path := tmp_path / "net.json")
        assert json.loads(path.read_text())["format"] == number


def test_a_table_warns_of_the_loss(tmp_path):
    with pytest.warns(rt.ReltoolWarning, match="cannot hold.*the requirement"):
        triangle().save(tmp_path / "net.csv")


def test_a_fault_tree_holds_the_limited_function(tmp_path):
    triangle().system().save(path := tmp_path / "tree.xml")
    assert rt.load_fault_tree(path).reliability() == pytest.approx(0.81)


def with_line(folder, line):
    triangle(limits={}).save(path := folder / "net.toml")
    path.write_text(f"{path.read_text()}{line}\n")
    return rt.load(path)


def test_a_length_may_have_a_unit(tmp_path):
    assert "within 2.5 km" in repr(with_line(tmp_path, 'max_length = "2500 m"').system())


@pytest.mark.parametrize(
    "line",
    [
        "max_links = 1.5",
        "max_links = -1",
        "max_links = true",
        'max_links = ""',
        'max_length = "far"',
        'max_length = "3 hours"',
        "max_length = -1",
        "max_length = nan",
        "max_weight = [1, 2]",
        'max_weight = "2 km"',
    ],
)
def test_a_bad_limit_is_an_error_that_names_it(tmp_path, line):
    with pytest.raises(rt.ModelError, match=f"system: {line.split()[0]}"):
        with_line(tmp_path, line)
