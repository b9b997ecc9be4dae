"""The main findings about a system, gathered in seconds whatever its size."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from reltool.exact import core
from reltool.model.chances import Chances, chances_of
from reltool.model.circuit import Kind
from reltool.model.errors import TooLargeError, whole_number
from reltool.model.failure import Repairable
from reltool.solver import Solver
from reltool.studies.importance import importance
from reltool.studies.measure import Measure, measure_of, never_changes
from reltool.studies.outages import Outages, outages
from reltool.studies.table import Table

if TYPE_CHECKING:
    from reltool.duality import Verdict
    from reltool.family import Family
    from reltool.studies.bounds import Bounds
    from reltool.studies.estimate import Estimate

_Found = TypeVar("_Found")

# A memory budget also bounds the time, and this one keeps each extra within a few seconds.
_EXTRAS_BUDGET = 300 * 2**20
_MOST_PATHS_WITHOUT_CORE = 200
_MOST_SMALL_CUT_TRIALS = 5_000_000
_MOST_SMALL_CUTS = 200_000


@dataclass(frozen=True)
class SetCounts:
    """How many minimal paths or cuts there are: all, or only those up to ``max_order``."""

    count: int
    by_order: Mapping[int, int]
    complete: bool
    max_order: int | None
    _family: Family = field(repr=False, compare=False)


@dataclass(frozen=True, repr=False, kw_only=True)
class Summary:
    """What ``analyze`` finds. ``str()`` gives it as one screen.

    With repairable components ``measure`` is ``"availability"``, and ``reliability`` and
    ``unreliability`` hold the availability and unavailability. Where they are not ``exact``, they
    come from ``estimate``, and ``bounds`` are guaranteed. Whatever was too large to work out is
    None or empty, and is named in ``left_out``.

    >>> import reltool as rt
    >>> summary = rt.System.from_paths([{"a", "b"}, {"a", "c"}], failure=0.5).analyze()
    >>> summary.reliability, summary.single_points, summary.cuts.by_order
    (0.375, ('a',), {1: 1, 2: 1})
    """

    title: str | None
    question: str | None
    nodes: int | None
    links: int | None
    components: int
    assumed: Mapping[str, bool]
    reading: str | None
    time: float | None
    measure: Measure
    reliability: float
    unreliability: float
    exact: bool
    method: str
    estimate: Estimate | None
    bounds: Bounds | None
    outages: Outages | None
    paths: SetCounts | None
    cuts: SetCounts | None
    shortest_paths: tuple[tuple[str, ...], ...]
    likeliest_cuts: tuple[tuple[tuple[str, ...], float], ...]
    single_points: tuple[str, ...] | None
    importance: Table | None
    weakest: tuple[str, ...]
    duality: Verdict | None
    left_out: tuple[str, ...]

    def __repr__(self) -> str:
        from reltool.studies.summary_text import screen

        return screen(self)


def summarize(solver: Solver, time: float | None = None, top: int = 5) -> Summary:
    """Gather the summary, with the ``top`` shortest paths, likeliest cuts and weakest components.

    The reliability has the solver's whole budget. So has the rest when that budget was chosen by
    the caller; otherwise it gets what a few seconds allow.
    """
    problem = solver.problem
    top = whole_number(top, "top")
    chances = chances_of(problem, time).as_floats()
    answer = _answer(solver, chances)
    extras = _Extras(solver, time, top)
    if answer["exact"] and extras.affordable():
        extras.gather(chances)
    else:
        extras.gather_small_cuts()
    origin = problem.origin
    reading = getattr(origin.network, "_reading", None) if origin else None
    return Summary(
        title=problem.title,
        question=str(origin.requirement) if origin else None,
        nodes=len(origin.nodes) if origin else None,
        links=len(origin.links) if origin else None,
        components=len(problem.names),
        assumed=dict(problem.assumed),
        reading=reading.summary() if reading else None,
        time=time,
        measure=measure_of(problem),
        **answer,
        **extras.findings(),
    )


def _answer(solver: Solver, chances: Chances) -> dict[str, Any]:
    guess = limits = None
    try:
        up, down = solver.outcome(chances)
        method = solver.method_used("auto")
    except TooLargeError:
        if not core.available():
            raise
        from reltool.studies.bounds import bounds
        from reltool.studies.estimate import estimate

        limits = bounds(solver, chances)
        guess = _narrowed(estimate(solver, chances), limits)
        up, down, method = guess.reliability, guess.unreliability, "simulation"
    return {
        "reliability": float(up),
        "unreliability": float(down),
        "exact": guess is None,
        "method": method,
        "estimate": guess,
        "bounds": limits,
    }


def _narrowed(guess: Estimate, limits: Bounds) -> Estimate:
    """The estimate, held to what the bounds have proved."""
    least, most = limits.unreliability
    low, high = max(guess.interval[0], least), min(guess.interval[1], most)
    if low > high:
        low, high = least, most
    down = min(max(guess.unreliability, low), high)
    error = max(down - low, high - down) / down if down else guess.relative_error
    return replace(
        guess, reliability=1 - down, unreliability=down, interval=(low, high), relative_error=error
    )


class _Extras:
    """Everything beside the reliability. Each part is tried on its own, and may be given up."""

    def __init__(self, solver: Solver, time: float | None, top: int) -> None:
        self.solver = solver.within(solver.max_memory or min(solver.budget, _EXTRAS_BUDGET))
        self.time = time
        self.top = top
        self.paths: SetCounts | None = None
        self.cuts: SetCounts | None = None
        self.importance: Table | None = None
        self.outages: Outages | None = None
        self.duality: Verdict | None = None

    def affordable(self) -> bool:
        """No budget bounds the Python methods, so without the core the paths must be few."""
        if core.available():
            return True
        paths = _attempt(lambda: self._counted("paths", limit=_MOST_PATHS_WITHOUT_CORE))
        return paths is not None and paths.complete

    def gather(self, chances: Chances) -> None:
        method = "diagram" if core.available() else "auto"
        self.importance = _attempt(lambda: importance(self.solver, chances))
        if self.importance is not None and self._has_outages():
            self.outages = _attempt(lambda: outages(self.solver))
        self.paths = _attempt(lambda: self._counted("paths", method))
        self.cuts = _attempt(lambda: self._counted("cuts", method))
        if self.cuts is None:
            self.gather_small_cuts()
        elif self.paths is not None:
            self.duality = _attempt(self.solver.check_duality)

    def gather_small_cuts(self) -> None:
        if not core.available():
            return
        size = len(self.solver.problem.names)
        for order in (4, 3, 2, 1):
            if math.comb(size, order - 1) <= _MOST_SMALL_CUT_TRIALS:
                cuts = self._counted("cuts", "search", max_order=order, limit=_MOST_SMALL_CUTS)
                if cuts.count < _MOST_SMALL_CUTS:
                    self.cuts = cuts
                    return

    def findings(self) -> dict[str, Any]:
        shortest, likeliest = _attempt(self._shortest_paths), _attempt(self._likeliest_cuts)
        singles = _attempt(self._single_points)
        missing = {
            "the paths": self.paths is None,
            "the shortest paths": shortest is None,
            "the cuts": self.cuts is None,
            "the larger cuts": self.cuts is not None and not self.cuts.complete,
            "the likeliest cuts": likeliest is None,
            "the single points of failure": singles is None,
            "the duality check": self.duality is None,
            "the weakest components": self.importance is None,
            "the outage frequency": self.outages is None and self._has_outages(),
        }
        return {
            "outages": self.outages,
            "paths": self.paths,
            "cuts": self.cuts,
            "shortest_paths": shortest or (),
            "likeliest_cuts": likeliest or (),
            "single_points": singles,
            "importance": self.importance,
            "weakest": self._weakest(),
            "duality": self.duality,
            "left_out": tuple(what for what, absent in missing.items() if absent),
        }

    def _counted(self, kind: Kind, method: str = "auto", **bounds: Any) -> SetCounts:
        family = self.solver.family(kind, method, **bounds)
        by_order = family.count_by_order()
        max_order = None if family.complete else bounds.get("max_order")
        return SetCounts(sum(by_order.values()), by_order, family.complete, max_order, family)

    def _has_outages(self) -> bool:
        """A frequency needs the long run, and a rate for everything that can fail."""
        problem = self.solver.problem
        models = filter(None, problem.models)
        rated = (isinstance(model, Repairable) or never_changes(model) for model in models)
        return self.time is None and problem.repairable and all(rated)

    def _shortest_paths(self) -> tuple[tuple[str, ...], ...]:
        found = self.paths._family.smallest(self.top) if self.paths else []
        return tuple(tuple(sorted(path)) for path in found)

    def _likeliest_cuts(self) -> tuple[tuple[tuple[str, ...], float], ...]:
        found = self.cuts._family.most_likely(self.top, time=self.time) if self.cuts else []
        return tuple((tuple(sorted(cut)), float(chance)) for cut, chance in found)

    def _single_points(self) -> tuple[str, ...] | None:
        if self.cuts is None:
            return None
        singles = self.cuts._family.filter(max_order=1) if 1 in self.cuts.by_order else ()
        return tuple(sorted(name for cut in singles for name in cut))

    def _weakest(self) -> tuple[str, ...]:
        table: Mapping[str, Any] = self.importance or {}
        return tuple(name for name in islice(table, self.top) if table[name].criticality > 0)


def _attempt(work: Callable[[], _Found]) -> _Found | None:
    try:
        return work()
    except TooLargeError:
        return None
