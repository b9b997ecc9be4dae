"""The errors and the warning that reltool raises, and the phrases their messages share."""

from __future__ import annotations

import importlib
import re
from collections.abc import Iterable
from types import ModuleType
from typing import Literal, TypeAlias

# The errors, warnings and notes that some other code acts on.
Code: TypeAlias = Literal["no-such-model", "not-a-probability", "look-alike", "decimal-comma"]

_FAILING = r"(?:u|n|in|im|down|out|fail).*(?:av|rel|bil)"


class ReltoolError(Exception):
    """The base of every error that reltool raises on purpose."""


class ModelError(ReltoolError, ValueError):
    """A model, a file or an argument is wrong. The message names the cause."""


class TooLargeError(ReltoolError):
    """The work would outgrow its budget. The message says what to try instead."""


class MissingExtraError(ReltoolError, ImportError):
    """An optional part is not installed. The message says how to get it."""


class ReltoolWarning(UserWarning):
    """Something was accepted that may not be what was meant."""


# Tracebacks and pickles give the public names.
for _kind in (ReltoolError, ModelError, TooLargeError, MissingExtraError, ReltoolWarning):
    _kind.__module__ = "reltool"


def coded(code: Code | None, message: str) -> ModelError:
    """An error that code further up can tell by ``code_of``, whatever its wording."""
    error = ModelError(message)
    vars(error)["_code"] = code
    return error


def code_of(error: ModelError) -> Code | None:
    return vars(error).get("_code")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say in one line which extra brings it."""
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
    """A hint to append to a message, or nothing when no known name is close."""
    import difflib

    by_spelling = {str(candidate).casefold(): candidate for candidate in known}
    typed = str(name).strip().casefold()
    close = difflib.get_close_matches(typed, by_spelling, n=3)
    if {"failure", "reliability"} <= by_spelling.keys() and re.match(_FAILING, typed):
        # The nearest word would turn a chance of failing into a chance of working.
        close = ["failure"]
    if not close:
        return ""
    return "; did you mean " + " or ".join(repr(by_spelling[match]) for match in close) + "?"


def whole_number(value: object, what: str, least: int = 0) -> int:
    """Check an argument that counts something."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise ModelError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value.__index__())
