"""Write the benchmark results as JSON, a Markdown table and a plot."""

from __future__ import annotations

import json
import os
import platform
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

from benchmarks.results import Result

HEADER = (
    "| job | reltool | peak memory | fastest other | its time | ratio | target | |\n"
    "|---|--:|--:|---|--:|--:|---|---|"
)


def table_row(result: Result) -> str:
    over, ratio = "over " if result.at_least else "", ""
    if result.ratio is not None:
        ratio = f"{over}{_rounded(result.ratio)}×"
    if result.memory_ratio is not None:
        ratio += f", memory {_rounded(result.memory_ratio)}×"
    verdict = "missed" if result.missed else "met" if result.targets else ""
    cells = [
        result.name,
        _duration(result.seconds),
        f"{result.peak_bytes / 1e6:,.0f} MB" if result.peak_bytes else "",
        result.rival,
        over + _duration(result.rival_seconds),
        ratio,
        ", ".join(result.targets),
        "FAULT: " + "; ".join(result.faults) if result.faults else verdict,
    ]
    return f"| {' | '.join(cells)} |"


def write_all(results: Sequence[Result], folder: Path) -> None:
    """Write all three files.

    The table and plot are for the manual, so they omit targets and rows that only feed a total.
    """
    folder.mkdir(parents=True, exist_ok=True)
    record = {"machine": _machine(), "results": [asdict(result) for result in results]}
    (folder / "benchmarks.json").write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    shown = [row for row in results if not row.total or row.targets or row.faults]
    lines = [*HEADER.splitlines(), *map(table_row, shown)]
    table = "".join(f"{line.rsplit('|', 3)[0]}|\n" for line in lines)
    (folder / "benchmarks.md").write_text(table, encoding="utf-8")
    if raced := [row for row in shown if row.against_peer and row.ratio and not row.total]:
        _plot(raced, folder / "benchmarks.svg")


def _plot(results: Sequence[Result], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 1 + 0.27 * len(results)), layout="constrained")
    axes = figure.subplots()
    ratios = [result.ratio or 1 for result in results]
    for place, (result, ratio) in enumerate(zip(results, ratios, strict=True)):
        axes.barh(place, ratio - 1, left=1, color="#0072b2")
        label = f"{'>' * result.at_least}{_rounded(ratio)}×"
        axes.text(1.15 * max(ratio, 1), place, label, va="center", size=8)
    names = [result.name.partition(" (")[0] for result in results]
    axes.set_yticks(range(len(results)), names, size=8)
    axes.set(xscale="log", xlabel="times as fast as the fastest peer")
    axes.set(xlim=(min(0.8, 0.8 * min(ratios)), 4 * max(50, *ratios)), ylim=(len(results), -1))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.hashsalt": "reltool", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def _machine() -> dict[str, object]:
    facts: dict[str, object] = {
        "system": f"{platform.system()} {platform.machine()}",
        "cores": os.cpu_count(),
        "python": platform.python_version(),
    }
    for peer in ("rustworkx", "igraph", "graphillion", "repyability"):
        with suppress(metadata.PackageNotFoundError):
            facts[peer] = metadata.version(peer)
    return facts


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 9.95 else f"{number:#.2g}"


def _duration(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{_rounded(seconds)} s" if seconds >= 1 else f"{_rounded(1000 * seconds)} ms"
