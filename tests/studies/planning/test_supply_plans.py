import random
from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import reltool as rt
from reltool.studies.planning.catalogue import catalogue_of
from reltool.studies.planning.supply_index import SupplyIndex
from tests.samples import reference
from tests.studies.planning import plan_oracle as oracle
from tests.studies.planning.plan_oracle import Offer, random_cost
from tests.studies.supply.feeder_oracle import random_feeder, with_timed_devices

pytestmark = pytest.mark.filterwarnings("ignore::reltool.ReltoolWarning")


def random_case(rng, radial):
    feeder = random_feeder(rng, size := rng.randint(3, 7), 12)
    if radial:
        tree = {f"e{n}": feeder.links[f"e{n}"] | {"standby": False} for n in range(size - 1)}
        twin = {"twin": dict(tree[rng.choice(list(tree))])} if rng.random() < 0.3 else {}
        feeder.links = tree | twin
        for number in range(0 if twin else rng.choice([0, 1, 2])):
            tie = {"ends": tuple(rng.sample(list(feeder.nodes), 2)), "directed": False}
            tie |= {"standby": rng.choice([True, "from"]), "breaker": None, "switch": None}
            feeder.links[f"tie{number}"] = tie
        feeder.links["e0"]["breaker"] = rng.choice(["from", "from", "from", None])
        feeder.nodes = {node: x | {"source": node == "n0"} for node, x in feeder.nodes.items()}
        parts = {*feeder.links, *feeder.nodes}
        feeder.risks = {name: x for name, x in feeder.risks.items() if parts.issuperset(x)}
        feeder.failures = dict.fromkeys([*feeder.links, *feeder.risks, "n1"], (0.01, 4))
    if rng.random() < 0.6:
        with_timed_devices(rng, feeder)
    scale, fixed = rng.choice([1e-3, 0.03, 1]) / (1 + 9 * radial), rng.random() < 0.15
    failures = feeder.failures | {"e0": (0.02, 9), "e1": (0.01, 0.5)}
    feeder = replace(feeder, failures={x: (rate * scale, r) for x, (rate, r) in failures.items()})
    feeder.nodes["n1"]["demand"] = 0.3

    def failure():
        rate, mttr = scale * rng.choice([0, 0.001, 0.02, 0.1]), rng.choice([0.5, 4, 30])
        return (
            {"failure": rate * mttr / (1 + rate * mttr)} if fixed else {"rate": rate, "mttr": mttr}
        )

    def link():
        keywords = failure() if rng.random() < 0.7 else {"perfect": True}
        keywords |= {
            kind: rng.choice([None, None, "from", "both"]) for kind in ("switch", "breaker")
        }
        if rng.random() < 0.6:
            keywords["standby"] = rng.choice([True, "from", "to"])
            keywords["switching_time"] = rng.choice([None, 0.1])
        return "link", tuple(rng.sample(list(feeder.nodes), 2)), keywords

    def device():
        name = rng.choice(list(feeder.links))
        keywords = failure() if rng.random() < 0.2 else {}
        if rng.random() < 0.3:
            keywords |= {"kind": "breaker", "stuck": rng.choice([0, 0.05])}
        keywords["switching_time"] = rng.choice([None, None, 0.05, 2])
        return "device", (name, rng.choice(feeder.links[name]["ends"])), keywords

    def renewal():
        return "renewal", (rng.choice([*feeder.links, "n1"]),), failure()

    kinds = [device] if radial else rng.choice([[renewal], [link, device], [link, device, renewal]])
    drawn = [rng.choice(kinds)() for _ in range(rng.randint(2, 5))]
    offers = {f"o{n}": Offer(*x[:2], random_cost(rng), x[2]) for n, x in enumerate(drawn)}
    by = rng.choice(["saidi", "eens", "saidi" if fixed else "saifi"])
    terms = {"switching_time": 1, "failed": "e1" if rng.random() < 0.15 else ()}
    return feeder.network(fixed), offers, oracle.random_budget(rng), by, terms


@pytest.mark.parametrize("radial", [True, False])
@given(st.integers(0, 2**32))
@example(300416)  # Fixed probabilities, and a switch where only a tie gives supply.
@example(305801)  # A slower switch for a link from a node to itself.
def test_the_plan_is_the_best_of_all_and_every_bound_holds(radial, seed):
    rng = random.Random(seed)
    assert_best_and_bounded(*random_case(rng, radial), rng)


@pytest.mark.parametrize("standby", [False, "from", "to"])
def test_a_switch_on_a_link_from_a_node_to_itself(standby):
    net = rt.Network()
    net.add_node("s", source=True)
    net.add_link("s", "a", name="feed", failure=1e-4, breaker="from")
    net.add_link("a", "a", name="loop", failure=1e-3, standby=standby)
    offers = {"switch": Offer("device", ("loop", "a"), 1, {})}
    assert_best_and_bounded(net, offers, 1, "saidi", {}, random.Random(1))


def assert_best_and_bounded(net, offers, budget, by, terms, rng):
    figures = oracle.figures_of(net, offers, budget, lambda x: getattr(x.supply(**terms), by))
    study, options = net.supply(**terms), oracle.options_of(offers)
    oracle.assert_best(plan := study.plan(options, budget, by=by), offers, figures)
    assert getattr(plan.network.supply(**terms), by) == pytest.approx(plan.after, rel=1e-12)
    solved = study._solved
    objective = SupplyIndex(
        catalogue_of(options, solved.setting.problem), solved.setting, solved.terms, by
    )
    oracle.assert_bounds_hold(objective, figures, budget, rng)


def free_ends(net, cost=lambda: 1):
    return [
        rt.Option.device(link.name, node, cost=cost())
        for link in net.links.values()
        for end, node in (("from", link.source), ("to", link.target))
        if not {link.breaker, link.switch} & {end, "both"}
    ]


@pytest.mark.parametrize(
    ("name", "gain"),
    [("ieee123", 1.01486), pytest.param("ieee8500", 2.48396, marks=pytest.mark.slow)],
)
def test_five_switches_on_the_ieee_feeders(name, gain):
    links, nodes = (reference("feeders", f"{name}_{part}.csv") for part in ("links", "nodes"))
    net = rt.load(links, nodes=nodes)
    plan = net.supply(switching_time=1).plan(free_ends(net), 5)
    # The reference counts single faults only.
    assert plan.before - plan.after == pytest.approx(gain, rel=1e-3)
    assert plan.after * 0.999 < plan.bound <= plan.after


@pytest.mark.parametrize("seed", range(3))
def test_costs_without_a_common_unit(seed):
    rng, net = random.Random(seed), rt.Network()
    net.add_node(0, source=True)
    for node in range(1, 40):
        line = {"rate": rng.uniform(1e-6, 1e-5), "mttr": 5, "breaker": "from" if node < 2 else None}
        net.add_link(rng.randint(max(min(node - 1, 1), node - 4), node - 1), node, **line)
        net.add_node(node, customers=rng.randint(0, 50))
    options = rng.sample(free_ends(net, lambda: rng.uniform(1, 2)), 9)
    offers = {f"o{n}": Offer("device", x._place, x.cost, {}) for n, x in enumerate(options)}
    figures = oracle.figures_of(net, offers, 4, lambda x: x.supply(switching_time=1).saidi)
    plan = net.supply(switching_time=1).plan(oracle.options_of(offers), 4)
    oracle.assert_best(plan, offers, figures)
