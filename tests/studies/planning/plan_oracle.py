"""Plans by trying every choice, each built with the network's own methods and studied in full."""

from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import pytest

import reltool as rt


class Offer(NamedTuple):
    kind: str
    place: tuple
    cost: float
    keywords: dict

    def option(self, name):
        return getattr(rt.Option, self.kind)(
            *self.place, cost=self.cost, name=name, **self.keywords
        )

    def build(self, net, name):
        if self.kind == "link":
            net.add_link(*self.place, name=name, **self.keywords)
        elif self.kind == "device":
            net.add_device(*self.place, name=name, **self.keywords)
        elif self.place[0] in net.links:
            net.change_link(*self.place, **self.keywords)
        else:
            net.add_node(*self.place, **self.keywords)


def options_of(offers):
    return [offer.option(name) for name, offer in offers.items()]


def built(net, offers, names):
    net = net.copy()
    for name in names:
        offers[name].build(net, name)
    return net


def cost_of(offers, names):
    return sum(Fraction(str(offers[name].cost)) for name in names)


def every_choice(offers, budget):
    for size in range(len(offers) + 1):
        for names in combinations(offers, size):
            sites = [offers[name].place for name in names if offers[name].kind != "link"]
            if len(set(sites)) == len(sites) and cost_of(offers, names) <= Fraction(str(budget)):
                yield frozenset(names)


def figures_of(net, offers, budget, figure):
    return {names: figure(built(net, offers, names)) for names in every_choice(offers, budget)}


def assert_best(plan, offers, figures):
    least, chosen = min(figures.values()), frozenset(plan.chosen)
    assert plan.optimal
    assert (plan.after, plan.bound, figures[chosen]) == pytest.approx(
        (least,) * 3, rel=1e-10, abs=0
    )
    assert plan.before == pytest.approx(figures[frozenset()], rel=1e-10, abs=0)
    assert plan.cost == float(cost_of(offers, chosen))
    equals = [names for names, figure in figures.items() if figure <= least * (1 + 1e-13)]
    assert plan.cost <= min(cost_of(offers, names) for names in equals) + Fraction(1, 10**9)
    for name, row in plan.options.items():
        loss = figures[chosen - {name}] - figures[chosen]
        assert row.loss == pytest.approx(loss, rel=1e-7, abs=1e-11 * least)
    assert plan.options.keys() == chosen


def assert_bounds_hold(objective, figures, budget, rng):
    """For some choices, against each affordable addition of some other options."""
    catalogue = objective.catalogue
    numbers = {entry.name: number for number, entry in enumerate(catalogue)}
    figures = {frozenset(map(numbers.get, names)): figure for names, figure in figures.items()}
    choices = sorted((x for x in figures if x <= set(objective.useful)), key=sorted)
    for choice in [frozenset(), *rng.choices(choices, k=3)]:
        others = [x for x in objective.useful if x not in choice and choice | {x} in figures]
        if not (others := [option for option in others if rng.random() < 0.8]):
            continue
        left = budget - catalogue.cost(choice) + 1e-9
        start, gains, *_ = objective.caps(choice, others, left)
        floor, hint = objective.floor(choice, others, left)
        assert choice | hint in figures
        for whole, figure in figures.items():
            if choice <= whole <= choice.union(others):
                capped = start - sum(gains[option] for option in whole - choice)
                assert max(capped, floor) <= figure + 1e-12 * figures[choice]


def random_cost(rng):
    return rng.choice([0, 0.1, 0.2, 1, 1, 1, 2, 2.5, 1.4142135])


def random_budget(rng):
    return rng.choice([0.3, 1, 2, 2, 3, 3.5, 20])
