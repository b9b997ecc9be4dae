import openpyxl
import pandas as pd
import pytest

import reltool as rt

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


@pytest.fixture
def devices_of(write):
    def load(devices):
        table = write("devices.csv", devices) if isinstance(devices, str) else devices
        net = rt.load(write("links.csv", "name,from,to\n1,1,2\n2,2,3\n"), devices=table)
        return {name: (link.breaker, link.switch) for name, link in net.links.items()}

    return load


def test_all_are_switches_unless_a_kind_is_given(devices_of):
    assert devices_of(",link,node\n0,1,2\n1,2,2\n2,2,3\n") == {
        "1": (None, "to"),
        "2": (None, "both"),
    }
    kinds = "Pipe ID;Junction;Kind\n1;1;Fuse\n1;1;valve\n2;3;\n2;3;disconnector\n"
    assert devices_of(kinds) == {"1": ("from", "from"), "2": (None, "to")}


def test_a_data_frame_and_a_workbook(devices_of, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "valves"
    for row in [("link", "node"), (2, 3.0)]:
        book.active.append(row)
    book.save(tmp_path / "devices.xlsx")
    for table in (pd.DataFrame({"link": [2], "node": [3]}), tmp_path / "devices.xlsx"):
        assert devices_of(table) == {"1": (None, None), "2": (None, "to")}


@pytest.mark.parametrize(
    ("heading", "cells", "choice"),
    [("status", "1,1,0", "status:0"), ("comment", ",,kept open", "comment:kept open")],
)
def test_the_advice_on_ambiguous_states_suggests_the_rarest_value(write, heading, cells, choice):
    rows = map(",".join, zip(["x,a", "y,b", "y,c"], ["switch"] * 3, cells.split(","), strict=True))
    links = write("links.csv", "name,from,to\nx,a,b\ny,b,c\n")
    devices = write("devices.csv", "\n".join([f"link,node,kind,{heading}", *rows]))
    with pytest.warns(rt.ReltoolWarning, match=f"state={choice}"):
        rt.load(links, devices=devices)
    net = rt.load(links, devices=devices, columns={"state": choice})
    assert [link.standby for link in net.links.values()] == [False, "to"]


def test_a_column_of_states_is_not_ignored(devices_of):
    with pytest.warns(rt.ReltoolWarning, match="'status' is not read"):
        devices_of("link,node,status\n1,1,closed\n")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("link,node\n1,1\n1,3\n", "devices.csv: row 3: link '1' does not touch node '3'"),
        ("link,node\n7,1\n", "row 2: no link is called '7'"),
        ("link,node\n1,\n", "row 2: a device needs its link"),
        ("link,node,kind\n1,1,pump\n", "row 2: unknown kind of device 'pump'"),
        ("valve,node\n1,1\n", "needs the columns 'link' and 'node'"),
        ("link,node\n", "no devices"),
    ],
)
def test_a_bad_table_is_rejected_with_its_row(devices_of, table, words):
    with pytest.raises(rt.ModelError, match=words):
        devices_of(table)


@pytest.mark.parametrize(("word", "kind"), [("Trenner", "switch"), ("Sicherung", "breaker")])
def test_a_word_names_the_same_device_as_a_heading_and_as_a_kind(load, write, word, kind):
    devices = write("devices.csv", f"link,node,kind\nL,a,{word}\n")
    for net in (
        load(f"name,from,to,{word}\nL,a,b,from\n"),
        load("name,from,to\nL,a,b\n", devices=devices),
    ):
        assert getattr(net.links["L"], kind) == "from"


@pytest.fixture
def with_devices(load, write):
    def read(table, **options):
        links = "name,from,to\nL1,S,A\nL2,A,B\n"
        net = load(links, devices=write("devices.csv", table), **options)
        return [(link.breaker, link.switch, link.standby) for link in net.links.values()]

    return read


@pytest.mark.parametrize(
    ("breaker", "switch"),
    [
        ("Circuit Breaker", "Disconnect Switch"),
        ("Fused cutout", "Non-fused disconnect"),
        ("Fused switch", "Gate valve"),
        ("NH-Sicherung", "Lasttrennschalter"),
        ("CB-1", "SW-2"),
    ],
)
def test_device_words_are_the_kind_under_any_heading(with_devices, breaker, switch):
    table = f"Tramo;Nudo;Equipo;Notes\nL1;S;{breaker};near the fuse\nL2;B;{switch};\n"
    assert with_devices(table) == [("from", None, False), (None, "to", False)]


@pytest.mark.parametrize("word", ["Check valve", "Earthing switch", "Pressure reducing valve"])
def test_a_device_that_isolates_nothing_is_rejected(with_devices, word):
    with pytest.raises(rt.ModelError, match="unknown kind"):
        with_devices(f"link,node,kind\nL1,S,{word}\n")


@pytest.mark.parametrize(
    ("heading", "kind", "carries", "cuts"),
    [
        ("Normal State", "Switch", "Closed", "Open"),
        ("Position", "Switch", "NC", "NO"),
        ("Normally open", "Switch", "no", "yes"),
        ("closed", "Switch", "True", "False"),
        ("Status", "Switch", "ON", "OFF"),
        ("Status", "Gate valve", "Open", "Closed"),
        ("Normally open", "Valve", "yes", "no"),
        ("standby", "Valve", "no", "yes"),
    ],
)
def test_an_open_switch_or_a_closed_valve_cuts_its_link(with_devices, heading, kind, carries, cuts):
    table = f"link,node,kind,{heading}\nL1,S,{kind},{carries}\nL2,B,{kind},{cuts}\n"
    assert with_devices(table) == [(None, "from", False), (None, "to", "to")]


@pytest.mark.parametrize(
    ("table", "choice"),
    [
        ("link,node,Status\nL1,S,closed\nL2,B,open\n", "Status:open"),
        ("link,bus,Status\nL1,S,1\nL2,B,0\n", "Status:0"),
        ("link,bus,Type\nL1,S,Switch\nL2,B,Tie switch\n", "Type:Tie switch"),
    ],
)
def test_an_ambiguous_state_is_settled_by_the_user(with_devices, table, choice):
    with pytest.warns(rt.ReltoolWarning, match=r"devices\.csv: the column .*state="):
        with_devices(table)
    settled = with_devices(table, columns={"state": choice})
    assert settled == [(None, "from", False), (None, "to", "to")]


@pytest.mark.parametrize("states", [("Status", "Closed", "Out of service"), ("In service", 1, 0)])
def test_a_device_out_of_service_is_left_out(with_devices, states):
    table = "link,bus,{}\nL1,S,{}\nL2,B,{}\n".format(*states)
    assert with_devices(table) == [(None, "from", False), (None, None, False)]


def test_an_unread_figure_gets_a_warning_until_it_is_dismissed(with_devices):
    table = "link,node,Minutes,Manufacturer\nL1,S,30,ABB\n"
    with pytest.warns(rt.ReltoolWarning, match="ignore=Minutes") as caught:
        with_devices(table)
    assert len(caught) == 1
    assert with_devices(table, columns={"ignore": "Minutes"})[0] == (None, "from", False)


def test_an_unread_column_of_link_names_is_named(load, write):
    with pytest.raises(rt.ModelError, match="--column name=Section"):
        load("Section,from,to\nL1,S,A\n", devices=write("d.csv", "link,node\nL1,S\n"))


def test_each_table_takes_the_choices_whose_headings_it_has(load, write):
    nodes, devices = write("n.csv", "LP;customers\n2;5\n"), write("d.csv", "On;At\n7;2\n")
    with pytest.raises(rt.ModelError, match="its headings are 'On', 'At'"):
        load("name,from,to\n7,1,2\n", devices=devices)
    choices = {"link": "On", "node": ["LP", "At"]}
    net = load("name,from,to\n7,1,2\n", nodes=nodes, devices=devices, columns=choices)
    assert (net.nodes["2"].customers, net.links["7"].switch) == (5, "to")
