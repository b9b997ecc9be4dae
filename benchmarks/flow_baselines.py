"""Compile and run the baseline flow programs, flowsweep.cpp and flowsplit.cpp."""

from __future__ import annotations

import random
import resource
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

_BUILT = tempfile.TemporaryDirectory()
_ORDERS_TRIED = 60


class Case(NamedTuple):
    """A flow problem. Each link is (start, end, is one-way, {capacity: probability})."""

    links: list[tuple[str, str, bool, dict[int, float]]]
    source: str
    sink: str
    demand: int


@cache
def _program(name: str) -> Path:
    source, built = Path(__file__).with_name(f"{name}.cpp"), Path(_BUILT.name, name)
    subprocess.run(["c++", "-O2", "-std=c++17", "-o", built, source], check=True)
    return built


def in_sweep_order(case: Case) -> Case:
    """Reorder the links for a small frontier, using the best of several greedy node orders."""
    ends, rng = {case.source, case.sink}, random.Random(0)
    around: dict[str, set[str]] = {}
    for start, end, *_ in case.links:
        for node, other in ((start, end), (end, start)):
            if node not in ends:
                around.setdefault(node, set()).update({other} - ends)

    def greedy() -> tuple[int, dict[str, int]]:
        rank, cost = dict[str, int](), 0
        while left := around.keys() - rank.keys():
            near = sorted(left & {y for x in rank for y in around[x]}) or [rng.choice(sorted(left))]
            live = [x for x in rank if around[x] & left]
            width, _, node = min(
                (sum(bool(around[x] & left - {y}) for x in [*live, y]), rng.random(), y)
                for y in near
            )
            rank[node], cost = len(rank), cost + 8**width
        return cost, rank

    _, best = min((greedy() for _ in range(_ORDERS_TRIED)), key=lambda found: found[0])
    links = sorted(case.links, key=lambda x: sorted(best.get(end, -1) for end in x[:2])[::-1])
    return case._replace(links=links)


def run(name: str, case: Case, least: float, seconds: float) -> tuple[float, float, float] | None:
    """Return the lower bound, upper bound and CPU seconds, or None on a timeout.

    The program drops states whose probability is below ``least``.
    """
    number = {case.source: 0, case.sink: 1}
    rows = [
        f"{number.setdefault(start, len(number))} {number.setdefault(end, len(number))} "
        f"{int(one_way)} {len(levels)} " + " ".join(f"{c} {p!r}" for c, p in sorted(levels.items()))
        for start, end, one_way, levels in case.links
    ]
    text = "\n".join([f"{len(number)} {len(rows)} {case.demand}", *rows])
    command = [str(_program(name)), str(least)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    try:
        low, high, _ = subprocess.check_output(
            command, input=text, text=True, timeout=seconds
        ).split()
    except subprocess.TimeoutExpired:
        return None
    return float(low), float(high), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
