"""Benchmark planning: switches on feeders, new links in a backbone, and water pipe renewals.

The exit status is 1 if a plan is worse than a simple method's plan, or contradicts its own bound.
"""

from __future__ import annotations

import random
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from math import comb
from typing import Any, TypeVar

import networkx as nx

import reltool as rt
from benchmarks.plain_switches import best_gain, single_fault_saidi
from benchmarks.subjects import DATA

_Found = TypeVar("_Found")
_Row = tuple[str, bool]

_PIPE = "rate={}/km/yr,mttr=8"


def _timed(work: Callable[[], _Found]) -> tuple[_Found, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def _gap(plan: rt.Plan) -> str:
    return (
        "proved optimal" if plan.optimal else f"{plan.after / plan.bound - 1:.3%} above its bound"
    )


def _ieee(name: str) -> rt.Network:
    folder = DATA / "feeders"
    return rt.load(folder / f"{name}_links.csv", nodes=folder / f"{name}_nodes.csv")


def _drawn_feeder(seed: int, size: int, ties: int = 0) -> rt.Network:
    net, rng = rt.Network(), random.Random(seed)
    net.add_node(0, source=True)
    for node in range(1, size):
        parent = 0 if node == 1 else max(node - int(rng.expovariate(0.05)) - 1, 1)
        fuse = "from" if node == 1 or rng.random() < 0.01 else None
        net.add_link(
            parent, node, rate=rng.uniform(0, 1e-3 / size), mttr=rng.choice([3, 8]), breaker=fuse
        )
        net.add_node(node, customers=rng.choice([0, 0, 1, 4, 30]))
    for number in range(ties):
        net.add_node(f"next {number}", source=True)
        net.add_link(rng.randrange(size), f"next {number}", standby=True, perfect=True)
    return net


def _with_switches(net: rt.Network, count: int, **limits: Any) -> rt.Plan:
    options = [
        rt.Option.device(link.name, node, cost=1)
        for link in net.links.values()
        for end, node in (("from", link.source), ("to", link.target))
        if not {link.breaker, link.switch} & {end, "both"}
    ]
    return net.supply(switching_time=1).plan(options, count, **limits)


def _stuck_fuses() -> Iterator[_Row]:
    net, rng = _ieee("ieee8500"), random.Random(0)
    net.supply(switching_time=1)
    _, plain = _timed(lambda: net.supply(switching_time=1))
    for link in list(net.links.values()):
        hours = rng.choice([None, 0.05, 0.5])
        if link.breaker or rng.random() < 0.1:
            end = link.target if link.breaker == "to" else link.source
            net.add_device(link.name, end, kind="fuse", stuck=0.1, switching_time=hours)
        elif rng.random() < 0.1:
            net.add_device(link.name, link.source, switching_time=hours)
    _, seconds = _timed(lambda: net.supply(switching_time=1))
    count = sum(len(link.devices) for link in net.links.values())
    yield f"ieee8500, {count} timed or stuck devices: {seconds:.2f} s; without, {plain:.2f} s", True


def _switches() -> Iterator[_Row]:
    feeders = {"ieee123": partial(_ieee, "ieee123"), "ieee8500": partial(_ieee, "ieee8500")}
    feeders |= {f"drawn feeder {n}": partial(_drawn_feeder, n, n) for n in (1000, 12_000)}  # type: ignore[arg-type]
    for name, make in feeders.items():
        for count in (1, 5, 10):
            plan, seconds = _timed(partial(_with_switches, net := make(), count))
            assert plan.network is not None
            gain = single_fault_saidi(net, 1) - single_fault_saidi(plan.network, 1)
            best, theirs = _timed(partial(best_gain, net, count, 1))
            yield (
                (
                    f"{name}, {count} switches: {seconds:.1f} s, {gain / best:.4%} of the best "
                    f"gain, {_gap(plan)}; the plain program takes {theirs:.1f} s"
                ),
                gain > 0.999 * best,
            )
    plan, seconds = _timed(lambda: _with_switches(_drawn_feeder(1, 5000, 4), 10, max_seconds=10))
    yield f"drawn feeder 5000 with ties, 10 switches: {seconds:.1f} s, {plan!r}", True


def _candidates(net: rt.Network, hops: Sequence[int], seed: int, q: float) -> list[rt.Option]:
    rng, graph = random.Random(seed), nx.Graph(link[1:3] for link in net.links.values())
    apart = dict(nx.all_pairs_shortest_path_length(graph))
    pairs = [(a, b) for a, b in combinations(sorted(graph), 2) if apart[a][b] in hops]
    chosen = rng.sample(pairs, 25)
    return [rt.Option.link(*ends, cost=rng.randint(70, 130), failure=q) for ends in chosen]


def _links(name: str, seeds: Sequence[int]) -> Iterator[_Row]:
    for q in (0.1, 0.001):
        net = rt.load(DATA / "benchmark" / f"{name}.csv")
        for link in net.links:
            net.change_link(link, failure=q)
        far = nx.periphery(nx.Graph(link[1:3] for link in net.links.values()))
        systems = {"all-terminal": net.connect_all(), "two-terminal": net.connect(far[0], far[-1])}
        for question, system in systems.items():
            for reach, hops in (("near", (2, 3)), ("any", range(2, 99))):
                runs = [
                    _timed(partial(system.plan, _candidates(net, hops, seed, q), 500))
                    for seed in seeds
                ]
                times, proved = sorted(x for _, x in runs), sum(x.optimal for x, _ in runs)
                _, one = _timed(net.connect_all().unreliability)
                yield (
                    (
                        f"{name}, {question}, q = {q}, 25 links between {reach} nodes: {proved} of "
                        f"{len(runs)} proved, in {times[0]:.1f} to {times[-1]:.1f} s; "
                        f"every five would take {one * comb(25, 5):.0f} s"
                    ),
                    all(x.bound <= x.after < x.before for x, _ in runs),
                )


def _renewals(name: str, by: Any) -> Iterator[_Row]:
    net = rt.load(DATA / "water" / f"{name}.inp", link_failure=[_PIPE.format(0.1), "perfect"])
    pipes = {link.name: link.length for link in net.links.values() if link.length}
    options = [rt.Option.renewal(x, cost=km, rate="0.01/km/yr") for x, km in pipes.items()]
    study, budget = net.supply(switching_time=1), 0.02 * sum(pipes.values())
    plan, seconds = _timed(lambda: study.plan(options, budget, by=by))
    ranked, left = net.copy(), budget
    for pipe in filter(pipes.__contains__, study.components):
        if pipes[pipe] <= left:
            ranked.change_link(pipe, rate="0.01/km/yr")
            left -= pipes[pipe]
    plain = getattr(ranked.supply(switching_time=1), by)
    yield (
        (
            f"{name} by {by}, {len(plan.chosen)} of {len(pipes):,} pipes: {seconds:.1f} s, "
            f"{_gap(plan)}; "
            f"from {plan.before:.4g} to {plan.after:.4g}, and to {plain:.4g} by the costliest pipes"
        ),
        plan.bound <= plan.after <= plain * (1 + study.tolerance),
    )


def main() -> int:
    if not DATA.is_dir():
        sys.exit(f"{DATA} is missing: set RELTOOL_DATA")
    warnings.simplefilter("ignore", rt.ReltoolWarning)
    jobs = {
        "devices": _stuck_fuses,
        "switches": _switches,
        "germany50": partial(_links, "germany50", range(30, 35)),
        "cost266": partial(_links, "cost266", range(100, 103)),
        "Net6": partial(_renewals, "Net6", "saidi"),
        "Net6-eens": partial(_renewals, "Net6", "eens"),
        "ky4": partial(_renewals, "ky4", "saidi"),
        "Net3": partial(_renewals, "Net3", "saidi"),
    }
    right = True
    for name in sys.argv[1:] or jobs:
        for text, holds in jobs[name]():
            print(text, "" if holds else "WRONG", flush=True)
            right &= holds
    return int(not right)


if __name__ == "__main__":
    sys.exit(main())
