"""Reliability as a sum of disjoint products (Fratta and Montanari, 1973).

A product fixes some components as working and some groups as failed. It is split on the shortest
path set that it leaves intact: either that whole path set works, which gives a term of the
reliability, or one of its components is the first to fail, which gives a longer product. A product
that breaks every path set is a term of the unreliability. The products are mutually exclusive and
cover every state, so both results are sums of positive terms.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Any

from reltool.model.circuit import Circuit
from reltool.model.probabilities import Outcome, Probabilities
from reltool.runtime.budget import Budget
from reltool.symbolic.algebra.order import component_order
from reltool.symbolic.sets.minimal import path_list
from reltool.symbolic.sets.products import Alphabet, bits, weight

_TERMS_PER_SUM = 4096


def disjoint_outcome(circuit: Circuit, probabilities: Probabilities, budget: Budget) -> Outcome:
    """The reliability and unreliability of a monotone circuit, exact for fractional input.

    It lists all minimal path sets first. The time grows with the number of products, which can be
    exponential in the number of path sets. Raises ``TooLargeError`` if the budget runs out.
    """
    alphabet = Alphabet(component_order(circuit))
    paths = alphabet.masks(path_list(circuit, budget), budget)
    if not paths:
        return Outcome(0, 1)
    up = [probabilities.up[component] for component in alphabet.members]
    down = [probabilities.down[component] for component in alphabet.members]
    total = sum if probabilities.exact else math.fsum
    per_path, per_product = weight(alphabet.width), 60 if probabilities.exact else 4
    working: list[Any] = []
    failing: list[Any] = []
    pending: list[tuple[Any, list[int]]] = [(1, sorted(paths, key=int.bit_count))]
    while pending:
        probability, paths = pending.pop()
        shortest = min(paths, key=int.bit_count)
        budget.spend(40 + (1 + shortest.bit_count()) * (per_product + len(paths) * per_path))
        paths.remove(shortest)
        shared = shortest & reduce(or_, paths, 0)
        for position in bits(shared):
            bit = 1 << position
            if unbroken := [path for path in paths if not path & bit]:
                pending.append((probability * down[position], unbroken))
            else:
                failing.append(probability * down[position])
            probability *= up[position]
            paths = [path & ~bit for path in paths]
        # The remaining components are in no other path set, so they can be treated as one group.
        group = _in_series((up[position], down[position]) for position in bits(shortest ^ shared))
        working.append(probability * group.up)
        if not paths:
            failing.append(probability * group.down)
        elif group.down:
            pending.append((probability * group.down, paths))
        if len(working) > _TERMS_PER_SUM:
            working, failing = [total(working)], [total(failing)]
    return Outcome(total(working), total(failing))


def _in_series(parts: Iterable[tuple[Any, Any]]) -> Outcome:
    all_up, some_down = 1, 0
    for up, down in parts:
        all_up, some_down = all_up * up, some_down + all_up * down
    return Outcome(all_up, some_down)
