"""Release 0.3.0 saved tests/data/format3/every_key.* from the network that is built here."""

import tomllib
from fractions import Fraction

import pytest

import reltool as rt
from reltool.model.fields import FIELDS
from tests.formats.contents import everything_in
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

FIXTURES = ROOT / "tests" / "data" / "format3"


def every_key():
    net = rt.Network("every key")
    levels = {0: Fraction(1, 10), 200: Fraction(3, 10), 350: Fraction(3, 5)}
    net.add_node("plant", source=True, capacity=levels)
    net.add_node("town", customers=210, demand=2.5, attributes={"zone": "N"})
    line = {"rate": 1e-5, "mttr": 5, "length": 1.5, "weight": 2, "vertices": [(1, 2.5)]}
    net.add_link("plant", "town", name="line", capacity=400, **line)
    net.add_device("line", "plant", kind="breaker", name="CB", stuck=0.05, rate=1e-6, mttr=24)
    net.add_device("line", "town", switching_time=0.05)
    tie = {"standby": "to", "switching_time": 0.25, "length": 3, "weight": 1}
    net.add_link("plant", "town", name="tie", capacity={0: 0.05, 2.5: 0.95}, **tie)
    net.require("plant", "town", max_links=1, max_length=2.5, max_weight=3)
    return net


@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "xlsx", "graphml"])
def test_stored_files_open_whole(ending):
    opened, built = rt.load(FIXTURES / f"every_key.{ending}"), every_key()
    assert everything_in(opened) == everything_in(built)
    # Equality of links and nodes ignores the fields that only describe them.
    line = opened.links["line"]
    assert (line.length, line.vertices, opened.links["tie"].length) == (1.5, ((1, 2.5),), 3)
    assert opened.nodes["town"].attributes["zone"] == "N"


def test_the_stored_file_is_of_format_3_and_has_every_field():
    stored = tomllib.loads((FIXTURES / "every_key.toml").read_text("utf-8"))
    keys = {key for kind in ("nodes", "links") for part in stored[kind].values() for key in part}
    assert stored["format"] == 3
    assert keys >= FIELDS.keys()


def test_the_same_network_is_still_saved_with_the_same_keys(tmp_path):
    every_key().save(tmp_path / "new.toml")
    new, stored = (
        path.read_text("utf-8") for path in (tmp_path / "new.toml", FIXTURES / "every_key.toml")
    )
    assert tomllib.loads(new) == tomllib.loads(stored)
