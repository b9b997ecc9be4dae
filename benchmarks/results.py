"""Run benchmark rows, check their answers, and compare their times with the targets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean
from typing import Any

from benchmarks.measure import Measurement, Run, measure
from benchmarks.rows import ARALIA, PLANTS, TOTALS, Row, all_rows


@dataclass
class Result:
    """One row's result. ``at_least`` means that the rival timed out: the ratio is a lower bound."""

    name: str
    seconds: float | None = None
    peak_bytes: int | None = None
    rival: str = ""
    rival_seconds: float | None = None
    ratio: float | None = None
    at_least: bool = False
    against_peer: bool = False
    memory_ratio: float | None = None
    speedup: float | None = None
    targets: list[str] = field(default_factory=list)
    missed: bool = False
    faults: list[str] = field(default_factory=list)
    total: str | None = None
    measurements: list[tuple[Run, Measurement]] = field(default_factory=list)

    def hold_to(self, target: str, met: bool) -> None:
        self.targets.append(target)
        self.missed |= not met

    def hold_ratio_to(self, speedup: float | None) -> None:
        self.speedup = speedup
        if speedup is not None and self.ratio is not None:
            self.hold_to(_ratio_text(speedup, "time"), self.ratio >= speedup)


def run_rows(rows: Sequence[Row]) -> Iterator[Result]:
    known: dict[Run, Measurement] = {}
    results = []
    for row in rows:
        cap = row.cap
        for run in (row.ours, *row.rivals):
            if run not in known:
                known[run] = measure(run, cap)
            if run != row.ours and known[run].status == "done":
                cap = min(cap, 1.2 * known[run].seconds + 0.5)  # Only the fastest rival counts.
        results.append(judge(row, known))
        yield results[-1]
    for name in TOTALS:
        parts = [result for result in results if result.total == name]
        if parts and len(parts) == sum(row.total == name for row in all_rows()):
            yield total_of(name, parts)


def judge(row: Row, known: dict[Run, Measurement]) -> Result:
    measurements = [(run, known[run]) for run in (row.ours, *row.rivals)]
    result, ours = Result(row.name, total=row.total, measurements=measurements), known[row.ours]
    if ours.status == "capped":
        result.hold_to(f"done in {row.cap:g} s", False)
        return result
    if ours.status != "done":
        result.faults.append(f"reltool {ours.status}: {ours.error}")
        return result
    result.seconds, result.peak_bytes = ours.seconds, ours.peak_bytes
    others = {"the reference": row.expected} | {
        str(run): known[run].answer for run in row.rivals if _same_question(run, row.ours)
    }
    for who, answer in others.items():
        if answer is not None and not _agree(ours.answer, answer, row.tolerance):
            result.faults.append(f"reltool says {ours.answer}, and {who} {answer}")

    if timed := [run for run in row.rivals if known[run].status in ("done", "capped")]:
        fastest = min(timed, key=lambda run: known[run].seconds)
        rival = known[fastest]
        result.against_peer = fastest.tool != "reltool"
        result.rival = str(fastest) if result.against_peer else _own_rival(row.ours, fastest)
        result.rival_seconds, result.ratio = rival.seconds, rival.seconds / ours.seconds
        result.at_least = rival.status == "capped"
        result.hold_ratio_to(row.speedup)
        if row.leanness is not None and rival.status == "done":
            memory = "peak_bytes" if result.against_peer else "grown_bytes"
            result.memory_ratio = getattr(rival, memory) / max(1, getattr(ours, memory))
            result.hold_to(_ratio_text(row.leanness, "memory"), result.memory_ratio >= row.leanness)
    if row.seconds is not None:
        result.hold_to(f"{row.seconds:g} s", ours.seconds <= row.seconds)
    if row.peak_bytes is not None:
        result.hold_to(f"{row.peak_bytes / 1e9:g} GB", ours.peak_bytes <= row.peak_bytes)
    return result


def total_of(name: str, parts: Sequence[Result]) -> Result:
    summed, speedup = TOTALS[name]
    result = Result(f"{name}, {'in total' if summed else 'geometric mean'}", against_peer=True)
    if others := [row.ours.subject for row in all_rows() if row.left_out_of == name]:
        result.name += f" (without {', '.join(other.partition(':')[2] for other in others)})"
    times = [(part.seconds, part.rival_seconds) for part in parts]
    known = [(ours, theirs) for ours, theirs in times if ours and theirs]
    if len(known) < len(parts):
        result.hold_to("every part is done", all(ours for ours, _ in times))
        return result
    combine: Any = sum if summed else geometric_mean
    ours, theirs = map(combine, zip(*known, strict=True))
    result.seconds, result.rival_seconds, result.ratio = ours, theirs, theirs / ours
    result.rival = ", ".join(sorted({part.rival.split()[0] for part in parts}))
    result.at_least = any(part.at_least for part in parts)
    result.hold_ratio_to(speedup)
    if name in (ARALIA, PLANTS):
        result.peak_bytes = max(part.peak_bytes or 0 for part in parts)
        result.hold_to("each within 2 GB", result.peak_bytes <= 2e9)
        slow = any(ours > 2 * theirs for ours, theirs in known if theirs > 0.1)
        result.hold_to("none twice as slow, from 0.1 s up", not slow)
    return result


def _same_question(rival: Run, ours: Run) -> bool:
    return rival.subject == ours.subject and (rival.tool != ours.tool or rival.job == ours.job)


def _agree(ours: Any, theirs: Any, tolerance: float) -> bool:
    if isinstance(ours, float) or isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=tolerance)
    return bool(ours == theirs)


def _own_rival(ours: Run, rival: Run) -> str:
    if rival.subject != ours.subject:
        return f"reltool on {rival.subject.replace(':', ' ')}"
    if rival.job != ours.job:
        return "one probability" if rival.job != "diagram" else "building the diagram"
    return "reltool's sweep" if rival.variant else "one worker"


def _ratio_text(ratio: float, what: str) -> str:
    if ratio < 1:
        return f"at most {1 / ratio:g}× the {what}"
    return f"{ratio:g}×" if what == "time" else f"1/{ratio:g} of the {what}"
