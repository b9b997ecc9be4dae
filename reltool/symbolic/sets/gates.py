"""Minimal cut sets from the simplified fault tree (section 3 of the paths-tree paper).

A fork of the paths tree is an AND gate, since every branch must fail. A stretch between forks is an
OR gate, since any of its components can break it. The AND gates are multiplied out from the bottom
up. A product that is already a cut set of the whole network is removed at once, instead of being
carried higher.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from operator import or_
from typing import NamedTuple

from reltool.paths.search_graph import SearchGraph
from reltool.paths.tree import Branch, paths_tree
from reltool.runtime.budget import Budget
from reltool.symbolic.sets.families import Sets, in_order
from reltool.symbolic.sets.products import Alphabet, absorb, bits, columns, set_aside, weight
from reltool.symbolic.sets.two_terminal import Pair

_CUTS_PER_SIFTING = 1 << 19


class Stretch(NamedTuple):
    """An OR gate over some wires and, unless it ends at the target, the AND gate ``fork``."""

    wires: tuple[int, ...]
    fork: int | None


@dataclass(frozen=True)
class SimplifiedTree:
    """``forks`` are the AND gates in breadth-first order, each as a list of its OR gates."""

    asked: SearchGraph
    root: Branch
    top: Stretch
    forks: list[list[Stretch]]


def simplified_tree(pair: Pair, budget: Budget) -> SimplifiedTree:
    """The pair's simplified fault tree, in time proportional to the size of its paths tree.

    If there is no path, the top is an AND gate without inputs, which has always failed.
    """
    asked, wires = pair.search_graph()
    root = paths_tree(asked.arcs, asked.source, asked.target, budget)
    fork_branches: list[Branch] = []

    def stretch_from(branch: Branch) -> Stretch:
        passed = [] if branch is root else list(wires[branch.label])
        while len(branch.children) == 1:
            (branch,) = branch.children
            passed += wires[branch.label]
        fork = None
        if branch.node != asked.target:
            fork = len(fork_branches)
            fork_branches.append(branch)
        return Stretch(tuple(dict.fromkeys(passed)), fork)

    top = stretch_from(root)
    # The list grows during the loop, which numbers the forks breadth first.
    forks = [list(map(stretch_from, branch.children)) for branch in fork_branches]
    return SimplifiedTree(asked, root, top, forks)


def cut_sets(pair: Pair, budget: Budget) -> Sets:
    """The minimal sets of wires whose failure disconnects the pair, smallest first.

    If there is no path, the only set is the empty one. The cost is the number of products formed,
    which grows much faster than the number of paths. Raises ``TooLargeError`` if the budget runs
    out.
    """
    expansion = Expansion(simplified_tree(pair, budget), budget)
    for _ in expansion.expressions():
        pass
    return in_order(list(expansion.cuts()))


class Expansion:
    """Algorithm 1 of the paths-tree paper. Exhaust ``expressions()``, then call ``cuts()``."""

    def __init__(self, tree: SimplifiedTree, budget: Budget) -> None:
        self._tree, self._budget = tree, budget
        stretches = chain.from_iterable(tree.forks)
        self.alphabet = Alphabet(sorted({wire for part in stretches for wire in part.wires}))
        paths = self._paths()
        # A set of paths is a bit mask too, in the bits above those of the wires.
        width = self.alphabet.width
        self._paths_through = [column << width for column in columns(paths, width)]
        self._all_paths = (1 << len(paths)) - 1 << width
        self._steps_per_test = weight(len(paths) + width)
        self._found_at: dict[int, int] = {}
        self._sift_at = _CUTS_PER_SIFTING

    def expressions(self) -> Iterator[tuple[int, list[int]]]:
        """Yield each AND gate, bottom up, with the masks of its products that are not cut sets."""
        waiting: dict[int | None, list[int]] = {}
        for fork in reversed(range(len(self._tree.forks))):
            expression = None
            for wires, below in self._tree.forks[fork]:
                events = self._events(wires, fork)
                struck = sum(events)
                terms = events + [term for term in waiting.pop(below, ()) if not term & struck]
                expression = terms if expression is None else self._times(expression, terms, fork)
            if expression is None:
                self._take_out({0}, fork)
            waiting[fork] = expression or []
            yield fork, waiting[fork]

    def cuts(self) -> dict[tuple[int, ...], int | None]:
        """Each minimal cut set, with the AND gate where it was found (None for the top gate)."""
        self._sift()
        singles = set(self._tree.top.wires)
        self._budget.spend(20 * len(self._found_at) * weight(self.alphabet.width))
        found = ((self.alphabet.spell(cut), fork) for cut, fork in self._found_at.items())
        cuts: dict[tuple[int, ...], int | None] = {(wire,): None for wire in self._tree.top.wires}
        cuts.update((cut, fork) for cut, fork in found if singles.isdisjoint(cut))
        return cuts

    def _paths(self) -> list[int]:
        """Each path's wires below the top AND gate."""
        forks = self._tree.forks
        leaf_count = sum(below is None for stretches in forks for _, below in stretches)
        self._budget.hold((3 * leaf_count + self.alphabet.width // 7) * self.alphabet.width)
        paths, above = [], {0: 0}
        for fork, stretches in enumerate(forks):
            so_far = above.pop(fork)
            masks = self.alphabet.masks([wires for wires, _ in stretches], self._budget)
            for mask, (_, below) in zip(masks, stretches, strict=True):
                if below is None:
                    paths.append(so_far | mask)
                else:
                    above[below] = so_far | mask
        return paths

    def _events(self, wires: tuple[int, ...], fork: int) -> list[int]:
        events = self.alphabet.masks([(wire,) for wire in wires], self._budget)
        cuts = {event for event in events if not self._paths_missed(event)}
        self._take_out(cuts, fork)
        return [event for event in events if event not in cuts]

    def _times(self, left: list[int], right: list[int], fork: int) -> list[int]:
        """Multiply two sums (Lemma 1), and remove the products that are cut sets (Lemma 2)."""
        settled, *sums = set_aside(left, right, self._budget)
        left, right = sorted(sums, key=len)
        self._budget.spend(len(left) * len(right) * self._steps_per_test)
        self._budget.hold(len(right) * self._all_paths.bit_length() // 7)
        # Each product on the right carries the paths that it misses in its higher bits.
        others = [self._paths_missed(other) | other for other in right] if left else []
        factors = (1 << self.alphabet.width) - 1
        products: set[int] = set()
        for one in left:
            self._budget.hold((len(products) + len(self._found_at)) * self.alphabet.mask_bytes)
            missed = self._paths_missed(one)
            products.update([one | other & factors for other in others if other & missed])
            cuts = [other for other in others if not other & missed]
            for needed in self._reasons_for_factors(one):
                cuts = [other for other in cuts if other & needed]
            self._take_out({one | other & factors for other in cuts}, fork)
        return absorb(products, self._budget, settled)

    def _paths_missed(self, product: int) -> int:
        """The paths that contain no factor of the product. A cut set misses none (Lemma 2)."""
        self._budget.spend(5 + product.bit_count() * self._steps_per_test)
        return self._all_paths ^ reduce(or_, map(self._paths_through.__getitem__, bits(product)))

    def _reasons_for_factors(self, product: int) -> list[int]:
        """For each factor, a mask of its own bit and of the paths that only it meets.

        If the other operand of a multiplication lacks the factor and meets all those paths, the
        result is a cut set without that factor too, and so is not minimal.
        """
        through = {factor: self._paths_through[factor] for factor in bits(product)}
        self._budget.spend(3 * len(through) * self._steps_per_test)
        once = twice = 0
        for paths in through.values():
            twice |= once & paths
            once |= paths
        return [paths & ~twice | 1 << factor for factor, paths in through.items()]

    def _take_out(self, cuts: set[int], fork: int) -> None:
        self._budget.spend(3 * len(cuts))
        self._found_at.update(dict.fromkeys(cuts.difference(self._found_at), fork))
        if len(self._found_at) > self._sift_at:
            self._sift()
            self._sift_at = 2 * len(self._found_at) + _CUTS_PER_SIFTING

    def _sift(self) -> None:
        """Drop the non-minimal cut sets. Doing this in bulk is faster than one by one."""
        self._found_at = {cut: self._found_at[cut] for cut in absorb(self._found_at, self._budget)}
