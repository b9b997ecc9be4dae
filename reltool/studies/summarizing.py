"""Computes the summary that ``analyze`` returns, leaving out results that would take too long."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from reltool.exact import core
from reltool.methods import thresholds
from reltool.methods.diagram_cost import diagram_cost
from reltool.methods.method import DIAGRAM_GATES
from reltool.methods.native import quick_cut_order
from reltool.methods.solver import Solver
from reltool.model.circuit import Kind
from reltool.model.probabilities import Probabilities, probabilities_of
from reltool.model.user_function import with_caveat
from reltool.runtime.errors import TooLargeError, whole_number
from reltool.studies.headline import headline
from reltool.studies.importance import importance
from reltool.studies.measure import has_frequency
from reltool.studies.outages import Outages, outages
from reltool.studies.result_table import Table
from reltool.studies.summary import SetCounts, Summary

if TYPE_CHECKING:
    from reltool.duality import Verdict
    from reltool.family import Family

_Found = TypeVar("_Found")


def summarize(solver: Solver, time: float | None = None, top: int = 5, cuts: int = 0) -> Summary:
    """Build the summary, with ``top`` entries in each list, or ``cuts`` cut sets if more.

    The reliability may use the solver's whole memory budget. The other results may too if the
    caller set that budget; otherwise they are limited to a few seconds.
    """
    problem, solver = solver.problem, solver.if_monotone() or solver
    top = whole_number(top, "top")
    probabilities = probabilities_of(problem, time).as_floats()
    if _is_partly_probed(solver) and solver.aim.prefers_exact:
        solver = solver.aiming(solver.aim._replace(tolerance=thresholds.SUMMARY_PROBED_TOLERANCE))
    answer = headline(solver, probabilities)
    extras = _Extras(solver, time, top, max(top, cuts))
    if answer["method"] not in ("simulation", "bounds") and extras.affordable():
        extras.gather(probabilities)
    else:
        extras.gather_small_cuts()
    origin = problem.origin
    reading = problem.reading if origin else None
    summary = Summary(
        title=problem.title,
        question=str(origin.requirement) if origin else None,
        nodes=len(origin.nodes) if origin else None,
        links=len(origin.links) if origin else None,
        components=len(problem.parts),
        assumed=problem.assumed_parts,
        reading=reading.summary() if reading else None,
        time=time,
        measure=problem.measure,
        monotone=solver.problem.circuit.monotone,
        **answer,
        **extras.findings(),
    )
    return with_caveat(summary, problem.circuit)


class _Extras:
    """The results other than the reliability. Each is attempted separately and may be left out."""

    def __init__(self, solver: Solver, time: float | None, top: int, top_cuts: int) -> None:
        self._tries_hard = solver.max_memory is not None
        calls = thresholds.SUMMARY_CALLS_IN_ALL
        solver = solver.aiming(solver.aim._replace(calls=calls, needs_whole_lists=True))
        if solver.aim.prefers_exact and not self._tries_hard:
            solver = solver.aiming(solver.aim._replace(effort=thresholds.SUMMARY_SECONDS))
        self.solver = solver.within(
            solver.max_memory or min(solver.budget, thresholds.SUMMARY_BYTES)
        )
        share = min(thresholds.SUMMARY_COMPONENTS / max(len(solver.problem.names), 1), 1)
        for_sets = max(int(thresholds.SUMMARY_BYTES * share), thresholds.TRIAL_DIAGRAM_BYTES)
        whole = self._tries_hard or solver.problem.origin is None
        self._for_sets = self.solver if whole else solver.within(min(solver.budget, for_sets))
        self._monotone = solver.problem.circuit.monotone
        self.time = time
        self.top, self._top_cuts = top, top_cuts
        self._families: dict[Kind, Family] = {}
        self.paths: SetCounts | None = None
        self.cuts: SetCounts | None = None
        self.importance: Table | None = None
        self.outages: Outages | None = None
        self.duality: Verdict | None = None

    def affordable(self) -> bool:
        """The pure-Python methods have no budget, so without the core the path sets must be few."""
        if core.available():
            return True
        paths = _attempt(
            lambda: self._counted("paths", limit=thresholds.SUMMARY_PATHS_WITHOUT_CORE)
        )
        return paths is not None and paths.complete

    def gather(self, probabilities: Probabilities) -> None:
        if self.solver.is_probed:
            self.gather_small_cuts()  # Spend the function's calls on the small cut sets first.
        method = "diagram" if core.available() and not self.solver.is_probed else "auto"
        self.importance = _attempt(lambda: importance(self.solver, probabilities))
        if self.importance is not None and self._has_outages():
            self.outages = _attempt(lambda: outages(self.solver))
        if _is_partly_probed(self.solver) and not (self.cuts and self.cuts.complete):
            return
        if not self._monotone:
            self.cuts = _attempt(lambda: self._counted("cuts")) or self.cuts
        elif method == "auto" or self._sets_may_be_counted():
            self.paths = _attempt(lambda: self._counted("paths", method))
            self.cuts = _attempt(lambda: self._counted("cuts", method)) or self.cuts
        if self.cuts is None:
            self.gather_small_cuts()
        elif self.paths is not None and (core.available() or not self.solver.problem.chains):
            self.duality = _attempt(self._for_sets.check_duality)

    def gather_small_cuts(self) -> None:
        if not core.available():
            return
        if self.solver.may_probe:
            with suppress(TooLargeError):
                for order in range(1, thresholds.SUMMARY_PROBED_ORDER + 1):
                    self.cuts = self._counted("cuts", max_order=order)
        elif self._monotone and (order := quick_cut_order(self._for_sets.lowered())):
            self.cuts = self._counted("cuts", "search", max_order=order)
        elif not self._monotone:
            self.cuts = _attempt(
                lambda: self._counted("cuts", max_order=thresholds.SUMMARY_ORDER_UNDER_NEGATION)
            )

    def findings(self) -> dict[str, Any]:
        shortest, likeliest = _attempt(self._shortest_paths), _attempt(self._likeliest_cuts)
        singles = _attempt(self._single_points)
        missing = {
            "the paths": self.paths is None and self._monotone,
            "the shortest paths": shortest is None,
            "the cuts": self.cuts is None,
            "the larger cuts": self.cuts is not None and not self.cuts.complete,
            "the likeliest cuts": likeliest is None,
            "the single points of failure": singles is None,
            "the duality check": self.duality is None and self._monotone,
            "the weakest components": self.importance is None,
            "the outage frequency": self.outages is None and self._has_outages(),
        }
        return {
            "outages": self.outages,
            "paths": self.paths,
            "cuts": self.cuts,
            "shortest_paths": shortest or (),
            "likeliest_cuts": likeliest or (),
            "single_points": None if singles is None else tuple(sorted(singles)),
            "_failure_probabilities": singles,
            "importance": self.importance,
            "weakest": self._weakest(),
            "duality": self.duality,
            "left_out": tuple(what for what, absent in missing.items() if absent),
        }

    def _sets_may_be_counted(self) -> bool:
        seconds = self.solver.lowered(DIAGRAM_GATES).kept(diagram_cost).sweeping
        if self._tries_hard:
            return seconds <= thresholds.SUMMARY_COUNTING_SECONDS_IF_ASKED
        return seconds <= thresholds.SUMMARY_COUNTING_SECONDS

    def _counted(self, kind: Kind, method: str = "auto", **bounds: Any) -> SetCounts:
        family = self._for_sets.family(kind, method, **bounds)
        by_order = family.count_by_order()
        self._families[kind] = family
        max_order = None if family.complete else bounds.get("max_order")
        return SetCounts(sum(by_order.values()), by_order, family.complete, max_order)

    def _has_outages(self) -> bool:
        """An outage frequency needs the steady state, and a rate for everything that can fail."""
        problem = self.solver.problem
        rated = map(has_frequency, filter(None, problem.models))
        return self._monotone and self.time is None and problem.repairable and all(rated)

    def _shortest_paths(self) -> tuple[tuple[str, ...], ...]:
        found = self._families["paths"].smallest(self.top) if self.paths else []
        return tuple(tuple(sorted(path)) for path in found)

    def _likeliest_cuts(self) -> tuple[tuple[tuple[str, ...], float], ...]:
        if not self.cuts:
            return ()
        family, found = self._families["cuts"], None
        if self._top_cuts > self.top:
            found = _attempt(lambda: family.most_likely(self._top_cuts, time=self.time))
        found = found or family.most_likely(self.top, time=self.time)
        return tuple((tuple(sorted(cut)), float(probability)) for cut, probability in found)

    def _single_points(self) -> dict[str, float] | None:
        """The single points of failure, each with its probability."""
        if self.cuts is None:
            return None
        if not (count := self.cuts.by_order.get(1)):
            return {}
        singles = self._families["cuts"].filter(max_order=1).most_likely(count, time=self.time)
        return {name: float(probability) for cut, probability in singles for name in cut}

    def _weakest(self) -> tuple[str, ...]:
        table: Mapping[str, Any] = self.importance or {}
        return tuple(name for name in islice(table, self.top) if table[name].criticality > 0)


def _is_partly_probed(solver: Solver) -> bool:
    """Whether a user's function has too many components for all its sets to be worth seeking."""
    return solver.is_probed and len(solver.problem.names) > thresholds.SUMMARY_PROBED_COMPONENTS


def _attempt(work: Callable[[], _Found]) -> _Found | None:
    try:
        return work()
    except TooLargeError:
        return None
