"""The duality check with capacity levels, where ``a>=i`` intersects ``a<=j`` if j < i."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from reltool.exact import core
from reltool.given_sets import GivenSets
from reltool.model.capacities import at_least_label, at_most_label, level_in
from reltool.symbolic.sets.witnesses import MIRRORED, Fault, WitnessKind

if TYPE_CHECKING:
    from reltool._core import Diagram
    from reltool.exact.quota import Quota

NamedFault: TypeAlias = tuple[WitnessKind, frozenset[str], frozenset[str] | None]

_UNBOUNDED = 2.0**53


class Steps(NamedTuple):
    """The Boolean variables of two lists. A step joins two adjacent levels of a component.

    ``names`` holds each variable's name in a path set and in a cut set, and ``numbers`` maps the
    names back to variables. ``chains`` holds the steps of each multi-state component, lowest first.
    """

    names: tuple[list[str], list[str]]
    numbers: dict[str, int]
    chains: list[range]


def steps_of(in_paths: Iterable[str], in_cuts: Iterable[str]) -> Steps | None:
    """Number the variables of two lists, or return None if no name denotes a capacity level.

    If a component has ``<=`` in a path set or ``>=`` in a cut set, all its names are ordinary
    names.
    """
    levels: dict[str, dict[str, tuple[str, float]]] = {}
    plain, misplaced = set[str](), set[str]()
    for names, sign in ((in_paths, ">="), (in_cuts, "<=")):
        for name in names:
            if match := level_in(name):
                levels.setdefault(match[1], {})[name] = match[2], float(match[3])
                misplaced.update([match[1]] if match[2] != sign else [])
            else:
                plain.add(name)
    for part in misplaced:
        plain.update(levels.pop(part))
    if not levels:
        return None
    steps = Steps((sorted(plain), sorted(plain)), {n: i for i, n in enumerate(sorted(plain))}, [])
    for part, labels in sorted(levels.items()):
        # The lowest level is in no path, and the highest in no cut.
        values = sorted({value for _, value in labels.values()})
        if (">=", values[0]) in labels.values():
            values.insert(0, 0 if values[0] else -1)
        if ("<=", values[-1]) in labels.values():
            values.append(values[-1] + 1)
        first = len(steps.names[0])
        for low, high in pairwise(int(value) if value % 1 == 0 else value for value in values):
            steps.names[0].append(at_least_label(part, high))
            steps.names[1].append(at_most_label(part, low))
        for name, (sign, value) in sorted(labels.items()):
            steps.numbers[name] = first + values.index(value) - (sign == ">=")
            steps.names[sign == "<="][steps.numbers[name]] = name
        steps.chains.append(range(first, len(steps.names[0])))
    return steps


def vector_fault(given: Sequence[GivenSets], steps: Steps) -> NamedFault | None:
    """Return a counterexample to duality, or None if the lists are dual.

    The counterexample is taken from the list that would need fewer corrections.
    """
    core.require("a duality check with levels")
    from reltool.exact.list_duality import WHAT
    from reltool.exact.quota import quota

    numbers = [[steps.numbers[name] for name in sets.names] for sets in given]
    with quota(WHAT, None) as allowed:
        fault, size = _fault(given, numbers, steps.chains, len(steps.names[0]), allowed)
        if fault is None:
            return None
        # With each chain reversed, the cuts are the paths of the dual system.
        reverse = [chain[::-1] for chain in steps.chains]
        other, other_size = _fault(
            given[::-1], numbers[::-1], reverse, len(steps.names[0]), allowed
        )
    kind, members, second = fault
    if other is not None and other_size < size and other[0] in MIRRORED and kind in MIRRORED:
        kind, members, second = MIRRORED[other[0]], other[1], other[2]
    own = steps.names["cut" in kind]
    others = steps.names[0] if kind == "cut-misses-path" else own
    named = None if second is None else frozenset(others[step] for step in second)
    return kind, frozenset(own[step] for step in members), named


def _fault(
    given: Sequence[GivenSets],
    numbers: Sequence[list[int]],
    chains: Sequence[range],
    count: int,
    allowed: Quota,
) -> tuple[Fault | None, float]:
    """Assuming that the paths are right, return a counterexample and the number of wrong cuts."""
    from reltool.exact.diagrams.listed_sets import minimal_of, reordered
    from reltool.exact.flows.vectors import as_steps, as_vectors, with_chains_together
    from reltool.exact.list_duality import HeldSets, differences, transversals_of

    below = {step: chain[: place + 1] for chain in chains for place, step in enumerate(chain)}
    above = {step: chain[place:] for chain in chains for place, step in enumerate(chain)}

    def highest(members: Sequence[int]) -> tuple[int, ...]:
        return tuple(x for x in members if set(above.get(x, ())[1:]).isdisjoint(members))

    for members in given[0].listed(numbers[0]) if given[0].diagram is None else ():
        if highest(members) != members:
            return ("path-not-minimal", members, highest(members)), 0
    first = given[0].family(numbers[0], None, allowed)
    order = with_chains_together([*first.variables, *range(count)], chains)
    paths, cuts = reordered(first, order, allowed), given[1].family(numbers[1], order, allowed)
    minimal = minimal_of(as_steps(paths, chains, allowed), allowed)
    dual, _ = transversals_of(minimal, (_UNBOUNDED, cuts.extent()[1]), allowed)
    true_cuts = as_vectors(dual, chains, "cuts", allowed)
    forest = core.native.Forest(order, *allowed)
    families: list[Diagram] = [
        paths,
        as_vectors(minimal, chains, "paths", allowed),
        cuts,
        true_cuts,
    ]
    own_paths, true_paths, own, true = map(forest.adopt, families)
    path, cut, missing = differences(forest, own_paths, true_paths, own, true, allowed)
    wrong = forest.either(forest.difference(own, true), forest.difference(true, own))
    size = forest.extract(wrong, family=True).extent()[0]

    def within(family: Diagram, members: Iterable[int]) -> tuple[int, ...] | None:
        found = HeldSets(family).smallest_within(set(members))
        return None if found is None else highest(found)

    if path is not None:
        enough = within(minimal, (x for step in path for x in below.get(step, [step])))
        return ("path-not-minimal", path, enough), 0
    if cut is None:
        return None if missing is None else ("missing-cut", missing, None), size
    if (missed := within(minimal, set(range(count)).difference(cut))) is not None:
        return ("cut-misses-path", cut, missed), size
    enough = within(true_cuts, (x for step in cut for x in above.get(step, [step])))
    return ("cut-not-minimal", cut, enough), size
