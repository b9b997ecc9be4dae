"""Checks a user's list of sets, and recognises the arrays that are mistaken for one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from itertools import chain, pairwise
from numbers import Integral
from typing import Any

from reltool.model.provenance import warn
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, listed

_BITS = frozenset([0, 1, "0", "1"])  # True and 1.0 are equal to 1.
_FROM_MATRIX = (
    "list the names of each set's members, as in "
    "[[name for name, used in zip(names, row) if used] for row in matrix]"
)
_FROM_ARRAYS = "give the family itself, or list the names of each set's members"


def named_sets(sets: Iterable[Iterable[Hashable]], kind: str) -> list[frozenset[str]]:
    """The sets, with their members spelled as text."""
    if _is_table(sets):
        raise ModelError(f"the {kind} cannot be a {type(sets).__name__}: {_FROM_MATRIX}")
    if isinstance(sets, str | bytes) or not isinstance(sets, Iterable):
        raise ModelError(f"the {kind} must be a list of sets, not {sets!r}")
    rows: list[Collection[Any]] = []
    checked: list[frozenset[Any]] = []
    for members in sets:
        try:
            if isinstance(members, str | bytes):
                raise TypeError
            rows.append(members if isinstance(members, Collection) else list(members))
            checked.append(frozenset(rows[-1]))
        except TypeError:
            raise ModelError(
                f"each of the {kind} must be a set or a list of names, and {members!r} is not"
            ) from None
    names: set[Any] = set().union(*checked)
    spelling = {name: label_of(name) for name in names}
    if clashes := sorted(text for text, n in Counter(spelling.values()).items() if n > 1):
        raise ModelError(f"two different members would both be called {listed(clashes)}")
    if rows and not any(isinstance(row, Set) for row in rows):
        _check_not_packed(rows, kind)
        _check_not_matrix(rows, kind, is_array=hasattr(sets, "shape"))
    if all(type(name) is str for name in names):
        return checked
    return [frozenset(map(spelling.__getitem__, members)) for members in checked]


def _is_table(sets: object) -> bool:
    """A data frame, a sparse matrix or a ``numpy.matrix``, none of which iterates as plain rows."""
    return any(hasattr(sets, mark) for mark in ("columns", "toarray", "getA"))


def _check_not_packed(rows: Sequence[Collection[Any]], kind: str) -> None:
    """Two sets of numbers can fit the form of ``Family.to_numpy()``, so more evidence is needed."""
    if len(rows) != 2 or not all(isinstance(item, Integral) for item in chain(*rows)):
        return
    members, offsets = map(list, rows)
    if offsets[:1] + offsets[-1:] != [0, len(members)] or any(a > b for a, b in pairwise(offsets)):
        return
    what = "the arrays (members, offsets) of to_numpy()"
    if [str(getattr(row, "dtype", "")) for row in rows] == ["int32", "int64"]:
        raise ModelError(f"the {kind} are {what}, and not a list of sets: {_FROM_ARRAYS}")
    if len(set(members)) < len(members):
        warn(f"the {kind} look like {what}, and are read as two sets of names: {_FROM_ARRAYS}")


def _check_not_matrix(rows: Sequence[Collection[Any]], kind: str, is_array: bool) -> None:
    """Components may be called 0 and 1, so ``[[0, 1]]`` and ``[[0], [1]]`` are lists of sets."""
    if all(isinstance(row, Mapping) for row in rows):
        flags = [flag for row in rows if isinstance(row, Mapping) for flag in row.values()]
        if all(isinstance(flag, Hashable) and flag in _BITS for flag in flags) and 0 in flags:
            warn(f"every key in the {kind} is read as a member, even with a 0: {_FROM_MATRIX}")
        return
    if len(set(map(len, rows))) > 1 or _BITS.isdisjoint(rows[-1]):
        return
    cells = [tuple(row) for row in rows]
    if all(map(_is_heading, cells[0])):
        cells = cells[1:]
    if all(_is_heading(row[0]) for row in cells):
        cells = [row[1:] for row in cells]
    if not all(map(_BITS.issuperset, cells)):
        return
    values = list(chain.from_iterable(cells))
    as_names = all(isinstance(x, Integral | str) and not isinstance(x, bool) for x in values)
    repeats = any(len(set(row)) < len(row) for row in cells)
    if (is_array and len(cells[0]) > 2) or (repeats and not as_names):
        raise ModelError(f"the {kind} are a 0/1 matrix, and not a list of sets: {_FROM_MATRIX}")
    if repeats or not as_names or len(set(map(frozenset, cells))) < len(set(cells)):
        warn(f"the {kind} look like a 0/1 matrix, whose entries are read as names: {_FROM_MATRIX}")


def _is_heading(cell: object) -> bool:
    return isinstance(cell, str) and not cell.isdecimal()
