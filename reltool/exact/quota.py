"""Gives work in the core a memory budget and a progress callback, and reports an overrun."""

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
    """A memory limit and a progress callback: the last two arguments of long calls to the core."""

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
    """Turn a ``MemoryError`` into a ``TooLargeError`` about ``what``, advising ``instead``."""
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
