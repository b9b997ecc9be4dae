"""The method "tree": the tree of acyclic paths.

The root is the source. A branch has a child for each arc to a node that is not among its ancestors,
and ends at the target. Branches that do not reach the target are dropped.

Reference: section 2 of the paper that derives minimal path sets and cut sets from this tree (see
docs/glossary.md). The paper grows the tree breadth first. Growing it depth first gives the same
tree, and the first paths sooner.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeVar

from reltool.model.graph import Arcs
from reltool.paths.arcs import Choices, Path, Paths, skip_all
from reltool.paths.dead_ends import DeadEnds
from reltool.paths.foresight import fewest_paths
from reltool.runtime.budget import Budget

_MOST_BRANCHES = 500_000
_BYTES_PER_BRANCH = 120

_Read = TypeVar("_Read")


class Branch:
    """A node of the tree: the arc ``label``, which leads to ``node``. The root has no arc."""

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


def tree_paths(arcs: Arcs, source: int, target: int, budget: Budget) -> Paths:
    """Yield each simple path from ``source`` to ``target``, as ``paths.arcs`` specifies.

    Finished branches are not stored, so the memory is O(n + m). A backward search from the target
    removes dead ends once they have cost as much as that search, so the time between two paths is
    polynomial.
    """
    return _leaves(arcs, Branch(-1, source, None), target, budget, Branch.path)


def paths_tree(arcs: Arcs, source: int, target: int, budget: Budget) -> Branch:
    """Build the whole tree without dead ends, and return its root.

    The memory is proportional to the number of branches. Raises ``TooLargeError`` if there are more
    than about 500,000, or if the budget runs out.
    """
    root = Branch(-1, source, None)
    size, most = 0, _MOST_BRANCHES + len(arcs)
    too_many = f"the paths tree has more than {_MOST_BRANCHES:,} branches"
    if fewest_paths(arcs, source, target).paths > most:
        raise budget.refusal(too_many)
    for branch in _leaves(arcs, root, target, budget, lambda leaf: leaf):
        joined = False
        while not joined and (parent := branch.parent) is not None:
            joined = bool(parent.children)
            parent.children += (branch,)
            branch = parent
            size += 1
            budget.spend(20 + len(parent.children) // 16)
        budget.hold(size * _BYTES_PER_BRANCH)
        if size > most:
            raise budget.refusal(too_many)
    return root


def _leaves(
    arcs: Arcs, root: Branch, target: int, budget: Budget, read: Callable[[Branch], _Read]
) -> Generator[_Read, int | None, None]:
    dead_ends = DeadEnds(arcs, target, budget)
    above = [False] * len(arcs)
    above[root.node] = True
    growing = [root]
    untried: list[Choices] = [iter(arcs[root.node])]
    steps = 0
    while growing:
        for label, head in untried[-1]:
            if head == target:
                budget.spend(steps)
                steps = 0
                if depth := (yield read(Branch(label, head, growing[-1]))):
                    skip_all(untried[depth:])
            elif not above[head]:
                above[head] = True
                growing.append(Branch(label, head, growing[-1]))
                untried.append(iter(arcs[head]))
                steps += len(arcs[head])
                break
        else:
            above[growing.pop().node] = False
            untried.pop()
            if steps > dead_ends.size:
                budget.spend(steps)
                steps = 0
                untried = dead_ends.without([branch.node for branch in growing], untried)
    budget.spend(steps)
