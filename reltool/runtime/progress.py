"""A progress line on standard error, shown for long calculations on a terminal."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeAlias

from reltool.runtime.log import stage

Tick: TypeAlias = Callable[[float, float], None]

# Cancels a thread that has lost a race: once the event is set, its next tick raises.
called_off: ContextVar[threading.Event | None] = ContextVar("called_off", default=None)

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2


@contextmanager
def progress(
    label: str, timed: bool = True, detail: Callable[[], str] | None = None
) -> Iterator[Tick]:
    """Yield ``tick(done, total)``, where a total of 0 means unknown. Erase the line at the end.

    Generators should pass ``timed=False``, or their consumer's time would be counted too. If given,
    ``detail()`` is shown instead of the amount done.
    """
    due = time.monotonic() + _QUIET_SECONDS
    width, over = 0, called_off.get()

    def tick(done: float, total: float) -> None:
        nonlocal due, width
        if over is not None and over.is_set():
            raise InterruptedError
        if time.monotonic() < due:
            return
        due = time.monotonic() + _REDRAW_SECONDS
        if _at_terminal():
            amount = f"{done / total:.0%}" if total else f"{done:,.0f}"
            line = f"{label}: {detail() if detail else amount}"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        with stage(label) if timed else nullcontext():
            yield tick
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def _at_terminal() -> bool:
    on_main_thread = threading.current_thread() is threading.main_thread()
    return on_main_thread and sys.stderr is not None and sys.stderr.isatty()
