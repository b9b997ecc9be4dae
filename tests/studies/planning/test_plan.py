"""A plan's result, its limits and its messages."""

import pickle
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import combinations, count
from multiprocessing import get_context

import pytest

import reltool as rt
from reltool import ModelError, Option, ReltoolWarning
from reltool.studies.planning import branching, search
from reltool.studies.planning.objective import Objective
from tests.samples import ROOT
from tests.studies.planning import plan_oracle as oracle

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")


def bridge():
    return rt.load(ROOT / "models" / "bridge.csv")


def feeder():
    return rt.load(ROOT / "models" / "feeder.toml").supply(switching_time=1)


@pytest.fixture(scope="module")
def ring():
    """A limit on routes leaves the search with weak bounds, so that it takes many rounds."""
    net, rng = rt.Network(), random.Random(3)
    for node in range(8):
        net.add_link(node, (node + 1) % 8, failure=0.1)
    chords = rng.sample(list(combinations(range(8), 2)), 10)
    offers = {
        f"o{n}": oracle.Offer("link", ends, rng.choice([2, 3]), {"failure": 0.2})
        for n, ends in enumerate(chords)
    }
    figures = oracle.figures_of(
        net, offers, 7, lambda x: x.connect(0, 4, max_links=4).unreliability()
    )
    return net.connect(0, 4, max_links=4), offers, figures


def test_options_that_help_only_together():
    net = rt.Network()
    net.add_link("s", "t", failure=0.5)
    net.add_node("m")
    options = [
        Option.link(*ends, cost=0.1 + 0.1 * n, perfect=True) for n, ends in enumerate(["sm", "mt"])
    ]
    options += [Option.renewal("s-t", cost=0.1, failure=0.4)]
    plan = net.connect("s", "t").plan(options, budget=0.3)
    assert (plan.chosen, plan.cost, plan.after, plan.optimal) == (("s-m", "m-t"), 0.3, 0, True)
    assert list(plan.network.links) == ["s-t", "m-t", "s-m"]
    assert list(net.links) == ["s-t"]
    assert "m-t     link from m to t  0.2   0.5" in str(plan)


def test_workers_and_the_order_of_the_options_change_nothing(ring):
    system, offers, figures = ring
    options = oracle.options_of(offers)
    oracle.assert_best(alone := system.plan(options, 7), offers, figures)
    assert set(system.plan(options[::-1], 7).chosen) == set(alone.chosen)
    with ThreadPoolExecutor(3) as threads:
        assert system.plan(options, 7, executor=threads).chosen == alone.chosen


@pytest.mark.slow
def test_processes_get_the_work(ring):
    class Counting(ProcessPoolExecutor):
        tasks = 0

        def submit(self, *arguments):
            self.tasks += 1
            return super().submit(*arguments)

    system, offers, figures = ring
    study = feeder()
    switches = [Option.device(f"north {n}", node, cost=1) for n, node in enumerate("ABC", 1)]
    switches += [Option.link("F", end, cost=1, perfect=True, standby=True) for end in "CEG"]
    with Counting(2, get_context("spawn")) as pool:
        oracle.assert_best(
            system.plan(oracle.options_of(offers), 7, executor=pool), offers, figures
        )
        first = pool.tasks
        assert study.plan(switches, 3, executor=pool).chosen == study.plan(switches, 3).chosen
    assert 0 < first < pool.tasks


@pytest.mark.parametrize("readings", [1, 5, 30, 60])
def test_whenever_the_time_runs_out_the_bound_holds(ring, monkeypatch, readings):
    class Clock:
        calls = count()

        def time(self):
            return 0 if next(self.calls) < readings else float("inf")

    for module in (search, branching):
        monkeypatch.setattr(module, "time", Clock())
    system, offers, figures = ring
    plan = system.plan(oracle.options_of(offers), 7)
    assert plan.bound <= min(figures.values())
    assert plan.after == pytest.approx(figures[frozenset(plan.chosen)])
    assert not plan.optimal
    assert "reached its limit of 60 s" in str(plan)
    assert "not proved optimal" in str(plan)


@pytest.mark.parametrize("prices", [3, 20, 45])
def test_ctrl_c_goes_on_to_the_caller_with_the_best_so_far(ring, monkeypatch, prices):
    calls, price = count(), Objective.price

    def interrupted(self, choice):
        if next(calls) == prices:
            raise KeyboardInterrupt
        return price(self, choice)

    monkeypatch.setattr(Objective, "price", interrupted)
    system, offers, figures = ring
    with pytest.raises(KeyboardInterrupt) as caught:
        system.plan(oracle.options_of(offers), 7)
    assert caught.value.plan.bound <= min(figures.values())
    assert not caught.value.plan.optimal


def test_a_plan_and_its_options_survive_a_pickle():
    options = pickle.loads(pickle.dumps([Option.device("south 2", "E", cost=1, name="S\x1b1")]))
    plan = feeder().plan(options, 1, by="demand")
    twin = pickle.loads(pickle.dumps(plan))
    assert (str(twin), twin.network.links, twin.by) == (str(plan), plan.network.links, "eens")
    assert "\x1b" not in str(plan)


def test_a_renewal_keeps_what_it_does_not_change():
    options = [
        Option.renewal("north 1", cost=1, rate="0.02/km/yr"),
        Option.renewal("Old Town", cost=1, mttr="4 h"),
    ]
    net = feeder().plan(options, 2).network
    assert net.links["north 1"].model.fields() == pytest.approx({"rate": 0.05 / 8760, "mttr": 5})
    assert net.nodes["Old Town"].model.fields() == pytest.approx({"rate": 0.01 / 8760, "mttr": 4})


def test_shared_risks_and_devices_can_be_renewed():
    net = bridge()
    net.add_shared_risk("duct", ["a", "b"], failure=0.01)
    net.add_device("a", "s", failure=0.02)
    options = [Option.renewal(part, cost=1, failure=0.001) for part in ("duct", "a@s")]
    with pytest.warns(ReltoolWarning, match="only supply"):
        system = net.connect("s", "t")
    plan = system.plan(options, 2)
    assert plan.after == pytest.approx(system.unreliability(failure={"duct": 0.001, "a@s": 0.001}))
    assert plan.network.links["a"].devices[0].model.failure == 0.001


def test_a_time_decides_between_lives():
    system = rt.series("pump", failure={"pump": {"rate": 1e-3}})
    options = [
        Option.renewal("pump", cost=1, name="wears", shape=3, scale=1000),
        Option.renewal("pump", cost=1, name="steady", rate=5e-4),
    ]
    assert [system.plan(options, 2, time=t).chosen for t in (100, 2000)] == [
        ("wears",),
        ("steady",),
    ]
    with pytest.raises(ModelError, match="option 'wears': its failure depends on time"):
        rt.series("pump", failure=0.1).plan(options[:1], 2)


def test_many_renewals_stop_close_to_the_bound():
    net, rng = rt.Network(), random.Random(0)
    for node in range(1, 3000):
        net.add_link(rng.randrange(node), node, rate=rng.uniform(0, 1e-6), mttr=8)
    options = [Option.renewal(link, cost=rng.uniform(1, 2), rate=1e-8) for link in net.links]
    plan = net.supply(0).plan(options, 100)
    assert plan.bound < plan.after < 1.002 * plan.bound
    assert "near the lower bound" in plan.notes[0]
    name, row = next(iter(plan.options.items()))
    plan.network.change_link(name, **net.links[name].model.fields())
    assert plan.network.supply(0).saidi - plan.after == pytest.approx(row.loss)


def test_a_budget_that_buys_nothing():
    with pytest.warns(ReltoolWarning, match="budget of 1 buys nothing: .* 'a', costs 2"):
        plan = bridge().connect("s", "t").plan([Option.renewal("a", cost=2, failure=0)], 1)
    assert (plan.chosen, plan.cost, plan.after, plan.optimal) == ((), 0, plan.before, True)
    assert "buys nothing" in str(plan)


@pytest.mark.parametrize(
    ("cost", "message"),
    [(None, "has no cost"), (-1, "must not be negative"), (float("nan"), "cost"), ("3", "cost")],
)
def test_a_bad_cost(cost, message):
    with pytest.raises(ModelError, match=f"the renewal of a: .*{message}"):
        Option.renewal("a", cost=cost, failure=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "at least one option"),
        ([("s", "t")], "is not an option: create options with Option.link"),
        ([Option.renewal("q", cost=1, failure=0)], "renewal of q: no link or node is called 'q'"),
        ([Option.renewal("a", cost=1)], "changes nothing"),
        ([Option.renewal("a", cost=1, failur=0)], "did you mean 'failure'"),
        ([Option.link("s", "z", cost=1, failure=0)], "unknown node 'z'"),
        ([Option.link("s", "t", cost=1)], "no failure data"),
        ([Option.link("s", "t", cost=1, name="a", failure=0)], "that name is already in use"),
        ([Option.device("q", "s", cost=1)], "no link is called 'q'"),
        ([Option.device("a", "t", cost=1)], "does not touch node 't'"),
        ([Option.renewal(x, cost=1, name="n", failure=0) for x in "ab"], "two options are called"),
    ],
)
def test_a_bad_option(options, message):
    for asked in (bridge().connect("s", "t"), bridge().supply("s")):
        with pytest.raises(ModelError, match=message):
            asked.plan(options, 1)


def test_what_cannot_be_planned():
    one = [Option.renewal("a", cost=1, failure=0.01)]
    caused = bridge()
    caused.add_common_cause("cc", ["a", "b"], 0.1)
    blocks = rt.series("a", "b", failure=0.1)
    for call, message in [
        (lambda: blocks.plan(one, -1), "budget must not be negative"),
        (lambda: blocks.plan(one, 1, max_seconds=-1), "max_seconds"),
        (
            lambda: blocks.plan([Option.link("a", "b", cost=1, failure=0)], 1),
            "only renewals can be planned",
        ),
        (lambda: blocks.plan([Option.renewal("c", cost=1, failure=0)], 1), "unknown component"),
        (lambda: caused.connect("s", "t").plan(one, 1), "common cause"),
        (lambda: bridge().supply("s").plan(one, 1, by="caidi"), "by must be"),
        (lambda: bridge().supply("s").plan(one, 1, by="saifi"), "interruptions are not counted"),
        (lambda: bridge().supply("s").plan(one, 1, by="eens"), "no node has a demand"),
        (lambda: feeder().plan([Option.renewal("tie", cost=1, failure=0.1)], 1), "same kind"),
    ]:
        with pytest.raises(ModelError, match=message):
            call()


def test_devices_that_cannot_count_are_warned_of():
    switch = [Option.device("a", "s", cost=1)]
    with pytest.warns(ReltoolWarning, match="only the failure data of .* are used"):
        assert not bridge().connect("s", "t").plan(switch, 1).chosen
    with pytest.warns(ReltoolWarning, match="has no switch or breaker"):
        assert not bridge().supply("s").plan(switch, 1).chosen


def test_ranking_takes_both_words_for_demand():
    study, tie = feeder(), [("F", "G", {"perfect": True, "standby": True})]
    assert str(study.rank_links(tie, by="eens")) == str(study.rank_links(tie, by="demand"))
