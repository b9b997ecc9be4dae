"""Finds the compiled core, which an install without a C++ compiler lacks."""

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

from reltool.model.errors import MissingExtraError, ReltoolWarning

_NAME = "reltool._core"
_MISSING = "reltool was installed without its native core, as no C++17 compiler was found"


def _load() -> ModuleType | None:
    try:
        return importlib.import_module(_NAME)
    except ModuleNotFoundError:
        pass
    # Run from a checkout, the sources hide the installed package, which is where the core is.
    folders = [os.path.join(entry, "reltool") for entry in sys.path]
    spec = importlib.machinery.PathFinder.find_spec(_NAME, folders)
    if spec is None or spec.loader is None:
        return None
    module = sys.modules[_NAME] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if TYPE_CHECKING:
    from reltool import _core as native
else:
    native = _load()

__all__ = ["available", "native", "require", "usable"]


def available() -> bool:
    return native is not None


def usable() -> bool:
    """Whether ``method="auto"`` can use the core. Says once that it cannot."""
    if not available():
        _say_missing()
    return available()


def require(what: str) -> None:
    if not available():
        raise MissingExtraError(f"{what} is not available: {_MISSING}; install one and reinstall")


@functools.cache
def _say_missing() -> None:
    warnings.warn(f"{_MISSING}: using the slower Python methods", ReltoolWarning, stacklevel=4)
