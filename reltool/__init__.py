"""Boolean reliability analysis of networks. The names listed here are the whole public API."""

from __future__ import annotations

import importlib as _importlib
import os as _os
import typing as _typing

__version__ = "0.3.0"

if _typing.TYPE_CHECKING:
    from reltool.approximate.bounds import Bounds as Bounds
    from reltool.approximate.estimate import Estimate as Estimate
    from reltool.blocks import at_least as at_least
    from reltool.blocks import k_of_n as k_of_n
    from reltool.blocks import parallel as parallel
    from reltool.blocks import series as series
    from reltool.duality import Verdict as Verdict
    from reltool.duality import Witness as Witness
    from reltool.duality import check_duality as check_duality
    from reltool.family import Family as Family
    from reltool.loading import load as load
    from reltool.loading import load_fault_tree as load_fault_tree
    from reltool.model.parts import Link as Link
    from reltool.model.parts import Node as Node
    from reltool.model.parts import SharedRisk as SharedRisk
    from reltool.network import Network as Network
    from reltool.paths.reduction import Reduction as Reduction
    from reltool.paths.routes import Route as Route
    from reltool.report.for_gis import write_geojson as write_geojson
    from reltool.report.page import write_report as write_report
    from reltool.report.plots import plot_curve as plot_curve
    from reltool.report.plots import plot_importance as plot_importance
    from reltool.report.plots import plot_network as plot_network
    from reltool.runtime.errors import MissingExtraError as MissingExtraError
    from reltool.runtime.errors import ModelError as ModelError
    from reltool.runtime.errors import ReltoolError as ReltoolError
    from reltool.runtime.errors import ReltoolWarning as ReltoolWarning
    from reltool.runtime.errors import TooLargeError as TooLargeError
    from reltool.studies.distributions import ErrorFactor as ErrorFactor
    from reltool.studies.distributions import beta as beta
    from reltool.studies.distributions import lognormal as lognormal
    from reltool.studies.distributions import uniform as uniform
    from reltool.studies.outages import Outages as Outages
    from reltool.studies.planning.option import Option as Option
    from reltool.studies.planning.result import Plan as Plan
    from reltool.studies.result_table import Row as Row
    from reltool.studies.result_table import Table as Table
    from reltool.studies.shortfall import Shortfall as Shortfall
    from reltool.studies.summary import SetCounts as SetCounts
    from reltool.studies.summary import Summary as Summary
    from reltool.studies.supply.result import Supply as Supply
    from reltool.studies.uncertainty import Uncertainty as Uncertainty
    from reltool.symbolic.fault_tree.gate import Gate as Gate
    from reltool.symbolic.fault_tree.gate_tree import FaultTree as FaultTree
    from reltool.symbolic.fault_tree.paths_tree import PathsTree as PathsTree
    from reltool.system import System as System
else:
    # Each name is imported when it is first used, so that a short command starts quickly.
    _HOMES = {
        "approximate.bounds": "Bounds",
        "approximate.estimate": "Estimate",
        "blocks": "at_least k_of_n parallel series",
        "duality": "Verdict Witness check_duality",
        "family": "Family",
        "loading": "load load_fault_tree",
        "model.parts": "Link Node SharedRisk",
        "network": "Network",
        "paths.reduction": "Reduction",
        "paths.routes": "Route",
        "report.for_gis": "write_geojson",
        "report.page": "write_report",
        "report.plots": "plot_curve plot_importance plot_network",
        "runtime.errors": "MissingExtraError ModelError ReltoolError ReltoolWarning TooLargeError",
        "studies.distributions": "ErrorFactor beta lognormal uniform",
        "studies.outages": "Outages",
        "studies.planning.option": "Option",
        "studies.planning.result": "Plan",
        "studies.shortfall": "Shortfall",
        "studies.summary": "SetCounts Summary",
        "studies.supply.result": "Supply",
        "studies.result_table": "Row Table",
        "studies.uncertainty": "Uncertainty",
        "symbolic.fault_tree.gate": "Gate",
        "symbolic.fault_tree.gate_tree": "FaultTree",
        "symbolic.fault_tree.paths_tree": "PathsTree",
        "system": "System",
    }
    __all__ = sorted(name for names in _HOMES.values() for name in names.split())

    def __getattr__(name: str) -> object:
        for home, names in (_HOMES | {"runtime.pickling": "_unpickle"}).items():
            if name in names.split():
                return getattr(_importlib.import_module(f"reltool.{home}"), name)
        raise AttributeError(f"module 'reltool' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    _importlib.import_module("reltool.old_pickles").register_moved_modules()
    if _os.path.isdir(_os.path.join(__path__[0], "native")):
        _importlib.import_module("reltool.exact.core").warn_if_stale()
