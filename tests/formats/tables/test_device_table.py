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


def test_a_column_of_states_is_not_passed_over(devices_of):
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
def test_a_bad_table_is_refused_with_its_row(devices_of, table, words):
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
