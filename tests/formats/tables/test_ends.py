"""Which columns hold the ends, and what may go wrong with the names in them."""

import pytest

from tests.formats.tables.spelled import FIXED, LINKS, lines, outcome, rows_of, text_of

PAIRS = lines("""
    From Bus, To Bus
    Bus 1, Bus 2
    bus0, bus1
    Node A, Node B
    Site A, Site Z
    Node i, Node j
    From substation, To substation
    Upstream node, Downstream node
    Sending end, Receiving end
    HV bus, LV bus
    Von, Nach
    Von Knoten, Nach Knoten
    Anfangsknoten, Endknoten
    De, À
    Origen, Destino
    Van, Naar
    起点, 终点
""")
LOOKALIKES = lines("""
    Source = survey | GIS | survey
    Target = 0.99 | 0.99 | 0.95
    Source = Ashby
    U = 110 & V = 20
    Start = 2001-04-01 | 2003-01-09 | 2010-05-05 & End = 2041-04-01 | 2043-01-09 | 2050-05-05
    Source = survey | GIS | survey & Target = 0.99
    Origin = import & Head = 31.5 | 28 | 40
""")


@pytest.mark.parametrize("pair", PAIRS)
def test_the_ends_come_as_a_pair(load, pair):
    start, end = pair.split(", ")
    ends = f"{start} = Ashby | Brook | Ashby & {end} = Brook | Croft | Croft"
    for other in LOOKALIKES:
        for columns in ([other, ends], [ends, other]):
            net, said = outcome(load, text_of(rows_of(*columns, *FIXED)))
            assert (other, said, net and list(net.links)) == (other, "", LINKS)


def test_names_beside_numbers_are_one_network(load):
    text = "From Bus,To Bus,Source,Target\n1,2,a,b\n2,3,b,c\n"
    net, said = outcome(load, text)
    assert (said, list(net.links)) == ("", ["a-b", "b-c"])


@pytest.mark.parametrize(
    "text",
    [
        "Node 1,Node 2,Start,End\na,b,0,12\nb,c,12,20\n",
        "Source,Target,From,To\na,b,2001,2040\nb,c,2003,2041\n",
        "fbus,tbus,U,V\na,b,110,110\nb,c,110,20\n",
    ],
)
def test_years_chainages_and_voltages_are_no_ends(load, text):
    net, said = outcome(load, text)
    assert (said, list(net.links)) == ("", ["a-b", "b-c"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Source,Target,Node 1,Node 2\na,b,x,y\nb,c,z,x\n", "'Node 1' and 'Node 2'"),
        ("Left,Right,Source,Target\na,b,survey,0.99\nb,c,survey,0.99\n", "'Left', 'Right'"),
        ("Feeds,To,Source\na,b,survey\nb,c,survey\n", "'Feeds', 'To'"),
        ("From,To\na,b\nb,c;d\nc,d\n", "'c;d'"),
    ],
)
def test_ends_that_may_be_the_wrong_ones_give_a_warning(load, text, words):
    assert words in outcome(load, text)[1]


def joined(one, other):
    return text_of([["from", "to"], ["s", one], [other, "t"], ["s", "t"]])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("North", "NORTH"),
        ("Mill Lane", "Mill  Lane"),
        ("Mill Lane", "Mill\u202fLane"),
        ("Mill\u200bLane", "MillLane"),
        ("Bus 1", "Bus1"),
        ("Bus-1", "Bus_1"),
        ("A–1", "A-1"),
        ("Zürich", "Zurich"),
        ("St John's", "St. John\u2019s"),
        ("A1", "\u04101"),
        ("101", "101.00"),
        ("7", "007"),
        ("N1", "N01"),
        ("1000", "1,000"),
    ],
)
def test_one_node_spelt_in_two_ways_gives_a_warning(load, write, one, other):
    assert f"{one!r}, {other!r}" in outcome(load, joined(one, other))[1]
    nodes = write("nodes.csv", text_of([["node"], [one], [other]]))
    assert outcome(load, joined(one, other), nodes=nodes)[1] == ""


@pytest.mark.parametrize(
    "names",
    ["1.1 1.10", "1-11 11-1", "1_1 11", "A A'", "N+ N-", "1 -1", "1.5 15", "1.05 1.5", "+ -"],
)
def test_names_that_differ_are_left_alone(load, names):
    assert outcome(load, joined(*names.split()))[1] == ""


@pytest.mark.parametrize("word", ["n/a", "N/A", "-", "?", "TBD", "none", "NULL", "nan", "spare"])
def test_a_placeholder_as_an_end_gives_a_warning(load, word):
    assert repr(word) in outcome(load, f"from,to\nAsh,Elm\nAsh,{word}\nElm,{word}\n")[1]


def test_a_continent_is_no_placeholder(load):
    assert outcome(load, "from,to\nEU,NA\nNA,SA\nSA,AF\n")[1] == ""


@pytest.mark.parametrize("blank", ["-", "n/a", "—", ""])
def test_a_shared_risk_may_have_dashes_for_ends(load, blank):
    net, said = outcome(load, f"name,from,to,q,srlg\na,s,t,0.1,duct\nduct,{blank},{blank},0.2,-\n")
    assert (said, list(net.nodes), net.shared_risks["duct"].links) == ("", ["s", "t"], ("a",))


@pytest.mark.parametrize(
    ("rows", "doubled"),
    [
        ("a,b b,a b,c c,b", True),
        ("a,b b,a b,c c,b c,d", True),
        ("a,b a,b b,c b,c", False),
        ("a,b b,a b,c c,d", False),
        ("a,b b,a", False),
    ],
)
def test_links_listed_from_both_ends(load, rows, doubled):
    text = "\n".join(["from,to", *rows.split()])
    assert ("both ends" in outcome(load, text)[1]) == doubled
    assert outcome(load, text, directed=True)[1] == ""


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("4 3\n1 2\n2 3\n3 4\n", 3),
        ("4 3\n0 1\n1 2\n2 3\n", 3),
        ("3 3\na b\nb c\nc a\n", 3),
        ("3\n1 2\n2 3\n", 2),
        ("4,3\n1,2\n2,3\n3,4\n", 3),
    ],
)
def test_a_first_row_of_counts_is_no_link(load, text, links):
    net, said = outcome(load, text, "net.txt")
    assert len(net.links) == links
    assert "row 1" in said


@pytest.mark.parametrize(
    "text", ["1 2\n2 3\n3 1\n", "4 5\n1 2\n2 3\n3 4\n", "3 2\n2 1\n1 3\n3 4\n"]
)
def test_a_first_link_is_no_row_of_counts(load, text):
    net, said = outcome(load, text, "net.txt")
    assert (said, len(net.links)) == ("", text.count("\n"))
