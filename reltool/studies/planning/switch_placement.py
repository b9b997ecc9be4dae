"""Optimal placement of switches on a radial feeder under single faults, by dynamic programming.

Once a new switch has opened, a fault below it cuts off at most the *load* below that switch. So the
contribution of a subtree's faults depends only on the load below the nearest new switch above the
subtree, and on the amount spent inside it. Each subtree has a table with a row for each such load
and a column for each unit of cost.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reltool.model.failure import as_written
from reltool.studies.planning.feeder_tree import FeederTree
from reltool.studies.planning.objective import ROUNDING
from reltool.studies.planning.single_faults import Terms
from reltool.studies.supply.setting import Floats, Numbers

# The number of columns is limited by the total cells, and by the time to merge two tables.
_MOST_CELLS, _MOST_COLUMNS, _ROUNDED_COLUMNS = 300_000_000, 1000, 100


class Placement(NamedTuple):
    """The chosen ``edges``, and a lower bound on the sum of the terms for any affordable edges."""

    least: float
    edges: list[int]


def best_placement(
    tree: FeederTree, loads: Floats, terms: Terms, costs: Mapping[int, float], budget: float
) -> Placement:
    """Place the switches. Here ``terms`` are indexed by element, and ``costs`` by edge.

    If the costs have no convenient common unit, they are rounded down to compute the bound, and up
    to choose affordable edges.
    """
    program = _Program(tree, loads, terms, costs)
    most = max(min(_MOST_CELLS // program.rows, _MOST_COLUMNS), 1)
    prices = {cost: as_written(cost) for cost in set(costs.values())}
    scale = math.lcm(*(price.denominator for price in prices.values()))
    unit = Fraction(math.gcd(*(int(price * scale) for price in prices.values())) or 1, scale)
    if (columns := int(Fraction(budget) / unit)) > most:
        unit = Fraction(budget) / (columns := min(most, _ROUNDED_COLUMNS))
    fewer = {cost: math.floor(price / unit) for cost, price in prices.items()}
    more = {cost: math.ceil(price / unit) for cost, price in prices.items()}
    found = program.solve(fewer, columns)
    if math.fsum(costs[edge] for edge in found.edges) <= budget:
        return found
    return Placement(found.least, program.solve(more, columns).edges)


class _Program:
    def __init__(
        self, tree: FeederTree, loads: Floats, terms: Terms, costs: Mapping[int, float]
    ) -> None:
        self._parents, self._root, self._costs = tree.parents.tolist(), tree.root, costs
        has_terms = tree.sums_below(np.bincount(terms.components, minlength=tree.root + 1)) > 0
        self._order: list[int] = np.compress(has_terms[tree.order], tree.order).tolist()
        # For each element, its tables' rows: infinity (no new switch above), then the load below
        # each candidate edge on the path from the root.
        self._loads = {tree.root: np.array([np.inf])}
        for element in self._order:
            above = self._loads[self._parents[element]]
            is_new = element in costs and loads[element] != above[-1]
            self._loads[element] = np.append(above, loads[element]) if is_new else above
        self.rows = sum(map(len, self._loads.values()))
        self._own: dict[int, Floats] = {}
        for element, amount, lost in zip(*(column.tolist() for column in terms), strict=True):
            if (rows := self._loads.get(element)) is not None:
                self._own[element] = self._own.get(element, 0.0) + amount * np.minimum(rows, lost)

    def solve(self, units: Mapping[float, int], columns: int) -> Placement:
        """Column ``k`` allows at most ``k`` units of cost. Useless last columns are omitted."""
        tables: dict[int, Floats] = {}
        takes: dict[int, tuple[int, np.ndarray]] = {}
        shares: dict[int, Numbers] = {}
        for element in reversed(self._order):
            parent, table = self._parents[element], tables.pop(element, None)
            if (own := self._own.get(element)) is not None:
                table = own[:, None] if table is None else table + own[:, None]
            assert table is not None
            price = units[self._costs[element]] if element in self._costs else columns + 1
            with_switch, table = table[-1], table[: len(self._loads[parent])]
            if price <= columns:
                table = _widened(table, min(table.shape[1] + price, columns + 1))
                with_switch = with_switch[: table.shape[1] - price]
                better = with_switch < table[:, price:] * (1 - ROUNDING)
                np.copyto(table[:, price:], with_switch, where=better)
                takes[element] = price, better
            if parent in tables:
                table, shares[element] = _joined(tables[parent], table, columns)
            tables[parent] = table
        if self._root not in tables:
            return Placement(0.0, [])
        totals = tables[self._root][0]
        spent = int(np.argmax(totals <= totals[-1] * (1 + ROUNDING)))
        return Placement(float(totals[-1]), self._traced(spent, takes, shares))

    def _traced(
        self, spent: int, takes: Mapping[int, tuple[int, np.ndarray]], shares: Mapping[int, Numbers]
    ) -> list[int]:
        """Recover the chosen edges by undoing the merges from the root down."""
        states, edges = {self._root: (0, spent)}, []
        for element in self._order:
            row, left = states[parent := self._parents[element]]
            if (share := shares.get(element)) is not None:
                own = int(share[row, min(left, share.shape[1] - 1)])
                states[parent], left = (row, left - own), own
            if element in takes:
                price, better = takes[element]
                if left >= price and better[row, min(left - price, better.shape[1] - 1)]:
                    edges.append(element)
                    row, left = len(self._loads[element]) - 1, left - price
            states[element] = row, left
        return edges


def _widened(table: Floats, columns: int) -> Floats:
    """Return a copy that is padded to ``columns`` by repeating its last column."""
    wider = np.empty((len(table), columns))
    wider[:, : table.shape[1]], wider[:, table.shape[1] :] = table, table[:, -1:]
    return wider


def _joined(first: Floats, second: Floats, most: int) -> tuple[Floats, Numbers]:
    """Merge the tables of two subtrees. Also return the units that each cell gives the second."""
    columns = min(first.shape[1] + second.shape[1] - 1, most + 1)
    first = _widened(first, columns)
    best, share = first + second[:, :1], np.zeros(first.shape, dtype=np.int16)
    for own in np.flatnonzero((second[:, 1:] < second[:, :-1]).any(axis=0)).tolist():
        both = first[:, : columns - own - 1] + second[:, own + 1, None]
        better = both < best[:, own + 1 :]
        np.copyto(best[:, own + 1 :], both, where=better)
        share[:, own + 1 :][better] = own + 1
    return best, share  # type: ignore[return-value]
