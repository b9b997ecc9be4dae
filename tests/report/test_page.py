import os
import re
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from scipy import stats

import reltool as rt
from reltool.report.tables import order_rows
from reltool.report.wording import duration_text, percent_text
from tests.samples import ROOT, grid, network_of
from tests.strategies import cases

MODELS = ROOT / "models"


def test_the_bridge_from_top_to_bottom(report):
    page = report(rt.load(MODELS / "bridge.csv").connect("s", "t"))
    order = "answer map cuts paths importance orders curves tree duality inputs"
    assert " ".join(page) == order
    assert page["answer"].startswith(
        "System reliability The system works with a probability of 97.85%."
    )
    assert "1 in 46. Reliability 0.97848 Unreliability 0.02152 No single point" in page["answer"]
    assert "a b 0.01 46.5%" in page["cuts"]
    assert "c x – y 7.5% 0.0162" in page["importance"]
    assert "4 minimal cut sets Order Sets 2 2 3 2" in page["orders"]
    assert "Dual." in page["duality"]
    for fact in ("bridge.csv", "diagram (exact)", rt.__version__, "failure probability 0.1"):
        assert fact in page["inputs"]


@pytest.mark.slow
@settings(max_examples=25)
@given(case=cases())
def test_the_answer_agrees_with_the_oracle(report, case):
    page, oracle = report(case.system(Fraction)), case.oracle
    down = float(re.search(r"Unreliability (\S+)", page["answer"])[1])
    assert down == pytest.approx(float(oracle.unreliability()), rel=1e-5)
    singles = sorted(name for cut in oracle.cuts if len(cut) == 1 for name in cut)
    singles.sort(key=lambda name: -case.failure[name])
    assert ("does: " + " ".join(singles) in page["answer"]) == bool(singles)
    assert ("never works" in page["answer"]) == (not oracle.paths)
    assert ("always works" in page["answer"]) == (not oracle.cuts)
    assert f" {len(oracle.paths)} minimal path" in page["orders"]


def test_with_repair_the_page_speaks_of_availability_and_downtime(report):
    system = rt.series("pump", failure={"pump": {"rate": 1 / 990, "mttr": 10}})
    page = report(system)
    assert "up 99% of the time. It is down for about 3.65 days a year." in page["answer"]
    assert "Outages 8.76 a year Mean down time 10 hours" in page["answer"]
    assert "reliability" not in " ".join(page.values()).lower()
    at_first = report(system, time=0)["answer"]
    lead = "After 0 hours, the system is up with a probability of 100%"
    assert at_first.startswith(f"System availability {lead}")
    assert "a year" not in at_first


def test_a_life_needs_a_time_and_is_named_without_its_address(report):
    system = rt.series("a", failure={"a": {"life": stats.expon(scale=1000)}})
    with pytest.raises(rt.ModelError, match="depends on time"):
        report(system)
    page = report(system, time=1000)
    assert "still works with a probability of 36.8%" in page["answer"]
    assert "life expon(scale=1000)" in page["inputs"]
    assert page["curves"].startswith("Over time")


def test_a_fault_tree_has_no_map(report):
    page = report(rt.load_fault_tree(MODELS / "pumps.xml"))
    assert "map" not in page
    assert "AND: all inputs" in page["tree"]
    assert {"cuts", "importance", "curves", "duality", "inputs"} < page.keys()


def test_the_headline_has_no_more_digits_than_a_reader_needs(report):
    answer = report(rt.series("a", failure=1.23456789e-5))["answer"]
    assert "Reliability 0.9999877 Unreliability 1.23457e-05" in answer


def test_a_path_is_listed_from_its_source_to_its_target(report):
    net = rt.Network()
    for name, start, end in ["zsx", "axy", "myt"]:
        net.add_link(end, start, name=name, failure=0.1)
    net.add_node("y", failure=0.1)
    net.add_shared_risk("duct", ["z", "m"], failure=0.1)
    assert "Size z a y m duct 5" in report(net.connect("s", "t"))["paths"]


def test_findings_about_the_model_come_first(report, tmp_path):
    (table := tmp_path / "links.csv").write_text("from,to,failure,<b>risky\ns,t,0.1,x\n")
    with pytest.warns(rt.ReltoolWarning):
        page = report(rt.load(table).connect("s", "t"))
    assert next(iter(page)) == "warnings"
    assert "the column '<b>risky' is not read" in page["warnings"]


def test_assumptions_are_stated(report):
    system = rt.load(MODELS / "bridge.csv").connect("s", "t").given(failed="a", working="e")
    answer = report(system)["answer"]
    assert "Assumed to be failed: a Assumed to be working: e" in answer
    assert "this alone does: b" in answer


@pytest.mark.slow
def test_an_estimate_is_never_passed_off_as_exact(report):
    page = report(grid(10).connect((0, 0), (9, 9)), max_memory="100k")
    assert "probability of about" in page["answer"]
    assert "This is an estimate, not an exact result" in page["answer"]
    assert re.search("Left out as too large: .*the duality check.*the curves", page["answer"])
    assert "Not checked" in page["duality"]
    assert "(an estimate)" in page["inputs"]
    assert "Left out" in page["tree"]
    assert "or less" in page["cuts"]


@pytest.mark.parametrize("failure", [0, 1, 1e-200, 1e-9])
@pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_extreme_probabilities_print_no_nan_and_no_false_certainty(report, failure, tmp_path):
    system = network_of(["st", "st"], failure).connect("s", "t")
    rt.write_report(system, tmp_path / "page.html")
    assert not re.search(r"\b(nan|inf)\b", (tmp_path / "page.html").read_text("utf-8"))
    assert ("probability of 100%" in report(system)["answer"]) == (failure == 0)


@pytest.mark.slow
def test_the_same_input_gives_the_same_bytes_whatever_the_hash_seed(tmp_path):
    script = """
import sys, reltool as rt
net = rt.load("models/backbone.toml")
net.add_link(frozenset("abc"), "Paris", failure=0.1)
rt.write_report(net, sys.argv[1])
"""
    for seed in "12":
        command = [sys.executable, "-c", script, tmp_path / seed]
        subprocess.run(command, cwd=ROOT, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_a_refused_report_leaves_the_old_file(tmp_path):
    (path := tmp_path / "report.html").write_text("old")
    with pytest.raises(rt.ModelError, match="no failure probability for 'a'"):
        rt.write_report(rt.series("a"), path)
    with pytest.raises(rt.ModelError, match="cannot write"):
        rt.write_report(rt.series("a", failure=0.1), tmp_path / "absent" / "report.html")
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_ranges_of_orders_lose_no_set():
    rows = order_rows({order: 10**order for order in range(2, 400)})
    assert len(rows) == 14
    assert sum(row.sets for row in rows) == int("1" * 398 + "00")
    assert (rows[0].orders, rows[-1].orders[-4:], rows[-1].length) == ("2", "–399", 1)


@pytest.mark.parametrize(
    ("down", "text"), [(0.5, "50%"), (0, "100%"), (1, "0%"), (1.234e-9, "99.999999877%")]
)
def test_percentages(down, text):
    assert percent_text(1 - down, down) == text


def test_durations():
    texts = ["30 seconds", "59.2 minutes", "4 hours", "365 days"]
    assert list(map(duration_text, [0.5, 59.23, 240, 525600])) == texts


@pytest.mark.slow
def test_the_importances_of_a_wide_network_come_with_their_bounds(report):
    wide, narrow = (report(grid(n, failure=1e-4).connect((0, 0), (n - 1, n - 1))) for n in (16, 3))
    assert "error bounds: criticality is accurate to within" in wide["importance"]
    assert "error bounds" not in narrow["importance"]
