"""The family of sets that ``paths()`` and ``cuts()`` return."""

from __future__ import annotations

import math
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import chain, filterfalse
from typing import TYPE_CHECKING, Any, TypeVar

from reltool.exact import core
from reltool.model.circuit import Kind
from reltool.model.doubt_warnings import warn_of_doubts
from reltool.model.figures import count_text
from reltool.model.members import MemberNames
from reltool.model.probabilities import probabilities_of
from reltool.model.problem import Problem
from reltool.model.provenance import warn
from reltool.model.requirement import label_of, names_in
from reltool.model.sets import Batch, Members, Restriction, Sets, unpacked
from reltool.model.text import printable
from reltool.model.user_function import caveat_of
from reltool.runtime.errors import ModelError, TooLargeError, listed, whole_number
from reltool.runtime.memory import fits, format_size
from reltool.runtime.out_of_memory import OUT_OF_MEMORY, refusing_items, refusing_methods
from reltool.runtime.pickling import plainly_pickled

if TYPE_CHECKING:
    from reltool._core import Diagram

_Made = TypeVar("_Made")

_SHOWN = 10
_MOST_LISTED = 5_000_000
_BYTES_TO_FIND_MISSING = 2**27


@plainly_pickled
@refusing_methods
class Family:
    """Minimal path sets or minimal cut sets, as frozensets of component names.

    Sets are generated lazily. If a decision diagram holds them, they are counted, filtered, ranked
    and sampled without being listed. The count may be too large for ``len()``, so use
    :meth:`count`.

    Two families of the same kind are equal if they hold the same sets. A pickle stores the system
    and the arguments, from which the sets are recomputed.

    >>> import reltool as rt
    >>> cuts = rt.System.from_paths([{"a", "b"}, {"a", "c"}], failure=0.1).cuts()
    >>> cuts.count_by_order()
    {1: 1, 2: 1}
    >>> {"b", "c"} in cuts, cuts.smallest(1)
    (True, [frozenset({'a'})])
    """

    def __init__(
        self,
        problem: Problem,
        kind: Kind,
        sets: Sets,
        method: str,
        max_memory: int | None,
        recipe: Any,
        filters: tuple[Restriction, ...] = (),
    ) -> None:
        self._recipe, self._filters = recipe, filters
        self._problem = problem
        self._kind = kind
        self._members = MemberNames(problem, kind)
        self._sets = sets
        self._method = method
        self._max_memory = max_memory

    @property
    def kind(self) -> Kind:
        """``"paths"`` or ``"cuts"``."""
        return self._kind

    @property
    def components(self) -> tuple[str, ...]:
        """The sorted names that sets can contain. Each capacity level has a name of its own."""
        return self._members.names

    @property
    def complete(self) -> bool:
        """True only if it is proved that no limit, filter or ``keep_groups`` left a set out."""
        return self._sets.complete()

    @property
    def monotone(self) -> bool:
        """False for the cut sets of a fault tree with negation, or of a non-monotone function.

        Each such set fails the system while all other components work, as in SCRAM. An additional
        failure may make the system work again.
        """
        return self._problem.circuit.monotone

    def __iter__(self) -> Iterator[frozenset[str]]:
        if not core.available():
            return map(self._named, unpacked(self._batches()))
        return self._made_by(core.native.frozensets)

    def __bool__(self) -> bool:
        return any(len(offsets) > 1 for _, offsets in self._batches())

    def __contains__(self, members: object) -> bool:
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise ModelError(f"a family holds sets of names: ask for {{{members!r}}}")
        names = list(map(label_of, members))
        try:
            numbers = self._numbered(names)
        except ModelError as error:
            # A name shared by a link and a node raises here. An unknown name only warns.
            self._numbered([name for name in names if f"link:{name}" in self.components])
            warn(f"no set contains the {error}")
            return False
        return self._sets.contains(numbers)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Family):
            return NotImplemented
        if self is other or self._kind != other._kind:
            return self is other
        alike = (self._problem.circuit, self.components) == (
            other._problem.circuit,
            other.components,
        )
        if alike and self.complete and other.complete:
            return True
        if self.count() != other.count():
            return False
        if self.count() <= _MOST_LISTED:
            return set(self.tuples()) == set(other.tuples())
        if alike and self._question() == other._question():
            return True
        raise TooLargeError(f"{self.count():,} {self._kind} are too many to compare")

    def __hash__(self) -> int:
        return hash(self._kind)

    def __getstate__(self) -> dict[str, Any]:
        return {"recipe": self._recipe, "filters": list(map(tuple, self._filters))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(state["recipe"]()))
        self._filters = tuple(Restriction(*fields) for fields in state["filters"])
        for restriction in self._filters:
            self._sets = self._sets.restricted(restriction)

    def _question(self) -> object:
        """Return the arguments and filters that define this family, without the solver."""
        return self._recipe[1:], self._filters

    def tuples(self) -> Iterator[tuple[str, ...]]:
        """Iterate over the sets as sorted tuples, which is several times faster than frozensets.

        >>> import reltool as rt
        >>> list(rt.series("b", "a").paths().tuples())
        [('a', 'b')]
        """
        if not core.available():
            return map(tuple, map(sorted, self))
        return self._made_by(core.native.tuples)

    def vectors(self) -> Iterator[dict[str, float]]:
        """Iterate over the sets as capacity vectors: dicts from component name to capacity.

        A path vector omits components at their lowest level, and a cut vector those at their
        highest. A working component without a stated capacity has an infinite one.

        >>> import reltool as rt
        >>> system = rt.at_least(3, {"a": 2, "b": {0: 0.1, 1: 0.2, 3: 0.7}}, failure=0.1)
        >>> sorted(system.cuts().vectors(), key=len)
        [{'b': 0}, {'a': 0, 'b': 1}]
        """
        entry_of = self._members.entries().__getitem__
        return (dict(sorted(map(entry_of, members))) for members in unpacked(self._batches()))

    def count(self) -> int:
        """Return the exact number of sets."""
        return self._sets.count()

    def count_by_order(self) -> dict[int, int]:
        """Return the number of sets of each order (size) that occurs, lowest order first."""
        return self._sets.count_by_order()

    def to_numpy(self) -> Batch:
        """Return ``(members, offsets)``, where set i is ``members[offsets[i]:offsets[i + 1]]``.

        Members are indices into ``components``. Raises TooLargeError if the arrays exceed
        ``max_memory``.
        """
        return self._sets.arrays(self._max_memory)

    def filter(
        self,
        *,
        min_order: int = 0,
        max_order: int | None = None,
        containing: Hashable | Iterable[Hashable] = (),
        avoiding: Hashable | Iterable[Hashable] = (),
    ) -> Family:
        """Keep the sets in this range of orders with all ``containing`` and no ``avoiding``."""
        restriction = Restriction(
            whole_number(min_order, "min_order"),
            None if max_order is None else whole_number(max_order, "max_order"),
            self._numbered(containing),
            frozenset(
                member
                for name in names_in(avoiding)
                for member in self._members.levels_of(name) or [self._members.index(name)]
            ),
        )
        sets = self._sets.restricted(restriction)
        made = self._recipe, (*self._filters, restriction)
        return Family(self._problem, self._kind, sets, self._method, self._max_memory, *made)

    def smallest(self, n: int) -> list[frozenset[str]]:
        """Return the ``n`` sets with the fewest members, or all sets if there are fewer."""
        found = self._sets.lightest(whole_number(n, "n"), [1.0] * len(self.components))
        return [self._named(members) for members in sorted(found, key=_by_size)]

    def most_likely(self, n: int, *, time: float | None = None) -> list[tuple[frozenset[str], Any]]:
        """Return the ``n`` most likely sets as (set, probability) pairs, the most likely first.

        This is the probability that all members of a cut set are down, or all members of a path set
        up.
        """
        probabilities = probabilities_of(self._problem, time)
        warn_of_doubts(self._problem)
        factors, others = self._members.probabilities(probabilities)
        weights = [_negative_log(*pair) for pair in zip(factors, others, strict=True)]
        found = sorted(self._sets.lightest(whole_number(n, "n"), weights), key=_by_size)
        found.sort(key=lambda members: math.fsum(weights[member] for member in members))
        one = 1 if probabilities.exact else 1.0
        return [
            (self._named(members), math.prod(sorted(factors[m] for m in members), start=one))
            for members in found
        ]

    def sample(self, n: int, seed: int = 0, *, replace: bool = False) -> list[frozenset[str]]:
        """Draw ``n`` sets uniformly, without repeats unless ``replace``."""
        n, total = whole_number(n, "n"), self.count()
        if n > total and not (replace and total):
            hint = ": ask for fewer, or pass replace=True" if total else ""
            raise ModelError(f"cannot draw {n} different sets from {total}{hint}")
        from random import Random

        generator = Random(whole_number(seed, "seed"))
        if total and not fits(n * _bytes_per_set(len(self.components)), self._max_memory):
            trial = self._sets.at([Random(number).randrange(total) for number in range(_SHOWN)])
            size = sum(_bytes_per_set(len(members)) for members in trial) / _SHOWN
            if not fits(n * size, self._max_memory):
                raise TooLargeError(
                    f"{n:,} sets would take {format_size(int(n * size))}, which exceeds the "
                    "memory limit: draw fewer, or raise max_memory"
                )
        if replace:
            ranks = [generator.randrange(total) for _ in range(n)]
        else:
            drawn: dict[int, None] = {}
            while len(drawn) < n:
                drawn[generator.randrange(total)] = None
            ranks = list(drawn)
        return [self._named(members) for members in self._sets.at(ranks)]

    def __repr__(self) -> str:
        mark = caveat_of(self._problem.circuit) if self.monotone else ", not monotone"
        return (
            f"<Family of minimal {self._kind} over {len(self._problem.parts):,} components{mark}>"
        )

    def _repr_html_(self) -> str | None:
        """Show the first few sets in a notebook, if they are quick to find."""
        from html import escape

        first = self._sets.glimpse(_SHOWN + 1)
        if first is None:
            return None
        names = (", ".join(sorted(self._named(members))) for members in first[:_SHOWN])
        rows = "".join(
            f"<tr><td>{len(members)}</td><td>{escape(printable(text))}</td></tr>"
            for members, text in zip(first, names, strict=False)
        )
        caption = f"The first {_SHOWN} minimal" if len(first) > _SHOWN else "Minimal"
        return (
            f"<table><caption>{caption} {self._kind}</caption>"
            f"<thead><tr><th>order</th><th>members</th></tr></thead><tbody>{rows}</tbody></table>"
        )

    def _batches(self) -> Iterator[Batch]:
        return refusing_items(self._sets.batches)

    def _made_by(self, make: Callable[..., Iterator[_Made]]) -> Iterator[_Made]:
        """Build the sets in the core, which raises the given error if memory runs out."""
        names, refusal = self.components, TooLargeError(OUT_OF_MEMORY)
        return chain.from_iterable(make(names, *batch, refusal) for batch in self._batches())

    def _named(self, members: Members) -> frozenset[str]:
        names = self.components
        return frozenset([names[member] for member in members])

    def _numbered(self, names: object) -> frozenset[int]:
        return frozenset(map(self._members.index, names_in(names)))


def batches_of(family: Family) -> Iterator[Batch]:
    """Iterate over the sets as arrays of component indices, a few thousand sets at a time."""
    return family._batches()


def problem_behind(family: Family) -> Problem:
    return family._problem


def diagram_of(family: Family) -> Diagram | None:
    """Return the decision diagram of the sets, or None if they can only be listed."""
    return family._sets.as_diagram()


def require_whole(sets: Family, kind: Kind) -> None:
    """Raise ModelError unless these are all the sets of this kind, of a monotone system."""
    if sets.kind != kind:
        raise ModelError(f"expected a system's {kind}, but got its {sets.kind}")
    if not sets.monotone:
        raise ModelError("the system is not monotone, so its minimal cut sets do not define it")
    if not sets.complete and (missing := _describe_missing(sets)):
        _, _, _, max_order, limit, keep_groups = sets._recipe
        bounds = {
            f"max_order={max_order}": max_order is not None,
            f"limit={limit}": limit is not None,
            "keep_groups": keep_groups,
            "the filter": sets._filters,
        }
        used = " and ".join(bound for bound, given in bounds.items() if given)
        remedy = f"List them without {used}" if used else "Raise max_calls"
        raise ModelError(f"the {kind} are not complete: {missing}. {remedy}")


def _describe_missing(family: Family) -> str | None:
    """Describe the sets that a family is missing, or return None if it has them all."""
    recipe = family._recipe
    if recipe.solver.is_probed:
        return "more calls of the function are needed to know whether any are missing"
    solver = recipe.solver.within(min(recipe.solver.budget, _BYTES_TO_FIND_MISSING))
    try:
        whole = solver.family(family.kind, "diagram" if core.available() else "auto")
        orders = Counter(whole.count_by_order())
        missing = orders - Counter(family.count_by_order())
        if not missing:
            return None
        least, most = min(missing), max(missing)
        example = ""
        if orders[least] - missing[least] <= _MOST_LISTED:
            own, every = (
                sets.filter(min_order=least, max_order=least).tuples() for sets in (family, whole)
            )
            example = f", such as {{{listed(next(filterfalse(set(own).__contains__, every)), 12)}}}"
    except TooLargeError:
        order = "" if recipe.max_order is None else f" of order above {recipe.max_order}"
        return f"some{order} may be missing, and the system is too large to check"
    sizes = f"order {least}" if least == most else f"orders {least} to {most}"
    share = f"{count_text(missing.total())} of the {count_text(orders.total())}"
    return f"{share} {'is' if missing.total() == 1 else 'are'} missing, of {sizes}{example}"


def _bytes_per_set(order: int) -> int:
    """Estimate the memory for one sampled set: its frozenset, rank and member indices."""
    return sys.getsizeof(frozenset(iter(range(order)))) + 200 + 24 * order


def _by_size(members: Members) -> tuple[int, list[int]]:
    return len(members), sorted(members)


def _negative_log(probability: float, complement: float) -> float:
    """Return -log(probability). Near 1, the complement gives a more precise result."""
    if probability > 0.5:
        return -math.log1p(-complement)
    return -math.log(probability) if float(probability) else math.inf
