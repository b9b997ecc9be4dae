"""Diagrams of sets that are given as a list."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from reltool.exact.core import native
from reltool.exact.quota import Quota


def listed_family(
    sets: Iterable[Sequence[int]], variables: Sequence[int], allowed: Quota
) -> native.Diagram:
    level_of = {variable: level for level, variable in enumerate(variables)}.__getitem__
    forest = native.Forest(variables, *allowed)
    family = forest.family_of([list(map(level_of, members)) for members in sets])
    return forest.extract(family, family=True)


def compact_order(sets: Sequence[Sequence[int]], allowed: Quota) -> list[int]:
    """The sets' members, in an order that keeps their diagram small."""
    smallest_first = sorted(sets, key=len)
    by_first_use = list(dict.fromkeys(chain.from_iterable(smallest_first)))
    return listed_family(sets, by_first_use, allowed).sifted_order(*allowed)
