"""Parses, formats and chooses memory limits."""

from __future__ import annotations

import gc
import math
import numbers
import re
from collections.abc import Iterator
from contextlib import contextmanager

from reltool.runtime.errors import ModelError

_SHARE_OF_FREE = 0.5
# Sizes up to this are assumed to fit: querying the free memory takes longer than a small job.
ALWAYS_FREE = 2**23
_SIZE = re.compile(r"\s*(\d+\.?\d*(?:e\d+)?|\.\d+)\s*(?:([kmgt])i?)?b?\s*", re.IGNORECASE)


def parse_size(size: object) -> int:
    """Convert a number, or text such as ``500M`` or ``2 GB`` (powers of 1024), to bytes."""
    amount = math.nan
    if isinstance(size, str) and (match := _SIZE.fullmatch(size)):
        amount = float(match[1]) * 1024 ** " kmgt".index((match[2] or " ").lower())
    elif isinstance(size, numbers.Real) and not isinstance(size, bool):
        amount = float(size)
    if not 1 <= amount < 2**62:
        raise ModelError(f"max_memory must be a size such as '500M', '2G' or bytes, not {size!r}")
    return int(amount)


def format_size(size: int) -> str:
    for unit, scale in (("GB", 2**30), ("MB", 2**20), ("kB", 2**10)):
        if size >= scale:
            return f"{size / scale:.4g} {unit}"
    return f"{size} bytes"


def fits(size: float, max_memory: int | None) -> bool:
    """Return whether ``size`` bytes are within ``max_memory``, or else the default limit."""
    if max_memory is not None:
        return size <= max_memory
    return size <= ALWAYS_FREE or size <= default_budget()


def default_budget() -> int:
    """Return half of the free memory, within the limits of this process and its container."""
    import psutil

    from reltool.runtime.containers import container_room

    free = [psutil.virtual_memory().available, *container_room()]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        used = process.memory_info()
        for resource, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit, _ = process.rlimit(resource)
            if limit != psutil.RLIM_INFINITY:
                free.append(limit - taken)
    return max(int(min(free) * _SHARE_OF_FREE), 2**20)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which doubles the time to create millions of objects."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > 100_000 and not gc.get_freeze_count():
                # Move the new objects to the oldest generation, to avoid scanning them twice.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
