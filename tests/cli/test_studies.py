import csv

import pytest

BRIDGE = "models/bridge.csv -s s -t t"


def test_importance(reltool):
    found = reltool(f"importance {BRIDGE} --json").json["components"]
    assert list(found) == ["a", "b", "d", "e", "c"]
    assert found["a"]["birnbaum"] == pytest.approx(0.1062)
    assert found["c"]["birnbaum"] == pytest.approx(0.0162)
    rows = list(csv.DictReader(reltool(f"importance {BRIDGE} --top 2 --csv").lines))
    assert [row.pop("component") for row in rows] == ["a", "b"]
    assert {key: float(cell) for key, cell in rows[0].items()} == found["a"]
    assert reltool(f"importance {BRIDGE} --top 2").lines[-1] == "... and 3 more"


def test_an_infinite_ratio_stays_infinite_and_a_name_stays_text(reltool, table):
    line = f"importance {table([('=a', 's', 't', 0.1)], 'name,from,to,failure')} -s s -t t"
    assert reltool(line, "--json").json["components"]["=a"]["rrw"] == "inf"
    (row,) = csv.DictReader(reltool(line, "--csv").lines)
    assert (row["component"], row["rrw"]) == ("'=a", "inf")


def test_pairs(reltool, table):
    chain = f"{table([('a', 'b'), ('b', 'c')])} --link-failure 0.5"

    def pairs(options):
        rows = reltool(f"pairs {chain} {options} --json").json["pairs"]
        return {row["source"] + row["target"]: row["reliability"] for row in rows}

    assert pairs("") == pairs("--jobs 2") == {"ab": 0.5, "ac": 0.25, "bc": 0.5}
    assert pairs("-s c --working b-c") == {"ca": 0.5, "cb": 1}


def test_pairs_keep_the_fixed_keys_with_repair(reltool):
    found = reltool("pairs models/backbone.toml -s Madrid --json").json
    assert found["measure"] == "availability"
    assert all(row["unreliability"] == row["unavailability"] > 0 for row in found["pairs"])


def test_rank_links(reltool, table):
    chain = f"rank-links {table([('a', 'b'), ('b', 'c')])} -s a -t c --link-failure 0.5 --json"

    def gains(options):
        rows = reltool(f"{chain} {options}").json["candidates"]
        return [(row["source"] + row["target"], row["gain"]) for row in rows]

    assert gains("--add a b --add a c") == [("ac", 0.375), ("ab", 0.125)]
    assert gains("--add a c --candidate-failure 0.75") == [("ac", 0.1875)]
    new = table([("a", "c", 0.9375), ("a", "b", 0.5)], "from,to,failure", "new.csv")
    assert gains(f"--candidates {new} --top 1") == [("ab", 0.125)]


def test_candidates_are_read_in_the_models_units(reltool, table):
    model = table([("a", "b", 1, 8760)], "from,to,rate,mttr")
    new = table([("a", "b", 3, 8760)], "from,to,rate,mttr", "new.csv")
    line = f"rank-links {model} -s a -t b --candidates {new} --rate-unit per-year --json"
    (row,) = reltool(line).json["candidates"]
    assert row["unavailability"] == pytest.approx(1 / 2 * 3 / 4)


def test_uncertainty(reltool, table):
    line = f"uncertainty {table([('s', 't')])} -s s -t t --link-failure 1e-4 --error-factor 3"
    found = reltool(line, "--json").json["unreliability"]
    assert [found[key] for key in ("5%", "50%", "95%")] == pytest.approx(
        [1e-4 / 3, 1e-4, 3e-4], rel=0.02
    )
    assert reltool(line).out == reltool(line, "--seed", 0).out != reltool(line, "--seed", 1).out


def test_an_added_link_is_one_way_when_all_are(reltool, table):
    line = table([("s", "a", 0.1), ("a", "t", 0.1)], "from,to,failure")
    asked = f"rank-links {line} --directed -s s -t t --add t s --candidate-failure 0.1 --json"
    (row,) = reltool(asked).json["candidates"]
    assert (row["link"], row["gain"]) == ("t->s", 0)


@pytest.mark.parametrize("command", ["analyze", "reliability"])
def test_an_unreliability_below_the_floats_is_told(reltool, table, command):
    def told(failure):
        name = table([("s", "t", 1e-200), ("s", "t", failure)], "from,to,failure")
        return "below 2e-308" in " ".join(reltool(f"{command} {name} -s s -t t --json").warnings)

    assert told(1e-200)
    assert not told(0)


@pytest.mark.slow
def test_the_error_bounds_of_a_wide_network_are_in_every_form(reltool, grid):
    line = f"importance {grid(16)} --link-failure 1e-4 --top 1"
    found = reltool(line, "--json").json
    bounds, (row,) = found["error_bounds"], found["components"].values()
    assert set(bounds) == set(row) - {"structural"}
    assert 0 < bounds["criticality"] <= 1e-9
    for text in reltool(line).lines[0], reltool(line, "--csv").err:
        assert f"rrw is accurate to within {bounds['rrw']:.0e} of its value" in text
    assert "error_bounds" not in reltool(f"importance {BRIDGE} --json").json


@pytest.mark.parametrize(
    "command",
    [
        "analyze {} -s s -t t",
        "importance {} -s s -t t",
        "pairs {}",
        "rank-links {} -s s -t t --add s t --candidate-failure 0.1",
        "uncertainty {} -s s -t t --error-factor 2 --samples 4",
        "report {} -s s -t t -o report.html",
    ],
)
def test_a_study_is_given_its_tolerance(reltool, refused, command):
    line = command.format(BRIDGE.split()[0])
    reltool(line, "--tolerance", "0.01")
    assert "tolerance must be 0 or more" in refused(line, "--tolerance", "-1")
