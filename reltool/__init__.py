"""Boolean reliability analysis of networks. The names listed here are the whole public API."""

from __future__ import annotations

import importlib as _importlib
import typing as _typing

__version__ = "0.1.0"

__all__ = [
    "Family",
    "ModelError",
    "Network",
    "ReltoolError",
    "ReltoolWarning",
    "System",
    "TooLargeError",
    "beta",
    "check_duality",
    "k_of_n",
    "load",
    "load_fault_tree",
    "lognormal",
    "parallel",
    "plot_curve",
    "plot_importance",
    "plot_network",
    "series",
    "uniform",
    "write_report",
]

if _typing.TYPE_CHECKING:
    from reltool.blocks import k_of_n, parallel, series
    from reltool.duality import check_duality
    from reltool.family import Family
    from reltool.formats.loading import load, load_fault_tree
    from reltool.model.errors import ModelError, ReltoolError, ReltoolWarning, TooLargeError
    from reltool.network import Network
    from reltool.report.page import write_report
    from reltool.report.plots import plot_curve, plot_importance, plot_network
    from reltool.studies.distributions import beta, lognormal, uniform
    from reltool.system import System
else:
    # Each name is imported when it is first used, so that a short command starts quickly.
    _HOMES = {
        "blocks": ("k_of_n", "parallel", "series"),
        "duality": ("check_duality",),
        "family": ("Family",),
        "formats.loading": ("load", "load_fault_tree"),
        "model.errors": ("ModelError", "ReltoolError", "ReltoolWarning", "TooLargeError"),
        "network": ("Network",),
        "report.page": ("write_report",),
        "report.plots": ("plot_curve", "plot_importance", "plot_network"),
        "studies.distributions": ("beta", "lognormal", "uniform"),
        "system": ("System",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_importlib.import_module(f"reltool.{home}"), name)
        raise AttributeError(f"module 'reltool' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
