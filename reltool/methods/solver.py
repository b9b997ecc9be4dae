"""Answers questions about a problem by running the methods that the planner chooses."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar, cast

from reltool.exact import core
from reltool.exact.diagrams.engine import Engine
from reltool.methods import thresholds
from reltool.methods.answer import Answer, Guarantee
from reltool.methods.method import DIAGRAM_GATES, Floats, Job, Method, Question, Request, Wanted
from reltool.methods.native import function_of
from reltool.methods.planner import Attempt, first_choice, plan
from reltool.methods.probing import confirm_witnesses, estimated
from reltool.methods.table import TABLE, named
from reltool.model.circuit import Circuit, CircuitBuilder, Kind, Not, constants_of, not_monotone
from reltool.model.comparison import Comparison
from reltool.model.probabilities import Outcome, Probabilities, Sensitivity
from reltool.model.requirement import Reach
from reltool.model.sets import Batch, unpacked
from reltool.model.wiring import without_limits
from reltool.runtime.errors import (
    ModelError,
    ReltoolError,
    ReltoolWarning,
    TooLargeError,
    whole_number,
)
from reltool.runtime.log import log, stage, verbose
from reltool.runtime.pickling import plainly_pickled
from reltool.runtime.task import check_executor

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reltool.approximate.estimate import Estimate
    from reltool.duality import Verdict
    from reltool.family import Family

_Found = TypeVar("_Found")

# Describing a duality failure lists both families in full, so their size is limited.
_MOST_EXPLAINED = 100_000
_NEAR_UNDERFLOW = 1e-290


def _monotone_solvers(_: Circuit) -> dict[int, Solver | None]:
    """A cache for ``Job.kept``: the results of ``if_monotone``, by memory budget."""
    return {}


def _plan_is_logged(_: Circuit) -> list[bool]:
    """A flag for ``Job.kept``: not empty once the plan has been logged."""
    return []


def _failed_trials(_: Circuit) -> set[object]:
    """A cache for ``Job.kept``: exact trials that hit their limit, and would do so again."""
    return set()


def _is_native(name: str) -> bool:
    return core.available() and (name == "auto" or any(m.native and m.name == name for m in TABLE))


def _answer(method: Method, job: Job, probabilities: Probabilities) -> Answer:
    assert method.reliability is not None
    if isinstance(found := method.reliability(job, probabilities), Answer):
        return found
    return Answer.of_exact(found, method.name, len(probabilities.down))


class Outcomes(NamedTuple):
    """The reliability and unreliability for each row, and whether all rows are exact."""

    up: Floats
    down: Floats
    exact: bool


@plainly_pickled
class Solver(Job):
    """A job that answers questions. Every analysis of a ``System`` goes through one."""

    def if_monotone(self) -> Self | None:
        """An equivalent solver without NOT gates, or None if none can be found."""
        if self.problem.circuit.monotone:
            return self
        core.require("a system with NOT gates")
        if self.is_probed:
            return None
        budget = min(self.max_memory or thresholds.MONOTONY_BYTES, thresholds.MONOTONY_BYTES)
        if budget not in (twins := self.kept(_monotone_solvers)):
            twin = None
            with suppress(TooLargeError):
                function = function_of(self.within(budget))
                if function.size <= thresholds.GATED_DECISIONS and function.is_monotone():
                    circuit = function.as_gates(len(self.problem.names))
                    twin = type(self)(replace(self.problem, circuit=circuit))
            twins[budget] = twin
        found = twins[budget]
        if found is None:
            return None
        return cast("Self", found.within(self.max_memory).aiming(self.aim))

    def monotone(self, what: str, probabilities: Probabilities | None = None) -> Self:
        """An equivalent solver without NOT gates, or a ``ModelError`` naming the task ``what``.

        With ``probabilities``, components that are certainly up or down are first made constants.
        """
        solver, circuit = self, self.problem.circuit
        if (
            probabilities is not None
            and not circuit.monotone
            and (constants := constants_of(*probabilities))
        ):
            circuit = circuit.with_constants(constants)
            solver = type(self)(replace(self.problem, circuit=circuit), self.max_memory)
            solver = solver.aiming(self.aim)
        if (twin := solver.if_monotone()) is None:
            raise not_monotone(what)
        return twin

    def outcome(self, probabilities: Probabilities, method: str = "auto") -> Outcome:
        return self.answer(probabilities, method).outcome

    def answer(self, probabilities: Probabilities, method: str = "auto") -> Answer:
        """The reliability and unreliability to the solver's aim, with the method that was used."""
        if not self._takes("reliability", method):
            solver = self.monotone(f"the method {method!r}", probabilities)
            return solver.answer(probabilities, method)
        solver = self.settled(*probabilities) if _is_native(method) else self
        known = None

        def work(chosen: Method, job: Job) -> Answer:
            nonlocal known
            known = _answer(chosen, job, probabilities).narrowed_by(known)
            return known

        def suffices(answer: Answer) -> bool:
            return self.aim.enough is None or answer.within(self.aim.enough)

        found = solver._follow_plan(Request("reliability", probabilities), method, work, suffices)
        _note_underflow(self.problem.circuit, probabilities, found)
        return found

    def outcomes(self, down: Floats, up: Floats, method: str = "auto") -> Outcomes:
        """The outcome for each row of components' probabilities."""
        import numpy as np

        def work(chosen: Method, job: Job) -> Outcomes:
            if chosen.batch is not None and len(down) > 1:
                # Solving the rows one by one needs far less memory.
                with suppress(TooLargeError):
                    return Outcomes(*chosen.batch(job, down, up), True)
            if job.aim.limit and len(down):
                job = job.aiming(job.aim._replace(limit=job.aim.limit / len(down)))
            vectors = (Probabilities(q.tolist(), p.tolist()) for q, p in zip(down, up, strict=True))
            rows = [_answer(chosen, job, probabilities) for probabilities in vectors]
            ups, downs = np.array([row.up for row in rows]), np.array([row.down for row in rows])
            return Outcomes(ups, downs, all(row.exact for row in rows))

        if not self._takes("reliability", method):
            return self.monotone(f"the method {method!r}").outcomes(down, up, method)
        worst_down, worst_up = down.max(axis=0, initial=0), up.min(axis=0, initial=1)
        worst = Probabilities(worst_down.tolist(), worst_up.tolist())
        solver = self.settled(worst.down, up.max(axis=0, initial=0)) if _is_native(method) else self
        return solver._follow_plan(Request("reliability", worst, len(down)), method, work)

    def sensitivity(self, probabilities: Probabilities, method: str = "auto") -> Sensitivity:
        def work(chosen: Method, job: Job) -> Sensitivity:
            assert chosen.importance is not None
            return chosen.importance(job, probabilities)

        return self._follow_plan(Request("importance", probabilities.as_floats()), method, work)

    def estimate(
        self, probabilities: Probabilities, executor: Executor | None, **settings: Any
    ) -> Estimate:
        from reltool.approximate.estimate import estimate

        if self.may_probe:
            check_executor(executor)
            return estimated(self.settled(*probabilities), probabilities, executor, **settings)
        problem = self.monotone("an estimate", probabilities).lowered().problem
        return estimate(problem, probabilities, self.budget, executor=executor, **settings)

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
        from reltool.methods.vector_sets import vector_sets
        from reltool.model.listing import first_of, those_of

        if not self.problem.circuit.monotone and not (self.is_probed and kind == "cuts"):
            if kind == "paths":
                twin: Solver | None = self.monotone("finding minimal path sets")
            elif executor is not None or not self._takes(kind, method):
                twin = self.monotone("a search" if executor else f"the method {method!r}")
            else:
                twin = self.if_monotone()
            if twin is not None:
                return twin.family(kind, method, max_order, limit, executor, keep_groups)
        check_executor(executor)
        if executor is not None:
            core.require("listing sets with several workers")
        max_order = None if max_order is None else whole_number(max_order, "max_order")
        limit = None if limit is None else whole_number(limit, "limit")
        with stage(f"the {kind}", self.ledger):
            attempt = first_choice(self, Request(kind), method)
            self._log(Request(kind), attempt)
            chosen = attempt.offer.method
            if executor is not None and not chosen.takes_executor:
                raise ModelError(
                    f"only the method 'search' can use several workers, not {method!r}"
                )
            keeps_groups = self._group_test() if keep_groups else None
            job = self if chosen.lowers_for_sets else self.lowered(chosen.gates)
            find, wanted = partial(getattr(chosen, kind), job), Wanted(kind, max_order, executor)
            sets = vector_sets(self, wanted, find) if self.problem.chains else find(wanted)
        if keeps_groups is not None:
            sets = those_of(sets, keeps_groups)
        if limit is not None:
            sets = first_of(sets, limit)
        recipe = FamilyRecipe(self, kind, method, max_order, limit, keep_groups)
        return Family(self.problem, kind, sets, chosen.name, self.max_memory, recipe)

    def check_duality(self) -> Verdict:
        from reltool.duality import Verdict, check_duality, verdict_of

        if not self.problem.circuit.monotone:
            return self.monotone("the duality check").check_duality()
        if self.is_probed:
            whole = self.aiming(self.aim._replace(needs_whole_lists=True))
            verdict = check_duality(list(whole.family("paths")), list(whole.family("cuts")))
            if not verdict:
                return verdict
            return replace(verdict, check="circuit" if confirm_witnesses(self) else "sampled")
        if self.has_flows:
            from reltool.methods.flow_duality import flow_duality

            return flow_duality(self)
        if not core.usable():
            listed = self.family("paths"), self.family("cuts")
            if not (verdict := check_duality(*listed)):
                return verdict
            # Dual lists of true path sets and true cut sets define the system's function.
            problem, works = self.problem, self.problem.circuit.works
            downs = (frozenset(problem.names) - path for path in listed[0]), iter(listed[1])
            for sets, expected in zip(downs, (True, False), strict=True):
                if any(works(map(problem.index, down)) != expected for down in sets):
                    raise ReltoolError(
                        "the sets are not dual to the system. This is a bug in reltool"
                    )
            return replace(verdict, check="circuit")
        from reltool.exact.transversals import compare_families, tried_on

        job, spelled = self.lowered(DIAGRAM_GATES), self.lowered().problem.circuit
        comparison, check, paths, cuts = compare_families(job.kept(Engine), spelled, job.max_memory)
        if comparison == Comparison():
            if self.problem.circuit.opaque_kinds:
                check = check if confirm_witnesses(self) else "sampled"
            elif job is not self:
                # The checks so far used the lowered circuit, and would miss a bug in the lowering.
                check = tried_on(self.problem.circuit, paths, cuts, thresholds.TRIED_INPUTS)
            return Verdict(True, None, check)
        if paths.count() + cuts.count() > _MOST_EXPLAINED:
            raise ReltoolError(f"the sets are not dual ({comparison}). This is a bug in reltool")
        return verdict_of(
            comparison, self.problem.names, unpacked(paths.batches()), unpacked(cuts.batches())
        )

    def polynomial(self) -> list[int]:
        """The reliability as a polynomial in one common p: its coefficients, constant first."""
        self.problem.two_state("the polynomial")
        if core.usable():
            return function_of(self).polynomial()
        from reltool.symbolic.algebra.formula import formula

        expression = formula(self.lowered().problem, True, max_memory=self.max_memory)
        if not expression.free_symbols:
            return [int(expression)]
        return [int(term) for term in reversed(expression.as_poly().all_coeffs())]

    def gates_alone(self) -> Circuit:
        """An equivalent circuit without networks. Each node of the diagram becomes two gates."""
        problem = (lowered := self.lowered()).problem
        if not problem.circuit.has_networks:
            return problem.circuit
        if not problem.circuit.monotone:
            return self.monotone("writing a network as gates").gates_alone()
        if not core.available():
            builder = CircuitBuilder(len(problem.names))
            paths = [sorted(map(problem.index, path)) for path in self.family("paths")]
            return builder.finish(builder.any_of(map(builder.all_of, paths)))
        if (function := function_of(lowered)).size > thresholds.GATED_DECISIONS:
            raise TooLargeError(
                f"the fault tree would have about {2 * function.size:,} gates: "
                "export a part of the network, or save the network itself"
            )
        return function.as_gates(len(problem.names))

    def _takes(self, question: Question, name: str) -> bool:
        """Whether the circuit is monotone, or the named method supports NOT gates."""
        return self.problem.circuit.monotone or name == "auto" or Not in named(name, question).gates

    def _follow_plan(
        self,
        request: Request,
        name: str,
        work: Callable[[Method, Job], _Found],
        suffices: Callable[[_Found], bool] = lambda _: True,
    ) -> _Found:
        """Run the plan's attempts until one gives a result.

        If that result does not satisfy ``suffices``, go on to bounds or simulation. If all attempts
        fail, raise the first error, or preferably one that reports an interval.
        """
        found, refusal, failed = None, None, self.kept(_failed_trials)
        with stage(f"the {request.question}", self.ledger):
            for attempt in plan(self, request, name):
                method, guarantee, _ = attempt.offer
                key = method.name, request.question, request.rows, attempt.aim, self.max_memory
                if key in failed or (found is not None and guarantee <= Guarantee.TOLERANCE):
                    continue
                self._log(request, attempt)
                try:
                    found = work(method, self.lowered(method.gates).aiming(attempt.aim))
                except TooLargeError as error:
                    log.info("the %s: %s", request.question, error)
                    if attempt.trial:
                        failed.update([key] if guarantee is Guarantee.EXACT else [])
                    elif refusal is None or getattr(error, "reached", None) is not None:
                        refusal = error.with_traceback(None)
                    continue
                if guarantee > Guarantee.TOLERANCE or suffices(found):
                    break
        if found is None:
            raise refusal or TooLargeError(f"the {request.question} would take too long")
        return found

    def _log(self, request: Request, attempt: Attempt) -> None:
        if not verbose():
            return
        from reltool.methods.explanation import attempt_text, plan_entries

        if attempt.offer.method.native and not (logged := self.kept(_plan_is_logged)):
            logged.append(True)
            label = ""
            for heading, text in plan_entries(self, request.probabilities):
                log.info("%s: %s", label := heading.lower() or label, text)
        log.info("the %s: by %s", request.question, attempt_text(attempt))

    def _group_test(self) -> Callable[[Batch], Any]:
        from reltool.symbolic.sets.groups import keeps_groups

        # Route limits apply between the groups, not within a group.
        problem = without_limits(self.problem)
        gate, origin = problem.question, problem.origin
        asked = origin.requirement if origin else None
        if gate is None or not isinstance(asked, Reach) or asked.needed != 1:
            raise ModelError(
                "keep_groups needs a group of sources and a group of targets: "
                "use connect(sources, targets, need='any')"
            )
        if len(gate.sources + gate.targets) < len(asked.sources + asked.targets):
            # A group is never connected if one of its nodes is given as failed.
            return lambda cuts: [False] * (len(cuts[1]) - 1)
        return lambda cuts: keeps_groups(gate, problem.circuit, cuts)


@plainly_pickled
class FamilyRecipe(NamedTuple):
    """The arguments that created a family. A pickled family stores only these."""

    solver: Solver
    kind: Kind
    method: str
    max_order: int | None
    limit: int | None
    keep_groups: bool

    def __call__(self) -> Family:
        solver, kind, method, max_order, limit, keep_groups = self
        return solver.family(kind, method, max_order, limit, None, keep_groups)


def _note_underflow(circuit: Circuit, probabilities: Probabilities, answer: Answer) -> None:
    """Warn if a possible outcome has a probability that underflows to 0, or nearly so."""
    is_normal = min(answer.up, answer.down) >= sys.float_info.min
    if probabilities.exact or is_normal or not circuit.monotone:
        return
    if answer.down < answer.up:
        side, high = "failure", answer.down_range[1]
        possible = not circuit.works(i for i, q in enumerate(probabilities.down) if q)
    else:
        side, high = "success", answer.up_range[1]
        possible = circuit.works(i for i, p in enumerate(probabilities.up) if not p)
    if possible and high < _NEAR_UNDERFLOW:
        message = (
            f"the probability of {side} is not 0, but it is below 2e-308, "
            "which is too small for a floating-point number"
        )
        warnings.warn(message, ReltoolWarning, stacklevel=2)
