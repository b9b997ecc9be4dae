import csv
import json
from pathlib import Path

import pytest

from reltool.family import Family
from reltool.runtime.errors import TooLargeError
from tests.samples import CASES, EXPECTED

BRIDGE = "models/bridge.csv -s s -t t"
BRIDGE_PATHS = ["a c e", "a d", "b c d", "b e"]
BRIDGE_CUTS = ["a b", "a c e", "b c d", "d e"]
AWKWARD = ["a b", "c,d", 'e"f', "#g", "{}", "Zürich 東", "=1+1", "\x1b[31m", "x\ny", "[red]", "'q"]


def question_of(entry):
    if "terminals" in entry:
        return [part for node in entry["terminals"] for part in ("-k", node)]
    words = [part for node in entry["sources"] for part in ("-s", node)]
    words += [part for node in entry["targets"] for part in ("-t", node)]
    return words + (["--need", entry["need"]] if entry.get("need") else [])


@pytest.mark.parametrize("entry", EXPECTED, ids=lambda entry: entry["file"])
def test_every_known_case(reltool, table, entry):
    arguments = [CASES / entry["file"], *question_of(entry), "--json"]
    if entry.get("nodes"):
        arguments += ["--nodes", table(entry["nodes"].items(), "node,failure", "nodes.csv")]
    for kind in ("paths", "cuts"):
        found = reltool(kind, *arguments).json
        assert sorted(found["sets"]) == sorted(map(sorted, entry[kind]))
        assert (found["count"], found["complete"]) == (len(entry[kind]), True)
    found = reltool("reliability", *arguments).json
    assert found["reliability"] == pytest.approx(entry["reliability"], rel=1e-12, abs=0)
    assert found["unreliability"] == pytest.approx(entry["unreliability"], rel=1e-12, abs=0)
    assert reltool("duality", *arguments).json == {"dual": True, "check": "search", "witness": None}


@pytest.mark.parametrize(
    ("kind", "method"),
    [("paths", name) for name in ("tree", "blocking", "levels", "propagation", "search", "diagram")]
    + [("cuts", name) for name in ("fault-tree", "search", "diagram")],
)
def test_text_is_one_sorted_set_a_line(reltool, kind, method):
    result = reltool(f"{kind} {BRIDGE} --method {method}")
    assert sorted(result.lines) == (BRIDGE_PATHS if kind == "paths" else BRIDGE_CUTS)
    assert result.err == ""


def test_count(reltool):
    assert reltool(f"cuts {BRIDGE} --count").out == "4\n"
    assert reltool(f"cuts {BRIDGE} --count --csv").lines == ["order,count", "2,2", "3,2"]
    found = reltool(f"cuts {BRIDGE} --count --json").json
    assert found == {"kind": "cuts", "count": 4, "complete": True, "by_order": {"2": 2, "3": 2}}


def test_a_huge_count_is_exact(reltool, table):
    doubled_chain = table([(n, n + 1) for n in range(200)] * 2)
    assert reltool(f"paths {doubled_chain} -s 0 -t 200 --count --json").json["count"] == 2**200


@pytest.mark.parametrize(
    ("options", "count", "complete"),
    [
        ("--max-order 2", 2, False),
        ("--max-order 3", 4, True),
        ("--max-order 0", 0, False),
        ("--limit 3", 3, False),
        ("--limit 4", 4, True),
        ("--limit 0", 0, False),
        ("--top 3", 3, False),
        ("--top 4", 4, True),
        ("--top 4 --max-order 2", 2, False),
    ],
)
def test_an_incomplete_listing_says_so(reltool, options, count, complete):
    found = reltool(f"cuts {BRIDGE} {options} --json").json
    assert (found["count"], len(found["sets"]), found["complete"]) == (count, count, complete)
    text = reltool(f"cuts {BRIDGE} {options}")
    assert (len(text.lines), "incomplete" in text.err) == (count, not complete)


def test_top_ranks_by_probability_and_not_by_size(reltool, table):
    rows = [("a", "s", "x", 0.001), ("b", "x", "t", 0.5), ("c", "x", "t", 0.25)]
    line = f"cuts {table(rows, 'name,from,to,failure')} -s s -t t --top 2"
    found = reltool(line, "--json").json
    assert (found["sets"], found["probabilities"]) == ([["b", "c"], ["a"]], [0.125, 0.001])
    assert reltool(line).lines == ["b c  # 0.125", "a    # 0.001"]
    assert reltool(line, "--csv").lines == ["order,members,probability", "2,b c,0.125", "1,a,0.001"]


def test_keep_groups_implies_any(reltool, refused):
    question = [CASES / "lans_and_routers.csv", *"-s A -s B -t C -t D".split()]  # noqa: SIM905
    found = reltool("cuts --keep-groups", *question)
    assert sorted(found.lines) == ["1 3 6 7", "2 4 5 6", "5 6 7"]
    assert "--need" in refused("cuts", *question)


def test_workers_list_the_same_sets(reltool, grid):
    line = f"paths {grid(4)} --method search"
    alone = reltool(line)
    assert len(alone.lines) == 184
    assert reltool(line, "--jobs", 2).out == alone.out


def test_many_batches_make_one_json_object(reltool, grid):
    found = reltool(f"paths {grid(5)} --json").json
    assert found["count"] == len(set(map(tuple, found["sets"]))) == 8512
    assert all(members == sorted(members) for members in found["sets"])


@pytest.fixture
def awkward():
    """Two routes, whose links have names that could be misread."""
    middle = len(AWKWARD) // 2
    ends = [("s", "x")] * middle + [("x", "t")] * (len(AWKWARD) - middle)
    links = {name: {"from": a, "to": b} for name, (a, b) in zip(AWKWARD, ends, strict=True)}
    model = {"format": 1, "defaults": {"link": {"failure": 0.1}}, "links": links}
    Path("awkward.json").write_text(json.dumps(model))
    return "awkward.json -s s -t t"


@pytest.mark.parametrize("form", ["", "--json", "--top 99"])
def test_duality_reads_back_any_names(reltool, awkward, form):
    from reltool.formats.text.set_lists import read_sets

    for kind in ("paths", "cuts"):
        listing = reltool(f"{kind} {awkward} {form}").out
        assert "\x1b" not in listing
        Path(kind).write_text(listing, encoding="utf-8")
    assert {name for cut in read_sets("cuts", "cuts") for name in cut} == set(AWKWARD)
    assert reltool("duality --paths paths --cuts cuts --json").json["dual"]


def test_csv_holds_no_formula(reltool, table):
    links = table([("=1+1", "s", "t"), ("y z", "s", "t")], "name,from,to")
    rows = list(csv.reader(reltool(f"cuts {links} -s s -t t --csv").lines))
    assert rows == [["order", "members"], ["2", '\'=1+1 "y z"']]


def test_the_empty_set_and_the_empty_family(reltool, table):
    apart = f"{table([('s', 'x'), ('y', 't')])} -s s -t t"
    assert reltool(f"paths {apart} --json").json["sets"] == []
    assert reltool(f"cuts {apart} --json").json["sets"] == [[]]
    for kind, text in (("paths", ""), ("cuts", "{}\n")):
        assert reltool(f"{kind} {apart}").out == text
        Path(kind).write_text(text)
    assert reltool("duality --paths paths --cuts cuts").out.startswith("dual")


@pytest.mark.parametrize(("failure", "status"), [(TooLargeError, 3), (KeyboardInterrupt, 130)])
def test_a_listing_that_breaks_off_cannot_pass_for_whole(reltool, monkeypatch, failure, status):
    Path("cuts").write_text(reltool(f"cuts {BRIDGE}").out)
    batches = Family._batches

    def break_off(family):
        yield from batches(family)
        raise failure

    with monkeypatch.context() as patch:
        patch.setattr(Family, "_batches", break_off)
        with pytest.raises(json.JSONDecodeError):
            json.loads(reltool(f"paths {BRIDGE} --json", status=status).out)
        Path("paths").write_text(reltool(f"paths {BRIDGE}", status=status).out)
    assert "incomplete" in reltool("duality --paths paths --cuts cuts", status=2).err


@pytest.mark.parametrize("form", ["", "--json", "--csv"])
def test_a_list_in_a_file_is_dualized(reltool, form):
    Path("paths.txt").write_text(reltool(f"paths {BRIDGE} {form}").out)
    cuts = reltool("cuts --paths paths.txt")
    assert sorted(cuts.lines) == BRIDGE_CUTS
    Path("cuts.txt").write_text(cuts.out)
    assert sorted(reltool("paths --cuts cuts.txt").lines) == BRIDGE_PATHS
    assert reltool("paths --cuts cuts.txt --count --json").json["by_order"] == {"2": 2, "3": 2}
    assert sorted(reltool("cuts --paths paths.txt --failed a --working c").lines) == ["b", "d e"]
    small = reltool("cuts --paths paths.txt --max-order 2 --method search")
    assert (sorted(small.lines), "incomplete" in small.err) == (["a b", "d e"], True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cuts", "give a MODEL, or a list with --paths"),
        (f"cuts {BRIDGE} --paths list.txt", "there can be no MODEL"),
        ("cuts --paths list.txt -s s -t t", "--source needs a MODEL"),
        ("cuts --paths list.txt --top 2", "no probabilities"),
        ("cuts --paths list.txt --keep-groups", "needs a network"),
        ("cuts --paths absent.txt", "absent.txt"),
        ("paths --cuts paths.json", "the file holds 'paths', and not cuts"),
        ("cuts --paths some.json", "incomplete"),
        ("cuts --paths counts.csv", "not a complete list"),
    ],
)
def test_a_list_that_cannot_be_dualized(reltool, refused, line, cause):
    Path("list.txt").write_text("a b\nc\n")
    Path("counts.csv").write_text(reltool(f"paths {BRIDGE} --count --csv").out)
    Path("paths.json").write_text(reltool(f"paths {BRIDGE} --json").out)
    Path("some.json").write_text(reltool(f"paths {BRIDGE} --limit 2 --json").out)
    assert cause in refused(line)


def test_an_empty_list_is_dualized_with_a_warning(reltool):
    Path("empty.txt").write_text("\n")
    found = reltool("cuts --paths empty.txt")
    assert (found.lines, "contains no sets" in found.err) == (["{}"], True)
