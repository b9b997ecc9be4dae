"""Runs work in the core within a memory budget, with progress, and words its refusal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from reltool.runtime.errors import TooLargeError
from reltool.runtime.memory import default_budget, format_size
from reltool.runtime.progress import Tick, progress

FEWER_SETS = (
    "ask only for the low-order sets (max_order=, --max-order) or the first few (limit=, --limit)"
)
LOWER_ORDER = "lower max_order (--max-order)"
NOT_EXACT = "use estimate() (--estimate) or bounds()"


class Quota(NamedTuple):
    """The bytes that a long call into the core may hold, and its progress: its last arguments."""

    limit: int | Callable[[], int]
    tick: Tick

    def bytes(self) -> int:
        return self.limit if isinstance(self.limit, int) else self.limit()


@contextmanager
def quota(
    what: str,
    max_memory: int | None,
    instead: str | None = None,
    width: Callable[[], int | None] = lambda: None,
) -> Iterator[Quota]:
    try:
        with progress(what) as tick:
            yield Quota(max_memory or default_budget, tick)
    except MemoryError:
        budget, nodes = format_size(max_memory or default_budget()), width()
        because = (
            f": the network's frontier width is {nodes} in the best order found" if nodes else ""
        )
        otherwise = f", or {instead}" if instead else ""
        raise TooLargeError(
            f"{what} needs more than {budget} of memory{because}. "
            f"Raise max_memory (--max-memory){otherwise}"
        ) from None
