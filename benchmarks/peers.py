"""The same jobs as the peers do them, each in the quickest way that we found."""

from __future__ import annotations

import re
import subprocess
import timeit
from pathlib import Path
from typing import Any

from benchmarks.subjects import File, Links


def rustworkx(job: str, links: Links, variant: str) -> Any:
    import rustworkx

    graph: Any = rustworkx.PyGraph()
    graph.extend_from_edge_list(links.pairs)
    return len(rustworkx.all_simple_paths(graph, links.source, links.target))


def igraph(job: str, links: Links, variant: str) -> Any:
    import igraph

    graph = igraph.Graph(links.pairs)
    if job == "list_paths":
        return len(graph.get_all_simple_paths(links.source, links.target))
    return len(graph.as_directed().all_st_cuts(links.source, links.target))


def graphillion(job: str, links: Links, variant: str) -> Any:
    """The variant is the link order, and for cuts also how they are derived."""
    from graphillion import GraphSet, Universe

    order, _, derivation = variant.partition(" ")
    ends = [links.source, links.target]
    # Sorted, the links of a grid go row by row, which is its best order for paths.
    pairs = sorted(links.pairs) if order == "as-is" else links.pairs
    Universe.set_universe(pairs, traversal=order, source=links.source)
    if job in ("reliability", "all_terminal"):
        terminals = ends if job == "reliability" else list(range(links.node_count))
        return GraphSet.reliability(
            dict.fromkeys(GraphSet.universe(), 1 - links.failure), terminals
        )
    if job.endswith("paths"):
        family = GraphSet.paths(*ends)
    elif derivation == "partitions":
        family = GraphSet.partitions(2, 2).non_supergraphs(GraphSet.paths(*ends)).complement()
    else:
        family = GraphSet.paths(*ends).blocking().minimal()
    return family.len() if job.startswith("count") else sum(1 for _ in family)


def repyability(job: str, links: Links, variant: str) -> Any:
    from repyability import Network

    named = {f"e{number}": (*pair, links.failure) for number, pair in enumerate(links.pairs)}
    network = Network(named, links.source, links.target)
    return float(network.sf()) if job == "reliability" else len(network.minimal_cut_sets())


def scram(job: str, file: File, variant: str) -> Any:
    """Products are limited to order 1. That saves listing them, and the probability stays exact."""
    options = ["--bdd", "--probability", "true", "--limit-order", "1", "--output-path", "out.xml"]
    subprocess.run(["scram", *options, str(file.path)], check=True, capture_output=True)
    report = Path("out.xml").read_text(encoding="utf-8")
    return float(re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)[0])


def scram_start_up() -> float:
    """The seconds that SCRAM takes to start. They are not counted, just as imports are not."""
    return min(timeit.repeat(lambda: subprocess.check_output(["scram", "--version"]), number=1))
