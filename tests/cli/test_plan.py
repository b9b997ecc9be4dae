import csv
from itertools import combinations, count
from pathlib import Path

import pytest

import reltool as rt
from reltool.studies.planning.objective import Objective

FEEDER = "plan models/feeder.toml --switching-time 1"
BRIDGE = "plan models/bridge.csv -s s -t t --options o.csv --budget"


def options(text):
    Path("o.csv").write_text(text, encoding="utf-8")


def test_switches_go_where_trying_every_pair_puts_them(reltool):
    net, figures = rt.load("models/feeder.toml"), {}
    ends = [(name, link.target) for name, link in net.links.items() if "spur" not in name]
    for pair in combinations(ends, 2):
        twin = net.copy()
        for end in pair:
            twin.add_device(*end)
        figures[tuple(map("@".join, pair))] = twin.supply(switching_time=1).saidi
    result = reltool(f"{FEEDER} --switches 2 --json")
    found, best = result.json, min(figures, key=figures.get)
    assert (tuple(found["chosen"]), found["cost"], found["optimal"]) == (best, 2, True)
    assert found["after"] == found["bound"] == pytest.approx(figures[best])
    assert (result.warnings, result.err) == ([], "")


@pytest.mark.parametrize(("by", "budget"), [("saidi", 240), ("saifi", 30), ("demand", 100)])
def test_the_table_of_the_example_is_read_as_meant(reltool, by, budget):
    tie, cable = (
        {"standby": True, "rate": "0.08/km/yr", "mttr": 5},
        {"rate": "0.02/km/yr", "mttr": 8},
    )
    offered = [
        rt.Option.link("F", "G", cost=45, length=6, **tie),
        rt.Option.link("substation", "C", cost=70, length=7, **tie),
        rt.Option.renewal("north 1", cost=30, **cable),
        rt.Option.renewal("south 2", cost=42, **cable),
        rt.Option.renewal("Old Town", cost=10, mttr=4),
        rt.Option.device("hill line", "B", cost=12, kind="breaker"),
        rt.Option.device("river line", "E", cost=12, kind="breaker"),
        rt.Option.device("north 3", "B", cost=6, switching_time=0.05),
        *(
            rt.Option.device(*at, cost=3)
            for at in [("north 1", "A"), ("north 3", "C"), ("south 2", "E")]
        ),
    ]
    plan = rt.load("models/feeder.toml").supply(switching_time=1).plan(offered, budget, by=by)
    result = reltool(
        f"{FEEDER} --options models/feeder_options.csv --by {by} --json --budget", budget
    )
    assert [result.json[key] for key in ("cost", "after")] == pytest.approx([plan.cost, plan.after])
    assert result.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "name,from,to,part,cost,failure\nnew,s,t,,1000,0.5\nfix,,,a,500,0.01\n",
        "Option;Type;From;To;Link;Cost (EUR);Failure (%);Notes\n"
        "new;new link;s;t;;1.000,0;50;x\nfix;renewal;;;a;500,0;1;\nTotal;;;;;1.500,0;;\n",
        "link,from,to,name,cost,failure\nnew,s,t,,1000,0.5\na,s,x,fix,500,0.01\n",
        "id,source,target,component,capex,reliability\nnew,s,t,,1000,0.5\nfix,,,a,500,0.99\n",
    ],
)
def test_tables_as_people_write_them(reltool, text):
    options(text)
    net = rt.load("models/bridge.csv")
    net.add_link("s", "t", failure=0.5)
    net.change_link("a", failure=0.01)
    result = reltool(f"{BRIDGE} 1500 --json")
    assert (result.json["chosen"], result.json["cost"], result.warnings) == (
        ["new", "fix"],
        1500,
        [],
    )
    assert result.json["after"] == pytest.approx(net.connect("s", "t").unreliability())


def test_the_screen_and_csv_have_each_options_loss(reltool):
    options("name,from,to,cost\n=new,s,t,2\n")
    lines = reltool(f"{BRIDGE} 2 --link-failure 0.5").lines
    assert "=new    link from s to t  2     0.01076" in lines
    assert lines[-1].startswith("The plan is optimal")
    (row,) = csv.DictReader(reltool(f"{BRIDGE} 2 --link-failure 0.5 --csv").lines)
    assert (row["option"], float(row["loss"])) == ("'=new", pytest.approx(0.01076))


def test_a_flow_a_limit_and_a_fault_tree(reltool, table):
    links = table([("s", "t", 2, 0.1)], "from,to,capacity,failure")
    options("from,to,capacity,failure,cost\ns,t,1,0.01,1\ns,t,3,0.2,1\n")
    found = reltool(f"plan {links} -s s -t t --demand 3 --options o.csv --budget 1 --json").json
    assert (found["chosen"], found["after"]) == (["s-t#2"], pytest.approx(1 - 0.9 * 0.99))
    options("from,to,failure,cost\ns,t,0.5,1\ns,x,0,1\n")
    assert reltool(f"{BRIDGE} 1 --max-links 1 --json").json["after"] == 0.5
    tree = rt.load_fault_tree("models/pumps.xml")
    options(f"event,failure,cost\n{(event := next(iter(tree.importance())))},0,1\n")
    found = reltool("plan models/pumps.xml --options o.csv --budget 1 --json").json
    assert found["after"] == pytest.approx(tree.given(working=event).unreliability())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,failure\ns,t,0.1\n", "needs a column 'cost'"),
        ("from,to,failure,cost per km\ns,t,0.1,3\n", "needs a column 'cost'"),
        ("from,to,failure,cost\n", "has no options"),
        ("from,to,failure,cost\ns,t,0.1,\n", "row 2: the link from s to t: it has no cost"),
        ("from,to,failure,cost\ns,t,0.1,-1\n", "must not be negative"),
        ("from,to,failure,cost\ns,t,0.1,dear\n", "'dear'"),
        ("from,to,failure,cost\ns,,0.1,1\n", "row 2: a new link needs the cells 'from' and 'to'"),
        ("part,failure,cost\nzz,0.1,1\n", "no link or node is called 'zz'"),
        ("link,node,kind,cost\na,s,pump,1\n", "unknown kind of option 'pump'"),
        ("part,standby,failure,cost\na,yes,0.1,1\n", "only a new link takes 'standby'"),
    ],
)
def test_a_bad_table(refused, text, message):
    options(text)
    assert message in refused(f"{BRIDGE} 1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("part,failure,cost,crews\na,0,1,3\n", "'crews' is not read"),
        ("part,rate,mttr,cost\na,0.02,5,1\n", "is read per hour"),
        ("part,failure,cost\na,0,2\n", "buys nothing"),
    ],
)
def test_a_doubtful_table(reltool, text, message):
    options(text)
    assert message in reltool(f"{BRIDGE} 1").err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give either"),
        ("--options o.csv", "give either"),
        ("--switches 2 --budget 3", "cannot be given together"),
        ("--switches 2 --by unreliability", "needs a supply study"),
        ("--switches 2 --title X", "needs --report"),
        ("--switches 2 --report plan.pdf", "ends in .html"),
        ("--switches 2 -t A", "plays no part"),
    ],
)
def test_flags_that_do_not_fit(refused, flags, message):
    assert message in refused(f"{FEEDER} {flags}")


@pytest.mark.parametrize(
    "line", [f"{FEEDER} --switches 2", f"{FEEDER} --switches 1 -s A", f"{BRIDGE} 1"]
)
def test_a_report_leads_with_the_plan(reltool, folder, line):
    options("part,failure,cost\na,0,1\n")
    found = reltool(f"{line} --json --report plan.html --title Budget").json
    lead, _, _ = (folder / "plan.html").read_text("utf-8").partition("The system today")
    for text in ("<h1>Budget</h1>", *found["chosen"], f"{found['after']:.4g}"):
        assert text in lead


def test_out_of_time_or_interrupted_it_gives_the_best_so_far(reltool, monkeypatch):
    line = f"{FEEDER} --options models/feeder_options.csv --budget 60"
    best = reltool(f"{line} --json").json["after"]
    hurried = reltool(f"{line} --max-seconds 0 --json").json
    calls, price = count(), Objective.price

    def interrupted(self, choice):
        if next(calls) == 8:
            raise KeyboardInterrupt
        return price(self, choice)

    monkeypatch.setattr(Objective, "price", interrupted)
    stopped = reltool(f"{line} --json", status=130).json
    for found, word in ((hurried, "reached its limit"), (stopped, "interrupted")):
        assert found["bound"] <= best <= found["after"] < found["before"]
        assert not found["optimal"]
        assert word in found["notes"][0]
