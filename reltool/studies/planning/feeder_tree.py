"""A spanning tree of a network from its sources, with all ties open."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from reltool.studies.planning.changes import NewDevice
from reltool.studies.planning.single_faults import SingleFaults
from reltool.studies.supply.setting import Flags, Floats, Numbers, Setting
from reltool.studies.supply.stage import areas_within

NO_ELEMENT = -1


class FeederTree:
    """A breadth-first tree over the nodes and links (elements), with a ``root`` above the sources.

    Each closed end of a link is either a tree *edge*, identified by the element below it, or a
    *chord*. ``order`` lists the reachable elements, parents first.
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
        """Map each tree link to the links parallel to it. None if the network is not radial."""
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
        """Return the index of the device's link end in arrays shaped like ``setting.ends``."""
        return int(change.device.end == "to"), self._numbers[change.link]

    def top_of(self, elements: tuple[int, ...]) -> int:
        """Locate a fault in the tree: its one element, or the upper of two adjacent elements."""
        if len(elements) == 2:
            first, second = elements
            above = self.parents[[first, second]].tolist()
            return second if above[0] == second else first if above[1] == first else NO_ELEMENT
        return elements[0] if len(elements) == 1 else NO_ELEMENT

    @cached_property
    def tops(self) -> Numbers:
        """The location of each component's fault, or NO_ELEMENT if it has no single location."""
        return np.array([self.top_of(struck) for struck in self.setting.struck], dtype=np.intp)

    def sums_below(self, own: Floats | Numbers, passes: Flags | None = None) -> Floats:
        """Sum ``own`` over each subtree. With ``passes``, only marked elements add to a parent."""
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
        """For each edge, the most that a new device there could save.

        ``bounds`` marks the existing devices, and ``amounts`` weights each component's fault. With
        the new device, faults below the edge stop interrupting the nodes above it. Faults above it
        stop interrupting the nodes below if a chord leads to them or, with ``until_repair``, if a
        tie does.

        In a network without chords, no set of new devices saves more than the sum of its gains. To
        keep this true, nodes that have a tie but still wait for the repair count towards every
        edge.
        """
        setting, size = self.setting, self.root + 1
        areas = np.append(areas_within(setting, bounds | setting.open_ends), NO_ELEMENT)
        joined = areas == areas[self.parents]
        in_a_ring = self._left_by(self.chords & ~bounds & ~bounds[::-1])
        ways_round = self.chords.copy()
        ways_round[0] |= setting.standby & until_repair
        fed_back = self._left_by(ways_round)
        untied = self.sums_below(self.weights_of(faults), joined | ~fed_back)
        counted = (self.tops != NO_ELEMENT) & (amounts > 0)
        tops, amounts = self.tops[counted], amounts[counted]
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
        """For each element, whether a link with one of these ends leads out of its subtree.

        Each link adds a number at one end and subtracts it at the other, so it cancels in a subtree
        that holds both. The numbers are random, so that different links are unlikely to cancel.
        """
        row, link = np.nonzero(ends)
        marks = np.random.default_rng(0).integers(1, 2**30, len(link)).astype(float)
        here, there = self.setting.ends[row, link], self.setting.ends[1 - row, link]
        there = np.where(self.setting.standby[link], there, self._links[row, link])
        own = np.bincount(here, marks, self.root + 1) - np.bincount(there, marks, self.root + 1)
        left: Flags = self.sums_below(own) != 0
        return left
