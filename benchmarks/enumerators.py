"""Compare the pure-Python path enumerators with plain backtracking and networkx.

Run ``python benchmarks/enumerators.py``. Times are CPU seconds from a list of links to the last
path. The exit status is 1 if any two methods give different paths.
"""

from __future__ import annotations

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx

from reltool.methods.table import enumerators
from reltool.model.graph import Graph
from reltool.paths.arcs import Enumerator
from reltool.paths.backtracking import backtracking_paths
from reltool.runtime.budget import Budget


class Job(NamedTuple):
    name: str
    links: list[tuple[int, int]]
    source: int
    target: int


def jobs(large: bool) -> list[Job]:
    dodecahedron = nx.dodecahedral_graph()
    opposite = max(dodecahedron, key=nx.shortest_path_length(dodecahedron, 0).get)
    found = [Job("dodecahedron", list(dodecahedron.edges), 0, opposite)]
    for rows, columns in [(4, 4), (5, 5), *[(5, 6)] * large]:
        grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
        found.append(Job(f"{rows}x{columns} grid", list(grid.edges), 0, rows * columns - 1))
    size = 10 if large else 9
    clique = list(combinations([1, *range(3, size + 2)], 2))
    return [
        *found,
        Job(f"trap: a complete graph of {size} off one path", [(0, 1), *clique, (1, 2)], 0, 2),
    ]


def by_enumerator(enumerator: Enumerator, job: Job) -> list[tuple[int, ...]]:
    tails, heads = zip(*job.links, strict=True)
    graph = Graph(1 + max(tails + heads), tails, heads, (False,) * len(tails))
    budget = Budget(job.name, "use a smaller network")
    return list(enumerator(graph.successors, job.source, job.target, budget))


def by_networkx(job: Job) -> list[list[int]]:
    return list(nx.all_simple_paths(nx.Graph(job.links), job.source, job.target))


def best_time(work: Callable[[], object], seconds: float) -> float:
    """Return the shortest time of at least two runs, repeating until ``seconds`` have passed."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < seconds:
        start = time.process_time()
        work()
        times.append(max(time.process_time() - start, 1e-6))
    return min(times)


def report(job: Job, seconds: float) -> bool:
    """Print the job's table, and return whether every method agrees with networkx."""
    link_of = {frozenset(ends): number for number, ends in enumerate(job.links)}
    expected = sorted(
        tuple(link_of[frozenset(ends)] for ends in pairwise(path)) for path in by_networkx(job)
    )
    methods = enumerators() | {"backtracking": backtracking_paths}
    wrong = [name for name in methods if sorted(by_enumerator(methods[name], job)) != expected]
    times = {
        name: best_time(partial(by_enumerator, methods[name], job), seconds) for name in methods
    }
    times["networkx"] = best_time(partial(by_networkx, job), seconds)
    print(f"\n{job.name}; paths: {len(expected):,}")
    print(f"  {'method':14}{'ms':>10}{'x networkx':>14}{'x levels':>12}")
    for name, spent in times.items():
        ratios = f"{times['networkx'] / spent:14,.2f}{times['levels'] / spent:12,.2f}"
        print(f"  {name:14}{1000 * spent:10,.2f}{ratios}{'  WRONG PATHS' * (name in wrong)}")
    return not wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="use smaller networks and fewer runs")
    quick = parser.parse_args().quick
    print("A ratio above 1 is faster. Housni reports propagation at 6.18 x levels, in C, on a")
    print("network with the dodecahedron's 780 paths.")
    agreed = [report(job, 0.05 if quick else 0.5) for job in jobs(large=not quick)]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
