"""Reads a user's list of sets, and detects matrices and arrays passed by mistake."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import (
    Callable,
    Collection,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    Sequence,
    Set,
)
from itertools import accumulate, chain, count, islice, pairwise
from numbers import Integral
from typing import Any, NamedTuple

from reltool.model.provenance import warn
from reltool.model.requirement import label_of
from reltool.runtime.errors import ModelError, listed

# The first chunk of rows is also used to detect a matrix.
_ROWS_AT_ONCE = 10_000
_PLAIN = frozenset({list, tuple, set, frozenset})
_STORED = frozenset(type(iter(kind())) for kind in _PLAIN)
_BITS = frozenset([0, 1, "0", "1"])  # True and 1.0 are equal to 1.
_FROM_MATRIX = (
    "list the names of each set's members, as in "
    "[[name for name, used in zip(names, row) if used] for row in matrix]"
)
_FROM_ARRAYS = "give the family itself, or list the names of each set's members"


class NumberedSets(NamedTuple):
    """Member i of the ``packed`` sets is called ``names[places[i]]``. The names are sorted."""

    names: list[str]
    places: list[int]
    packed: tuple[array[int], array[int]]  # members and offsets, as in a batch


def member_numbers(numbers: Mapping[Hashable, int], rows: Sequence[Collection[Any]]) -> bytes:
    """The number of each member of each row, in 32 bits."""
    return array("i", map(numbers.__getitem__, chain.from_iterable(rows))).tobytes()


def numbered_sets(
    sets: Iterable[Iterable[Hashable]], kind: str, number: Callable[[Any, Any], bytes]
) -> NumberedSets:
    """Read the sets in one pass, at four bytes for each member. Names are converted to text.

    ``number`` is ``member_numbers``, or the native core's faster function of the same name.
    """
    if _is_table(sets):
        raise ModelError(f"the {kind} cannot be a {type(sets).__name__}: {_FROM_MATRIX}")
    if isinstance(sets, str | bytes) or not isinstance(sets, Iterable):
        raise ModelError(f"the {kind} must be a list of sets, not {sets!r}")
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    members, offsets, remaining = array("i"), array("q", [0]), iter(sets)
    first: list[Collection[Any]] = []
    while chunk := _next_rows(remaining, kind):
        try:
            members.frombytes(number(numbers, chunk))
        except TypeError:
            for row in chunk:
                _checked(row, kind)
            raise
        offsets.fromlist(list(accumulate(map(len, chunk), initial=offsets.pop())))
        first = first or chunk
    spellings = list(map(label_of, numbers))
    if clashes := sorted(text for text, n in Counter(spellings).items() if n > 1):
        raise ModelError(f"two different members would both be called {listed(clashes)}")
    if first and not any(issubclass(form, Set) for form in set(map(type, first))):
        _check_not_packed(first, kind)
        _check_not_matrix(first, kind, is_array=hasattr(sets, "shape"))
    place = {name: number for number, name in enumerate(sorted(spellings))}
    return NumberedSets(list(place), [place[name] for name in spellings], (members, offsets))


def _next_rows(sets: Iterator[Any], kind: str) -> list[Collection[Any]]:
    """Read the next chunk. Rows from a generator are copied, since it may reuse or expire them."""
    if type(sets) in _STORED:
        rows = list(islice(sets, _ROWS_AT_ONCE))
        if _PLAIN.issuperset(map(type, rows)):
            return rows
        return [_checked(row, kind) for row in rows]
    return [
        row if type(row) in (tuple, frozenset) else _checked(row, kind)
        for row in islice(sets, _ROWS_AT_ONCE)
    ]


def _checked(members: Any, kind: str) -> Collection[Any]:
    """Validate and copy one set, keeping its general type (mapping, set, array or list)."""
    try:
        if isinstance(members, str | bytes):
            raise TypeError
        distinct = frozenset(row := list(members))
    except TypeError:
        raise ModelError(
            f"each of the {kind} must be a set or a list of names, and {members!r} is not"
        ) from None
    if isinstance(members, Mapping):
        return dict(members)
    if isinstance(members, Set):
        return distinct
    return members.copy() if hasattr(members, "__array_interface__") else row


def _is_table(sets: object) -> bool:
    """A data frame, a sparse matrix or a ``numpy.matrix``, none of which iterates as plain rows."""
    return any(hasattr(sets, mark) for mark in ("columns", "toarray", "getA"))


def _check_not_packed(rows: Sequence[Collection[Any]], kind: str) -> None:
    """Detect the output of ``Family.to_numpy()``, which two real sets can also resemble."""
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
    """Detect a 0/1 matrix. Names may be 0 and 1, so ``[[0, 1]]`` and ``[[0], [1]]`` are sets."""
    if all(isinstance(row, Mapping) for row in rows):
        flags = [flag for row in rows if isinstance(row, Mapping) for flag in row.values()]
        if all(isinstance(flag, Hashable) and flag in _BITS for flag in flags) and 0 in flags:
            warn(f"every key in the {kind} is read as a member, even with value 0: {_FROM_MATRIX}")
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
