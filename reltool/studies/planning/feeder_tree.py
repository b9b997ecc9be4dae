"""A network's nodes and links as a tree from its sources, with its ties open."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from reltool.studies.planning.changes import NewDevice
from reltool.studies.planning.single_faults import SingleFaults
from reltool.studies.supply.setting import Flags, Floats, Numbers, Setting
from reltool.studies.supply.stage import areas_within

NO_ELEMENT = -1


class FeederTree:
    """Its vertices are the setting's elements, and the ``root``, which is above the sources.

    A closed end of a link is an edge, and goes by the element below it, or else is a *chord*.
    ``order`` has every element that is reached after its parent.
    """

    def __init__(self, setting: Setting) -> None:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import breadth_first_order

        self.setting, nodes = setting, setting.graph.node_count
        self.root = nodes + setting.ends.shape[1]
        self._links = np.broadcast_to(np.arange(nodes, self.root), setting.ends.shape)
        closed = ~setting.open_ends
        tails = np.concatenate([self._links[closed], [self.root] * len(setting.sources)])
        heads = np.concatenate([setting.ends[closed], setting.sources])
        pairs = tails.astype(np.int32), heads.astype(np.int32)
        graph = coo_array((np.ones(len(tails)), pairs), shape=(self.root + 1,) * 2)
        order, parents = breadth_first_order(graph.tocsr(), self.root, directed=False)
        self.order: list[int] = order[1:].tolist()
        self.parents: Numbers = np.maximum(parents, NO_ELEMENT).astype(np.intp)
        self._numbers = {link.name: number for number, link in enumerate(setting.origin.links)}

    @cached_property
    def edges(self) -> Numbers:
        """For each end of each link, the element below it, or NO_ELEMENT."""
        ends, links = self.setting.ends, self._links
        below_link = np.where(self.parents[ends] == links, ends, NO_ELEMENT)
        below = np.where(self.parents[links] == ends, links, below_link)
        return np.where(self.setting.open_ends, NO_ELEMENT, below)

    @cached_property
    def chords(self) -> Flags:
        reached = self.parents[self._links] != NO_ELEMENT
        chords: Flags = (self.edges == NO_ELEMENT) & reached & ~self.setting.open_ends
        return chords

    @cached_property
    def parallels(self) -> dict[int, list[int]] | None:
        """By a link of the tree, those beside it, as elements. None unless it is all radial."""
        found: dict[int, list[int]] = {}
        for link, node in zip(
            self._links[self.chords], self.setting.ends[self.chords], strict=True
        ):
            beside = int(self.parents[node])
            if beside == self.root or self.parents[beside] != self.parents[link]:
                return None
            found.setdefault(beside, []).append(int(link))
        return None if self.setting.standby.any() else found

    def place_of(self, change: NewDevice) -> tuple[int, int]:
        """The row and the column of its end in arrays that are shaped as the setting's ends."""
        return int(change.device.end == "to"), self._numbers[change.link]

    def top_of(self, elements: tuple[int, ...]) -> int:
        """Where a fault strikes the tree: at one element, or at the upper of two neighbours."""
        if len(elements) == 2:
            first, second = elements
            above = self.parents[[first, second]].tolist()
            return second if above[0] == second else first if above[1] == first else NO_ELEMENT
        return elements[0] if len(elements) == 1 else NO_ELEMENT

    @cached_property
    def tops(self) -> Numbers:
        """By component."""
        return np.array([self.top_of(struck) for struck in self.setting.struck], dtype=np.intp)

    def sums_below(self, own: Floats | Numbers, passes: Flags | None = None) -> Floats:
        """By element, the sum over its subtree, of which only those that it ``passes`` count."""
        sums, parents = own.tolist(), self.parents.tolist()
        order = (
            self.order if passes is None else np.compress(passes[self.order], self.order).tolist()
        )
        for element in reversed(order):
            sums[parents[element]] += sums[element]
        return np.array(sums)

    def weights_of(self, faults: SingleFaults) -> Floats:
        return np.bincount(self.setting.reported, faults.weights, self.root + 1).astype(float)

    def split_gains(
        self, faults: SingleFaults, bounds: Flags, amounts: Floats, until_repair: bool
    ) -> Floats:
        """By edge, what a new bound there could save, with ``amounts`` for each component's fault.

        Faults below it no longer cut off those above. Faults above it no longer cut off those
        below, if a chord leads there or, for outages ``until_repair``, a tie.

        In a network without chords, no set of new bounds saves more of those outages than the sum
        of these gains. Whoever has a tie and still waits is counted for every bound.
        """
        setting, size = self.setting, self.root + 1
        areas = np.append(areas_within(setting, bounds | setting.open_ends), NO_ELEMENT)
        joined = areas == areas[self.parents]
        in_a_ring = self._left_by(self.chords & ~bounds & ~bounds[::-1])
        ways_round = self.chords.copy()
        ways_round[0] |= setting.standby & until_repair
        fed_back = self._left_by(ways_round)
        untied = self.sums_below(self.weights_of(faults), joined | ~fed_back)
        tops, amounts = (
            self.tops[counted := (self.tops != NO_ELEMENT) & (amounts > 0)],
            amounts[counted],
        )
        faulty = self.sums_below(np.bincount(tops, amounts, size), joined)
        all_untied, all_faulty, all_waiting = np.zeros((3, areas.max() + 2))
        np.maximum.at(all_untied, areas, untied)
        np.maximum.at(all_faulty, areas, faulty)
        np.maximum.at(all_waiting, areas[tops], faults.until_repair[counted] * until_repair)
        tied = np.maximum(all_waiting - all_untied, 0.0)[areas]
        gains = faulty * (all_untied[areas] - untied + tied)
        gains += fed_back * (untied + tied) * (all_faulty[areas] - faulty)
        return np.where(joined & ~in_a_ring, gains, 0.0)

    def _left_by(self, ends: Flags) -> Flags:
        """By element, whether one of the links with these ends leads out of its subtree.

        A link adds a number at one of its ends and takes it away at the other. The numbers are
        drawn at random, so that those of different links do not cancel.
        """
        row, link = np.nonzero(ends)
        marks = np.random.default_rng(0).integers(1, 2**30, len(link)).astype(float)
        here, there = self.setting.ends[row, link], self.setting.ends[1 - row, link]
        there = np.where(self.setting.standby[link], there, self._links[row, link])
        own = np.bincount(here, marks, self.root + 1) - np.bincount(there, marks, self.root + 1)
        left: Flags = self.sums_below(own) != 0
        return left
