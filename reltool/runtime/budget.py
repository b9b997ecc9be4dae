"""Work limits for the pure-Python methods, in steps so that they are the same on every machine."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from reltool.runtime.errors import TooLargeError
from reltool.runtime.memory import ALWAYS_FREE, default_budget, format_size
from reltool.runtime.progress import Tick, progress

# A step is roughly one arc visited or one product formed: a few tenths of a microsecond.
MOST_STEPS = 60_000_000
MOST_BYTES = 1 << 30


class Budget:
    """Counts the steps of one ``task``, and raises TooLargeError with ``advice`` past the limit.

    Without ``max_memory``, the memory limit is ``MOST_BYTES``, or less if little memory is free.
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
        """Raise immediately if this many further steps would exceed the limit."""
        if self.spent + steps > self._limit:
            raise self._out_of_steps()

    def hold(self, size: int) -> None:
        """Raise if ``size`` bytes would exceed the memory limit."""
        if self._most_bytes is None:
            if size <= ALWAYS_FREE:
                return
            self._most_bytes = min(MOST_BYTES, default_budget())
        if size > self._most_bytes:
            raise self.refusal(f"it needs more than {format_size(self._most_bytes)}")

    def renew(self) -> None:
        """Reset the step limit, so that a lazy listing is limited per result and not in total."""
        self._limit = self.spent + MOST_STEPS

    def refusal(self, reason: str) -> TooLargeError:
        return TooLargeError(f"{self._task} is too large: {reason}; {self._advice}")

    def _out_of_steps(self) -> TooLargeError:
        return self.refusal(f"it takes more than {MOST_STEPS:,} steps")


@contextmanager
def budgeted(task: str, advice: str, max_memory: int | None = None) -> Iterator[Budget]:
    """Yield a Budget that shows its progress on a terminal."""
    with progress(f"{task}, steps") as tick:
        yield Budget(task, advice, max_memory, tick)
