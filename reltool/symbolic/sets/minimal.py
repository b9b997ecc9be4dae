"""The minimal path sets and cut sets of any monotone circuit, computed in Python."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from reltool.model.circuit import Circuit
from reltool.paths.arcs import Enumerator
from reltool.paths.blocking import blocking_paths
from reltool.runtime.budget import Budget, budgeted
from reltool.symbolic.sets.families import Families, Sets, in_order
from reltool.symbolic.sets.gates import cut_sets
from reltool.symbolic.sets.logic import evaluate
from reltool.symbolic.sets.path_sets import PathSets, all_path_sets
from reltool.symbolic.sets.two_terminal import Pair, pairs_of

_ADVICE = "try method 'diagram' or 'search'; these need the native core"


def minimal_paths(
    circuit: Circuit,
    enumerator: Enumerator,
    max_order: int | None = None,
    max_memory: int | None = None,
    task: str = "listing the path sets",
) -> Iterator[tuple[int, ...]]:
    """Yield each minimal path set once, as sorted component numbers.

    A network with a single required connection is listed lazily, and the budget applies between two
    sets. Otherwise the enumerator lists each pair's paths, and all are multiplied out first. Some
    sets above ``max_order`` may be skipped; the caller must drop the others.
    """
    with budgeted(task, _ADVICE, max_memory) as budget:
        if (pair := _only_pair(circuit, budget)) is not None:
            return _streamed(pair, enumerator, max_order, Budget(task, _ADVICE, max_memory))
        return iter(in_order(path_list(circuit, budget, enumerator)))


def path_list(circuit: Circuit, budget: Budget, enumerator: Enumerator = blocking_paths) -> Sets:
    """All minimal path sets as a list. Raises ``TooLargeError`` if the budget runs out."""
    sets_of = partial(all_path_sets, enumerator=enumerator)
    if (pair := _only_pair(circuit, budget)) is not None:
        return sets_of(pair, budget)
    return evaluate(circuit, Families(budget), sets_of)


def minimal_cuts(circuit: Circuit, max_memory: int | None = None) -> Sets:
    """All minimal cut sets, smallest first, from the fault tree. See ``cut_sets`` for the cost."""
    with budgeted("listing the cut sets by method 'fault-tree'", _ADVICE, max_memory) as budget:
        if (pair := _only_pair(circuit, budget)) is not None:
            return cut_sets(pair, budget)
        return in_order(evaluate(circuit, Families(budget), cut_sets, failing=True))


def _only_pair(circuit: Circuit, budget: Budget) -> Pair | None:
    if circuit.plain_network is None:
        return None
    need, pairs = pairs_of(circuit.plain_network, budget)
    return pairs[0] if need == len(pairs) == 1 else None


def _streamed(
    pair: Pair, enumerator: Enumerator, max_order: int | None, budget: Budget
) -> Iterator[tuple[int, ...]]:
    for members in PathSets(pair, budget).listed(enumerator, max_order):
        if max_order is None or len(members) <= max_order:
            budget.renew()
        yield members
