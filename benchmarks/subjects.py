"""What the jobs run on, by name: generated networks, and the reference data where it is present."""

from __future__ import annotations

import csv
import math
import os
import random
from dataclasses import dataclass
from itertools import combinations, pairwise
from pathlib import Path
from typing import TypeAlias

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("RELTOOL_DATA", ROOT.parent / "shared" / "data")).resolve()

_Pairs: TypeAlias = list[tuple[int, int]]


@dataclass(frozen=True)
class Links:
    """Two-way links between the nodes 0, 1, ..., in no helpful order."""

    pairs: _Pairs
    source: int
    target: int
    failure: float = 0.1

    @property
    def node_count(self) -> int:
        return 1 + max(map(max, self.pairs))


@dataclass(frozen=True)
class File:
    path: Path
    source: str = ""
    target: str = ""


def reference(table: str) -> dict[str, dict[str, str]]:
    """The rows of a table of expected answers by their first cell, or none if it is absent."""
    if not (DATA / table).exists():
        return {}
    with open(DATA / table, newline="", encoding="utf-8") as file:
        return {next(iter(row.values())).removesuffix(".csv"): row for row in csv.DictReader(file)}


def load(name: str) -> Links | File:
    """A name is ``family:member``, such as ``grid:6``, ``benchmark:ta2`` or ``zoo:Kdl``."""
    family, _, member = name.partition(":")
    if family == "aralia":
        return File(DATA / "aralia" / f"{member}.xml")
    if family == "zoo":
        row = reference("zoo/expected.csv")[member]
        ends = (f"id:{row[end]}" for end in ("source_id", "target_id"))
        return File(DATA / "zoo" / f"{member}.graphml", *ends)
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
    return Links(pairs, source, target)


def small_twin(name: str) -> str:
    """A subject on which the same job is quick, to get its imports out of the way."""
    family = name.partition(":")[0]
    twins = {"aralia": "aralia:chinese", "zoo": "zoo:Abilene", "table": "table:10", "model": name}
    return twins.get(family, "grid:3")


def _published(name: str) -> tuple[_Pairs, int, int]:
    question = reference("benchmark/expected.csv")[name]
    rows = reference(f"benchmark/{name}.csv").values()
    nodes = sorted({row[end] for row in rows for end in ("from", "to")})
    pairs = [(nodes.index(row["from"]), nodes.index(row["to"])) for row in rows]
    return pairs, nodes.index(question["source"]), nodes.index(question["target"])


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


def _trap(size: int) -> _Pairs:
    """One path, with a complete graph hung off its middle."""
    return [(0, 1), (1, size + 1), *combinations(range(1, size + 1), 2)]


def _towns(size: int) -> _Pairs:
    """Random points from west to east, each joined to the two nearest before it."""
    rng = random.Random(size)
    points = sorted((rng.random(), rng.random()) for _ in range(size))
    pairs = []
    for node, point in enumerate(points):
        nearest = sorted((math.dist(point, points[other]), other) for other in range(node))
        pairs += [(other, node) for _, other in nearest[:2]]
    return pairs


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
    "trap": _trap,
    "towns": _towns,
    "chords": _chords,
}
