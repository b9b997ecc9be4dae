"""Jobs on lists of path sets or cut sets, and on routes with a limited number of links."""

from __future__ import annotations

import random
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import reltool as rt
from benchmarks.subjects import Links, load

_Sets = list[tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Lists:
    """Shuffled path sets and cut sets with numbers as names. Either list may be empty."""

    paths: _Sets
    cuts: _Sets


def load_lists(name: str) -> Lists:
    """Generate the lists that ``name`` describes.

    ``random:1000x35of50`` is 1,000 random path sets, each with 35 of 50 components.
    ``windows:2x2in11x11`` has a cut set for every 2x2 window in an 11x11 lattice.
    ``lists:grid:6`` has the path sets and cut sets of the network ``grid:6``.
    """
    family, _, member = name.partition(":")
    rng = random.Random(0)
    if family == "lists":
        links = load(member)
        assert isinstance(links, Links)
        net = rt.Network()
        for number, pair in enumerate(links.pairs):
            net.add_link(*pair, name=str(number), failure=links.failure)
        system = net.connect(links.source, links.target)
        lists = Lists(list(system.paths().tuples()), list(system.cuts().tuples()))
    elif family == "random":
        count, size, members = map(int, member.replace("of", "x").split("x"))
        names = list(map(str, range(members)))
        lists = Lists([tuple(rng.sample(names, size)) for _ in range(count)], [])
    else:
        height, width, rows, columns = map(int, member.replace("in", "x").split("x"))
        names = list(map(str, rng.sample(range(rows * columns), rows * columns)))
        shape = [row * columns + column for row in range(height) for column in range(width)]
        tops, lefts = range(rows - height + 1), range(columns - width + 1)
        corners = (top * columns + left for top in tops for left in lefts)
        lists = Lists([], [tuple(names[corner + cell] for cell in shape) for corner in corners])
    rng.shuffle(lists.paths)
    rng.shuffle(lists.cuts)
    return lists


def dualize(lists: Lists) -> int:
    return len(rt.System.from_paths(lists.paths).cuts().to_numpy()[1]) - 1


def count_transversals(lists: Lists) -> int:
    return rt.System.from_paths(lists.paths).cuts().count()


def dualize_cuts(lists: Lists) -> int:
    return len(rt.System.from_cuts(lists.cuts).paths().to_numpy()[1]) - 1


def check_lists(lists: Lists) -> bool:
    return rt.check_duality(lists.paths, lists.cuts).dual


def name_the_missing_cut(lists: Lists) -> bool:
    witness = rt.check_duality(lists.paths, lists.cuts[1:]).witness
    return witness == rt.Witness("missing-cut", frozenset(lists.cuts[0]))


def reliability_from_cuts(lists: Lists) -> float:
    return rt.System.from_cuts(lists.cuts, 0.5).reliability()


def _network(links: Links) -> Any:
    net = rt.Network()
    for pair in links.pairs:
        net.add_link(*pair, failure=links.failure)
    return net


def limited_unreliability(links: Links) -> Any:
    return _network(links).connect(links.source, links.target, max_links=links.most).unreliability()


def limited_count(links: Links, method: str = "auto") -> Any:
    system = _network(links).connect(links.source, links.target)
    return system.paths(method, max_order=links.most).count()


def every_pair_within_half_again(links: Links) -> Any:
    import networkx as nx

    net, hops = _network(links), dict(nx.all_pairs_shortest_path_length(nx.Graph(links.pairs)))
    pairs = combinations(range(links.node_count), 2)
    return max(net.connect(a, b, max_links=3 * hops[a][b] // 2).unreliability() for a, b in pairs)
