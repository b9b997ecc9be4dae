"""Count the calls that from_function() and a baseline need for 1% bounds, and time the overhead.

The function is two-terminal connectivity, so the exact value is known. The exit status is 1 if any
bounds do not contain it.
"""

from __future__ import annotations

import random
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

import reltool as rt
from benchmarks.learn import learn
from benchmarks.subjects import DATA, Links, load

_GAP = 0.01
_BACKBONES = ("dodecahedron", "cost266", "germany50", "ta2", "pioro40", "giul39")
_UNTUNED = ("chords:26", "chords:36", "planar:40", "planar:60", "streets:7", "towns:60", "grid:6")


class _Timed:
    def __init__(self, function: Callable[[frozenset[str]], Any]) -> None:
        self._function, self.calls, self.seconds = function, 0, 0.0

    def __call__(self, failed: frozenset[str]) -> Any:
        start = time.perf_counter()
        reply = self._function(failed)
        self.calls, self.seconds = self.calls + 1, self.seconds + time.perf_counter() - start
        return reply


def _connected(links: Links, witness: bool) -> Callable[[frozenset[str]], Any]:
    arcs: list[list[tuple[str, int]]] = [[] for _ in range(links.node_count)]
    for number, (start, end) in enumerate(links.pairs):
        arcs[start].append((str(number), end))
        arcs[end].append((str(number), start))

    def works(failed: frozenset[str]) -> Any:
        routes: dict[int, tuple[str, ...]] = {links.source: ()}
        for node in (waiting := [links.source]):
            for link, end in arcs[node]:
                if end not in routes and link not in failed:
                    routes[end] = (*routes[node], link)
                    waiting.append(end)
        if witness and links.target in routes:
            return True, routes[links.target]
        return links.target in routes

    return works


def _probed(
    function: Callable[[frozenset[str]], Any],
    size: int,
    failure: float,
    tolerance: float | None,
    monotone: bool = True,
) -> tuple[tuple[float, float], int, float]:
    """Return the bounds, the number of calls, and the seconds spent outside the function."""
    timed, start = _Timed(function), time.perf_counter()
    system = rt.System.from_function(timed, map(str, range(size)), failure, monotone=monotone)
    ends = system.bounds(tolerance=tolerance).unreliability
    return ends, timed.calls, time.perf_counter() - start - timed.seconds


def _truth(links: Links) -> float:
    net = rt.Network()
    for pair in links.pairs:
        net.add_link(*pair, failure=links.failure)
    return net.connect(links.source, links.target).unreliability()


def _baseline(links: Links) -> tuple[int, bool]:
    """Return the baseline's number of calls, and whether its bounds reached the target width."""
    works, size = _connected(links, False), len(links.pairs)

    def by_mask(mask: int) -> bool:
        return bool(works(frozenset(str(i) for i in range(size) if mask >> i & 1)))

    low, high, calls = learn(by_mask, [links.failure] * size, _GAP)
    return calls, high - low <= 1.001 * _GAP * low


def _race(subjects: Iterable[str]) -> int:
    wrong, shares = 0, list[list[float]]()
    print("| network | links | baseline | reltool | own time | with witnesses | own time |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for subject in subjects:
        links = load(f"{subject} at 0.01")
        (theirs, reached), truth, cells, calls = _baseline(links), _truth(links), [], []
        for witness in (False, True):
            works = _connected(links, witness)
            (low, high), made, seconds = _probed(works, len(links.pairs), links.failure, _GAP)
            wrong += not low <= truth <= high
            calls.append(made)
            cells += [
                f"{made:,}" + (" (missed)" if high > (1 + _GAP) * low else ""),
                f"{seconds:.2f} s",
            ]
        shares += [[made / theirs for made in calls]] if reached else []
        baseline = f"{theirs:,}" if reached else "gives up"
        name = subject.removeprefix("benchmark:").replace(":", " ")
        print(f"| {name} | {len(links.pairs)} | {baseline} | {' | '.join(cells)} |", flush=True)
    plain, witnessed = map(statistics.geometric_mean, zip(*shares, strict=True))
    print(f"\nShare of the baseline's calls: {plain:.2f}, and {witnessed:.3f} with witnesses\n")
    return wrong


def _own_time() -> None:
    rng, size = random.Random(0), 500
    names = list(map(str, range(size)))
    weights = {name: rng.randint(1, 100) for name in names}
    cuts = [frozenset(rng.sample(names, rng.randint(2, 4))) for _ in range(300)]
    grid = load("grid:16")
    functions: list[tuple[str, Callable[[frozenset[str]], Any], int, bool]] = [
        ("grid 16", _connected(grid, False), len(grid.pairs), True),
        ("300 random cuts", lambda failed: not any(map(failed.issuperset, cuts)), size, True),
        ("a limit on lost capacity", lambda x: sum(map(weights.__getitem__, x)) < 250, size, True),
        ("at most two failures", lambda failed: len(failed) < 3, size, True),
        ("the same, monotone=False", lambda failed: len(failed) < 3, size, False),
    ]
    print("| bounds() of | components | calls | own time for a call |\n|---|--:|--:|--:|")
    for label, function, count, monotone in functions:
        _, calls, seconds = _probed(function, count, 0.001, None, monotone)
        print(f"| {label} | {count} | {calls:,} | {1000 * seconds / calls:.2f} ms |", flush=True)


def main() -> int:
    wrong = _race(f"benchmark:{name}" for name in _BACKBONES) if DATA.is_dir() else 0
    wrong += _race(_UNTUNED)
    _own_time()
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
