"""Networks with known answers: our own cases, generated shapes, and others' data if present."""

import json
import os
import random
from itertools import combinations
from pathlib import Path

import pytest

import reltool as rt

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "data" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
REFERENCE = Path(os.environ.get("RELTOOL_DATA", ROOT.parent / "shared" / "data"))


def reference(*parts):
    """A file of the reference data, which is not ours to ship. Skips where it is absent."""
    path = REFERENCE.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"the reference data has no {'/'.join(parts)}; set RELTOOL_DATA to its folder")
    return path


def expected_system(entry):
    net = rt.load(CASES / entry["file"])
    for node, failure in entry.get("nodes", {}).items():
        net.add_node(node, failure=failure)
    if "terminals" in entry:
        return net.connect_all(entry["terminals"])
    return net.connect(entry["sources"], entry["targets"], need=entry.get("need"))


def network_of(pairs, failure=0.1, **options):
    net = rt.Network()
    for start, end in pairs:
        net.add_link(start, end, failure=failure, **options)
    return net


def grid(rows, columns=None, failure=0.1):
    """Nodes are (row, column)."""
    columns = columns or rows
    across = [((r, c), (r, c + 1)) for r in range(rows) for c in range(columns - 1)]
    down = [((r, c), (r + 1, c)) for r in range(rows - 1) for c in range(columns)]
    return network_of(across + down, failure)


def complete(size, failure=0.1):
    return network_of(combinations(range(size), 2), failure)


def random_sets(count, size, members):
    rng = random.Random(count)
    return [rng.sample(range(members), size) for _ in range(count)]


def windows(rows, columns, height, width):
    """Every block of cells of one shape in a lattice."""
    return [
        [(top + row, left + column) for row in range(height) for column in range(width)]
        for top in range(rows - height + 1)
        for left in range(columns - width + 1)
    ]


def renamed_at_random(sets, seed=0, shuffled=True):
    rng, old = random.Random(seed), sorted({name for members in sets for name in members})
    new = dict(zip(old, map(str, rng.sample(range(len(old)), len(old))), strict=True))
    rows = [[new[name] for name in members] for members in sets]
    return rng.sample(rows, len(rows)) if shuffled else rows
