"""The system that every question is put to. It checks and dispatches, and holds no algorithm."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from reltool.exact import core
from reltool.family import Family, whole_list
from reltool.model.errors import ModelError, whole_number
from reltool.model.failure import Probability, failure_model, probability_of
from reltool.model.problem import Problem, combine, from_sets
from reltool.model.requirement import Reach, names_in
from reltool.model.wiring import rewire, with_risk
from reltool.solver import Solver
from reltool.system_studies import Studies

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.duality import Verdict
    from reltool.formats.reading import Reading
    from reltool.paths.reduction import Reduction
    from reltool.paths.routes import Route
    from reltool.studies.summary import Summary
    from reltool.symbolic.fault_tree import FaultTree


class System(Studies):
    """A monotone Boolean function of named components, each with a failure model.

    Get one from :meth:`Network.connect`, from sets, from an expression or from a fault tree. It
    never changes. ``a & b`` works when both do, and ``a | b`` when either does. Where a method
    takes ``max_memory`` (bytes, or text such as ``"2G"``), the default is half of what is free.
    """

    _reading: Reading | None = None

    def __init__(self, problem: Problem, max_memory: int | str | None = None) -> None:
        self._solver = Solver(problem, max_memory)

    @classmethod
    def from_paths(cls, sets: Iterable[Iterable[Hashable]], failure: object = None) -> System:
        """The system that works when every member of some set does. Supersets do no harm.

        ``failure`` is one probability for all, or maps each name to a probability or to the
        keywords of a failure model, such as ``{"rate": 1e-5, "mttr": 8}``.

        >>> System.from_paths([{"a"}, {"b"}], failure=0.5).reliability()
        0.75
        """
        return cls(from_sets(whole_list(sets, "paths"), "paths", failure))

    @classmethod
    def from_cuts(cls, sets: Iterable[Iterable[Hashable]], failure: object = None) -> System:
        """The system that fails when every member of some set does. See :meth:`from_paths`."""
        return cls(from_sets(whole_list(sets, "cuts"), "cuts", failure))

    @classmethod
    def from_expression(cls, expression: Any, failure: object = None) -> System:
        """The system of a monotone sympy or pyeda expression, in which true means works."""
        from reltool.symbolic.expressions import from_expression

        return cls(from_expression(expression, failure))

    @property
    def components(self) -> tuple[str, ...]:
        """The names of everything that can fail, sorted."""
        return self._problem.names

    def paths(
        self,
        method: str = "auto",
        *,
        max_order: int | None = None,
        limit: int | None = None,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Family:
        """The minimal sets of components whose working keeps the system working.

        ``method`` is ``"tree"``, ``"blocking"``, ``"levels"``, ``"propagation"``, ``"search"`` or
        ``"diagram"``. ``max_order`` keeps the sets of at most that size, and ``limit`` the
        method's first so many. ``executor`` splits a search over workers, and must stay open while
        the sets are read.
        """
        return self._solver.within(max_memory).family("paths", method, max_order, limit, executor)

    def cuts(
        self,
        method: str = "auto",
        *,
        max_order: int | None = None,
        limit: int | None = None,
        keep_groups: bool = False,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Family:
        """The minimal sets of components whose failure breaks the system.

        ``method`` is ``"fault-tree"``, ``"search"`` or ``"diagram"``. ``keep_groups`` keeps the
        cuts that leave the sources connected to each other, and the targets too. The other
        arguments are those of :meth:`paths`.
        """
        solver = self._solver.within(max_memory)
        return solver.family("cuts", method, max_order, limit, executor, keep_groups)

    def paths_by_pair(self, method: str = "auto") -> dict[tuple[Hashable, Hashable], Family]:
        """The minimal paths of each source and target, as if they were the only ones."""
        origin = self._origin("paths_by_pair")
        if not isinstance(origin.requirement, Reach):
            raise ModelError("paths_by_pair needs sources and targets: use connect()")
        return {
            (source, target): self._derived(
                rewire(self._problem, origin.network, Reach((source,), (target,), "any"))
            ).paths(method)
            for source in origin.requirement.sources
            for target in origin.requirement.targets
        }

    def routes(self, *, max_links: int | None = None) -> Iterator[Route]:
        """The simple paths from each source to each target, with their nodes, links and weight."""
        from reltool.paths.routes import routes

        most = None if max_links is None else whole_number(max_links, "max_links")
        return routes(self._problem, most)

    def shortest_route(self) -> Route | None:
        """The simple route of least weight, under any weights, or None when there is no route."""
        from reltool.paths.routes import best_route

        return best_route(self._problem, False)

    def longest_route(self) -> Route | None:
        """The simple route of greatest weight, or None when there is no route."""
        from reltool.paths.routes import best_route

        return best_route(self._problem, True)

    def reduction(self) -> Reduction:
        """The nodes and links that graph reduction removes. None of them matters to the system."""
        from reltool.paths.reduction import reduce_network

        return reduce_network(self._problem)

    def check_duality(self, *, max_memory: int | str | None = None) -> Verdict:
        """Derive the paths and the cuts apart, and prove each the other's minimal transversals."""
        return self._solver.within(max_memory).check_duality()

    def analyze(self, *, time: float | None = None, max_memory: int | str | None = None) -> Summary:
        """Reliability, paths, cuts, single points of failure and duality. Print the result."""
        from reltool.studies.summary import summarize

        return summarize(self._solver.within(max_memory), time=time)

    def fault_tree(self) -> FaultTree:
        """The simplified fault tree, with each gate's expression, as text or DOT."""
        from reltool.symbolic.fault_tree import fault_tree

        return fault_tree(self._problem)

    def formula(self, *, common: bool = False, latex: bool = False) -> Any:
        """The reliability as a sympy polynomial in each component's probability of working.

        With ``common``, every component has the one probability ``p``. With ``latex``, the result
        is LaTeX text, in which any name is safe.
        """
        from reltool.symbolic.formula import formula
        from reltool.symbolic.formula_text import as_latex

        from_diagram = common and core.usable()
        found = formula(self._problem, common, self._solver.polynomial() if from_diagram else None)
        return as_latex(found, common) if latex else found

    def polynomial(self, *, max_memory: int | str | None = None) -> list[int]:
        """The reliability's integer coefficients in one common p, from the constant term up."""
        return self._solver.within(max_memory).polynomial()

    def to_sympy(self) -> Any:
        """The structure function as a sympy expression, in which true means works."""
        from reltool.symbolic.expressions import to_sympy

        return to_sympy(self._problem)

    def to_pyeda(self) -> Any:
        """The structure function as a pyeda expression, in which true means works."""
        from reltool.symbolic.expressions import to_pyeda

        return to_pyeda(self._problem)

    def given(self, failed: object = (), working: object = ()) -> System:
        """The system that is left when these components, one or several, are known to be so.

        >>> System.from_paths([{"a"}, {"b"}], failure=0.25).given(failed="a").reliability()
        0.75
        """
        return self._derived(self._problem.given(names_in(failed), names_in(working)))

    def with_shared_risk(self, name: str, members: Iterable[Hashable], **failure: Any) -> System:
        """This system with one more event, as in :meth:`Network.add_shared_risk`."""
        return self._derived(with_risk(self._problem, name, members, failure_model(failure), None))

    def with_common_cause(
        self, name: str, members: Iterable[Hashable], beta: Probability
    ) -> System:
        """This system with a common cause, as in :meth:`Network.add_common_cause`."""
        share = probability_of(beta, "beta")
        return self._derived(with_risk(self._problem, name, members, None, share))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the system atomically as an Open-PSA fault tree, to a file ending in ``.xml``."""
        from reltool.formats.saving import save_system

        save_system(self, path)

    def __bool__(self) -> bool:
        # ``a and b`` would quietly be ``b``.
        raise TypeError("a system is neither true nor false: combine systems with & and |")

    def __and__(self, other: System) -> System:
        if not isinstance(other, System):
            return NotImplemented
        return self._derived(combine(2, [self._problem, other._problem]))

    def __or__(self, other: System) -> System:
        if not isinstance(other, System):
            return NotImplemented
        return self._derived(combine(1, [self._problem, other._problem]))

    def __repr__(self) -> str:
        problem = self._problem
        about = problem.origin.requirement if problem.origin else problem.title
        return f"<System{f' {about}' if about else ''}: {len(problem.names):,} components>"

    def _derived(self, problem: Problem) -> System:
        return System(problem, self._solver.max_memory)

    def _within(self, max_memory: int | str | None) -> System:
        twin = System.__new__(System)
        twin.__dict__ = self.__dict__ | {"_solver": self._solver.within(max_memory)}
        return twin
