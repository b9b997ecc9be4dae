"""The duality check: are the cuts exactly the paths' minimal transversals, and if not, why?"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from reltool.exact import core
from reltool.family import whole_list
from reltool.model.comparison import Check, Comparison
from reltool.model.set_input import named_sets
from reltool.model.sets import Members
from reltool.runtime.errors import TooLargeError
from reltool.runtime.pickling import plainly_pickled
from reltool.symbolic.fault_tree.printing import set_text
from reltool.symbolic.sets.families import Sets, in_order

WitnessKind: TypeAlias = Literal[
    "path-not-minimal", "cut-not-minimal", "cut-misses-path", "missing-cut", "missing-path"
]
_Fault: TypeAlias = tuple[WitnessKind, Members, Members | None]

_SENTENCES: dict[WitnessKind, str] = {
    "path-not-minimal": "the path {0} is not minimal: {1} is enough",
    "cut-not-minimal": "the cut {0} is not minimal: {1} is enough",
    "cut-misses-path": "the cut {0} misses the path {1}",
    "missing-cut": "the cut {0} is missing: it meets every path, and holds no listed cut",
    "missing-path": "the path {0} is missing: it meets every cut, and holds no listed path",
}
SECOND_OPINIONS: dict[Check, str] = {
    "lists": "",
    "circuit": "; every set was tried on the system itself",
    "search": "; a separate search found the same cuts",
    "rebuilt": "; a second construction found the same cuts",
    "sampled": "; only a sample of the sets was tried on the system itself",
}
_MOST_MEMBERS_IN_PYTHON = 2000


@plainly_pickled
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


@plainly_pickled
@dataclass(frozen=True)
class Verdict:
    """True when the lists are dual. Otherwise ``witness`` shows that they are not.

    ``check`` says what else they were held against. ``"search"``, ``"rebuilt"`` and ``"circuit"``
    prove that they are the system's own, ``"sampled"`` tests that, and ``"lists"`` is nothing else.
    """

    dual: bool
    witness: Witness | None = None
    check: Check = "lists"

    def __bool__(self) -> bool:
        return self.dual

    def __str__(self) -> str:
        if self.dual:
            second = SECOND_OPINIONS[self.check]
            return f"dual: the cuts are exactly the minimal transversals of the paths{second}"
        return f"not dual: {self.witness}"


def check_duality(
    paths: Iterable[Iterable[Hashable]], cuts: Iterable[Iterable[Hashable]]
) -> Verdict:
    """Prove that two lists are the minimal paths and the minimal cuts of one system.

    That each cut meets each path is not enough: every set must be minimal, and none missing. The
    lists may come from anywhere. Members are compared as text, and a set that is listed twice
    counts once. A family that lacks a set is refused with a ModelError, as is a 0/1 matrix.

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
    path_list, cut_list = (_in_order(map(number_of, each) for each in sets) for sets in named)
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
    kind, *sets = _fault(comparison, _in_order(paths), _in_order(cuts), len(names))
    members, other = (None if each is None else frozenset(names[n] for n in each) for each in sets)
    assert members is not None
    return Verdict(False, Witness(kind, members, other))


def _in_order(sets: Iterable[Iterable[int]]) -> Sets:
    return in_order(list(dict.fromkeys(tuple(sorted(members)) for members in sets)))


def _compare(paths: Sets, cuts: Sets, component_count: int) -> Comparison:
    if core.available() and sum(map(len, paths + cuts)) > _MOST_MEMBERS_IN_PYTHON:
        from reltool.exact.transversals import compare as compare_natively

        return compare_natively(paths, cuts, component_count)
    from reltool.symbolic.sets.transversals import compare

    return compare(paths, cuts, component_count)


def _fault(comparison: Comparison, paths: Sets, cuts: Sets, count: int) -> _Fault:
    """The lists are smallest first, so the first subset of a set is proper if any is."""
    if (path := comparison.redundant_path) is not None:
        return "path-not-minimal", path, next(filter(set(path).issuperset, paths))
    extra_cut = comparison.extra_cut
    suspect = (comparison.missing_cut or ()) if extra_cut is None else extra_cut
    for cut in filter(set(suspect).issuperset, cuts):
        if (missed := next(filter(set(cut).isdisjoint, paths), None)) is not None:
            return "cut-misses-path", cut, missed
        if len(cut) < len(suspect):
            return "cut-not-minimal", suspect, cut
    return _likeliest_slip(_shrunk(set(suspect), paths), extra_cut, paths, cuts, count)


def _likeliest_slip(
    cut: Members, padded_cut: Members | None, paths: Sets, cuts: Sets, count: int
) -> _Fault:
    """When just ``cut`` has failed, the paths say that the system is down and the cuts say up.

    Either list may be the wrong one, and each reading gives a true witness. Prefer the reading
    whose one correction makes the lists dual, and a set left out to a set with a member too many.
    """

    def dual(some_paths: Sets, some_cuts: Sets) -> bool:
        try:
            return _compare(some_paths, some_cuts, count) == Comparison()
        except TooLargeError:
            return False

    blames_cuts: _Fault = ("missing-cut", cut, None)
    if padded_cut is not None:
        blames_cuts = ("cut-not-minimal", padded_cut, cut)
    elif dual(paths, [*cuts, cut]):
        return blames_cuts
    path = _shrunk(set(range(count)).difference(cut), cuts)
    padded_paths = list(filter(set(path).issubset, paths))
    if not padded_paths:
        return ("missing-path", path, None) if dual([*paths, path], cuts) else blames_cuts
    if len(padded_paths) == 1 and dual([path if p in padded_paths else p for p in paths], cuts):
        return "path-not-minimal", padded_paths[0], path
    return blames_cuts


def _shrunk(transversal: set[int], sets: Sets) -> Members:
    """A minimal subset that still meets all the sets."""
    # Members go in rising order, so a set is at risk only when its last one's turn comes.
    at_risk: dict[int, Sets] = {member: [] for member in sorted(transversal)}
    for members in sets:
        at_risk[next(filter(transversal.__contains__, reversed(members)))].append(members)
    kept: set[int] = set()
    for member, some in at_risk.items():
        if any(map(kept.isdisjoint, some)):
            kept.add(member)
    return tuple(sorted(kept))
