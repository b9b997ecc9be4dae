"""Explains why two lists are not dual, by finding the most likely mistake in them."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import islice
from typing import Literal, Protocol, Self, TypeAlias

from reltool.model.comparison import Comparison
from reltool.model.sets import Members
from reltool.runtime.errors import TooLargeError
from reltool.symbolic.sets.families import in_order
from reltool.symbolic.sets.transversals import compare

WitnessKind: TypeAlias = Literal[
    "path-not-minimal", "cut-not-minimal", "cut-misses-path", "missing-cut", "missing-path"
]
Fault: TypeAlias = tuple[WitnessKind, Members, Members | None]

# The corresponding kind of witness when the path sets and cut sets are swapped.
MIRRORED: dict[WitnessKind, WitnessKind] = {
    "path-not-minimal": "cut-not-minimal",
    "cut-not-minimal": "path-not-minimal",
    "missing-cut": "missing-path",
    "missing-path": "missing-cut",
}


class Listed(Protocol):
    """A list of sets in any representation. The sets that it returns are sorted tuples."""

    def smallest_within(self, members: Collection[int]) -> Members | None:
        """A smallest set that is a subset of ``members``, or None."""

    def first_holding(self, members: Members, most: int) -> list[Members]:
        """Up to ``most`` sets that are supersets of ``members``."""

    def changed(self, added: Members, removed: list[Members]) -> Self: ...

    def compare(self, cuts: Self) -> Comparison:
        """Compare these sets, as path sets, with ``cuts``."""


class PlainSets:
    """A ``Listed`` in pure Python, for short lists."""

    def __init__(self, sets: Iterable[Iterable[int]]) -> None:
        self._sets = in_order(list(dict.fromkeys(tuple(sorted(members)) for members in sets)))

    def smallest_within(self, members: Collection[int]) -> Members | None:
        return next(filter(set(members).issuperset, self._sets), None)

    def first_holding(self, members: Members, most: int) -> list[Members]:
        return list(islice(filter(set(members).issubset, self._sets), most))

    def changed(self, added: Members, removed: list[Members]) -> Self:
        return type(self)([added, *(members for members in self._sets if members not in removed)])

    def compare(self, cuts: Self) -> Comparison:
        last = max((members[-1] for members in self._sets + cuts._sets if members), default=-1)
        return compare(self._sets, cuts._sets, last + 1)


def fault_of(comparison: Comparison, paths: Listed, cuts: Listed, count: int) -> Fault:
    """The kind of mistake, and the sets that show it. ``count`` is the number of components."""
    if (path := comparison.redundant_path) is not None:
        return "path-not-minimal", path, paths.smallest_within(path)
    extra_cut, everything = comparison.extra_cut, set(range(count))
    suspect = (comparison.missing_cut or ()) if extra_cut is None else extra_cut
    if (cut := cuts.smallest_within(suspect)) is not None:
        if (missed := paths.smallest_within(everything.difference(cut))) is not None:
            return "cut-misses-path", cut, missed
        if len(cut) < len(suspect):
            return "cut-not-minimal", suspect, cut
    cut = _shrunk(set(suspect), paths, everything)
    return _most_likely_mistake(cut, extra_cut, paths, cuts, everything)


def _most_likely_mistake(
    cut: Members, padded_cut: Members | None, paths: Listed, cuts: Listed, everything: set[int]
) -> Fault:
    """Blame one list for a state (``cut`` failed) that fails by the paths and works by the cuts.

    Either list may be wrong, and both explanations are valid witnesses. Prefer the one whose single
    correction makes the lists dual, and prefer a missing set to a set with an extra member.
    """

    def dual(some_paths: Listed, some_cuts: Listed) -> bool:
        try:
            return some_paths.compare(some_cuts) == Comparison()
        except TooLargeError:
            return False

    blames_cuts: Fault = ("missing-cut", cut, None)
    if padded_cut is not None:
        blames_cuts = ("cut-not-minimal", padded_cut, cut)
    elif dual(paths, cuts.changed(cut, [])):
        return blames_cuts
    path = _shrunk(everything.difference(cut), cuts, everything)
    padded = paths.first_holding(path, 2)
    if len(padded) > 1 or not dual(paths.changed(path, padded), cuts):
        return blames_cuts
    return ("path-not-minimal", padded[0], path) if padded else ("missing-path", path, None)


def _shrunk(transversal: set[int], sets: Listed, everything: set[int]) -> Members:
    """A minimal subset that still meets all the sets. The lowest members are removed first."""
    others = everything - transversal
    for member in sorted(transversal):
        if sets.smallest_within(others | {member}) is None:
            others.add(member)
    return tuple(sorted(everything - others))
