"""Picks the method for each question put to a problem, and keeps the diagrams that it built."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from reltool.exact import core
from reltool.exact.engine import Engine
from reltool.model.chances import Chances, Outcome, Sensitivity
from reltool.model.circuit import Kind
from reltool.model.comparison import Comparison
from reltool.model.errors import (
    ModelError,
    ReltoolError,
    TooLargeError,
    did_you_mean,
    listed,
    whole_number,
)
from reltool.model.memory import default_budget, parse_size
from reltool.model.problem import Problem
from reltool.model.requirement import Reach
from reltool.model.sets import Members, Restriction, Sets, unpacked
from reltool.model.task import check_executor

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray

    from reltool.duality import Verdict
    from reltool.exact.function import FunctionDiagram
    from reltool.family import Family

METHODS = {
    "paths": ("auto", "tree", "blocking", "levels", "propagation", "search", "diagram"),
    "cuts": ("auto", "fault-tree", "search", "diagram"),
    "reliability": ("auto", "sympy", "pyeda", "disjoint-products", "diagram"),
}
_WITHOUT_CORE = {"paths": "blocking", "cuts": "fault-tree", "reliability": "disjoint-products"}
_NATIVE = ("auto", "search", "diagram")
# Wording a witness takes both lists in full.
_MOST_EXPLAINED = 100_000


class Solver:
    def __init__(self, problem: Problem, max_memory: int | str | None = None) -> None:
        self.problem = problem
        self.max_memory = None if max_memory is None else parse_size(max_memory)
        self._engine = Engine(problem.circuit)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (self.problem, self.max_memory)

    def within(self, max_memory: int | str | None) -> Solver:
        """A solver with another budget, which shares what has been built. None changes nothing."""
        if max_memory is None:
            return self
        twin = Solver.__new__(Solver)
        twin.__dict__ = self.__dict__ | {"max_memory": parse_size(max_memory)}
        return twin

    @property
    def budget(self) -> int:
        return self.max_memory or default_budget()

    def method_used(self, method: str) -> str:
        """The method that answers a request for a probability."""
        method = _checked(method, "reliability")
        return "diagram" if method == "auto" else method

    def outcome(self, chances: Chances, method: str = "auto") -> Outcome:
        if (method := self.method_used(method)) == "diagram":
            return self._engine.outcome(chances, self.max_memory)
        from reltool.symbolic.reliability import outcome

        return outcome(self.problem.circuit, chances, method, self.max_memory)

    def outcomes(
        self, down: NDArray[np.float64], up: NDArray[np.float64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The chances that the system is up and down, for each row of components' chances."""
        import numpy as np

        if core.usable() and len(down) > 1:
            try:
                return self.diagram().outcomes(down, up)
            except TooLargeError:
                pass  # One number at a time needs far less memory than the diagram.
        rows = [self.outcome(Chances(*row)) for row in zip(down.tolist(), up.tolist(), strict=True)]
        return np.array([row.up for row in rows]), np.array([row.down for row in rows])

    def sensitivity(self, chances: Chances) -> Sensitivity:
        if core.usable():
            return self.diagram().sensitivity(chances.as_floats())
        return _by_conditioning(self.outcome, chances)

    def diagram(self) -> FunctionDiagram:
        core.require("a decision diagram")
        return self._engine.function(self.max_memory)

    def polynomial(self) -> list[int]:
        """The reliability's coefficients in one common p, from the constant term up."""
        if core.usable():
            return self.diagram().polynomial()
        from reltool.symbolic.formula import formula

        expression = formula(self.problem, True, max_memory=self.max_memory)
        if not expression.free_symbols:
            return [int(expression)]
        return [int(term) for term in reversed(expression.as_poly().all_coeffs())]

    def family(
        self,
        kind: Kind,
        method: str = "auto",
        max_order: int | None = None,
        limit: int | None = None,
        executor: Executor | None = None,
        keep_groups: bool = False,
    ) -> Family:
        from reltool.family import Family
        from reltool.model.listing import first_of, those_of

        check_executor(executor)
        if executor is not None:
            core.require("a listing split over workers")
        method = _checked(method, kind)
        max_order = None if max_order is None else whole_number(max_order, "max_order")
        limit = None if limit is None else whole_number(limit, "limit")
        if executor is not None and method not in ("auto", "search"):
            raise ModelError(f"only the method 'search' is split over workers, not {method!r}")
        keeps_groups = self._group_test() if keep_groups else None
        sets = self._sets(kind, method, max_order, executor)
        if keeps_groups is not None:
            sets = those_of(sets, keeps_groups)
        if limit is not None:
            sets = first_of(sets, limit)
        return Family(self.problem, kind, sets, method, self.max_memory)

    def check_duality(self) -> Verdict:
        from reltool.duality import check_duality, verdict_of

        if not core.usable():
            return check_duality(self.family("paths"), self.family("cuts"))
        from reltool.exact.duality import compare_families

        comparison, paths, cuts = compare_families(self._engine, self.max_memory)
        if comparison != Comparison() and paths.count() + cuts.count() > _MOST_EXPLAINED:
            raise ReltoolError(f"not dual, which is a fault in reltool itself: {comparison}")
        return verdict_of(
            comparison, self.problem.names, unpacked(paths.batches()), unpacked(cuts.batches())
        )

    def _sets(
        self, kind: Kind, method: str, max_order: int | None, executor: Executor | None
    ) -> Sets:
        circuit = self.problem.circuit
        sets: Sets
        if method in ("auto", "search"):
            from reltool.exact.automatic import AutomaticSets, searched

            if method == "search":
                return searched(circuit, kind, max_order, executor)
            return AutomaticSets(self._engine, kind, max_order, self.max_memory, executor)
        if method == "diagram":
            from reltool.exact.diagram_sets import DiagramSets

            sets = DiagramSets(self._engine.family_diagram(kind, self.max_memory), self.max_memory)
        else:
            from reltool.model.listing import Listing
            from reltool.symbolic.sets import minimal_cuts, minimal_paths

            if kind == "paths":
                sets = Listing.of(
                    lambda: minimal_paths(circuit, method, max_order, self.max_memory)
                )
            else:
                sets = Listing.of(lambda: minimal_cuts(circuit, self.max_memory))
        return sets if max_order is None else sets.restricted(Restriction(max_order=max_order))

    def _group_test(self) -> Callable[[Members], bool]:
        from reltool.symbolic.groups import keeps_groups

        gate, origin = self.problem.question, self.problem.origin
        asked = origin.requirement if origin else None
        if gate is None or not isinstance(asked, Reach) or asked.needed != 1:
            raise ModelError(
                "keep_groups parts two groups of nodes: use connect(sources, targets, need='any')"
            )
        if len(gate.sources + gate.targets) < len(asked.sources + asked.targets):
            return lambda cut: False  # A group with a node that is given as failed is broken.
        return lambda cut: keeps_groups(gate, self.problem.circuit, cut)


def _checked(method: str, question: str) -> str:
    known = METHODS[question]
    if method not in known:
        hint = did_you_mean(method, known) or f": choose from {listed(known)}"
        raise ModelError(f"unknown method {method!r} for {question}{hint}")
    if method == "auto" and not core.usable():
        return _WITHOUT_CORE[question]
    if method in _NATIVE:
        core.require(f"the method {method!r}")
    return method


def _by_conditioning(outcome: Callable[[Chances], Outcome], chances: Chances) -> Sensitivity:
    """Fix each component in turn. Exact arithmetic keeps the differences from cancelling."""
    pairs = zip(chances.down, chances.up, strict=True)
    down = [Fraction(q) if q < p else 1 - Fraction(p) for q, p in pairs]

    def system_down(component: int | None, chance: int) -> Any:
        row = [Fraction(chance) if number == component else q for number, q in enumerate(down)]
        return outcome(Chances(row, [1 - q for q in row])).down

    if_up, if_down = ([system_down(i, state) for i in range(len(down))] for state in (0, 1))
    overall = system_down(None, 0)
    return Sensitivity(
        float(1 - overall),
        float(overall),
        [float(worse - better) for better, worse in zip(if_up, if_down, strict=True)],
        list(map(float, if_up)),
        list(map(float, if_down)),
    )
