"""The half of ``System`` that asks for numbers. It dispatches, and holds no algorithm."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from reltool.model.chances import Outcome, chances_of
from reltool.model.errors import ModelError, ReltoolWarning
from reltool.model.problem import Origin, Problem
from reltool.solver import Solver
from reltool.studies.measure import chances_for, outcome

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.studies.bounds import Bounds
    from reltool.studies.estimate import Estimate
    from reltool.studies.outages import Outages
    from reltool.studies.table import Table
    from reltool.studies.uncertainty import Uncertainty


class Studies:
    """The probabilities of a system, and the studies built on them."""

    _solver: Solver

    def reliability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The exact probability that the system works: a Fraction when the inputs are.

        ``method`` is ``"diagram"``, ``"sympy"``, ``"pyeda"`` or ``"disjoint-products"``. ``time``
        is in hours. ``failure`` replaces failure probabilities: one for all, or some by name.
        Repairable components stand at their long-run unavailability, and take no ``time``.

        Arrays give an array, at the cost of one pass over the diagram for each entry. ``time`` and
        the values in ``failure`` broadcast together; ``failure`` may also have a row for each
        vector, with a column for each of :attr:`components` or one for them all.

        >>> import reltool as rt
        >>> rt.parallel("a", "b", failure=0.5).reliability(failure={"a": [0, 0.5, 1]}).tolist()
        [1.0, 0.75, 0.5]
        """
        return self._outcome(method, time, failure, max_memory).up

    def unreliability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The probability that the system fails, computed directly, so it is good at 1e-18 too."""
        return self._outcome(method, time, failure, max_memory).down

    def availability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The probability that the system is up ``time`` hours from new, or in the long run.

        Components are repaired independently. In the long run, one with a life and no repair has
        failed, which a warning says. The arguments are those of :meth:`reliability`.

        >>> import reltool as rt
        >>> pump = rt.series("pump", failure={"pump": {"mttf": 96, "mttr": 32}})
        >>> pump.availability(), pump.availability(time=0)
        (0.75, 1.0)
        """
        return self._outcome(method, time, failure, max_memory, available=True).up

    def unavailability(
        self,
        method: str = "auto",
        *,
        time: Any = None,
        failure: Any = None,
        max_memory: int | str | None = None,
    ) -> Any:
        """The complement of :meth:`availability`, computed directly."""
        return self._outcome(method, time, failure, max_memory, available=True).down

    def mttf(self, *, failure: Any = None, max_memory: int | str | None = None) -> float:
        """The mean time to failure in hours, to about ten digits. It may be infinite.

        Every component needs a rate or a life, and no repair. It costs some hundreds of passes.

        >>> import reltool as rt
        >>> round(rt.parallel("a", "b", failure=dict.fromkeys("ab", {"mttf": 1000})).mttf(), 6)
        1500.0
        """
        from reltool.studies.mean_life import mean_life

        return mean_life(self._solver.within(max_memory), failure)

    def outages(self, *, failure: Any = None, max_memory: int | str | None = None) -> Outages:
        """The long-run failure frequency, mean up and down times, and minutes lost a year.

        Every component needs a rate and a repair time.

        >>> import reltool as rt
        >>> line = {"rate": 1e-4, "mttr": 8}
        >>> round(rt.parallel("a", "b", failure={"a": line, "b": line}).outages().mean_down_time, 9)
        4.0
        """
        from reltool.studies.outages import outages

        return outages(self._solver.within(max_memory), failure)

    def importance(
        self, *, time: float | None = None, failure: Any = None, max_memory: int | str | None = None
    ) -> Table:
        """Each component's importance, by name, the most critical first.

        With Q the system's unreliability, q the component's, and Q1 and Q0 the system's with the
        component down and up: ``birnbaum`` is Q1 - Q0, ``criticality`` (Q - Q0) / Q,
        ``fussell_vesely`` q Q1 / Q (the diagnosis factor), ``raw`` Q1 / Q, ``rrw`` Q / Q0, and
        ``structural`` is Birnbaum's with every q at 1/2. A ratio may be infinite; 0 / 0 is 1 for
        ``raw`` and ``rrw``, and 0 for the others. All come from two passes each way.

        >>> import reltool as rt
        >>> row = rt.parallel("a", "b", failure=0.25).importance()["a"]
        >>> row.birnbaum, row.raw, row.rrw
        (0.25, 4.0, inf)
        """
        from reltool.studies.importance import importance

        chances = chances_of(self._problem, time, failure)
        table = importance(self._solver.within(max_memory), chances)
        for note in table._notes:
            warnings.warn(note, ReltoolWarning, stacklevel=2)
        return table

    def pairs(
        self,
        source: Hashable = None,
        *,
        time: float | None = None,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Table:
        """The reliability from ``source`` to every other node, or between all pairs of nodes.

        The keys are (source, target), in both orders only where there are one-way links. The
        system's own requirement plays no part, and its :meth:`given` assumptions hold. With repair,
        the columns are ``availability`` and ``unavailability``. Each pair is solved on its own.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", failure=0.5), net.add_link("b", "c", failure=0.5)
        >>> net.connect_all().pairs()["a", "c"].reliability
        0.25
        """
        from reltool.studies.pairs import pairs

        return pairs(self._solver.within(max_memory), self._origin("pairs"), source, time, executor)

    def rank_links(
        self,
        candidates: object,
        *,
        link_failure: object = None,
        time: float | None = None,
        max_memory: int | str | None = None,
        executor: Executor | None = None,
    ) -> Table:
        """What each new link alone would ``gain``: the fall in unreliability, largest first.

        ``candidates`` is a Network, or a list of ``(from, to)``, ``(from, to, failure)`` or
        ``(from, to, {keywords of add_link})``, between nodes that exist. ``link_failure`` serves
        those without a failure model. Each candidate costs one diagram.

        >>> import reltool as rt
        >>> net = rt.Network()
        >>> _ = net.add_link("a", "b", failure=0.5), net.add_link("b", "c", failure=0.5)
        >>> net.connect("a", "c").rank_links([("a", "b", 0.5), ("a", "c", 0.5)])["a-c"].gain
        0.375
        """
        from reltool.studies.candidates import rank_links

        solver, origin = self._solver.within(max_memory), self._origin("rank_links")
        return rank_links(solver, origin, candidates, link_failure, time, executor)

    def uncertainty(
        self,
        parameters: object,
        *,
        samples: int = 1000,
        seed: int = 0,
        time: float | None = None,
        max_memory: int | str | None = None,
    ) -> Uncertainty:
        """The mean and percentiles of the unreliability, by seeded Latin hypercube sampling.

        ``parameters`` is one distribution for each component on its own, or maps a name to the
        distribution of its failure probability, or to some such as ``{"rate": ..., "mttr": ...}``.
        A tuple of names shares one draw. A few probabilities above 1 count as 1, with a warning.

        >>> import reltool as rt
        >>> round(rt.parallel("a", "b").uncertainty({("a", "b"): rt.uniform(0, 0.3)}).mean, 4)
        0.03
        """
        from reltool.studies.uncertainty import uncertainty

        return uncertainty(self._solver.within(max_memory), parameters, samples, seed, time)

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
        from reltool.studies.estimate import estimate

        return estimate(
            self._solver,
            chances_for(self._problem, time, failure, False),
            relative_error=relative_error,
            confidence=confidence,
            max_samples=max_samples,
            seed=seed,
            executor=executor,
        )

    def bounds(
        self, *, time: float | None = None, failure: Any = None, max_memory: int | str | None = None
    ) -> Bounds:
        """Guaranteed ``(low, high)`` bounds on the reliability and on the unreliability.

        >>> import reltool as rt
        >>> low, high = rt.k_of_n(2, "a", "b", "c", failure=0.1).bounds().unreliability
        >>> low - 1e-15 <= 0.028 <= high + 1e-15
        True
        """
        from reltool.studies.bounds import bounds

        chances = chances_for(self._problem, time, failure, False)
        return bounds(self._solver.within(max_memory), chances)

    @property
    def _problem(self) -> Problem:
        return self._solver.problem

    def _origin(self, what: str) -> Origin:
        if self._problem.origin is None:
            raise ModelError(f"{what} needs a network, and this system has none")
        return self._problem.origin

    def _outcome(
        self,
        method: str,
        time: Any,
        failure: Any,
        max_memory: int | str | None,
        available: bool = False,
    ) -> Outcome:
        return outcome(self._solver.within(max_memory), method, time, failure, available)
