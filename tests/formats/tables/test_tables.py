import csv
import subprocess
import sys

import pytest

import reltool as rt
from tests.formats.contents import links_of, model_of
from tests.samples import ROOT, reference

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

PLAIN = "name,from,to,failure\na,Zürich,007,0.02\nb,007,New Town,0.001\n"
RUSSIAN = "Москва,Новгород\nНовгород,Казань\n"  # noqa: RUF001
LINKS = {
    "a": ("Zürich", "007", False, {"failure": 0.02}),
    "b": ("007", "New Town", False, {"failure": 0.001}),
}
SAME = {
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "utf-32": PLAIN.encode("utf-32"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons": PLAIN.replace(",", ";").replace(".", ","),
    "stated separator": "sep=;\n" + PLAIN.replace(",", ";"),
    "quoted commas": PLAIN.replace("0.02", '"0,02"').replace("0.001", '"1,0E-03"'),
    "percent": PLAIN.replace("0.02", "2%").replace("0.001", "1E-03"),
    "percent column": "name,from,to,Failure (%)\na,Zürich,007,2\nb,007,New Town,0.1%\n",
    "title": "Lines from north to south\n# made up, all of it\n,,,\n" + PLAIN,
    "gaps": PLAIN.replace("\n", "\n\n , ,,\n") + "# the end\n",
    "spaces": PLAIN.replace(",", " , ").replace("New Town", '"New Town"'),
    "header again": PLAIN.replace("\nb,", "\nname,from,to,failure\nb,"),
    "usual names": PLAIN.replace("name,from,to,failure", "UID,From Bus,TO_BUS,Failure Probability"),
    "u v q": PLAIN.replace("name,from,to,failure", "id,u,v,q"),
    "extras": "R,X,name,source,target,q,note\n1,2,a,Zürich,007,.02,hi\n3,4,b,007,New Town,.001\n",
    "p and q": "name,from,to,p,q\na,Zürich,007,0.98,0.02\nb,007,New Town,0.999,0.001\n",
    "lined up": 'name from    to  failure\na\tZürich 007 0.02  # x\nb    007 "New Town" 0.001\n',
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_reads_the_same_however_it_was_saved(load, form):
    assert links_of(load(SAME[form])) == LINKS


@pytest.mark.parametrize(("text", "page"), [(PLAIN, "cp1252"), ("from,to\n" + RUSSIAN, "cp1251")])
def test_a_code_page_is_guessed_with_a_warning_or_given(load, text, page):
    with pytest.warns(rt.ReltoolWarning, match=page):
        assert links_of(load(text.encode(page))) == links_of(load(text))
    assert links_of(load(text.encode(page), encoding=page)) == links_of(load(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("from,to\n", "no links"),
        ("left,right\na,b\n", "no 'from' and 'to' columns.*'left'"),
        ("from,to,p\na,b,0.9\n", "--column failure=p"),
        ("from,to,Probability\na,b,0.9\n", "failing or of working"),
        ("from,to,failur\na,b,0.1\n", "did you mean 'failure'"),
        ("from,to,directd\na,b,true\n", "did you mean 'directed'"),
        ("from,to,failure,q\na,b,0.1,0.1\n", "more than one column could have the role failure"),
        ("from,to,P,Q\na,b,0.5,0.2\n", "row 2: .*do not add up"),
        ("from,to,failure\na,b,0.1\n\nb,c,1.5\n", "row 4: .*between 0 and 1"),
        ("from,to,failure\na,b,nan\n", "row 2: .*expected a number"),
        ("from,to,failure\na,b,0,1\n", "row 2: 4 cells"),
        ("from,to,failure\na,,0.1\n", "row 2: .*no 'to'"),
        ("from,to,directed\na,b,maybe\n", "row 2: column 'directed'"),
        ("name,from,to\nx,a,b\nx,b,c\n", "row 3: two links are called 'x'"),
        ('from,to\na,"b\nb,c\n', "row 2: a quote is not closed"),
        ("from;to;mttf\na;b;8.760\n", "two ways"),
        ('from,to,mttf\na,b,"8,760"\n', "two ways"),
        ("from,to,rate (per moon)\na,b,1\n", "unit .* unknown"),
        ("from,to,MTBF (1000 h)\na,b,1\n", "unit .* unknown"),
        ("from,to,failure rate (%/yr)\na,b,1\n", "unit .* unknown"),
        ("from,to,rate (1/km/yr),length (100 km)\na,b,1,2\n", "unit .* unknown"),
        ("from,to,rate (1/km/yr)\na,b,1\n", "needs a length"),
        ("from,to,mttr\na,b,1\n", "not a failure model"),
        ("from,to\na,b\n# b,c\n", "row 3: is this a comment"),
        ("name,from,to,shared_risk\na,s,t,duct\ndcut,,,\n", "row 3: .*did you mean 'duct'"),
        (PLAIN.encode() + "é,è,x".encode() + b"\xff,0.1\n", "line 4 is not valid utf-8"),
    ],
)
def test_a_bad_table_is_rejected_with_the_file_the_row_and_the_cause(load, text, message):
    with pytest.raises(rt.ModelError, match=f"links.csv: .*{message}"):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,Outage prob.\na,b,0.1\n", "'Outage prob.' is not read"),
        ("from,to,R\na,b,0.9\n", "'R' is not read"),
        ("from,to,status\na,b,0\n", "rows marked '0' are treated as in service"),
        ("name,from,to\n1,a,b\n#2,b,c\n", "read as data"),
    ],
)
def test_what_may_have_been_meant_otherwise_gives_a_warning(load, text, message):
    with pytest.warns(rt.ReltoolWarning, match=message):
        assert all(link.model is None for link in load(text).links.values())


def test_columns_can_be_chosen_and_dismissed(load):
    text = "left,right,p\na,b,0.75\n"
    ends = {"source": "LEFT", "to": 2}
    assert model_of(load(text, columns=ends | {"failure": "p"}).links["a-b"]) == {"failure": 0.75}
    assert load(text, columns=ends | {"reliability": "p"}).links["a-b"].model.failure == 0.25
    assert load(text, columns=ends | {"ignore": ["p"]}).links["a-b"].model is None
    with pytest.raises(rt.ModelError, match="no column 'wieght'"):
        load(PLAIN, columns={"weight": "wieght"})
    with pytest.raises(rt.ModelError, match="did you mean 'failure'"):
        load(PLAIN, columns={"falure": "p"})


def test_a_chosen_column_goes_before_a_usual_one(load):
    net = load("from,to,availability,MTBF,MTTR\na,b,0.99,100,1\n", columns={"mtbf": "MTBF"})
    assert model_of(net.links["a-b"]) == {"rate": 0.01, "mttr": 1}


@pytest.mark.parametrize(
    ("header", "cells", "options", "rate", "mttr"),
    [
        ("lambda,MTTR", "2e-5,3", {}, 2e-5, 3),
        ("rate,mttr", "2,3", {"rate_unit": "per-year", "time_unit": "days"}, 2 / 8760, 72),
        ("rate,mttr", "2,3", {"rate_unit": "fit"}, 2e-9, 3),
        ("Failure rate [1/a],Repair time (days)", "2,3", {}, 2 / 8760, 72),
        ("failures per year,mttr_hours", "2,3", {}, 2 / 8760, 3),
        ("FIT,mttr (min)", "2,30", {}, 2e-9, 0.5),
        ("λ (10^-6/h),mttr", "2,3", {}, 2e-6, 3),
        ("rate (per million hours),mttr", "2,3", {}, 2e-6, 3),
        ("MTBF (years),mttr", "2,90 min", {}, 1 / 17520, 1.5),
        ("mttf,mttr", '"1,000,000",1.5', {}, 1e-6, 1.5),
        ("rate,mttr,length", "2,3,50", {"rate_unit": "per-100km-year"}, 1 / 8760, 3),
        ("rate (1/km/yr),mttr,Length (m)", "2,3,500", {}, 1 / 8760, 3),
    ],
)
def test_units(load, header, cells, options, rate, mttr):
    net = load(f"from,to,{header}\na,b,{cells}\n", **options)
    assert model_of(net.links["a-b"]) == pytest.approx(
        {"rate": rate, "mttr": mttr}, rel=1e-14, abs=0
    )


def test_a_rating_is_not_a_rate_per_annum(load):
    assert load("fbus,tbus,r,x,rateA,Rate_A\n1,2,0.1,0.2,250,250\n").links["1-2"].model is None


def test_other_numbers_settle_the_decimal_mark(load):
    net = load("from;to;mttf;mttr\na;b;8.760;1,5\n")
    assert model_of(net.links["a-b"]) == {"rate": 1 / 8760, "mttr": 1.5}


def test_nines_in_percent_lose_no_digits(load):
    assert load("from,to,availability\na,b,99.9999999%\n").links["a-b"].model.failure == 1e-9


def test_directions(load):
    net = load("from,to,direction\na,b,One-way\nb,c,both\nc,d,\nd,e,YES\n")
    assert list(net.links) == ["a->b", "b-c", "c-d", "d->e"]
    assert list(load("Source,Target,Type\na,b,Directed\n").links) == ["a->b"]
    assert list(load("from,to,bidirectional\na,b,no\n").links) == ["a->b"]
    assert list(load("from,to\na,b\n", directed=True).links) == ["a->b"]
    with pytest.warns(rt.ReltoolWarning, match="overrides"):
        assert list(load("from,to,directed\na,b,no\n", directed=True).links) == ["a->b"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("s x\nx t\n", {}),
        ("# a comment\ns\tx\nx   t", {}),
        ("s,x\nx,t\n", {}),
        ("# FromNodeId ToNodeId\ns x\nx t\n", {}),
        ("s x {}\nx t {'colour': 'red, dark'}\n", {}),
        ("s x 7\nx t 8\n", {"columns": {"weight": 3}}),
    ],
)
def test_edge_lists(load, text, options):
    assert list(load(text, "net.txt", **options).links) == ["s-x", "x-t"]


def test_an_edge_list_is_not_guessed_at(load):
    with pytest.raises(rt.ModelError, match="--column failure=3"):
        load("s x 0.1\nx t 0.1\n", "net.txt")
    with pytest.raises(rt.ModelError, match="row 2: 3 cells"):
        load("s x\nx New Town\n", "net.txt")
    with pytest.raises(rt.ModelError, match="header or a link"):
        load("u v\nv w\n", "net.txt")
    with pytest.raises(rt.ModelError, match="row 3: is this the header or a link"):
        load("source,x\nx,sink\nsource,sink\nx,y\n")
    with pytest.warns(rt.ReltoolWarning, match="read as a link"):
        load("left right\na b\nb c\n", "net.txt")
    assert len(load("u v\nv w\n", "net.txt", columns={"from": 1, "to": 2}).links) == 2


def test_matrices(load):
    assert list(load(",a,b,c\na,0,1,0\nb,1,0,1\nc,,1,0\n").links) == ["a-b", "b-c"]
    assert list(load("a b c\n0 1 0\n1 0 1\n0 1 0\n", "m.txt").links) == ["a-b", "b-c"]
    with pytest.warns(rt.ReltoolWarning, match="numbered from 1"):
        assert list(load("0 1 0\n1 0 0\n0 0 0\n", "m.txt").nodes) == ["1", "2", "3"]
    with pytest.warns(rt.ReltoolWarning, match="not symmetric"):
        assert list(load(",a,b,c\na,0,1,0\nb,0,0,1\nc,1,0,0\n").links) == ["a->b", "b->c", "c->a"]
    half = ",a,b\na,0,0.25\nb,0,0\n"
    with pytest.raises(rt.ModelError, match="failure=entries"):
        load(half)
    with pytest.raises(rt.ModelError, match="--directed or --undirected"):
        load(half, columns={"failure": "entries"})
    net = load(half, columns={"failure": "entries"}, directed=False)
    assert links_of(net) == {"a-b": ("a", "b", False, {"failure": 0.25})}


def test_a_table_of_nodes(load, write):
    nodes = write("nodes.csv", "id;name;q;lat;lon\n1;Zürich;0,5;47,375;8,5\n2;007;perfect;;\n")
    net = load(PLAIN, nodes=nodes, node_failure=0.25)
    models = [model_of(record) for record in net.nodes.values()]
    assert models == [{"failure": 0.5}, "perfect", {"failure": 0.25}]
    assert net.nodes["Zürich"].position == (8.5, 47.375)
    with pytest.raises(rt.ModelError, match=r"nodes\.csv: row 2: .*did you mean 'Zürich'"):
        load(PLAIN, nodes=write("nodes.csv", "node,failure\nZurich,0.5\n"))


def test_an_accent_stored_in_two_ways_is_one_node(load):
    assert len(load("from,to\ns,\u00e9\ne\u0301,t\n").nodes) == 3


def test_shared_risks_and_common_causes_in_a_column(load):
    net = load(
        "name,from,to,failure,SRLG,beta\na,s,t,0.5,duct; batch,\nb,s,t,0.5,batch|duct,\n"
        "duct,,,0.25,,\nbatch,,,,,50%\n"
    )
    # Up needs the duct (3/4), no common cause (3/4), and one of two links that fail with 1/4.
    assert net.connect("s", "t").reliability() == pytest.approx(0.75 * 0.75 * (1 - 0.25**2))


def test_a_data_frame():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        {"source": [1, 2], "target": [2.0, 3.0], "q": [0.1, None], "directed": [True, False]}
    )
    net = rt.load(frame, nodes=pandas.DataFrame({"node": [2], "failure": [0.5]}).set_index("node"))
    assert links_of(net) == {
        "1->2": ("1", "2", True, {"failure": 0.1}),
        "2-3": ("2", "3", False, None),
    }
    assert model_of(net.nodes["2"]) == {"failure": 0.5}
    assert list(rt.load(pandas.DataFrame([[0, 1], [1, 0]], [*"ab"], [*"ab"])).links) == ["a-b"]


def test_the_power_system_loads_unedited():
    path = reference("rts_gmlc", "branch.csv")
    net = rt.load(path, columns={"rate": "Perm OutRate", "mttr": "Duration"}, rate_unit="per-year")
    assert "rate = Perm OutRate (per-year)" in net._data.reading.summary()
    for row in csv.DictReader(reference("rts_gmlc", "expected.csv").read_text().splitlines()):
        ends = row["source"], row["target"]
        assert net.connect(*ends).unreliability() == pytest.approx(
            float(row["unavailability"]), 1e-10, 0
        )
        plain = rt.load(path, link_failure=0.1).connect(*ends)
        assert plain.reliability() == pytest.approx(float(row["reliability_at_failure_0.1"]), 1e-11)


def test_a_plain_table_loads_no_heavy_library():
    heavy = {"numpy", "networkx", "openpyxl", "yaml", "charset_normalizer", "scipy"}
    code = (
        f"import sys, reltool; reltool.load('models/bridge.csv'); print(set(sys.modules) & {heavy})"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "set()\n"
