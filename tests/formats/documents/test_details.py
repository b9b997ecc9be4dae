"""The supply keys and descriptive fields of links and nodes, in memory and in files."""

import sys
import tomllib

import networkx as nx
import pytest

import reltool as rt
from tests.formats.contents import everything_in
from tests.samples import ROOT, network_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

FIXTURES = ROOT / "tests" / "data" / "format2"
OWN = ["toml", "json", "yaml"]


def every_key(described=True):
    net = rt.Network()
    net.add_node("a", customers=210, demand=0.535, attributes={"zone": "N"} if described else None)
    net.add_node("b", customers=0, failure=0.25)
    net.add_node("s", source=True)
    drawn = {"vertices": [(1, 2.5)], "attributes": {"diameter": 0.3, "laid": 1970, "lined": True}}
    net.add_link("s", "a", rate=1e-5, mttr=5, length=1.5, breaker="from", switch="to")
    net.add_link("b", "a", failure=0.1, switch="from", **(drawn if described else {}))
    net.add_link("b", "s", name="tie", perfect=True, standby=True, breaker="both")
    return net


def whole(net):
    """Include the descriptive fields, which == on links and nodes ignores."""
    return everything_in(net), {*map(repr, net.links.values())}, repr(net.nodes["a"])


def test_a_record_is_still_the_tuple_that_it_was():
    net = every_key()
    name, source, target, directed, perfect, model, weight = tie = net.links["tie"]
    assert tie == (name, source, target, directed, perfect, model, weight)
    assert (tie.breaker, tie.standby, tie.length, len(net.nodes["a"])) == ("both", True, None, 5)
    assert tie._replace(weight=2).standby
    assert tie != tie._replace(standby=False)
    with pytest.raises(AttributeError):
        tie.standby = False


def test_a_plain_link_takes_no_room_for_details():
    link = network_of(["st"]).links["s-t"]
    assert sys.getsizeof(link) == sys.getsizeof(tuple(link))
    assert not hasattr(link, "__dict__")


@pytest.mark.parametrize("ending", OWN)
def test_stored_files_of_format_2_open_whole(ending):
    assert whole(rt.load(FIXTURES / f"every_key.{ending}")) == whole(every_key())


@pytest.mark.parametrize("ending", [*OWN, "xlsx", "graphml"])
def test_a_round_trip_loses_nothing(tmp_path, ending):
    net = every_key(described=ending in OWN)
    net.save(path := tmp_path / f"net.{ending}")
    assert whole(rt.load(path)) == whole(net)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_devices_keep_their_ends_in_networkx(kind):
    net = every_key()
    back = rt.Network.from_networkx(net.to_networkx(kind))
    assert back.nodes == net.nodes
    for name in ("s-a", "b-a"):
        assert repr(back.links[name]) == repr(net.links[name])
    assert back.links["tie"].standby


def test_a_loss_gives_a_warning(tmp_path):
    net = every_key()
    with pytest.warns(
        rt.ReltoolWarning, match="source of node 's'.*customers.*demand.*vertices.*attributes"
    ):
        net.save(tmp_path / "net.csv")
    assert rt.load(tmp_path / "net.csv").links == net.links
    with pytest.warns(rt.ReltoolWarning, match="breaker of link.*switch of link.*standby"):
        net.save(tmp_path / "net.dot")


def test_format_2_is_written_only_where_it_is_needed(tmp_path):
    def saved(**keys):
        net = network_of(["st"], **keys)
        net.save(path := tmp_path / "net.toml")
        return tomllib.loads(path.read_text())

    assert saved(standby=True)["format"] == 2
    assert (saved(standby=False)["format"], saved(length=2)["format"]) == (1, 1)
    for key, value in [("attributes", {"kind": "cable"}), ("vertices", [[0, 1]])]:
        file = saved(**{key: value})
        assert (file["format"], file["links"]["s-t"][key]) == (2, value)
    assert saved(attributes={}, vertices=[]) == saved()


@pytest.mark.parametrize("ending", ["toml", "csv", "xlsx", "graphml"])
def test_a_table_with_other_columns_still_saves_in_silence(write, ending):
    path = write("in.csv", "from,to,rate (1/km/yr),mttr,length (m),material\ns,t,0.1,5,700,PVC\n")
    (net := rt.load(path)).save(out := path.with_name(f"out.{ending}"))
    assert rt.load(out).links == net.links


@pytest.mark.parametrize(
    ("keys", "length"),
    [
        ('length = 2, rate = "1 per mile per year"', 3.218688),
        ('length = "500 m", failure = 0.1', 0.5),
        ("length = 2, rate = 1e-5", 2),
        ('length = "long", failure = 0.1', None),
    ],
)
def test_a_length_is_in_kilometres(write, keys, length):
    net = rt.load(write("net.toml", f'links.a = {{ from = "s", to = "t", {keys} }}'))
    assert net.links["a"].length == length


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("nodes.a.customers = -3", "node 'a': customers must not be negative"),
        ('nodes.a.source = "plant"', "node 'a': source: expected true or false"),
        ('links.a = { from = "s", to = "t", valve = true }', "link 'a': switch must name its end"),
        ('links.a = { from = "s", to = "t", fuse = "to", breaker = "from" }', "given twice"),
        ('links.a = { from = "s", to = "t", vertices = [1, 2] }', "two numbers"),
    ],
)
def test_a_bad_key_is_rejected(write, text, words):
    with pytest.raises(rt.ModelError, match=words):
        rt.load(write("net.toml", f"format = 2\n{text}"))
