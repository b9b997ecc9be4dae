"""Errors, warnings and notes, as plain lines on standard error."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from reltool.model.text import printable
from reltool.runtime.errors import ReltoolWarning

# The library's messages name Python arguments and methods. These are their command-line forms.
_SPELLINGS = {
    "link_failure=": "--link-failure",
    "time=": "--time",
    "switching_time=": "--switching-time",
    "sources=": "--source",
    "top=": "--top-event",
    "max_order=": "--max-order",
    "limit=": "--limit",
    "by='length'": "--by length",
    "by='links'": "--by links",
    "max_memory": "--max-memory",
    "keep_groups": "--keep-groups",
    "relative_error": "--relative-error",
    "error_factor": "--error-factor",
    "need 'any', 'all' or a number": "--need any, all or a number",
    "connect(sources, targets, need='any')": "-s and -t, with --need any",
    "availability(time=...)": "'reltool availability --time'",
    "outages()": "'reltool availability'",
    "estimate()": "'reltool reliability --estimate'",
    "bounds()": "'reltool bounds'",
    "supply()": "'reltool supply'",
    "cuts()": "'reltool cuts'",
}
_PYTHON = "|".join(map(re.escape, _SPELLINGS))
_FLAG_BESIDE = r" \(--[a-z-]+\)|, --[a-z-]+(?=\))"
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_ADVICE = re.compile(rf"(?<![\w/.-])({_PYTHON})(?![\w/]|\.\w)(?:{_FLAG_BESIDE})?|{_QUOTED}")

_WARNED: ContextVar[list[str]] = ContextVar("warned")


@contextmanager
def gathering_warnings() -> Iterator[None]:
    """While a command runs, print each warning once and keep it for the JSON output."""
    token = _WARNED.set([])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ReltoolWarning)
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            yield
    finally:
        _WARNED.reset(token)


def warnings_so_far() -> list[str]:
    return [in_own_words(message) for message in _WARNED.get([])]


def error(message: str) -> None:
    _say("error", message)


def warn(message: str) -> None:
    if message not in (warned := _WARNED.get([])):
        warned.append(message)
        _say("warning", message)


def note(message: str) -> None:
    _say("note", message)


def in_own_words(message: str) -> str:
    """Replace Python names by command-line ones, except in quotes, which hold the user's names."""
    return _ADVICE.sub(lambda found: _SPELLINGS.get(found[1], found[0]), message)


def _say(kind: str, message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{kind}: {printable(in_own_words(message))}", file=sys.stderr, flush=True)
