import csv

import pytest

import reltool as rt
from tests.samples import ROOT

FEEDER = "models/feeder.toml --switching-time 1"
RBTS = ROOT / "tests" / "data" / "supply" / "rbts_bus2"


def test_the_published_feeder_from_tables(reltool):
    result = reltool(
        "supply --switching-time 60min --json", f"{RBTS}_links.csv", "--nodes", f"{RBTS}_nodes.csv"
    )
    found = result.json
    assert [f"{found[key]:.5g}" for key in ("saifi", "saidi", "eens")] == [
        "0.24821",
        "0.76557",
        "8.8439",
    ]
    assert found["nodes"]["LP1"].keys() >= {"unreliability", "per_year", "hours_per_year"}
    assert (found["nodes"]["LP1"]["customers"], found["nodes"]["LP1"]["demand"]) == (210, 0.535)
    assert found["components"]["S4"]["customers_lost"] == 211
    assert found["components"]["S4"]["demand_lost"] == pytest.approx(0.535 + 0.566)
    assert (result.warnings, result.err) == ([], "")


def test_fixed_probabilities_leave_the_counts_null(reltool):
    found = reltool("supply models/bridge.csv -s s --json").json
    assert (found["saifi"], found["caidi"], found["nodes"]["t"]["per_year"]) == (None, None, None)
    assert found["nodes"]["t"]["hours_per_year"] == pytest.approx(0.02152 * 8760)
    assert "SAIFI" not in reltool("supply models/bridge.csv -s s").out
    rows = csv.DictReader(reltool("supply models/bridge.csv -s s --csv").lines)
    assert {row["per_year"] for row in rows} == {""}


@pytest.mark.parametrize("table", ["nodes", "components"])
def test_csv_has_every_row_and_digit(reltool, table):
    expected = getattr(rt.load("models/feeder.toml").supply(switching_time=1), table)
    header, *rows = csv.reader(reltool(f"supply {FEEDER} --csv --table {table}").lines)
    assert [(row[0], float(row[1])) for row in rows] == [
        (key, getattr(row, header[1])) for key, row in expected.items()
    ]


def test_a_planned_outage(reltool):
    result = reltool(f"supply {FEEDER} --failed 'north 1' --json")
    assert result.json["nodes"]["Mill Lane"]["hours_per_year"] == 8760
    assert result.json["nodes"]["Old Town"]["hours_per_year"] < 10
    assert "'Mill Lane' without supply" in result.warnings[0]


def test_names_stay_text_on_the_screen(reltool, table):
    model = table([("s\x1b[2J", "=t\x1b[2J", 0.1)], "from,to,failure")
    assert "\x1b" not in reltool("supply", model, "-s", "s\x1b[2J").out
    assert reltool("supply --csv", model, "-s", "s\x1b[2J").lines[1].startswith("'=t")


def test_ranking_ties(reltool):
    found = reltool(f"rank-links {FEEDER} --add A D --add F G --ties --by demand --json").json
    net = rt.load("models/feeder.toml")
    net.add_link("F", "G", perfect=True, standby=True)
    best, other = found["candidates"]
    assert (best["link"], other["eens_saved"]) == ("F-G", 0)
    assert found["eens"] - best["eens_saved"] == pytest.approx(net.supply(switching_time=1).eens)


def test_ranking_from_a_source_alone(reltool):
    line = "rank-links models/bridge.csv -s s --by saidi --add s t --candidate-failure 0 --json"
    assert reltool(line).json["candidates"][0]["saidi_saved"] > 0.02152 * 8760 / 4


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("supply models/feeder.toml", "give --switching-time, in hours"),
        ("supply models/bridge.csv", "or give --source"),
        ("supply models/pumps.xml", "supply needs a network"),
        (f"supply {FEEDER} --table nodes", "--csv"),
        (f"rank-links {FEEDER} --add F G --ties --by saidi -t F", "--target plays no part"),
        ("rank-links models/six_nodes.toml --add C E --ties", "--ties needs --by"),
    ],
)
def test_refusals(refused, line, words):
    assert words in refused(line)


def test_analyze_on_a_feeder_suggests_supply(reltool, refused):
    assert "use 'reltool supply'" in refused("analyze models/feeder.toml")
    for line in ("models/feeder.toml -s substation -t Works", "models/water.inp --link-failure 1%"):
        for form in ("", "--json"):
            last = reltool(f"analyze {line} {form}").err.splitlines()[-1]
            assert last.startswith("note: for SAIFI, SAIDI")
            assert last.endswith("use 'reltool supply'")


def test_customers_without_a_marked_source_need_one_for_supply(reltool, refused, table):
    model = f"models/bridge.csv --nodes {table([('t', 40)], 'node,customers')}"
    assert "use 'reltool supply -s SOURCE'" in refused(f"analyze {model}")
    assert "use 'reltool supply -s SOURCE'" in reltool(f"analyze {model} -s s -t t").err


def test_analyze_does_not_suggest_supply_for_other_models(reltool, refused):
    assert "supply" not in refused("analyze models/bridge.csv")
    for line in ("bridge.csv -s s -t t", "pumps.xml", "adequacy.toml --flow"):
        assert "supply" not in reltool(f"analyze models/{line}").err


def test_other_commands_say_that_they_have_no_segments(reltool):
    (warning,) = reltool("reliability models/feeder.toml -s substation -t Works --json").warnings
    assert "only 'reltool supply' models" in warning
