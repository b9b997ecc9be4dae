"""The System class. It checks arguments and delegates each analysis to a lower layer."""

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
from reltool.model.probabilities import Outcome, Probabilities, probabilities_of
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
    """An immutable Boolean function of named components, each with a failure model.

    Create one with :meth:`Network.connect`, a ``from_...`` method, :func:`series` or
    :func:`load_fault_tree`. ``a & b`` works when both systems work, and ``a | b`` when either does.
    A system is monotone unless it comes from a fault tree with negation or a non-monotone function.

    Times are in hours. ``max_memory`` is a number of bytes or text such as ``"2G"``, and defaults
    to half of the free memory. A method that would exceed it raises TooLargeError.
    """

    def __init__(self, problem: Problem, max_memory: int | str | None = None) -> None:
        self._solver = Solver(problem, max_memory)

    @classmethod
    def from_paths(cls, sets: Iterable[Iterable[Hashable]], failure: object = None) -> System:
        """Create the system that works when all members of at least one path set work.

        Each set lists component names, and need not be minimal. A 0/1 matrix is not accepted.
        ``sets`` may also be a :class:`Family` with no set missing.

        ``failure`` is a probability or a failure model, such as ``{"rate": 1e-5, "mttr": 8}``, for
        all components, or a mapping from each name to its own. Values may have units, as in
        :meth:`Network.add_link`.

        >>> System.from_paths([{"a"}, {"b"}], failure=0.5).reliability()
        0.75
        """
        return cls(_with_failure_data(problem_of_sets(sets, "paths"), failure))

    @classmethod
    def from_cuts(cls, sets: Iterable[Iterable[Hashable]], failure: object = None) -> System:
        """Create the system that fails when all members of at least one cut set fail.

        The arguments are as in :meth:`from_paths`.
        """
        return cls(_with_failure_data(problem_of_sets(sets, "cuts"), failure))

    @classmethod
    def from_expression(cls, expression: Any, failure: object = None) -> System:
        """Create a system from a monotone sympy or pyeda expression, where true means working."""
        from reltool.symbolic.algebra.expressions import from_expression

        return cls(_with_failure_data(from_expression(expression), failure))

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
        """Create the system that works when ``function(failed)`` is true, as for a simulator.

        ``failed`` is a frozenset of component names, as text. If ``components`` is a
        :class:`Network`, its failure models and shared risks are used, and ``failed`` holds the
        links and nodes that are down. To save calls, the function may return ``(True, used)`` or
        ``(False, blamed)``: a path set that is working, or a cut set that has failed.

        No state is evaluated twice, and ``max_calls`` limits the calls of all analyses together.
        ``cache`` is a file that saves the answers for later runs, and ``executor`` runs calls in
        parallel.

        Results assume that the function is monotone. Some calls test this, and a contradiction
        raises ModelError. ``monotone=False`` drops the assumption, and needs far more calls.

        >>> def works(failed):
        ...     return sum(mw for unit, mw in units.items() if unit not in failed) >= 100
        >>> units = {"coal": 100, "gas": 60, "hydro": 50}
        >>> system = System.from_function(works, units, failure=0.1)
        >>> list(system.cuts().tuples()), round(system.unreliability(), 9)
        ([('coal', 'gas'), ('coal', 'hydro')], 0.019)
        """
        problem = problem_of_function(function, components, monotone, max_calls, cache, executor)
        return cls(_with_failure_data(problem, failure))

    @property
    def components(self) -> tuple[str, ...]:
        """The sorted names of all components that can fail."""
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
        """Return the probability that the system works, at ``time`` if one is given.

        With repairable components this is the steady-state availability, and ``time`` is an error.
        ``failure`` replaces the failure data for this call: one value for all components, or a
        mapping by name. An exact result from Fraction inputs is a Fraction.

        ``method`` is ``"auto"``, ``"diagram"``, ``"decomposition"``, ``"sweep"``, ``"probing"``, or
        one of the symbolic methods ``"sympy"``, ``"pyeda"`` and ``"disjoint-products"``.

        ``tolerance`` is the guaranteed error, relative to the smaller of reliability and
        unreliability. 0 asks for the exact value. By default the result is exact if that takes
        about a second, and otherwise within 1e-9. If the tolerance cannot be met, TooLargeError
        reports the bounds reached.

        ``time`` and the values in ``failure`` may be arrays, which broadcast together and give an
        array. ``failure`` may also be a matrix with a row for each case, and either one column or a
        column for each of :attr:`components`.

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
        """Return the probability that the system fails. See :meth:`reliability` for the arguments.

        It is computed directly, not as 1 - R, so very small values keep their precision.
        """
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
        """Return the probability that the system is up at ``time``, or in the steady state.

        Components start new and are repaired independently. In the steady state, a component with a
        lifetime and no repair is down, which causes a warning. The arguments are as in
        :meth:`reliability`.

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
        """Return the complement of :meth:`availability`, computed directly."""
        return self._outcome(method, time, failure, tolerance, max_memory, available=True).down

    def mttf(
        self,
        *,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> float:
        """Return the mean time to failure in hours, which may be infinite.

        Every component needs a failure rate or a lifetime distribution, and no repair.
        ``tolerance`` is the acceptable relative error. By default the result has about ten correct
        digits, or six for a strongly meshed network. 0 asks for ten digits, which costs several
        hundred exact reliability calculations.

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
        """Return the steady-state failure frequency, mean up and down times, and yearly downtime.

        Every component needs a failure rate and a repair time. ``tolerance`` is as in
        :meth:`reliability`, and bounds the relative error of every result.

        >>> import reltool as rt
        >>> line = {"rate": 1e-4, "mttr": 8}
        >>> round(rt.parallel("a", "b", failure={"a": line, "b": line}).outages().mean_down_time, 9)
        4.0
        """
        from reltool.studies.outages import outages

        solver, failure = self._solving(tolerance, max_memory), self._read_failure(failure)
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
        """Return the probability that a flow cannot meet its demand, and the expected shortfall.

        The system must come from :meth:`Network.flow` or :func:`at_least`. ``demand`` replaces its
        total demand, of which each node keeps its share. For an array of hourly loads, the sums of
        the two results are LOLE and EENS, and ``tolerance`` (see :meth:`reliability`) applies to
        those sums.

        >>> import reltool as rt
        >>> short = rt.at_least(3, {"a": 2, "b": 2}, failure=0.5).shortfall([1, 3])
        >>> short.probability.tolist(), short.expected.tolist()
        ([0.25, 0.75], [0.25, 1.25])
        """
        from reltool.studies.shortfall import shortfall

        probabilities = self._probabilities(time, failure)
        return shortfall(self._solving(tolerance, max_memory), probabilities, demand)

    def importance(
        self,
        *,
        time: float | None = None,
        failure: Any = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Table:
        """Return a table of importance measures by component, the most critical first.

        Let q be the component's unreliability and Q the system's. Q1 and Q0 are the values of Q
        with the component down and up, or at its lowest and highest capacity level.

        - ``birnbaum`` is Q1 - Q0, and ``structural`` is the same with all states equally likely.
        - ``criticality`` is (Q - Q0) / Q, and ``fussell_vesely`` is the diagnosis factor q Q1 / Q.
        - ``raw`` (risk achievement worth) is Q1 / Q, and ``rrw`` (risk reduction worth) is Q / Q0.

        A ratio may be infinite. 0 / 0 is 1 for ``raw`` and ``rrw``, and 0 for the others.

        ``tolerance`` is the absolute error allowed in ``criticality`` and ``fussell_vesely``, with
        the same default as in :meth:`reliability`. The title of an inexact table gives each
        column's error bound, and its ``structural`` may be nan. A value that cannot be found to
        three digits, or to a looser tolerance, is nan and causes a warning.

        >>> import reltool as rt
        >>> row = rt.parallel("a", "b", failure=0.25).importance()["a"]
        >>> row.birnbaum, row.raw, row.rrw
        (0.25, 4.0, inf)
        """
        from reltool.studies.importance import importance
        from reltool.studies.result_table import notes_of

        probabilities = probabilities_of(self._problem, time, self._read_failure(failure))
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
        """Return the reliability from ``source`` to every other node, or between all node pairs.

        The table's keys are (source, target). Both orders are listed only if the network has
        one-way links, but either can be looked up. The system's own terminals are ignored; its
        limits on routes and :meth:`given` assumptions apply. With repair, the columns are
        ``availability`` and ``unavailability``.

        The cost is about one reliability calculation per source, or one per pair if routes are
        limited. ``tolerance`` is as in :meth:`reliability`.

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
        """Rank candidate links by ``gain``, the reduction in unreliability from adding each alone.

        ``candidates`` is a Network, or a list of ``(from, to)``, ``(from, to, failure)`` or
        ``(from, to, {keywords of add_link})``. Both nodes must exist. ``link_failure`` is the
        default failure model. Each candidate costs one importance calculation, with ``tolerance``
        as in :meth:`reliability`.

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
        """Choose the set of options that minimizes the unreliability within a budget.

        Among equally good choices, the cheapest is returned. The search is a branch and bound,
        whose time can grow exponentially with the number of options. After ``max_seconds`` it
        returns the best plan so far. A system without a network accepts only renewals.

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
        """Return the mean and percentiles of the unreliability, by Latin hypercube sampling.

        ``parameters`` is one distribution, sampled independently for every component, or a mapping
        by name. Its values are distributions of the failure probability, or mappings such as
        ``{"rate": ..., "mttr": ...}``. A tuple of names shares one sampled value.

        Sampled probabilities above 1 are set to 1 with a warning, or raise ModelError if they
        exceed 5% of a component's samples. ``tolerance`` (see :meth:`reliability`) applies to each
        sample, and defaults to 1e-4.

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
        """Estimate the unreliability by Monte Carlo simulation, with a confidence ``interval``.

        Use this for systems that are too large to solve. Sampling stops when the interval is within
        ``relative_error`` of the estimate, in which case ``converged`` is true, or after
        ``max_samples`` (by default, a fixed amount of work). The result depends on ``seed``, but
        not on ``executor``.

        >>> import reltool as rt
        >>> found = rt.k_of_n(2, "a", "b", "c", failure=1e-6).estimate(relative_error=0.01)
        >>> f"{found.unreliability:.0e}", found.exact
        ('3e-12', False)
        """
        probabilities = self._probabilities(time, failure)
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
        """Return guaranteed ``(low, high)`` bounds on the reliability and the unreliability.

        Without a ``tolerance`` (see :meth:`reliability`), these are the best bounds found in a few
        seconds. If a tolerance cannot be met, TooLargeError reports the bounds reached. A system
        made by :meth:`from_function` instead returns the best bounds that its calls allow, with a
        warning if they miss the tolerance.

        >>> import reltool as rt
        >>> low, high = rt.k_of_n(2, "a", "b", "c", failure=0.1).bounds().unreliability
        >>> low - 1e-15 <= 0.028 <= high + 1e-15
        True
        """
        from reltool.studies.guaranteed import best_bounds, bounds_within

        probabilities = self._probabilities(time, failure)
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
        """Return the minimal path sets: minimal sets of components that keep the system working.

        ``method`` is ``"auto"``, ``"search"``, ``"diagram"``, ``"probing"``, or one of the
        pure-Python algorithms ``"tree"`` (the acyclic paths tree), ``"blocking"`` (Tran Dinh Am et
        al., 1975), ``"levels"`` (Bai, Tian and Zuo, 2016) and ``"propagation"`` (Housni, 2019).

        ``max_order`` keeps the sets with at most that many members. ``limit`` keeps the first sets
        found, which need not be the smallest. ``executor`` divides a search among workers, and must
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
        """Return the minimal cut sets: minimal sets of components whose failure fails the system.

        ``method`` is ``"auto"``, ``"search"``, ``"diagram"``, ``"probing"`` or the pure-Python
        ``"fault-tree"``. ``keep_groups`` keeps only the cut sets that leave the sources connected
        to each other, and likewise the targets. The other arguments are as in :meth:`paths`.
        """
        solver = self._solver.within(max_memory)
        return solver.family("cuts", method, max_order, limit, executor, keep_groups)

    def paths_by_pair(self, method: str = "auto") -> dict[tuple[Hashable, Hashable], Family]:
        """Return the minimal path sets of each (source, target) pair, within any route limits."""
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
        """Iterate over the simple paths from each source to each target, within any route limits.

        Each route has its nodes and links in order, and a weight as defined by ``by`` in
        :meth:`shortest_route`.
        """
        from reltool.paths.routes import routes

        most = None if max_links is None else whole_number(max_links, "max_links")
        return routes(self._problem, most, by)

    def shortest_route(self, *, by: By | None = None) -> Route | None:
        """Return the simple route of least total weight, or None. Weights may be negative.

        ``by`` is ``"weight"``, ``"length"`` (km) or ``"links"`` (their number). The default is the
        weight. If no link has a weight, links are counted, with a warning if they have lengths.
        """
        from reltool.paths.routes import best_route

        return best_route(self._problem, False, by)

    def longest_route(self, *, by: By | None = None) -> Route | None:
        """Return the simple route of greatest total weight, or None. See :meth:`shortest_route`."""
        from reltool.paths.routes import best_route

        return best_route(self._problem, True, by)

    def reduction(self) -> Reduction:
        """Return the nodes and links that graph reduction removes as irrelevant to the system."""
        from reltool.paths.reduction import reduce_network

        return reduce_network(self._problem)

    def check_duality(self, *, max_memory: int | str | None = None) -> Verdict:
        """Check that the minimal cut sets are the minimal transversals of the minimal path sets.

        The sets are also checked against the system itself, as described in :class:`Verdict`.
        """
        return with_caveat(self._solver.within(max_memory).check_duality(), self._problem.circuit)

    def analyze(
        self,
        *,
        time: float | None = None,
        tolerance: float | None = None,
        max_memory: int | str | None = None,
    ) -> Summary:
        """Return a printable summary: reliability, minimal path and cut sets, duality, importance.

        ``tolerance`` is as in :meth:`reliability`, and also applies to the importances and outage
        figures. If it cannot be met, the summary gives bounds or an estimate, and says so.
        """
        from reltool.studies.summarizing import summarize

        with warning_once(self._problem):
            return summarize(self._solving(tolerance, max_memory), time=time)

    def explain(self) -> str:
        """Describe which method ``"auto"`` chooses and why, without solving the system.

        The text gives the size after reduction, each method's guarantee and predicted cost, and the
        time spent so far.

        >>> import reltool as rt
        >>> print(rt.load("models/bridge.csv").connect("s", "t").explain())  # doctest: +ELLIPSIS
        System       5 components; 4 nodes and 5 links
        ...
        """
        from reltool.methods.explanation import explanation

        return explanation(self._solver)

    def fault_tree(self) -> FaultTree:
        """Return the simplified fault tree, which can be printed or written as DOT."""
        from reltool.symbolic.fault_tree.gate_tree import fault_tree

        return fault_tree(self._symbolic("the simplified fault tree"))

    @overload
    def formula(self, *, common: bool = False, latex: Literal[True]) -> str: ...
    @overload
    def formula(self, *, common: bool = False, latex: bool = False) -> Any: ...
    def formula(self, *, common: bool = False, latex: bool = False) -> Any:
        """Return the reliability as a sympy polynomial in the components' reliabilities.

        With ``common``, all components have the same reliability ``p``. With ``latex``, the result
        is LaTeX text, with the names escaped. Substitute exact numbers such as
        ``sympy.Rational("0.9")``, because a large formula loses all precision in floats (see
        :meth:`polynomial`).
        """
        from reltool.symbolic.algebra.formula import formula
        from reltool.symbolic.algebra.formula_text import as_latex

        self._problem.two_state("the formula")
        problem = self._solver.lowered().problem if common else self._symbolic("the formula")
        found = formula(problem, common, self._solver.polynomial() if common else None)
        return as_latex(found, common) if latex else found

    def polynomial(self, *, max_memory: int | str | None = None) -> list[int]:
        """Return the integer coefficients of the reliability polynomial, constant term first.

        Its variable p is the reliability of every component. Do not evaluate it in floats, as
        ``numpy.polyval`` does: the coefficients are huge and alternate in sign, so an 8 by 8 grid
        gives about -2e8. Use a ``Fraction`` for p. If you only need values,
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
        """Return the structure function as a sympy expression, in which true means working."""
        from reltool.symbolic.algebra.expressions import to_sympy

        return to_sympy(self._symbolic("to_sympy()"))

    def to_pyeda(self) -> Any:
        """Return the structure function as a pyeda expression, in which true means working."""
        from reltool.symbolic.algebra.expressions import to_pyeda

        return to_pyeda(self._symbolic("to_pyeda()"))

    def given(self, failed: object = (), working: object = ()) -> System:
        """Return the system with some components fixed as down or up. Pass a name or a list.

        >>> System.from_paths([{"a"}, {"b"}], failure=0.25).given(failed="a").reliability()
        0.75
        """
        return self._derived(self._problem.given(names_in(failed), names_in(working)))

    def with_shared_risk(self, name: str, members: Iterable[Hashable], **failure: Any) -> System:
        """Return this system with a shared risk added. See :meth:`Network.add_shared_risk`."""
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
        """Return this system with a common cause added. See :meth:`Network.add_common_cause`."""
        stated = stated_cause(*plain_shares([beta, mgl, alpha], f"common cause {name!r}"))
        return self._derived(with_risk(self._problem, name, members, None, *stated))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the system atomically as an Open-PSA fault tree, to a file ending in ``.xml``."""
        from reltool.formats.writing.saving import save_system

        save_system(self._problem.two_state("a fault tree file"), self._solver.gates_alone, path)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles of release 0.1.0 hold a whole Network in the origin, and keep a fault tree's
        # record of how it was read in the system.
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
        # Otherwise ``a and b`` would silently evaluate to ``b``.
        raise TypeError("a system has no truth value: combine systems with & and |")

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

    def _symbolic(self, what: str) -> Problem:
        """Return the problem in gates that the symbolic layer supports. Errors name ``what``."""
        self._problem.two_state(what)
        return self._solver.monotone(what).lowered().problem

    def _origin(self, what: str) -> Origin:
        if self._problem.origin is None:
            raise ModelError(f"{what} needs a network, and this system has none")
        return self._problem.origin

    def _read_failure(self, failure: Any) -> Any:
        """Convert a ``failure=`` argument to plain numbers, and warn about implausible data."""
        failure = plain_failure(failure, self.components)
        warn_of_doubts(self._problem, failure)
        return failure

    def _probabilities(self, time: float | None, failure: Any) -> Probabilities:
        return probabilities_for(self._problem, time, self._read_failure(failure), time is not None)

    def _outcome(
        self,
        method: str,
        time: Any,
        failure: Any,
        tolerance: float | None,
        max_memory: int | str | None,
        available: bool = False,
    ) -> Outcome:
        solver, failure = self._solving(tolerance, max_memory), self._read_failure(failure)
        if holds_arrays(time) or holds_arrays(failure):
            from reltool.studies.batch import batch_outcome

            return Outcome(*batch_outcome(solver, method, time, failure, available)[:2])
        return solver.outcome(probabilities_for(self._problem, time, failure, available), method)

    def _solving(self, tolerance: float | None, max_memory: int | str | None) -> Solver:
        return self._solver.within(max_memory).aiming(aim_for(tolerance))


def _with_failure_data(problem: Problem, failure: object) -> Problem:
    return filled_in(problem, plain_failure(failure, problem.parts))


def solver_of(system: System) -> Solver:
    return system._solver


def problem_of(system: System) -> Problem:
    return solver_of(system).problem


def within(system: System, max_memory: int | str | None, tolerance: float | None = None) -> System:
    """Return the system with another memory limit and tolerance, sharing its cached results."""
    twin = System.__new__(System)
    twin.__dict__ = system.__dict__ | {"_solver": system._solving(tolerance, max_memory)}
    return twin
