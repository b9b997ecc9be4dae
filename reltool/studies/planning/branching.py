"""Branch and bound, divided into dives that can run in parallel."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reltool.studies.planning.catalogue import Choice
from reltool.studies.planning.knapsack import packing, worth
from reltool.studies.planning.objective import Caps, Objective, Price

# Two values tie if they differ by less than their errors, with the relative difference clamped to
# this range. The lower limit avoids a power of ten, near which the gains cluster when failure
# probabilities are round numbers such as 0.001.
SMALLEST_TIE, LARGEST_TIE = 3e-11, 1e-6
# The relative tolerance on costs, so that 0.1 + 0.2 fits a budget of 0.3.
COST_ROUNDING = 1e-12


class Branch(NamedTuple):
    """A choice plus every affordable set of ``open`` options. ``bound`` is a lower bound on all."""

    bound: float
    choice: Choice
    open: tuple[int, ...]


class Best(NamedTuple):
    """The best choice so far. ``lowest`` is a lower bound on all prices computed, given errors."""

    choice: Choice
    price: Price
    cost: float
    lowest: float

    @property
    def margin(self) -> float:
        """The difference within which another value counts as equally good."""
        value, error = self.price
        return min(max(2 * error, SMALLEST_TIE * value), LARGEST_TIE * value)

    def against(self, other: Best) -> Best:
        """Return the better of the two: by value, then by cost, then by number of options."""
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
        """Whether a branch with this bound can at best be equally good (and perhaps cheaper)."""
        return bound >= self.price.value - self.margin


def priced(objective: Objective, choice: Choice) -> Best:
    price = objective.price(choice)
    return Best(choice, price, objective.catalogue.cost(choice), price.low)


class Brancher(NamedTuple):
    """Explores branches. ``merits`` are estimated gains, which affect only the search order."""

    objective: Objective
    budget: float
    merits: Mapping[int, float]
    deadline: float

    def dive(self, best: Best, steps: int, root: Branch) -> tuple[Best, list[Branch], int]:
        """Search depth first. Return the best choice, the branches left and the steps taken."""
        stack, done = [root], 0
        while stack and (not done or (done < steps and time.time() < self.deadline)):
            if not best.rules_out((branch := stack.pop()).bound):
                best, children = self.split(best, branch)
                stack += children
                done += 1
        return best, stack, done

    def split(self, best: Best, branch: Branch) -> tuple[Best, list[Branch]]:
        """Price the branch's choice and split the rest into children, the most promising last."""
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
        bound = max(branch.bound, start - (most if fits_two else max(gains.values())))
        hint = frozenset[int]()
        if last_worth:  # Reduced-cost fixing: an option displaces others that gain more.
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
        """Pick the option to branch on. Urgent and uncapped options come first, to get a bound."""

        def urgency(option: int) -> tuple[bool, float]:
            first = option in caps.urgent or caps.gains[option] == math.inf
            guess = self.merits.get(option, 0.0) if first else caps.gains[option]
            gain = caps.alone.get(option, guess)
            return first, worth(gain, self.objective.catalogue[option].cost)

        return max(options, key=urgency)
