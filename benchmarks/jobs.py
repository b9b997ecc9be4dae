"""The benchmark jobs for reltool. Each time includes building or loading the model."""

from __future__ import annotations

import json
import random
import subprocess
import sys
from collections import deque
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import islice
from typing import Any

import reltool as rt
from benchmarks import lists, supply, wide
from benchmarks.subjects import File, Links
from reltool.methods.native import function_of
from reltool.runtime.workers import open_executor
from reltool.system import solver_of

_RARE = 1e-6


def _network(links: Links, one_way: float = 0) -> Any:
    net, rng = rt.Network(), random.Random(0)
    for start, end in links.pairs:
        directed = one_way > 0 and rng.random() < one_way
        net.add_link(start, end, failure=links.failure, directed=directed)
    return net


def _system(links: Links) -> Any:
    return _network(links).connect(links.source, links.target)


def list_paths(links: Links) -> int:
    return len(_system(links).paths().to_numpy()[1]) - 1


def list_cuts(links: Links) -> int:
    return len(_system(links).cuts().to_numpy()[1]) - 1


def paths_by_search(links: Links, executor: Executor | None = None) -> int:
    return len(_system(links).paths(method="search", executor=executor).to_numpy()[1]) - 1


def cuts_by_search(links: Links, executor: Executor | None = None) -> int:
    return len(_system(links).cuts(method="search", executor=executor).to_numpy()[1]) - 1


def iterate_paths(links: Links) -> int:
    return deque(enumerate(_system(links).paths(), 1), maxlen=1)[0][0]


def iterate_tuples(links: Links) -> int:
    return deque(enumerate(_system(links).paths().tuples(), 1), maxlen=1)[0][0]


def first_paths(links: Links) -> int:
    return len(list(islice(_system(links).paths(method="search"), 10)))


def small_cuts(links: Links) -> Any:
    return _system(links).cuts(max_order=4).count()


def count_paths(links: Links) -> Any:
    return _system(links).paths().count()


def count_cuts(links: Links) -> Any:
    return _system(links).cuts().count()


def reliability(links: Links) -> Any:
    return _system(links).reliability()


def two_terminals(links: Links, nodes_fail: bool = False) -> Any:
    """Return the unreliability with default settings, or None if the problem is too large."""
    net = _network(links)
    for node in range(links.node_count) if nodes_fail else ():
        net.add_node(node, failure=links.failure)
    try:
        return net.connect(links.source, links.target).unreliability()
    except rt.TooLargeError:
        return None


def two_terminals_nodes_too(links: Links) -> Any:
    return two_terminals(links, nodes_fail=True)


def mean_life(links: Links) -> Any:
    return _system(links).mttf(failure={"rate": 1e-6})


def all_terminal(links: Links) -> Any:
    return _network(links).connect_all().reliability()


def failing_nodes(links: Links) -> Any:
    net = _network(links)
    for node in range(links.node_count):
        net.add_node(node, failure=0.01)
    return net.connect(links.source, links.target).reliability()


def five_terminals(links: Links) -> Any:
    terminals = random.Random(0).sample(range(links.node_count), 5)
    return _network(links).connect_all(terminals).reliability()


def one_way_third(links: Links) -> Any:
    return _network(links, one_way=1 / 3).connect(links.source, links.target).reliability()


def refusal(links: Links) -> bool:
    try:
        reliability(links)
    except rt.TooLargeError:
        return True
    return False


def diagram(links: Links) -> None:
    function_of(solver_of(_system(links)))


def importance(links: Links) -> None:
    _system(links).importance()


def vectors(links: Links) -> int:
    import numpy as np

    failure = np.random.default_rng(0).uniform(0, 0.2, (10_000, len(links.pairs)))
    return len(_system(links).reliability(failure=failure))


def pairs(links: Links, executor: Executor | None = None) -> Any:
    return min(row.reliability for row in _system(links).pairs(executor=executor).values())


def rank_links(links: Links, executor: Executor | None = None) -> Any:
    nodes = range(links.node_count)
    candidates = [
        (end, node) for end in (links.source, links.target) for node in nodes if node != end
    ]
    ranking = _system(links).rank_links(candidates, link_failure=links.failure, executor=executor)
    return max(row.gain for row in ranking.values())


def estimate(links: Links, executor: Executor | None = None) -> Any:
    found = _system(links).estimate(failure=_RARE, executor=executor)
    return found.unreliability if found.converged else False


def bounds_within_2(links: Links) -> Any:
    low, high = _system(links).bounds(failure=_RARE).unreliability
    return high <= 2 * low


def file_reliability(file: File) -> Any:
    return rt.load(file.path, link_failure=0.01).connect(file.source, file.target).reliability()


def load_links(file: File) -> int:
    return len(rt.load(file.path).links)


def tree_probability(file: File) -> Any:
    system = rt.load_fault_tree(file.path, top=file.top)
    return system.unreliability(time=file.time, max_memory="2G")


def tree_bounds_hold(file: File) -> bool:
    """Check the bounds for nus9601, whose diagram is too large, against the published value."""
    low, high = rt.load_fault_tree(file.path).bounds(max_memory="2G").unreliability
    return low <= 9.94453e-6 <= high <= 10 * low


def tree_cuts(file: File) -> Any:
    return rt.load_fault_tree(file.path).cuts().count()


def command(file: File) -> Any:
    words = ["reliability", str(file.path), "-s", file.source, "-t", file.target, "--json"]
    output = subprocess.check_output([sys.executable, "-m", "reltool", *words])
    return json.loads(output)["reliability"]


def analyze(file: File) -> Any:
    words = ["analyze", str(file.path), "--link-failure", "0.001", "--undirected", "--json"]
    output = subprocess.check_output([sys.executable, "-m", "reltool", *words])
    return json.loads(output)["unreliability"]


def low_order_cuts(file: File) -> int:
    return rt.load(file.path, link_failure=0.001).system().cuts(max_order=3).count()


def likeliest_cuts(file: File) -> int:
    net, rng = rt.load(file.path, link_failure=0.001), random.Random(0)
    for node in list(net.nodes):
        net.add_node(node, failure=10 ** rng.uniform(-8, -4))
    return len(net.system().cuts().most_likely(2000))


def run(job: str, subject: Links | File, variant: str) -> Any:
    """Run a job. ``variant`` is a method name, "two threads" or "two processes".

    The time includes starting the threads or processes.
    """
    work = (vars(lists) | vars(wide) | vars(supply) | globals())[job]
    if not variant.startswith("two "):
        return work(subject, *filter(None, [variant]))
    pool = ThreadPoolExecutor(2) if variant == "two threads" else open_executor(2, None)
    with pool as executor:
        return work(subject, executor)
