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
from reltool.studies.result_table import Table, error_bounds_of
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
_UNSEEN_ERROR = 5e-4
CUTS_IF_NOT_MONOTONE = (
    "each cut fails the system while all else works, and a further failure may bring it back"
)


@plainly_pickled
@dataclass(frozen=True)
class SetCounts:
    """How many minimal paths or cuts there are: all, or only those up to ``max_order``."""

    count: int
    by_order: Mapping[int, int]
    complete: bool
    max_order: int | None


@plainly_pickled
@dataclass(frozen=True, repr=False, kw_only=True)
class Summary(HasCaveat):
    """What ``analyze`` finds. ``str()`` gives it as one screen.

    With repairable components ``measure`` is ``"availability"``, and ``reliability`` and
    ``unreliability`` hold the availability and unavailability. ``interval`` holds the latter: for
    certain where the answer is ``guaranteed``, as an exact one is, and otherwise with some
    confidence. Where the answer is not ``exact``, ``estimate`` repeats it, and ``bounds`` are
    guaranteed. Whatever was too large to work out is None or empty, and is named in ``left_out``.
    A fault tree that is not ``monotone`` has no paths, duality or outages.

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

    @property
    def guaranteed(self) -> bool:
        """Whether ``interval`` is certain to hold the unreliability."""
        return self.estimate is None or self.estimate.confidence == 1

    @property
    def interval(self) -> tuple[float, float]:
        """The ``(low, high)`` of the unreliability. Of an exact answer, it covers the rounding."""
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
        lines = entry("Network", f"{title}{size}; {summary.components:,} can fail")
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
    lines = _counts("Minimal paths", summary.paths) + _counts("Minimal cuts", summary.cuts)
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
        lines += _names("Single points of failure: ", summary.single_points or ["none"], 2, 2)
    return lines


def _counts(label: str, counts: SetCounts | None) -> list[str]:
    if counts is None:
        return []
    total = count_text(counts.count, 45)
    if counts.max_order is not None:
        total += f" of size {counts.max_order} or less (larger ones were not sought)"
    sizes = [f"{order}: {count_text(count, 9)}" for order, count in counts.by_order.items()]
    if not sizes:
        return entry(label, total)
    return entry(label, total) + flowed(f"{'  size: count':{LABEL_WIDTH}}", sizes, "   ", 3)


def _shortest_paths(summary: Summary) -> list[str]:
    """One whole path says more than the starts of several."""
    lines: list[str] = []
    for path in summary.shortest_paths:
        more = _names("  ", path or ["(nothing has to work)"], _LINES_OF_PATHS, 4)
        if len(lines + more) > _LINES_OF_PATHS:
            break
        lines += more
    return ["Shortest paths", *lines] if lines else []


def _likeliest_cuts(summary: Summary) -> list[str]:
    cuts = [(members, probability) for members, probability in summary.likeliest_cuts if members]
    if not cuts or summary.cuts is None:
        return []
    among = "" if summary.cuts.complete else f" of size {summary.cuts.max_order} or less"
    lines = [f"Likeliest cuts{among}, each with the chance that all of it is down"]
    for members, probability in cuts:
        lines += _names(f"  {probability:<{LABEL_WIDTH - 2}.4g}", members, 1)
    return lines


def _weakest(summary: Summary) -> list[str]:
    if not summary.weakest or summary.importance is None:
        return []
    lines = ["Weakest components, each with the share of the risk that goes if it never fails"]
    if (error := error_bounds_of(summary.importance).get("criticality", 0)) > _UNSEEN_ERROR:
        lines.append(f"(each share holds to within {bound_text(error)})")
    for name in summary.weakest:
        share = share_text(summary.importance[name].criticality)
        lines += _names(f"  {share:{LABEL_WIDTH - 2}}", [name], 1)
    return lines


def _left_out(summary: Summary) -> list[str]:
    if not summary.left_out:
        return []
    what = ", ".join(summary.left_out)
    hints = {"decomposition": "", "probing": " Asked for on its own, each gets more calls."}
    hint = hints.get(summary.method, " A higher --max-memory allows more.")
    return entry("Left out", f"too large: {what}.{hint}")


def _names(
    lead: str, names: Sequence[str], most_lines: int, indent: int | None = None
) -> list[str]:
    items = [f"{name}," for name in names[:-1]] + [names[-1]]
    return flowed(lead, items, " ", most_lines, indent)
