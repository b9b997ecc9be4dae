"""The exception and warning classes, and helpers for writing their messages."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterable
from types import ModuleType
from typing import Literal, TypeAlias

# Identifies the errors, warnings and notes that other code needs to recognize.
Code: TypeAlias = Literal["no-such-model", "not-a-probability", "look-alike", "decimal-comma"]

_FAILING = r"(?:u|n|in|im|down|out|fail).*(?:av|rel|bil)"


class ReltoolError(Exception):
    """The base class of reltool's errors."""


class ModelError(ReltoolError, ValueError):
    """A model, file or argument is invalid. The message names the cause."""


class TooLargeError(ReltoolError):
    """The calculation would exceed its memory or work limit. The message says what to try."""


class MissingExtraError(ReltoolError, ImportError):
    """An optional dependency or the native core is missing. The message says how to get it."""


class ReltoolWarning(UserWarning):
    """An input was accepted, but may not be what the user meant."""


# Make tracebacks and pickles use the public names, such as reltool.ModelError.
for _kind in (ReltoolError, ModelError, TooLargeError, MissingExtraError, ReltoolWarning):
    _kind.__module__ = "reltool"


def coded(code: Code | None, message: str) -> ModelError:
    """Create a ModelError that callers can identify with ``code_of``, whatever its wording."""
    error = ModelError(message)
    vars(error)["_code"] = code
    return error


def code_of(error: ModelError) -> Code | None:
    return vars(error).get("_code")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or raise an error that names the extra to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{package} is not installed: in reltool's folder, run pip install '.[{extra}]'"
        ) from error


def listed(names: Iterable[object], most: int = 8) -> str:
    """Quote the first few names and count the rest."""
    quoted = [repr(name) for name in names]
    shown = ", ".join(quoted[:most])
    return shown if len(quoted) <= most else f"{shown} and {len(quoted) - most:,} more"


def did_you_mean(name: object, known: Iterable[object]) -> str:
    """Return a spelling hint to append to a message, or an empty string if no name is close."""
    import difflib

    by_spelling = {str(candidate).casefold(): candidate for candidate in known}
    typed = str(name).strip().casefold()
    close = difflib.get_close_matches(typed, by_spelling, n=3)
    if {"failure", "reliability"} <= by_spelling.keys() and re.match(_FAILING, typed):
        # For a word such as "unreliability", the closest spelling has the opposite meaning.
        close = ["failure"]
    if not close:
        return ""
    return "; did you mean " + " or ".join(repr(by_spelling[match]) for match in close) + "?"


def whole_number(value: object, what: str, least: int = 0) -> int:
    """Return ``value`` as an int. Raise ModelError unless it is an integer >= ``least``."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise ModelError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value.__index__())
