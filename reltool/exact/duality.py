"""Proves paths and cuts dual by comparing diagrams, so that neither has to be listed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from reltool.exact.allowance import Allowance, allowance
from reltool.exact.automatic import searched
from reltool.exact.core import native
from reltool.exact.diagram_sets import DiagramSets
from reltool.exact.engine import Engine
from reltool.exact.search import streams
from reltool.model.comparison import Comparison
from reltool.model.sets import Members, Sets, unpacked

_MOST_MEMBERS_SEARCHED = 200_000
_WHAT = "the duality check"


def compare(
    paths: Sequence[Sequence[int]], cuts: Sequence[Sequence[int]], component_count: int
) -> Comparison:
    """Compare two lists of sets from anywhere."""
    variables = _neighbourly_order([*paths, *cuts], component_count)
    with allowance(_WHAT, None) as allowed:
        families = (_diagram_of(sets, variables, allowed) for sets in (paths, cuts))
        return _compared(*families, None, allowed)


def compare_families(engine: Engine, max_memory: int | None) -> tuple[Comparison, Sets, Sets]:
    """Derive a system's paths and cuts apart, and compare them."""
    paths, cuts = (engine.family_diagram(kind, max_memory, True) for kind in ("paths", "cuts"))
    circuit = engine.circuit
    with allowance(_WHAT, max_memory, width=engine.plan.width) as allowed:
        # The search shares nothing with the diagrams, not even the reductions before them.
        by_search = cuts.extent()[1] <= _MOST_MEMBERS_SEARCHED and streams(circuit, "cuts")
        if by_search:
            listed = list(unpacked(searched(circuit, "cuts").batches()))
            assert {member for cut in listed for member in cut} <= set(paths.variables)
            cuts = _diagram_of(listed, paths.variables, allowed)
        independent = by_search or engine.plan.has_machines("cuts")
        hint = engine.function_diagram(max_memory) if independent else None
        comparison = _compared(paths, cuts, hint, allowed)
    return comparison, DiagramSets(paths, max_memory), DiagramSets(cuts, max_memory)


def _compared(
    paths: native.Diagram, cuts: native.Diagram, hint: native.Diagram | None, allowed: Allowance
) -> Comparison:
    """Find the function of the paths, and see that the cuts are the minimal sets of its dual.

    A monotone function whose minimal sets are the paths is that function, so a hint that passes
    this test saves building it, which is by far the dearest step.
    """
    forest = native.Forest(paths.variables, *allowed)
    listed_paths, listed_cuts = forest.adopt(paths), forest.adopt(cuts)
    if hint is not None and forest.minimal_sets(hint, False) == listed_paths:
        function = hint
    else:
        function = forest.extract(forest.supersets(paths), family=False)
    true_paths, true_cuts = (forest.minimal_sets(function, dual) for dual in (False, True))

    def smallest(family: int, without: int) -> Members | None:
        rest = forest.extract(forest.difference(family, without), family=True)
        found = rest.lightest(1, [1.0] * (max(paths.variables, default=0) + 1), *allowed)
        return tuple(sorted(found[0])) if found else None

    return Comparison(
        smallest(listed_paths, true_paths),
        smallest(listed_cuts, true_cuts),
        smallest(true_cuts, listed_cuts),
    )


def _diagram_of(
    sets: Iterable[Sequence[int]], variables: list[int], allowed: Allowance
) -> native.Diagram:
    level = {variable: place for place, variable in enumerate(variables)}
    forest = native.Forest(variables, *allowed)
    family = forest.family_of([[level[member] for member in members] for members in sets])
    return forest.extract(family, family=True)


def _neighbourly_order(sets: list[Sequence[int]], component_count: int) -> list[int]:
    """Place the members of small sets side by side, always closing the set that is nearest done.

    In a network the smallest cuts are the links around one node, so this retraces a frontier.
    """
    smallest = sorted(sets, key=len)
    covered: Counter[int] = Counter()
    local = []
    for members in smallest:
        if any(covered[member] < 2 for member in members):
            covered.update(members)
            local.append(members)
    order: dict[int, None] = {}
    left = [set(members) for members in local]
    while unfinished := [i for i, rest in enumerate(left) if rest]:
        nearest = min(unfinished, key=lambda i: (len(left[i]) / len(local[i]), i))
        fresh = sorted(left[nearest])
        order.update(dict.fromkeys(fresh))
        for i in unfinished:
            left[i].difference_update(fresh)
    return [*order, *(member for member in range(component_count) if member not in order)]
