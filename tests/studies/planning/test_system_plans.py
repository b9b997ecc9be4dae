from random import Random
from unittest.mock import patch

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import reltool as rt
from reltool.methods import thresholds
from reltool.studies.planning.catalogue import catalogue_of
from reltool.studies.planning.unreliability import Unreliability
from reltool.system import problem_of, solver_of
from tests.studies.planning import plan_oracle as oracle
from tests.studies.planning.plan_oracle import Offer, random_cost

pytestmark = pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")

QUESTIONS = {
    "two ends": lambda net: net.connect("n0", "n1"),
    "two of three": lambda net: net.connect("n0", ["n1", "n2", "n3"], 2),
    "all": lambda net: net.connect_all(),
    "given": lambda net: net.connect_all().given(failed="e0", working="e1"),
    "few links": lambda net: net.connect("n0", "n3", max_links=2),
    "short": lambda net: net.connect_all(max_length=4),
    "flow": lambda net: net.flow("n0", "n3", 3),
}


def random_case(rng, question):
    nodes, one_way = [f"n{number}" for number in range(rng.randint(4, 5))], rng.random() < 0.3

    def failure():
        return {"failure": rng.choice([0, 1e-5, 0.01, 0.1, 0.1, 0.4, 1])}

    def link(plain=False):
        keywords = {"length": rng.choice([1, 2]), "directed": one_way and rng.random() < 0.5}
        if not plain and rng.random() < 0.2:
            return keywords | {"capacity": {rng.choice([0, 0, 1]): 0.1, 2: 0.3, 4: 0.6}}
        fails = failure() if plain or rng.random() < 0.8 else {"perfect": True}
        return keywords | fails | {"capacity": rng.choice([1, 2, 3])}

    net = rt.Network()
    for node in nodes:
        net.add_node(node, **(failure() if rng.random() < 0.15 else {}))
    for number in range(rng.randint(3, 6)):
        net.add_link(*rng.sample(nodes, 2), name=f"e{number}", **link(plain=number < 3))
    net.add_device("e2", net.links["e2"].source, **(failure() if rng.random() < 0.5 else {}))
    if rng.random() < 0.3:
        net.add_shared_risk("duct", ["e0", "e2"], **failure())
    offers, mix = {}, rng.choice([0, 0.5, 0.5, 1])
    for number in range(rng.randint(2, 6)):
        if rng.random() < mix:
            offer = "link", tuple(rng.choices(nodes, k=2)), link()
        elif rng.random() < 0.15:
            offer = "device", ("e2", net.links["e2"].source), failure()
        elif question == "flow" and rng.random() < 0.3:
            offer = "renewal", ("e1",), {"capacity": rng.choice([1, 4, {0: 0.2, 3: 0.8}])}
        else:
            offer = "renewal", (rng.choice(["e0", "e1", "e2", "n2"]),), failure()
        offers[f"o{number}"] = Offer(offer[0], offer[1], random_cost(rng), offer[2])
    return net, offers, oracle.random_budget(rng)


@pytest.mark.parametrize("one_diagram", [True, False])
@given(st.randoms(use_true_random=True))
@example(Random(32177))  # A limit that only the new links can reach.
def test_the_plan_is_the_best_of_all_and_every_bound_holds(one_diagram, rng):
    ask = QUESTIONS[question := rng.choice(list(QUESTIONS))]
    net, offers, budget = random_case(rng, question)
    figures = oracle.figures_of(net, offers, budget, lambda built: ask(built).unreliability())
    system, options = ask(net), oracle.options_of(offers)
    with patch.object(thresholds, "PLAN_DECISIONS", 10**6 if one_diagram else -1):
        oracle.assert_best(plan := system.plan(options, budget), offers, figures)
        hurried = system.plan(options, budget, max_seconds=0)
        catalogue = catalogue_of(options, problem_of(system))
        objective = Unreliability(catalogue, solver_of(system), None)
        oracle.assert_bounds_hold(objective, figures, budget, rng)
    assert ask(plan.network).unreliability() == pytest.approx(plan.after, rel=1e-12, abs=0)
    assert hurried.bound <= plan.after * (1 + 1e-10) <= hurried.after * (1 + 2e-10)
    assert not hurried.optimal or hurried.after == pytest.approx(plan.after, rel=1e-10, abs=0)


NEGATED = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or>
<and><basic-event name="a"/><not><basic-event name="b"/></not></and>
<and><basic-event name="b"/><basic-event name="c"/></and></or></define-gate>
</define-fault-tree><model-data>%s</model-data></opsa-mef>"""


@pytest.mark.parametrize("kind", ["blocks", "function", "any function", "negated tree"])
def test_renewals_in_a_system_without_a_network(kind, tmp_path):
    failure = {"a": 0.3, "b": 0.2, "c": 0.1}
    if kind == "blocks":
        system = rt.k_of_n(2, "a", "b", "c", failure=failure)
    elif kind == "negated tree":
        event = '<define-basic-event name="{}"><float value="{}"/></define-basic-event>'
        (tmp_path / "t.xml").write_text(
            NEGATED % "".join(event.format(*x) for x in failure.items())
        )
        system = rt.load_fault_tree(tmp_path / "t.xml")
    else:
        works = (lambda x: len(x) < 2) if kind == "function" else (lambda x: "b" in x or not x)
        system = rt.System.from_function(
            works, ["a", "b", "c"], failure, monotone=kind == "function"
        )
    offers = {
        f"{part}{q}": Offer("renewal", (part,), cost, {"failure": q})
        for part in "bc"
        for q, cost in ((0.01, 2), (0.05, 1), (0.45, 0.5))
    }
    figures = {
        names: system.unreliability(
            failure={offers[name].place[0]: offers[name].keywords["failure"] for name in names}
        )
        for names in oracle.every_choice(offers, 3)
    }
    oracle.assert_best(plan := system.plan(oracle.options_of(offers), 3), offers, figures)
    assert plan.network is None
    assert ("b0.45" in plan.chosen) == (kind in ("any function", "negated tree"))
    assert ("assuming that the function is monotone" in str(plan)) == (kind == "function")
