"""Benchmark jobs for large, strongly meshed networks. The times exclude loading."""

from __future__ import annotations

import warnings
from collections import defaultdict
from functools import cache
from typing import Any

import reltool as rt
from benchmarks.subjects import File, Links

_FAILURE = 0.001


@cache
def loaded(subject: File | Links, job: str) -> Any:
    nodes_fail = job == "every_load_nodes_too"
    one_way = nodes_fail or job == "every_load_one_way"
    if isinstance(subject, File):
        net = rt.load(subject.path, link_failure=_FAILURE, directed=None if one_way else False)
    else:
        net = rt.Network()
        for start, end in subject.pairs:
            net.add_link(start, end, failure=subject.failure)
        net.require(subject.source, range(1, subject.node_count), need="all")
    for node in list(net.nodes) if nodes_fail else ():
        net.add_node(node, failure=_FAILURE / 10)
    warnings.simplefilter("ignore", rt.ReltoolWarning)  # Standby pipes cause a warning.
    return net


def every_load(subject: File | Links, method: str = "auto") -> Any:
    return loaded(subject, "every_load").system().unreliability(method, max_memory="4G")


def wide_pair(subject: File | Links, method: str = "auto") -> Any:
    system = loaded(subject, "wide_pair").connect(subject.source, subject.target)
    return system.unreliability(method, max_memory="4G")


def every_load_one_way(file: File) -> Any:
    return loaded(file, "every_load_one_way").system().unreliability()


def every_load_nodes_too(file: File) -> Any:
    return loaded(file, "every_load_nodes_too").system().unreliability()


def every_importance(file: File) -> None:
    loaded(file, "every_importance").system().importance()


@cache
def for_peers(subject: File | Links, job: str) -> tuple[dict[tuple[int, int], float], list[int]]:
    """Return each node pair's failure probability, and the terminals, for the other tools.

    Parallel links are combined, and all sources are merged into node 0.
    """
    net = loaded(subject, job)
    if job == "wide_pair":
        sources, targets = [subject.source], [subject.target]
    else:
        sources = [node for node, record in net.nodes.items() if record.source]
        targets = [node for node, record in net.nodes.items() if record.demand]
    number = {node: place for place, node in enumerate(net.nodes, 1)} | dict.fromkeys(sources, 0)
    failure: dict[tuple[int, int], float] = defaultdict(lambda: 1.0)
    for link in net.links.values():
        start, end = sorted((number[link.source], number[link.target]))
        if start != end:
            failure[start, end] *= getattr(subject, "failure", _FAILURE)
    return dict(failure), sorted({0, *map(number.__getitem__, targets)})
