"""Benchmark inputs by name: generated networks, and reference data if it is available."""

from __future__ import annotations

import csv
import json
import math
import os
import random
from dataclasses import dataclass, replace
from itertools import combinations, islice, pairwise
from pathlib import Path
from typing import Any, TypeAlias

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("RELTOOL_DATA", ROOT.parent / "shared" / "data")).resolve()

_Pairs: TypeAlias = list[tuple[int, int]]
_LISTS = ("lists", "random", "windows")


@dataclass(frozen=True, eq=False)
class Links:
    """A network of two-way links between the nodes 0, 1, ..., in arbitrary order."""

    pairs: _Pairs
    source: int
    target: int
    failure: float = 0.1
    most: int | None = None  # The maximum number of links on a route.

    @property
    def node_count(self) -> int:
        return 1 + max(map(max, self.pairs))


@dataclass(frozen=True)
class File:
    path: Path
    source: str = ""
    target: str = ""
    top: str | None = None
    time: float | None = None


def reference(table: str) -> dict[str, dict[str, str]]:
    """Return a reference table's rows, keyed by first cell. A missing table has no rows."""
    if not (DATA / table).exists():
        return {}
    with open(DATA / table, newline="", encoding="utf-8") as file:
        return {next(iter(row.values())).removesuffix(".csv"): row for row in csv.DictReader(file)}


def plant_trees() -> dict[str, dict[str, Any]]:
    """Return the valid trees under ``trees/``, keyed by top event, or else by file and time."""
    if not (table := DATA / "trees" / "expected.json").exists():
        return {}
    trees = {}
    for entry in json.loads(table.read_text(encoding="utf-8")):
        entry |= dict(zip(entry["args"][::2], entry["args"][1::2], strict=True))
        name = Path(entry["file"]).stem + (f"@{entry['--time']}" if "--time" in entry else "")
        if entry["unreliability"] is not None and not entry["file"].startswith(".."):
            trees[entry.get("--top-event", name)] = entry
    return trees


def limited_rows() -> list[dict[str, str]]:
    if not (table := DATA / "benchmark" / "limits.csv").exists():
        return []
    with open(table, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def load(name: str) -> Any:
    """Load an input named ``family:member``, as in ``zoo:Kdl`` or ``grid:9 within 20 at 0.01``."""
    name, _, failure = name.partition(" at ")
    name, _, most = name.partition(" within ")
    family, _, member = name.partition(":")
    if family in _LISTS:
        from benchmarks.lists import load_lists

        return load_lists(name)
    if family == "icgca":
        return _instance(DATA / "icgca" / member)
    if family == "aralia":
        return File(DATA / "aralia" / f"{member}.xml")
    if family == "trees":
        entry = plant_trees()[member]
        time = float(entry["--time"]) if "--time" in entry else None
        return File(DATA / "trees" / entry["file"], top=entry.get("--top-event"), time=time)
    if family == "zoo":
        row = reference("zoo/expected.csv")[member]
        ends = (f"id:{row[end]}" for end in ("source_id", "target_id"))
        return File(DATA / "zoo" / f"{member}.graphml", *ends)
    if family in ("power", "water"):
        ends = reference("benchmark/wide.csv").get(f"{family}/{member}")
        file = File(DATA / family / member)
        return replace(file, source=ends["source"], target=ends["target"]) if ends else file
    if family == "model":
        return File(ROOT / "models" / f"{member}.csv", "s", "t")
    if family == "table":
        return _table(int(member))
    if family == "benchmark":
        pairs, source, target = _published(member)
    else:
        pairs = _GENERATORS[family](int(member))
        source, target = 0, max(map(max, pairs))
    random.Random(0).shuffle(pairs)
    return Links(pairs, source, target, float(failure or 0.1), int(most) if most else None)


def small_twin(job: str, name: str) -> str:
    """Name a small input for a warm-up run of the same job, so that imports are not timed."""
    family = "grid" if job == "wide_pair" else name.partition(":")[0]
    twins = {"aralia": "aralia:chinese", "zoo": "zoo:Abilene", "table": "table:10", "model": name}
    twins |= {"power": "power:pglib_opf_case118_ieee.m", "water": "water:Net1.inp"}
    twins |= dict.fromkeys(_LISTS, "lists:grid:5")
    twins |= {"icgca": "grid:7 within 30"}
    twins["trees"] = name if "@" in name else "trees:not"  # Some failure laws import scipy.
    return twins.get(family, "grid:3 within 6" if " within " in name else "grid:3")


def _published(name: str) -> tuple[_Pairs, int, int]:
    question = reference("benchmark/expected.csv")[name]
    rows = reference(f"benchmark/{name}.csv").values()
    nodes = sorted({row[end] for row in rows for end in ("from", "to")})
    pairs = [(nodes.index(row["from"]), nodes.index(row["to"])) for row in rows]
    return pairs, nodes.index(question["source"]), nodes.index(question["target"])


def _instance(path: Path) -> Links:
    lines = [line.split() for line in path.read_text(encoding="utf-8").splitlines()]
    facts = {mark: words for mark, *words in lines}
    pairs = [(int(line[1]), int(line[2])) for line in lines if line[0] == "e"]
    source, target = map(int, facts["t"])
    return Links(pairs, source, target, most=int(facts["l"][0]))


def _table(link_count: int) -> File:
    rng, path = random.Random(0), Path(f"links{link_count}.csv")
    with open(path, "w", encoding="utf-8") as file:
        file.write("name,from,to,failure\n")
        for link in range(link_count):
            ends = f"n{link // 2},n{rng.randrange(link_count // 2)}"
            file.write(f"e{link},{ends},{rng.random() / 10:.4f}\n")
    return File(path)


def _grid(rows: int, columns: int) -> _Pairs:
    across = [(node, node + 1) for node in range(rows * columns) if (node + 1) % columns]
    return across + [(node, node + columns) for node in range((rows - 1) * columns)]


def _streets(side: int) -> _Pairs:
    """The largest connected component of a grid with a random fifth of its links removed."""
    import networkx as nx

    rng = random.Random(side)
    graph = nx.Graph(pair for pair in _grid(side, side) if rng.random() >= 0.2)
    kept = sorted(max(nx.connected_components(graph), key=len))
    number = {node: place for place, node in enumerate(kept)}
    return [(number[start], number[end]) for start, end in graph.edges if start in number]


def _planar(size: int) -> _Pairs:
    """The Gabriel graph of random points, numbered from one corner to the opposite one."""
    from scipy.spatial import Delaunay

    rng = random.Random(size)
    points = sorted(((rng.random(), rng.random()) for _ in range(size)), key=sum)
    sides, crowded = set(), set()
    for corners in Delaunay(points).simplices.tolist():
        for a, b in combinations(sorted(corners), 2):
            start, end, third = points[a], points[b], points[sum(corners) - a - b]
            sides.add((a, b))
            if math.hypot(math.dist(start, third), math.dist(end, third)) < math.dist(start, end):
                crowded.add((a, b))  # The third corner lies in the circle with diameter a-b.
    return sorted(sides - crowded)


def _trap(size: int) -> _Pairs:
    """A single path, with a complete graph attached to its middle node as a dead end."""
    return [(0, 1), (1, size + 1), *combinations(range(1, size + 1), 2)]


def _towns(size: int) -> _Pairs:
    """Random points from west to east, each joined to its two nearest western neighbours."""
    rng = random.Random(size)
    points = sorted((rng.random(), rng.random()) for _ in range(size))
    pairs = []
    for node, point in enumerate(points):
        nearest = sorted((math.dist(point, points[other]), other) for other in range(node))
        pairs += [(other, node) for _, other in nearest[:2]]
    return pairs


def _radial(size: int) -> _Pairs:
    """Feeders of 500 nodes, fed from node 0. Each node's parent is one of the five before it."""
    rng = random.Random(size)
    behind = ((node, (node - 1) % 500) for node in range(1, size))
    return [(node - rng.randint(1, min(5, n)) if n else 0, node) for node, n in behind]


def _suburbs(size: int) -> _Pairs:
    """A random spanning tree of a grid, plus a link per ten nodes that closes a short loop."""
    rng, side = random.Random(size), math.isqrt(size)
    streets = [pair for pair in _grid(size // side + 1, side) if pair[1] < size]
    rng.shuffle(streets)
    leader, pairs, spare = list(range(size)), [], []
    near: list[list[int]] = [[] for _ in range(size)]

    def group(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    def within(start: int, steps: int) -> set[int]:
        seen = last = {start}
        for _ in range(steps):
            last = {other for node in last for other in near[node]} - seen
            seen = seen | last
        return seen

    for start, end in streets:
        if group(start) == group(end):
            spare.append((start, end))
            continue
        leader[group(start)] = group(end)
        pairs.append((start, end))
        near[start].append(end)
        near[end].append(start)
    loops = (pair for pair in spare if pair[1] in within(pair[0], 12))
    return [*pairs, *islice(loops, size // 10)]


def _chords(size: int) -> _Pairs:
    """A ring with a random chord at each node, which is far from planar."""
    rng = random.Random(size)
    ring, ends = rng.sample(range(size), size), rng.sample(range(size), size)
    pairs = [*pairwise([*ring, ring[0]]), *zip(ends[::2], ends[1::2], strict=True)]
    return sorted({(min(pair), max(pair)) for pair in pairs})


_GENERATORS = {
    "grid": lambda size: _grid(size, size),
    "ladder": lambda rungs: _grid(rungs, 2),
    "chain": lambda links: _grid(links + 1, 1),
    "complete": lambda size: list(combinations(range(size), 2)),
    "streets": _streets,
    "planar": _planar,
    "trap": _trap,
    "towns": _towns,
    "chords": _chords,
    "radial": _radial,
    "suburbs": _suburbs,
}
