"""Columns that a supply study would miss, rows of totals, and the unit of demand."""

import re

import networkx as nx
import openpyxl
import pytest

import reltool as rt
from reltool.model.network_data import data_of

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

HEADER = "name,from,to,rate (1/yr),mttr (h)"
LINKS = f"{HEADER}\nL1,S,A,0.2,4\nL2,A,B,0.6,5\n"


def links_with(heading, *cells):
    return HEADER + ",{}\nL1,S,A,0.2,4,{}\nL2,A,B,0.6,5,{}\nL3,S,B,0,5,{}\n".format(heading, *cells)


@pytest.mark.parametrize(
    ("column", "key", "expected"),
    [
        (("Protection", "Breaker", "Isolator", "Fuse"), "breaker", ["from", None, "from"]),
        (("Protection", "Breaker", "Isolator", "Fuse"), "switch", [None, "from", None]),
        (("Type", "Line", "Cable", "Recloser"), "breaker", [None, None, "from"]),
        (("Protected", "yes", "no", "yes"), "breaker", ["from", None, "from"]),
        (("OCP", 1, 0, 1), "breaker", ["from", None, "from"]),
        (("Type", "Line", "Line", "Tie"), "standby", [False, False, True]),
        (("Tie line", "N", "N", "Y"), "standby", [False, False, True]),
        (("Customers", 9, 1, 2), "customers", [None, 9, 3]),
        (("Load (kW)", 9, 1, 2), "demand", [None, 9, 3]),
    ],
)
def test_the_study_names_a_column_and_its_advice_works(load, column, key, expected):
    net = load(links_with(*column))
    with pytest.warns(rt.ReltoolWarning, match=r"links\.csv: the column") as caught:
        net.supply("S")
    role, choice = re.search(r'--column "?(\w+)=([^";]+)', str(caught[0].message)).groups()
    net = load(links_with(*column), columns={role: choice})
    parts = net.nodes if key in ("customers", "demand") else net.links
    assert [getattr(part, key) for part in parts.values()] == expected
    net.supply("S", switching_time=1)
    load(links_with(*column), columns={"ignore": column[0]}).supply("S")


@pytest.mark.parametrize(
    "column",
    [
        ("Remarks", "fuse replaced", "crosses the river", ""),
        ("Material", "ABS", "PVC", "PVC"),
        ("Voltage (kV)", 11, 11, 33),
        ("Last inspection", 2019, 2020, 2021),
        ("Route", "North Gate", "Ball Lane", ""),
    ],
)
def test_a_description_gets_no_warning(load, column):
    assert load(links_with(*column)).supply("S").customers == 3


def test_a_heading_may_give_the_end_of_device_words(load):
    links = load(links_with("Device at receiving end", "Fuse", "Gate valve", "")).links.values()
    assert [(x.breaker, x.switch) for x in links] == [("to", None), (None, "to"), (None, None)]


def test_a_second_rate_gets_a_warning(load):
    with pytest.warns(rt.ReltoolWarning, match="'Temporary faults per year' is not read"):
        load(links_with("Temporary faults per year", 1, 2, 3))


def test_unread_figures_of_an_additional_table_name_that_table(load, write):
    with pytest.warns(rt.ReltoolWarning, match=r"^\S*n\.csv: .*customers=Homes"):
        load(LINKS, nodes=write("n.csv", "node,Homes,Elevation\nA,9,120\n"))
    with pytest.warns(rt.ReltoolWarning, match=r"^\S*f\.csv: the column 'Factor'"):
        load(LINKS, failure_data=write("f.csv", "name,failure,Factor\nL1,0.1,2\n"))


def test_a_failure_table_takes_choices(load, write):
    table = write("f.csv", "Where,Odds\nA,0.1\n")
    with pytest.raises(rt.ModelError, match="its headings are 'Where', 'Odds'"):
        load(LINKS, failure_data=table)
    net = load(LINKS, failure_data=table, columns={"node": "Where", "failure": "Odds"})
    assert net.nodes["A"].model.failure == 0.1


@pytest.mark.parametrize(
    ("title", "rows", "option"),
    [
        ("Loads", [("Bus", "Customers"), ("A", 9)], "--nodes"),
        ("Gear", [("Line", "Bus", "Type"), ("L1", "S", "Breaker")], "--devices"),
    ],
)
def test_the_study_names_an_unread_sheet(tmp_path, title, rows, option):
    book = openpyxl.Workbook()
    for line in LINKS.splitlines():
        book.active.append(line.split(","))
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
    book.save(tmp_path / "net.xlsx")
    net = rt.load(tmp_path / "net.xlsx")
    with pytest.warns(rt.ReltoolWarning, match=f"{title}.*{option}"):
        net.supply("S")


@pytest.mark.parametrize(
    ("table", "unit"),
    [
        ("node,Demand (kW)\nA,2\n", "kW"),
        ("node,load_mw\nA,2\n", "MW"),
        ("node,Demand m3/h\nA,2\n", "m³/h"),
        ("node,Demand [Ml/day]\nA,2\n", "ML/d"),
        ("node,Demand\n,l/s\nA,2\n", "L/s"),
        ("node,Demand\nA,2 gpm\n", "GPM"),
        ("node,Demand,Unit\nA,2,kVA\n", "kVA"),
        ("node,Demand (Mbit/s)\nA,2\n", "Mbit/s"),
        ("node,Demand (peak)\nA,2\n", None),
    ],
)
def test_demand_keeps_its_unit(load, write, table, unit):
    net = load(LINKS, nodes=write("n.csv", table))
    assert (net.nodes["A"].demand, data_of(net).reading.units.get("demand")) == (2, unit)


def test_demand_in_two_units_is_rejected(load, write):
    net = load(LINKS, nodes=write("n.csv", "node,Demand,Unit\nA,2,kW\nB,2,MW\n"))
    with pytest.raises(rt.ModelError, match="one unit"):
        net.supply("S")


def test_rows_of_totals_are_left_out(load, write):
    nodes = write("n.csv", "Bus,Total customers\nA,90\nSubtotal,90\nB,10\nGrand total:,100\n")
    devices = write("d.csv", "link,node\nL1,S\nTotal,1\n")
    net = load(f"{LINKS}Total,,,0.8,\n", nodes=nodes, devices=devices)
    assert [node.customers for node in net.nodes.values()] == [None, 90, 10]
    assert sum("row of totals" in note for note in data_of(net).reading.left_out) == 4
    with pytest.warns(rt.ReltoolWarning, match="row 4 looks like a row of totals"):
        load(LINKS, nodes=write("n.csv", "Bus,Customers\nA,90\nB,10\n,100\n"))


def test_a_component_may_be_called_total(load, write):
    links = "name,from,to,failure,shared risk\nSum,1,2,0.1,total\ntotal,,,0.2,\n"
    net = load(links)
    assert (list(net.links), list(net.shared_risks)) == (["Sum"], ["total"])
    net = load("from,to\nS,Sum\n", nodes=write("n.csv", "node,customers\nSum,4\n"))
    assert net.nodes["Sum"].customers == 4
    with pytest.raises(rt.ModelError, match="no 'to' node"):
        load(f"{LINKS}Total Road main,A,,0.8,4\n")


def test_standby_names_its_end(load):
    links = load(links_with("standby", "to", "A", "yes")).links.values()
    assert [link.standby for link in links] == ["to", "from", True]
    graph = nx.Graph()
    graph.add_edge("a", "b", standby="b", failure=0.1)
    assert rt.load(graph).links["a-b"].standby == "to"
    graph.add_edge("a", "b", standby="to")
    with pytest.raises(rt.ModelError, match="does not keep 'from' and 'to'"):
        rt.load(graph).supply("a")


def test_a_rating_is_named_where_there_is_no_demand(write):
    nodes = write("nodes.csv", "node,customers,Rated voltage,Rated power\nA,9,400,30\nB,1,400,4\n")
    with pytest.warns(rt.ReltoolWarning, match='"demand=Rated power"'):
        rt.load(write("links.csv", LINKS), nodes=nodes)


def test_a_row_of_dashes_under_the_header_is_no_node(write):
    nodes = write("nodes.csv", "node,customers,demand\n,-,-\nA,9,30\n")
    assert rt.load(write("links.csv", LINKS), nodes=nodes).nodes["A"].demand == 30


def test_among_several_tables_an_error_names_its_table(write):
    links = write("links.csv", links_with("breaker", "from", "here", ""))
    net = rt.load(links, nodes=write("nodes.csv", "node,customers\nA,9\n"))
    with pytest.raises(rt.ModelError, match=r"links\.csv: row 3: column 'breaker'"):
        net.supply("S")
