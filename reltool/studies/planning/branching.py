"""Branch and bound, in pieces that a worker can take."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reltool.studies.planning.catalogue import Choice
from reltool.studies.planning.knapsack import packing, worth
from reltool.studies.planning.objective import Caps, Objective, Price

# Two figures are equally good within the first share, or within their errors up to the second.
# The first is no power of ten, at which the gains of parts that fail with 0.1 or 0.001 would crowd.
SMALLEST_TIE, LARGEST_TIE = 3e-11, 1e-6
# Sums of costs that differ by this share of the budget are equal, so 0.1 + 0.2 is within 0.3.
COST_ROUNDING = 1e-12


class Branch(NamedTuple):
    """A choice with every affordable addition of ``open`` options. None is below ``bound``."""

    bound: float
    choice: Choice
    open: tuple[int, ...]


class Best(NamedTuple):
    """The best choice so far. No figure that was worked out can be below ``lowest``."""

    choice: Choice
    price: Price
    cost: float
    lowest: float

    @property
    def margin(self) -> float:
        """A figure that is this close to it is equally good."""
        value, error = self.price
        return min(max(2 * error, SMALLEST_TIE * value), LARGEST_TIE * value)

    def against(self, other: Best) -> Best:
        """The better of the two: by the figure, then the cost, then the number of options."""
        gain, saving = self.price.value - other.price.value, self.cost - other.cost
        if abs(gain) > min(self.margin, other.margin):
            loses = gain > 0
        elif abs(saving) > COST_ROUNDING * self.cost:
            loses = saving > 0
        else:
            loses = len(other.choice) < len(self.choice)
        return (other if loses else self)._replace(lowest=min(self.lowest, other.lowest))

    def rules_out(self, bound: float) -> bool:
        return bound > self.price.value + self.margin

    def matches(self, bound: float) -> bool:
        """Whether nothing with this bound can be better, though it may be cheaper."""
        return bound >= self.price.value - self.margin


def priced(objective: Objective, choice: Choice) -> Best:
    price = objective.price(choice)
    return Best(choice, price, objective.catalogue.cost(choice), price.low)


class Dive(NamedTuple):
    """What a dive found, the branches that it left, and how many it went through."""

    best: Best
    left: list[Branch]
    steps: int


class Brancher(NamedTuple):
    """``merits`` are guesses at the options' gains, which only set the order of the search."""

    objective: Objective
    budget: float
    merits: Mapping[int, float]
    deadline: float

    def dive(self, best: Best, steps: int, root: Branch) -> Dive:
        """Search depth first, for one step or more."""
        stack, done = [root], 0
        while stack and (not done or (done < steps and time.time() < self.deadline)):
            if not best.rules_out((branch := stack.pop()).bound):
                best, children = self.split(best, branch)
                stack += children
                done += 1
        return Dive(best, stack, done)

    def split(self, best: Best, branch: Branch) -> tuple[Best, list[Branch]]:
        """Price a branch's own choice, and share the rest among children, the best one last."""
        objective, catalogue, choice = self.objective, self.objective.catalogue, branch.choice
        slack = COST_ROUNDING * self.budget
        only_cheaper = best.matches(branch.bound)
        left = (best.cost - slack if only_cheaper else self.budget + slack) - catalogue.cost(choice)
        if left < 0 or (only_cheaper and not best.cost):
            return best, []
        best = best.against(priced(objective, choice))
        if not (open := tuple(x for x in branch.open if catalogue[x].cost <= left)):
            return best, []
        start, gains, *_ = caps = objective.caps(choice, open, left)
        fits_two = catalogue.fits_two(open, left)
        most, _, last_worth = packing(catalogue, gains, left)
        bound, hint = (
            max(branch.bound, start - (most if fits_two else max(gains.values()))),
            frozenset[int](),
        )
        if last_worth:  # An option takes the place of others, which may gain more.
            least = {x: start - most + last_worth * catalogue[x].cost - gains[x] for x in open}
            open = tuple(x for x in open if not best.rules_out(least[x]))
        if not best.rules_out(bound) and len(open) > 1:
            floor, hint = objective.floor(choice, open, left)
            bound = max(bound, floor)
            if hint and not best.rules_out(bound):
                best = best.against(priced(objective, choice | hint))
        if best.rules_out(bound) or not open:
            return best, []
        if best.matches(bound) and not only_cheaper:
            return best, [Branch(bound, choice, open)]
        if not (fits_two or hint):
            leaves = (Branch(max(bound, start - gains[x]), choice | {x}, ()) for x in open)
            return best, sorted(leaves, key=lambda leaf: -leaf.bound)
        option = self._next(sorted(hint) or open, caps)
        others = tuple(x for x in open if x != option)
        beside = tuple(x for x in others if catalogue[x].group != catalogue[option].group)
        rest = packing(catalogue, {x: gains[x] for x in beside}, left - catalogue[option].cost)
        taken = Branch(max(bound, start - gains[option] - rest.most), choice | {option}, beside)
        return best, [Branch(bound, choice, others), taken]

    def _next(self, options: Sequence[int], caps: Caps) -> int:
        """An option without a cap is urgent too, since it leaves the branch without a bound."""

        def urgency(option: int) -> tuple[bool, float]:
            first = option in caps.urgent or caps.gains[option] == math.inf
            guess = self.merits.get(option, 0.0) if first else caps.gains[option]
            gain = caps.alone.get(option, guess)
            return first, worth(gain, self.objective.catalogue[option].cost)

        return max(options, key=urgency)
