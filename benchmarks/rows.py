"""The benchmark rows: each job, the tools that it is compared with, and its targets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from benchmarks.measure import Run
from benchmarks.subjects import limited_rows, plant_trees, reference

BACKBONES = "two-terminal reliability, the five backbones"
ARALIA = "fault-tree probability, the Aralia trees"
PLANTS = "fault-tree probability, the reactor trees and our own"
LIMITS = "unreliability within a limit on the links, the backbones"
# For each group of rows: True to sum the times or False for a geometric mean, and the target ratio.
TOTALS = {BACKBONES: (False, 20.0), ARALIA: (True, 3.0), PLANTS: (True, 3.0), LIMITS: (False, 10.0)}

_ORDERS = ("bfs", "greedy", "as-is", "dfs")
_GRAPHILLION = [("graphillion", order) for order in _ORDERS]
_GRAPHILLION_CUTS = [
    ("graphillion", f"{order} {way}") for order in _ORDERS for way in ("partitions", "blocking")
]
# The tool expected to be fastest comes first, since later ones are stopped soon after its time.
_PEERS = {
    "list_paths": [("rustworkx", ""), ("igraph", ""), *_GRAPHILLION],
    "list_cuts": [*_GRAPHILLION_CUTS, ("repyability", ""), ("igraph", "")],
    "count_paths": sorted(_GRAPHILLION, key=lambda peer: peer[1] != "as-is"),
    "count_cuts": _GRAPHILLION_CUTS,
    "reliability": [("repyability", ""), *_GRAPHILLION],
    "all_terminal": _GRAPHILLION,
    "tree_probability": [("scram", "")],
    "count_transversals": [("baseline", "")],
    "limited_unreliability": _GRAPHILLION,
}
_LABELS = {
    "list_paths": "list paths into arrays",
    "iterate_paths": "go through the paths as sets",
    "iterate_tuples": "go through the paths as tuples",
    "list_cuts": "list cuts into arrays",
    "reliability": "two-terminal reliability",
    "all_terminal": "all-terminal reliability",
    "tree_probability": "fault-tree probability",
    "tree_bounds_hold": "bound a fault tree within 2 GB",
    "tree_cuts": "count a fault tree's cuts",
    "command": "reltool reliability, whole process",
    "analyze": "reltool analyze, whole process",
    "low_order_cuts": "load and count the cuts up to order 3",
    "likeliest_cuts": "load and rank 2,000 cuts, nodes failing too",
    "every_load": "every load supplied",
    "wide_pair": "two terminals",
    "every_load_one_way": "every load, with one-way links",
    "every_load_nodes_too": "every load, with one-way links and failing nodes",
    "two_terminals_nodes_too": "two terminals, nodes failing too",
    "mean_life": "mean time to failure",
    "perfect_service_links": "supply within 1%, each customer on a perfect link",
    "every_importance": "every link's importance",
    "all_nodes": "every node's supply, with frequencies",
    "single_failures": "every node's supply, beside a loop over the links",
    "radial_supply": "build and study a feeder with devices",
    "count_transversals": "from paths to the number of cuts",
    "dualize": "from paths to cuts in arrays",
    "dualize_cuts": "from cuts to paths in arrays",
    "check_lists": "check two lists for duality",
    "limited_unreliability": "unreliability within a limit on the links",
    "every_pair_within_half_again": "every pair, within 1.5 times its shortest route",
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
    """One benchmark and its targets.

    ``speedup`` and ``leanness`` are the minimum ratios of the fastest rival's time and memory to
    reltool's. ``seconds`` and ``peak_bytes`` are upper limits. ``cap`` is the timeout in seconds.
    """

    ours: Run
    rivals: tuple[Run, ...] = ()
    speedup: float | None = None
    leanness: float | None = None
    seconds: float | None = None
    peak_bytes: int | None = None
    expected: Any = None
    tolerance: float = 1e-10
    total: str | None = None
    left_out_of: str | None = None
    quick: bool = False
    cap: float = 40

    @property
    def name(self) -> str:
        _, job, subject, variant = self.ours
        subject = subject.removeprefix("benchmark:").replace(":", " ")
        return ", ".join(filter(None, [_LABELS.get(job, job.replace("_", " ")), subject, variant]))


def all_rows() -> list[Row]:
    """Return all rows except those whose reference data is missing."""
    published = reference("benchmark/expected.csv")
    return [
        row
        for row in (
            *_against_peers(),
            *_fault_trees(),
            *_alone(),
            *_wide(),
            *_utilities(),
            *_supply(),
            *_lists(),
            *_limits(),
            *_untuned(),
            *_two_workers(),
        )
        if not row.ours.subject.startswith("benchmark:")
        or row.ours.subject[10:].split()[0] in published
    ]


def _against_peers() -> Iterator[Row]:
    for subject in ("grid:6", "complete:11", "benchmark:cost266"):
        listing = _race("list_paths", subject, speedup=15, quick=subject != "grid:6")
        yield listing
        yield replace(listing, ours=listing.ours._replace(job="iterate_tuples"), speedup=4)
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
    """Totals cover the trees that SCRAM solves within 15 s, and name the trees left out."""
    for name, tree in reference("aralia/expected.csv").items():
        subject = f"aralia:{name}"
        if tree["probability"]:
            known = {"expected": float(tree["probability"]), "tolerance": 1e-5}
            yield _race("tree_probability", subject, total=ARALIA, cap=20, **known)
            if tree["coherent"] == "true" and not tree["cuts"]:
                yield _solo("tree_cuts", subject)
        elif name == "nus9601":
            yield _solo("tree_bounds_hold", subject, left_out_of=ARALIA, expected=True, cap=60)
        else:
            yield _solo("tree_probability", subject, left_out_of=ARALIA, cap=60)
    for name, entry in plant_trees().items():
        known = {"expected": entry["unreliability"], "tolerance": max(entry["tolerance"], 1e-5)}
        if entry["scram_seconds"] is None:
            yield _solo("tree_probability", f"trees:{name}", left_out_of=PLANTS, **known)
        else:
            yield _race("tree_probability", f"trees:{name}", total=PLANTS, cap=30, **known)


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
    rows = Run("csv", "load_links", "table:1000000")
    yield _solo(
        rows.job,
        rows.subject,
        rivals=(rows,),
        speedup=1 / 1.5,
        peak_bytes=35 * 10**7,
        expected=10**6,
    )
    building = Run("reltool", "diagram", "benchmark:germany50")
    yield _solo("importance", building.subject, rivals=(building,), speedup=1 / 5, quick=True)
    yield _solo("vectors", building.subject, seconds=1, expected=10_000, quick=True)
    yield _solo("estimate", "grid:30", seconds=30, expected=2e-12, tolerance=0.05)
    yield _solo("bounds_within_2", "grid:30", expected=True, quick=True)


def _wide() -> Iterator[Row]:
    """Graphillion uses only its greedy order: the others exhaust memory on the smallest grid."""
    limits = {"pglib_opf_case6468_rte.m": 0.5, "pglib_opf_case10000_goc.m": 3}
    for family in ("power", "water"):
        for file, known in reference(f"{family}/expected.csv").items():
            subject, nodes = f"{family}:{file}", int(known["nodes"])
            value = {"expected": float(known["unreliability"]), "tolerance": 3e-9}
            rivals = (Run("graphillion", "every_load", subject, "greedy"),)
            yield _solo(
                "every_load",
                subject,
                rivals=rivals if nodes < 1400 else (),
                seconds=limits.get(file, 0.2),
                peak_bytes=500 * 10**6,
                cap=10,
                **value,
            )
            plain = Run("reltool", "every_load", subject)
            if nodes < 1000:
                sweep = plain._replace(variant="diagram")
                yield _solo("every_load", subject, rivals=(sweep,), speedup=1 / 1.5, **value)
            if nodes > 3000:
                yield _solo("every_importance", subject, rivals=(plain,), speedup=1 / 4)
            if file == "Net6.inp":
                for job in ("every_load_one_way", "every_load_nodes_too"):
                    yield _solo(job, subject, rivals=(plain,), speedup=1 / 5)
    for name, known in reference("benchmark/wide.csv").items():
        subject = name.replace("/", ":")
        if name.endswith("grid"):
            subject = f"grid:{name.partition('x')[0]} at {known['link_failure']}"
        rivals = (Run("repyability", "wide_pair", subject),) if "1354" in name else ()
        value = {"expected": float(known["low"]), "tolerance": 3e-9}
        yield _solo("wide_pair", subject, rivals=rivals, seconds=3, cap=10, **value)
    yield _solo("two_terminals_nodes_too", "streets:50 at 0.001", seconds=5)
    yield _solo("mean_life", "streets:20", seconds=5)
    yield _solo("perfect_service_links", "grid:30", seconds=3)
    tenth = Run("reltool", "every_load", "suburbs:10000 at 1e-6")
    yield _solo(
        "every_load",
        "suburbs:100000 at 1e-6",
        rivals=(tenth,),
        speedup=1 / 15,
        seconds=10,
        peak_bytes=2 * 10**9,
    )


def _utilities() -> Iterator[Row]:
    for family in ("power", "water"):
        for file, known in reference(f"{family}/expected.csv").items():
            subject, nodes = f"{family}:{file}", int(known["nodes"])
            if file in ("Net6.inp", "pglib_opf_case10000_goc.m"):
                own = Run(
                    "wntr" if family == "water" else "matpowercaseframes", "load_links", subject
                )
                links = int(known["links"])
                yield _solo("load_links", subject, rivals=(own,), seconds=1, expected=links)
            if nodes <= 6500:
                expected = float(known["unreliability"])
                yield _solo("analyze", subject, seconds=5, expected=expected, tolerance=3e-9)
            if 900 <= nodes <= 6500:
                yield _solo("low_order_cuts", subject, seconds=1.5)
                yield _solo("likeliest_cuts", subject, seconds=1.5, expected=2000)


def _supply() -> Iterator[Row]:
    limits = {"Net6.inp": 1, "pglib_opf_case6468_rte.m": 2}
    for family in ("water", "power"):
        for file, known in reference(f"{family}/expected.csv").items():
            subject = f"{family}:{file}"
            if int(known["nodes"]) >= 900:
                one = Run("reltool", "one_probability", subject)
                yield _solo(
                    "all_nodes", subject, rivals=(one,), speedup=1 / 4, seconds=limits.get(file)
                )
            if file in ("ky4.inp", *limits):
                loop = Run("networkx", "single_failures", subject, "single failures only")
                yield _solo("single_failures", subject, rivals=(loop,), speedup=1)
    tenth = Run("reltool", "radial_supply", "radial:10000")
    yield _solo("radial_supply", "radial:100000", rivals=(tenth,), speedup=1 / 15, seconds=10)


def _lists() -> Iterator[Row]:
    for shape in ("1000x35of50", "8000x42of50", "300x8of30"):
        yield _race("count_transversals", f"random:{shape}", speedup=2)
    yield _solo("dualize", "lists:grid:6", seconds=10, peak_bytes=15 * 10**8, expected=592_912)
    yield _solo("dualize_cuts", "lists:grid:6", expected=1_262_816)
    for job in ("check_lists", "name_the_missing_cut"):
        yield _solo(job, "lists:grid:6", seconds=20, expected=True)
    for shape in ("1x50in1x2000", "1x10in1x10000", "2x2in11x11"):
        yield _solo("reliability_from_cuts", f"windows:{shape}", seconds=1, quick=True)


def _limits() -> Iterator[Row]:
    for known in limited_rows():
        network, most = known["file"].removesuffix(".csv"), known["max_links"]
        subject = f"benchmark:{network} within {most} at {known['failure']}"
        value = {"expected": float(known["unreliability"]), "tolerance": 1e-8}
        yield _race("limited_unreliability", subject, total=LIMITS, cap=15, **value)
    yield _solo("every_pair_within_half_again", "benchmark:germany50", seconds=60, cap=70)


def _untuned() -> Iterator[Row]:
    """Seeded random networks and lists that played no part in tuning."""
    for shape in ("2500x24of36", "700x13of32", "120x6of33", "30000x55of60", "50x4of44"):
        yield _race("count_transversals", f"random:{shape}", speedup=1)
    for job in ("dualize", "dualize_cuts", "name_the_missing_cut"):
        yield _solo(job, "lists:chords:36")
        yield _solo(job, "lists:streets:7")
    yield _solo("reliability_from_cuts", "windows:3x2in12x16")
    for subject in ("chords:60 within 11", "planar:80 within 15"):
        yield _race("limited_unreliability", subject, speedup=1, cap=10)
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
        ("pairs", "benchmark:gabriel100", "two processes", 1.6),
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
