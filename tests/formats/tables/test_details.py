"""Columns other than failure data: supply data, lengths and other attributes."""

import pytest

import reltool as rt
from reltool.model.network_data import data_of
from tests.formats.tables.spelled import ENDS, FIXED, rows_of, text_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

LINKS = text_of(rows_of(*ENDS, *FIXED))


@pytest.mark.parametrize(
    ("columns", "key", "values"),
    [
        ("breaker = from | to | both", "breaker", ["from", "to", "both"]),
        ("Fuse = Start | no |", "breaker", ["from", None, None]),
        ("Circuit breaker = from | | & Fuse = to | to |", "breaker", ["both", "to", None]),
        ("Valve = Brook | Brook | -", "switch", ["to", "from", None]),
        (
            "Disconnector at from = yes | no | x & To switch = 1 | 1 | 0",
            "switch",
            ["both", "to", "from"],
        ),
        ("Normally open = no | | yes", "standby", [False, False, True]),
        ("N/O = NC | NC | NO", "standby", [False, False, True]),
        ("Status = In service | In service | Normally open", "standby", [False, False, True]),
        ("Length (m) = 1500 | | 20", "length", [1.5, None, 0.02]),
        ("Length = 1 mi | 2 km | 3", "length", [1.609344, 2, None]),
        ("Length = 1000 & Unit = ft | m | km", "length", [0.3048, 1, 1000]),
    ],
)
def test_links(load, columns, key, values):
    net = load(text_of(rows_of(*ENDS, *FIXED, columns)))
    assert [getattr(link, key) for link in net.links.values()] == pytest.approx(values)
    assert not data_of(net).supply_misfits


@pytest.mark.parametrize(
    "text",
    [
        "node,source,customers,demand\nAshby,yes,,\nCroft,,1200,0.5\n",
        'Bus,Slack,No. of customers,Average load (MW)\nAshby,1,,\nCroft,0,"1,200",0.5\n',
        "Substation,Supply point,Consumers,Peak load,Load\nAshby,x,,,\nCroft,,1200,0.9,0.5 MW\n",
        "Knoten;Einspeisung;Kunden;Last [MW]\nAshby;ja;;\nCroft;nein;1.200;0,5\n",
    ],
)
def test_nodes(load, write, text):
    nodes = load(LINKS, nodes=write("nodes.csv", text)).nodes
    found = [(nodes[n].source, nodes[n].customers, nodes[n].demand) for n in ("Ashby", "Croft")]
    assert found == [(True, None, None), (False, 1200, 0.5)]


def test_sources_can_be_picked_by_a_value(load, write):
    nodes = write("nodes.csv", "node,Kind\nAshby,Reservoir\nBrook,Junction\nCroft,Tank\n")
    net = load(LINKS, nodes=nodes, columns={"source": "Kind:reservoir,tank"})
    assert [node.source for node in net.nodes.values()] == [True, False, True]


@pytest.mark.parametrize(
    ("links", "nodes", "words"),
    [
        ("Switch = SW-12 | | SW-14", "", "row 2: column 'Switch'.*'SW-12'"),
        ("Fuse = yes | no | no", "", "row 2: column 'Fuse'.*from, to, both"),
        ("Owner = x", "Croft,,-3", "row 3: column 'customers'.*negative"),
        ("Owner = x", "Croft,survey,3", "row 3: column 'source'.*'survey'"),
    ],
)
def test_only_supply_rejects_a_value_that_does_not_fit(load, write, links, nodes, words):
    table = write("nodes.csv", f"node,source,customers\nAshby,yes,\n{nodes}\n")
    net = load(text_of(rows_of(*ENDS, *FIXED, links)), nodes=table)
    assert net.connect("Ashby", "Croft").unreliability() == pytest.approx(0.05 * (1 - 0.98 * 0.97))
    with pytest.raises(rt.ModelError, match=words):
        net.supply()


def test_other_columns_are_kept(load):
    link = load("from,to,failure,Material,Length,Note\ns,t,0.1,PVC,12,\n").links["s-t"]
    assert (link.length, link.attributes) == (None, {"Material": "PVC", "Length": "12"})


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_shared_risk_may_have_a_separator_in_its_name(tmp_path, ending):
    net = rt.Network()
    net.add_link("s", "t", name="a", failure=0.1)
    for name in ("Duct 4, east", "Storm; ice", "east"):
        net.add_shared_risk(name, ["a"], failure=0.01)
    net.save(path := tmp_path / f"net.{ending}")
    assert dict(rt.load(path).shared_risks) == dict(net.shared_risks)


@pytest.mark.parametrize("odd", ["", "# note\n", ",,,\n", "name,from,to,q\n", "z,x,y\n"])
def test_a_long_table_reads_as_a_short_one_does(load, odd):
    rows = [f"e{i},{i},{i + 1},0.{i % 9 + 1}e-3\n" for i in range(4500)]
    text = "".join(["Title\nname,from,to,q\n", *rows[:4400], odd, *rows[4400:]])
    links = load(text).links
    assert [links[f"e{i}"][1:3] for i in range(4500)] == [(str(i), str(i + 1)) for i in range(4500)]
    assert len(links) == 4500 + odd.startswith("z")
    with pytest.raises(rt.ModelError, match=f"row {4503 + bool(odd)}: two links are called 'e7'"):
        load(text + "e7,a,b,0.1\n")
