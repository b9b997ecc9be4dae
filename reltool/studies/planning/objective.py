"""What a search asks about the figure that it lowers.

A *choice* is a set of options. The *open* options are those that may still be added to it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, TypeVar

from reltool.studies.planning.catalogue import Catalogue, Choice

_Key = TypeVar("_Key", bound=Hashable)
_Found = TypeVar("_Found")

# By this share of itself, rounding alone may move a figure.
ROUNDING = 5e-13


class Price(NamedTuple):
    """The figure with some choice built, and the most that it can be off."""

    value: float
    error: float

    @property
    def low(self) -> float:
        return max(self.value - self.error, 0.0)


class Caps(NamedTuple):
    """No open options take the figure below ``start`` less the sum of their ``gains``.

    The ``urgent`` options are allowed for in ``start``, which rises as they are decided. ``alone``
    has what some options gain on their own, where that is known.
    """

    start: float
    gains: Mapping[int, float]
    urgent: Choice = frozenset()
    alone: Mapping[int, float] = MappingProxyType({})


class Floor(NamedTuple):
    """No affordable addition of open options goes below ``bound``. The ``hint`` may come near."""

    bound: float = 0.0
    hint: Choice = frozenset()


class Memory(Generic[_Key, _Found]):
    """What was found for the ``most`` latest keys. A worker process starts with none."""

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
    """A figure, with what is known of it that makes a search shorter.

    ``seconds`` is the nominal time of one price. The ``useful`` options are those that may help.
    Work on a bound is cut short as the ``deadline``, by ``time.time()``, comes near.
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
        """Of the model with these options built in, however ``price`` comes by it."""
        return self.price(choice)

    def caps(self, choice: Choice, open: Sequence[int], budget: float) -> Caps:
        raise NotImplementedError

    def floor(self, choice: Choice, open: Sequence[int], budget: float) -> Floor:
        raise NotImplementedError

    def estimates(self, choice: Choice) -> Mapping[int, float]:
        """For some options, about how much lower the figure is with each than without it."""
        raise NotImplementedError

    def known_losses(self, choice: Choice) -> Mapping[int, float]:
        """For some of the chosen options, how much the figure rises without each."""
        raise NotImplementedError
