"""Loads the compiled core, which is missing if reltool was installed without a C++ compiler."""

from __future__ import annotations

import functools
import importlib
import importlib.machinery
import importlib.util
import os
import sys
import warnings
from types import ModuleType
from typing import TYPE_CHECKING

from reltool.exact.source_digest import source_digest
from reltool.runtime.errors import MissingExtraError, ReltoolWarning

_NAME = "reltool._core"
_SOURCES = os.path.join(os.path.dirname(os.path.dirname(__file__)), "native")


def _load() -> tuple[ModuleType | None, str]:
    """The core or None, and the reason to report if it is None."""
    try:
        return importlib.import_module(_NAME), ""
    except ModuleNotFoundError:
        return (
            _installed_core(),
            "reltool was installed without it (building it needs a C++17 compiler)",
        )
    except ImportError as error:
        return None, f"it cannot be loaded ({error})"


def _installed_core() -> ModuleType | None:
    """Find the core in the installed package, which a source checkout on ``sys.path`` hides."""
    if not os.path.isdir(_SOURCES):
        return None
    folders = [os.path.join(entry, "reltool") for entry in sys.path]
    spec = importlib.machinery.PathFinder.find_spec(_NAME, folders)
    if spec is None or spec.loader is None or _NAME in sys.modules:
        return None
    module = sys.modules[_NAME] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if TYPE_CHECKING:
    from reltool import _core as native

    _why_missing: str
else:
    native, _why_missing = _load()

__all__ = ["available", "native", "require", "state", "usable", "warn_if_stale"]


def available() -> bool:
    return native is not None


def state() -> str:
    """A description of what is wrong with the core, or "" if nothing is."""
    if not available():
        return "the native core is missing: Python methods only"
    built_from = getattr(native, "source_digest", lambda: None)()
    if os.path.isdir(_SOURCES) and built_from != source_digest(_SOURCES):
        return (
            "the native core was built from other sources than this checkout's: reinstall reltool"
        )
    return ""


def warn_if_stale() -> None:
    if available() and (fault := state()):
        warnings.warn(fault, ReltoolWarning, stacklevel=3)


def usable() -> bool:
    """Whether ``method="auto"`` can use the core. Warns once if it cannot."""
    if not available():
        _say_missing()
    return available()


def require(what: str) -> None:
    if not available():
        raise MissingExtraError(f"{what} needs the native core, and {_why_missing}")


@functools.cache
def _say_missing() -> None:
    message = f"the native core is missing, so the slower Python methods are used: {_why_missing}"
    warnings.warn(message, ReltoolWarning, stacklevel=4)
