"""Path and cut vectors of a multi-state system, derived from its Boolean minimal sets.

A component with k capacity levels is encoded as a chain of k - 1 Boolean variables, its *steps*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from reltool.exact import core
from reltool.methods.method import Job, Wanted
from reltool.model.circuit import Kind
from reltool.model.listing import Listing, Pass
from reltool.model.members import MemberNames
from reltool.model.problem import Problem
from reltool.model.sets import Members, Restriction, Sets, packed, unpacked


def vector_sets(job: Job, wanted: Wanted, find: Callable[[Wanted], Sets]) -> Sets:
    """The minimal vectors that work or the maximal ones that fail, numbered by ``MemberNames``.

    Every minimal path set of steps gives such a vector. A minimal cut set of steps gives one only
    if none of its steps can be replaced by a higher step.
    """
    problem, (kind, order, _) = job.problem, wanted
    chains = list(problem.chains.values())
    if kind == "paths" and order is not None:
        order *= max(map(len, chains))
    steps = find(wanted._replace(max_order=order))
    if not core.available() or (family := steps.as_diagram()) is None:
        return wanted.of(_ListedVectors(problem, kind, steps))
    from reltool.exact.diagrams.diagram_sets import DiagramSets
    from reltool.exact.diagrams.listed_sets import renamed, reordered
    from reltool.exact.flows.vectors import as_vectors, with_chains_together
    from reltool.exact.quota import FEWER_SETS, quota

    with quota(f"the diagram of all {kind[:-1]} sets", job.max_memory, FEWER_SETS) as allowed:
        together = with_chains_together(family.variables, chains)
        family = as_vectors(reordered(family, together, allowed), chains, kind, allowed)
    family = renamed(family, list(map(_members_by_step(problem, kind).__getitem__, together)))
    return wanted.of(DiagramSets(family, job.max_memory, steps.complete))


def _members_by_step(problem: Problem, kind: Kind) -> dict[int, int]:
    return {step: member for member, step in enumerate(MemberNames(problem, kind).components)}


class _ListedVectors(Listing):
    """Converts sets of steps to vectors one by one. A cut set keeps its order and probability."""

    def __init__(self, problem: Problem, kind: Kind, steps: Sets) -> None:
        super().__init__(self._one_pass)
        self._problem, self._kind, self._steps = problem, kind, steps
        self._member_of = _members_by_step(problem, kind)
        self._higher = dict(pair for chain in problem.chains.values() for pair in pairwise(chain))

    def count_by_order(self) -> dict[int, int]:
        self._steps.count()  # If there are too many, this raises sooner than a listing would.
        return super().count_by_order()

    def restricted(self, restriction: Restriction) -> Listing:
        if self._kind == "paths" or restriction.max_order is None:
            return super().restricted(restriction)
        steps = self._steps.restricted(Restriction(max_order=restriction.max_order))
        return Listing.restricted(_ListedVectors(self._problem, self._kind, steps), restriction)

    def lightest(self, count: int, weights: Sequence[float]) -> list[Members]:
        if self._kind == "paths":
            return super().lightest(count, weights)
        own, asked = [weights[member] for _, member in sorted(self._member_of.items())], count
        while True:
            cuts = self._steps.lightest(asked, own)
            if len(found := list(self._vectors(cuts))) >= count or len(cuts) < asked:
                return found[:count]
            asked *= 2

    def _one_pass(self) -> Pass:
        yield from packed(self._vectors(unpacked(self._steps.batches())))
        return self._steps.complete()

    def _vectors(self, found: Iterable[Members]) -> Iterator[Members]:
        higher, works = self._higher, self._problem.circuit.works
        for steps in found:
            raised = ({*steps, higher[step]} - {step} for step in steps if step in higher)
            if self._kind == "paths" or all(map(works, raised)):
                yield tuple(sorted(self._member_of[x] for x in steps if higher.get(x) not in steps))
