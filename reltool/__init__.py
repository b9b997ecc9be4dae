"""Boolean reliability analysis of networks. The names listed here are the whole public API."""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "0.1.0"

# Each name is imported when it is first used, so that a short command starts quickly.
_HOMES = {
    "Family": "family",
    "ModelError": "model.errors",
    "Network": "network",
    "ReltoolError": "model.errors",
    "ReltoolWarning": "model.errors",
    "System": "system",
    "TooLargeError": "model.errors",
    "check_duality": "duality",
    "k_of_n": "blocks",
    "load": "formats.loading",
    "load_fault_tree": "formats.loading",
    "parallel": "blocks",
    "series": "blocks",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reltool' has no attribute {name!r}")
    return getattr(importlib.import_module(f"reltool.{_HOMES[name]}"), name)
