"""Path enumeration by plain backtracking, for routes with a limited number of links."""

from __future__ import annotations

from collections.abc import Iterator

from reltool.model.graph import Arcs
from reltool.paths.arcs import Path, distances_to
from reltool.runtime.budget import Budget

_STEPS_PER_REPORT = 1 << 16


def backtracking_paths(
    arcs: Arcs, source: int, target: int, budget: Budget, most_arcs: int | None = None
) -> Iterator[Path]:
    """Yield each simple path from ``source`` to ``target`` with at most ``most_arcs`` arcs.

    The memory is O(n + m). The time between two paths can be exponential, because dead ends are
    explored in full. With ``most_arcs``, nodes too far from the target are not entered.
    """
    distance = [0] * len(arcs) if most_arcs is None else distances_to(arcs, target)
    arcs_left = len(arcs) if most_arcs is None else most_arcs
    on_path = [False] * len(arcs)
    on_path[source] = True
    trail: list[int] = []
    stack: list[tuple[int, Iterator[tuple[int, int]]]] = []
    choices = iter(arcs[source])
    steps = 0
    while True:
        for label, head in choices:
            if on_path[head] or distance[head] >= arcs_left:
                continue
            if head == target:
                budget.spend(steps)
                steps = 0
                yield (*trail, label)
                continue
            on_path[head] = True
            arcs_left -= 1
            trail.append(label)
            stack.append((head, choices))
            choices = iter(arcs[head])
            steps += len(arcs[head])
            break
        else:
            if steps > _STEPS_PER_REPORT or not stack:
                budget.spend(steps)
                steps = 0
                if not stack:
                    return
            trail.pop()
            node, choices = stack.pop()
            on_path[node] = False
            arcs_left += 1
