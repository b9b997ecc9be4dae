"""The ``reltool`` logger, and the timing of each stage of a calculation."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

# Seconds per stage. A key holds the labels of the enclosing stages, then the stage's own label.
Ledger: TypeAlias = dict[tuple[str, ...], float]

log = logging.getLogger("reltool")

_NOTICEABLE_SECONDS = 0.001
_open: ContextVar[tuple[Ledger | None, tuple[str, ...]]] = ContextVar("stage", default=(None, ()))


def verbose() -> bool:
    return log.isEnabledFor(logging.INFO)


@contextmanager
def logging_to(say: Callable[[str], None]) -> Iterator[None]:
    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(record.getMessage())

    handler, level = Handler(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.setLevel(level)
        log.removeHandler(handler)


@contextmanager
def stage(label: str, ledger: Ledger | None = None) -> Iterator[None]:
    """Time a block, log it, and add the time to ``ledger`` or the enclosing stage's ledger."""
    enclosing, around = _open.get()
    if ledger is None or ledger is enclosing:
        ledger, key = enclosing, (*around, label)
    else:
        key = (label,)
    if ledger is not None:
        ledger.setdefault(key, 0.0)
    _open.set((ledger, key))
    start = time.perf_counter()
    try:
        yield
    finally:
        _open.set((enclosing, around))
        seconds = time.perf_counter() - start
        if ledger is not None:
            ledger[key] += seconds
        level = logging.INFO if seconds >= _NOTICEABLE_SECONDS else logging.DEBUG
        log.log(level, "%s took %.3f s", label, seconds)
