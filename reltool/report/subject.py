"""What a report or a picture is about: a system's question, a network's supply, or both."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from reltool.methods.thresholds import SUPPLY_TOLERANCE
from reltool.model.details import states_supply
from reltool.model.network_data import data_of
from reltool.model.problem import Problem
from reltool.model.requirement import Carry
from reltool.model.wiring import wire_network
from reltool.network import Network
from reltool.report.scenes import system_of
from reltool.runtime.errors import ModelError
from reltool.studies.supply.result import Supply
from reltool.studies.supply.study import supply
from reltool.system import System, problem_of


class Subject(NamedTuple):
    """``system`` is None where only the supply is studied. ``study`` is set if that is done."""

    problem: Problem
    system: System | None
    study: Supply | None = None

    @property
    def has_supply(self) -> bool:
        """A flow question replaces the supply study, which would ignore the capacities."""
        origin = self.problem.origin
        return self.study is not None or bool(
            origin and states_supply(origin.network) and not isinstance(origin.requirement, Carry)
        )

    def supply(
        self, switching_time: float | None, tolerance: float | None, max_memory: int | str | None
    ) -> Supply:
        if self.study is not None:
            return self.study
        if self.problem.origin is None:
            raise ModelError("a supply study needs a network, and this system has none")
        assumed = self.problem.assumed_parts.items()
        return supply(
            self.problem.origin.network,
            System,
            switching_time=switching_time,
            failed=[name for name, works in assumed if not works],
            working=[name for name, works in assumed if works],
            tolerance=SUPPLY_TOLERANCE if tolerance is None else tolerance,
            max_memory=max_memory,
        )


def has_only_supply(model: object) -> bool:
    """Whether it is a network that marks its sources, and asks nothing else."""
    network = data_of(model) if isinstance(model, Network) else None
    return network is not None and network.requirement is None and states_supply(network)


def subject_of(
    model: object,
    failed: Iterable[Hashable] = (),
    working: Iterable[Hashable] = (),
    study: Supply | None = None,
) -> Subject:
    """``failed`` and ``working`` apply only to a supply study: a system has its own assumptions."""
    if isinstance(model, Network) and (study or has_only_supply(model)):
        network = data_of(model)
        marked = [node for node, record in network.nodes.items() if record.source]
        sources = list(study.sources) if study else marked
        problem = wire_network(network, network.reach(sources, list(network.nodes), "all"))
        return Subject(problem.given(failed, working), None, study)
    system = system_of(model)
    return Subject(problem_of(system), system)
