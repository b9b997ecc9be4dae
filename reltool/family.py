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
_BUDGET_TO_FIND_LACK = 2**27


@plainly_pickled
@refusing_methods
class Family:
    """Minimal path sets or minimal cut sets, as frozensets of component names.

    Sets are made as they are asked for. With the native core they are counted, filtered, ranked
    and sampled without being listed, so there may be billions; that is why there is ``count()``
    and no ``len()``. Families of one kind are equal when they hold the same sets. A pickle holds
    the question, and the sets are found again.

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
        """The names of all the system's components, sorted. A part with levels has one for each."""
        return self._members.names

    @property
    def complete(self) -> bool:
        """True only when it is proved that no bound, filter or ``keep_groups`` left a set out."""
        return self._sets.complete()

    @property
    def monotone(self) -> bool:
        """False for the cuts of a fault tree with negations, or of a function that is not monotone.

        They are those that SCRAM lists. Each fails the system while all else works. A further
        failure may bring it back.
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
            # A name that means a link and a node is an error. A stranger is just in no set.
            self._numbered([name for name in names if f"link:{name}" in self.components])
            warn(f"no set holds an {error}")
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
        """What was asked, without the solver that it was asked of."""
        return self._recipe[1:], self._filters

    def tuples(self) -> Iterator[tuple[str, ...]]:
        """The sets as sorted tuples of names, which come several times faster than frozensets.

        >>> import reltool as rt
        >>> list(rt.series("b", "a").paths().tuples())
        [('a', 'b')]
        """
        if not core.available():
            return map(tuple, map(sorted, self))
        return self._made_by(core.native.tuples)

    def vectors(self) -> Iterator[dict[str, float]]:
        """The sets as capacity vectors, each with the capacity of its parts by their names.

        A path leaves out the parts at their lowest level, and a cut those at their highest. A
        component without a capacity has an infinite one while it is up.

        >>> import reltool as rt
        >>> system = rt.at_least(3, {"a": 2, "b": {0: 0.1, 1: 0.2, 3: 0.7}}, failure=0.1)
        >>> sorted(system.cuts().vectors(), key=len)
        [{'b': 0}, {'a': 0, 'b': 1}]
        """
        entry_of = self._members.entries().__getitem__
        return (dict(sorted(map(entry_of, members))) for members in unpacked(self._batches()))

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
        return self._sets.arrays(self._max_memory)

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
        """The ``n`` sets with the fewest members, or all when there are fewer."""
        found = self._sets.lightest(whole_number(n, "n"), [1.0] * len(self.components))
        return [self._named(members) for members in sorted(found, key=_by_size)]

    def most_likely(self, n: int, *, time: float | None = None) -> list[tuple[frozenset[str], Any]]:
        """The ``n`` likeliest sets, each with its probability, likeliest first.

        That is the probability that all of a cut's members are down, or all of a path's up.
        """
        probabilities = probabilities_of(self._problem, time)
        warn_of_doubts(self._problem)
        factors, others = self._members.probabilities(probabilities)
        weights = [_surprise(*pair) for pair in zip(factors, others, strict=True)]
        found = sorted(self._sets.lightest(whole_number(n, "n"), weights), key=_by_size)
        found.sort(key=lambda members: math.fsum(weights[member] for member in members))
        one = 1 if probabilities.exact else 1.0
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
        from random import Random

        generator = Random(whole_number(seed, "seed"))
        if total and not fits(n * _bytes_held(len(self.components)), self._max_memory):
            trial = self._sets.at([Random(number).randrange(total) for number in range(_SHOWN)])
            size = sum(_bytes_held(len(members)) for members in trial) / _SHOWN
            if not fits(n * size, self._max_memory):
                raise TooLargeError(
                    f"{n:,} sets would take {format_size(int(n * size))}, which is over the "
                    "budget: draw fewer, or raise max_memory"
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
        """The first few sets, where that takes no time."""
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
        """The core makes each set, and raises the refusal where it finds no memory for one."""
        names, refusal = self.components, TooLargeError(OUT_OF_MEMORY)
        return chain.from_iterable(make(names, *batch, refusal) for batch in self._batches())

    def _named(self, members: Members) -> frozenset[str]:
        names = self.components
        return frozenset([names[member] for member in members])

    def _numbered(self, names: object) -> frozenset[int]:
        return frozenset(map(self._members.index, names_in(names)))


def batches_of(family: Family) -> Iterator[Batch]:
    """The sets as component numbers, some thousands at a time."""
    return family._batches()


def problem_behind(family: Family) -> Problem:
    return family._problem


def diagram_of(family: Family) -> Diagram | None:
    """The core's diagram of the sets, or None where they can only be listed."""
    return family._sets.as_diagram()


def require_whole(sets: Family, kind: Kind) -> None:
    """Raise a ModelError unless these are all the paths, or all the cuts, of a monotone system."""
    if sets.kind != kind:
        raise ModelError(f"these are a system's {sets.kind}, given where its {kind} belong")
    if not sets.monotone:
        raise ModelError("these cuts do not describe their system, as it is not monotone")
    if not sets.complete and (lack := _lack(sets)):
        _, _, _, max_order, limit, keep_groups = sets._recipe
        bounds = {
            f"max_order={max_order}": max_order is not None,
            f"limit={limit}": limit is not None,
            "keep_groups": keep_groups,
            "the filter": sets._filters,
        }
        used = " and ".join(bound for bound, given in bounds.items() if given)
        remedy = f"List them without {used}" if used else "Raise max_calls"
        raise ModelError(f"the {kind} are not complete: {lack}. {remedy}")


def _lack(family: Family) -> str | None:
    """Which of its system's sets a family lacks, in words. None where it proves to have all."""
    recipe = family._recipe
    if recipe.solver.is_probed:
        return "some may be missing, which only more calls could tell"
    solver = recipe.solver.within(min(recipe.solver.budget, _BUDGET_TO_FIND_LACK))
    try:
        whole = solver.family(family.kind, "diagram" if core.available() else "auto")
        orders = Counter(whole.count_by_order())
        lacking = orders - Counter(family.count_by_order())
        if not lacking:
            return None
        least, most = min(lacking), max(lacking)
        example = ""
        if orders[least] - lacking[least] <= _MOST_LISTED:
            own, every = (
                sets.filter(min_order=least, max_order=least).tuples() for sets in (family, whole)
            )
            example = f", such as {{{listed(next(filterfalse(set(own).__contains__, every)), 12)}}}"
    except TooLargeError:
        order = "" if recipe.max_order is None else f" of order above {recipe.max_order}"
        return f"some{order} may be missing, and the system is too large to say which"
    sizes = f"order {least}" if least == most else f"orders {least} to {most}"
    share = f"{count_text(lacking.total())} of the {count_text(orders.total())}"
    return f"{share} {'is' if lacking.total() == 1 else 'are'} missing, of {sizes}{example}"


def _bytes_held(order: int) -> int:
    """By one drawn set: its frozenset, its rank, and its members' numbers on the way."""
    return sys.getsizeof(frozenset(iter(range(order)))) + 200 + 24 * order


def _by_size(members: Members) -> tuple[int, list[int]]:
    return len(members), sorted(members)


def _surprise(probability: float, other: float) -> float:
    """Minus the logarithm of a chance, which near 1 is better known from its complement."""
    if probability > 0.5:
        return -math.log1p(-other)
    return -math.log(probability) if float(probability) else math.inf
