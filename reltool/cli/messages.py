"""Errors, warnings and notes, as plain lines on standard error."""

from __future__ import annotations

import re
import sys
from contextlib import suppress

from reltool.model.text import printable

# The library's advice is in Python's words. These are the same things on the command line.
_SPELLINGS = {
    "link_failure= (--link-failure)": "--link-failure",
    "time= (--time)": "--time",
    "max_order=": "--max-order",
    "limit=": "--limit",
    "max_memory": "--max-memory",
    "keep_groups": "--keep-groups",
    "need 'any', 'all' or a number": "--need any, all or a number",
    "use connect(sources, targets, need='any')": "give -s and -t, with --need any",
    "use availability(time=...)": "use 'reltool availability --time'",
    "outages() has": "'reltool availability' has",
    "estimate()": "'reltool reliability --estimate'",
    "bounds()": "'reltool bounds'",
}
_QUOTED = r"""(?<!\w)(?:'[^']*'|"[^"]*")"""
_ADVICE = re.compile(rf"(?<![\w/.-])(?:{'|'.join(map(re.escape, _SPELLINGS))})|{_QUOTED}")


def error(message: str) -> None:
    _say("error", message)


def warn(message: str) -> None:
    _say("warning", message)


def note(message: str) -> None:
    _say("note", message)


def in_own_words(message: str) -> str:
    """Respell advice for the command line. What stands in quotes is a user's name, and stays."""
    return _ADVICE.sub(lambda found: _SPELLINGS.get(found[0], found[0]), message)


def _say(kind: str, message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(f"{kind}: {printable(in_own_words(message))}", file=sys.stderr, flush=True)
