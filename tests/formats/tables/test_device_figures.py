"""Switching times, stuck breakers and devices' faults, in tables and in saved files."""

from fractions import Fraction

import networkx as nx
import pytest

import reltool as rt
from reltool import ModelError, ReltoolWarning
from tests.samples import ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

LINKS = "name,from,to,failures per year,mttr\nL1,S,A,0.1,5\nL2,A,B,0.1,5\nL3,B,S,0.1,5\n"


@pytest.fixture
def load(tmp_path):
    def loaded(devices=None, links=LINKS, **options):
        (tmp_path / "links.csv").write_text(links)
        (tmp_path / "devices.csv").write_text(devices or "")
        return rt.load(
            tmp_path / "links.csv", devices=devices and tmp_path / "devices.csv", **options
        )

    return loaded


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (
            "link,node,kind,name,switching time,stuck,rate,mttr\n"
            "L1,S,breaker,CB1,,0.05,1e-4,24\nL2,A,switch,,0.5,0,,\n",
            None,
        ),
        (
            "Device ID;Line;Bus;Type;Switching Time (min);Stuck (%);Failures per year;MTTR (days)\n"
            "CB1;L1;from;Recloser;;5;0,876;1\n;L2;A;Disconnector;30;;;\n",
            None,
        ),
        (
            "link,node,kind,called,t,p,mttf,mttr\nL1,S,fuse,CB1,,5%,10000,24 h\nL2,A,,,30 min,,,\n",
            {"name": "called", "switching_time": "t", "stuck": "p"},
        ),
    ],
)
def test_a_table_gives_what_add_device_does(load, table, columns):
    expected = load()
    expected.add_device("L1", "S", kind="breaker", name="CB1", stuck=0.05, rate=1e-4, mttr=24)
    expected.add_device("L2", "A", switching_time=0.5)
    net = load(table, columns=columns)
    for name, link in net.links.items():
        assert link._replace(devices=()) == expected.links[name]._replace(devices=())
        pairs = zip(link.devices, expected.links[name].devices, strict=True)
        assert all(one.keywords() == pytest.approx(other.keywords()) for one, other in pairs)


def test_an_open_switch_gives_the_tie_its_time(load):
    tie = load("link,bus,state,switching time\nL3,B,open,0.25\nL2,A,closed,2\n").links["L3"]
    assert (tie.standby, tie.switching_time) == ("from", 0.25)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("L1,S,fuse,-1,\n", "line 2.*must not be negative"),
        ("L1,S,fuse,1,1.5\n", "line 2.*stuck"),
        ("L1,S,fuse,1,\nL2,A,fuse,soon,\n", "line 3.*'soon'"),
        ("L1,S,fuse,1,\nL1,S,fuse,2,\n", "line 3.*an earlier row gives different data"),
    ],
)
def test_a_bad_row_is_named(load, rows, message):
    with pytest.raises(ModelError, match=message.replace("line", "(line|row)")):
        load("link,node,kind,switching time,stuck\n" + rows)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("link,node,switching time\nL1,S,manual\nL2,A,remote\n", "'switching time' is not read"),
        ("link,node,stuck\nL1,S,0.1\n", "only a breaker or a fuse can be stuck"),
    ],
)
def test_figures_that_cannot_be_used_are_warned_of(load, table, message):
    with pytest.warns(ReltoolWarning, match=message):
        assert not load(table).links["L1"].devices


def test_a_link_table_has_times_for_its_ties(load):
    head = "name,from,to,failures per year,mttr,breaker,{},Switching time (min)\n"
    rows = "L1,S,A,0.1,5,from,,{}\nL2,A,B,0.1,5,,,\nL3,B,S,0.1,5,,{},15\n"
    net = load(links=head.format("standby") + rows.format("", "to"))
    assert (net.links["L3"].standby, net.links["L3"].switching_time) == ("to", 0.25)
    with pytest.warns(ReltoolWarning, match="switching time of link 'L1' is not used"):
        load(links=head.format("standby") + rows.format(5, "to")).supply("S", switching_time=1)
    without_ties = load(links=head.format("note") + rows.format(5, ""))
    assert without_ties.links["L1"].attributes == {"Switching time (min)": "5"}
    with pytest.warns(ReltoolWarning, match="switching time of a switch in a device table"):
        without_ties.supply("S", switching_time=1)


def test_stuck_in_a_link_table_is_warned_of(load):
    net = load(links="from,to,failures per year,mttr,fuse,stuck\nS,A,0.1,5,from,0.1\n")
    with pytest.warns(ReltoolWarning, match="'stuck' is not read"):
        net.supply("S")


def equipped():
    net = rt.Network()
    net.add_node("A")  # So that an undirected graph lists L1 from its other end.
    net.add_link("S", "A", name="L1", rate=1e-5, mttr=5)
    net.add_link("A", "B", name="L2", perfect=True, standby="to", switching_time=0)
    net.add_link("B", "B", name="loop", failure=0.1)
    net.add_device("L1", "S", kind="breaker", stuck=0.05, name="=CB, 1", rate=1e-6, mttr=24)
    net.add_device("L1", "A", kind="breaker", switching_time=0)
    net.add_device("L2", "A", failure=Fraction(1, 3))
    net.add_device("loop", "B", switching_time=2)
    return net


@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "csv", "tsv", "xlsx", "graphml"])
def test_every_format_holds_them(tmp_path, ending):
    equipped().save(path := tmp_path / f"net.{ending}")
    assert rt.load(path).links == equipped().links
    if ending == "toml":
        assert "format = 3" in path.read_text()


@pytest.mark.parametrize("kind", [None, nx.MultiDiGraph])
def test_a_graph_holds_them(kind):
    assert rt.Network.from_networkx(equipped().to_networkx(kind)).links == equipped().links


def test_a_plain_device_needs_no_newer_format(tmp_path):
    net = rt.Network()
    net.add_device(net.add_link("a", "b", failure=0.1), "a", kind="fuse", stuck=0)
    net.save(tmp_path / "net.toml")
    assert "format = 2" in (tmp_path / "net.toml").read_text()


def test_a_model_file_takes_words_and_units(tmp_path):
    path = tmp_path / "net.toml"
    link = '[links.L]\nfrom = "a"\nto = "b"\nfailure = 0.1\ndevices = [{%s}]'
    path.write_text(link % 'kind = "fuse", end = "both", stuck = "10%", switching_time = "6 min"')
    expected = rt.Network()
    expected.add_link("a", "b", name="L", failure=0.1)
    for node in "ab":
        expected.add_device("L", node, kind="breaker", stuck=0.1, switching_time=0.1)
    assert rt.load(path).links == expected.links
    for keys, message in (("stuk = 1", "did you mean 'stuck'"), ('kind = "fuse"', "needs its end")):
        path.write_text(link % keys)
        with pytest.raises(ModelError, match=message):
            rt.load(path)


def test_a_saved_model_keeps_opening():
    assert rt.load(ROOT / "tests" / "data" / "format3" / "devices.toml").links == equipped().links
