"""What is measured, against whom, and what it should reach."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from benchmarks.measure import Run
from benchmarks.subjects import reference

BACKBONES = "two-terminal reliability, the five backbones"
ARALIA = "fault-tree probability, the coherent Aralia trees"
# For a set of rows: whether times are summed (or ratios averaged geometrically), and the target.
TOTALS = {BACKBONES: (False, 20.0), ARALIA: (True, 2.0)}

_ORDERS = ("bfs", "greedy", "as-is", "dfs")
_GRAPHILLION = [("graphillion", order) for order in _ORDERS]
_GRAPHILLION_CUTS = [
    ("graphillion", f"{order} {way}") for order in _ORDERS for way in ("partitions", "blocking")
]
# The likeliest winner comes first, as the others get little more time than the best so far.
_PEERS = {
    "list_paths": [("rustworkx", ""), ("igraph", ""), *_GRAPHILLION],
    "list_cuts": [*_GRAPHILLION_CUTS, ("repyability", ""), ("igraph", "")],
    "count_paths": sorted(_GRAPHILLION, key=lambda peer: peer[1] != "as-is"),
    "count_cuts": _GRAPHILLION_CUTS,
    "reliability": [("repyability", ""), *_GRAPHILLION],
    "all_terminal": _GRAPHILLION,
    "tree_probability": [("scram", "")],
}
_LABELS = {
    "list_paths": "list paths into arrays",
    "iterate_paths": "go through the paths as sets",
    "list_cuts": "list cuts into arrays",
    "reliability": "two-terminal reliability",
    "all_terminal": "all-terminal reliability",
    "tree_probability": "fault-tree probability",
    "tree_cuts": "count a fault tree's cuts",
    "command": "reltool reliability, whole process",
    "first_paths": "the first ten paths",
    "small_cuts": "cuts up to order 4",
    "file_reliability": "load and reliability",
    "one_way_third": "a third of the links one-way",
    "refusal": "refuse a hopeless case",
    "vectors": "10,000 probability vectors",
    "pairs": "all pairs",
    "estimate": "estimate within 5% at 1e-6",
    "bounds_within_2": "bounds within a factor of 2 at 1e-6",
}


@dataclass(frozen=True)
class Row:
    """``speedup`` and ``leanness`` are the least ratios of time and memory, rival to ours."""

    ours: Run
    rivals: tuple[Run, ...] = ()
    speedup: float | None = None
    leanness: float | None = None
    seconds: float | None = None
    peak_bytes: int | None = None
    expected: Any = None
    tolerance: float = 1e-10
    total: str | None = None
    quick: bool = False
    cap: float = 40

    @property
    def name(self) -> str:
        _, job, subject, variant = self.ours
        subject = subject.removeprefix("benchmark:").replace(":", " ")
        return ", ".join(filter(None, [_LABELS.get(job, job.replace("_", " ")), subject, variant]))


def all_rows() -> list[Row]:
    """Without the rows whose reference data is absent."""
    published = reference("benchmark/expected.csv")
    return [
        row
        for row in (*_against_peers(), *_fault_trees(), *_alone(), *_untuned(), *_two_workers())
        if not row.ours.subject.startswith("benchmark:") or row.ours.subject[10:] in published
    ]


def _against_peers() -> Iterator[Row]:
    for subject in ("grid:6", "complete:11", "benchmark:cost266"):
        listing = _race("list_paths", subject, speedup=15, quick=subject != "grid:6")
        yield listing
        ours = listing.ours._replace(job="iterate_paths")
        yield replace(listing, ours=ours, speedup=2, leanness=10 if subject == "grid:6" else None)
    for subject in ("benchmark:dodecahedron", "grid:6", "benchmark:cost266"):
        yield _race("list_cuts", subject, speedup=40, quick="dodecahedron" in subject)
    for name in ("cost266", "germany50", "giul39", "pioro40", "ta2"):
        yield _race("reliability", f"benchmark:{name}", speedup=1, total=BACKBONES, quick=True)
    yield _race("reliability", "grid:10", speedup=5)
    yield _race("all_terminal", "grid:12", speedup=5)
    yield _race("count_paths", "grid:12", speedup=3)
    yield _race("count_cuts", "grid:7", speedup=50)


def _fault_trees() -> Iterator[Row]:
    for name, tree in reference("aralia/expected.csv").items():
        if tree["coherent"] != "true" or not tree["probability"]:
            continue
        known = {"expected": float(tree["probability"]), "tolerance": 1e-5}
        yield _race("tree_probability", f"aralia:{name}", total=ARALIA, cap=20, **known)
        if not tree["cuts"]:
            yield _solo("tree_cuts", f"aralia:{name}")


def _alone() -> Iterator[Row]:
    yield _solo("command", "model:bridge", seconds=0.3, expected=0.97848, quick=True)
    yield _solo("paths_by_search", "trap:30", seconds=0.1, expected=1, quick=True)
    yield _solo("first_paths", "grid:10", seconds=0.1, expected=10, quick=True)
    yield _solo("paths_by_search", "chain:100000", expected=1)
    yield _solo("cuts_by_search", "chain:100000", expected=100_000)
    yield _solo("small_cuts", "grid:30", seconds=10, expected=14, quick=True)
    yield _solo("count_cuts", "grid:9", cap=60)
    yield _solo("reliability", "benchmark:gabriel150", seconds=2)
    for subject in ("benchmark:gabriel200", "grid:12"):
        yield _solo("reliability", subject, seconds=60, peak_bytes=4 * 10**9, cap=70)
    yield _solo("reliability", "grid:13", seconds=120, cap=130)
    yield _solo("refusal", "complete:40", seconds=10, expected=True)
    for name, network in reference("zoo/expected.csv").items():
        expected = float(network["reliability"])
        yield _solo("file_reliability", f"zoo:{name}", seconds=1, expected=expected, quick=True)
    for job in ("failing_nodes", "five_terminals", "one_way_third"):
        yield _solo(job, "benchmark:germany50", seconds=2, quick=True)
    tenth = Run("reltool", "reliability", "ladder:1000")
    yield _solo("reliability", "ladder:10000", rivals=(tenth,), speedup=1 / 15, leanness=1 / 15)
    yield _solo("load_links", "table:1000000", seconds=12, expected=1_000_000)
    building = Run("reltool", "diagram", "benchmark:germany50")
    yield _solo("importance", building.subject, rivals=(building,), speedup=1 / 5, quick=True)
    yield _solo("vectors", building.subject, seconds=1, expected=10_000, quick=True)
    yield _solo("estimate", "grid:30", seconds=30, expected=2e-12, tolerance=0.05)
    yield _solo("bounds_within_2", "grid:30", expected=True, quick=True)


def _untuned() -> Iterator[Row]:
    """Seeded random networks that played no part in tuning."""
    yield _race("list_paths", "chords:36", speedup=1, cap=10)
    yield _race("list_cuts", "chords:26", speedup=1, cap=10)
    for subject in ("towns:120", "chords:60"):
        for job in ("reliability", "all_terminal", "count_paths"):
            yield _race(job, subject, speedup=1, cap=10)


def _two_workers() -> Iterator[Row]:
    for job, subject, variant, speedup in [
        ("paths_by_search", "grid:6", "two threads", None),
        ("cuts_by_search", "grid:6", "two threads", None),
        ("estimate", "grid:30", "two threads", None),
        ("rank_links", "benchmark:germany50", "two processes", None),
        ("pairs", "benchmark:germany50", "two processes", 1.6),
    ]:
        one = Run("reltool", job, subject)
        yield Row(one._replace(variant=variant), (one,), speedup)


def _solo(job: str, subject: str, **targets: Any) -> Row:
    targets.setdefault("expected", _published_answer(job, subject))
    return Row(Run("reltool", job, subject), **targets)


def _race(job: str, subject: str, **targets: Any) -> Row:
    rivals = tuple(Run(tool, job, subject, variant) for tool, variant in _PEERS[job])
    return _solo(job, subject, rivals=rivals, **targets)


def _published_answer(job: str, subject: str) -> float | None:
    family, _, member = subject.partition(":")
    tables = {"grid": "benchmark/grids.csv", "benchmark": "benchmark/expected.csv"}
    answers = reference(tables[family]).get(member, {}) if family in tables else {}
    text = answers.get(job.removeprefix("list_").removeprefix("count_"))
    return (int(text) if text.isdigit() else float(text)) if text else None
