"""The main findings about a system, and how they print on one screen."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from reltool.methods.answer import Answer
from reltool.model.circuit import NOT_MONOTONE
from reltool.model.figures import bound_text, count_text, counted, share_text
from reltool.model.probabilities import Outcome
from reltool.model.problem import Measure
from reltool.model.user_function import HasCaveat
from reltool.runtime.pickling import plainly_pickled
from reltool.studies.outages import Outages
from reltool.studies.result_table import Table, error_bounds_of, rank_of
from reltool.studies.summary_text import (
    LABEL_WIDTH,
    bounds_lines,
    entry,
    estimate_lines,
    exact_lines,
    flowed,
    guaranteed_lines,
    outage_lines,
    time_lines,
)

if TYPE_CHECKING:
    from reltool.approximate.bounds import Bounds
    from reltool.approximate.estimate import Estimate
    from reltool.duality import Verdict

_LINES_OF_PATHS = 4
_SETS_LABEL_WIDTH = 19
# A smaller error does not show in a percentage with one decimal.
_UNSEEN_ERROR = 5e-4
CUTS_IF_NOT_MONOTONE = (
    "each cut set fails the system when all other components work, "
    "but a further failure may make it work again"
)
# The entries of ``Summary.left_out`` are fixed JSON values. These are printed in fuller words.
_LEFT_OUT_WORDS = {
    "the paths": "the minimal path sets",
    "the shortest paths": "the smallest path sets",
    "the cuts": "the minimal cut sets",
    "the larger cuts": "the larger cut sets",
    "the likeliest cuts": "the most likely cut sets",
    "the weakest components": "the component importance",
}


@plainly_pickled
@dataclass(frozen=True)
class SetCounts:
    """The number of minimal path sets or minimal cut sets, in total and by order (size).

    If the count is not ``complete``, it covers only the sets with at most ``max_order`` members.
    """

    count: int
    by_order: Mapping[int, int]
    complete: bool
    max_order: int | None


@plainly_pickled
@dataclass(frozen=True, repr=False, kw_only=True)
class Summary(HasCaveat):
    """The result of :meth:`System.analyze`. Print it for a one-screen overview.

    With repairable components, ``measure`` is ``"availability"``, and ``reliability`` and
    ``unreliability`` hold the availability and the unavailability. ``interval`` contains the
    unreliability: with certainty if the answer is ``guaranteed``, and otherwise at the confidence
    level of ``estimate``. If the answer is not ``exact``, ``estimate`` describes it and ``bounds``
    gives guaranteed bounds.

    ``single_points`` lists the single points of failure by name. Results that were too expensive to
    compute are None or empty, and are named in ``left_out``. A system that is not ``monotone`` has
    no path sets, duality check or outage figures.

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
    monotone: bool = True
    # Used to print the single points of failure worst first. None in older pickles.
    _failure_probabilities: Mapping[str, float] | None = None

    @property
    def guaranteed(self) -> bool:
        """Whether ``interval`` is certain to contain the unreliability."""
        return self.estimate is None or self.estimate.confidence == 1

    @property
    def interval(self) -> tuple[float, float]:
        """The ``(low, high)`` of the unreliability. For an exact answer, its rounding error."""
        if self.estimate is not None:
            return self.estimate.interval
        outcome = Outcome(self.reliability, self.unreliability)
        return Answer.of_exact(outcome, self.method, self.components).down_range

    def __repr__(self) -> str:
        return _screen(self)


def _screen(summary: Summary) -> str:
    sections = [
        _model(summary),
        _answer(summary),
        _counts("Minimal path sets", summary.paths) + _counts("Minimal cut sets", summary.cuts),
        _structure(summary),
        _shortest_paths(summary),
        _likeliest_cuts(summary),
        _weakest(summary),
        _left_out(summary),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _model(summary: Summary) -> list[str]:
    title = f"{summary.title}: " if summary.title else ""
    if summary.nodes is None or summary.links is None:
        lines = entry("System", f"{title}{counted(summary.components, 'component')}")
    else:
        size = f"{counted(summary.nodes, 'node')}, {counted(summary.links, 'link')}"
        lines = entry(
            "Network", f"{title}{size}; {counted(summary.components, 'component')} can fail"
        )
    if summary.reading:
        lines += entry("Read as", summary.reading)
    if summary.question:
        lines += entry("Question", summary.question)
    for label, state in (("Given failed", False), ("Given working", True)):
        if names := [name for name, works in summary.assumed.items() if works is state]:
            lines += _names(f"{label:{LABEL_WIDTH}}", names, 2)
    return lines + time_lines(summary.measure, summary.time)


def _answer(summary: Summary) -> list[str]:
    measure = summary.measure
    if summary.estimate is None:
        lines = exact_lines(measure, summary.reliability, summary.unreliability, summary.method)
    elif summary.guaranteed and (bounds := summary.bounds) is not None:
        lines = guaranteed_lines(measure, bounds.reliability, bounds.unreliability, summary.method)
    else:
        lines = estimate_lines(measure, summary.estimate)
        lines += bounds_lines(measure, summary.bounds) if summary.bounds else []
    if summary._caveat:
        lines += entry("Assumed", "the function is monotone: no failure makes the system work")
    return lines + (outage_lines(summary.outages) if summary.outages else [])


def _structure(summary: Summary) -> list[str]:
    lines: list[str] = []
    if (verdict := summary.duality) is not None:
        claim, _, second = str(verdict).partition("; ") if verdict else (str(verdict), "", "")
        lines += entry("Duality", claim) + (entry("  checked", second) if second else [])
    if not summary.monotone and summary.method == "probing":
        lines += entry("Not monotone", CUTS_IF_NOT_MONOTONE)
    elif not summary.monotone:
        lines += entry("Negations", NOT_MONOTONE)
    if summary.cuts is not None and 0 in summary.cuts.by_order:
        fails = "never works, even" if summary.monotone else "fails"
        lines += entry("Warning", f"the system {fails} with every component up")
    elif summary.single_points is not None:
        lines += _names("Single points of failure: ", worst_first(summary) or ["none"], 2, 2)
    return lines


def worst_first(summary: Summary) -> list[str]:
    """The single points of failure, from the most probable to the least."""
    known = summary._failure_probabilities or {}
    return sorted(summary.single_points or (), key=lambda name: rank_of(known.get(name, 0.0)))


def _counts(label: str, counts: SetCounts | None) -> list[str]:
    if counts is None:
        return []
    total = count_text(counts.count, 45)
    if counts.max_order is not None:
        total += f" of size {counts.max_order} or less (larger sets were not searched for)"
    sizes = [f"{order}: {count_text(count, 9)}" for order, count in counts.by_order.items()]
    lines = entry(label, total, _SETS_LABEL_WIDTH)
    if sizes:
        lines += flowed("  size: count".ljust(_SETS_LABEL_WIDTH), sizes, "   ", 3)
    return lines


def _shortest_paths(summary: Summary) -> list[str]:
    """Show as many path sets as fit in full, which is more useful than truncating each."""
    lines: list[str] = []
    for path in summary.shortest_paths:
        more = _names("  ", path or ["(nothing has to work)"], _LINES_OF_PATHS, 4)
        if len(lines + more) > _LINES_OF_PATHS:
            break
        lines += more
    return ["Smallest path sets", *lines] if lines else []


def _likeliest_cuts(summary: Summary) -> list[str]:
    cuts = [(members, probability) for members, probability in summary.likeliest_cuts if members]
    if not cuts or summary.cuts is None:
        return []
    among = "" if summary.cuts.complete else f" of size {summary.cuts.max_order} or less"
    lines = [f"Most likely cut sets{among} (probability that all members are down)"]
    for members, probability in cuts:
        lines += _names(f"  {probability:<{LABEL_WIDTH - 2}.4g}", members, 1)
    return lines


def _weakest(summary: Summary) -> list[str]:
    if not summary.weakest or summary.importance is None:
        return []
    lines = [f"Most critical components (reduction in un{summary.measure} if it never failed)"]
    if (error := error_bounds_of(summary.importance).get("criticality", 0)) > _UNSEEN_ERROR:
        lines.append(f"(each share is accurate to within {bound_text(error)})")
    for name in summary.weakest:
        share = share_text(summary.importance[name].criticality)
        lines += _names(f"  {share:{LABEL_WIDTH - 2}}", [name], 1)
    return lines


def left_out_words(summary: Summary) -> list[str]:
    return [_LEFT_OUT_WORDS.get(item, item) for item in summary.left_out]


def _left_out(summary: Summary) -> list[str]:
    if not summary.left_out:
        return []
    what = ", ".join(left_out_words(summary))
    hints = {"decomposition": "", "probing": " Request each separately to allow more calls."}
    hint = hints.get(summary.method, " A higher --max-memory may help.")
    return entry("Left out", f"too large to compute: {what}.{hint}")


def _names(
    lead: str, names: Sequence[str], most_lines: int, indent: int | None = None
) -> list[str]:
    items = [f"{name}," for name in names[:-1]] + [names[-1]]
    return flowed(lead, items, " ", most_lines, indent)
