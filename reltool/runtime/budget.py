"""A limit on the work of the Python methods, counted so that every machine draws the same line."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from reltool.runtime.errors import TooLargeError
from reltool.runtime.memory import default_budget, format_size
from reltool.runtime.progress import Tick, progress

# A step is about one arc looked at, or one product formed: a few tenths of a microsecond.
MOST_STEPS = 60_000_000
MOST_BYTES = 1 << 30
# Finding out what is free takes longer than a small job.
_ALWAYS_HELD = 1 << 23


class Budget:
    """Counts the steps of one ``task``, and refuses it with ``advice`` when they run out.

    Without ``max_memory``, it may hold ``MOST_BYTES``, or less where little is free.
    """

    def __init__(
        self, task: str, advice: str, max_memory: int | None = None, tick: Tick | None = None
    ) -> None:
        self.spent = 0
        self._task, self._advice, self._tick = task, advice, tick
        self._limit = MOST_STEPS
        self._most_bytes = max_memory

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._limit:
            raise self._out_of_steps()
        if self._tick is not None:
            self._tick(self.spent, 0)

    def foresee(self, steps: int) -> None:
        """Refuse at once if this many steps, which are sure to come, would be too many."""
        if self.spent + steps > self._limit:
            raise self._out_of_steps()

    def hold(self, size: int) -> None:
        """Check a number of bytes that are about to be in use at once."""
        if self._most_bytes is None:
            if size <= _ALWAYS_HELD:
                return
            self._most_bytes = min(MOST_BYTES, default_budget())
        if size > self._most_bytes:
            raise self.refusal(f"it needs more than {format_size(self._most_bytes)}")

    def renew(self) -> None:
        """Grant the steps afresh: a lazy listing is limited between two of its results."""
        self._limit = self.spent + MOST_STEPS

    def refusal(self, reason: str) -> TooLargeError:
        return TooLargeError(f"{self._task} is too large: {reason}; {self._advice}")

    def _out_of_steps(self) -> TooLargeError:
        return self.refusal(f"it takes more than {MOST_STEPS:,} steps")


@contextmanager
def budgeted(task: str, advice: str, max_memory: int | None = None) -> Iterator[Budget]:
    """A budget that shows its progress at a terminal."""
    with progress(f"{task}, steps") as tick:
        yield Budget(task, advice, max_memory, tick)
