"""Map components, cut sets and path sets to the links and nodes of a drawing.

A *key* identifies a drawn element: ``l3`` is link number 3, and ``n0`` is node number 0.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Set

from reltool.model.graph import Graph, cheapest_steps
from reltool.model.parts import Link
from reltool.model.problem import Origin
from reltool.model.requirement import Mutual, label_of


def link_key(number: int) -> str:
    return f"l{number}"


def node_key(number: int) -> str:
    return f"n{number}"


def ends_text(link: Link) -> str:
    return f"{label_of(link.source)} {'→' if link.directed else '–'} {label_of(link.target)}"


def is_named_by_ends(link: Link) -> bool:
    ends = label_of(link.source), label_of(link.target)
    return link.name in ("-".join(ends), "->".join(ends))


class Parts:
    """The whole network as it is drawn, including links that ``System.given`` removed.

    ``of`` maps each component to the keys of the elements that fail with it. ``perfect`` maps each
    link that cannot fail to its key. ``failed`` holds the keys of the elements assumed failed.
    """

    def __init__(self, origin: Origin, assumed: Mapping[str, bool]) -> None:
        self.origin = origin
        number = {node: index for index, node in enumerate(origin.nodes)}
        self.graph = Graph(
            len(origin.nodes),
            tuple(number[link.source] for link in origin.links),
            tuple(number[link.target] for link in origin.links),
            tuple(link.directed for link in origin.links),
        )
        requirement = origin.requirement
        sources: Collection[Hashable] = ()
        if not isinstance(requirement, Mutual):
            sources, targets = requirement.sources, requirement.targets
        else:
            targets = requirement.terminals or ()
        self.sources = [number[node] for node in sources]
        self.targets = [number[node] for node in targets]

        self.of: dict[str, list[str]] = {}
        for names, key in ((origin.link_components, link_key), (origin.node_components, node_key)):
            self.of |= {name: [key(index)] for index, name in enumerate(names) if name is not None}
        link_number = {link.name: index for index, link in enumerate(origin.links)}
        for name, risk in origin.risks.items():
            self.of[name] = [link_key(link_number[link]) for link in risk.links]
            self.of[name] += [node_key(number[node]) for node in risk.nodes]
        self.perfect = {
            name: link_key(index)
            for name, index in link_number.items()
            if origin.links[index].perfect and name not in self.of
        }
        self._assumed = assumed
        self.failed = set(self.of_cut([name for name, works in assumed.items() if not works]))

    def of_cut(self, names: Collection[str]) -> list[str]:
        return sorted({key for name in names for key in self.of[name]})

    def of_path(self, names: Collection[str]) -> list[str]:
        """Return the keys of a path set's members, and of the nodes and links that join them.

        A shared risk adds no keys, because the path set may use only some of the risk's members.
        """
        members = self.of_cut(set(names) - self.origin.risks.keys())
        return sorted({*members, *self._routes(names)})

    def in_route_order(self, names: Collection[str]) -> list[str]:
        """Sort a path set outwards from the source, branch by branch, with shared risks last."""
        place = {key: rank for rank, key in enumerate(dict.fromkeys(self._routes(names)))}
        risks = self.origin.risks
        rank = {name: place.get(self.of[name][0], len(place)) for name in set(names) - risks.keys()}
        return sorted(names, key=lambda name: (rank.get(name, len(place) + 1), name))

    def _routes(self, names: Collection[str]) -> Iterator[str]:
        working = {*names, *(name for name, works in self._assumed.items() if works)}
        down = set(self.of_cut(self.of.keys() - working))
        ends = self.targets or range(self.graph.node_count)
        costs = self._link_costs(down)
        for arcs in [self.graph.successors] + ([] if self.sources else [self.graph.predecessors]):
            starts = [node for node in self.sources or ends[:1] if node_key(node) not in down]
            steps = cheapest_steps(arcs, starts, costs)
            came_by = {node: step for node, spent, step in steps if spent < math.inf}
            for node in ends:
                back = []
                while node in came_by:
                    back.append(node_key(node))
                    if (step := came_by.pop(node)) is not None:
                        back.append(link_key(step[0]))
                        node = step[1]
                yield from reversed(back)

    def _link_costs(self, down: Set[str]) -> list[float]:
        """Each link's fraction of the route limits (1 if none), or infinity if it is unusable."""
        limits = self.origin.costs
        costs = [math.inf] * len(self.graph.tails)
        for link, ends in enumerate(zip(self.graph.tails, self.graph.heads, strict=True)):
            if down.isdisjoint((link_key(link), *map(node_key, ends))):
                costs[link] = 1 if limits is None else limits.share(link)
        return costs
