"""Aliases for moved modules, so that pickles from earlier releases still load."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType
from typing import Any

_MOVED = {
    "reltool.model.errors": "reltool.runtime.errors",
    "reltool.paths.question": "reltool.paths.search_graph",
    "reltool.solver": "reltool.methods.solver",
    "reltool.studies.bounds": "reltool.approximate.bounds",
    "reltool.studies.estimate": "reltool.approximate.estimate",
    "reltool.studies.table": "reltool.studies.result_table",
}
_RENAMED = {("reltool.paths.question", "Question"): "SearchGraph"}


class _Moved(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        name = _RENAMED.get((self.__name__, name), name)
        return getattr(importlib.import_module(_MOVED[self.__name__]), name)


def register_moved_modules() -> None:
    for name in _MOVED:
        sys.modules.setdefault(name, _Moved(name))
