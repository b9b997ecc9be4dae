"""Any network requirement as a number of two-terminal questions, and the path sets of each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from reltool.model.circuit import ALWAYS, Connectivity
from reltool.paths.arcs import Enumerator, Path, nearest_first
from reltool.paths.blocking import blocking_paths
from reltool.paths.budget import Budget
from reltool.paths.question import ARTIFICIAL, Question, pose

_STEPS_PER_PART = 100
_MOST_PATHS = 300_000


class Pair(NamedTuple):
    """Whether, in the network of ``gate``, some source reaches some target."""

    gate: Connectivity
    sources: tuple[int, ...]
    targets: tuple[int, ...]

    def pose(self, budget: Budget) -> tuple[Question, list[tuple[int, ...]]]:
        """The question for an enumerator, and by label the wires that each arc needs."""
        gate = self.gate
        budget.spend(_STEPS_PER_PART * (len(gate.node_wires) + len(gate.link_wires)))
        asked = pose(gate.graph, self.sources, self.targets, merged=_merged(gate))
        # ARTIFICIAL, as an index, picks the entry that is added at the end.
        link_wires, node_wires = (*gate.link_wires, ALWAYS), (*gate.node_wires, ALWAYS)
        return asked, [
            tuple([wire for wire in (link_wires[link], node_wires[node]) if wire != ALWAYS])
            for link, node in zip(asked.links, asked.nodes, strict=True)
        ]


def pairs_of(gate: Connectivity) -> tuple[int, list[Pair]]:
    """Pairs, and how many of them must be connected for the gate to be true.

    K terminals need a star of pairs when all links are two-way, and a cycle otherwise: lemmas 1 and
    2 in section 4 of the paper on minimal path and cut sets.
    """
    targets = gate.targets
    if not gate.mutual:
        if gate.need == 1:
            return 1, [Pair(gate, gate.sources, targets)]
        return gate.need, [Pair(gate, gate.sources, (target,)) for target in targets]
    if any(gate.graph.directed) or len(targets) == 1:
        ends = list(zip(targets[-1:] + targets[:-1], targets, strict=True))
    else:
        ends = [(targets[0], target) for target in targets[1:]]
    return len(ends), [Pair(gate, (start,), (end,)) for start, end in ends]


def path_sets(pair: Pair, budget: Budget, enumerator: Enumerator) -> Iterator[tuple[int, ...]]:
    """Lazily, the wires of the pair's paths: its minimal path sets, unless parts share a wire."""
    asked, wires = pair.pose(budget)
    arcs = nearest_first(asked.arcs, asked.target)
    detours = _Detours(pair.gate, asked, wires)
    listed: set[tuple[int, ...]] = set()
    for path in enumerator(arcs, asked.source, asked.target, budget):
        detour = detours.best_for(path, budget) if detours.exist else None
        if detour == "cheaper":
            continue
        members = tuple(sorted(chain.from_iterable(map(wires.__getitem__, path))))
        if detour == "equal":
            if members in listed:
                continue
            listed.add(members)
        yield members


def all_path_sets(
    pair: Pair, budget: Budget, enumerator: Enumerator = blocking_paths
) -> list[tuple[int, ...]]:
    """The same as a list, for the methods that must hold them all."""
    sets = []
    for members in path_sets(pair, budget, enumerator):
        sets.append(members)
        budget.spend(20 + 3 * len(members))
        if len(sets) > _MOST_PATHS:
            raise budget.refusal(f"there are more than {_MOST_PATHS:,} paths")
    return sets


class _Detours:
    """Finds ways round a stretch of a path that use only parts that cannot fail."""

    def __init__(self, gate: Connectivity, asked: Question, wires: list[tuple[int, ...]]) -> None:
        self._source, self._wires = asked.source, wires
        self._free = [link == ARTIFICIAL or gate.link_wires[link] == ALWAYS for link in asked.links]
        self._free_arcs = [[arc for arc in out if self._free[arc[0]]] for out in asked.arcs]
        self._heads = dict(chain.from_iterable(asked.arcs))
        # One free arc after another is also how a source that is a target shows.
        self.exist = any(
            asked.links[label] != ARTIFICIAL or self._free_arcs[head]
            for label, head in chain.from_iterable(self._free_arcs)
        )

    def best_for(self, path: Path, budget: Budget) -> Literal["cheaper", "equal"] | None:
        """Whether another path needs fewer of this one's wires, or the same ones, in O(n + m)."""
        position = {self._source: 0}
        on_arrival, on_leaving = [0], [0]
        for label in path:
            position[self._heads[label]] = len(position)
            on_arrival.append(on_leaving[-1] + (not self._free[label]))
            on_leaving.append(on_leaving[-1] + len(self._wires[label]))
        budget.spend(10 * len(path))
        has_twin = False
        seen = set()
        for node, start in position.items():
            pending = [node]
            while pending:
                for label, head in self._free_arcs[pending.pop()]:
                    if (end := position.get(head)) is None:
                        if head not in seen and not self._wires[label]:
                            seen.add(head)
                            pending.append(head)
                            budget.spend(10)
                    elif end > start and label != path[start]:
                        if on_arrival[end] > on_leaving[start]:
                            return "cheaper"
                        has_twin = True
        return "equal" if has_twin else None


def _merged(gate: Connectivity) -> Sequence[int]:
    """Nodes that cannot fail, joined by two-way links that cannot, act as one node."""
    graph = gate.graph
    stand_in = [-1] * graph.node_count
    for first in range(graph.node_count):
        if stand_in[first] >= 0:
            continue
        stand_in[first] = first
        pending = [first] if gate.node_wires[first] == ALWAYS else []
        while pending:
            for link, node in graph.successors[pending.pop()]:
                solid = gate.link_wires[link] == gate.node_wires[node] == ALWAYS
                if solid and not graph.directed[link] and stand_in[node] < 0:
                    stand_in[node] = first
                    pending.append(node)
    return stand_in
