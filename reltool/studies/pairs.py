"""The reliability from one node to every other, or between all pairs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import combinations, permutations
from typing import TYPE_CHECKING, Any

from reltool.model.chances import Chances, chances_of
from reltool.model.problem import Origin
from reltool.model.requirement import Reach, label_of
from reltool.model.wiring import rewire
from reltool.solver import Solver
from reltool.studies.measure import at_time, measure_of
from reltool.studies.table import Table
from reltool.studies.workers import spread

if TYPE_CHECKING:
    from concurrent.futures import Executor


class _SymmetricTable(Table):
    """Holds each pair once, and finds it in either order."""

    def _find(self, key: Hashable) -> tuple[Any, ...] | None:
        row = super()._find(key)
        if row is None and isinstance(key, tuple) and (turned := super()._find(key[::-1])):
            return key + turned[2:]
        return row


def pairs(
    solver: Solver, origin: Origin, source: Hashable, time: float | None, executor: Executor | None
) -> Table:
    one_way = any(link.directed and link.source != link.target for link in origin.links)
    if source is None:
        asked = list(permutations(origin.nodes, 2) if one_way else combinations(origin.nodes, 2))
        about = "between all pairs"
    else:
        source = origin.network._find(source, "source")
        asked = [(source, node) for node in origin.nodes if node != source]
        about = f"from {label_of(source)}"
    chances = chances_of(solver.problem, time)
    # Nodes travel as numbers, since a node that is equal only to itself would not survive a pickle.
    numbers = {node: number for number, node in enumerate(origin.nodes)}
    numbered = [(numbers[start], numbers[end]) for start, end in asked]
    found = spread(partial(_solve, solver, origin, chances), numbered, executor, "pairs")
    measure = measure_of(solver.problem)
    return (Table if one_way else _SymmetricTable)(
        f"{measure.capitalize()} {about}{at_time(time)}",
        ("source", "target", measure, f"un{measure}"),
        [pair + outcome for pair, outcome in zip(asked, found, strict=True)],
        key_count=2,
    )


def _solve(
    solver: Solver, origin: Origin, chances: Chances, chunk: Sequence[tuple[int, int]]
) -> list[tuple[float, float]]:
    """Every question on a network has the same components, so one vector of chances serves."""
    budget, found = solver.budget, []
    for start, end in chunk:
        question = Reach((origin.nodes[start],), (origin.nodes[end],), "any")
        up, down = Solver(rewire(solver.problem, origin.network, question), budget).outcome(chances)
        found.append((float(up), float(down)))
    return found
