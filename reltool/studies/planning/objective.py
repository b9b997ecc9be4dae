"""The interface between the search and the quantity that it minimizes.

The terms choice, price, open option, gain and cap are defined in the package's docstring.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, TypeVar

from reltool.studies.planning.catalogue import Catalogue, Choice

_Key = TypeVar("_Key", bound=Hashable)
_Found = TypeVar("_Found")

# The relative error that rounding alone can cause.
ROUNDING = 5e-13


class Price(NamedTuple):
    """The value of the objective for one choice, and a bound on its absolute error."""

    value: float
    error: float

    @property
    def low(self) -> float:
        return max(self.value - self.error, 0.0)


class Caps(NamedTuple):
    """A linear lower bound: adding open options gives at least ``start`` minus their ``gains``.

    The effect of the ``urgent`` options is already included in ``start``, so the bound improves
    when the search branches on them. ``alone`` holds the gain of an option on its own, where known.
    """

    start: float
    gains: Mapping[int, float]
    urgent: Choice = frozenset()
    alone: Mapping[int, float] = MappingProxyType({})


class Floor(NamedTuple):
    """A lower ``bound`` over all affordable additions. Adding ``hint`` may come close to it."""

    bound: float = 0.0
    hint: Choice = frozenset()


class Memory(Generic[_Key, _Found]):
    """A least-recently-used cache of ``most`` entries. Worker processes receive it empty."""

    def __init__(self, most: int) -> None:
        self._most, self._known = most, dict[_Key, _Found]()

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, (self._most,)

    def recall(self, key: _Key, find: Callable[[], _Found]) -> _Found:
        try:
            found = self._known.pop(key)
        except KeyError:
            found = find()
        self._known[key] = found
        if len(self._known) > self._most:
            self._known = dict(list(self._known.copy().items())[self._most // 4 + 1 :])
        return found


class Objective:
    """The quantity to minimize, with the bounds and estimates that shorten the search.

    ``seconds`` is the nominal time to price one choice. ``useful`` lists the options that may help.
    Work on bounds is cut short near the ``deadline``, which is a ``time.time()`` value.
    """

    catalogue: Catalogue
    seconds: float
    useful: Sequence[int]
    deadline = math.inf

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue, self.useful = catalogue, range(len(catalogue))
        self._prices = Memory[Choice, Price](200_000)

    def price(self, choice: Choice) -> Price:
        return self._prices.recall(choice, lambda: self.find_price(choice))

    def find_price(self, choice: Choice) -> Price:
        raise NotImplementedError

    def full_study(self, choice: Choice) -> Price:
        """Price a choice by analysing the modified model in full, without shortcuts."""
        return self.price(choice)

    def caps(self, choice: Choice, open: Sequence[int], budget: float) -> Caps:
        raise NotImplementedError

    def floor(self, choice: Choice, open: Sequence[int], budget: float) -> Floor:
        raise NotImplementedError

    def estimates(self, choice: Choice) -> Mapping[int, float]:
        """Estimate, for some options, how much lower the objective is with each than without it."""
        raise NotImplementedError

    def known_losses(self, choice: Choice) -> Mapping[int, float]:
        """For some of the chosen options, how much the objective rises if each is dropped."""
        raise NotImplementedError
