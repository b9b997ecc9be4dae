"""The reliability from one node to every other, or between all pairs."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from reltool.methods.answer import Aim
from reltool.methods.every_node import cut_off, one_pass_tolerance
from reltool.methods.solver import Solver
from reltool.model.probabilities import Probabilities, probabilities_of
from reltool.model.problem import Origin
from reltool.model.requirement import Mutual, Reach, label_of, limits_text
from reltool.model.wiring import rewire
from reltool.runtime.task import check_executor
from reltool.runtime.workers import spread
from reltool.studies.measure import at_time
from reltool.studies.result_table import SymmetricTable, Table

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SymmetricTable = SymmetricTable  # Its name in the pickles of release 0.1.0.

# The probabilities that a pair is connected and that it is not, and whether they are exact.
_Row: TypeAlias = tuple[float, float, bool]


def pairs(
    solver: Solver, origin: Origin, source: Hashable, time: float | None, executor: Executor | None
) -> Table:
    """Return a row for each pair. Where it is faster, one pass serves all targets of a source."""
    if solver.has_flows:  # Pairs need only connectivity, so capacity levels are dropped.
        connected = rewire(solver.problem, origin.network, Mutual(None))
        solver = Solver(connected, solver.max_memory).aiming(solver.aim)
    one_way = any(link.directed and link.source != link.target for link in origin.links)
    nodes, count = origin.nodes, len(origin.nodes)
    if source is None:
        starts, about = list(range(count)), "between all pairs"
    else:
        source = origin.network.find(source, "source")
        starts, about = [nodes.index(source)], f"from {label_of(source)}"
    once = source is None and not one_way
    asked = [(s, [t for t in range(s if once else 0, count) if t != s]) for s in starts]
    study = _Study(solver, solver.aim, origin, probabilities_of(solver.problem, time))
    check_executor(executor)
    if source is None:
        found = spread(study.from_each, asked, executor, "sources")
    else:
        found = [study.from_one(*asked[0], executor)]
    rows = [
        (nodes[start], nodes[end], *row)
        for (start, ends), own in zip(asked, found, strict=True)
        for end, row in zip(ends, own, strict=True)
    ]
    measure = solver.problem.measure
    tolerance = 0.0 if all(row[-1] for row in rows) else solver.aim.tolerance
    accuracy = (
        f"Each value has a relative error below {tolerance:g}, or an absolute one below 1e-12."
    )
    return (Table if one_way else SymmetricTable)(
        f"{measure.capitalize()} {about}{limits_text(origin.requirement.limits)}{at_time(time)}",
        ("source", "target", measure, f"un{measure}"),
        [row[:-1] for row in rows],
        key_count=2,
        notes=[accuracy] if tolerance else [],
        tolerance=tolerance,
    )


class _Study(NamedTuple):
    """The data that a worker needs. All pairs share the same components and probabilities.

    Nodes are passed as numbers, because a node that compares by identity would not survive
    pickling.
    """

    solver: Solver
    aim: Aim
    origin: Origin
    probabilities: Probabilities

    def from_each(self, chunk: Sequence[tuple[int, list[int]]]) -> list[list[_Row]]:
        return [self.from_one(start, ends, None) for start, ends in chunk]

    def from_one(self, start: int, ends: list[int], executor: Executor | None) -> list[_Row]:
        if not ends:
            return []
        everyone = self._asking(start, range(len(self.origin.nodes)))
        gate, tolerance = everyone.problem.question, None
        if gate is not None and gate.sources:
            tolerance = one_pass_tolerance(
                everyone, self._asking(start, ends[-1:]), self.probabilities
            )
        if gate is None or tolerance is None:
            return spread(partial(self._one_by_one, start), ends, executor, "pairs")
        found = cut_off(everyone, self.probabilities, tolerance)
        outcomes = zip(found.up.tolist(), found.down.tolist(), strict=True)
        alive = dict(zip(gate.targets, outcomes, strict=True))
        return [(*alive.get(end, (0.0, 1.0)), found.exact) for end in ends]

    def _one_by_one(self, start: int, ends: Sequence[int]) -> list[_Row]:
        budget = self.solver.budget
        found = (
            self._asking(start, [end]).within(budget).answer(self.probabilities) for end in ends
        )
        return [(float(answer.up), float(answer.down), answer.exact) for answer in found]

    def _asking(self, start: int, ends: Sequence[int]) -> Solver:
        nodes, limits = self.origin.nodes, self.origin.requirement.limits
        question = Reach((nodes[start],), tuple(nodes[end] for end in ends), "all", limits)
        problem = rewire(self.solver.problem, self.origin.network, question)
        return Solver(problem, self.solver.max_memory).aiming(self.aim)
