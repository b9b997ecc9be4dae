"""The duality check: are the cuts exactly the paths' minimal transversals, and if not, why?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reltool.exact import core
from reltool.family import whole_list
from reltool.model.comparison import Comparison
from reltool.model.errors import TooLargeError
from reltool.model.problem import named_sets
from reltool.symbolic.fault_tree_text import set_text

WitnessKind: TypeAlias = Literal[
    "path-not-minimal", "cut-not-minimal", "cut-misses-path", "missing-cut", "missing-path"
]
_Set: TypeAlias = frozenset[int]
_Fault: TypeAlias = tuple[WitnessKind, _Set, _Set | None]

_SENTENCES: dict[WitnessKind, str] = {
    "path-not-minimal": "the path {0} is not minimal: {1} is enough",
    "cut-not-minimal": "the cut {0} is not minimal: {1} is enough",
    "cut-misses-path": "the cut {0} misses the path {1}",
    "missing-cut": "the cut {0} is missing: it meets every path, and holds no listed cut",
    "missing-path": "the path {0} is missing: it meets every cut, and holds no listed path",
}
_MOST_MEMBERS_IN_PYTHON = 2000


@dataclass(frozen=True)
class Witness:
    """What is wrong with two lists, in a form that can be checked by hand. By ``kind``:

    - ``"path-not-minimal"``, ``"cut-not-minimal"``: ``members`` is listed, and its proper subset
      ``other`` is listed too, or meets every set of the other list.
    - ``"cut-misses-path"``: the cut ``members`` has nothing in common with the path ``other``.
    - ``"missing-cut"``, ``"missing-path"``: ``members`` is a minimal transversal of the other list,
      and holds no set of its own list. ``other`` is None.
    """

    kind: WitnessKind
    members: frozenset[str]
    other: frozenset[str] | None = None

    def __str__(self) -> str:
        return _SENTENCES[self.kind].format(
            *map(set_text, (self.members, self.other or frozenset()))
        )


@dataclass(frozen=True)
class Verdict:
    """True when the lists are dual. Otherwise ``witness`` shows that they are not."""

    dual: bool
    witness: Witness | None = None

    def __bool__(self) -> bool:
        return self.dual

    def __str__(self) -> str:
        if self.dual:
            return "dual: the cuts are exactly the minimal transversals of the paths"
        return f"not dual: {self.witness}"


def check_duality(
    paths: Iterable[Iterable[Hashable]], cuts: Iterable[Iterable[Hashable]]
) -> Verdict:
    """Prove that two lists are the minimal paths and the minimal cuts of one system.

    That each cut meets each path is not enough: every set must be minimal, and none missing. The
    lists may come from anywhere. Members are compared as text, and a set that is listed twice
    counts once. A family that is not ``complete`` is refused with a ModelError.

    >>> import reltool as rt
    >>> paths = [{"a", "b"}, {"a", "c"}]
    >>> bool(rt.check_duality(paths, [{"a"}, {"b", "c"}]))
    True
    >>> print(rt.check_duality(paths, [{"a"}, {"b"}]))
    not dual: the cut {b} misses the path {a, c}
    """
    paths, cuts = whole_list(paths, "paths"), whole_list(cuts, "cuts")
    named = [named_sets(paths, "paths"), named_sets(cuts, "cuts")]
    names = sorted(set().union(*named[0], *named[1]))
    number_of = {name: number for number, name in enumerate(names)}.__getitem__
    path_list, cut_list = ({frozenset(map(number_of, each)) for each in sets} for sets in named)
    return verdict_of(_compare(path_list, cut_list, len(names)), names, path_list, cut_list)


def verdict_of(
    comparison: Comparison,
    names: Sequence[str],
    paths: Iterable[Iterable[int]],
    cuts: Iterable[Iterable[int]],
) -> Verdict:
    """Explain a comparison. The sets are read only when it found a fault."""
    if comparison == Comparison():
        return Verdict(True)
    kind, *sets = _fault(comparison, _sorted_sets(paths), _sorted_sets(cuts), len(names))
    members, other = (None if each is None else frozenset(names[n] for n in each) for each in sets)
    assert members is not None
    return Verdict(False, Witness(kind, members, other))


def _compare(paths: Iterable[_Set], cuts: Iterable[_Set], component_count: int) -> Comparison:
    path_list, cut_list = (sorted({tuple(sorted(each)) for each in sets}) for sets in (paths, cuts))
    if core.available() and sum(map(len, path_list + cut_list)) > _MOST_MEMBERS_IN_PYTHON:
        from reltool.exact.duality import compare as compare_natively

        return compare_natively(path_list, cut_list, component_count)
    from reltool.symbolic.duality import compare

    return compare(path_list, cut_list, component_count)


def _sorted_sets(sets: Iterable[Iterable[int]]) -> list[_Set]:
    return sorted(map(frozenset, sets), key=lambda members: (len(members), sorted(members)))


def _fault(comparison: Comparison, paths: list[_Set], cuts: list[_Set], count: int) -> _Fault:
    if comparison.redundant_path is not None:
        path = frozenset(comparison.redundant_path)
        return "path-not-minimal", path, next(other for other in paths if other < path)
    listed = comparison.extra_cut is not None
    suspect = frozenset(comparison.extra_cut or () if listed else comparison.missing_cut or ())
    for cut in (cut for cut in cuts if cut <= suspect):
        if (missed := next(filter(cut.isdisjoint, paths), None)) is not None:
            return "cut-misses-path", cut, missed
        if cut < suspect:
            return "cut-not-minimal", suspect, cut
    cut = _shrunk(suspect, paths)
    return _likeliest_slip(cut, suspect if listed else None, paths, cuts, count)


def _likeliest_slip(
    cut: _Set, padded_cut: _Set | None, paths: list[_Set], cuts: list[_Set], count: int
) -> _Fault:
    """When just ``cut`` has failed, the paths say that the system is down and the cuts say up.

    Either list may be the wrong one, and each reading gives a true witness. Prefer the reading
    whose one correction makes the lists dual, and a set left out to a set with a member too many.
    """

    def dual(some_paths: list[_Set], some_cuts: list[_Set]) -> bool:
        try:
            return _compare(some_paths, some_cuts, count) == Comparison()
        except TooLargeError:
            return False

    blames_cuts: _Fault = ("missing-cut", cut, None)
    if padded_cut is not None:
        blames_cuts = ("cut-not-minimal", padded_cut, cut)
    elif dual(paths, [*cuts, cut]):
        return blames_cuts
    path = _shrunk(frozenset(range(count)) - cut, cuts)
    padded_paths = [other for other in paths if path < other]
    if not padded_paths:
        return ("missing-path", path, None) if dual([*paths, path], cuts) else blames_cuts
    if len(padded_paths) == 1 and dual([path, *(p for p in paths if not path < p)], cuts):
        return "path-not-minimal", padded_paths[0], path
    return blames_cuts


def _shrunk(transversal: _Set, sets: list[_Set]) -> _Set:
    """A minimal subset that still meets all the sets."""
    meets: dict[int, list[int]] = {member: [] for member in sorted(transversal)}
    for number, members in enumerate(sets):
        for member in members & transversal:
            meets[member].append(number)
    met_by = Counter(number for numbers in meets.values() for number in numbers)
    kept = []
    for member, numbers in meets.items():
        if any(met_by[number] == 1 for number in numbers):
            kept.append(member)
        else:
            met_by.subtract(numbers)
    return frozenset(kept)
