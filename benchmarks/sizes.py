"""Time grids, street grids and planar networks of 50 to 5,000 nodes with default settings.

A "cliff" is a network that takes over a second, and at least three times as long as a larger solved
network of the same kind. Networks rejected as too large are timed too. The exit status is 1 if
there is a cliff or reltool fails.
"""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Iterator, Mapping

from benchmarks.measure import Measurement, Run, measure

_NODES = (50, 100, 121, 144, 169, 196, 225, 289, 400, 625, 900, 1600, 2500, 5000)
_KINDS = ("grid", "streets", "planar")
_SLOW_SECONDS, _CLIFF_RATIO = 1.0, 3.0


def cliffs(by_size: Mapping[int, Measurement]) -> Iterator[tuple[int, int]]:
    """Yield each size that is a cliff, with the larger size that was solved fastest."""
    for size, found in by_size.items():
        larger = [other for other in by_size if other > size and _answered(by_size[other])]
        if larger and found.seconds > _SLOW_SECONDS:
            quickest = min(larger, key=lambda other: by_size[other].seconds)
            if found.seconds >= _CLIFF_RATIO * by_size[quickest].seconds:
                yield size, quickest


def _answered(found: Measurement) -> bool:
    return found.status == "done" and found.answer is not None


def _time_text(found: Measurement) -> str:
    if found.status == "capped":
        return f"over {found.seconds:g} s"
    if found.status != "done":
        return f"FAULT: {found.error}"
    return f"{'' if _answered(found) else 'refused in '}{found.seconds:.2f} s"


def _subject(kind: str, nodes: int, failure: float) -> str:
    return f"{kind}:{nodes if kind == 'planar' else round(math.sqrt(nodes))} at {failure}"


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.sizes", description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=_KINDS, default=_KINDS)
    parser.add_argument("--nodes", nargs="+", type=int, default=_NODES, help="numbers of nodes")
    parser.add_argument("--failure", type=float, default=1e-3, help="the failure probability")
    parser.add_argument("--failing-nodes", action="store_true", help="let nodes fail too")
    parser.add_argument("--cap", type=float, default=30, help="the timeout per network, in seconds")
    options = parser.parse_args()
    job = "two_terminals_nodes_too" if options.failing_nodes else "two_terminals"

    found: dict[str, dict[int, Measurement]] = {kind: {} for kind in options.kinds}
    print(f"| nodes, about | {' | '.join(found)} |\n|--:|{'--:|' * len(found)}")
    for nodes in sorted(options.nodes):
        for kind, by_size in found.items():
            run = Run("reltool", job, _subject(kind, nodes, options.failure))
            by_size[nodes] = measure(run, options.cap)
        times = (_time_text(by_size[nodes]) for by_size in found.values())
        print(f"| {nodes:,} | {' | '.join(times)} |", flush=True)

    lines = [
        f"Cliff: {kind}, {size:,} nodes: {_time_text(by_size[size])}, "
        f"but {larger:,} nodes: {_time_text(by_size[larger])}"
        for kind, by_size in found.items()
        for size, larger in cliffs(by_size)
    ]
    print("", *lines or ["No cliff."], sep="\n")
    failed = any(one.status == "failed" for each in found.values() for one in each.values())
    return int(failed or bool(lines))


if __name__ == "__main__":
    sys.exit(main())
