import pytest

import reltool as rt
from reltool.formats.drafts.checks import suspicions
from reltool.model.network_data import data_of
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

HEADER = "from,to,failure\ns,t,0.1\n"


@pytest.mark.parametrize(
    ("rows", "phrase"),
    [
        ("x,y,0.1\n", "2 unconnected pieces; nodes outside the largest: 'x', 'y'"),
        ("t,t,0.1\n", "to itself and have no effect: 't-t'"),
        ("t,u,0.1\n", "have no effect on the requirement (s to t): 't-u'"),
        ("s,t,\n", "no failure probability for 's-t#2'"),
        ("s,t,0.99\n", "is it a reliability?"),
    ],
)
def test_what_looks_wrong_is_named(load, rows, phrase):
    net = load(HEADER + rows)
    net.require("s", "t")
    assert any(phrase in line for line in suspicions(data_of(net)))


def test_a_rate_per_year_that_was_read_per_hour(load):
    net = load("from,to,rate (1/h),mttr\ns,t,0.24,16\n")
    assert "per year?" in suspicions(data_of(net))[0]


def test_nodes_that_a_file_declares_may_look_alike(load):
    net = load('{"format": 1, "nodes": ["a", "A"], "links": [{"from": "a", "to": "A"}]}', "n.json")
    assert "differ only in case, spacing or the like: 'a', 'A'" in suspicions(data_of(net))[0]


@pytest.mark.parametrize(
    "name", ["bridge.csv", "backbone.toml", "substation.toml", "pump_station.toml"]
)
def test_a_sound_model_raises_no_suspicion(name):
    assert suspicions(data_of(rt.load(ROOT / "models" / name))) == []
