"""The family of sets that ``paths()`` and ``cuts()`` return."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

from reltool.exact import core
from reltool.model.chances import chances_of
from reltool.model.circuit import Kind
from reltool.model.errors import ModelError, whole_number
from reltool.model.memory import default_budget
from reltool.model.problem import Problem
from reltool.model.requirement import names_in
from reltool.model.sets import Batch, Members, Restriction, Sets, unpacked


class Family:
    """Minimal path sets or minimal cut sets, as frozensets of component names.

    Sets are made as they are asked for. With the native core they are counted, filtered, ranked
    and sampled without being listed, so there may be billions; that is why there is ``count()``
    and no ``len()``.

    >>> import reltool as rt
    >>> cuts = rt.System.from_paths([{"a", "b"}, {"a", "c"}], failure=0.1).cuts()
    >>> cuts.count_by_order()
    {1: 1, 2: 1}
    >>> {"b", "c"} in cuts, cuts.smallest(1)
    (True, [frozenset({'a'})])
    """

    def __init__(
        self, problem: Problem, kind: Kind, sets: Sets, method: str, max_memory: int | None
    ) -> None:
        self._problem = problem
        self._kind = kind
        self._sets = sets
        self._method = method
        self._max_memory = max_memory

    @property
    def kind(self) -> Kind:
        """``"paths"`` or ``"cuts"``."""
        return self._kind

    @property
    def components(self) -> tuple[str, ...]:
        """The names of all the system's components, sorted."""
        return self._problem.names

    @property
    def complete(self) -> bool:
        """True only when it is proved that no ``max_order``, ``limit`` or filter left a set out."""
        return self._sets.complete()

    def __iter__(self) -> Iterator[frozenset[str]]:
        if not core.available():
            return map(self._named, unpacked(self._batches()))
        names, make = self.components, core.native.frozensets
        return chain.from_iterable(make(names, *batch) for batch in self._batches())

    def __bool__(self) -> bool:
        return any(len(offsets) > 1 for _, offsets in self._batches())

    def __contains__(self, members: object) -> bool:
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise ModelError(f"a family holds sets of names: ask for {{{members!r}}}")
        try:
            numbers = self._numbered(list(members))
        except ModelError:
            return False
        return self._sets.contains(numbers)

    def count(self) -> int:
        """The exact number of sets."""
        return self._sets.count()

    def count_by_order(self) -> dict[int, int]:
        """How many sets there are of each size that occurs, smallest size first."""
        return self._sets.count_by_order()

    def to_numpy(self) -> Batch:
        """``(members, offsets)``: set i is ``members[offsets[i]:offsets[i + 1]]``.

        Members are indices into ``components``. Raises TooLargeError past the memory budget.
        """
        return self._sets.arrays(self._max_memory or default_budget())

    def filter(
        self,
        *,
        min_order: int = 0,
        max_order: int | None = None,
        containing: Hashable | Iterable[Hashable] = (),
        avoiding: Hashable | Iterable[Hashable] = (),
    ) -> Family:
        """The sets within these sizes that hold all of ``containing`` and none of ``avoiding``."""
        restriction = Restriction(
            whole_number(min_order, "min_order"),
            None if max_order is None else whole_number(max_order, "max_order"),
            self._numbered(containing),
            self._numbered(avoiding),
        )
        sets = self._sets.restricted(restriction)
        return Family(self._problem, self._kind, sets, self._method, self._max_memory)

    def smallest(self, n: int) -> list[frozenset[str]]:
        """The ``n`` sets with the fewest members, or all when there are fewer."""
        found = self._sets.lightest(whole_number(n, "n"), [1.0] * len(self.components))
        return [self._named(members) for members in sorted(found, key=_by_size)]

    def most_likely(self, n: int, *, time: float | None = None) -> list[tuple[frozenset[str], Any]]:
        """The ``n`` likeliest sets, each with its probability, likeliest first.

        That is the probability that all of a cut's members are down, or all of a path's up.
        """
        chances = chances_of(self._problem, time)
        factors, others = chances if self._kind == "cuts" else reversed(chances)
        weights = [_surprise(*pair) for pair in zip(factors, others, strict=True)]
        found = sorted(self._sets.lightest(whole_number(n, "n"), weights), key=_by_size)
        found.sort(key=lambda members: math.fsum(weights[member] for member in members))
        one = 1 if chances.exact else 1.0
        return [
            (self._named(members), math.prod(sorted(factors[m] for m in members), start=one))
            for members in found
        ]

    def sample(self, n: int, seed: int = 0, *, replace: bool = False) -> list[frozenset[str]]:
        """``n`` sets drawn uniformly, all different unless ``replace``. A seed fixes the draw."""
        n, total = whole_number(n, "n"), self.count()
        if n > total and not (replace and total):
            hint = ": ask for fewer, or pass replace=True" if total else ""
            raise ModelError(f"cannot draw {n} different sets from {total}{hint}")
        generator = random.Random(whole_number(seed, "seed"))
        if replace:
            ranks = [generator.randrange(total) for _ in range(n)]
        else:
            drawn: dict[int, None] = {}
            while len(drawn) < n:
                drawn[generator.randrange(total)] = None
            ranks = list(drawn)
        return [self._named(members) for members in self._sets.at(ranks)]

    def __repr__(self) -> str:
        return f"<Family of minimal {self._kind} over {len(self.components):,} components>"

    def _batches(self) -> Iterator[Batch]:
        return self._sets.batches()

    def _named(self, members: Members) -> frozenset[str]:
        names = self.components
        return frozenset([names[member] for member in members])

    def _numbered(self, names: object) -> frozenset[int]:
        return frozenset(map(self._problem.index, names_in(names)))


def _by_size(members: Members) -> tuple[int, list[int]]:
    return len(members), sorted(members)


def _surprise(chance: float, other: float) -> float:
    """Minus the logarithm of a chance, which near 1 is better known from its complement."""
    if chance > 0.5:
        return -math.log1p(-other)
    return -math.log(chance) if float(chance) else math.inf
