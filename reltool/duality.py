"""Checks that cut sets are the minimal transversals of path sets, and explains any failure."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from reltool.exact import core
from reltool.family import Family
from reltool.given_sets import GivenSets
from reltool.model.comparison import Check, Comparison
from reltool.model.user_function import HasCaveat
from reltool.runtime.out_of_memory import refusing
from reltool.runtime.pickling import plainly_pickled
from reltool.symbolic.fault_tree.printing import set_text
from reltool.symbolic.sets.witnesses import MIRRORED, Listed, PlainSets, WitnessKind, fault_of
from reltool.vector_duality import steps_of, vector_fault

if TYPE_CHECKING:
    from reltool.exact.list_duality import HeldSets

_SENTENCES: dict[WitnessKind, str] = {
    "path-not-minimal": "the path {0} is not minimal: {1} is enough",
    "cut-not-minimal": "the cut {0} is not minimal: {1} is enough",
    "cut-misses-path": "the cut {0} does not intersect the path {1}",
    "missing-cut": "the cut {0} is missing: it intersects every path and contains no listed cut",
    "missing-path": "the path {0} is missing: it intersects every cut and contains no listed path",
}
SECOND_OPINIONS: dict[Check, str] = {
    "lists": "",
    "circuit": "; every set was tested on the system itself",
    "search": "; a separate search found the same cuts",
    "rebuilt": "; a second construction found the same cuts",
    "sampled": "; only a sample of the sets was tested on the system itself",
}
_MOST_MEMBERS_IN_PYTHON = 2000
_SWAP_RATIO = 4


@plainly_pickled
@dataclass(frozen=True)
class Witness:
    """A counterexample to duality that can be checked by hand. Its ``kind`` is one of:

    - ``"path-not-minimal"``, ``"cut-not-minimal"``: ``members`` is listed, but its proper subset
      ``other`` is also listed, or intersects every set of the other list.
    - ``"cut-misses-path"``: the cut set ``members`` is disjoint from the path set ``other``.
    - ``"missing-cut"``, ``"missing-path"``: ``members`` is a minimal transversal of the other list,
      but contains no set of its own list. ``other`` is None.
    """

    kind: WitnessKind
    members: frozenset[str]
    other: frozenset[str] | None = None

    def __str__(self) -> str:
        return _SENTENCES[self.kind].format(
            *map(set_text, (self.members, self.other or frozenset()))
        )


@plainly_pickled
@dataclass(frozen=True)
class Verdict(HasCaveat):
    """The result of a duality check: true if the lists are dual, and otherwise has a ``witness``.

    ``check`` says how the lists were also compared with their system:

    - ``"search"``, ``"rebuilt"``: an independent search or construction found the same cut sets.
    - ``"circuit"``, ``"sampled"``: the system was evaluated on every set, or only on a sample. A
      sample is not a proof.
    - ``"lists"``: the lists were compared only with each other.
    """

    dual: bool
    witness: Witness | None = None
    check: Check = "lists"

    def __bool__(self) -> bool:
        return self.dual

    def __str__(self) -> str:
        if self.dual:
            second = SECOND_OPINIONS[self.check] + self._caveat
            return f"dual: the cuts are exactly the minimal transversals of the paths{second}"
        return f"not dual: {self.witness}"


@refusing
def check_duality(
    paths: Iterable[Iterable[Hashable]], cuts: Iterable[Iterable[Hashable]]
) -> Verdict:
    """Check that two lists are the minimal path sets and minimal cut sets of one system.

    The cut sets must be exactly the minimal transversals (hitting sets) of the path sets: each must
    intersect every path set and be minimal, and none may be missing. Members are compared as text,
    and duplicate sets count once. For capacity levels, ``"a>=i"`` in a path set intersects
    ``"a<=j"`` in a cut set if j < i.

    Either list may be a :class:`Family`, which is checked in full. A family with a set missing, or
    a 0/1 matrix, raises ModelError.

    >>> import reltool as rt
    >>> paths = [{"a", "b"}, {"a", "c"}]
    >>> bool(rt.check_duality(paths, [{"a"}, {"b", "c"}]))
    True
    >>> print(rt.check_duality(paths, [{"a"}, {"b"}]))
    not dual: the cut {b} does not intersect the path {a, c}
    """
    given = [GivenSets(paths, "paths"), GivenSets(cuts, "cuts")]
    # A Family also lists the capacity levels that occur in none of its sets.
    known = (
        sets.components if isinstance(sets, Family) else own.names
        for sets, own in zip((paths, cuts), given, strict=True)
    )
    if (steps := steps_of(*known)) is not None:
        fault = vector_fault(given, steps)
        return Verdict(True) if fault is None else Verdict(False, Witness(*fault))
    names = sorted({*given[0].names, *given[1].names})
    number_of = {name: number for number, name in enumerate(names)}
    numbers = [[number_of[name] for name in sets.names] for sets in given]
    is_short = given[0].size + given[1].size <= _MOST_MEMBERS_IN_PYTHON
    if not core.available() or (is_short and not any(sets.diagram for sets in given)):
        path_list, cut_list = map(PlainSets, map(GivenSets.listed, given, numbers))
        return _verdict(path_list.compare(cut_list), names, path_list, cut_list)
    # Dualizing the shorter list is much faster, so swap the lists if there are far more paths.
    step = -1 if given[0].count > _SWAP_RATIO * given[1].count else 1
    first, second = _as_diagrams(given[::step], numbers[::step], len(names))
    verdict = _verdict(first.compare(second), names, first, second)
    if step == 1 or (witness := verdict.witness) is None:
        return verdict
    if witness.kind == "cut-misses-path":
        assert witness.other is not None
        return Verdict(False, Witness(witness.kind, witness.other, witness.members))
    return Verdict(False, replace(witness, kind=MIRRORED[witness.kind]))


def verdict_of(
    comparison: Comparison,
    names: Sequence[str],
    paths: Iterable[Iterable[int]],
    cuts: Iterable[Iterable[int]],
) -> Verdict:
    """Turn a comparison into a Verdict. The sets are read only if it found a discrepancy."""
    if comparison == Comparison():
        return Verdict(True)
    return _verdict(comparison, names, PlainSets(paths), PlainSets(cuts))


def _verdict(comparison: Comparison, names: Sequence[str], paths: Listed, cuts: Listed) -> Verdict:
    if comparison == Comparison():
        return Verdict(True)
    kind, *sets = fault_of(comparison, paths, cuts, len(names))
    members, other = (None if each is None else frozenset(names[n] for n in each) for each in sets)
    assert members is not None
    return Verdict(False, Witness(kind, members, other))


def _as_diagrams(
    given: Sequence[GivenSets], numbers: Sequence[list[int]], count: int
) -> list[HeldSets]:
    """Build both diagrams in one variable order: the larger Family's, or else the first list's."""
    from reltool.exact.diagrams.listed_sets import reordered
    from reltool.exact.list_duality import WHAT, HeldSets
    from reltool.exact.quota import quota

    leader = max((0, 1), key=lambda side: 0 if given[side].diagram is None else given[side].size)
    with quota(WHAT, None) as allowed:
        family = given[leader].family(numbers[leader], None, allowed)
        order = list(dict.fromkeys([*family.variables, *range(count)]))
        other = given[1 - leader].family(numbers[1 - leader], order, allowed)
        held = [HeldSets(reordered(family, order, allowed)), HeldSets(other)]
    return held[::-1] if leader else held
