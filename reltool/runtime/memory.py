"""The memory budget: reading one, choosing one, and naming one."""

from __future__ import annotations

import gc
import math
import numbers
import re
from collections.abc import Iterator
from contextlib import contextmanager

from reltool.runtime.errors import ModelError

_SHARE_OF_FREE = 0.5
_ALWAYS_FREE = 2**23
_SIZE = re.compile(r"\s*(\d+\.?\d*(?:e\d+)?|\.\d+)\s*(?:([kmgt])i?)?b?\s*", re.IGNORECASE)


def parse_size(size: object) -> int:
    """Bytes, from a number or from text such as ``500M`` or ``2 GB`` (powers of 1024)."""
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
    """Finding out what is free takes longer than a small job, so it waits until it matters."""
    if max_memory is not None:
        return size <= max_memory
    return size <= _ALWAYS_FREE or size <= default_budget()


def default_budget() -> int:
    """Half of what is free, within the limits of this process and of its container."""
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
    """For work that makes millions of objects and no cycles: searching them doubles its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if gc.get_count()[0] > 100_000 and not gc.get_freeze_count():
                # This makes the new objects old at once. Otherwise they would be searched twice.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
