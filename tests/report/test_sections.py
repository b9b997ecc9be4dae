"""What a report says of supply, fault trees, flows and plans. The figures are worked by hand."""

import pickle
import re
import warnings

import pytest

import reltool as rt
from reltool.drawing.tree_picture import event_key
from tests.samples import ROOT, reference

DOWN_1_PERCENT = {"rate": 1 / 990, "mttr": 10}


def two_towns():
    net = rt.Network()
    net.add_node("plant", source=True)
    for town in ("east", "west"):
        net.add_node(town, customers=100, demand=2)
        net.add_link("plant", town, name=f"to {town}", **DOWN_1_PERCENT)
    return net


def test_one_headline_and_the_other_figure_is_of_some_customer(report):
    (net := two_towns()).require("plant", ["east", "west"], need="all")
    page = report(net)
    assert report.path.read_text("utf-8").count('class="lead"') == 1
    assert "The average customer is without supply for 3.65 days a year" in page["supply"]
    assert "For about 7.26 days a year, some customer is without supply" in page["answer"]


@pytest.mark.parametrize(("targets", "need"), [("east", "all"), (["east", "west"], "any")])
def test_another_question_is_not_called_that_of_some_customer(report, targets, need):
    (net := two_towns()).require("plant", targets, need=need)
    answer = report(net)["answer"]
    assert "some customer" not in answer.lower()
    assert "This is a separate question" in answer


def test_single_points_come_worst_first(report):
    system = rt.series("a", "b", "c", failure={"a": 0.01, "b": 0.03, "c": 0.02})
    assert "any one of these does: b c a " in report(system)["answer"]


def test_demand_and_eens_have_their_units(report, tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to,failure\nplant,town,0.01\n")
    (nodes := tmp_path / "nodes.csv").write_text("node,source,demand (kW)\nplant,yes,\ntown,,500\n")
    page = report(rt.load(links, nodes=nodes))
    assert "EENS 43.8 MWh" in page["supply"]
    assert "Demand (kW)" in page["customers"]
    assert "states no unit of demand" in report(two_towns())["supply"]


def test_a_title_replaces_the_name(report):
    report(rt.load(ROOT / "models/backbone.toml"), title="Q3 <review>")
    assert "<h1>Q3 &lt;review&gt;</h1>" in report.path.read_text("utf-8")


def test_a_fault_tree_names_its_top_event_and_shows_labels(report):
    page = report(rt.load_fault_tree(ROOT / "tests/data/trees/labels.xml"))
    top = "The top event no_flow (No water reaches the boiler) has a probability of 0.00183,"
    assert top in page["answer"]
    for section in ("cuts", "importance", "tree", "inputs"):
        assert "tank The tank is empty" in page[section]
    assert "Both trains are lost" in page["tree"]


@pytest.mark.slow
def test_a_tree_of_61_events_is_drawn_and_all_its_cut_sets_are_held(report):
    report(system := rt.load_fault_tree(reference("aralia", "baobab1.xml")))
    page = report.path.read_text("utf-8")
    assert len(system.components) == 61
    assert all(f'data-part="{event_key(name)}"' in page for name in system.components)
    assert (
        12 + len(re.search('data-sets="([^"]*)"', page)[1].replace("&lt;", "").split(";")) == 46188
    )


def generators():
    """Both units run with 0.81, one with 0.18, and none with 0.01."""
    return rt.at_least(150, {"a": 100, "b": 100}, failure=0.1)


def test_a_flow_has_its_shortfall(report):
    section = report(generators())["shortfall"]
    assert "LOLP 0.19 " in section
    assert "Expected shortfall 10.5 " in section
    assert "80% 120 0.19 4.8 " in section
    assert "shortfall" not in report(rt.series("a", failure=0.1))


def test_hourly_loads_lead_with_the_lole(report):
    page = report(generators(), loads=[100, 150, 150])
    assert next(iter(page)) == "shortfall"
    assert "LOLE 0.39 hours" in page["shortfall"]
    assert "EENS 22 " in page["shortfall"]


def test_a_plan_leads_and_is_drawn(report):
    net = two_towns()
    options = [rt.Option.link("plant", "east", cost=3, name="second main", **DOWN_1_PERCENT)]
    page = report(net, plan=net.supply().plan(options, 5))
    assert list(page)[:3] == ["plan", "plan-map", "supply"]
    assert "Spending 3 of a budget of 5 on 1 option lowers the SAIDI by 49.5%" in page["plan"]
    assert "SAIDI today 87.6 hours a year With the plan 44.24 hours a year" in page["plan"]
    assert "second main" in page["plan-map"]


def test_a_plan_for_a_system_without_a_network(report):
    system = rt.series("a", "b", failure={"a": 0.1, "b": 0.2})
    page = report(system, plan=system.plan([rt.Option.renewal("b", cost=1, failure=0)], 1))
    assert "Unreliability today 0.28 With the plan 0.1 The plan is optimal" in page["plan"]


def test_what_does_not_belong_to_the_model_is_an_error(report):
    system, net = rt.series("a", failure=0.1), two_towns()
    plan = system.plan([rt.Option.renewal("a", cost=1, failure=0)], 1)
    for model, keywords, message in [
        (rt.series("a", failure=0.2), {"plan": plan}, "of 0.1, but this report finds 0.2"),
        (net, {"plan": plan}, "this report has no such figure"),
        (system, {"plan": "cheap"}, "must be a Plan"),
        (system, {"loads": [1, 2]}, "from flow"),
        (system, {"title": 3}, "must be text"),
    ]:
        with pytest.raises(rt.ModelError, match=message):
            report(model, **keywords)


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ({"rate": "0.01/year", "mttr": "2 days"}, "failure rate 0.01 a year, repair time 2 days"),
        ({"rate": 1e-5, "mttr": 1}, "failure rate 1e-05 an hour, repair time 1 hour"),
        ({"rate": "500 FIT", "mttr": "30 min"}, "failure rate 500 FIT, repair time 30 minutes"),
        ({"mttf": 1200, "mttr": 50}, "MTTF 1,200 hours, repair time 50 hours"),
        ({"mtbf": "2 years", "mttr": 5}, "MTBF 2 years, repair time 5 hours"),
        (
            {"rate": "0.05/km/yr", "length": "500 m", "mttr": 5},
            "failure rate 0.05 per km a year (0.025 a year over 0.5 km), repair time 5 hours",
        ),
        (
            {"rate": "2 per 100 mile-year", "length": "3 miles", "mttr": 5},
            "failure rate 2 per 100 mile-year (0.06 a year over 3 miles), repair time 5 hours",
        ),
    ],
)
def test_failure_data_are_shown_as_they_were_given(report, tmp_path, given, shown):
    net = rt.Network()
    net.add_link("s", "t", name="cable", **given)
    (table := tmp_path / "links.csv").write_text(
        f"name,from,to,{','.join(given)}\ncable,s,t,{','.join(map(str, given.values()))}\n"
    )
    with warnings.catch_warnings(action="ignore"):
        models = net, pickle.loads(pickle.dumps(net)), rt.load(table)
    for model in models:
        assert f"cable link s – t {shown}" in report(model.connect("s", "t"))["inputs"]
        assert type(model.links["cable"].model.rate) is float


def test_units_in_headings_and_defaults_are_shown(report, tmp_path):
    (table := tmp_path / "own.csv").write_text("from,to,rate (per year),mttr (days)\ns,t,0.01,2\n")
    inputs = report(rt.load(table).connect("s", "t"))["inputs"]
    assert "failure rate 0.01 a year, repair time 2 days" in inputs
    table.write_text("from,to,length (km)\ns,t,2\ns,t,3\ns,t,\n")
    net = rt.load(table, link_failure=["rate=0.05/km/yr,mttr=8", 0.01])
    inputs = report(net.connect("s", "t"))["inputs"]
    assert "Default rate=0.05/km/yr,mttr=8, for 2 links without" in inputs
    assert "Default failure=0.01, for 1 link without" in inputs
    assert "0.05 per km a year (0.15 a year over 3 km)" in inputs
    inputs = report(rt.load(ROOT / "models/feeder.toml"), switching_time=1)["inputs"]
    assert "Default rate=0.08 per km per year, mttr=5, for links without" in inputs


def test_a_law_that_is_invalid_long_after_the_mission_costs_only_the_curves(report):
    page = report(rt.load_fault_tree(ROOT / "tests/data/trees/rate_times_time.xml"), time=100)
    assert "curves" not in page
    assert "After 100 hours, the top event" in page["answer"]
    assert "The curves over time are left out, because at" in report.path.read_text("utf-8")
