"""Benchmark flow reliability against two baselines, path vector counting, and power grids.

The exit status is 1 if any answer lies outside a baseline's bounds.
"""

from __future__ import annotations

import csv
import json
import random
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise, product
from operator import attrgetter
from typing import TypeVar

import networkx as nx

import reltool as rt
from benchmarks.flow_baselines import Case, in_sweep_order, run
from benchmarks.subjects import DATA, Links, load

_Found = TypeVar("_Found")

_NINE_DIGITS, _PATIENCE, _COUNTED_SECONDS = 1e-9, 30.0, 0.1
_PUBLISHED = {"germany50": (400, 700), "grid5": (3,), "grid6": (2,), "layered_51_arcs": (2, 3)}
_LEVELS = {0: 0.02, 1: 0.08, 2: 0.2, 3: 0.7}


def _timed(work: Callable[[], _Found], runs: int = 3) -> tuple[_Found, float]:
    """Return the result and the shortest time. Stop repeating after one second in total."""
    times: list[float] = []
    while len(times) < runs and sum(times) < 1:
        start, found = time.perf_counter(), work()
        times.append(time.perf_counter() - start)
    return found, min(times)


def _system(case: Case) -> rt.System:
    net = rt.Network()
    for start, end, one_way, levels in case.links:
        net.add_link(start, end, directed=one_way, capacity={float(c): levels[c] for c in levels})
    return net.flow(case.source, case.sink, case.demand)


def _nine_digits(case: Case) -> float:
    return _system(case).unreliability(tolerance=_NINE_DIGITS)


def _published(name: str, demand: int) -> Case:
    stated = json.loads((DATA / "flow" / f"{name}.json").read_text(encoding="utf-8"))
    links = [(*x[1:4], {int(level): p for level, p in x[4].items()}) for x in stated["links"]]
    return Case(links, stated["source"], stated["sink"], demand)


def _half_loaded(links: list[tuple[str, str, bool, dict[int, float]]], ends: Links) -> Case:
    """Build a case whose demand is half of the maximum flow, rounded up."""
    graph = nx.Graph([(a, b, {"capacity": max(levels)}) for a, b, _, levels in links])
    source, sink = str(ends.source), str(ends.target)
    return Case(links, source, sink, (nx.maximum_flow_value(graph, source, sink) + 1) // 2)


def _untuned() -> Iterator[tuple[str, Case]]:
    rng = random.Random(7)
    for subject in ("chords:26", "planar:30", "streets:6"):
        links = load(subject)
        levelled = [(str(a), str(b), False, _LEVELS) for a, b in links.pairs]
        yield f"{subject}, levels", _half_loaded(levelled, links)
    for subject in ("planar:50", "towns:50", "streets:8"):
        links = load(subject)
        rated = [
            (str(a), str(b), False, {0: 0.005, rng.choice([40, 100, 100, 400]): 0.995})
            for a, b in links.pairs
        ]
        yield f"{subject}, rated", _half_loaded(rated, links)
    layers = [["s"], *([f"{i}_{j}" for j in range(4)] for i in range(7)), ["t"]]
    arcs = [
        (a, b, True, _LEVELS)
        for one, other in pairwise(layers)
        for i, a in enumerate(one)
        for j, b in enumerate(other)
        if i == j or min(len(one), len(other)) == 1 or rng.random() < 0.35
    ]
    yield "layers:7, levels", Case(arcs, "s", "t", 4)


def _best_baseline(name: str, case: Case, risk: float, tolerance: float) -> tuple[float, bool]:
    """Return the baseline's time to reach the tolerance, and whether its bounds contain ``risk``.

    The threshold for dropping states is lowered until the bounds are narrow enough. Only the last
    run is timed.
    """
    least = risk * tolerance / 100
    while (found := run(name, case, least, _PATIENCE)) is not None:
        low, high, seconds = found
        if high - low <= tolerance * low:
            return seconds, low * (1 - tolerance) <= risk <= high * (1 + tolerance)
        least /= 10
    return _PATIENCE, True


def _race(cases: Iterable[tuple[str, Case]]) -> int:
    wrong, ratios = 0, []
    print(
        "| network | links | demand | reltool | baseline sweep | ratio |\n|---|--:|--:|--:|--:|--:|"
    )
    for name, case in cases:
        risk, ours = _timed(partial(_nine_digits, case))
        theirs, agrees = _best_baseline("flowsweep", in_sweep_order(case), risk, _NINE_DIGITS)
        wrong, over = wrong + (not agrees), "over " * (theirs == _PATIENCE)
        ratios += [theirs / ours] * (theirs > _COUNTED_SECONDS)
        cells = f"{ours:.2f} s | {over}{theirs:.2f} s | {over}{theirs / ours:.1f}×"
        print(
            f"| {name.replace(':', ' ')} | {len(case.links)} | {case.demand} | {cells} |",
            flush=True,
        )
    print(f"\nGeometric mean above 0.1 s: {statistics.geometric_mean(ratios):.1f}×\n")
    return wrong


def _as_case(net: rt.Network) -> Case:
    """Convert a power grid for the baseline, adding an arc per generating bus and per load."""

    def levels(part: rt.Link | rt.Node) -> dict[int, float]:
        assert isinstance(part.capacity, int)
        assert part.model is not None
        down = rt.series("it", failure={"it": part.model.fields()}).unreliability()
        return {0: down, part.capacity: 1 - down}

    plants: dict[str, dict[int, float]] = {}
    for link in filter(attrgetter("perfect"), net.links.values()):
        sums: dict[int, float] = defaultdict(float)
        before = plants.get(str(link.target), {0: 1.0})
        for (a, p), (b, q) in product(before.items(), levels(net.nodes[link.source]).items()):
            sums[a + b] += p * q
        plants[str(link.target)] = sums
    links = [("s", bus, True, own) for bus, own in plants.items()]
    links += [
        (str(x.source), str(x.target), False, levels(x)) for x in net.links.values() if x.model
    ]
    loads = {str(name): int(node.demand) for name, node in net.nodes.items() if node.demand}
    links += [(name, "t", True, {demand: 1.0}) for name, demand in loads.items()]
    return Case(links, "s", "t", sum(loads.values()))


def _refusal(system: rt.System) -> object:
    try:
        return system.unreliability()
    except rt.TooLargeError as error:
        return f"refused: {str(error).split(', and')[0]}"


def _grids() -> int:
    with open(DATA / "rts79" / "units.csv", newline="", encoding="utf-8") as file:
        units = {row.pop("name"): {k: float(row[k]) for k in row} for row in csv.DictReader(file)}
    with open(DATA / "rts79" / "load.csv", newline="", encoding="utf-8") as file:
        loads = [float(row["load_mw"]) for row in csv.DictReader(file)]
    sizes = {name: unit.pop("capacity_mw") for name, unit in units.items()}
    rts = rt.load(
        DATA / "rts79" / "pglib_opf_case24_ieee_rts.m",
        generators="units",
        failure_data=DATA / "rts79" / "units.csv",
        columns={"ignore": "name"},
        link_failure=0.0005,
    )
    small, large = (
        rt.load(DATA / "power" / f"pglib_opf_case{name}.m", link_failure=0.001)
        for name in ("118_ieee", "500_goc")
    )

    def sums(short: rt.Shortfall) -> tuple[float, float]:
        return float(short.probability.sum()), float(short.expected.sum())

    def generation() -> object:
        system = rt.at_least(2850, sizes, units)
        return system.unreliability(), sums(system.shortfall(loads))

    vectors = [_published("layered_51_arcs", demand) for demand in range(1, 12)]
    jobs: dict[str, Callable[[], object]] = {
        "path vectors of layered_51_arcs": lambda: sum(_system(x).paths().count() for x in vectors),
        "RTS-79 generation: LOLP, LOLE and EENS": generation,
        "RTS-79 with lines, five digits": lambda: rts.flow().unreliability(tolerance=1e-5),
        "the same by probing alone": lambda: rts.flow().unreliability("probing", tolerance=1e-5),
        "RTS-79 with lines, nine digits": lambda: rts.flow().unreliability(),
        "RTS-79 with lines, LOLE and EENS to 1%": lambda: sums(
            rts.flow().shortfall(loads, tolerance=0.01)
        ),
        "case118 to 1%": lambda: small.flow().unreliability(tolerance=0.01),
        "case118, nine digits": lambda: _refusal(small.flow()),
        "case500, nine digits": lambda: _refusal(large.flow()),
        "case500, estimate()": lambda: large.flow().estimate(),
    }
    print("| job | reltool | answer |\n|---|--:|---|")
    for name, job in jobs.items():
        found, seconds = _timed(job)
        print(f"| {name} | {seconds:.2f} s | {found} |", flush=True)
    theirs, agrees = _best_baseline("flowsplit", _as_case(rts), rts.flow().unreliability(), 1e-5)
    over = "over " * (theirs == _PATIENCE)
    print(f"\nThe baseline's probing takes {over}{theirs:.1f} s for five digits of RTS-79")
    return not agrees


def main() -> int:
    wrong = _race(_untuned())
    if (DATA / "flow").exists():
        cases = ((name, _published(name, d)) for name, own in _PUBLISHED.items() for d in own)
        wrong += _race(cases) + _grids()
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
