"""Errors, warnings and notes, as plain lines on standard error."""

from __future__ import annotations

import re
import sys
from contextlib import suppress

from reltool.model.text import printable

# The library's advice is in Python's words. These are the same things on the command line.
_SPELLINGS = {
    "link_failure=": "--link-failure",
    "time=": "--time",
    "top=": "--top-event",
    "max_order=": "--max-order",
    "limit=": "--limit",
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
    "cuts()": "'reltool cuts'",
}
_PYTHON = "|".join(map(re.escape, _SPELLINGS))
_FLAG_BESIDE = r" \(--[a-z-]+\)|, --[a-z-]+(?=\))"
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_ADVICE = re.compile(rf"(?<![\w/.-])({_PYTHON})(?![\w/]|\.\w)(?:{_FLAG_BESIDE})?|{_QUOTED}")


def error(message: str) -> None:
    _say("error", message)


def warn(message: str) -> None:
    _say("warning", message)


def note(message: str) -> None:
    _say("note", message)


def in_own_words(message: str) -> str:
    """Respell advice for the command line. What stands in quotes is a user's name, and stays."""
    return _ADVICE.sub(lambda found: _SPELLINGS.get(found[1], found[0]), message)


def _say(kind: str, message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{kind}: {printable(in_own_words(message))}", file=sys.stderr, flush=True)
