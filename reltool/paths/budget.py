"""A limit on the work of the Python methods, counted so that every machine draws the same line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from reltool.model.errors import TooLargeError
from reltool.model.progress import Tick, progress

# A step is about one arc looked at, or one product formed: a few tenths of a microsecond.
MOST_STEPS = 60_000_000
MOST_BYTES = 1 << 30


class Budget:
    """Counts the steps of one ``task``, and refuses it with ``advice`` when they run out."""

    def __init__(self, task: str, advice: str, tick: Tick | None = None) -> None:
        self.spent = 0
        self._task, self._advice, self._tick = task, advice, tick
        self._limit = MOST_STEPS

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._limit:
            raise self.refusal(f"it takes more than {MOST_STEPS:,} steps")
        if self._tick is not None:
            self._tick(self.spent, 0)

    def hold(self, size: int) -> None:
        """Check a number of bytes that are about to be in use at once."""
        if size > MOST_BYTES:
            raise self.refusal(f"it needs more than {MOST_BYTES >> 20:,} MB")

    def renew(self) -> None:
        """Grant the allowance afresh: a lazy listing is limited between two of its results."""
        self._limit = self.spent + MOST_STEPS

    def refusal(self, reason: str) -> TooLargeError:
        return TooLargeError(f"{self._task} is too large: {reason}; {self._advice}")


@contextmanager
def budgeted(task: str, advice: str) -> Iterator[Budget]:
    """A budget that shows its progress at a terminal."""
    with progress(f"{task}, steps") as tick:
        yield Budget(task, advice, tick)
