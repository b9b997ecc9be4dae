"""The system that every question is put to. It checks and dispatches, and holds no algorithm."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from reltool.family import Family
from reltool.formats.spellings import plain_failure, plain_model, plain_shares
from reltool.given_sets import problem_of_sets
from reltool.methods.answer import aim_for
from reltool.methods.solver import Solver
from reltool.model.cause_groups import stated_cause
from reltool.model.combining import combine, filled_in, with_risk
from reltool.model.doubt_warnings import warn_of_doubts, warning_once
from reltool.model.failure import Probability, failure_model
from reltool.model.network_data import HoldsNetwork, data_of
from reltool.model.probabilities import Outcome, probabilities_of
from reltool.model.problem import Origin, Problem
from reltool.model.provenance import warn
from reltool.model.requirement import Reach, names_in
from reltool.model.user_function import with_caveat
from reltool.model.wiring import rewire
from reltool.probing.building import problem_of_function
from reltool.runtime.errors import ModelError, whole_number
from reltool.runtime.out_of_memory import refusing_methods
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.measure import holds_arrays, probabilities_for

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.approximate.bounds import Bounds
    from reltool.approximate.estimate import Estimate
    from reltool.duality import Verdict
    from reltool.model.arguments import Failure, Failures, Floats, Time, Times
    from reltool.network import Network
    from reltool.paths.reduction import Reduction
    from reltool.paths.routes import By, Route
    from reltool.studies.outages import Outages
    from reltool.studies.planning.option import Option
    from reltool.studies.planning.result import Plan
    from reltool.studies.result_table import Table
    from reltool.studies.shortfall import Shortfall
    from reltool.studies.summary import Summary
    from reltool.studies.uncertainty import Uncertainty
    from reltool.symbolic.fault_tree.gate_tree import FaultTree


@plainly_pickled
@refusing_methods
class System:
    """A Boolean function of named components, each with a failure model.

    It is monotone, unless it comes from a fault tree with negations or a function that is not.

    Get one from :meth:`Network.connect`, sets, an expression, a function or a fault tree. It
    never changes. ``a & b`` works when both do, and ``a | b`` when either does. Where a method
    takes ``max_memory`` (bytes, or text such as ``"2G"``), the default is half of what is free.
    """

    def __init__(self, problem: Problem, max_memory: int | str | None = None) -> None:
        self._solver = Solver(problem, max_memory)

    @classmethod
    def from_paths(cls, sets: Iterable[Iterable[Hashable]], failure: object = None) -> System:
        """The system that works when every member of some set does. Supersets do no harm.

        Each set lists names, so a 0/1 matrix will not do. A :class:`Family` does, without being
        listed, unless a bound or a filter left a set out. ``failure`` is a probability or the
        keywords of a failure model, such as ``{"rate": 1e-5, "mttr": 8}``: one for all, or a
        mapping with one for each name. Values may be text with units, as in
        :meth:`Network.add_link`.

        >>> System.from_paths([{"a"}, {"b"}], failure=0.5).reliability()
        0.75
        """
        return cls(_failing(problem_of_sets(sets, "paths"), failure))

    @classmethod
    def from_cuts(cls, sets: Iterable[Iterable[Hashable]], failure: object = None) -> System:
        """The system that fails when every member of some set does. See :meth:`from_paths`."""
        return cls(_failing(problem_of_sets(sets, "cuts"), failure))

    @classmethod
    def from_expression(cls, expression: Any, failure: object = None) -> System:
        """The system of a monotone sympy or pyeda expression, in which true means works."""
        from reltool.symbolic.algebra.expressions import from_expression

        return cls(_failing(from_expression(expression), failure))

    @classmethod
    def from_function(
        cls,
        function: Callable[[frozenset[str]], Any],
        components: Iterable[Hashable] | Network,
        failure: object = None,
        *,
        monotone: bool = True,
        max_calls: int = 100_000,
        cache: str | os.PathLike[str] | None = None,
        executor: Executor | None = None,
    ) -> System:
        """The system that works when ``function(failed)`` is true, such as a simulator's verdict.

        ``failed`` is a frozenset of names, as text. A :class:`Network` brings its failure models
        and shared risks, and ``failed`` then holds the links and nodes that are down. The function
        may also return ``(True, used)`` or ``(False, blamed)``: components that alone suffice for
        it to work, or to fail. Such a witness saves most calls.

        Each question calls it on the states that it needs, none twice, and ``max_calls`` times at
        most over all questions. ``cache`` is a file that keeps the calls for later runs, and
        ``executor`` runs them side by side. Results assume that no failure makes the system work.
        Some calls check that, and a contradiction is a ModelError. ``monotone=False`` assumes
        nothing, and takes far more calls.

        >>> def works(failed):
        ...     return sum(mw for unit, mw in units.items() if unit not in failed) >= 100
        >>> units = {"coal": 100, "gas": 60, "hydro": 50}
        >>> system = System.from_function(works, units, failure=0.1)
        >>> list(system.cuts().tuples()), round(system.unreliability(), 9)
        ([('coal', 'gas'), ('coal', 'hydro')], 0.019)
        """
        problem = problem_of_function(function, components, monotone, max_calls, cache, executor)
        return cls(_failing(problem, failure))

    @property
    def components(self) -> tuple[str, ...]:
        """The names of everything that can fail, sorted."""
        return self._problem.parts

    @overload
    def reliability(
        self,
        method: str = "auto",
        *,
        time: Time = None,
        failure: Failure = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> float: ...
    @overload
    def reliability(
        self,
        method: str = "auto",
        *,
        time: Times = None,
        failure: Failures = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Floats: ...
    def reliability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The probability that the system works: a Fraction when the inputs are and it is exact.

        ``method`` is ``"diagram"``, ``"decomposition"``, ``"sweep"``, ``"probing"``, ``"sympy"``,
        ``"pyeda"`` or ``"disjoint-products"``. ``time`` is in hours. ``failure`` replaces failure
        probabilities: one for all, or some by name. Repairable components stand at their long-run
        unavailability, and take no ``time``.

        ``tolerance`` is the width of an interval that certainly holds the truth, as a share of the
        smaller of reliability and unreliability; 0 asks for the exact value. By default the answer
        is exact where that takes about a second, and otherwise within 1e-9. Where it is out of
        reach, the TooLargeError gives the interval that was reached.

        Arrays give an array, at the cost of one pass for each entry. ``time`` and
        the values in ``failure`` broadcast together; ``failure`` may also have a row for each
        vector, with a column for each of :attr:`components` or one for them all.

        >>> import reltool as rt
        >>> rt.parallel("a", "b", failure=0.5).reliability(failure={"a": [0, 0.5, 1]}).tolist()
        [1.0, 0.75, 0.5]
        """
        return self._outcome(method, time, failure, tolerance, max_memory).up

    @overload
    def unreliability(
        self,
        method: str = "auto",
        *,
        time: Time = None,
        failure: Failure = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> float: ...
    @overload
    def unreliability(
        self,
        method: str = "auto",
        *,
        time: Times = None,
        failure: Failures = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Floats: ...
    def unreliability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The probability that the system fails, computed directly, so it is good at 1e-18 too."""
        return self._outcome(method, time, failure, tolerance, max_memory).down

    @overload
    def availability(
        self,
        method: str = "auto",
        *,
        time: Time = None,
        failure: Failure = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> float: ...
    @overload
    def availability(
        self,
        method: str = "auto",
        *,
        time: Times = None,
        failure: Failures = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Floats: ...
    def availability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The probability that the system is up ``time`` hours from new, or in the long run.

        Components are repaired independently. In the long run, one with a life and no repair has
        failed, which a warning says. The arguments are those of :meth:`reliability`.

        >>> import reltool as rt
        >>> pump = rt.series("pump", failure={"pump": {"mttf": 120, "mttr": 8}})
        >>> pump.availability(), pump.availability(time=0)
        (0.9375, 1.0)
        """
        return self._outcome(method, time, failure, tolerance, max_memory, available=True).up

    @overload
    def unavailability(
        self,
        method: str = "auto",
        *,
        time: Time = None,
        failure: Failure = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> float: ...
    @overload
    def unavailability(
        self,
        method: str = "auto",
        *,
        time: Times = None,
        failure: Failures = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Floats: ...
    def unavailability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The complement of :meth:`availability`, computed directly."""
        return self._outcome(method, time, failure, tolerance, max_memory, available=True).down

    def mttf(
        self,
        *,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> float:
        """The mean time to failure in hours. It may be infinite.

        Every component needs a rate or a life, and no repair. ``tolerance`` is the relative error
        that will do. By default it has about ten digits where that is quick, and six on a wide
        network. 0 asks for ten at any cost, from some hundreds of exact reliabilities.

        >>> import reltool as rt
        >>> round(rt.parallel("a", "b", failure=dict.fromkeys("ab", {"mttf": 1000})).mttf(), 6)
        1500.0
        """
        from reltool.studies.mean_life import mean_life

        return mean_life(
            self._solver.within(max_memory).monotone("a mean time to failure"),
            plain_failure(failure, self.components),
            tolerance,
        ).hours

    def outages(
        self,
        *,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Outages:
        """The long-run failure frequency, mean up and down times, and minutes lost a year.

        Every component needs a rate and a repair time. Every figure holds within ``tolerance`` of
        its value, with the default and the meaning of 0 as in :meth:`reliability`.

        >>> import reltool as rt
        >>> line = {"rate": 1e-4, "mttr": 8}
        >>> round(rt.parallel("a", "b", failure={"a": line, "b": line}).outages().mean_down_time, 9)
        4.0
        """
        from reltool.studies.outages import outages

        solver, failure = self._solving(tolerance, max_memory), self._checked(failure)
        return outages(solver.monotone("an outage frequency"), failure)

    def shortfall(
        self,
        demand: Any = None,
        *,
        time: float | None = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Shortfall:
        """The probability that a flow falls short, and the mean demand that is not served.

        ``demand`` replaces the system's own, and may be an array, such as the hourly loads of a
        year. Where each node has its own demand, it keeps its share of the total. ``tolerance`` is
        as in :meth:`reliability`, and for an array it applies to the sums.

        >>> import reltool as rt
        >>> short = rt.at_least(3, {"a": 2, "b": 2}, failure=0.5).shortfall([1, 3])
        >>> short.probability.tolist(), short.expected.tolist()
        ([0.25, 0.75], [0.25, 1.25])
        """
        from reltool.studies.shortfall import shortfall

        probabilities = probabilities_for(
            self._problem, time, self._checked(failure), time is not None
        )
        return shortfall(self._solving(tolerance, max_memory), probabilities, demand)

    def importance(
        self,
        *,
        time: float | None = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Table:
        """Each component's importance, by name, the most critical first.

        With Q the system's unreliability, q the component's, and Q1 and Q0 the system's with the
        component down and up: ``birnbaum`` is Q1 - Q0, ``criticality`` (Q - Q0) / Q,
        ``fussell_vesely`` q Q1 / Q (the diagnosis factor), ``raw`` Q1 / Q, ``rrw`` Q / Q0, and
        ``structural`` is Birnbaum's with every q at 1/2. A ratio may be infinite; 0 / 0 is 1 for
        ``raw`` and ``rrw``, and 0 for the others. All come from two passes each way. A part
        with levels is down at its lowest, and up at its highest.

        ``tolerance`` is the error allowed in ``criticality`` and ``fussell_vesely``, with the
        default and the meaning of 0 as in :meth:`reliability`. Where the table is not exact, its
        title gives each column's error bound, and ``structural`` may be nan. A figure that cannot
        be found to three digits, or to a looser tolerance, is nan, with a warning.

        >>> import reltool as rt
        >>> row = rt.parallel("a", "b", failure=0.25).importance()["a"]
        >>> row.birnbaum, row.raw, row.rrw
        (0.25, 4.0, inf)
        """
        from reltool.studies.importance import importance
        from reltool.studies.result_table import notes_of

        probabilities = probabilities_of(self._problem, time, self._checked(failure))
        table = importance(self._solving(tolerance, max_memory), probabilities)
        for note in notes_of(table):
            warn(note)
        return table

    def pairs(
        self,
        source: Hashable = None,
        *,
        time: float | None = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Table:
        """The reliability from ``source`` to every other node, or between all pairs of nodes.

        The keys are (source, target), in both orders only where there are one-way links. The
        system's own requirement plays no part, but its limits on routes and its :meth:`given`
        assumptions hold. With repair, the columns are ``availability`` and ``unavailability``.
        It costs about one pass for each source or, under a limit, one for each pair.
        ``tolerance`` is as in :meth:`reliability`.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", failure=0.5), net.add_link("b", "c", failure=0.5)
        >>> net.connect_all().pairs()["a", "c"].reliability
        0.25
        """
        from reltool.studies.pairs import pairs

        warn_of_doubts(self._problem)
        solver = self._solving(tolerance, max_memory)
        return pairs(solver, self._origin("pairs"), source, time, executor)

    def rank_links(
        self,
        candidates: object,
        *,
        link_failure: object = None,
        time: float | None = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Table:
        """What each new link alone would ``gain``: the fall in unreliability, largest first.

        ``candidates`` is a Network, or a list of ``(from, to)``, ``(from, to, failure)`` or
        ``(from, to, {keywords of add_link})``, between nodes that exist. ``link_failure`` serves
        those without a failure model. Each candidate costs one set of importances, to the
        ``tolerance`` of :meth:`reliability`.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", failure=0.5), net.add_link("b", "c", failure=0.5)
        >>> net.connect("a", "c").rank_links([("a", "b", 0.5), ("a", "c", 0.5)])["a-c"].gain
        0.375
        """
        from reltool.studies.candidates import rank_links

        solver, origin = self._solving(tolerance, max_memory), self._origin("rank_links")
        warn_of_doubts(self._problem)
        return rank_links(solver, origin, candidates, link_failure, time, executor)

    def plan(
        self,
        options: Iterable[Option],
        budget: float,
        *,
        max_seconds: float = 60,
        time: float | None = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Plan:
        """The options that together give the least unreliability within a budget.

        Among equally good choices it takes the cheapest. The search is a branch and bound, whose
        cost can grow exponentially with the options. After ``max_seconds`` it gives the best plan
        so far. A system without a network takes renewals alone.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", failure=0.5), net.add_link("b", "c", failure=0.5)
        >>> options = [rt.Option.link(*ends, cost=1, failure=0.5) for ends in ("ab", "ac")]
        >>> net.connect("a", "c").plan(options, budget=1)
        <Plan of 1 option: unreliability from 0.75 to 0.375, optimal>
        """
        from reltool.studies.planning.study import Limits, plan_for_system

        limits = Limits(budget, max_seconds, executor)
        warn_of_doubts(self._problem)
        return plan_for_system(self._solving(tolerance, max_memory), options, limits, time)

    def uncertainty(
        self,
        parameters: object,
        *,
        samples: int = 1000,
        seed: int = 0,
        time: float | None = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Uncertainty:
        """The mean and percentiles of the unreliability, by seeded Latin hypercube sampling.

        ``parameters`` is one distribution for each component on its own, or maps a name to the
        distribution of its failure probability, or to some such as ``{"rate": ..., "mttr": ...}``.
        A tuple of names shares one draw. A few probabilities above 1 count as 1, with a warning.
        ``tolerance`` is for each sample, as in :meth:`reliability`, but 1e-4 by default.

        >>> import reltool as rt
        >>> round(rt.parallel("a", "b").uncertainty({("a", "b"): rt.uniform(0, 0.3)}).mean, 4)
        0.03
        """
        from reltool.studies.uncertainty import uncertainty

        warn_of_doubts(self._problem)
        return uncertainty(self._solving(tolerance, max_memory), parameters, samples, seed, time)

    def estimate(
        self,
        *,
        time: float | None = None,
        failure: Any = None,
        relative_error: float = 0.05,
        confidence: float = 0.95,
        max_samples: int | None = None,
        seed: int = 0,
        executor: Executor | None = None,
    ) -> Estimate:
        """A simulated unreliability with a confidence ``interval``, for what is too wide to solve.

        It samples until the interval is within ``relative_error`` of the estimate, or up to
        ``max_samples`` (by default, a fixed amount of work); ``converged`` says which. The seed
        alone decides the result, whatever the ``executor``.

        >>> import reltool as rt
        >>> found = rt.k_of_n(2, "a", "b", "c", failure=1e-6).estimate(relative_error=0.01)
        >>> f"{found.unreliability:.0e}", found.exact
        ('3e-12', False)
        """
        probabilities = probabilities_for(
            self._problem, time, self._checked(failure), time is not None
        )
        found = self._solver.estimate(
            probabilities,
            executor,
            relative_error=relative_error,
            confidence=confidence,
            max_samples=max_samples,
            seed=seed,
        )
        return with_caveat(found, self._problem.circuit)

    def bounds(
        self,
        *,
        time: float | None = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Bounds:
        """Guaranteed ``(low, high)`` bounds on the reliability and on the unreliability.

        They are as narrow as ``tolerance`` asks, as in :meth:`reliability`, or a TooLargeError
        gives what was reached. Without one they are what some seconds can prove, and never refused.
        A function's are what its ``max_calls`` bought, with a warning if they miss the tolerance.

        >>> import reltool as rt
        >>> low, high = rt.k_of_n(2, "a", "b", "c", failure=0.1).bounds().unreliability
        >>> low - 1e-15 <= 0.028 <= high + 1e-15
        True
        """
        from reltool.studies.guaranteed import best_bounds, bounds_within

        probabilities = probabilities_for(
            self._problem, time, self._checked(failure), time is not None
        )
        solver = self._solving(tolerance, max_memory)
        found = (best_bounds if tolerance is None else bounds_within)(solver, probabilities)
        return with_caveat(found, self._problem.circuit)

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

        ``method`` is ``"tree"``, ``"blocking"``, ``"levels"``, ``"propagation"``, ``"search"``,
        ``"diagram"`` or ``"probing"``. ``max_order`` keeps the sets of at most that size, and
        ``limit`` the method's first so many. ``executor`` splits a search over workers, and must
        stay open while the sets are read.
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

        ``method`` is ``"fault-tree"``, ``"search"``, ``"diagram"`` or ``"probing"``.
        ``keep_groups`` keeps the cuts that leave the sources connected to each other, and the
        targets too. The other arguments are those of :meth:`paths`.
        """
        solver = self._solver.within(max_memory)
        return solver.family("cuts", method, max_order, limit, executor, keep_groups)

    def paths_by_pair(self, method: str = "auto") -> dict[tuple[Hashable, Hashable], Family]:
        """The minimal paths of each source and target, as if they were alone, within any limits."""
        origin = self._origin("paths_by_pair")
        if not isinstance(origin.requirement, Reach):
            raise ModelError("paths_by_pair needs sources and targets: use connect()")
        limits = origin.requirement.limits
        return {
            (source, target): self._derived(
                rewire(self._problem, origin.network, Reach((source,), (target,), "any", limits))
            ).paths(method)
            for source in origin.requirement.sources
            for target in origin.requirement.targets
        }

    def routes(self, *, max_links: int | None = None, by: By | None = None) -> Iterator[Route]:
        """The simple paths from each source to each target, with their nodes, links and weight.

        They meet the system's limits. ``by`` says what a route's weight adds up, as in
        :meth:`shortest_route`.
        """
        from reltool.paths.routes import routes

        most = None if max_links is None else whole_number(max_links, "max_links")
        return routes(self._problem, most, by)

    def shortest_route(self, *, by: By | None = None) -> Route | None:
        """The simple route of least weight, under any weights, or None when there is no route.

        ``by`` is ``"weight"``, ``"length"`` (km) or ``"links"``, which counts 1 for each. By
        default it is the weight or, where no link has one, the number of links, with a warning if
        they have lengths.
        """
        from reltool.paths.routes import best_route

        return best_route(self._problem, False, by)

    def longest_route(self, *, by: By | None = None) -> Route | None:
        """The simple route of greatest weight, or None. See :meth:`shortest_route`."""
        from reltool.paths.routes import best_route

        return best_route(self._problem, True, by)

    def reduction(self) -> Reduction:
        """The nodes and links that graph reduction removes. None of them matters to the system."""
        from reltool.paths.reduction import reduce_network

        return reduce_network(self._problem)

    def check_duality(self, *, max_memory: int | str | None = None) -> Verdict:
        """Prove that the cuts are exactly the minimal transversals of the paths.

        Both are also held against the system itself, and the verdict's ``check`` says how.
        """
        return with_caveat(self._solver.within(max_memory).check_duality(), self._problem.circuit)

    def analyze(
        self,
        *,
        time: float | None = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Summary:
        """Reliability, paths, cuts, single points of failure and duality. Print the result.

        ``tolerance`` is for the probability, the importances and the outages, as in
        :meth:`reliability`. Where it is out of reach, the summary says what it found instead.
        """
        from reltool.studies.summarizing import summarize

        with warning_once(self._problem):
            return summarize(self._solving(tolerance, max_memory), time=time)

    def explain(self) -> str:
        """Say what the reductions leave, what each method offers, and which ``"auto"`` takes.

        It plans, and solves nothing. Its last part gives the time of the work done so far.

        >>> import reltool as rt
        >>> print(rt.load("models/bridge.csv").connect("s", "t").explain())  # doctest: +ELLIPSIS
        System       5 components; 4 nodes and 5 links
        ...
        """
        from reltool.methods.explanation import explanation

        return explanation(self._solver)

    def fault_tree(self) -> FaultTree:
        """The simplified fault tree, with each gate's expression, as text or DOT."""
        from reltool.symbolic.fault_tree.gate_tree import fault_tree

        return fault_tree(self._in_gates("the simplified fault tree"))

    @overload
    def formula(self, *, common: bool = False, latex: Literal[True]) -> str: ...
    @overload
    def formula(self, *, common: bool = False, latex: bool = False) -> Any: ...
    def formula(self, *, common: bool = False, latex: bool = False) -> Any:
        """The reliability as a sympy polynomial in each component's probability of working.

        With ``common``, every component has the one probability ``p``. With ``latex``, the result
        is LaTeX text, in which any name is safe. Substitute exact numbers, such as
        ``sympy.Rational("0.9")``: floats lose every digit in a large one, as in :meth:`polynomial`.
        """
        from reltool.symbolic.algebra.formula import formula
        from reltool.symbolic.algebra.formula_text import as_latex

        self._problem.two_state("the formula")
        problem = self._solver.lowered().problem if common else self._in_gates("the formula")
        found = formula(problem, common, self._solver.polynomial() if common else None)
        return as_latex(found, common) if latex else found

    def polynomial(self, *, max_memory: int | str | None = None) -> list[int]:
        """The reliability's integer coefficients in one common p, from the constant term up.

        Do not evaluate it in floats, as ``numpy.polyval`` does. The coefficients are huge and
        alternate in sign, so rounding swamps the sum: an 8 by 8 grid gives about -2e8. Evaluate it
        exactly, with p as a ``Fraction``, and round last. For values alone,
        ``reliability(failure=1 - p)`` is safe and faster.

        >>> from fractions import Fraction
        >>> import reltool as rt
        >>> coefficients = rt.k_of_n(50, range(100)).polynomial()
        >>> p = Fraction("0.6")
        >>> round(float(sum(c * p**k for k, c in enumerate(coefficients))), 6)
        0.983238
        """
        return self._solver.within(max_memory).polynomial()

    def to_sympy(self) -> Any:
        """The structure function as a sympy expression, in which true means works."""
        from reltool.symbolic.algebra.expressions import to_sympy

        return to_sympy(self._in_gates("to_sympy()"))

    def to_pyeda(self) -> Any:
        """The structure function as a pyeda expression, in which true means works."""
        from reltool.symbolic.algebra.expressions import to_pyeda

        return to_pyeda(self._in_gates("to_pyeda()"))

    def given(self, failed: object = (), working: object = ()) -> System:
        """The system that is left when these components, one or several, are known to be so.

        >>> System.from_paths([{"a"}, {"b"}], failure=0.25).given(failed="a").reliability()
        0.75
        """
        return self._derived(self._problem.given(names_in(failed), names_in(working)))

    def with_shared_risk(self, name: str, members: Iterable[Hashable], **failure: Any) -> System:
        """This system with one more event, as in :meth:`Network.add_shared_risk`."""
        model = failure_model(plain_model(failure, f"shared risk {name!r}"))
        return self._derived(with_risk(self._problem, name, members, model, None))

    def with_common_cause(
        self,
        name: str,
        members: Iterable[Hashable],
        beta: Probability | str | None = None,
        *,
        mgl: Iterable[Probability | str] | None = None,
        alpha: Iterable[Probability | str] | None = None,
    ) -> System:
        """This system with a common cause, as in :meth:`Network.add_common_cause`."""
        stated = stated_cause(*plain_shares([beta, mgl, alpha], f"common cause {name!r}"))
        return self._derived(with_risk(self._problem, name, members, None, *stated))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the system atomically as an Open-PSA fault tree, to a file ending in ``.xml``."""
        from reltool.formats.writing.saving import save_system

        save_system(self._problem.two_state("a fault tree's file"), self._solver.gates_alone, path)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.1.0 had a whole Network in the origin, and a tree's reading here.
        solver, reading = state["_solver"], state.pop("_reading", None)
        problem, origin = solver.problem, solver.problem.origin
        if origin is not None and isinstance(origin.network, HoldsNetwork):
            origin = replace(origin, network=data_of(origin.network))
            problem = rewire(problem, origin.network, origin.requirement)
            reading = origin.network.reading
        if problem is not solver.problem or reading is not None:
            state["_solver"] = Solver(replace(problem, reading=reading), solver.max_memory)
        vars(self).update(state)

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
        return f"<System{f' {about}' if about else ''}: {len(problem.parts):,} components>"

    def _derived(self, problem: Problem) -> System:
        return System(problem, self._solver.max_memory)

    @property
    def _problem(self) -> Problem:
        return self._solver.problem

    def _in_gates(self, what: str) -> Problem:
        """The problem in the gates that the symbolic layer knows."""
        self._problem.two_state(what)
        return self._solver.monotone(what).lowered().problem

    def _origin(self, what: str) -> Origin:
        if self._problem.origin is None:
            raise ModelError(f"{what} needs a network, and this system has none")
        return self._problem.origin

    def _checked(self, failure: Any) -> Any:
        """A call's ``failure=`` in plain numbers, after a warning of any doubtful data in use."""
        failure = plain_failure(failure, self.components)
        warn_of_doubts(self._problem, failure)
        return failure

    def _outcome(
        self,
        method: str,
        time: Any,
        failure: Any,
        tolerance: float | None,
        max_memory: int | str | None,
        available: bool = False,
    ) -> Outcome:
        solver, failure = self._solving(tolerance, max_memory), self._checked(failure)
        if holds_arrays(time) or holds_arrays(failure):
            from reltool.studies.batch import batch_outcome

            return Outcome(*batch_outcome(solver, method, time, failure, available)[:2])
        return solver.outcome(probabilities_for(self._problem, time, failure, available), method)

    def _solving(self, tolerance: float | None, max_memory: int | str | None) -> Solver:
        return self._solver.within(max_memory).aiming(aim_for(tolerance))


def _failing(problem: Problem, failure: object) -> Problem:
    return filled_in(problem, plain_failure(failure, problem.parts))


def solver_of(system: System) -> Solver:
    """What the layers below work on."""
    return system._solver


def problem_of(system: System) -> Problem:
    return solver_of(system).problem


def within(system: System, max_memory: int | str | None, tolerance: float | None = None) -> System:
    """The same system under another budget and tolerance, sharing what has been built."""
    twin = System.__new__(System)
    twin.__dict__ = system.__dict__ | {"_solver": system._solving(tolerance, max_memory)}
    return twin
