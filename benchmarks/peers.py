"""The benchmark jobs for the other tools, each done in the fastest way known to us."""

from __future__ import annotations

import re
import subprocess
import timeit
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.subjects import File, Links

_LEAST_TREE = """<opsa-mef><define-fault-tree name="least">
<define-gate name="top"><basic-event name="a"/></define-gate>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


class SelfTimed(NamedTuple):
    answer: Any
    seconds: float


def baseline(job: str, lists: Any, variant: str) -> SelfTimed:
    """Count minimal transversals with a simple MMCS (Murakami and Uno) on one core.

    The time excludes reading the sets.
    """
    if not Path("mmcs").exists():
        source = str(Path(__file__).with_name("transversals.cpp"))
        subprocess.run(["c++", "-O3", "-march=native", source, "-o", "mmcs"], check=True)
    masks = "\n".join(str(sum(1 << int(name) for name in path)) for path in lists.paths)
    count, seconds = subprocess.check_output("./mmcs", input=masks, text=True).split()
    return SelfTimed(int(count), float(seconds))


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
    """``variant`` names the link order and, for cut sets, the way to derive them."""
    from graphillion import GraphSet, Universe

    order, _, derivation = variant.partition(" ")
    if job == "every_load":
        from benchmarks.wide import for_peers

        failure, terminals = for_peers(links, job)
        Universe.set_universe(list(failure), traversal=order, source=0)
        return 1 - GraphSet.reliability({pair: 1 - q for pair, q in failure.items()}, terminals)
    ends = [links.source, links.target]
    # Sorting puts a grid's links row by row, which is Graphillion's best order for paths.
    pairs = sorted(links.pairs) if order == "as-is" else links.pairs
    Universe.set_universe(pairs, traversal=order, source=links.source)
    if job in ("reliability", "all_terminal"):
        terminals = ends if job == "reliability" else list(range(links.node_count))
        return GraphSet.reliability(
            dict.fromkeys(GraphSet.universe(), 1 - links.failure), terminals
        )
    if job == "limited_unreliability":
        assert links.most is not None
        degrees = {node: 1 if node in ends else range(0, 3, 2) for node in range(links.node_count)}
        short = GraphSet.graphs([ends], degrees, range(links.most + 1), no_loop=True)
        broken = GraphSet({}).non_supergraphs(short)
        return broken.probability(dict.fromkeys(GraphSet.universe(), 1 - links.failure))
    if job.endswith("paths"):
        family = GraphSet.paths(*ends)
    elif derivation == "partitions":
        family = GraphSet.partitions(2, 2).non_supergraphs(GraphSet.paths(*ends)).complement()
    else:
        family = GraphSet.paths(*ends).blocking().minimal()
    return family.len() if job.startswith("count") else sum(1 for _ in family)


def repyability(job: str, links: Links, variant: str) -> Any:
    from repyability import Network

    if job == "wide_pair":
        from benchmarks.wide import for_peers

        failure, terminals = for_peers(links, job)
        named = {f"e{number}": (*pair, q) for number, (pair, q) in enumerate(failure.items())}
        return 1 - float(Network(named, *terminals).sf())
    named = {f"e{number}": (*pair, links.failure) for number, pair in enumerate(links.pairs)}
    network = Network(named, links.source, links.target)
    return float(network.sf()) if job == "reliability" else len(network.minimal_cut_sets())


def networkx(job: str, file: File, variant: str) -> Any:
    from benchmarks.supply import single_failures_by_networkx

    return single_failures_by_networkx(file)


def wntr(job: str, file: File, variant: str) -> Any:
    import wntr

    return wntr.network.WaterNetworkModel(str(file.path)).num_links


def matpowercaseframes(job: str, file: File, variant: str) -> Any:
    """Read the tables only, without building a network."""
    from matpowercaseframes import CaseFrames

    return int((CaseFrames(str(file.path)).branch.BR_STATUS > 0).sum())


def csv(job: str, file: File, variant: str) -> Any:
    """Split the rows only, without validating them or building a network."""
    from csv import DictReader

    with open(file.path, newline="", encoding="utf-8") as text:
        return len(list(DictReader(text)))


def scram(job: str, file: File, variant: str) -> Any:
    """Run SCRAM with cut sets limited to order 1, which is faster and keeps the result exact."""
    options = ["--bdd", "--probability", "true", "--limit-order", "1", "--output-path", "out.xml"]
    options += ["--ccf", "true"]
    options += [] if file.time is None else ["--mission-time", str(file.time)]
    subprocess.run(["scram", *options, str(file.path)], check=True, capture_output=True)
    report = Path("out.xml").read_text(encoding="utf-8")
    return float(re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)[0])


def cut_out(file: File) -> File:
    """Export the chosen top event's tree, since SCRAM cannot select one gate. Not timed."""
    import reltool as rt

    if file.top is None:
        return file
    rt.load_fault_tree(file.path, top=file.top).save("tree.xml")
    return File(Path("tree.xml"), time=file.time)


def scram_start_up() -> float:
    """Return SCRAM's time on a one-event tree, which is subtracted as start-up time."""
    least = File(Path("least.xml"))
    least.path.write_text(_LEAST_TREE, encoding="utf-8")
    return min(timeit.repeat(lambda: scram("probability", least, ""), number=1))
