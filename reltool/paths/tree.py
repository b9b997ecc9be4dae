"""The tree of acyclic paths, from the paper on minimal path and cut sets (its section 2).

The root is the source. A branch has a child for each arc to a node that is not above it, and ends
at the target. The paper grows the tree level by level; here it grows depth first, which gives the
same tree and its first leaves at once. Branches that do not reach the target are dropped, and a
search backward from the target cuts them short once they have cost as much as that search does.
The time between two paths is therefore polynomial. The whole tree takes a record per branch.
"""

from __future__ import annotations

from collections.abc import Iterator

from reltool.model.graph import Arcs
from reltool.paths.arcs import Path, turned_round
from reltool.paths.budget import Budget

_MOST_BRANCHES = 500_000


class Branch:
    """The arc with this ``label``, taken to ``node`` after the arcs above it. The root has none."""

    __slots__ = ("children", "label", "node", "parent")

    def __init__(self, label: int, node: int, parent: Branch | None) -> None:
        self.label, self.node, self.parent = label, node, parent
        self.children: tuple[Branch, ...] = ()

    def path(self) -> Path:
        labels, branch = [], self
        while branch.parent is not None:
            labels.append(branch.label)
            branch = branch.parent
        return tuple(reversed(labels))


def tree_paths(arcs: Arcs, source: int, target: int, budget: Budget) -> Iterator[Path]:
    """Read each path off the tree as its leaf appears, and keep no finished branch."""
    return map(Branch.path, _leaves(arcs, Branch(-1, source, None), target, budget))


def paths_tree(arcs: Arcs, source: int, target: int, budget: Budget) -> Branch:
    """The root of the whole tree, without dead ends."""
    root = Branch(-1, source, None)
    size = 0
    for branch in _leaves(arcs, root, target, budget):
        joined = False
        while not joined and (parent := branch.parent) is not None:
            joined = bool(parent.children)
            parent.children += (branch,)
            branch = parent
            size += 1
            budget.spend(20 + len(parent.children) // 16)
        if size > _MOST_BRANCHES + len(arcs):
            raise budget.refusal(f"the paths tree has more than {_MOST_BRANCHES:,} branches")
    return root


def _leaves(arcs: Arcs, root: Branch, target: int, budget: Budget) -> Iterator[Branch]:
    entering = turned_round(arcs)
    patience = len(arcs) + sum(map(len, arcs))
    above = [False] * len(arcs)
    above[root.node] = True
    growing = [(root, iter(arcs[root.node]))]
    steps = 0
    while growing:
        branch, choices = growing[-1]
        for label, head in choices:
            if head == target:
                budget.spend(steps)
                steps = 0
                yield Branch(label, head, branch)
            elif not above[head]:
                above[head] = True
                growing.append((Branch(label, head, branch), iter(arcs[head])))
                steps += len(arcs[head])
                break
        else:
            above[growing.pop()[0].node] = False
            if steps > 2 * patience:
                budget.spend(steps + patience)
                steps = 0
                _drop_dead_ends(growing, above, arcs, entering, target)
    budget.spend(steps)


def _drop_dead_ends(
    growing: list[tuple[Branch, Iterator[tuple[int, int]]]],
    above: list[bool],
    arcs: Arcs,
    entering: Arcs,
    target: int,
) -> None:
    """Go back up to the lowest branch with an untried arc that still leads to the target."""
    alive = {target}
    pending = [target]
    while growing:
        while pending:
            for _, tail in entering[pending.pop()]:
                if not above[tail] and tail not in alive:
                    alive.add(tail)
                    pending.append(tail)
        branch, choices = growing.pop()
        if hopeful := [arc for arc in choices if arc[1] in alive]:
            growing.append((branch, iter(hopeful)))
            return
        above[branch.node] = False
        if any(head in alive for _, head in arcs[branch.node]):
            alive.add(branch.node)
            pending.append(branch.node)
